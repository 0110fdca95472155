//! Partial fractions.

use super::MAX_DEGREE;
use super::quotient_ring::QuotientRing;
use crate::algebra::{Fraction, Poly, System, Var, content_in};
use crate::jobs::det::{coprime_base, over_base};
use crate::jobs::factor;
use crate::plan::{Estimate, Task};
use crate::recover::check;
use crate::store::Context;
use crate::{Error, Result};

/// Plans the terms: those of the polynomial part by descending degree, then those of each factor by ascending power.
pub fn plan(system: &System, x: Var, context: &Context) -> Result<Task<Vec<Fraction>>> {
    let [expression] = &system.expressions[..] else {
        return Err(Error::input(format!(
            "apart takes one expression, but the input has {}",
            system.expressions.len()
        )));
    };
    let (expression, names) = (expression.clone().reduced()?, system.names.clone());
    if Some(expression.clone().partition(&[x]).0)
        .is_some_and(|inside| !inside.is_polynomial() && inside.max_degree() > MAX_DEGREE as f64)
    {
        return Err(Error::limit(format!("a degree is over this command's limit of {MAX_DEGREE}")));
    }
    let estimate = Estimate::new(context.options.method, 0.0, 0.0)
        .detail("inverses", "one Bezout identity for each pair of factors, planned as it is reached");
    let task = Task::new(estimate, move |context| {
        let terms = decompose(expression.clone(), x, &names, context)?;
        check::verify(names.len(), context, |point| {
            let sum = terms.iter().try_fold(0, |sum, term| Some(point.modulus.add(sum, point.fraction(term)?)));
            Ok(sum.zip(point.fraction(&expression)).map(|(a, b)| a == b))
        })?;
        Ok(terms)
    });
    Ok(task.titled("partial fractions".into()))
}

/// Square-free, pairwise coprime factors that all have x and no content in it, with their multiplicities. Those
/// without parameters are irreducible.
fn split_denominator(denominator: &Fraction, x: Var, context: &Context) -> Result<Vec<(Poly, i64)>> {
    let mut pieces = Vec::new();
    for (typed, _) in denominator.factors() {
        let primitive = typed.div_exact(&content_in(typed, x)?).expect("the content divides");
        pieces.extend(factor::square_free(&primitive, x)?.into_iter().map(|piece| piece.0));
    }
    let mut base = Vec::new();
    for piece in coprime_base(pieces)? {
        if piece.variables().len() == 1 {
            base.extend(factor::irreducible(&piece, x, context)?)
        } else {
            base.push(piece)
        }
    }
    base.sort_by(factor::display_order);
    let mut powers: Vec<(Poly, i64)> = base.iter().map(|factor| (factor.clone(), 0)).collect();
    for (typed, exponent) in denominator.factors() {
        for (factor, multiplicity) in over_base(typed.clone(), &base) {
            powers.iter_mut().filter(|power| power.0 == factor).for_each(|power| power.1 += multiplicity * exponent);
        }
    }
    Ok(denominator.monomial().iter().map(|&(var, exponent)| (Poly::variable(var), exponent)).chain(powers).collect())
}

fn decompose(expression: Fraction, x: Var, names: &[String], context: &Context) -> Result<Vec<Fraction>> {
    let powers =
        context.stage("factoring", || split_denominator(&expression.denominator().partition(&[x]).0, x, context))?;
    let product = |powers: &[(Poly, i64)]| {
        powers.iter().fold(Fraction::ONE, |product, (factor, exponent)| {
            product.times(Fraction::from(factor.clone()).pow(*exponent))
        })
    };
    let (mut numerator, mut terms) = (expression.times(product(&powers)).reduced()?, Vec::new());
    for (index, (factor, exponent)) in powers.iter().enumerate() {
        let (ring, rest) = (QuotientRing { modulus: factor, x, names, context }, product(&powers[index + 1..]));
        let inverse = ring.image(rest.clone().pow(-1))?.map_err(|_| check::mismatch())?;
        let (first, rest) = (terms.len(), Fraction::from(rest.expand(context.memory)?));
        // N/(Dᵏ·Q) = r/Dᵏ + ((N − r·Q)/D)/(Dᵏ⁻¹·Q), where r ≡ N/Q modulo D.
        for power in (1..=*exponent).rev() {
            let residue = ring.reduce(ring.reduce(numerator.clone())?.times(inverse.clone()))?;
            numerator = Fraction::sum(vec![numerator, -residue.clone().times(rest.clone())], context.memory)?
                .over(factor.clone().into())
                .reduced()?;
            terms.insert(first, tidied(residue, context)?.over(Fraction::from(factor.clone()).pow(power)));
        }
    }
    let (inside, outside) = numerator.partition(&[x]);
    let term = |(degree, coefficient): (u64, Poly)| {
        Ok(tidied(Fraction::from(coefficient).times(outside.clone()).reduced()?, context)?
            .times(Fraction::variable(x).pow(degree as i64)))
    };
    let polynomial = inside.expand(context.memory)?.split(x).into_iter().rev().map(term).collect::<Result<Vec<_>>>()?;
    Ok(polynomial.into_iter().chain(terms).filter(|term| !term.is_zero()).collect())
}

/// With its numerator multiplied out.
fn tidied(fraction: Fraction, context: &Context) -> Result<Fraction> {
    Ok(Fraction::from(fraction.numerator().expand(context.memory)?).over(fraction.denominator()))
}
