//! An integer matrix cut into planes of 29-bit digits, for exact products with vectors on the kernels.

use crate::integer::Int;
use crate::kernel::{PAIR_ALIGNMENT, PRIME_BITS, Simd, row_products};
use crate::matrix::Grid;
use crate::store::stored_by_fields;
use crate::sys::parallel::*;

/// Digits lie in [−HALF, HALF] and are stored with HALF added, since the kernel is unsigned.
pub const HALF: i64 = 1 << (PRIME_BITS - 1);

/// The balanced digits of an integer, least first, and then zeros without end.
pub fn balanced_digits(value: &Int) -> impl Iterator<Item = i64> {
    let mut words = vec![0; value.bits() as usize / 32 + 1];
    value.write_magnitude(&mut words);
    let mut words = words.into_iter();
    let sign = if value.is_negative() { -1 } else { 1 };
    let mut window = 0i64;
    let mut filled = 0;
    std::iter::repeat_with(move || {
        if filled < PRIME_BITS {
            (window, filled) = (window + (i64::from(words.next().unwrap_or(0)) << filled), filled + 32);
        }
        let digit = (window + HALF) % (2 * HALF) - HALF;
        (window, filled) = ((window - digit) >> PRIME_BITS, filled - PRIME_BITS);
        sign * digit
    })
}

pub fn digit_count(bits: u64) -> usize {
    (bits + 1).div_ceil(PRIME_BITS.into()) as usize
}

/// One digit of each entry of a vector.
pub struct DigitVector {
    stored: Vec<u32>,
    /// The sum of the digits from each multiple of `PAIR_ALIGNMENT` on.
    tail_sums: Vec<i64>,
}

stored_by_fields!(DigitVector { stored, tail_sums });

impl DigitVector {
    pub fn new(digits: impl IntoIterator<Item = i64>) -> Self {
        let mut stored: Vec<u32> = digits.into_iter().map(|digit| (digit + HALF) as u32).collect();
        stored.resize(stored.len().next_multiple_of(PAIR_ALIGNMENT), HALF as u32);
        let mut tail_sums: Vec<i64> =
            stored.chunks(PAIR_ALIGNMENT).map(|part| part.iter().map(|&digit| i64::from(digit) - HALF).sum()).collect();
        (1..tail_sums.len()).rev().for_each(|index| tail_sums[index - 1] += tail_sums[index]);
        Self { stored, tail_sums }
    }

    /// All the digits of a vector, least first.
    pub fn split(vector: &[Int]) -> Vec<Self> {
        let mut digits: Vec<_> = vector.iter().map(balanced_digits).collect();
        let count = digit_count(vector.iter().map(Int::bits).max().unwrap_or(0));
        (0..count).map(|_| Self::new(digits.iter_mut().filter_map(Iterator::next))).collect()
    }
}

struct DigitPlane {
    /// The columns before this have no digit here.
    first: usize,
    stored: Vec<u32>,
    row_sums: Vec<i64>,
}

/// A band of rows: the unit of parallel work.
pub struct Band {
    rows: usize,
    width: usize,
    planes: Vec<DigitPlane>,
}

pub const BAND_ROWS: usize = 32;

pub fn bands(matrix: &Grid<Int>) -> Vec<Band> {
    matrix
        .entries()
        .par_chunks((BAND_ROWS * matrix.columns()).max(1))
        .map(|entries| Band::new(entries, matrix.columns()))
        .collect()
}

impl Band {
    fn new(entries: &[Int], columns: usize) -> Self {
        let rows = entries.len() / columns;
        let width = columns.next_multiple_of(PAIR_ALIGNMENT);
        let counts: Vec<usize> = (0..columns)
            .map(|j| digit_count(entries[j..].iter().step_by(columns).map(Int::bits).max().unwrap_or(0)))
            .collect();
        let starts = (0..)
            .map_while(|plane| counts.iter().position(|&count| count > plane))
            .map(|first| first - first % PAIR_ALIGNMENT);
        let mut planes: Vec<DigitPlane> = starts
            .map(|first| DigitPlane { first, stored: vec![HALF as u32; rows * (width - first)], row_sums: Vec::new() })
            .collect();
        for (i, row) in entries.chunks_exact(columns).enumerate() {
            for (j, entry) in row.iter().enumerate() {
                let put = |(plane, digit): (&mut DigitPlane, i64)| {
                    plane.stored[i * (width - plane.first) + j - plane.first] = (digit + HALF) as u32
                };
                match entry.small().filter(|value| value.unsigned_abs() < HALF as u64) {
                    Some(value) => planes.iter_mut().zip([value]).for_each(put),
                    None => planes.iter_mut().zip(balanced_digits(entry)).take(counts[j]).for_each(put),
                }
            }
        }
        for plane in &mut planes {
            plane.row_sums = plane
                .stored
                .chunks_exact(width - plane.first)
                .map(|row| row.iter().map(|&digit| i64::from(digit)).sum())
                .collect();
        }
        Self { rows, width, planes }
    }

