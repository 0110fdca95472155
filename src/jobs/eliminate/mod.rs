//! The eliminant itself: the square-free polynomial of the hypersurface of parameters at which equations are solvable.

mod equations;
mod interpolate;
mod lines;
mod over_domain;
mod rational;
mod slices;
mod unknowns;

pub use slices::Collected;
pub use unknowns::Unknowns;

use crate::domain::{Context, Quotient};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Poly, System, Var, variables_of};
use crate::runtime::Method;
use crate::{Error, Result};
use equations::Equations;
use over_domain::Related;

/// The poles of the expressions `beside` the system do not count either.
pub fn plan(system: &System, beside: &[Fraction], unknowns: &Unknowns, context: &Context) -> Result<Task<Quotient>> {
    let method = context.options.method;
    if !matches!(method, Method::Auto | Method::Groebner) {
        return Err(Error::input(format!("the method {} does not apply to eliminate", method.name()))
            .hint("use auto or groebner"));
    }
    if let Some(doubt) = context.domain.as_ref().and_then(|domain| domain.doubt.clone()) {
        return Err(doubt);
    }
    let poles = beside
        .iter()
        .flat_map(|expression| expression.denominator().partition(&unknowns.variables).0.powers().collect::<Vec<_>>());
    let poles = unknowns.units.iter().copied().map(Poly::variable).chain(poles.map(|pole| pole.0));
    let polys = equations::cleared(&unknowns.with_relations(system), poles.collect(), context)?;
    let names = system.names.clone();
    let variables = [&[names.len() as Var], &unknowns.variables[..]].concat();
    let coefficients = context.domain.as_ref().map(|domain| {
        let under = Vec::from_iter(domain.relations_under(variables_of(&polys)).iter().map(|relation| relation.var));
        domain.restricted(|relation| under.contains(&relation.var) && !variables.contains(&relation.var))
    });
    if let Some(domain) = coefficients.filter(|domain| domain.field.is_some() || !domain.relations.is_empty()) {
        let related = Related::new(polys, variables, names, domain);
        return Ok(Task::new(estimate(&related.equations), move |context| Ok(related.eliminant(context)?.into())));
    }
    let equations = Equations::new(polys, variables, names.len() + 1);
    Ok(Task::new(estimate(&equations), move |context| Ok(rational::eliminant(&equations, &names, context)?.into())))
}

fn estimate(equations: &Equations) -> Estimate {
    let sizes = format!("{} in {} unknowns, after substitutions", equations.polys.len(), equations.unknowns.len());
    Estimate::unknown(Method::Groebner)
        .shareable()
        .detail("equations", sizes)
        .detail("cost", "shows only as the work goes on")
}
