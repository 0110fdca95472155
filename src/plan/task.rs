//! Work that is planned but not yet run.

use super::race::{self, Entrant, Failure, Findings, Finish, Role, Runner, Turn, Untyped};
use crate::check;
use crate::domain::Context;
use crate::domain::Quotient;
use crate::poly::Point;
use crate::reconstruct::Magnitude;
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::units::duration;
use crate::{Error, Result};
use std::marker::PhantomData;
use std::sync::{Arc, Mutex};

/// A task that takes longer on all the threads loses little at its barriers, and shows its own progress.
const OVERLAPPED_SECONDS: f64 = 0.25;
/// The share of the budget that tasks may take side by side. Their rivals need room too.
const OVERLAPPED_SHARE: f64 = 0.1;

/// What one method would cost.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub method: Method,
    /// On one thread.
    pub seconds: f64,
    pub bytes: f64,
    /// What the job goes on to do with the result, such as lowest terms. It is shown in a plan, and steers nothing:
    /// every method has it, and its bound is far too high for a sparse result.
    pub sequel: Sequel,
    /// Whether `bytes` is only an upper bound, and the method stops by itself at the budget.
    pub may_be_smaller: bool,
    /// Whether it is made of independent parts, which shards can share.
    pub is_shareable: bool,
    /// Whether the work directory has some of its parts already.
    pub is_begun: bool,
    /// Tells apart several ways to use one method on one job, such as after so many constant pivots.
    pub variant: u64,
    /// Bounds, points and primes, as labelled lines.
    pub details: Vec<(&'static str, String)>,
    /// Why the method has no finite estimate.
    pub refusal: Option<Error>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Sequel {
    pub seconds: f64,
    /// The peak, by when the method's own memory is free again.
    pub bytes: f64,
}

impl Estimate {
    pub fn new(method: Method, seconds: f64, bytes: f64) -> Self {
        Self {
            method,
            seconds,
            bytes,
            sequel: Sequel::default(),
            may_be_smaller: false,
            is_shareable: false,
            is_begun: false,
            variant: 0,
            details: Vec::new(),
            refusal: None,
        }
    }

    /// For a method whose cost shows only as the work goes on. Zero stands for no figure.
    pub fn unknown(method: Method) -> Self {
        Self::new(method, 0.0, 0.0)
    }

    pub fn shareable(self) -> Self {
        Self { is_shareable: true, ..self }
    }

    pub fn detail(mut self, label: &'static str, value: impl ToString) -> Self {
        self.details.push((label, value.to_string()));
        self
    }

    pub fn with_primes(self, magnitude: &Magnitude) -> Self {
        self.detail("coefficient bound", format!("{:.0} bits", magnitude.bits.max(0.0).ceil()))
            .detail("primes", magnitude.prime_count())
    }
}

/// One choice of method. The first estimate is the chosen one.
#[derive(Clone, Debug)]
pub struct Step {
    pub title: String,
    pub estimates: Vec<Estimate>,
}

pub struct Task<T> {
    pub steps: Vec<Step>,
    /// Other ways to the same result, which race before `run` does the planned work.
    pub(super) entrants: Vec<Entrant>,
    run: Finish<Untyped>,
    result: PhantomData<fn() -> T>,
}

impl<T: Send + 'static> Task<T> {
    pub fn new(estimate: Estimate, run: impl FnOnce(&Context) -> Result<T> + Send + 'static) -> Self {
        Self::of_step(Step { title: String::new(), estimates: vec![estimate] }, run)
    }

    pub fn of_step(step: Step, run: impl FnOnce(&Context) -> Result<T> + Send + 'static) -> Self {
        Self::of_steps(vec![step], run)
    }

    fn of_steps(steps: Vec<Step>, run: impl FnOnce(&Context) -> Result<T> + Send + 'static) -> Self {
        Self { steps, entrants: Vec::new(), run: Box::new(|context| run(context).map(untyped)), result: PhantomData }
    }

    /// A result that planning has already found.
    pub fn ready(value: T) -> Self {
        Self::of_steps(Vec::new(), |_| Ok(value))
    }

    /// Lets the task's own method race in turns, so that nothing is lost if it is chosen and others are tried too.
    pub fn in_turns(self, name: &'static str, runner: impl Runner<T> + 'static) -> Self {
        let mut task = self.with_entrant(name, Role::Planned, true, runner);
        let failure = task.entrants[task.entrants.len() - 1].failure.clone();
        let run = task.run;
        task.run = Box::new(move |context| failure.get().cloned().map_or_else(|| run(context), Err));
        task
    }

    /// Adds a way to a probable result, which is taken where the proof is costly.
    pub fn or_probable(self, name: &'static str, runner: impl Runner<T> + 'static) -> Self {
        self.or_guessed(name, Role::Rival, runner)
    }

    /// Adds another way to a proved result, which has no estimate until it has begun.
    pub fn or_rival(self, name: &'static str, runner: impl Runner<T> + 'static) -> Self {
        self.with_entrant(name, Role::Rival, true, runner)
    }

    /// Adds a way to a probable result.
    pub(super) fn or_guessed(self, name: &'static str, role: Role, runner: impl Runner<T> + 'static) -> Self {
        self.with_entrant(name, role, false, runner)
    }

    fn with_entrant(mut self, name: &'static str, role: Role, proves: bool, runner: impl Runner<T> + 'static) -> Self {
        let runner = Continued::boxed(Box::new(runner), |value, _| Ok(untyped(value)));
        self.entrants.push(Entrant { name, role, proves, runner, failure: Failure::default() });
        self
    }

    pub fn run(self, context: &Context) -> Result<T> {
        self.retyped().run_untyped(context).map(typed)
    }

    /// The steps, with what would be tried first and what brief probes show.
    pub fn into_probed_steps(self, context: &Context) -> Vec<Step> {
        self.retyped().probed_steps(context)
    }

    pub fn then<U: 'static>(self, next: impl FnOnce(T, &Context) -> Result<U> + Send + 'static) -> Task<U> {
        self.retyped().continued(Box::new(|value, context| next(typed(value), context).map(untyped))).retyped()
    }

    /// The same plan, with `outer` deciding whether and how the planned work runs.
    pub fn around(mut self, outer: impl FnOnce(Self, &Context) -> Result<T> + Send + 'static) -> Self {
        let mut entrants = std::mem::take(&mut self.entrants);
        entrants
            .iter_mut()
            .filter(|entrant| entrant.role == Role::Planned)
            .for_each(|entrant| entrant.role = Role::Standby);
        Self { entrants, ..Self::of_steps(self.steps.clone(), |context| outer(self, context)) }
    }

    /// The same plan, which runs only if `first` has no result.
    pub fn preceded_by(self, first: impl FnOnce(&Context) -> Result<Option<T>> + Send + 'static) -> Self {
        Self::of_steps(self.steps.clone(), |context| first(context)?.map_or_else(|| self.run(context), Ok))
    }

    /// The same plan, which runs in a context of its own.
    pub fn in_context(self, context: Context) -> Self {
        Self::of_steps(self.steps.clone(), move |_| self.run(&context))
    }

    /// Shows a step that a continuation will take, and that can be planned only then.
    pub fn foreseeing(mut self, title: &str, estimate: Estimate) -> Self {
        self.steps.push(Step { title: title.into(), estimates: vec![estimate] });
        self
    }

    pub fn titled(mut self, title: String) -> Self {
        self.steps[0].title = title;
        self
    }

    /// The whole task as one step, under the method of its costliest.
    pub fn into_one_step(self) -> Self {
        let costliest = self.steps.iter().map(|step| &step.estimates[0]).max_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let method = costliest.map_or(Method::Minors, |estimate| estimate.method);
        self.under_method(method)
    }

    /// Each with its own race. Short ones run side by side, so that the serial stages of one fall in the others' parallel ones.
    pub fn all(mut tasks: Vec<Self>) -> Task<Vec<T>> {
        if tasks.len() == 1 {
            return tasks.remove(0).then(|result, _| Ok(vec![result]));
        }
        let steps = tasks.iter().flat_map(|task| task.steps.clone()).collect();
        let run = |context: &Context| {
            if may_overlap(&Vec::from_iter(tasks.iter().flat_map(|task| &task.steps)), context) {
                let is_full = tasks.len() >= thread_count();
                let run = |task: Self| if is_full { on_one_core(|| task.run(context)) } else { task.run(context) };
                let run_all = || tasks.into_par_iter().map(run).collect::<Vec<_>>();
                return context.monitor.overlapping(run_all).into_iter().collect();
            }
            let (mut results, count) = (Vec::new(), tasks.len());
            for (index, task) in tasks.into_iter().enumerate() {
                // A shard goes on to do its share of the later tasks too.
                match context.monitor.part(index, count, || task.run(context)) {
                    Err(error) if !error.is_left_to_merge() => return Err(error),
                    result => results.push(result),
                }
            }
            results.into_iter().collect()
        };
        Task::of_steps(steps, run)
    }

    /// The whole task as the cost of one `method`, to set against others.
    pub fn under_method(self, method: Method) -> Self {
        Self { steps: vec![Step { title: String::new(), estimates: vec![total(&self.steps, method)] }], ..self }
    }

    /// Adds lines to the first estimate, if there is one.
    pub fn detail(mut self, lines: impl IntoIterator<Item = (&'static str, String)>) -> Self {
        if let Some(step) = self.steps.first_mut() {
            step.estimates[0].details.extend(lines);
        }
        self
    }

    pub fn variant(mut self, variant: u64) -> Self {
        self.steps.iter_mut().for_each(|step| step.estimates[0].variant = variant);
        self
    }

    pub fn longer_by(mut self, seconds: f64) -> Self {
        self.steps[0].estimates[0].seconds += seconds;
        self
    }

    pub fn fits(&self, context: &Context) -> bool {
        self.steps.iter().all(|step| step.estimates[0].bytes <= context.memory)
    }

    pub fn seconds(&self) -> f64 {
        self.steps.iter().map(|step| step.estimates[0].seconds).sum()
    }
}

