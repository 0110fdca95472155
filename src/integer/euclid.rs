//! Euclid's algorithm on long integers, for gcds and rational reconstruction. Steps are found on the leading bits:
//! some sixty bits a pass (Lehmer), or for very long integers a quarter of them by recursion (Schönhage, Möller).

use super::lehmer::{self, Pair};
use super::long;
use crate::sys::checkpoint;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

/// A smaller gain is not worth a recursion.
const LEAST_RECURSIVE_GAIN: u64 = 6000;

/// Where some steps take (1, 0) and (0, 1).
type Steps = [Pair; 2];

/// The steps that the leading 2·`gain` bits decide; `None` if none are. The steps' entries stay below 2^(gain − 2), so
/// the bits that are left out cannot undo them.
fn recursive_steps(pair: &Pair, gain: u64) -> Option<Steps> {
    let mut leading = pair.each_ref().map(|value| value >> (pair[0].bits() - 2 * gain));
    let mut steps: Steps = [[1, 0], [0, 1]].map(|column| column.map(BigInt::from));
    approach(&mut leading, &mut steps, gain + 2);
    (!steps[1][0].is_zero()).then_some(steps)
}

fn apply(steps: &Steps, pair: &mut Pair) {
    *pair = [0, 1].map(|row| long::product(&steps[0][row], &pair[0]) + long::product(&steps[1][row], &pair[1]));
}

/// One step, unless its remainder is not `wanted`.
fn step(remainders: &mut Pair, cofactors: &mut [Pair], wanted: impl Fn(&BigInt, &BigInt) -> bool) -> bool {
    checkpoint();
    let (quotient, remainder) = long::div_mod(&remainders[0], &remainders[1]);
    if !wanted(&remainders[1], &remainder) {
        return false;
    }
    remainders[0] = remainder;
    remainders.swap(0, 1);
    for pair in cofactors {
        pair[0] -= long::product(&quotient, &pair[1]);
        pair.swap(0, 1);
    }
    true
}

/// Takes the steps after which both the remainder and its distance from the divisor have more than `bits` bits.
fn approach(remainders: &mut Pair, cofactors: &mut [Pair], bits: u64) {
    while remainders[1].bits() > bits {
        let len = remainders[0].bits();
        let room = remainders[0].bits() - bits - 1;
        let advanced = match room.min(len / 4) {
            gain @ LEAST_RECURSIVE_GAIN.. => recursive_steps(remainders, gain)
                .map(|steps| cofactors.iter_mut().chain([&mut *remainders]).for_each(|pair| apply(&steps, pair)))
                .is_some(),
            _ => lehmer::advance(remainders, cofactors, bits),
        };
        if !advanced && !step(remainders, cofactors, |divisor, rest| rest.bits().min((divisor - rest).bits()) > bits) {
            return;
        }
    }
}

/// Runs Euclid on `remainders` until the second has at most `bits` bits, with the same steps on `cofactors`.
fn reduce(remainders: &mut Pair, cofactors: &mut [Pair], bits: u64) {
    approach(remainders, cofactors, bits);
    while remainders[1].bits() > bits {
        step(remainders, cofactors, |_, _| true);
    }
}

pub fn gcd(a: BigUint, b: BigUint) -> BigUint {
    let mut pair = if a < b { [b.into(), a.into()] } else { [a.into(), b.into()] };
    reduce(&mut pair, &mut [], 127);
    let [large, small] = pair.map(|value| value.into_parts().1);
    if small.is_zero() {
        return large;
    }
    let word = |value: &BigUint| value.to_u128().expect("at most 127 bits are left");
    word(&(large % &small)).gcd(&word(&small)).into()
}

/// Wang's rational reconstruction: the first n/d ≡ `residue` with n of at most `numerator_bits` bits, d > 0.
/// It is the only fraction within its bounds if 2^(numerator_bits + 1)·d < `modulus`.
pub fn reconstruct(residue: &BigInt, modulus: &BigInt, numerator_bits: u64) -> (BigInt, BigInt) {
    let mut remainders = [modulus.clone(), residue.mod_floor(modulus)];
    let mut cofactors = [BigInt::ZERO, 1.into()];
    reduce(&mut remainders, std::slice::from_mut(&mut cofactors), numerator_bits);
    let ([_, numerator], [_, denominator]) = (remainders, cofactors);
    if denominator < BigInt::ZERO { (-numerator, -denominator) } else { (numerator, denominator) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gcd_agrees_with_the_binary_algorithm() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut number = || BigUint::new((0..random.usize(..30)).map(|_| random.u32(..)).collect());
        for _ in 0..300 {
            let (a, b, common) = (number(), number(), number());
            assert_eq!(gcd(&a * &common, &b * &common), a.gcd(&b) * common);
        }
    }

    /// Quotients of one, huge quotients and a long gcd are where steps from the leading bits go wrong.
    #[test]
    fn recursion_follows_euclids_own_sequence() {
        let mut random = fastrand::Rng::with_seed(14);
        for (steps, odds, common_bits) in [(40_000, 0, 0), (12_000, 400, 3), (400, 10, 9000), (3000, 30, 20_000)] {
            let mut sequence = vec![BigInt::ZERO, (BigInt::from(1) << common_bits) + 2];
            for _ in 0..steps {
                let bits =
                    if odds > 0 && random.u32(..odds) == 0 { random.u32(..2500) } else { random.u32(..=odds.min(3)) };
                let [.., lower, higher] = &sequence[..] else { unreachable!() };
                sequence.push((higher << bits) + lower);
            }
            let [.., b, a] = &sequence[..] else { unreachable!() };
            assert_eq!(BigInt::from(gcd(a.magnitude().clone(), b.magnitude().clone())), sequence[1]);
            for bits in [a.bits() / 2, a.bits() * 3 / 4] {
                let (numerator, denominator) = reconstruct(b, a, bits);
                assert_eq!(
                    Some(numerator.magnitude()),
                    sequence.iter().rfind(|value| value.bits() <= bits).map(BigInt::magnitude)
                );
                assert!((denominator * b - numerator).is_multiple_of(a));
            }
        }
    }

    #[test]
    fn reconstructs_the_example_of_murao_and_furukawa_and_long_fractions() {
        assert_eq!(reconstruct(&(-2460).into(), &6561.into(), 5), (3.into(), 8.into()));
        let modulus = BigInt::from(3).pow(3000);
        let n = -BigInt::from(7).pow(800);
        let d = BigInt::from(11).pow(600);
        assert_eq!(reconstruct(&(&n * d.modinv(&modulus).unwrap()), &modulus, 2300), (n, d));
    }
}
