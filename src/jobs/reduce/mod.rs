//! Targets in terms of the simplest unknowns of a homogeneous system, the *masters*.

mod check;
mod exact;
mod generic;
mod series;

pub use generic::Generic;

use super::replay::{ATTEMPTS, Circuit, Equations, Lesson, Recorder, learn, record};
use crate::Result;
use crate::domain::{Context, Domain, Place, Quotient, Scalars};
use crate::field::{Field, JobField, PrimeField};
use crate::jobs::algebra::Algebra;
use crate::jobs::spectrum::require_field;
use crate::matrix::SparseMatrix;
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Names, Point, Var};
use crate::random::Random;
use crate::reconstruct::if_lucky;
use crate::reconstruct::sparse::{Attempt, Setback, require_luck};
use crate::runtime::Method;
use crate::store::record::Digest;
use crate::sys::parallel::*;

/// Modulo a prime, a lesson is learnt in a field of at least so many elements. Every prime has one that fits a word.
const LEAST_TELLING_ORDER: u64 = 1 << 31;

#[derive(Clone)]
pub struct Job {
    pub equations: Equations,
    pub names: Names,
    /// Columns, ascending.
    pub targets: Vec<u32>,
    /// A variable, and the highest order that is wanted in it.
    pub series: Option<(Var, i64)>,
    pub only_masters: bool,
    pub generic: Option<Generic>,
}

pub struct Rules {
    /// The targets that are no masters, ascending. Each has a row, unless only the masters are wanted.
    pub reduced: Vec<u32>,
    /// Those that the targets come to, ascending.
    pub masters: Vec<u32>,
    /// For each column of the coefficients: its master's place, and its order in a series.
    pub columns: Vec<(usize, i64)>,
    pub coefficients: SparseMatrix<Quotient>,
}

impl Rules {
    fn new(reduced: Vec<u32>, masters: Vec<u32>, coefficients: SparseMatrix<Quotient>) -> Self {
        Self { columns: (0..masters.len()).map(|master| (master, 0)).collect(), reduced, masters, coefficients }
    }

    fn of_masters(masters: Vec<u32>) -> Self {
        let coefficients = SparseMatrix { columns: masters.len(), rows: Vec::new() };
        Self::new(Vec::new(), masters, coefficients)
    }
}

/// Whether the coefficients are rational functions of independent variables.
fn is_free(context: &Context) -> bool {
    let is_free = |domain: &Domain| domain.field.is_none() && domain.relations.is_empty() && domain.doubt.is_none();
    context.domain.as_deref().is_none_or(is_free)
}

pub fn plan(mut job: Job, context: &Context) -> Result<Task<Rules>> {
    let replays = is_free(context) && !context.options.prove;
    let estimate = Estimate::unknown(if replays { Method::Reduced } else { Method::Sparse })
        .detail("equations", job.equations.len())
        .detail("unknowns", job.equations.columns)
        .detail("targets", job.targets.len())
        .detail("cost", "follows the result's size");
    Ok(Task::new(estimate.shareable(), move |context| {
        if replays {
            return job.by_replay(context);
        }
        let wanted = job.series.take().filter(|_| !job.only_masters);
        let rules = job.in_domain(context)?;
        match wanted {
            Some((var, order)) => series::of_functions(rules, var, order, &job.names, context),
            None => Ok(rules),
        }
    }))
}

