//! Cyclotomic factors, found modulo a prime and proved by one division.
//!
//! Φₙ is a quotient of binomials 1 − xᵈ, so dividing by it takes only a few additions for each coefficient.

use crate::field::{Element, Field, PrimeField, Residue};
use crate::integer::Int;
use crate::kernel::{Prime, Simd};
use crate::poly::{Poly, Var};
use crate::sys::checkpoint;
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use crate::{Error, Result};
use std::collections::BTreeMap;

/// Up to the limit on the degree, n/φ(n) stays below this.
const MAX_ORDER_PER_DEGREE: u64 = 6;
/// The orders of the first round. Each later one goes four times as far.
const FIRST_ORDERS: u64 = 128;

/// The search is quadratic in the degree.
const MAX_DEGREE: u64 = 50_000;

fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    let mut candidate = 2;
    while n > 1 {
        candidate = if candidate * candidate > n { n } else { candidate };
        primes.extend(n.is_multiple_of(candidate).then_some(candidate));
        while n.is_multiple_of(candidate) {
            n /= candidate;
        }
        candidate += 1;
    }
    primes
}

/// Φ of the product of `primes`, at x^power: Φ_np(x) = Φ_n(x^p)/Φ_n(x).
fn cyclotomic(primes: &[u64], power: u64, var: Var) -> Poly {
    match primes.split_last() {
        None => &Poly::term(Int::ONE, &[(var, power)]) - &Poly::one(),
        Some((prime, rest)) => {
            cyclotomic(rest, power * prime, var).div_exact(&cyclotomic(rest, power, var)).expect("the identity holds")
        }
    }
}

/// The minimal polynomial of the roots of unity of this order.
pub fn cyclotomic_polynomial(order: u64, var: Var) -> Poly {
    let primes = prime_factors(order);
    cyclotomic(&primes, order / primes.iter().product::<u64>(), var)
}

/// A product of the powers (1 − xᵈ)ᵉ, as e by d.
#[derive(Default)]
struct Binomials(BTreeMap<usize, i64>);

impl Binomials {
    /// Multiplies by a power of Φₙ, or of −Φ₁.
    fn include(&mut self, order: u64, power: i64) {
        let mut terms = vec![(order, power)];
        for prime in prime_factors(order) {
            terms.extend(Vec::from_iter(terms.iter().map(|&(gap, exponent)| (gap / prime, -exponent))));
        }
        terms.into_iter().for_each(|(gap, exponent)| *self.0.entry(gap as usize).or_default() += exponent);
    }

    /// The quotient of the polynomial with these coefficients, if it is divisible: then that of the series ends early.
    /// `change` adds its second operand to its first, or subtracts it.
    fn dividing<T: Clone + PartialEq>(
        &self,
        mut series: Vec<T>,
        zero: T,
        change: impl Fn(&T, &T, bool) -> T,
    ) -> Option<Vec<T>> {
        let degree: i64 = self.0.iter().map(|(&gap, &exponent)| gap as i64 * exponent).sum();
        let len = series.len().checked_sub(degree as usize)?;
        // Products come first, which keeps integers short.
        for is_product in [true, false] {
            for (&gap, &exponent) in &self.0 {
                for _ in 0..if is_product { -exponent } else { exponent } {
                    checkpoint();
                    let places = gap..series.len();
                    let step = |place: usize| series[place] = change(&series[place], &series[place - gap], is_product);
                    if is_product { places.rev().for_each(step) } else { places.for_each(step) }
                }
            }
        }
        let is_exact = series.drain(len..).all(|term| term == zero);
        is_exact.then_some(series)
    }
}

/// Modulo xⁿ − 1, the product of 1 − x^(n/p) over the primes of n vanishes at each root but the primitive ones.
fn has_root_of_order(image: &UPoly, order: usize, primes: &[u64]) -> bool {
    let field = image.field;
    let mut folded = vec![Residue::ZERO; order];
    for period in image.chunks(order) {
        folded.iter_mut().zip(period).for_each(|(sum, &term)| *sum = field.add(*sum, term));
    }
    for &prime in primes {
        let mut turned = folded.clone();
        turned.rotate_left(order / prime as usize);
        folded.iter_mut().zip(turned).for_each(|(sum, term)| *sum = field.sub(*sum, term));
    }
    folded.iter().all(|sum| sum.is_zero())
}

