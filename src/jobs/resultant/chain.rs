//! Triangular systems: a variable that occurs in only two polynomials is eliminated by their resultant.
//!
//! Taken with the total degrees as formal degrees, that step keeps the multipolynomial resultant as it is.

use super::forms::{Claim, Eliminant, Forms};
use super::two::of_two;
use crate::Result;
use crate::domain::Context;
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, checked_power};
use crate::runtime::Method;

/// Plans the elimination of the variables that a step leaves.
pub type PlanRest = fn(Forms, &Context) -> Result<Task<Eliminant>>;

/// `None` if no variable can be eliminated this way. Only the first step is planned ahead.
pub fn plan(forms: &Forms, plan_rest: PlanRest, context: &Context) -> Result<Option<Task<Eliminant>>> {
    let degree = |poly: usize, place: usize| forms.polys[poly].degree_in(forms.variables[place]);
    if let Some(place) =
        (0..forms.variables.len()).find(|&place| (0..forms.polys.len()).all(|poly| degree(poly, place) == 0))
    {
        return Ok(Some(without_variable(forms.clone(), place, plan_rest)));
    }
    let step = |place: usize| {
        let mut having: Vec<usize> = (0..forms.polys.len()).filter(|&poly| degree(poly, place) > 0).collect();
        having.extend(
            (0..forms.polys.len()).filter(|&poly| degree(poly, place) == 0).take(2usize.saturating_sub(having.len())),
        );
        having.sort_unstable();
        let &[p, q] = &having[..] else { return None };
        let exact = [p, q].iter().any(|&poly| degree(poly, place) == forms.degrees[poly]);
        Some((!exact, degree(p, place) * degree(q, place), place, p, q))
    };
    let Some((inexact, _, place, p, q)) = (0..forms.variables.len()).filter_map(step).min() else { return Ok(None) };
    // With both leading forms short of their pure power, the resultant is zero at infinity; the actual degrees avoid
    // that.
    let formal = (!inexact).then(|| [p, q].map(|poly| forms.degrees[poly] as usize));
    let both = [p, q].map(|poly| Fraction::from(forms.polys[poly].clone()));
    let task = of_two([&both[0], &both[1]], forms.variables[place], formal, &forms.names, context)?
        .under_method(Method::Chain);
    let negative = (place + p + q - 1) % 2 == 1 && forms.degrees.iter().all(|degree| degree % 2 == 1);
    let mut rest = forms.clone();
    let steps = forms.variables.len();
    Ok(Some(task.detail([("estimated", format!("for the first of {steps} eliminations"))]).then(
        move |resultant, context| {
            let (context, resultant) = (&context.with_method(Method::Auto), resultant.into_fraction(context)?);
            rest.variables.remove(place);
            // Coefficients stay small when what is free of the other variables is kept apart.
            let (inside, outside) = resultant.partition(&rest.variables);
            let poly = inside.expand(context.memory)?;
            let degree = rest.degrees[p] * rest.degrees[q];
            for index in [q, p] {
                rest.polys.remove(index);
                rest.degrees.remove(index);
            }
            rest.degrees.insert(0, if inexact { rest.degree_of(&poly) } else { degree });
            rest.polys.insert(0, poly);
            let last = rest.variables.is_empty() || outside.is_zero();
            let power = rest.cofactor_degree(0).max(1);
            let Eliminant { value, claim } = if last {
                Eliminant { value: Fraction::ONE, claim: Claim::Resultant }
            } else {
                plan_rest(rest, context)?.run(context)?
            };
            let claim = if inexact { claim.max(Claim::AllSolutions) } else { claim };
            let value = value.times(checked_power(outside, if claim == Claim::Resultant { power } else { 1 })?);
            Ok(Eliminant { value: if negative { -value } else { value }, claim })
        },
    )))
}

/// A variable that no polynomial has leaves one polynomial too many. The eliminant of the others vanishes at every
/// solution of all, so the first that is not zero is taken.
fn without_variable(mut forms: Forms, place: usize, plan_rest: PlanRest) -> Task<Eliminant> {
    forms.variables.remove(place);
    Task::new(Estimate::unknown(Method::Chain), move |context| {
        let context = &context.with_method(Method::Auto);
        for left_out in (0..forms.polys.len()).rev() {
            let mut polys = forms.polys.clone();
            polys.remove(left_out);
            let rest = Forms::new(polys, forms.variables.clone(), forms.names.clone());
            let Eliminant { value, claim } = plan_rest(rest, context)?.run(context)?;
            if !value.is_zero() {
                return Ok(Eliminant { value, claim: claim.max(Claim::AllSolutions) });
            }
        }
        Ok(Eliminant { value: Fraction::ZERO, claim: Claim::AllSolutions })
    })
}