impl Job {
    /// A random point of the domain, if its points speak for all of it.
    fn place<'a>(&self, random: &mut Random, context: &'a Context) -> Option<Place<'a>> {
        let Some(domain) = context.domain.as_deref().filter(|_| !is_free(context)) else {
            return Some(Place::Prime(Point::random_in(PrimeField::random(random), self.names.len(), random)));
        };
        domain.doubt.is_none().then_some(())?;
        if let Some(field) = domain.field {
            // Factoring modulo a prime does not see through one relation to split another.
            let is_irreducible = || require_field(&Algebra::new(&self.names, context)).is_ok();
            let is_field = domain.extension().is_some() || domain.relations.len() <= 1 && is_irreducible();
            return is_field.then(|| domain.finite_place(field, LEAST_TELLING_ORDER, random))?;
        }
        let point = domain.has_telling_points(random).then(|| domain.random_point(random))??;
        let field = PrimeField::new(point.field.prime(), context.simd);
        let values = point.values().into_iter().map(|value| field.residue(point.field.lift(value)));
        Some(Place::Prime(Point::new(field, values)))
    }

    /// `None` if there is no telling point, or if it is a pole.
    fn lesson(&self, attempt: usize, context: &Context) -> Result<Option<Lesson>> {
        let identity = context.identity("lesson 2", |digest| {
            self.equations.identify(digest);
            *digest = digest.with(self.targets.iter().map(|&target| target.into()).chain([attempt as u64]));
        });
        let mut random = context.replayed_random(identity)?;
        match self.place(&mut random, context) {
            Some(Place::Prime(point)) => self.lesson_at(&point, identity, &mut random, context),
            Some(Place::Extension(point)) => self.lesson_at(&point, identity, &mut random, context),
            _ => Ok(None),
        }
    }

    fn lesson_at<F: JobField>(
        &self,
        point: &Point<F>,
        identity: Digest,
        random: &mut Random,
        context: &Context,
    ) -> Result<Option<Lesson>> {
        let values = self.equations.coefficients.iter().map(|coefficient| point.of(coefficient).ok());
        let Some(values) = values.collect::<Option<Vec<_>>>() else { return Ok(None) };
        // Another domain may have the same equations.
        let identity =
            identity.with(point.values().into_iter().map(|value| point.field.lift(value)).chain([point.field.order()]));
        let learnt = || {
            let order = self.equations.simplest_first();
            learn(&self.equations, &order, &self.targets, (point.field, &values), random, context.memory)
        };
        context.stage("learning", || context.kept(identity, learnt)).map(Some)
    }

    /// A lesson on which two points agree.
    fn confirmed_lesson(&self, context: &Context) -> Result<Option<Lesson>> {
        let mut lessons = Vec::new();
        for attempt in 0..ATTEMPTS {
            match self.lesson(attempt, context)? {
                Some(lesson) if lessons.contains(&lesson) => return Ok(Some(lesson)),
                lesson => lessons.extend(lesson),
            }
        }
        Ok(None)
    }

    /// With relations, a modulus, or a proof.
    fn in_domain(&self, context: &Context) -> Result<Rules> {
        let lesson = if context.options.prove { None } else { self.confirmed_lesson(context)? };
        let Some(lesson) = lesson else {
            return exact::rules(self, &Vec::from_iter(0..self.equations.len() as u32), context);
        };
        context.monitor.mark_probable(check::MASTERS_NOTE);
        if self.only_masters {
            return Ok(Rules::of_masters(lesson.masters));
        }
        let Some(generic) = &self.generic else { return exact::rules(self, &lesson.proof, context) };
        match self.rules_if_short(&lesson, context)? {
            Some(rules) => Ok(rules),
            None if generic.is_detour(self, &lesson, context)? => exact::rules(self, &lesson.proof, context),
            None => generic.rules(self, &lesson, context),
        }
    }

    fn rules_if_short(&self, lesson: &Lesson, context: &Context) -> Result<Option<Rules>> {
        let is_wanted = self.series.is_none() && context.options.method != Method::Reduced;
        if is_wanted { exact::rules_if_short(self, &lesson.proof, context) } else { Ok(None) }
    }

    fn by_replay(&self, context: &Context) -> Result<Rules> {
        let mut attempts = (0..ATTEMPTS).filter_map(|attempt| if_lucky(self.attempt(attempt, context)).transpose());
        attempts.next().unwrap_or_else(|| Err(crate::check::mismatch()))
    }

    fn attempt(&self, attempt: usize, context: &Context) -> Attempt<Rules> {
        let lesson = self.lesson(attempt, context)?.ok_or(Setback::Unlucky)?;
        if self.only_masters {
            // A second point checks the first.
            let second = self.lesson(ATTEMPTS + attempt, context)?.ok_or(Setback::Unlucky)?;
            require_luck(second.masters == lesson.masters)?;
            context.monitor.mark_probable(check::MASTERS_NOTE);
            return Ok(Rules::of_masters(lesson.masters));
        }
        if let Some(rules) = self.rules_if_short(&lesson, context)? {
            context.monitor.mark_probable(check::MASTERS_NOTE);
            return Ok(rules);
        }
        let recorder = || Recorder::new(self.names.len(), &mut context.random(), context.memory);
        let (circuit, pattern) = context.stage("recording", || record(&self.equations, &lesson, recorder()))?;
        let rules = match self.series {
            None => {
                let values = quotients(circuit.reconstruct(attempt, context)?, context)?;
                require_luck(check::functions(self, &lesson, &pattern, &values, context)?)?;
                Rules::new(lesson.reduced, lesson.masters, pattern.with_values(&mut values.into_iter(), |_| true))
            }
            Some((var, order)) => {
                let (expanded, places) =
                    context.stage("recording", || self.expansion(&circuit, recorder(), context))?;
                let values = quotients(expanded.reconstruct(attempt, context)?, context)?;
                let claim = check::Expansion { circuit: &circuit, var, order, places: &places, values: &values };
                require_luck(check::series(self, &lesson, &pattern, claim, context)?)?;
                series::of_coefficients([lesson.reduced, lesson.masters], &pattern, &places, values)
            }
        };
        context.monitor.mark_probable(check::NOTE);
        Ok(rules)
    }

    fn expansion(
        &self,
        circuit: &Circuit,
        recorder: Recorder,
        context: &Context,
    ) -> Result<(Circuit, Vec<(usize, i64)>)> {
        let (var, order) = self.series.expect("a series is wanted");
        let mut random = context.random();
        let point = Point::random_in(PrimeField::random(&mut random), self.names.len(), &mut random);
        circuit.expanded(var, order, &circuit.series_at(&point, var, order, context.memory)?, recorder)
    }
}

fn quotients(fractions: Vec<Fraction>, context: &Context) -> Result<Vec<Quotient>> {
    let quotient = |fraction| Quotient::of_solution(fraction, context);
    context.stage("lowest terms", || fractions.into_par_iter().map(quotient).collect())
}
