//! Two polynomials that read the same from both ends are polynomials in x + 1/x of half the degree, whose resultant is
//! the square root of theirs. That halves the primes, and quarters the work for each.

use super::euclid::Pair;
use crate::integer::Int;
use crate::poly::Poly;
use crate::sys::checkpoint;
use crate::sys::parallel::*;

/// The change of variable is cubic in the degree, and lengthens the coefficients.
const DEGREES: std::ops::RangeInclusive<usize> = 64..=1 << 14;
/// It would also spoil the shortcuts for unequal degrees and for long runs of zeros.
const MAX_DEGREE_RATIO: usize = 16;
const PLACES_PER_TERM: usize = 2;

/// The pair in x + 1/x, if both are such polynomials over the integers, and it pays.
pub fn halved(pair: &Pair) -> Option<Pair> {
    let [m, n] = pair.degrees();
    let suits =
        |degree: usize| degree.is_multiple_of(2) && DEGREES.contains(&degree) && MAX_DEGREE_RATIO * degree >= m.max(n);
    (suits(m) && suits(n) && pair.distinct.iter().all(Poly::is_constant)).then_some(())?;
    let [f, g] = pair.coefficients();
    let is_dense_palindrome = |list: &[&Poly]| {
        let terms = list.iter().filter(|coefficient| !coefficient.is_zero()).count();
        !list[0].is_zero() && list.iter().eq(list.iter().rev()) && PLACES_PER_TERM * terms > list.len() + 1
    };
    (is_dense_palindrome(&f) && is_dense_palindrome(&g)).then_some(())?;
    let (f, g) = join(|| in_trace(&f), || in_trace(&g));
    Some(Pair::new(f, g))
}

/// By Clenshaw's recurrence, since the sums xᵏ + x⁻ᵏ are Chebyshev's polynomials in y = x + 1/x.
fn in_trace(coefficients: &[&Poly]) -> Vec<Poly> {
    let half = coefficients.len() / 2;
    let mut newer: Vec<Int> = Vec::new();
    let mut older: Vec<Int> = Vec::new();
    for (k, coefficient) in coefficients[..=half].iter().enumerate() {
        checkpoint();
        if k == half {
            older.iter_mut().for_each(|term| *term = &*term + &*term);
        }
        older.resize(k + 1, Int::ZERO);
        let shifted = [coefficient.leading_coefficient()].into_iter().chain(&newer);
        older.iter_mut().zip(shifted).for_each(|(term, other)| *term = other - &*term);
        std::mem::swap(&mut newer, &mut older);
    }
    newer.into_iter().map(Poly::constant).collect()
}
