//! The eliminant of k + 1 polynomials in k variables: the choice of method, and what to say of the result.

use super::pair::split_off;
use super::{chain, dixon, macaulay};
use crate::algebra::{Fraction, Names, Poly, System, Var, checked_power};
use crate::engine::{Context, Method, Quotient, Task};
use crate::{Error, Result};

/// `auto` takes the resultant itself over Dixon's multiple of it, unless that is both slow and far slower.
const PATIENCE_SECONDS: f64 = 10.0;
const PATIENCE_RATIO: f64 = 20.0;

/// Polynomials with the total degrees at which they are homogenised. Polynomial i goes with variable i, and the
/// last with the homogenising one: the resultant of those pure powers is one.
#[derive(Clone)]
pub struct Forms {
    pub polys: Vec<Poly>,
    pub degrees: Vec<u64>,
    pub variables: Vec<Var>,
    pub names: Names,
}

impl Forms {
    pub fn degree_of(&self, poly: &Poly) -> u64 {
        poly.max_weight(|var| self.variables.contains(&var).into()).unwrap_or(0) as u64
    }

    /// The resultant's degree in the coefficients of one polynomial.
    pub fn cofactor_degree(&self, index: usize) -> usize {
        let others = self.degrees.iter().enumerate().filter(|&(other, _)| other != index);
        others.fold(1usize, |product, (_, &degree)| product.saturating_mul(degree as usize))
    }
}

pub struct Eliminant {
    pub value: Fraction,
    /// Whether it is the resultant itself; otherwise it only vanishes wherever there is a common solution.
    pub exact: bool,
}

pub fn plan(system: &System, variables: &[Var], context: &Context) -> Result<Task<Quotient>> {
    let split = system.expressions.iter().map(|expression| split_off(expression, variables, &system.names, context));
    let (polys, factors): (Vec<Poly>, Vec<Fraction>) = split.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let mut forms = Forms { polys, degrees: Vec::new(), variables: variables.to_vec(), names: system.names.clone() };
    forms.degrees = forms.polys.iter().map(|poly| forms.degree_of(poly)).collect();
    let task = choose(forms.clone(), context)?;
    Ok(task.then(move |Eliminant { mut value, exact }, context| {
        context.monitor.note(match (exact, value.is_zero()) {
            (true, false) => "this is the resultant itself, with no extraneous factor",
            (true, true) => {
                "the resultant itself is zero: the polynomials always have a common solution, perhaps only at infinity"
            }
            (false, _) => {
                "this eliminant vanishes wherever there is a common solution, but it may carry extraneous factors"
            }
        });
        for (index, factor) in factors.into_iter().enumerate() {
            // A factor that was taken out makes its polynomial vanish, so it belongs to any eliminant.
            let factor = if exact {
                checked_power(factor, forms.cofactor_degree(index))?
            } else {
                factor.without_constant().numerator()
            };
            value = value.times(factor);
        }
        Quotient::from_fraction(if exact { value } else { value.without_constant() }, context)
    }))
}

pub fn choose(forms: Forms, context: &Context) -> Result<Task<Eliminant>> {
    let (method, inner) = (context.options.method, context.with_method(Method::Auto));
    if forms.polys.iter().any(Poly::is_zero) {
        return Ok(Task::ready(Eliminant { value: Fraction::ZERO, exact: true }));
    }
    if let Some(index) = forms.degrees.iter().position(|&degree| degree == 0) {
        let value = checked_power(
            forms.polys[index].clone().into(),
            forms.cofactor_degree(index).max(usize::from(forms.polys.len() > 2)),
        )?;
        return Ok(Task::ready(Eliminant {
            value,
            exact: forms.degrees.iter().filter(|&&degree| degree == 0).count() == 1,
        }));
    }
    match method {
        Method::Macaulay => macaulay::plan(&forms, &inner),
        Method::Dixon => dixon::plan(&forms, &inner)?.ok_or_else(|| {
            Error::input("Dixon's matrix gives no condition for this system: it may always have a solution")
                .hint("use --method macaulay")
        }),
        Method::Chain => chain::plan(&forms, &inner)?.ok_or_else(|| {
            Error::input("the system is not triangular: every variable occurs in three polynomials or more")
                .hint("use auto, macaulay or dixon")
        }),
        Method::Auto => chain::plan(&forms, &inner)?.map_or_else(|| by_matrix(&forms, &inner), Ok),
        _ => Err(Error::input(format!("the method {} does not apply to several variables", method.name()))
            .hint("use auto, chain, macaulay or dixon")),
    }
}

fn by_matrix(forms: &Forms, context: &Context) -> Result<Task<Eliminant>> {
    let exact = match macaulay::plan_if_nonzero(forms, context) {
        Ok(Some(task)) if task.seconds() < PATIENCE_SECONDS && task.fits(context) => return Ok(task),
        other => other,
    };
    match (exact, dixon::plan(forms, context)) {
        (Ok(Some(exact)), Ok(Some(multiple)))
            if !exact.fits(context) || exact.seconds() > PATIENCE_RATIO * multiple.seconds() =>
        {
            Ok(multiple)
        }
        (Ok(Some(exact)), _) => Ok(exact),
        (_, Ok(Some(multiple))) => Ok(multiple),
        (Ok(None), _) => macaulay::plan(forms, context),
        (Err(error), _) => Err(error),
    }
}
