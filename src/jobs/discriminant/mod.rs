//! Discriminants: (−1)^(n(n−1)/2)·res(f, f′)/lc(f).

pub mod generic;

use super::det;
use super::resultant::pair::InVariable;
use super::resultant::{Pair, factors_in, image, log2_length, of_two, pair, raised};
use crate::domain::{Context, Quotient};
use crate::field::Field;
use crate::integer::{Int, Rational};
use crate::plan::Task;
use crate::poly::{Fraction, Point, Poly, System, Var, checked_power};
use crate::reconstruct::Magnitude;
use crate::runtime::Method;
use crate::{Error, Result};
use generic::Generic;
use rustc_hash::FxHashSet;

/// aN·x^N + … + a1·x + a0.
pub fn generic_polynomial(n: usize) -> Result<System> {
    if n == 0 {
        return Err(Error::input("the degree must be at least 1"));
    }
    generic::check_degree(n)?;
    let names = (0..=n).map(|k| format!("a{k}")).chain(["x".into()]).collect();
    let var = n as Var + 1;
    Ok(System {
        names,
        expressions: vec![Poly::from_coefficients(var, Vec::from_iter((0..var).map(Poly::variable))).into()],
    })
}

fn in_variable(system: &System, var: Var, context: &Context) -> Result<InVariable> {
    match &system.expressions[..] {
        [expression] => InVariable::new(expression, var, &system.names, context),
        all => Err(Error::input(format!("a discriminant takes one polynomial, but the input has {}", all.len()))),
    }
}

/// Cayley's recurrence, if the method allows it and the coefficients are distinct variables, perhaps after a leading
/// one.
pub fn as_generic(system: &System, var: Var, checks: usize, context: &Context) -> Result<Option<Generic>> {
    if written_factors(system, var, context).is_some() {
        return Ok(None);
    }
    let InVariable { factor, coefficients } = in_variable(system, var, context)?;
    let variable = |(place, coefficient): (usize, &Poly)| match coefficient.variables()[..] {
        [var] if *coefficient == Poly::variable(var) => Some(Some(var)),
        _ => (place == 0 && coefficient.is_one()).then_some(None),
    };
    let variables: Option<Vec<Option<Var>>> = coefficients.iter().rev().enumerate().map(variable).collect();
    let are_distinct = |variables: &Vec<Option<Var>>| FxHashSet::from_iter(variables).len() == variables.len();
    let variables =
        variables.filter(|variables| are_distinct(variables) && factor.as_constant() == Some(&Rational::ONE));
    match (variables, context.options.method) {
        (Some(variables), Method::Auto | Method::Cayley) if variables.len() > 2 => {
            Generic::new(&variables, checks).map(Some)
        }
        (None, Method::Cayley) => Err(Error::input("the method cayley needs coefficients that are distinct variables")),
        _ => Ok(None),
    }
}

/// The value that the discriminant must take at a point, where the degree may fall.
pub fn value_at(system: &System, var: Var, point: &Point) -> Option<u64> {
    let expression = &system.expressions[0];
    let (image, field) = (image(point, expression, var)?, point.field);
    let degree: i64 = expression.powers().map(|(base, exponent)| base.degree_in(var) as i64 * exponent).sum();
    Some(match degree + 1 - image.len() as i64 {
        0 => image.discriminant(),
        1 if degree == 1 => field.one(),
        1 => field.mul(field.mul(image.lead(), image.lead()), image.discriminant()),
        _ => 0,
    })
}

/// Plans the discriminant, with this many checks. That of a constant is zero.
pub fn plan(system: &System, var: Var, checks: usize, context: &Context) -> Result<Task<Quotient>> {
    let task = match by_factors(system, var, context)? {
        Some(task) => task,
        None => context.stage("bounds", || match as_generic(system, var, checks, context)? {
            Some(generic) => Ok(Task::of_step(generic.step_with_terms(context), move |context| {
                let numerator = context.stage("recurrence", || generic.gathered(context))?;
                Ok(Quotient { numerator, denominator: Poly::one() })
            })),
            None => unchecked(in_variable(system, var, context)?, &system.names, context),
        })?,
    };
    let system = system.clone();
    Ok(task.then(move |result, context| {
        (0..checks.max(1)).try_fold(result, |result, _| {
            result.checked(system.names.len(), context, |point| value_at(&system, var, point))
        })
    }))
}

/// The factors that have `var`, if there are several and the result is wanted in factors.
fn written_factors(system: &System, var: Var, context: &Context) -> Option<Vec<(Fraction, i64)>> {
    let [expression] = &system.expressions[..] else { return None };
    factors_in(&expression.clone().partition(&[var]).0, var)
        .filter(|factors| context.keeps_factors && factors.len() > 1)
}

/// That of a product is the factors' own, times the square of the resultant of each pair.
fn by_factors(system: &System, var: Var, context: &Context) -> Result<Option<Task<Quotient>>> {
    let Some(factors) = written_factors(system, var, context) else { return Ok(None) };
    if factors.iter().any(|factor| factor.1 > 1) {
        return Ok(Some(Task::ready(Poly::zero().into())));
    }
    let (mut tasks, mut degree) = (Vec::new(), 0);
    for (place, (factor, _)) in factors.iter().enumerate() {
        let in_variable = InVariable::new(factor, var, &system.names, context)?;
        degree += in_variable.coefficients.len() - 1;
        tasks.push(unchecked(in_variable, &system.names, context)?);
        for (other, _) in &factors[..place] {
            tasks.push(raised(of_two([factor, other], var, None, &system.names, context)?, 2));
        }
    }
    let scale = checked_power(system.expressions[0].clone().partition(&[var]).1, 2 * degree - 2)?;
    Ok(Some(det::product_of(tasks).then(|product, context| Quotient::from_fraction(product.times(scale), context))))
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
    let sign = Int::ONE.negated_if(n / 2 % 2 == 1);
    let scale = Rational::new(&sign, &Int::from(n as u64).pow(n as u64 - 2));
    let magnitude = Magnitude::scaled(sylvester_bits.min(pair.bits() + scale.log2()), scale);
    pair::plan(pair, magnitude, checked_power(factor, 2 * n - 2)?, names, context)
}
