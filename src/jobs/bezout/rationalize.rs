//! Clears an algebraic number or function out of a denominator.

use super::MAX_DEGREE;
use super::quotient_ring::QuotientRing;
use crate::domain::{Context, Quotient};
use crate::field::ScalarField;
use crate::jobs::resultant::pair::split_off;
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Point, Poly, System, Var};
use crate::runtime::Method;
use crate::upoly::{ResidueRing, UPoly};
use crate::{Error, Result};

/// `system` holds the expression and then the minimal polynomial.
pub fn plan(system: &System, x: Var, context: &Context) -> Result<Task<Quotient>> {
    let [expression, minimal] = &system.expressions[..] else {
        return Err(Error::input("rationalize takes one expression and one minimal polynomial"));
    };
    let names = system.names.clone();
    let (modulus, _) = split_off(minimal, &[x], &system.names, context)?;
    if modulus.degree_in(x) == 0 {
        return Err(Error::input(format!(
            "the minimal polynomial must have a positive degree in {}",
            names[x as usize]
        )));
    }
    let expression = expression.clone().reduced()?;
    if expression.factors().iter().map(|factor| &factor.0).chain([&modulus]).any(|poly| poly.degree_in(x) > MAX_DEGREE)
    {
        return Err(Error::limit(format!("a degree is over this command's limit of {MAX_DEGREE}")));
    }
    let estimate = Estimate::unknown(Method::Auto)
        .detail("inverses", "one Bezout identity for each factor below, planned as it is reached");
    let task = Task::new(estimate, move |context| {
        let ring = QuotientRing { modulus: &modulus, x, names: &names, context };
        let result = ring.image(expression.clone())?.map_err(|common| {
            Error::input(format!(
                "the denominator is a zero divisor: it shares the factor {} with the minimal polynomial",
                common.describe(&names)
            ))
        })?;
        context.verify(names.len(), |point| {
            let ring = Some(point.image(&modulus, x)).filter(|image| !image.is_zero()).map(ResidueRing::new);
            let [left, right] = [result.clone().times(expression.denominator()), expression.numerator()]
                .map(|side| reduced_image(point, side, x, ring.as_ref()?));
            Ok(left.zip(right).map(|(left, right)| left == right))
        })?;
        Quotient::from_fraction(result, context)
    });
    Ok(task.titled("rationalisation".into()))
}

fn reduced_image(
    point: &Point,
    polynomial: Fraction,
    x: Var,
    ring: &ResidueRing<ScalarField>,
) -> Option<UPoly<ScalarField>> {
    let (inside, outside) = polynomial.partition(&[x]);
    let constant = UPoly::new(point.field, vec![point.fraction(&outside)?]);
    let power = |(base, exponent): (Poly, i64)| ring.pow(&point.image(&base, x), exponent as u64);
    Some(inside.powers().map(power).fold(constant, |product, power| ring.mul(&product, &power)))
}
