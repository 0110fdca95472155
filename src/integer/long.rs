//! Products and quotients of long integers, in nearly linear time.

use crate::kernel::{Simd, add_long_product, long_product_cost};
use crate::rates::SECONDS;
use crate::sys::checkpoint;
use crate::tuning::INTEGER_THRESHOLD;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

/// Shorter quotients or divisors are left to the schoolbook.
const SHORT_DIVISION_BITS: u64 = 12_000;
/// What each step of a reciprocal keeps beyond its precision, so that rounding errors do not pile up.
const GUARD_BITS: u64 = 64;

/// The times of num-bigint's product and of the transforms. Plans must not depend on the machine, so neither do these.
fn both_seconds(a_bits: f64, b_bits: f64) -> [f64; 2] {
    let [short, long] = [a_bits.min(b_bits), a_bits.max(b_bits)].map(|bits| (bits / 64.0).ceil().max(1.0));
    let direct = SECONDS.long_operation + SECONDS.limb_product * long * short.min(7.0 * short.sqrt());
    if short < 24.0 {
        return [direct, f64::INFINITY];
    }
    [
        direct,
        SECONDS.lane_product_in_transform * long_product_cost(2.0 * short, 2.0 * long)
            + SECONDS.limb_packing * (short + long),
    ]
}

/// The rough time for a product of integers of these lengths.
pub fn product_seconds(a_bits: f64, b_bits: f64) -> f64 {
    if a_bits + b_bits < 64.0 {
        SECONDS.word_product
    } else {
        both_seconds(a_bits, b_bits).into_iter().fold(f64::INFINITY, f64::min)
    }
}

pub fn product(a: &BigInt, b: &BigInt) -> BigInt {
    BigInt::from_biguint(a.sign() * b.sign(), unsigned_product(a.magnitude(), b.magnitude()))
}

fn unsigned_product(a: &BigUint, b: &BigUint) -> BigUint {
    checkpoint();
    // The times are those of the widest lanes; narrower ones move the threshold up.
    let by_transforms = a.bits().min(b.bits()) > 1500 && {
        let [direct, transforms] = both_seconds(a.bits() as f64, b.bits() as f64);
        let simd = Simd::best();
        INTEGER_THRESHOLD.get() as f64 / 100.0 * transforms * simd.seconds_per_product()
            < direct * SECONDS.lane_product_avx512
    };
    if !by_transforms {
        return a * b;
    }
    let (a, b) = (digits(a), digits(b));
    let mut sum = vec![0; a.len() + b.len()];
    add_long_product::<{ 1 << 32 }>(Simd::best(), &a, &b, &mut sum);
    BigUint::from_slice(&sum)
}

/// Several times faster than num-bigint's own way to 32-bit digits.
pub fn digits(value: &BigUint) -> Vec<u32> {
    let halves: Vec<[u32; 2]> = value.iter_u64_digits().map(|limb| [limb as u32, (limb >> 32) as u32]).collect();
    let mut digits = halves.into_flattened();
    digits.truncate(value.bits().div_ceil(32) as usize);
    digits
}

/// The quotient rounded down, and a remainder with the divisor's sign.
pub fn div_mod(a: &BigInt, b: &BigInt) -> (BigInt, BigInt) {
    let quotient_bits = a.bits().saturating_sub(b.bits());
    if quotient_bits.min(b.bits()) < SHORT_DIVISION_BITS {
        return a.div_mod_floor(b);
    }
    if quotient_bits > 2 * b.bits() {
        let shift = quotient_bits / 2;
        let leading = a >> (quotient_bits / 2);
        let (high, rest) = div_mod(&leading, b);
        let (low, remainder) = div_mod(&(((rest - leading) << shift) + a), b);
        return ((high << shift) + low, remainder);
    }
    by_reciprocal(a, b, &reciprocal(b, quotient_bits), quotient_bits)
}

/// The quotient has at most `quotient_bits`, for which the reciprocal was made.
pub fn by_reciprocal(a: &BigInt, b: &BigInt, reciprocal: &BigInt, quotient_bits: u64) -> (BigInt, BigInt) {
    // The estimate is off by a few units at most.
    let estimate = product(&(a >> b.bits()), reciprocal) >> quotient_bits;
    let (correction, remainder) = (a - product(&estimate, b)).div_mod_floor(b);
    (estimate + correction, remainder)
}

/// 2^(`bits` + the length of `b`) / `b`, to within a few units, by Newton's iteration.
pub fn reciprocal(b: &BigInt, bits: u64) -> BigInt {
    let len = bits + GUARD_BITS;
    let half = bits / 2 + GUARD_BITS;
    let leading = if b.bits() > len { b >> (b.bits() - len) } else { b << (len - b.bits()) };
    if bits < SHORT_DIVISION_BITS / 2 {
        return (BigInt::from(1) << (len + bits)) / leading;
    }
    let rough = reciprocal(b, half);
    let error = ((BigInt::from(1) << (len + half)) - product(&leading, &rough)) >> (len - half);
    (product(&rough, &error) >> (3 * half - bits)) + (rough << (bits - half))
}

/// Little-endian digits in two's complement.
#[inline]
pub fn negate(digits: &mut [u32]) {
    let mut carry = true;
    for digit in digits {
        (*digit, carry) = (!*digit).overflowing_add(carry.into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_and_quotients_agree_with_num_bigint() {
        let mut random = fastrand::Rng::with_seed(13);
        for (short, long) in [(1, 900), (60, 70), (130, 4000), (300, 310), (1500, 1700), (3000, 600), (2000, 400)] {
            let mut number = |len: usize| BigInt::from(BigUint::new((0..len).map(|_| random.u32(1..)).collect()));
            let ones = |len: usize| (BigInt::from(1) << (32 * len)) - 1;
            for (a, b) in [(number(short), number(long)), (ones(short), -ones(long)), (-number(short), ones(long) + 2)]
            {
                assert_eq!(product(&a, &b), &a * &b);

                assert!((reciprocal(&b, a.bits()) - (BigInt::from(1) << (a.bits() + b.bits())) / &b).bits() <= 2);
                for dividend in [&a * &b, &a * &b - 1, &a * &b + &b - 1, number(short + long)] {
                    assert_eq!(div_mod(&dividend, &b), dividend.div_mod_floor(&b));
                }
            }
        }
    }
}
