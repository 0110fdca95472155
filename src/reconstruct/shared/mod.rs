//! Many rational functions whose denominators are products of a few factors that they share.
//!
//! One line shows each output's powers of the factors, and a few more lines show the factors themselves. What is left
//! of each output is a polynomial. Those are interpolated side by side, with an output in each lane. The result is only
//! likely to be right, so callers prove or confirm it.

mod degrees;
mod factors;
mod grid;
mod numerators;
mod poles;
mod rescaled;
mod tiles;

use super::Sampler;
use super::sparse::Attempt;
use crate::poly::{Fraction, Poly};
use crate::sys::parallel::*;
use grid::MAX_VARIABLES;
use poles::Poles;
use rescaled::Source;

/// The outputs in lowest terms, with the shared factors kept apart. None of them may be zero. `None` if the functions
/// have many variables, few of their possible terms, or a large factor below: [`super::fractions`] is better for those.
pub fn reconstruct(inputs: &[Poly], sampler: &Sampler) -> Attempt<Option<Vec<Fraction>>> {
    if !(1..=MAX_VARIABLES).contains(&sampler.variables.len()) {
        return Ok(None);
    }
    let runtime = &sampler.runtime;
    let denominators = || -> Attempt<_> {
        let Some(poles) = Poles::on_a_line(sampler)? else { return Ok(None) };
        let witnesses = Source::plain(inputs, sampler).sampler(&poles.witnesses);
        Ok(factors::find(&poles, &witnesses)?.map(|factors| (poles, factors)))
    };
    let Some((poles, classes)) = runtime.stage("denominators", denominators)? else { return Ok(None) };
    let factors = Vec::from_iter(sampler.variables.iter().map(|&var| Poly::variable(var)).chain(classes));
    let source = Source { inputs, whole: sampler, factors: &factors, powers: &poles.powers };
    let Some(plan) = runtime.stage("degrees", || degrees::first_plan(&source, &poles.degrees))? else {
        return Ok(None);
    };
    let numerators = numerators::find(&source, plan)?;
    let factors = Vec::from_iter(factors.iter().cloned().map(Fraction::of_primitive));
    let whole = |(numerator, powers): (Fraction, &Vec<i32>)| {
        let present = factors.iter().zip(powers).filter(|&(_, &power)| power != 0);
        present.fold(numerator, |product, (factor, &power)| product.times(factor.clone().pow((-power).into())))
    };
    Ok(Some(numerators.into_par_iter().zip(poles.powers.par_iter()).map(whole).collect()))
}