impl Task<Quotient> {
    /// With a check against `expected`, which is a long serial step. A spare thread takes it during the job.
    pub fn checked_beside(
        self,
        variables: usize,
        expected: impl Fn(&Point, &Context) -> u64 + Send + Sync + 'static,
    ) -> Self {
        Self::of_steps(self.steps.clone(), move |context| {
            if context.threads == 1 || context.is_shard() || context.may_reduce() || !self.fits(context) {
                return self.run(context)?.checked(variables, context, |point| Some(expected(point, context)));
            }
            let point = Point::random(variables, &mut context.random());
            let value = || context.monitor.time_aside("check", || expected(&point, context));

            let (value, result) = context.monitor.overlapping(|| join(value, || self.run(context)));
            let result = result?;
            if result.value_at(&point, context)? == Some(value) { Ok(result) } else { Err(check::mismatch()) }
        })
    }
}

impl<T> Task<T> {
    /// The caller sees to it that the result has the new type by the time that it is taken.
    pub(super) fn retyped<U>(self) -> Task<U> {
        Task { steps: self.steps, entrants: self.entrants, run: self.run, result: PhantomData }
    }
}

/// The work that does not depend on the type of the result.
impl Task<()> {
    pub(super) fn run_untyped(mut self, context: &Context) -> Result<Untyped> {
        let (entrants, planned_seconds) = self.take_entrants(context);
        match race::run(entrants, planned_seconds, context)? {
            Some(finish) => {
                drop(self);
                finish(context)
            }
            None => (self.run)(context),
        }
    }