/// A bound on the degree of any cyclotomic factor. That divides the reversed polynomial, and each root ζ is a conjugate
/// of −ζ, ζ² or −ζ² (Beukers and Smyth).
fn cyclotomic_degree(image: &UPoly) -> u64 {
    let field = image.field;
    let common = image.gcd(&image.sibling(image.iter().rev().copied().collect()));
    let signed = |(power, &term): (usize, &Residue)| if power % 2 == 1 { field.neg(term) } else { term };
    let mirrored = common.sibling(common.iter().enumerate().map(signed).collect());
    let at_square = |poly: &UPoly| poly.sibling(poly.iter().flat_map(|&term| [term, Residue::ZERO]).collect());
    let images = [at_square(&common), at_square(&mirrored), mirrored];
    images.iter().map(|other| common.gcd(other).degree() as u64).max().unwrap_or(0)
}

/// The orders of the cyclotomic factors of an image, each with its multiplicity.
fn orders_in(mut image: UPoly) -> Vec<(u64, i64)> {
    let field = image.field;
    let (mut found, mut tried, mut degree) = (Vec::new(), 0, image.degree() as u64);
    // The small orders come first, and shorten the rest of the search.
    while tried < MAX_ORDER_PER_DEGREE * degree {
        let last = (4 * tried).max(FIRST_ORDERS).min(MAX_ORDER_PER_DEGREE * degree);
        let has_root = |&order: &usize| {
            checkpoint();
            let primes = prime_factors(order as u64);
            let totient = primes.iter().fold(order as u64, |totient, prime| totient / prime * (prime - 1));
            totient <= degree && has_root_of_order(&image, order, &primes)
        };
        let orders = (tried as usize + 1..last as usize + 1).into_par_iter().with_min_len(FIRST_ORDERS as usize / 2);
        for order in orders.flat_collect(|order| Some(order).filter(has_root)) {
            let (mut factor, mut multiplicity) = (Binomials::default(), 0);
            factor.include(order as u64, 1);
            let change = |&a: &Residue, &b: &Residue, is_less| if is_less { field.sub(a, b) } else { field.add(a, b) };
            while let Some(quotient) = factor.dividing(image.to_vec(), Residue::ZERO, change) {
                (image, multiplicity) = (image.sibling(quotient), multiplicity + 1);
            }
            found.push((order as u64, multiplicity));
        }
        tried = last;
        if tried < MAX_ORDER_PER_DEGREE * degree {
            degree = cyclotomic_degree(&image);
        }
    }
    found
}

/// The cyclotomic factors with their multiplicities, and what is left, of a non-zero polynomial in `var` alone.
pub fn split_cyclotomic(poly: &Poly, var: Var) -> Result<(Vec<(Poly, i64)>, Poly)> {
    if poly.total_degree() > MAX_DEGREE {
        return Err(Error::limit(format!("its degree is over the limit of {MAX_DEGREE} for factoring")));
    }
    let coefficients = poly.dense();
    // An image has every true factor, and for all but a few primes no other.
    let attempt = |prime: Prime| {
        let image = UPoly::of(PrimeField::of_lanes(prime, Simd::best()), &coefficients);
        let found = (image.len() == coefficients.len()).then(|| orders_in(image))?;
        if found.is_empty() {
            return Some((Vec::new(), poly.clone()));
        }
        let mut product = Binomials::default();
        found.iter().for_each(|&(order, multiplicity)| product.include(order, multiplicity));
        let change = |a: &Int, b: &Int, is_less| if is_less { a - b } else { a + b };
        let rest = Poly::univariate(var, product.dividing(coefficients.clone(), Int::ZERO, change)?);
        let is_negated = matches!(found[0], (1, multiplicity) if multiplicity % 2 == 1);
        let factors = found.into_iter().map(|(order, multiplicity)| (cyclotomic_polynomial(order, var), multiplicity));
        Some((factors.collect(), if is_negated { -rest } else { rest }))
    };
    Prime::descending(1).find_map(attempt).ok_or_else(|| Error::limit("no prime suits its cyclotomic factors"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_factor_is_found_with_its_multiplicity() {
        let x = Poly::variable(0);
        let prime = Int::from(Prime::descending(1).next().unwrap().get() as u64);
        // The first prime takes the last two for cyclotomic, and for a lower degree.
        let others = [
            &x.pow(3) + &x.clone().scaled(&7u64.into()),
            &x + &Poly::constant(&prime + &Int::ONE),
            &x.clone().scaled(&prime) + &Poly::one(),
        ];
        for orders in
            [&[][..], &[(1, 3), (2, 1), (12, 2)], &[(1, 2), (105, 2), (256, 1), (509, 1), (1018, 2)], &[(2310, 1)]]
        {
            for other in &others {
                let factors =
                    Vec::from_iter(orders.iter().map(|&(order, power)| (cyclotomic_polynomial(order, 0), power)));
                let whole =
                    factors.iter().fold(other.clone(), |all, (factor, power)| &all * &factor.pow(*power as u64));
                assert_eq!(split_cyclotomic(&whole, 0).unwrap(), (factors, other.clone()));
            }
        }
    }
}
