//! Dense polynomials modulo any prime below 2⁶⁴, and their factors. Residues are plain, coefficients come from the
//! lowest, and there is no leading zero. Primes that fit a lane use the kernels.

mod factor;
mod quotient;

use super::dense::trimmed;
use crate::integer::Int;
use crate::kernel::{self, COMBINATION_TILE, PRIME_BITS, Simd, checkpoint};
use crate::sys::parallel::*;

/// From this length on, three products of half the length are faster than one (Karatsuba).
const KARATSUBA_LEN: usize = 640;
const WIDE_KARATSUBA_LEN: usize = 64;

#[derive(Clone, Copy)]
pub struct PrimeField {
    pub prime: u64,
    /// ⌊(2⁶⁴ − 1)/p⌋.
    reciprocal: u64,
    simd: Simd,
}

impl PrimeField {
    pub fn new(prime: u64, simd: Simd) -> Self {
        Self { prime, reciprocal: u64::MAX / prime, simd }
    }

    fn fits_lane(&self) -> bool {
        self.prime >> PRIME_BITS == 0
    }

    /// Barrett's estimate of the quotient is at most one short.
    #[inline]
    fn reduce(&self, value: u64) -> u64 {
        let rest = value - ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u64 * self.prime;
        if rest >= self.prime { rest - self.prime } else { rest }
    }

    pub fn of(&self, value: &Int) -> u64 {
        let step = |high: u64, limb: u64| ((u128::from(high) << 64 | u128::from(limb)) % u128::from(self.prime)) as u64;
        let magnitude = match value {
            Int::Small(value) => self.reduce(value.unsigned_abs()),
            Int::Big(value) => value.iter_u64_digits().rev().fold(0, step),
        };
        if value.is_negative() { self.minus(0, magnitude) } else { magnitude }
    }

