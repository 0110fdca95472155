//! The eliminant itself: the square-free polynomial of the hypersurface of parameters at which equations are solvable.

mod equations;
mod interpolate;
mod slices;

use super::resultant;
use crate::domain::{Context, Quotient};
use crate::gcd::{gcd, gcd_of};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Point, Poly, System, Var};
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::{Error, Result, check};
use equations::Equations;
use slices::{Section, is_solvable};

/// A probable eliminant must agree with so many Gröbner bases, each on a line and modulo a prime of its own.
const SECTIONS: usize = 4;

pub fn plan(system: &System, unknowns: &[Var], context: &Context) -> Result<Task<Quotient>> {
    let method = context.options.method;
    if !matches!(method, Method::Auto | Method::Groebner) {
        return Err(Error::input(format!("the method {} does not apply to eliminate", method.name()))
            .hint("use auto or groebner"));
    }
    let equations = Equations::new(system, unknowns, context)?;
    let names = system.names.clone();
    let sizes = format!("{} in {} unknowns, after substitutions", equations.polys.len(), equations.unknowns.len());
    let estimate = Estimate::unknown(Method::Groebner)
        .shareable()
        .detail("equations", sizes)
        .detail("cost", "shows only as the work goes on");
    Ok(Task::new(estimate, move |context| {
        let exact = if method == Method::Auto { exactly(&equations, &names, context)? } else { None };
        let eliminant = exact.map_or_else(|| probably(&equations, context), Ok)?;
        let eliminant = if eliminant.is_zero() { eliminant } else { equations.restored(eliminant).primitive() };
        Ok(if !eliminant.is_zero() && eliminant.leading_coefficient().is_negative() { -eliminant } else { eliminant }
            .into())
    }))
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
            let names = Vec::from_iter(names.iter().cloned().chain(["~".into()])).into();
            let pair = System { names, expressions: vec![f.clone().into(), g.clone().into()] };
            let context = &context.expanding();
            let value: Fraction = resultant::plan(&pair, unknowns, context)?.run(context)?.into_fraction(context)?;
            value.expand(context.memory)?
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
    if context.options.prove {
        return Err(Error::limit("this eliminant can be found only as a probable result").hint("leave out --prove"));
    }
    context.monitor.mark_probable(format!(
        "the eliminant is probable, not proved: it agrees with {SECTIONS} Gröbner bases modulo fresh primes, \
         a test for which no bound on the chance of error is known"
    ));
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
            return Err(Error::input("the equations have solutions only where two or more conditions hold")
                .hint("no one polynomial describes that; eliminate more variables, or leave out an equation"));
        }
    }
    Ok(())
}