    /// These rows times the vector with the given digits.
    pub fn times(&self, simd: Simd, digits: &[DigitVector]) -> Vec<Int> {
        let (sums, places) = self.sums(simd, digits);
        sums.chunks_exact(places).map(|sums| carried(sums, PRIME_BITS)).collect()
    }

    /// The same before the carries, row by row, and the number of places in a row.
    fn sums(&self, simd: Simd, digits: &[DigitVector]) -> (Vec<i128>, usize) {
        let places = self.planes.len() + digits.len() - 1;
        let mut sums = vec![0i128; self.rows * places];
        for (low, plane) in self.planes.iter().enumerate() {
            for (place, vector) in (low..).zip(digits) {
                let vector_sum = vector.tail_sums[plane.first / PAIR_ALIGNMENT];
                row_products(
                    simd,
                    &plane.stored,
                    self.width - plane.first,
                    &vector.stored[plane.first..],
                    |row, sum| {
                        sums[row * places + place] +=
                            sum as i128 - i128::from(HALF) * i128::from(plane.row_sums[row] + vector_sum);
                    },
                );
            }
        }
        (sums, places)
    }
}

/// A matrix times a vector. The first `kept` rows of the product stay in digits for the next, and the rest are
/// integers.
pub fn digit_product(bands: &[Band], simd: Simd, vector: &[DigitVector], kept: usize) -> (Vec<DigitVector>, Vec<Int>) {
    /// A sum is below 2^87, so its carries end within this many further digits.
    const CARRY_DIGITS: usize = 3;
    let products: Vec<_> = bands.par_iter().map(|band| band.sums(simd, vector)).collect();
    let longest = products.iter().map(|product| product.1).max().unwrap_or(0) + CARRY_DIGITS;
    let mut rows = products.iter().flat_map(|(sums, places)| sums.chunks_exact(*places));
    let mut digits = vec![0; longest * kept];
    for (row, sums) in rows.by_ref().take(kept).enumerate() {
        let mut carry = 0;
        for (place, sum) in sums.iter().chain(&[0; CARRY_DIGITS]).enumerate() {
            carry += sum + i128::from(HALF);
            digits[place * kept + row] = (carry as i64 & (2 * HALF - 1)) - HALF;
            carry >>= PRIME_BITS;
        }
    }
    let len = digits.iter().rposition(|&digit| digit != 0).unwrap_or(0) / kept + 1;
    let digits = digits.chunks_exact(kept).take(len).map(|plane| DigitVector::new(plane.iter().copied()));
    (digits.collect(), rows.map(|sums| carried(sums, PRIME_BITS)).collect())
}

/// Σ sums[k]·2^(bits·k), for at most 32 bits and sums of fewer than three times as many.
pub fn carried(sums: &[i128], bits: u32) -> Int {
    if let [only] = sums {
        return (*only).into();
    }
    let mut words = Vec::with_capacity(sums.len() + 4);
    let mut carry = 0i128;
    let mut window = 0u64;
    let mut filled = 0;
    // Further digits take in the last carry and the sign, and fill the last word.
    for sum in sums.iter().chain(std::iter::repeat_n(&0, 3 + 32u32.div_ceil(bits) as usize)) {
        carry += sum;
        (window, filled) = (window | (carry as u64 % (1 << bits)) << filled, filled + bits);
        carry >>= bits;
        if filled >= 32 {
            words.push(window as u32);
            (window, filled) = (window >> 32, filled - 32);
        }
    }
    Int::from_twos_complement(&mut words)
}
