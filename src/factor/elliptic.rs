//! Lenstra's elliptic curve method, on Montgomery's curves with Suyama's parameters.

use crate::domain::Context;
use crate::integer::{Int, euclid};
use crate::sys::parallel::*;
use num_bigint::BigUint;
use num_traits::One;

/// The bounds of the first stage for factors of about 10, 15, 20 and 25 digits, each with its curves.
const LEVELS: [(usize, usize); 4] = [(300, 10), (2000, 30), (11_000, 100), (50_000, 400)];
/// The second stage reaches this many times as far, in giant steps of this length.
const SECOND_STAGE: usize = 100;
const GIANT_STEP: usize = 2310;
/// A number of more limbs than this gets fewer curves, so that giving up takes no longer.
const FULL_EFFORT_LIMBS: usize = 6;

/// A proper divisor of an odd composite number, if one turns up.
pub fn divisor(n: &BigUint, context: &Context) -> Option<BigUint> {
    match n.bits().div_ceil(64) {
        0..=2 => search::<2>(n, context),
        3 => search::<3>(n, context),
        4 => search::<4>(n, context),
        5..=6 => search::<6>(n, context),
        7..=12 => search::<12>(n, context),
        13..=32 => search::<32>(n, context),
        _ => None,
    }
}

fn search<const N: usize>(n: &BigUint, context: &Context) -> Option<BigUint> {
    let all: usize = LEVELS.iter().map(|(bound, curves)| bound * curves).sum();
    let ring = LimbRing::<N>::new(n);
    let mut effort = all * FULL_EFFORT_LIMBS.pow(2) / N.max(FULL_EFFORT_LIMBS).pow(2);
    let mut first = 6;
    let identity = context.identity("elliptic curves", |digest| digest.integer(&n.clone().into()));
    LEVELS.into_iter().find_map(|(bound, curves)| {
        let curves = curves.min(effort / bound);
        let is_prime = sieve(SECOND_STAGE * bound + 2 * GIANT_STEP);
        (effort, first) = (effort - curves * bound, first + curves);
        let curve = |sigma: usize| {
            context.monitor.stop_if_cancelled();
            let attempt = || ring.try_curve(sigma as u64, bound, &is_prime).map(Int::from);
            context.memo(identity.with([sigma as u64]), attempt).map(|divisor| divisor.big().magnitude().clone())
        };
        // Threads take neighbouring curves, so that the same one succeeds first with any number of them.
        let all = Vec::from_iter(first - curves..first);
        all.chunks(context.threads)
            .find_map(|some| some.par_iter().flat_collect(|&sigma| curve(sigma)).into_iter().next())
    })
}

fn sieve(len: usize) -> Vec<bool> {
    let mut is_prime = vec![true; len];
    is_prime[..2].fill(false);
    for candidate in 2..=len.isqrt() {
        if is_prime[candidate] {
            is_prime.iter_mut().skip(candidate * candidate).step_by(candidate).for_each(|mark| *mark = false);
        }
    }
    is_prime
}

/// Montgomery's form modulo a number of N limbs.
struct LimbRing<const N: usize> {
    number: BigUint,
    modulus: [u64; N],
    /// −1/n modulo 2⁶⁴.
    inverse: u64,
}

/// The coordinates X and Z.
type Point<const N: usize> = [[u64; N]; 2];

fn limbs<const N: usize>(value: &BigUint) -> [u64; N] {
    let mut digits = value.iter_u64_digits();
    std::array::from_fn(|_| digits.next().unwrap_or(0))
}

#[inline]
fn add_limbs<const N: usize>(a: &[u64; N], b: &[u64; N]) -> ([u64; N], bool) {
    let (mut sum, mut carry) = ([0; N], false);
    (0..N).for_each(|k| (sum[k], carry) = a[k].carrying_add(b[k], carry));
    (sum, carry)
}

#[inline]
fn subtract_limbs<const N: usize>(a: &[u64; N], b: &[u64; N]) -> ([u64; N], bool) {
    let (mut difference, mut borrow) = ([0; N], false);
    (0..N).for_each(|k| (difference[k], borrow) = a[k].borrowing_sub(b[k], borrow));
    (difference, borrow)
}

impl<const N: usize> LimbRing<N> {
    fn new(n: &BigUint) -> Self {
        let modulus: [u64; N] = limbs(n);
        let inverse = (0..5).fold(modulus[0], |x, _| x.wrapping_mul(2u64.wrapping_sub(modulus[0].wrapping_mul(x))));
        Self { number: n.clone(), modulus, inverse: inverse.wrapping_neg() }
    }

    fn of(&self, value: &BigUint) -> [u64; N] {
        limbs(&((value << (64 * N)) % &self.number))
    }

    /// From below twice the modulus, with the bit that does not fit.
    #[inline]
    fn canonical(&self, (value, carry): ([u64; N], bool)) -> [u64; N] {
        let (less, borrow) = subtract_limbs(&value, &self.modulus);
        std::array::from_fn(|k| std::hint::select_unpredictable(borrow & !carry, value[k], less[k]))
    }

    #[inline]
    fn add(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        self.canonical(add_limbs(a, b))
    }

