//! The minimal polynomials of roots of unity and of their cosines, over square roots of integers.
//!
//! The conjugates of a root of unity are its powers, and the power h takes √D to √D times the Jacobi symbol (D/h). So
//! the factors are known without a search: each collects the powers with the same symbols. Their coefficients are found
//! modulo primes that have the roots of unity, where each √D is a Gauss sum.

use super::pass::Rotation;
use crate::domain::is_negated;
use crate::factor::cyclotomic_polynomial;
use crate::field::{Field, PrimeField, Residue, random_word_prime};
use crate::integer::{Int, Rational};
use crate::kernel::Simd;
use crate::poly::Poly;
use crate::random::Random;
use crate::sys::checkpoint;
use crate::upoly::UPoly;
use num_integer::Integer;
use std::collections::BTreeMap;

/// For the sign, the number of factors and the size of a square root.
const SPARE_BITS: f64 = 32.0;

/// The least order of roots of unity whose field has the square root of a square-free number.
fn conductor(radicand: i64) -> u64 {
    radicand.unsigned_abs() * if radicand.rem_euclid(4) == 1 { 1 } else { 4 }
}

/// Whether the field of the roots of unity of this order has the square root of a square-free number.
pub fn has_square_root(order: u64, radicand: i64) -> bool {
    order.is_multiple_of(conductor(radicand))
}

/// Over the rationals, in the variable 0.
pub fn minimal_polynomial(rotation: Rotation) -> Poly {
    let cyclotomic = cyclotomic_polynomial(rotation.order, 0);
    if rotation.is_complex {
        return cyclotomic;
    }
    // It is symmetric, and zᵏ + z⁻ᵏ is twice Chebyshev's polynomial of the cosine.
    let coefficients = cyclotomic.dense();
    let upper = &coefficients[coefficients.len() / 2..];
    let twice = Poly::term(2u64.into(), &[(0, 1)]);
    let mut sum = Poly::constant(upper[0].clone());
    let mut last = Poly::constant(2u64.into());
    let mut next = twice.clone();
    for coefficient in &upper[1..] {
        sum = &sum + &next.clone().scaled(coefficient);
        last = &(&twice * &next) - &last;
        std::mem::swap(&mut last, &mut next);
    }
    sum
}

/// Over the principal square roots of the `radicands`, which form a group modulo squares and lie in the generator's
/// field. For each of them, its multiple in each coefficient.
pub fn minimal_polynomial_over(rotation: Rotation, radicands: &[i64]) -> Vec<Vec<Rational>> {
    let Rotation { order, is_complex, .. } = rotation;
    let mut classes = Classes::new();
    for power in (1..if is_complex { order } else { order.div_ceil(2) }).filter(|power| power.gcd(&order) == 1) {
        let signs = radicands.iter().map(|&radicand| negates(power, radicand)).collect();
        classes.entry(signs).or_default().push(power);
    }
    let degree = classes.values().map(Vec::len).max().unwrap_or(0);
    let mut traces = vec![vec![Int::ZERO; degree + 1]; radicands.len()];
    let mut modulus = Int::ONE;
    let mut random = Random::fixed(0);
    // No root is over 2, so the coefficients of a factor add up to at most a power of 3.
    while modulus.log2() < degree as f64 * 3f64.log2() + SPARE_BITS {
        let field = PrimeField::new(random_word_prime(order.lcm(&2), &mut random), Simd::SCALAR);
        if modulus.div_exact(&field.prime().into()).is_some() {
            continue;
        }
        let inverse = field.inv(field.of(&modulus));
        let images = traces_in(field, rotation, radicands, &classes);
        for (traces, image) in traces.iter_mut().zip(images) {
            for (k, trace) in traces.iter_mut().enumerate() {
                let digit = field.mul(field.sub(image.coefficient(k), field.of(trace)), inverse);
                *trace = &*trace + &(&modulus * &field.balanced(digit));
            }
        }
        modulus = &modulus * &field.prime().into();
    }
    let multiples = |(traces, &radicand): (Vec<Int>, &i64)| {
        let multiple = |(k, trace): (u64, Int)| {
            let doubling = Int::from(2u64).pow(if is_complex { 0 } else { k });
            Rational::new(&(&trace * &doubling), &(radicand * classes.len() as i64).into())
        };
        (0..).zip(traces).map(multiple).collect()
    };
    traces.into_iter().zip(radicands).map(multiples).collect()
}

/// The powers of a root of unity, by the square roots that they negate.
type Classes = BTreeMap<Vec<bool>, Vec<u64>>;

/// Whether the automorphism that takes roots of unity to this power negates a square root.
fn negates(power: u64, radicand: i64) -> bool {
    is_negated(radicand, if power.is_odd() { power } else { power + conductor(radicand) })
}

/// For each radicand, the trace of its root times the factor. A cosine is doubled, to be an algebraic integer.
fn traces_in(field: PrimeField, rotation: Rotation, radicands: &[i64], classes: &Classes) -> Vec<UPoly> {
    let Rotation { steps, order, is_complex, .. } = rotation;
    let powers_of = |base: u64| {
        let unity = field.pow(field.residue(base), (field.prime() - 1) / order);
        Vec::from_iter(field.powers(unity).take(order as usize))
    };
    let powers = (2..).map(powers_of).find(|powers| !powers[1..].contains(&field.one())).expect("some are primitive");
    let unity = |exponent: u64| powers[(exponent % order) as usize];
    let conjugate = |&power: &u64| {
        let root = unity(power * steps);
        if is_complex { root } else { field.add(root, unity((order - power) * steps)) }
    };
    let factor = |class: &Vec<u64>| with_roots(field, &Vec::from_iter(class.iter().map(conjugate)));
    let factors = Vec::from_iter(classes.values().map(factor));
    let trace = |(place, &radicand): (usize, &i64)| {
        let period = conductor(radicand);
        let gauss = (1..=period).filter(|power| power.gcd(&period) == 1).fold(field.residue(0), |sum, power| {
            let term = unity(power * (order / period));
            if negates(power, radicand) { field.sub(sum, term) } else { field.add(sum, term) }
        });
        let root = field.mul(gauss, field.inv(field.residue(if period == radicand.unsigned_abs() { 1 } else { 2 })));
        let signed = |sum: UPoly, (signs, factor): (&Vec<bool>, &UPoly)| {
            if signs[place] { &sum - factor } else { &sum + factor }
        };
        classes.keys().zip(&factors).fold(UPoly::zero(field), signed).scaled(root)
    };
    radicands.iter().enumerate().map(trace).collect()
}

fn with_roots(field: PrimeField, roots: &[Residue]) -> UPoly {
    checkpoint();
    match roots {
        [root] => UPoly::new(field, vec![field.neg(*root), field.one()]),
        _ => &with_roots(field, &roots[..roots.len() / 2]) * &with_roots(field, &roots[roots.len() / 2..]),
    }
}
