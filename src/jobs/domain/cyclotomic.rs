//! The minimal polynomials of roots of unity and of their cosines, over square roots of integers.
//!
//! The conjugates of a root of unity are its powers, and the power h takes √D to √D times the Jacobi symbol (D/h). So the
//! factors are known without a search: each collects the powers with the same symbols. Their coefficients are found in
//! floating point, as sums that are integers.

use super::pass::Rotation;
use crate::factor::cyclotomic_polynomial;
use crate::integer::{Ball, Int, Rational};
use crate::poly::Poly;
use crate::sys::checkpoint;
use num_integer::Integer;
use rustc_hash::FxHashMap;

/// The coefficients grow by under two bits with each linear factor, and so does the bound on their error.
const BITS_PER_DEGREE: u64 = 4;
const SPARE_BITS: u64 = 512;

/// Whether the field of the roots of unity of this order has the square root of a square-free number.
pub fn has_square_root(order: u64, radicand: i64) -> bool {
    order.is_multiple_of(radicand.unsigned_abs() * if radicand.rem_euclid(4) == 1 { 1 } else { 4 })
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
/// field. For each of them, its multiple in each coefficient. `None` if a sum is not clearly an integer.
pub fn minimal_polynomial_over(rotation: Rotation, radicands: &[i64]) -> Option<Vec<Vec<Rational>>> {
    let Rotation { steps, order, is_complex, .. } = rotation;
    let mut classes: FxHashMap<Vec<bool>, Vec<u64>> = FxHashMap::default();
    for power in (1..if is_complex { order } else { order.div_ceil(2) }).filter(|power| power.gcd(&order) == 1) {
        let odd = if power.is_odd() { power } else { power + order };
        classes.entry(radicands.iter().map(|&radicand| is_negated(radicand, odd)).collect()).or_default().push(power);
    }
    let degree = classes.values().next()?.len();
    let precision = BITS_PER_DEGREE * degree as u64 + SPARE_BITS;
    let number = |value: i64| Ball::integer(&value.into(), precision);
    let step = Ball::rational(&Rational::new(&2u64.into(), &order.into()), precision);
    let primitive = Ball::pi(precision).times(&step).times_i().exp()?;
    // Twice the cosine is an algebraic integer.
    let conjugate = |power: u64| {
        let exponent = power * steps % order;
        if is_complex {
            primitive.pow(exponent)
        } else {
            primitive.pow(exponent).plus(&primitive.pow(order - exponent))
        }
    };
    let with_root = |mut poly: Vec<Ball>, root: Ball| {
        checkpoint();
        poly.insert(0, number(0));
        (0..poly.len() - 1).for_each(|k| poly[k] = poly[k].minus(&poly[k + 1].times(&root)));
        poly
    };
    let factors =
        Vec::from_iter(classes.iter().map(|(signs, powers)| {
            (signs, powers.iter().map(|&power| conjugate(power)).fold(vec![number(1)], with_root))
        }));
    let multiples = |(place, &radicand): (usize, &i64)| {
        let root = number(radicand).root(2)?;
        let multiple = |k: usize| {
            let signed = |sum: Ball, (signs, factor): &(&Vec<bool>, Vec<Ball>)| {
                if signs[place] { sum.minus(&factor[k]) } else { sum.plus(&factor[k]) }
            };
            let trace = factors.iter().fold(number(0), signed).times(&root).nearest_integer()?;
            let doubling = Int::from(2u64).pow(if is_complex { 0 } else { k as u64 });
            Some(Rational::new(&(&trace * &doubling), &(radicand * factors.len() as i64).into()))
        };
        (0..=degree).map(multiple).collect()
    };
    radicands.iter().enumerate().map(multiples).collect()
}

/// Whether the Jacobi symbol is −1. `below` is odd and coprime to `above`.
fn is_negated(above: i64, mut below: u64) -> bool {
    let mut above = above.rem_euclid(below as i64) as u64;
    let mut is_negated = false;
    while above != 0 {
        let twos = above.trailing_zeros();
        above >>= twos;
        is_negated ^= (twos % 2 == 1 && matches!(below % 8, 3 | 5)) ^ (above % 4 == 3 && below % 4 == 3);
        (above, below) = (below % above, above);
    }
    is_negated
}
