//! Seeded inputs with the structure that random dense ones lack.

use crate::naive::{Naive, X, product, square};
use fastrand::Rng;
use num_bigint::BigInt;

pub const PARAMETERS: [usize; 2] = [0, 1];

/// The first three primes of the lanes, and the first of the scalar arithmetic.
const ENGINE_PRIMES: [u64; 4] = [536_870_909, 536_870_879, 536_870_869, (1 << 60) - 93];

/// A product of some of the engine's first primes.
pub fn unlucky(random: &mut Rng) -> Naive {
    let primes = [&ENGINE_PRIMES[..1], &ENGINE_PRIMES[..3], &ENGINE_PRIMES[3..], &ENGINE_PRIMES[..]][random.usize(..4)];
    Naive::constant(primes.iter().map(|&prime| BigInt::from(prime)).product::<BigInt>())
}

/// Short and never zero. Some of its coefficients may vanish modulo the engine's primes.
pub fn small(random: &mut Rng, variables: &[usize]) -> Naive {
    let terms = random.usize(1..4);
    let mut poly = Naive::random(random, variables, 1, terms, 3);
    if random.usize(..4) == 0 {
        poly = poly.plus(&Naive::random(random, variables, 1, 1, 2).times(&unlucky(random)));
    }
    if poly.0.is_empty() { Naive::constant(1) } else { poly }
}

/// Of degree one or two in x, with a leading coefficient that may vanish at a small point or modulo a prime.
pub fn factor(random: &mut Rng, parameters: &[usize]) -> Naive {
    let lead = match (random.usize(..4), parameters) {
        (0, _) => unlucky(random),
        (1, [first, ..]) => Naive::power(*first, 1).plus(&Naive::constant(-random.i64(0..3))),
        _ => Naive::constant(random.i64(1..4)),
    };
    let degree = 1 + u64::from(random.usize(..4) == 0);
    lead.times(&Naive::power(X, degree)).plus(&small(random, parameters))
}

/// A polynomial in x that may have a repeated root, and a factor in the parameters alone.
pub fn polynomial(random: &mut Rng, parameters: &[usize]) -> Naive {
    let first = factor(random, parameters);
    match random.usize(..4) {
        0 => first.times(&first),
        1 => first.times(&small(random, parameters)),
        2 => first.times(&factor(random, parameters)),
        _ => first,
    }
}

/// A matrix that may have a low rank, over the integers or only modulo the engine's primes; a factor in a row; or zeros.
pub fn matrix(random: &mut Rng, n: usize, variables: &[usize]) -> Vec<Vec<Naive>> {
    let mut full = square(n, |_, _| small(random, variables));
    let rank = random.usize(1..n.max(2));
    let thin: Vec<Vec<Naive>> = full.iter().map(|row| row[..rank].to_vec()).collect();
    let low = product(&thin, &square(n, |_, _| small(random, &variables[..variables.len() / 2]))[..rank]);
    match random.usize(..5) {
        0 => low,
        1 => {
            let multiple = unlucky(random);
            square(n, |i, j| if i == j { low[i][j].clone().plus(&multiple) } else { low[i][j].clone() })
        }
        2 => {
            let common = small(random, variables);
            full[0].iter_mut().for_each(|entry| *entry = entry.times(&common));
            full
        }
        3 => square(n, |i, j| if random.usize(..3) == 0 { Naive::default() } else { full[i.min(j)][i.max(j)].clone() }),
        _ => full,
    }
}
