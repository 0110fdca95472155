//! The rules in a domain, from those over the rationals.
//!
//! The equations that a lesson in the domain needs have a minor on their pivots that is not zero there. So they can be
//! solved for the same columns over the rationals, and that solution has no pole in the domain. This holds even where
//! the domain has other masters than the rationals, as a small prime does.

use super::{Job, Rules};
use crate::Result;
use crate::domain::{Context, Quotient, in_normal_form};
use crate::jobs::replay::{Equations, Lesson};
use crate::poly::{Fraction, Names};
use crate::sys::parallel::*;
use std::sync::Arc;

/// The coefficients over the rationals, with every root and function taken for a free variable.
#[derive(Clone)]
pub struct Generic {
    pub names: Names,
    pub coefficients: Vec<Fraction>,
    /// What each name is in the domain.
    pub images: Vec<Fraction>,
}

impl Generic {
    /// Whether a prime field has masters that the rationals lack. The rules for those over the rationals may be far longer
    /// than the result, so exact elimination is the safer way.
    pub(super) fn is_detour(&self, job: &Job, lesson: &Lesson, context: &Context) -> Result<bool> {
        if context.domain.as_ref().is_none_or(|domain| !domain.relations.is_empty()) {
            return Ok(false);
        }
        let equations = Equations { coefficients: self.coefficients.clone(), ..job.equations.clone() };
        let free = Job { equations, names: self.names.clone(), generic: None, ..job.clone() };
        let usual = free.lesson(0, &context.over_rationals())?;
        Ok(usual.is_some_and(|usual| lesson.masters.iter().any(|master| usual.masters.binary_search(master).is_err())))
    }

    pub(super) fn rules(&self, job: &Job, lesson: &Lesson, context: &Context) -> Result<Rules> {
        let Rules { masters, mut coefficients, .. } =
            self.square_job(job, lesson).by_replay(&context.over_rationals())?;
        coefficients.rows.iter_mut().flatten().for_each(|entry| entry.0 = masters[entry.0 as usize]);
        coefficients.columns = lesson.masters.len();
        let image = |value: Quotient| {
            let image = value.into_fraction(context)?.composed(&self.images, context.memory)?;
            Quotient::of_reduced(image.ok_or_else(crate::check::mismatch)?, context)
        };
        let normal =
            |values: Vec<Quotient>| in_normal_form(values.into_par_iter().map(image).collect::<Result<_>>()?, context);
        Ok(Rules::new(
            lesson.reduced.clone(),
            lesson.masters.clone(),
            coefficients.changed(normal, |value| !value.is_zero())?,
        ))
    }

    /// The lesson's equations, with its masters for the first columns and its pivots for the others. No other column
    /// is left in the rules in the domain.
    fn square_job(&self, job: &Job, lesson: &Lesson) -> Job {
        let mut pivots = lesson.pivots.clone();
        pivots.sort_unstable();
        let mut places = vec![None; job.equations.columns];
        (0..).zip(lesson.masters.iter().chain(&pivots)).for_each(|(place, &old)| places[old as usize] = Some(place));
        let (mut terms, mut ends) = (Vec::new(), Vec::new());
        for &equation in &lesson.proof {
            let old = job.equations.get(equation).iter();
            terms.extend(old.filter_map(|&[column, coefficient]| Some([places[column as usize]?, coefficient])));
            ends.push(terms.len());
        }
        let equations = Equations {
            columns: lesson.masters.len() + pivots.len(),
            ends: Arc::new(ends),
            terms: Arc::new(terms),
            coefficients: self.coefficients.clone(),
        };
        let targets = lesson.reduced.iter().filter_map(|&target| places[target as usize]).collect();
        Job { equations, names: self.names.clone(), targets, series: None, only_masters: false, generic: None }
    }
}
