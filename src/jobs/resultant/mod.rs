//! Resultants of two polynomials, and eliminants of k + 1 polynomials in k variables.

mod chain;
mod dixon;
mod euclid;
mod forms;
mod hensel;
mod macaulay;
mod matrices;
mod multi;
pub mod pair;
mod palindromes;
mod rank;
mod remainder;
mod solutions;
mod two;
mod zeros;

pub use euclid::{Euclid, Pair, log2_length};
pub use two::{factors_in, image, of_two, raised};

use crate::domain::{Context, Quotient};
use crate::plan::Task;
use crate::poly::{Fraction, System, Var};
use crate::runtime::Method;
use crate::{Error, Result};

/// There must be one polynomial more than variables.
pub fn require_count(system: &System, variables: usize) -> Result<()> {
    let given = system.expressions.len();
    let wanted = variables + 1;
    if given != wanted {
        let what = if wanted == 2 { "one variable".into() } else { format!("{} variables", wanted - 1) };
        return Err(Error::input(format!("eliminating {what} takes {wanted} polynomials, but the input has {given}"))
            .hint("write one a line, or separate them with commas, and list the variables with --var"));
    }
    Ok(())
}

/// Plans the elimination of `variables`, with its checks.
pub fn plan(system: &System, variables: &[Var], context: &Context) -> Result<Task<Quotient>> {
    require_count(system, variables.len())?;
    if let Some(var) =
        variables.iter().enumerate().find_map(|(index, var)| variables[..index].contains(var).then_some(var))
    {
        return Err(Error::input(format!("the variable {} is named twice", system.names[*var as usize])));
    }
    let system = &without_denominators(system, variables, context)?;
    match (&system.expressions[..], variables) {
        ([f, g], &[var]) if !matches!(context.options.method, Method::Macaulay | Method::Dixon | Method::Chain) => {
            of_two([f, g], var, None, &system.names, context)
        }
        _ => multi::plan(system, variables, context),
    }
}

/// Each expression times the factors of its denominator that have any of the `variables`.
fn without_denominators(system: &System, variables: &[Var], context: &Context) -> Result<System> {
    let clear = |(number, expression): (usize, &Fraction)| {
        if expression.is_polynomial() {
            return Ok(expression.clone());
        }
        let (inside, outside) = expression.clone().reduced()?.partition(variables);
        if !inside.is_polynomial() {
            let denominator = inside.denominator().expand(context.memory)?.describe(&system.names);
            context.monitor.note(format!("expression {number} was multiplied by its denominator {denominator}"));
        }
        let cleared = inside.numerator().times(outside);
        if let Some(domain) = &context.domain { domain.lowest_terms(cleared) } else { Ok(cleared) }
    };
    Ok(System {
        names: system.names.clone(),
        expressions: (1..).zip(&system.expressions).map(clear).collect::<Result<_>>()?,
    })
}
