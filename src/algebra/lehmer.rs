//! Euclid's algorithm on long integers, some sixty bits a pass (Lehmer), for gcds and rational reconstruction.

use super::Int;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

type Steps = [[i128; 2]; 2];

/// The steps that the leading bits of `a ≥ b` decide, as a matrix with entries below 2^62; `None` if none are.
fn leading_steps(a: &BigInt, b: &BigInt) -> Option<Steps> {
    let shift = a.bits().saturating_sub(124);
    let (mut x, mut y) = ((a >> shift).to_i128()?, (b >> shift).to_i128()?);
    let mut steps = [[1, 0], [0, 1]];
    while y >> 63 != 0 {
        let [[p, q], [r, s]] = steps;
        let quotient = x / y;
        let (next, row) = (x - quotient * y, [p - quotient * r, q - quotient * s]);
        // Jebelean's condition: the quotient is that of the full numbers too.
        if next < row[1].abs() || y - next < (row[1] - s).abs() {
            break;
        }
        (x, y, steps) = (y, next, [[r, s], row]);
    }
    (steps[0][1] != 0).then_some(steps)
}

fn apply(steps: &Steps, pair: &mut [BigInt; 2]) {
    *pair = steps.map(|[first, second]| &pair[0] * first as i64 + &pair[1] * second as i64);
}

/// Runs Euclid on `remainders` until the second has at most `bits` bits, with the same steps on `cofactors`.
fn reduce(remainders: &mut [BigInt; 2], mut cofactors: Option<&mut [BigInt; 2]>, bits: u64) {
    while remainders[1].bits() > bits {
        let far = remainders[1].bits() > bits + 64;
        if let Some(steps) = far.then(|| leading_steps(&remainders[0], &remainders[1])).flatten() {
            apply(&steps, remainders);
            cofactors.iter_mut().for_each(|cofactors| apply(&steps, cofactors));
        } else {
            let (quotient, remainder) = remainders[0].div_rem(&remainders[1]);
            remainders[0] = remainder;
            remainders.swap(0, 1);
            if let Some(cofactors) = &mut cofactors {
                cofactors[0] -= quotient * &cofactors[1];
                cofactors.swap(0, 1);
            }
        }
    }
}

pub fn gcd(a: BigUint, b: BigUint) -> BigUint {
    let mut pair = if a < b { [b.into(), a.into()] } else { [a.into(), b.into()] };
    reduce(&mut pair, None, 127);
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
    reduce(&mut remainders, Some(&mut cofactors), numerator_bits);
    let ([_, numerator], [_, denominator]) = (remainders, cofactors);
    if denominator < BigInt::ZERO { (-numerator, -denominator) } else { (numerator, denominator) }
}

/// The numerators, over one common denominator, of small fractions with these residues. `None` unless they are all
/// well inside the modulus, which an accident would not be.
pub fn reconstruct_all(residues: &[Int], modulus: &Int) -> Option<(Vec<Int>, Int)> {
    const SLACK_BITS: u64 = 10;
    let (half, mut denominator) = (modulus.bits().checked_sub(SLACK_BITS)? / 2, Int::ONE);
    for residue in residues {
        let scaled = (residue * &denominator).symmetric_mod(modulus);
        if scaled.bits() > half {
            denominator = Some(&denominator * &reconstruct(&scaled.big(), &modulus.big(), half).1.into())
                .filter(|product| product.bits() <= half)?;
        }
    }
    let numerators: Vec<Int> = residues.iter().map(|residue| (residue * &denominator).symmetric_mod(modulus)).collect();
    numerators.iter().all(|numerator| numerator.bits() <= half).then_some((numerators, denominator))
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

    #[test]
    fn reconstructs_the_example_of_murao_and_furukawa_and_long_fractions() {
        assert_eq!(reconstruct(&(-2460).into(), &6561.into(), 5), (3.into(), 8.into()));
        let (modulus, n, d) = (BigInt::from(3).pow(3000), -BigInt::from(7).pow(800), BigInt::from(11).pow(600));
        assert_eq!(reconstruct(&(&n * d.modinv(&modulus).unwrap()), &modulus, 2300), (n, d));
    }
}
