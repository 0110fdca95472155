//! Montgomery arithmetic modulo one word, with R = 2⁶⁴, and the test for primes.

use std::hint::select_unpredictable;

/// A modulus that is odd, or two. Residues are in Montgomery form and in `[0, p)`.
#[derive(Clone, Copy, Debug)]
pub struct WordModulus {
    pub value: u64,
    /// p⁻¹ mod R.
    pub(super) inverse: u64,
    /// R mod p.
    pub one: u64,
    r_squared: u64,
}

impl WordModulus {
    pub fn new(value: u64) -> Self {
        if value == 2 {
            // With these, `reduce` gives the lowest bit of a word, as if R were one.
            return Self { value, inverse: 1 << 63, one: 1, r_squared: 1 };
        }
        // An odd number is its own inverse modulo 8, and each of Newton's steps doubles the bits.
        let inverse = (0..5).fold(value, |x, _| x.wrapping_mul(2u64.wrapping_sub(value.wrapping_mul(x))));
        let one = value.wrapping_neg() % value;
        Self { value, inverse, one, r_squared: (u128::from(one).pow(2) % u128::from(value)) as u64 }
    }

    /// `t / R`, for `t < R·p`.
    #[inline]
    pub fn reduce(&self, t: u128) -> u64 {
        let multiple = u128::from((t as u64).wrapping_mul(self.inverse)) * u128::from(self.value);
        self.sub((t >> 64) as u64, (multiple >> 64) as u64)
    }

    /// `t / R` for any `t`.
    #[inline]
    pub fn reduce_sum(&self, t: u128) -> u64 {
        let high = (t >> 64) as u64;
        let high = if high < self.value { high } else { self.mul(high, self.one) };
        self.reduce(u128::from(high) << 64 | u128::from(t as u64))
    }

    /// How many products of residues fit in 128 bits.
    pub fn products_per_sum(&self) -> usize {
        1 << (2 * self.value.leading_zeros()).min(30)
    }

    /// The Montgomery form of any word.
    #[inline]
    pub fn residue(&self, value: u64) -> u64 {
        self.mul(value, self.r_squared)
    }

    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        self.sub(a, self.value - b)
    }

    #[inline]
    pub fn sub(&self, a: u64, b: u64) -> u64 {
        let (difference, borrows) = a.overflowing_sub(b);
        select_unpredictable(borrows, difference.wrapping_add(self.value), difference)
    }

    #[inline]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    pub fn pow(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = self.one;
        while exponent > 0 {
            power = self.mul(power, select_unpredictable(exponent & 1 == 1, base, self.one));
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }
}

/// Miller and Rabin's test of n = d·2^`twos` + 1, for an odd d and a base whose power d is `odd_power`.
pub fn passes_miller_rabin<T: PartialEq>(
    odd_power: T,
    twos: u64,
    [one, minus_one]: [&T; 2],
    square: impl Fn(&T) -> T,
) -> bool {
    odd_power == *one
        || std::iter::successors(Some(odd_power), |x| Some(square(x))).take(twos as usize).any(|x| x == *minus_one)
}

pub fn is_prime(n: u64) -> bool {
    const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    /// These decide every number below 2³² (Jaeschke), and these every word (Sinclair).
    const HALF_WORD_BASES: &[u64] = &[2, 7, 61];
    const WORD_BASES: &[u64] = &[2, 325, 9375, 28_178, 450_775, 9_780_504, 1_795_265_022];
    if n < 2 || SMALL_PRIMES.iter().any(|&prime| n.is_multiple_of(prime)) {
        return SMALL_PRIMES.contains(&n);
    }
    let modulus = WordModulus::new(n);
    let twos = (n - 1).trailing_zeros();
    let passes = |&base: &u64| {
        let odd_power = modulus.pow(modulus.residue(base), (n - 1) >> twos);
        base == n
            || passes_miller_rabin(odd_power, twos.into(), [&modulus.one, &(n - modulus.one)], |&x| modulus.mul(x, x))
    };
    if n >> 32 == 0 { HALF_WORD_BASES } else { WORD_BASES }.iter().all(passes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primes_pass_and_strong_pseudoprimes_do_not() {
        let by_division = |n: u64| n > 1 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
        assert!((0..5000).chain((1 << 32) - 300..(1 << 32) + 300).all(|n| is_prime(n) == by_division(n)));
        assert!([(1 << 61) - 1, u64::MAX - 58].into_iter().all(is_prime));
        // Jaeschke's least pseudoprimes to the first four, seven and nine primes, and to 2, 7 and 61.
        let pseudoprimes = [3_215_031_751, 341_550_071_728_321, 3_825_123_056_546_413_051, 4_759_123_141];
        assert!(!pseudoprimes.into_iter().any(is_prime));
    }
}