    #[inline]
    pub fn minus(&self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a.wrapping_sub(b).wrapping_add(self.prime) }
    }

    #[inline]
    pub fn plus(&self, a: u64, b: u64) -> u64 {
        self.minus(a, self.prime - b)
    }

    #[inline]
    pub fn times(&self, a: u64, b: u64) -> u64 {
        if self.fits_lane() {
            self.reduce(a * b)
        } else {
            (u128::from(a) * u128::from(b) % u128::from(self.prime)) as u64
        }
    }

    pub fn power(&self, base: u64, exponent: u64) -> u64 {
        (0..64 - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.times(power, power);
            if exponent >> bit & 1 == 1 { self.times(square, base) } else { square }
        })
    }

    /// Of a residue that is not zero.
    pub fn inverse(&self, a: u64) -> u64 {
        if a == 1 { 1 } else { self.power(a, self.prime - 2) }
    }

    pub fn image(&self, coefficients: &[Int]) -> Vec<u64> {
        trimmed(coefficients.iter().map(|coefficient| self.of(coefficient)).collect())
    }

    pub fn scaled(&self, a: &[u64], factor: u64) -> Vec<u64> {
        a.iter().map(|&coefficient| self.times(coefficient, factor)).collect()
    }

    pub fn monic(&self, a: &[u64]) -> Vec<u64> {
        self.scaled(a, a.last().map_or(0, |&lead| self.inverse(lead)))
    }

    pub fn derivative(&self, a: &[u64]) -> Vec<u64> {
        trimmed((1..a.len()).map(|k| self.times(a[k], self.reduce(k as u64))).collect())
    }

    pub fn add(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        self.zipped(a, b, |a, b| self.plus(a, b))
    }

    pub fn sub(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        self.zipped(a, b, |a, b| self.minus(a, b))
    }

    fn zipped(&self, a: &[u64], b: &[u64], combine: impl Fn(u64, u64) -> u64) -> Vec<u64> {
        let mut result = a.to_vec();
        result.resize(a.len().max(b.len()), 0);
        result.iter_mut().zip(b).for_each(|(own, &other)| *own = combine(*own, other));
        trimmed(result)
    }

    /// Appends Σ factors[i]·source[i·stride + k] for `count` values of k, at most a tile.
    fn push_combination(&self, factors: &[u64], source: &[u64], stride: usize, count: usize, out: &mut Vec<u64>) {
        if self.fits_lane() {
            let mut sums = [0; COMBINATION_TILE];
            kernel::combination(self.simd, self.prime as u32, factors, source, stride, &mut sums);
            return out.extend(sums[..count].iter().map(|&sum| self.reduce(sum)));
        }
        out.extend((0..count).map(|k| {
            let (mut sum, mut carries) = (0u128, 0u128);
            for (&factor, &value) in factors.iter().zip(source[k..].iter().step_by(stride)) {
                let (next, carry) = sum.overflowing_add(u128::from(factor) * u128::from(value));
                (sum, carries) = (next, carries + u128::from(carry));
            }
            let high = (carries << 64 | sum >> 64) % u128::from(self.prime);
            ((high << 64 | u128::from(sum as u64)) % u128::from(self.prime)) as u64
        }));
    }

    pub fn mul(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        self.low_product(a, b, usize::MAX)
    }

    /// The first `len` coefficients of the product.
    fn low_product(&self, a: &[u64], b: &[u64], len: usize) -> Vec<u64> {
        checkpoint();
        let (a, b) = (&a[..a.len().min(len)], &b[..b.len().min(len)]);
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        let (len, least) = (
            len.min((a.len() + b.len()).saturating_sub(1)),
            if self.fits_lane() { KARATSUBA_LEN } else { WIDE_KARATSUBA_LEN },
        );
        if short.is_empty() {
            return Vec::new();
        }
        // A low half costs only half of the whole product.
        if short.len() >= least * if len > long.len() { 1 } else { 4 } {
            let mut product = self.karatsuba(short, long);
            product.truncate(len);
            return trimmed(product);
        }
        let reversed = Vec::from_iter(short.iter().rev().copied());
        let padded = [&vec![0; short.len() - 1], long, &vec![0; short.len() + COMBINATION_TILE]].concat();
        let mut product = Vec::with_capacity(len);
        for start in (0..len).step_by(COMBINATION_TILE) {
            let first = short.len().saturating_sub(start + COMBINATION_TILE);
            let end = short.len().min(short.len() + long.len() - 1 - start);
            self.push_combination(
                &reversed[first..end],
                &padded[start + first..],
                1,
                COMBINATION_TILE.min(len - start),
                &mut product,
            );
        }
        trimmed(product)
    }

    fn karatsuba(&self, short: &[u64], long: &[u64]) -> Vec<u64> {
        let half = long.len().div_ceil(2);
        let ((a_low, a_high), (b_low, b_high)) = (short.split_at(half.min(short.len())), long.split_at(half));
        let (low, high) = (self.mul(a_low, b_low), self.mul(a_high, b_high));
        let middle = match a_high {
            [] => self.mul(a_low, b_high),
            _ => self.sub(&self.mul(&self.add(a_low, a_high), &self.add(b_low, b_high)), &self.add(&low, &high)),
        };
        let mut product = vec![0; short.len() + long.len() - 1];
        for (start, part) in [(0, low), (half, middle), (2 * half, high)] {
            product.iter_mut().skip(start).zip(part).for_each(|(own, other)| *own = self.plus(*own, other));
        }
        product
    }

    /// The quotient and the remainder; `b` is not zero.
    pub fn div_rem(&self, a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
        let mut remainder = a.to_vec();
        (self.divide(&mut remainder, b), remainder)
    }

    /// The two are equally long.
    fn add_multiple(&self, target: &mut [u64], source: &[u64], factor: u64) {
        if self.fits_lane() {
            kernel::add_multiple(self.simd, self.prime as u32, factor as u32, source, target);
        } else {
            target
                .iter_mut()
                .zip(source)
                .for_each(|(value, &term)| *value = self.plus(*value, self.times(factor, term)));
        }
    }

    /// Brings rows to echelon form, which is the reduced one if it `clears_above`. Returns the pivots' columns and their
    /// signed product.
    pub fn eliminate(&self, rows: &mut [Vec<u64>], clears_above: bool, tick: &dyn Fn()) -> (Vec<usize>, u64) {
        let (mut pivots, mut product) = (Vec::new(), 1);
        for column in 0..rows.first().map_or(0, Vec::len) {
            tick();
            let rank = pivots.len();
            let Some(row) = (rank..rows.len()).find(|&row| rows[row][column] != 0) else { continue };
            rows.swap(rank, row);
            product =
                self.times(product, if row == rank { rows[rank][column] } else { self.minus(0, rows[rank][column]) });
            let inverse = self.inverse(rows[rank][column]);
            let top = self.scaled(&std::mem::take(&mut rows[rank]), inverse);
            let others =
                rows[if clears_above { 0 } else { rank }..].par_iter_mut().with_min_len(1 + (1 << 16) / top.len());
            others.for_each(|row| {
                if let Some(&entry @ 1..) = row.get(column) {
                    self.add_multiple(&mut row[column..], &top[column..], self.minus(0, entry))
                }
            });
            rows[rank] = top;
            pivots.push(column);
        }
        (pivots, product)
    }

    /// Miller–Rabin on the first twelve primes decides every number below 2⁶⁴.
    pub fn is_prime(n: u64) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        if n < 2 || BASES.iter().any(|&base| n.is_multiple_of(base)) {
            return BASES.contains(&n);
        }
        let (ring, twos) = (Self::new(n, Simd::SCALAR), (n - 1).trailing_zeros());
        BASES.iter().all(|&base| {
            let odd_power = ring.power(base, (n - 1) >> twos);
            odd_power == 1
                || std::iter::successors(Some(odd_power), |&x| Some(ring.times(x, x)))
                    .take(twos as usize)
                    .any(|x| x == n - 1)
        })
    }

    /// Leaves the remainder in `a`, and returns the quotient.
    fn divide(&self, a: &mut Vec<u64>, b: &[u64]) -> Vec<u64> {
        checkpoint();
        let (degree, inverse) = (b.len() - 1, self.inverse(b[b.len() - 1]));
        let mut quotient = vec![0; a.len().saturating_sub(degree)];
        for (k, own) in quotient.iter_mut().enumerate().rev() {
            *own = self.times(a[k + degree], inverse);
            self.add_multiple(&mut a[k..k + degree], &b[..degree], self.minus(0, *own));
        }
        a.truncate(degree);
        *a = trimmed(std::mem::take(a));
        quotient
    }

    /// The denominator, up to a scalar, of the fraction with this residue whose numerator has at most `len` coefficients.
    /// It is the only one if the modulus has the degree of the denominator plus `len`, or more.
    pub fn denominator(&self, residue: Vec<u64>, modulus: Vec<u64>, len: usize) -> Vec<u64> {
        let (mut remainders, mut cofactors) = ([modulus, residue], [Vec::new(), vec![1]]);
        while remainders[1].len() > len {
            let ([dividend, divisor], [earlier, later]) = (&mut remainders, &mut cofactors);
            let quotient = self.divide(dividend, divisor);
            earlier.resize(later.len() + quotient.len() - 1, 0);
            for (shift, &factor) in quotient.iter().enumerate() {
                self.add_multiple(&mut earlier[shift..][..later.len()], later, self.minus(0, factor));
            }
            remainders.swap(0, 1);
            cofactors.swap(0, 1);
        }
        std::mem::take(&mut cofactors[1])
    }

    /// Monic, or empty if both are zero.
    pub fn gcd(&self, mut a: Vec<u64>, mut b: Vec<u64>) -> Vec<u64> {
        while !b.is_empty() {
            self.divide(&mut a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        self.monic(&a)
    }

    /// The s and t of least degrees with s·a + t·b = 1, for coprime polynomials that are not constant.
    pub fn cofactors(&self, a: &[u64], b: &[u64]) -> [Vec<u64>; 2] {
        let (mut remainders, mut of_a) = ([a.to_vec(), b.to_vec()], [vec![1], Vec::new()]);
        while remainders[1].len() > 1 {
            let [first, second] = &mut remainders;
            of_a[0] = self.sub(&of_a[0], &self.mul(&self.divide(first, second), &of_a[1]));
            remainders.swap(0, 1);
            of_a.swap(0, 1);
        }
        let s = self.scaled(&of_a[1], self.inverse(remainders[1][0]));
        let t = self.div_rem(&self.sub(&[1], &self.mul(&s, a)), b).0;
        [s, t]
    }

    /// The polynomial with these values at 0, 1, 2 and so on, which are below the prime, by Lagrange's formula in a tree.
    pub fn interpolate_consecutive(&self, values: &[u64]) -> Vec<u64> {
        let last = values.len() - 1;
        let mut inverse_factorials =
            vec![self.inverse((1..=last as u64).fold(1, |product, k| self.times(product, k))); last + 1];
        (1..=last).rev().for_each(|k| inverse_factorials[k - 1] = self.times(inverse_factorials[k], k as u64));
        let leaf = |(k, &value): (usize, &u64)| {
            let weight = self.times(value, self.times(inverse_factorials[k], inverse_factorials[last - k]));
            [
                trimmed(vec![if (last - k) % 2 == 1 { self.minus(0, weight) } else { weight }]),
                vec![self.minus(0, k as u64), 1],
            ]
        };
        let mut fractions = Vec::from_iter(values.iter().enumerate().map(leaf));
        while fractions.len() > 1 {
            let sum = |pair: &[[Vec<u64>; 2]]| match pair {
                [[a, b], [c, d]] => [self.add(&self.mul(a, d), &self.mul(b, c)), self.mul(b, d)],
                _ => pair[0].clone(),
            };
            fractions = fractions.chunks(2).map(sum).collect();
        }
        std::mem::take(&mut fractions[0][0])
    }

    pub fn is_square_free(&self, a: &[u64]) -> bool {
        self.gcd(a.to_vec(), self.derivative(a)).len() == 1
    }
}
