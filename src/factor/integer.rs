//! Integers: trial division, perfect powers, and bounded runs of Pollard's rho and of elliptic curves.

use super::elliptic;
use crate::domain::Context;
use crate::integer::{Int, euclid};
use crate::kernel::{is_prime, passes_miller_rabin};
use crate::poly::Poly;
use crate::sys::parallel::*;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};
use std::collections::BTreeMap;
use std::sync::LazyLock;

const TRIAL_LIMIT: u32 = 1 << 16;
/// Rho's steps on a number of one limb; longer numbers get fewer. It finds factors up to about their square.
const RHO_STEPS: u64 = 1 << 24;
/// Elliptic curves are faster for all but the smallest factors, in numbers of up to this many bits.
const CURVE_BITS: u64 = 2048;
const STEPS_BEFORE_CURVES: u64 = 1 << 14;
/// Longer parts are not tested at all.
const MAX_TESTED_BITS: u64 = 12_000;
/// The first thirteen primes, as bases, decide every number below 3.3·10²⁴ (Sorenson and Webster).
const PROVED_BITS: u64 = 80;
/// A composite passes a random base with a chance of at most a quarter (Rabin).
const RANDOM_BASES: usize = 56;

static TRIAL_PRIMES: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let mut is_composite = vec![false; TRIAL_LIMIT as usize];
    let sieve = |&number: &usize| {
        let is_prime = !is_composite[number];
        is_composite
            .iter_mut()
            .skip(number * number)
            .step_by(number)
            .filter(|_| is_prime)
            .for_each(|mark| *mark = true);
        is_prime
    };
    (2..TRIAL_LIMIT as usize).filter(sieve).map(|prime| prime as u32).collect()
});

/// The sign, if it is negative, and the prime powers in order. A part that resists is kept whole, with a note.
pub fn factors(value: &Int, context: &Context) -> Vec<(Poly, i64)> {
    let mut rest = value.big().magnitude().clone();
    let mut found = BTreeMap::new();
    if rest.is_zero() {
        return vec![(Poly::zero(), 1)];
    }
    for &prime in TRIAL_PRIMES.iter() {
        while !rest.is_one() && (&rest % prime).is_zero() {
            rest /= prime;
            *found.entry(BigUint::from(prime)).or_insert(0) += 1;
        }
    }
    let mut waiting = vec![(rest, 1)];
    while let Some((part, exponent)) = waiting.pop() {
        context.monitor.stop_if_cancelled();
        let tested = part.bits() <= MAX_TESTED_BITS;
        let root = || {
            (2..=part.bits() as u32 / 16)
                .filter(|&k| is_prime(k.into()))
                .map(|k| (part.nth_root(k), k))
                .find(|(root, k)| root.pow(*k) == part)
        };
        if part.is_one() {
            continue;
        } else if tested && is_probable_prime(&part, context) {
            if part.bits() > PROVED_BITS {
                context
                    .monitor
                    .mark_probable(format!("the factor {} is a probable prime, not a proved one", abridged(&part)));
            }
        } else if let Some((root, k)) = tested.then(root).flatten() {
            waiting.push((root, exponent * i64::from(k)));
            continue;
        } else if let Some(divisor) = tested.then(|| rho(&part).or_else(|| elliptic::divisor(&part, context))).flatten()
        {
            let (mut cofactor, mut times) = (part, 0);
            while cofactor.is_multiple_of(&divisor) {
                (cofactor, times) = (cofactor / &divisor, times + 1);
            }
            waiting.extend([(cofactor, exponent), (divisor, exponent * times)]);
            continue;
        } else {
            let verdict = if tested {
                "is composite, and resisted factoring"
            } else {
                "is too long to factor or test, and may be composite"
            };
            context.monitor.note(format!("the part {} {verdict}", abridged(&part)));
        }
        *found.entry(part).or_insert(0) += exponent;
    }
    let sign = value.is_negative().then(|| (Poly::from(-1), 1));
    sign.into_iter()
        .chain(found.into_iter().map(|(prime, exponent)| (Poly::constant(prime.into()), exponent)))
        .collect()
}

fn abridged(number: &BigUint) -> String {
    let digits = number.to_string();
    if digits.len() <= 80 {
        digits
    } else {
        format!("{}…{} ({} digits)", &digits[..20], &digits[digits.len() - 20..], digits.len())
    }
}

/// Miller–Rabin on the first thirteen primes and, for a number too long for those to prove, on random bases.
fn is_probable_prime(n: &BigUint, context: &Context) -> bool {
    if let Some(small) = n.to_u64() {
        return is_prime(small);
    }
    let minus_one = n - 1u32;
    let twos = minus_one.trailing_zeros().unwrap_or(0);
    let identity = context.identity("primality", |digest| digest.integer(&n.clone().into()));
    // A kept verdict stands for its place in the list, and the base that it had then was as random as this one.
    let passes = |(place, base): (usize, BigUint)| {
        context.memo(identity.with([place as u64]), || {
            passes_miller_rabin(base.modpow(&(&minus_one >> twos), n), twos, [&BigUint::one(), &minus_one], |x| {
                x * x % n
            })
        })
    };
    let mut random = context.random();
    let mut random_base = || {
        let digits = (0..n.bits() / 32 + 4).map(|_| random.u64(0..1 << 32) as u32).collect();
        BigUint::new(digits) % (n - 3u32) + 2u32
    };
    let small = Vec::from_iter((2..=41u32).filter(|&base| is_prime(base.into())).map(BigUint::from).enumerate());
    let further = small.len()..small.len() + if n.bits() <= PROVED_BITS { 0 } else { RANDOM_BASES };
    small.into_iter().all(passes)
        && Vec::from_iter(further.map(|place| (place, random_base()))).into_par_iter().all(passes)
}

/// Brent's form, with the gcds taken in batches.
fn rho(n: &BigUint) -> Option<BigUint> {
    let mut steps = RHO_STEPS / (n.bits() / 64 + 2).pow(2);
    if (64..=CURVE_BITS).contains(&n.bits()) {
        steps = steps.min(STEPS_BEFORE_CURVES);
    }
    for increment in 1u32.. {
        let next = |x: &BigUint| (x * x + increment) % n;
        let mut anchor = BigUint::ZERO;
        let mut runner = BigUint::from(2u32);
        let mut product = BigUint::one();
        let mut count = 0u64;
        let common = loop {
            steps = steps.checked_sub(1)?;
            count += 1;
            if count.is_power_of_two() {
                anchor.clone_from(&runner);
            }
            runner = next(&runner);
            product = product * (&runner + n - &anchor) % n;
            // Short batches at first, so that two small factors do not turn up in the same one.
            if count.is_multiple_of(if count < 4096 { 4 } else { 128 }) {
                let common = euclid::gcd(product.clone(), n.clone());
                if !common.is_one() {
                    break common;
                }
            }
        };
        if common != *n {
            return Some(common);
        }
    }
    None
}