    pub(super) fn of_untyped(step: Step, entrants: Vec<Entrant>, run: Finish<Untyped>) -> Self {
        Self { steps: vec![step], entrants, run, result: PhantomData }
    }

    fn probed_steps(mut self, context: &Context) -> Vec<Step> {
        let (entrants, planned_seconds) = self.take_entrants(context);
        let rivals = entrants.iter().filter(|entrant| entrant.role == Role::Rival);
        let mut names = Vec::from_iter(rivals.map(|entrant| entrant.name));
        names.order_by(Ord::cmp);
        let trial = duration(race::trial_seconds(planned_seconds, context));
        let tried = (!names.is_empty()).then(|| ("tried first", format!("{}, for {trial}", names.join(", "))));
        self.detail(race::probe(entrants, context).into_iter().chain(tried)).steps
    }

    /// Those who race, and the seconds of the planned method, which are infinite if it does not fit.
    fn take_entrants(&mut self, context: &Context) -> (Vec<Entrant>, f64) {
        // Every shard repeats the race, so a rival has to beat one shard's share.
        let shards = context.work_dir.as_ref().and_then(|dir| dir.shard()).map_or(1.0, |shard| shard.count as f64);
        let seconds = if self.fits(context) { self.seconds() / shards } else { f64::INFINITY };
        // The run that began the work has raced already.
        if self.steps.iter().any(|step| step.estimates[0].is_begun) {
            self.entrants.clear();
        }
        (race::admitted(std::mem::take(&mut self.entrants), seconds, context), seconds)
    }

