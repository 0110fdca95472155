//! The eliminant over the rationals.

use super::equations::Equations;
use super::interpolate;
use super::slices::{Section, is_solvable};
use crate::domain::Context;
use crate::gcd::{gcd, gcd_of};
use crate::jobs::resultant;
use crate::poly::{Point, Poly, System, Var};
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::{Error, Result, check};

/// A probable eliminant must agree with so many Gröbner bases, each on a line and modulo a prime of its own.
pub const SECTIONS: usize = 4;

/// Primitive, with a positive leading coefficient.
pub fn eliminant(equations: &Equations, names: &[String], context: &Context) -> Result<Poly> {
    let context = &context.over_rationals();
    let exact = if context.options.method == Method::Auto { exactly(equations, names, context)? } else { None };
    let eliminant = exact.map_or_else(|| probably(equations, context), Ok)?;
    let eliminant = if eliminant.is_zero() { eliminant } else { equations.restored(eliminant).primitive() };
    Ok(if !eliminant.is_zero() && eliminant.leading_coefficient().is_negative() { -eliminant } else { eliminant })
}

/// Up to a number. The variable may be the inverse of the denominators, which has no name.
pub fn resultant_of(pair: [&Poly; 2], var: Var, names: &[String], context: &Context) -> Result<Poly> {
    let names = Vec::from_iter(names.iter().cloned().chain(["~".into()])).into();
    let pair = System { names, expressions: pair.map(|poly| poly.clone().into()).into() };
    let value = resultant::plan(&pair, &[var], context)?.run(context)?.into_fraction(context)?;
    Ok(value.expand_parts(context.memory)?.0)
}

pub fn admit_probable(context: &Context) -> Result<()> {
    if context.options.prove {
        return Err(Error::limit("this eliminant can be found only as a probable result").hint("leave out --prove"));
    }
    context.monitor.mark_probable(format!(
        "the eliminant is probable, not proved: it agrees with {SECTIONS} Gröbner bases modulo fresh primes, a test \
         for which no bound on the chance of error is known"
    ));
    Ok(())
}

pub fn several_conditions() -> Error {
    Error::input("the equations have solutions only where two or more conditions hold")
        .hint("no one polynomial describes that; eliminate more variables, or leave out an equation")
}

/// The proved cases: no unknown is left, or one in two equations that are never both short of their degree.
fn exactly(equations: &Equations, names: &[String], context: &Context) -> Result<Option<Poly>> {
    let Equations { polys, unknowns, .. } = equations;
    if polys.iter().any(Poly::is_constant) {
        return Ok(Some(Poly::one()));
    }
    let multiple = match (&polys[..], &unknowns[..]) {
        ([], _) | ([_], [_, ..]) => return Ok(Some(Poly::zero())),
        (_, []) => gcd_of(polys)?,
        ([f, g], &[var]) if [f, g].iter().all(|poly| poly.degree_in(var) > 0) => {
            if !gcd(&f.leading_in(var), &g.leading_in(var))?.is_constant() {
                return Ok(None);
            }
            resultant_of([f, g], var, names, context)?
        }
        _ => return Ok(None),
    };
    if multiple.is_constant() {
        return Ok(None);
    }
    let derivatives = Vec::from_iter(multiple.variables().into_iter().map(|var| multiple.derivative(var)));
    let repeated = gcd_of(derivatives.iter().chain([&multiple]))?.primitive();
    let eliminant = multiple.div_exact(&repeated).ok_or_else(check::mismatch)?;

    context.stage("check", || check_same_zeros(&multiple, &eliminant, context))?;
    Ok(Some(eliminant))
}

/// On a line for each variable, the eliminant must be the square-free part of its multiple.
fn check_same_zeros(multiple: &Poly, eliminant: &Poly, context: &Context) -> Result<()> {
    let variables = multiple.variables();
    let point = Point::random(variables.iter().max().map_or(0, |&var| var as usize + 1), &mut context.random());
    let holds = |&var: &Var| point.image(multiple, var).square_free() == point.image(eliminant, var).monic();
    if variables.iter().all(holds) { Ok(()) } else { Err(check::mismatch()) }
}

fn probably(equations: &Equations, context: &Context) -> Result<Poly> {
    admit_probable(context)?;
    if agree_on_solutions(equations, &[], context)? {
        return Ok(Poly::zero());
    }
    let section = |trial| Section::new(equations, trial, context);
    let sections: Vec<Section> =
        context.stage("sections", || (0..SECTIONS).into_par_iter().map(section).collect::<Result<_>>())?;
    let eliminant = interpolate::eliminant(equations, sections[0].degree(), context)?;
    if !context.stage("check", || sections.iter().all(|section| section.agrees(&eliminant, context))) {
        return Err(check::mismatch());
    }
    if eliminant.is_one() {
        require_no_solutions(equations, context)?;
    }
    Ok(eliminant)
}

/// Whether there are solutions with these parameters free. Several fresh primes and points must agree on that.
fn agree_on_solutions(equations: &Equations, free: &[Var], context: &Context) -> Result<bool> {
    let ask = |trial| is_solvable(equations, free, trial, context);
    let answers: Vec<bool> =
        context.stage("solvability", || (0..SECTIONS).into_par_iter().map(ask).collect::<Result<_>>())?;
    if answers.iter().all(|&answer| answer == answers[0]) { Ok(answers[0]) } else { Err(check::mismatch()) }
}

/// Where there is no hypersurface, parameters are set free one by one, since a solution usually shows early.
fn require_no_solutions(equations: &Equations, context: &Context) -> Result<()> {
    for count in 2..=equations.parameters.len() {
        if agree_on_solutions(equations, &equations.parameters[..count], context)? {
            return Err(several_conditions());
        }
    }
    Ok(())
}
