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
    let is_cosine = |name: &String| name.starts_with("cos(") || name.starts_with("cosh(");
    for cosine in Vec::from_iter((0..names.len() as Var).filter(|&var| is_cosine(&names[var as usize]))) {
        let Atom { function, arguments } = read(&names[cosine as usize])?;
        let [angle] = &arguments.expressions[..] else { continue };
        let mut multiples = FxHashMap::from_iter([(1, cosine)]);
        for product in sums.iter_mut().flatten() {
            if !product.factors().iter().any(|factor| DEGREES.contains(&factor.0.degree_in(cosine))) {
                continue;
            }
            for (poly, exponent) in product.take_factors() {
                let Some((coefficients, scale)) = in_chebyshev_basis(&poly, cosine) else {
                    product.push(poly, exponent);
                    continue;
                };
                context.over_rationals().verify(names.len(), |point| {
                    let expected = point.field.mul(point.poly(&poly), point.field.of(&scale));
                    Ok(Some(value_of(&coefficients, cosine, point) == expected))
                })?;
                let mut terms = vec![coefficients[0].clone()];
                for (k, coefficient) in (0u64..).zip(&coefficients).skip(1).filter(|term| !term.1.is_zero()) {
                    let var = *multiples.entry(k).or_insert(names.len() as Var);
                    if var as usize == names.len() {
                        let multiple = angle.clone().times(Int::from(k).into());
                        names.push(atom::name(&function, &[multiple], &arguments.names)?);
                    }
                    terms.push(coefficient * &Poly::variable(var));
                }
                let factor = Fraction::from(Poly::sum_of(terms)).over(scale.into());
                *product = std::mem::take(product).times(factor.pow(exponent));
            }
        }
    }
    Ok(())
}

/// The coefficients of T₀, T₁ and so on in a multiple of the polynomial, and that multiple. `None` if they gain little.
fn in_chebyshev_basis(poly: &Poly, var: Var) -> Option<(Vec<Poly>, Int)> {
    DEGREES.contains(&poly.degree_in(var)).then_some(())?;
    let mut lower = poly.coefficients_in(var);
    let (mut sum, mut scale) = (vec![lower.pop()?], Int::ONE);
    // Horner's rule in 2x, which takes T₀ to 2·T₁, and any other to the sum of its neighbours.
    while let Some(coefficient) = lower.pop() {
        crate::sys::checkpoint();
        scale = &scale + &scale;
        let mut next = [vec![coefficient.scaled(&scale)], sum.clone()].concat();
        next[1] = &next[1] + &sum[0];
        next.iter_mut().zip(&sum[1..]).for_each(|(term, above)| *term = &*term + above);
        sum = next;
    }
    let bits = crate::integer::log2_sum(sum.iter().filter(|term| !term.is_zero()).map(Poly::log2_norm)) - scale.log2();
    (bits + LEAST_GAIN_BITS <= poly.log2_norm()).then_some((sum, scale))
}

/// By the recurrence of Chebyshev's polynomials.
fn value_of(coefficients: &[Poly], var: Var, point: &Point) -> u64 {
    let (field, x) = (point.field, point.get(var));
    let step = |&[low, high]: &[u64; 2]| Some([high, field.sub(field.mul(field.add(x, x), high), low)]);
    let basis = std::iter::successors(Some([field.one(), x]), step).map(|pair| pair[0]);
    field.dot_of(coefficients.iter().map(|coefficient| point.poly(coefficient)).zip(basis))
}
