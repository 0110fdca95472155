//! Long integers modulo primes. An integer is a polynomial in 2^29, so reducing it is one inner product of its
//! digits with a power table.

use super::lanes::{Lanes, MAX_WIDTH};
use super::montgomery::Montgomery;
use super::simd::on_lanes;
use super::{Buffer, Field, PRIME_BITS, Prime};
use crate::algebra::Int;

type Row = [u32; MAX_WIDTH];

/// Integers in blocks of eight. A block has a row of sign masks and then a row for each digit.
#[derive(Default)]
pub struct Digits {
    rows: Vec<Row>,
    /// Where each block ends.
    ends: Vec<usize>,
    len: usize,
    longest: usize,
}

impl Digits {
    pub fn new<'a>(values: impl IntoIterator<Item = &'a Int>) -> Self {
        let (mut all, mut start) = (Self::default(), 0);
        for value in values {
            let (lane, digits) = (all.len % MAX_WIDTH, value.bits().div_ceil(PRIME_BITS.into()) as usize);
            if lane == 0 {
                start = all.rows.len();
                all.ends.push(0);
            }
            all.rows.resize(all.rows.len().max(start + 1 + digits), [0; MAX_WIDTH]);
            all.rows[start][lane] = if value.is_negative() { u32::MAX } else { 0 };
            let (mut rows, mut window, mut filled) = (all.rows[start + 1..].iter_mut(), 0u128, 0);
            value.for_each_limb(|limb| {
                (window, filled) = (window | u128::from(limb) << filled, filled + 64);
                for row in rows.by_ref().take((filled / PRIME_BITS) as usize) {
                    row[lane] = window as u32 % (1 << PRIME_BITS);
                    (window, filled) = (window >> PRIME_BITS, filled - PRIME_BITS);
                }
            });
            rows.take(1).for_each(|row| row[lane] = window as u32);
            all.ends[all.len / MAX_WIDTH] = all.rows.len();
            (all.len, all.longest) = (all.len + 1, all.longest.max(digits));
        }
        all
    }

    fn blocks(&self) -> impl Iterator<Item = (&Row, &[Row])> {
        self.ends.iter().scan(0, |start, &end| self.rows[std::mem::replace(start, end)..end].split_first())
    }

    /// The powers of 2^29, scaled so that an inner product with them comes out multiplied by `factor`.
    fn powers(&self, prime: Prime, factor: u32) -> impl Iterator<Item = u32> {
        prime.geometric(prime.montgomery(factor), prime.reduce(1 << PRIME_BITS)).take(self.longest)
    }

    /// Each integer times `factor`, modulo the one prime of `field`. `residues` has room for whole blocks.
    pub fn reduce_into(&self, field: &Field, factor: u32, residues: &mut [u32]) {
        let powers: Vec<u32> = self.powers(field.prime(0), factor).collect();
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            for ((signs, digits), residues) in self.blocks().zip(residues.chunks_exact_mut(MAX_WIDTH)) {
                let powers = &powers[..digits.len()];
                for lane in (0..MAX_WIDTH).step_by(V::WIDTH) {
                    let magnitude = m.inner_product(V::zero(), digits.len(), #[inline(always)] |k| (V::load(&digits[k][lane..]), V::factor(powers[k])));
                    signed(&m, magnitude, V::load(&signs[lane..])).store(&mut residues[lane..]);
                }
            }
        })
    }

    pub fn reduce(&self, field: &Field, factor: u32) -> Vec<u32> {
        let mut residues = vec![0; self.len.next_multiple_of(MAX_WIDTH)];
        self.reduce_into(field, factor, &mut residues);
        residues.truncate(self.len);
        residues
    }

    /// One vector for each integer: its Montgomery form modulo each lane's prime.
    pub fn reduce_across(&self, field: &Field, table: &mut Buffer, residues: &mut Buffer) {
        let width = field.simd().width();
        let words = table.words_mut(self.longest * width);
        for (lane, prime) in (0..width).map(|lane| (lane, field.prime(lane))) {
            words
                .chunks_exact_mut(width)
                .zip(self.powers(prime, prime.montgomery(1)))
                .for_each(|(entry, power)| entry[lane] = power.into());
        }
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            for ((signs, digits), residues) in self.blocks().zip(residues.vectors_mut::<V>(self.len).chunks_mut(MAX_WIDTH)) {
                let powers = &table.vectors::<V>()[..digits.len()];
                for (lane, residue) in (0..MAX_WIDTH).zip(residues) {
                    let magnitude = m.inner_product(V::zero(), digits.len(), #[inline(always)] |k| (V::factor(digits[k][lane]), powers[k]));
                    *residue = signed(&m, magnitude, V::factor(signs[lane]));
                }
            }
        })
    }
}

#[inline(always)]
fn signed<V: Lanes>(m: &Montgomery<V>, magnitude: V, mask: V) -> V {
    let negative = magnitude.and(mask);
    m.sub(magnitude.sub(negative), negative)
}

impl Prime {
    /// One integer, by Horner's rule.
    pub fn residue(self, value: &Int) -> u32 {
        let Int::Big(big) = value else { return self.reduce_signed(value.small().unwrap_or(0)) };
        let magnitude =
            big.iter_u32_digits().rev().fold(0, |high, digit| self.reduce(u64::from(high) << 32 | u64::from(digit)));
        if value.is_negative() { self.neg(magnitude) } else { magnitude }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;

    #[test]
    fn agrees_with_long_division() {
        let powers = [0, 28, 29, 30, 58, 63, 64, 87, 128, 5000, 1856].map(|bits| Int::from(2i64).pow(bits));
        let values: Vec<Int> = powers.iter().flat_map(|power| [power - &Int::ONE, -power, power.clone()]).collect();
        let (digits, primes) = (Digits::new(&values), Vec::from_iter(Prime::descending(1).take(MAX_WIDTH)));
        let expected = |prime: Prime, value: &Int| (value % &i64::from(prime.get()).into()).small().unwrap() as u32;
        for simd in Simd::all() {
            let plain: Vec<u32> = values.iter().map(|value| expected(primes[0], value)).collect();
            assert_eq!(digits.reduce(&Field::uniform(simd, primes[0]), 1), plain);
            assert!(values.iter().map(|value| primes[0].residue(value)).eq(plain));
            let mut across = Buffer::default();
            digits.reduce_across(&Field::across(simd, &primes), &mut Buffer::default(), &mut across);
            for (index, &word) in across.words()[..values.len() * simd.width()].iter().enumerate() {
                let prime = primes[index % simd.width()];
                assert_eq!(word, prime.montgomery(expected(prime, &values[index / simd.width()])).into());
            }
        }
    }
}
