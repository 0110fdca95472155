//! Cyclotomic factors, found by looking for roots of unity modulo primes and proved by division.

use crate::field::{Element, Field, PrimeField, ScalarField, word_primes};
use crate::integer::Int;
use crate::kernel::{Simd, is_prime};
use crate::poly::{Poly, Var};
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use crate::{Error, Result};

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

/// Whether a primitive root of unity of this order is a zero modulo one prime that has it.
fn vanishes(coefficients: &[Int], order: u64, primes: &[u64]) -> bool {
    let m = ScalarField::new(
        ((1 << 36) / order..)
            .map(|multiple| multiple * order + 1)
            .find(|&candidate| is_prime(candidate))
            .expect("Dirichlet"),
    );
    let mut roots = (2..).map(|base| m.pow(m.residue(base), (m.prime() - 1) / order));
    let root = roots
        .find(|&root| primes.iter().all(|prime| m.pow(root, order / prime) != m.one()))
        .expect("the units are cyclic");
    UPoly::of(m, coefficients).value(root) == 0
}

/// The cyclotomic factors with their multiplicities, and what is left, of a non-zero polynomial in `var` alone.
pub fn split_cyclotomic(poly: &Poly, var: Var) -> Result<(Vec<(Poly, i64)>, Poly)> {
    if poly.total_degree() > MAX_DEGREE {
        return Err(Error::limit(format!("its degree is over the limit of {MAX_DEGREE} for factoring")));
    }
    // Each divides the reversed polynomial too, which rules them out for most.
    let mut fields = word_primes().map(|prime| PrimeField::new(prime, Simd::best()));
    let field = fields.find(|field| !field.of(poly.leading_coefficient()).is_zero()).expect("there are many primes");
    let image = UPoly::of(field, &poly.dense());
    let most = image.gcd(&image.sibling(image.iter().rev().copied().collect())).degree() as u64;
    let mut factors = Vec::new();
    let mut rest = poly.clone();
    let mut tried = 0;
    // Up to this limit, n/φ(n) stays below 6. The small orders come first, and shorten the rest of the search.
    while tried < 6 * rest.total_degree().min(most) {
        let degree = rest.total_degree().min(most);
        let coefficients = rest.dense();
        let last = (4 * tried + 64).min(6 * degree);
        let totient =
            |order: u64, primes: &[u64]| primes.iter().fold(order, |totient, prime| totient / prime * (prime - 1));
        let has_root = |&order: &u64| {
            let primes = prime_factors(order);
            totient(order, &primes) <= degree && vanishes(&coefficients, order, &primes)
        };
        let orders = (tried as usize + 1..last as usize + 1).into_par_iter();
        for order in orders.flat_collect(|order| Some(order as u64).filter(has_root)) {
            let factor = cyclotomic_polynomial(order, var);
            let mut multiplicity = 0;
            while let Some(quotient) = rest.div_exact(&factor) {
                (rest, multiplicity) = (quotient, multiplicity + 1);
            }
            factors.extend((multiplicity > 0).then_some((factor, multiplicity)));
        }
        tried = last;
    }
    Ok((factors, rest))
}
