//! High powers of a cosine as cosines of multiples of its angle. The normal form has cos 60x as a polynomial in cos x,
//! whose terms cancel to 22 digits. In Chebyshev's basis no coefficient is much larger than the values.

use crate::Result;
use crate::domain::Context;
use crate::domain::atom::{self, Atom, ReadAtom};
use crate::field::Field;
use crate::integer::Int;
use crate::poly::{Fraction, Point, Poly, Var};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// A lower degree loses few digits, and the change of basis takes quadratic time.
const DEGREES: RangeInclusive<u64> = 8..=4096;
/// A polynomial is rewritten if that spares so many bits of cancellation.
const LEAST_GAIN_BITS: f64 = 8.0;

/// Rewrites the products' factors, with further `names` for the new cosines.
pub fn rewrite(sums: &mut [Vec<Fraction>], names: &mut Vec<String>, read: ReadAtom, context: &Context) -> Result<()> {
    let is_cosine = |name: &str| name.starts_with("cos(") || name.starts_with("cosh(");
    let cosines = Vec::from_iter((0..names.len() as Var).filter(|&var| is_cosine(&names[var as usize])));
    let is_high = |poly: &Poly, cosine: Var| DEGREES.contains(&poly.degree_in(cosine));
    let mut multiples = Multiples { names, read, known: FxHashMap::default() };
    for product in sums.iter_mut().flatten() {
        if !product.factors().iter().any(|factor| cosines.iter().any(|&cosine| is_high(&factor.0, cosine))) {
            continue;
        }
        for (poly, exponent) in product.take_factors() {
            // Each change of basis lowers the norm, but only all of them together need do so by much.
            let (mut new, mut scale) = (poly.clone(), Int::ONE);
            for &cosine in cosines.iter().filter(|&&cosine| is_high(&poly, cosine)) {
                let (coefficients, factor) = in_chebyshev_basis(&new, cosine);
                context.over_rationals().verify(multiples.names.len(), |point| {
                    let expected = point.field.mul(point.poly(&new), point.field.of(&factor));
                    Ok(Some(value_of(&coefficients, cosine, point) == expected))
                })?;
                let present = (0..).zip(&coefficients).filter(|term| !term.1.is_zero());
                let terms = present.map(|(k, coefficient)| Ok(coefficient * &multiples.get(cosine, k)?));
                (new, scale) = (Poly::sum_of(terms.collect::<Result<_>>()?), &scale * &factor);
            }
            let gains = new.log2_norm() - scale.log2() + LEAST_GAIN_BITS <= poly.log2_norm();
            let factor = if gains { Fraction::from(new).over(scale.into()) } else { poly.into() };
            *product = std::mem::take(product).times(factor.pow(exponent));
        }
    }
    Ok(())
}

/// The cosines of multiples of angles, as variables.
struct Multiples<'a> {
    names: &'a mut Vec<String>,
    read: ReadAtom,
    known: FxHashMap<(Var, u64), Var>,
}

impl Multiples<'_> {
    fn get(&mut self, cosine: Var, multiple: u64) -> Result<Poly> {
        if multiple <= 1 {
            return Ok(Poly::variable(cosine).pow(multiple));
        }
        let var = *self.known.entry((cosine, multiple)).or_insert(self.names.len() as Var);
        if var as usize == self.names.len() {
            let Atom { function, arguments } = (self.read)(&self.names[cosine as usize])?;
            let angle = arguments.expressions[0].clone().times(Int::from(multiple).into());
            self.names.push(atom::name(&function, &[angle], &arguments.names)?);
        }
        Ok(Poly::variable(var))
    }
}

/// The coefficients of T₀, T₁ and so on in a multiple of the polynomial, and that multiple.
fn in_chebyshev_basis(poly: &Poly, var: Var) -> (Vec<Poly>, Int) {
    let mut lower = poly.coefficients_in(var);
    let (mut sum, mut scale) = (Vec::from_iter(lower.pop()), Int::ONE);
    // Horner's rule in 2x, which takes T₀ to 2·T₁, and any other to the sum of its neighbours.
    while let Some(coefficient) = lower.pop() {
        crate::sys::checkpoint();
        scale = &scale + &scale;
        let mut next = [vec![coefficient.scaled(&scale)], sum.clone()].concat();
        next[1] = &next[1] + &sum[0];
        next.iter_mut().zip(&sum[1..]).for_each(|(term, above)| *term = &*term + above);
        sum = next;
    }
    (sum, scale)
}

/// By the recurrence of Chebyshev's polynomials.
fn value_of(coefficients: &[Poly], var: Var, point: &Point) -> u64 {
    let (field, x) = (point.field, point.get(var));
    let step = |&[low, high]: &[u64; 2]| Some([high, field.sub(field.mul(field.add(x, x), high), low)]);
    let basis = std::iter::successors(Some([field.one(), x]), step).map(|pair| pair[0]);
    field.dot_of(coefficients.iter().map(|coefficient| point.poly(coefficient)).zip(basis))
}
