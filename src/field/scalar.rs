//! The field of the checks: scalar code modulo one word-size prime.

use super::{Field, random_word_prime};
use crate::integer::Int;
use crate::random::Random;

/// An odd prime below 2⁶⁰. Residues are in Montgomery form, with R = 2⁶⁴, and in `[0, p)`. Checkpoints store them so.
#[derive(Clone, Copy, Debug)]
pub struct ScalarField {
    prime: u64,
    /// p⁻¹ mod R.
    inverse: u64,
    one: u64,
    r_squared: u64,
}

impl ScalarField {
    pub fn new(prime: u64) -> Self {
        let inverse = (0..5).fold(prime, |x, _| x.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(x))));
        let one = ((1u128 << 64) % u128::from(prime)) as u64;
        Self { prime, inverse, one, r_squared: (u128::from(one).pow(2) % u128::from(prime)) as u64 }
    }

    pub fn random(random: &mut Random) -> Self {
        Self::new(random_word_prime(2, random))
    }

    /// `t / R`, for `t < R·p`.
    #[inline]
    fn reduce(&self, t: u128) -> u64 {
        let multiple = u128::from((t as u64).wrapping_mul(self.inverse)) * u128::from(self.prime);
        self.sub((t >> 64) as u64, (multiple >> 64) as u64)
    }

    /// The remainder in `[0, p)`, with no change of form.
    #[inline]
    pub fn reduce_wide(&self, value: i128) -> u64 {
        let magnitude = value.unsigned_abs();
        let remainder = self.add(self.residue((magnitude >> 64) as u64), self.mul(magnitude as u64, self.one));
        if value < 0 { self.neg(remainder) } else { remainder }
    }
}

impl Field for ScalarField {
    type Element = u64;

    fn prime(&self) -> u64 {
        self.prime
    }

    fn one(&self) -> u64 {
        self.one
    }

    #[inline]
    fn residue(&self, word: u64) -> u64 {
        self.mul(word, self.r_squared)
    }

    #[inline]
    fn of(&self, integer: &Int) -> u64 {
        let magnitude = match integer {
            Int::Small(value) => self.residue(value.unsigned_abs()),
            Int::Big(value) => {
                // Each limb's step divides by R, which is cheaper than multiplying by it.
                let limbs = value.iter_u64_digits();
                let scale = self.pow(self.r_squared, limbs.len() as u64 + 1);
                self.mul(limbs.fold(0, |low, limb| self.reduce(u128::from(low) + u128::from(limb))), scale)
            }
        };
        std::hint::select_unpredictable(integer.is_negative(), self.neg(magnitude), magnitude)
    }

    fn lift(&self, a: u64) -> u64 {
        self.reduce(a.into())
    }

    #[inline]
    fn add(&self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.prime))
    }

    #[inline]
    fn sub(&self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.prime))
    }

    #[inline]
    fn mul(&self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// Up to 256 products fit in 128 bits, and 16 of them stay below R·p.
    #[inline]
    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        let len = a.len().min(b.len());
        a[..len].chunks(256).zip(b[..len].chunks(256)).fold(0, |total, (a, b)| {
            let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
            let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| product(a, b)).sum();
            let (even, odd) = a.iter().zip(b).fold((rest, 0), |(even, odd): (u128, u128), (a, b)| {
                (even + product(a[0], b[0]), odd + product(a[1], b[1]))
            });
            let sum = even + odd;
            let by_halves = || self.add(self.mul((sum >> 64) as u64, self.one), self.lift(sum as u64));
            self.add(total, if len <= 16 { self.reduce(sum) } else { by_halves() })
        })
    }

    /// A unit is as random in one form as in the other.
    fn random_unit(&self, random: &mut Random) -> u64 {
        random.u64(1..self.prime)
    }
}
