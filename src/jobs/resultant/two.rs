//! The resultant of two expressions, with its check.

use super::pair::{self, InVariable};
use crate::Result;
use crate::domain::{Context, Quotient};
use crate::field::{Field, ScalarField};
use crate::integer::Rational;
use crate::jobs::det;
use crate::plan::Task;
use crate::poly::{Fraction, Point, Poly, Var, checked_power};
use crate::upoly::UPoly;

/// The checked resultant, with the actual degrees or with higher, `formal` ones.
pub fn of_two(
    both: [&Fraction; 2],
    var: Var,
    formal: Option<[usize; 2]>,
    names: &[String],
    context: &Context,
) -> Result<Task<Quotient>> {
    let parts = both.map(|operand| factors_in(operand, var).filter(|_| context.keeps_factors && formal.is_none()));
    if let [Some(f), Some(g)] = &parts
        && f.len() * g.len() > 1
    {
        let pairs = f.iter().flat_map(|f| g.iter().map(move |g| (f, g)));
        let tasks = pairs
            .map(|((f, m), (g, n))| Ok(raised(of_two([f, g], var, None, names, context)?, m * n)))
            .collect::<Result<_>>()?;
        return Ok(det::product_of(tasks).then(Quotient::from_fraction));
    }
    let mut f = InVariable::new(both[0], var, names, context)?;
    let mut g = InVariable::new(both[1], var, names, context)?;
    let actual = [f.coefficients.len(), g.coefficients.len()].map(|len| len.saturating_sub(1));
    let [m, n] = formal.unwrap_or(actual);
    for (poly, degree) in [(&mut f, m), (&mut g, n)].into_iter().filter(|(poly, _)| !poly.coefficients.is_empty()) {
        poly.coefficients.resize(degree + 1, Poly::zero());
    }
    let factor = checked_power(f.factor, n)?.times(checked_power(g.factor, m)?);
    let task =
        context.stage("bounds", || pair::of_coefficients(f.coefficients, g.coefficients, factor, names, context))?;
    let both = both.map(Fraction::clone);
    let variables = names.len();
    Ok(task.then(move |result, context| {
        result.checked(variables, context, |point| {
            let (f, g) = (image(point, &both[0], var)?, image(point, &both[1], var)?);
            if f.is_empty() || g.is_empty() {
                return Some(0);
            }
            // Each formal degree above the actual one brings the other's leading coefficient.
            let field = &point.field;
            let gaps = [m + 1 - f.len(), n + 1 - g.len()];

            let from_f =
                field.pow(if n % 2 == 1 { field.neg(g.coefficient(n)) } else { g.coefficient(n) }, gaps[0] as u64);
            let from_g = field.pow(f.coefficient(m), gaps[1] as u64);
            Some(field.mul(field.mul(from_f, from_g), f.resultant(&g)))
        })
    }))
}

/// The polynomial in `var` that an expression becomes at a point; `None` at a pole.
pub fn image(point: &Point, expression: &Fraction, var: Var) -> Option<UPoly<ScalarField>> {
    let (inside, outside) = expression.clone().partition(&[var]);
    let [mut above, mut below] =
        [point.fraction(&outside)?, point.field.one()].map(|value| UPoly::new(point.field, vec![value]));
    for (base, exponent) in inside.powers() {
        let part = if exponent < 0 { &mut below } else { &mut above };
        *part = &*part * &point.image(&base, var).pow(exponent.unsigned_abs());
    }
    (!below.is_zero()).then(|| &above / &below)
}

/// The powers whose product is a polynomial in `var`, as it was written. What is free of `var` is one of them, unless
/// it is one. `None` if `var` is in a denominator or nowhere.
pub fn factors_in(expression: &Fraction, var: Var) -> Option<Vec<(Fraction, i64)>> {
    let (inside, outside) = expression.clone().partition(&[var]);
    let variable = inside.monomial().iter().map(|&(_, exponent)| (Fraction::variable(var), exponent));
    let powers = variable.chain(inside.factors().iter().map(|(factor, exponent)| (factor.clone().into(), *exponent)));
    let rest = (outside.as_constant() != Some(&Rational::ONE)).then_some((outside, 1));
    (inside.is_polynomial() && inside.as_constant().is_none()).then(|| powers.chain(rest).collect())
}

pub fn raised(task: Task<Quotient>, exponent: i64) -> Task<Quotient> {
    task.then(move |base, context| {
        Quotient::from_fraction(checked_power(base.into_fraction(context)?, exponent as usize)?, context)
    })
}
