//! Plain scalar arithmetic modulo one word-sized prime, for checks, gcds and factoring.
//! It shares nothing with the kernels, so it can check them.

use crate::integer::Int;
use crate::random::Random;

/// An odd modulus below 2^60. Residues are in Montgomery form, with R = 2^64, and in `[0, p)`.
#[derive(Clone, Copy, Debug)]
pub struct ScalarField {
    value: u64,
    /// p⁻¹ mod R.
    inverse: u64,
    one: u64,
    r_squared: u64,
}

impl ScalarField {
    pub fn new(value: u64) -> Self {
        let inverse = (0..5).fold(value, |x, _| x.wrapping_mul(2u64.wrapping_sub(value.wrapping_mul(x))));
        let one = ((1u128 << 64) % u128::from(value)) as u64;
        Self { value, inverse, one, r_squared: (u128::from(one).pow(2) % u128::from(value)) as u64 }
    }

    /// A random 60-bit prime.
    pub fn random(random: &mut Random) -> Self {
        Self::random_with_roots_of_unity(2, random)
    }

    /// A random 60-bit prime that is 1 modulo `order`, which is even and far shorter.
    pub fn random_with_roots_of_unity(order: u64, random: &mut Random) -> Self {
        loop {
            let candidate = random.u64((1 << 59) / order + 1..(1 << 60) / order) * order + 1;
            if is_prime(candidate) {
                return Self::new(candidate);
            }
        }
    }

    /// The primes below 2^60, from the largest.
    pub fn descending() -> impl Iterator<Item = Self> {
        // Most callers need only the first.
        const LARGEST: u64 = (1 << 60) - 93;
        (1 << 59..=LARGEST).rev().filter(|&candidate| candidate == LARGEST || is_prime(candidate)).map(Self::new)
    }

    pub fn get(&self) -> u64 {
        self.value
    }

    pub fn one(&self) -> u64 {
        self.one
    }

    pub fn random_unit(&self, random: &mut Random) -> u64 {
        random.u64(1..self.value)
    }

    /// `t / R`, for `t < R·p`.
    #[inline]
    fn reduce(&self, t: u128) -> u64 {
        let multiple = u128::from((t as u64).wrapping_mul(self.inverse)) * u128::from(self.value);
        self.sub((t >> 64) as u64, (multiple >> 64) as u64)
    }

    #[inline]
    pub fn residue(&self, value: u64) -> u64 {
        self.mul(value, self.r_squared)
    }

    /// The integer in `[0, p)` that a residue stands for.
    pub fn lift(&self, residue: u64) -> u64 {
        self.reduce(residue.into())
    }

    /// The remainder in `[0, p)`, with no change of form.
    #[inline]
    pub fn reduce_wide(&self, value: i128) -> u64 {
        let magnitude = value.unsigned_abs();
        let remainder = self.add(self.residue((magnitude >> 64) as u64), self.mul(magnitude as u64, self.one));
        if value < 0 { self.neg(remainder) } else { remainder }
    }

    /// The integer of least magnitude that a residue stands for.
    pub fn balanced(&self, residue: u64) -> Int {
        let value = self.lift(residue) as i64;
        (if value as u64 > self.value / 2 { value - self.value as i64 } else { value }).into()
    }

