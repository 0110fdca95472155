//! Discriminants: (−1)^(n(n−1)/2)·res(f, f′)/lc(f).

use crate::algebra::modular::dense;
use crate::algebra::{Int, Poly, Rational, System, Var, checked_power};
use crate::engine::{Context, Magnitude, Quotient, Task};
use crate::resultant::pair::{self, InVariable};
use crate::resultant::{Pair, image, log2_length};
use crate::{Error, Result};

/// Plans the discriminant, with its check. That of a constant is zero.
pub fn plan(system: &System, var: Var, context: &Context) -> Result<Task<Quotient>> {
    let [expression] = &system.expressions[..] else {
        return Err(Error::input(format!(
            "a discriminant takes one polynomial, but the input has {}",
            system.expressions.len()
        )));
    };
    let task = context.stage("bounds", || {
        unchecked(InVariable::new(expression, var, &system.names, context)?, &system.names, context)
    })?;
    let (expression, variables) = (expression.clone(), system.names.len());
    Ok(task.then(move |result, context| {
        result.checked(variables, context, |point| {
            Some(dense::discriminant(&point.modulus, image(point, &expression, var)?))
        })
    }))
}

/// By the two partial derivatives of the homogenised form, f′ and n·f − x·f′, whose resultant is ±nⁿ⁻² times the
/// discriminant. No division by the leading coefficient is left, and the degree bounds are the discriminant's own.
fn unchecked(
    InVariable { factor, coefficients }: InVariable,
    names: &[String],
    context: &Context,
) -> Result<Task<Quotient>> {
    let n = coefficients.len().saturating_sub(1);
    if n < 2 || coefficients[..2].iter().all(Poly::is_zero) {
        return Ok(Task::ready(Poly::from(i64::from(n == 1)).into()));
    }
    let times = |k: usize, weight: usize| coefficients[k].clone().scaled(&(weight as u64).into());
    let derivative: Vec<Poly> = (1..=n).map(|k| times(k, k)).collect();
    let sylvester_bits = (n - 1) as f64 * log2_length(&coefficients) + n as f64 * log2_length(&derivative);
    let pair = Pair::new(derivative, (0..n).map(|k| times(k, n - k)).collect());
    let sign = Int::from(if n / 2 % 2 == 1 { -1i64 } else { 1 });
    let scale = Rational::new(&sign, &Int::from(n as u64).pow(n as u64 - 2));
    let magnitude = Magnitude::scaled(sylvester_bits.min(pair.bits() + scale.log2()), scale);
    pair::plan(pair, magnitude, checked_power(factor, 2 * n - 2)?, names, context)
}