    fn continued(self, next: Next<Untyped>) -> Self {
        // Every way to the result holds what follows, and the one that gets there takes it.
        let shared = Arc::new(Mutex::new(Some(next)));
        let next = move |value, context: &Context| {
            let next = shared.lock().expect("no panic under this lock").take();
            next.expect("only one way finishes")(value, context)
        };
        let continued =
            |entrant: Entrant| Entrant { runner: Continued::boxed(entrant.runner, next.clone()), ..entrant };
        let entrants = self.entrants.into_iter().map(continued).collect();
        Self { entrants, run: Box::new(move |context| next((self.run)(context)?, context)), ..self }
    }
}

/// Whether all these steps are short, and fit in memory together.
fn may_overlap(steps: &[&Step], context: &Context) -> bool {
    let mut bytes = 0.0;
    let is_short = |step: &Step| {
        let estimate = &step.estimates[0];
        bytes += estimate.bytes + estimate.sequel.bytes;
        estimate.seconds > 0.0 && estimate.seconds <= OVERLAPPED_SECONDS * context.threads as f64
    };
    context.threads > 1
        && context.work_dir.is_none()
        && steps.iter().copied().all(is_short)
        && bytes <= OVERLAPPED_SHARE * context.memory
}

fn untyped<T: 'static>(value: T) -> Untyped {
    Box::new(value)
}

fn typed<T: 'static>(value: Untyped) -> T {
    *value.downcast().expect("a task's result has its type")
}

/// The chosen methods of all the steps as one.
fn total(steps: &[Step], method: Method) -> Estimate {
    let mut total = Estimate::new(method, 0.0, 0.0);
    for chosen in steps.iter().map(|step| &step.estimates[0]) {
        total.seconds += chosen.seconds;
        total.sequel.seconds += chosen.sequel.seconds;
        total.sequel.bytes += chosen.sequel.bytes;
        total.is_shareable |= chosen.is_shareable;
        total.is_begun |= chosen.is_begun;
        total.refusal = total.refusal.or_else(|| chosen.refusal.clone());
        if chosen.bytes >= total.bytes {
            let inner = (chosen.method != method).then(|| ("inner method", chosen.method.name()));
            total.details = inner.into_iter().chain(chosen.details.clone()).collect();
            (total.bytes, total.may_be_smaller) = (chosen.bytes, chosen.may_be_smaller);
        }
    }
    total
}

/// What follows a result.
type Next<T> = Box<dyn FnOnce(T, &Context) -> Result<Untyped> + Send>;

struct Continued<T> {
    runner: Box<dyn Runner<T>>,
    next: Option<Next<T>>,
}

impl<T: 'static> Continued<T> {
    fn boxed(
        runner: Box<dyn Runner<T>>,
        next: impl FnOnce(T, &Context) -> Result<Untyped> + Send + 'static,
    ) -> Box<dyn Runner<Untyped>> {
        Box::new(Self { runner, next: Some(Box::new(next)) })
    }
}

impl<T: 'static> Runner<Untyped> for Continued<T> {
    fn next_seconds(&self) -> f64 {
        self.runner.next_seconds()
    }

    fn remaining_seconds(&self) -> f64 {
        self.runner.remaining_seconds()
    }

    fn advance(&mut self, context: &Context) -> Result<Turn<Untyped>> {
        Ok(match self.runner.advance(context)? {
            Turn::Going => Turn::Going,
            Turn::Finished(finish) => {
                let next = self.next.take().expect("a runner finishes once");
                Turn::Finished(Box::new(|context| next(finish(context)?, context)))
            }
            Turn::GaveUp => Turn::GaveUp,
        })
    }

    fn findings(&self) -> Option<Findings> {
        self.runner.findings()
    }
}
