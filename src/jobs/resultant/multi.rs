//! The eliminant of k + 1 polynomials in k variables: the choice of method, and what to say of the result.

use super::forms::{Claim, Eliminant, Forms};
use super::pair::split_off;
use super::solutions::{self, Reach, Verdict};
use super::{chain, dixon, macaulay};
use crate::domain::{Context, Quotient};
use crate::plan::Task;
use crate::poly::{Fraction, Poly, System, Var, checked_power};
use crate::runtime::Method;
use crate::{Error, Result, check};

/// `auto` takes the resultant itself over Dixon's multiple of it, unless that is both slow and far slower.
const PATIENCE_SECONDS: f64 = 10.0;
const PATIENCE_RATIO: f64 = 20.0;

/// The check may take as long as the elimination is estimated to, and this much more.
const CHECK_SECONDS: f64 = 0.1;
const PARTLY_CHECKED: &str =
    "each step was checked, but the system is too large to construct a solution for a check of the whole";

pub fn plan(system: &System, variables: &[Var], context: &Context) -> Result<Task<Quotient>> {
    let split = system.expressions.iter().map(|expression| split_off(expression, variables, &system.names, context));
    let (polys, factors): (Vec<Poly>, Vec<Fraction>) = split.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let forms = Forms::new(polys, variables.to_vec(), system.names.clone());
    let task = choose(forms.clone(), context)?;
    let check_seconds = CHECK_SECONDS + task.seconds();
    Ok(task.then(move |Eliminant { mut value, claim }, context| {
        // An eliminant with the weakest claim has been through a longer search already.
        if !value.is_zero() && claim != Claim::IsolatedSolutions {
            let search = || solutions::check(&forms, &value, Reach::FirstSolutions, check_seconds, context);
            match context.stage("check", search) {
                Verdict::Holds => {}
                Verdict::Fails => return Err(check::mismatch()),
                Verdict::Unknown => context.monitor.note(PARTLY_CHECKED),
            }
        }
        // Its content counts: modulo a prime that divides that, the polynomials may have solutions that they lack over
        // Z.
        if let Some(domain) = &context.domain
            && domain.vanishes(&value)?
        {
            value = Fraction::ZERO;
        }
        context.monitor.note(description(claim, value.is_zero()));
        if (claim != Claim::Resultant || value.is_zero()) && context.domain.is_none() {
            context.monitor.note("the command `eliminate` gives the condition itself, with no extraneous factor");
        }
        let exact = claim == Claim::Resultant;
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

fn description(claim: Claim, is_zero: bool) -> &'static str {
    match (claim, is_zero) {
        (Claim::Resultant, false) => "this is the resultant itself, with no extraneous factor",
        (Claim::Resultant, true) => {
            "the resultant itself is zero: the polynomials always have a common solution, perhaps only at infinity"
        }
        (_, true) => {
            "this elimination gives zero, which is no condition; there may still be one, and another --method may find \
             it"
        }
        (Claim::AllSolutions, false) => {
            "this eliminant vanishes wherever there is a common solution, but it may carry extraneous factors"
        }
        (Claim::IsolatedSolutions, false) => {
            "the resultant itself is zero at infinity; this is its lowest term under a perturbation, which is sure to \
             vanish only at isolated solutions, and may carry extraneous factors"
        }
    }
}

fn choose(forms: Forms, context: &Context) -> Result<Task<Eliminant>> {
    let method = context.options.method;
    let inner = context.with_method(Method::Auto);
    if forms.polys.iter().any(Poly::is_zero) {
        return Ok(Task::ready(Eliminant { value: Fraction::ZERO, claim: Claim::Resultant }));
    }
    if let Some(index) = forms.degrees.iter().position(|&degree| degree == 0) {
        let power = forms.cofactor_degree(index).max(usize::from(forms.polys.len() > 2));
        let is_alone = !forms.degrees[index + 1..].contains(&0);
        let claim = if is_alone { Claim::Resultant } else { Claim::AllSolutions };
        return Ok(Task::ready(Eliminant { value: checked_power(forms.polys[index].clone().into(), power)?, claim }));
    }
    match method {
        Method::Macaulay => macaulay::plan(&forms, &inner),
        Method::Dixon => dixon::plan(&forms, &inner)?.ok_or_else(|| {
            Error::input("Dixon's matrix gives no condition for this system: it may always have a solution")
                .hint("use --method macaulay")
        }),
        Method::Chain => chain::plan(&forms, choose, &inner)?.ok_or_else(|| {
            Error::input("the system is not triangular: every variable occurs in three polynomials or more")
                .hint("use auto, macaulay or dixon")
        }),
        Method::Auto => chain::plan(&forms, choose, &inner)?.map_or_else(|| by_matrix(&forms, &inner), Ok),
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