    #[inline]
    fn sub(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        let (difference, borrow) = subtract_limbs(a, b);
        add_limbs(&difference, &self.modulus.map(|limb| limb & u64::from(borrow).wrapping_neg())).0
    }

    fn mul(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        let (mut sum, mut top) = ([0u64; N], false);
        for &factor in a {
            let (low, mut product_carry) = factor.carrying_mul_add(b[0], sum[0], 0);
            let multiple = low.wrapping_mul(self.inverse);
            let (_, mut carry) = multiple.carrying_mul_add(self.modulus[0], low, 0);
            for k in 1..N {
                let (low, next) = factor.carrying_mul_add(b[k], sum[k], product_carry);
                (sum[k - 1], carry) = multiple.carrying_mul_add(self.modulus[k], low, carry);
                product_carry = next;
            }
            (sum[N - 1], top) = product_carry.carrying_add(carry, top);
        }
        self.canonical((sum, top))
    }

    /// `shape` is (A + 2)/4.
    fn double(&self, [x, z]: &Point<N>, shape: &[u64; N]) -> Point<N> {
        let [sum, difference] = [self.add(x, z), self.sub(x, z)].map(|value| self.mul(&value, &value));
        let cross = self.sub(&sum, &difference);
        [self.mul(&sum, &difference), self.mul(&cross, &self.add(&difference, &self.mul(&cross, shape)))]
    }

    /// The sum of two points with this `difference`.
    fn sum(&self, [x, z]: &Point<N>, [u, w]: &Point<N>, difference: &Point<N>) -> Point<N> {
        let (first, second) = (self.mul(&self.sub(x, z), &self.add(u, w)), self.mul(&self.add(x, z), &self.sub(u, w)));
        let [above, below] =
            [self.add(&first, &second), self.sub(&first, &second)].map(|value| self.mul(&value, &value));
        [self.mul(&difference[1], &above), self.mul(&difference[0], &below)]
    }

    /// By Montgomery's ladder. The factor is not zero.
    fn multiple(&self, point: &Point<N>, factor: usize, shape: &[u64; N]) -> Point<N> {
        let mut pair = [*point, self.double(point, shape)];
        for bit in (0..factor.ilog2()).rev() {
            let set = factor >> bit & 1;
            (pair[1 - set], pair[set]) = (self.sum(&pair[0], &pair[1], point), self.double(&pair[set], shape));
        }
        pair[0]
    }

    fn try_curve(&self, sigma: u64, bound: usize, is_prime: &[bool]) -> Option<BigUint> {
        let n = &self.number;
        let u = BigUint::from(sigma * sigma - 5);
        let v = BigUint::from(4 * sigma);
        let shape = self.of(&((&u - &v).pow(3) * (&u * 3u32 + &v) * (u.pow(3) * &v * 16u32 % n).modinv(n)?));
        let shape = self.sub(&[0; N], &shape);
        let mut point = [self.of(&u.pow(3)), self.of(&v.pow(3))];
        for prime in (2..=bound).filter(|&candidate| is_prime[candidate]) {
            point = self.multiple(&point, prime.pow(bound.ilog(prime)), &shape);
        }
        let proper = |value: &[u64; N]| {
            let common = euclid::gcd(BigUint::from_slice(bytemuck::cast_slice(value)), n.clone());
            (!common.is_one() && common != *n).then_some(common)
        };
        proper(&point[1]).or_else(|| proper(&self.second_stage(&point, &shape, bound, is_prime)))
    }

    /// A multiple of each prime modulo which the point's order is one further prime. That is a giant step plus or minus
    /// a baby step, and the two then have the same X/Z.
    fn second_stage(&self, point: &Point<N>, shape: &[u64; N], bound: usize, is_prime: &[bool]) -> [u64; N] {
        let double = self.double(point, shape);
        let mut babies = Vec::new();
        let mut odd = [*point; 2];
        for step in (1..GIANT_STEP / 2).step_by(2) {
            babies.extend(
                (num_integer::gcd(step, GIANT_STEP) == 1).then(|| (step, odd[1], self.mul(&odd[1][0], &odd[1][1]))),
            );
            odd = [odd[1], self.sum(&odd[1], &double, &odd[0])];
        }
        let stride = self.multiple(point, GIANT_STEP, shape);
        let first = (bound / GIANT_STEP).max(1);
        let mut giants = [first, first + 1].map(|count| self.multiple(&stride, count, shape));
        let mut product = babies.iter().fold(point[1], |product, baby| self.mul(&product, &baby.1[1]));
        for middle in (first * GIANT_STEP..SECOND_STAGE * bound).step_by(GIANT_STEP) {
            let [x, z] = &giants[0];
            let diagonal = self.mul(&giants[0][0], &giants[0][1]);
            for (_, [u, w], other) in
                babies.iter().filter(|baby| is_prime[middle - baby.0] || is_prime[middle + baby.0])
            {
                let cross = self.mul(&self.sub(x, u), &self.add(z, w));
                product = self.mul(&product, &self.add(&self.sub(&cross, &diagonal), other));
            }
            giants = [giants[1], self.sum(&giants[1], &stride, &giants[0])];
        }
        product
    }
}