    #[inline]
    pub fn of(&self, value: &Int) -> u64 {
        let magnitude = match value {
            Int::Small(value) => self.residue(value.unsigned_abs()),
            Int::Big(value) => {
                // Each limb's step divides by R, which is cheaper than multiplying by it.
                let limbs = value.iter_u64_digits();
                let scale = self.pow(self.r_squared, limbs.len() as u64 + 1);
                self.mul(limbs.fold(0, |low, limb| self.reduce(u128::from(low) + u128::from(limb))), scale)
            }
        };
        std::hint::select_unpredictable(value.is_negative(), self.neg(magnitude), magnitude)
    }

    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.value))
    }

    #[inline]
    pub fn sub(&self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.value))
    }

    #[inline]
    pub fn neg(&self, a: u64) -> u64 {
        self.sub(0, a)
    }

    #[inline]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// Σ a·b. Up to 256 products fit in 128 bits.
    #[inline]
    pub fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
        let len = a.len().min(b.len());
        a[..len].chunks(256).zip(b[..len].chunks(256)).fold(0, |total, (a, b)| {
            let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
            let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| product(a, b)).sum();
            let (even, odd) = a.iter().zip(b).fold((rest, 0), |(even, odd): (u128, u128), (a, b)| {
                (even + product(a[0], b[0]), odd + product(a[1], b[1]))
            });
            let sum = even + odd;
            self.add(
                total,
                if len <= 16 {
                    self.reduce(sum)
                } else {
                    self.add(self.mul((sum >> 64) as u64, self.one), self.lift(sum as u64))
                },
            )
        })
    }

    /// Σ value·ratioᵏ for k from 1 to `count`, or nothing if there are no values. The values advance by as many steps.
    pub fn power_sums(&self, values: &mut [u64], ratios: &[u64], count: usize) -> Vec<u64> {
        /// With this many powers at hand, a step is an inner product, whose terms need no reduction of their own.
        const STRIDE: usize = 8;
        const RUN: usize = 256;
        let mut sums = vec![0; if values.is_empty() { 0 } else { count }];
        let stride = if count < 2 * STRIDE { 1 } else { STRIDE };
        for (values, ratios) in values.chunks_mut(RUN).zip(ratios.chunks(RUN)) {
            let mut powers = ratios.to_vec();
            (0..(stride - 1) * ratios.len()).for_each(|k| powers.push(self.mul(powers[k], ratios[k % ratios.len()])));
            for sums in sums.chunks_mut(stride) {
                for (sum, powers) in sums.iter_mut().zip(powers.chunks(ratios.len())) {
                    *sum = self.add(*sum, self.dot(values, powers));
                }
                let last = &powers[(sums.len() - 1) * ratios.len()..];
                values.iter_mut().zip(last).for_each(|(value, &power)| *value = self.mul(*value, power));
            }
        }
        sums
    }

    pub fn pow(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = self.one;
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// The inverse modulo a prime; zero for zero.
    pub fn inv(&self, a: u64) -> u64 {
        self.pow(a, self.value - 2)
    }

    /// With one inversion for all (Montgomery). `None` if any is zero.
    pub fn inverses(&self, values: &[u64]) -> Option<Vec<u64>> {
        let mut product = self.one;
        let mut inverses: Vec<u64> = values
            .iter()
            .map(|&value| {
                let next = self.mul(product, value);
                std::mem::replace(&mut product, next)
            })
            .collect();
        let mut inverse = self.div(self.one, product)?;
        for (own, &value) in inverses.iter_mut().zip(values).rev() {
            (*own, inverse) = (self.mul(*own, inverse), self.mul(inverse, value));
        }
        Some(inverses)
    }

    /// `None` if `b` is zero.
    pub fn div(&self, a: u64, b: u64) -> Option<u64> {
        (b != 0).then(|| if b == self.one { a } else { self.mul(a, self.inv(b)) })
    }
}

/// For numbers below 2^60: Miller–Rabin on the first nine primes decides up to 3.8·10^18.
pub fn is_prime(n: u64) -> bool {
    const BASES: [u64; 9] = [2, 3, 5, 7, 11, 13, 17, 19, 23];
    if n < 2 || BASES.iter().any(|&base| n.is_multiple_of(base)) {
        return BASES.contains(&n);
    }
    let (m, twos) = (ScalarField::new(n), (n - 1).trailing_zeros());
    BASES.iter().all(|&base| {
        let odd_power = m.pow(m.residue(base), (n - 1) >> twos);
        let mut squares = std::iter::successors(Some(odd_power), |&x| Some(m.mul(x, x))).take(twos as usize);
        odd_power == m.one || squares.any(|x| x == m.neg(m.one))
    })
}

#[cfg(test)]
mod tests {
    use crate::field::*;
    use crate::integer::Int;
    use crate::random::Random;

    #[test]
    fn descends_from_the_largest_prime() {
        let searched = (0..1 << 60).rev().filter(|&candidate| is_prime(candidate));
        assert!(ScalarField::descending().map(|prime| prime.get()).take(3).eq(searched.take(3)));
    }

    #[test]
    fn agrees_with_big_integers() {
        let mut random = Random::fixed(6);
        for m in [ScalarField::new(7), ScalarField::random(&mut random)] {
            let (a, b, p) = (Int::from(-3i64).pow(201), Int::from(u64::MAX), Int::from(m.get()));
            assert_eq!(Int::from(m.lift(m.mul(m.of(&a), m.of(&b)))), &(&a * &b) % &p);
            assert_eq!(m.mul(m.of(&a), m.inv(m.of(&a))), m.one());
            assert_eq!(m.dot(&[m.get() - 1; 99], &[m.get() - 1; 99]), m.mul(m.residue(99), m.mul(1, 1)));
        }
        assert!(is_prime((1 << 31) - 1) && !is_prime(341_550_071_728_321));
    }
}
