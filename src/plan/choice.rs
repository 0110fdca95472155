//! The choice among the methods for one job.

use super::race::{Role, Untyped};
use super::{Estimate, Step, Task};
use crate::domain::Context;
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::store::record::Digest;
use crate::units::{bytes, duration};
use crate::{Error, Result};
use std::marker::PhantomData;

/// A method that stops by itself at the memory budget is tried although its bound is this many times the budget.
const OPTIMISM: f64 = 1e4;
/// `auto` takes that gamble only if the estimated time is below a day. A longer one has to show evidence in the race.
const MAX_GAMBLE_SECONDS: f64 = 86_400.0;
/// A shorter job need not be shared: its shards leave it to the merge.
const LONG_SECONDS: f64 = 1.0;
/// With shards, a long method that they cannot share must be this much faster to be chosen.
const UNSHARED_PENALTY: f64 = 10.0;

/// How a method stands with the memory budget, from the best to the worst.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Standing {
    /// It fits, and the work directory holds parts of it that would otherwise be lost.
    Begun,
    Fits,
    /// Its bound is over the budget, but the truth may be far below the bound.
    MayFit,
    TooLarge,
}

/// Methods are ordered by their standing, and then by their cost.
#[derive(PartialEq, PartialOrd)]
struct Rank {
    standing: Standing,
    /// Seconds. Among methods that are too large it is bytes, so that a refusal names the one that comes closest.
    cost: f64,
}

impl Rank {
    fn of(estimate: &Estimate, context: &Context) -> Self {
        let standing = if estimate.bytes <= context.memory {
            if estimate.is_begun { Standing::Begun } else { Standing::Fits }
        } else if estimate.may_be_smaller
            && estimate.bytes <= OPTIMISM * context.memory
            && (estimate.seconds <= MAX_GAMBLE_SECONDS || context.options.method != Method::Auto)
        {
            Standing::MayFit
        } else {
            Standing::TooLarge
        };
        let cost = match standing {
            Standing::TooLarge => estimate.bytes,
            Standing::Fits if leaves_shards_idle(estimate, context) => UNSHARED_PENALTY * estimate.seconds,
            _ => estimate.seconds,
        };
        Self { standing, cost: if cost.is_nan() { f64::INFINITY } else { cost } }
    }
}

fn leaves_shards_idle(estimate: &Estimate, context: &Context) -> bool {
    context.plans_for_shards() && !estimate.is_shareable && estimate.seconds > LONG_SECONDS
}

/// One of the offers, as a work directory remembers it.
#[derive(Clone, PartialEq, Eq)]
struct Offer {
    method: String,
    variant: u64,
}

impl Offer {
    fn encode(&self) -> Vec<u8> {
        format!("{} {}", self.method, self.variant).into()
    }

    fn decode(record: &[u8]) -> Option<Self> {
        let (method, variant) = str::from_utf8(record).ok()?.split_once(' ')?;
        Some(Self { method: method.into(), variant: variant.parse().ok()? })
    }
}

struct Candidate {
    offer: Offer,
    /// Of one step.
    task: Task<()>,
}

impl Candidate {
    fn estimate(&self) -> &Estimate {
        &self.task.steps[0].estimates[0]
    }
}

/// Collects the methods for one job and takes the fastest that fits in memory.
pub struct Choice<'a, T> {
    context: &'a Context,
    title: String,
    offered: Vec<Method>,
    candidates: Vec<Candidate>,
    /// Why the first method that could not be planned could not.
    refusal: Option<Error>,
    /// The name of this choice in the work directory, and what an earlier run stored under it.
    record_name: Option<String>,
    stored: Option<Offer>,
    result: PhantomData<T>,
}

impl<'a, T: Send + 'static> Choice<'a, T> {
    pub fn new(context: &'a Context, title: impl Into<String>) -> Self {
        Self {
            context,
            title: title.into(),
            offered: Vec::new(),
            candidates: Vec::new(),
            refusal: None,
            record_name: None,
            stored: None,
            result: PhantomData,
        }
    }

    /// Keeps the choice in the work directory, and follows one that is there. `identify` digests the job's input.
    pub fn kept(mut self, kind: &str, identify: impl FnOnce(&mut Digest)) -> Self {
        if let Some(dir) = &self.context.work_dir {
            let mut digest = Digest::default();
            identify(&mut digest);
            let name = format!("choice-{kind}-{}", digest.hex());
            self.stored = dir.load(&name).and_then(|record| Offer::decode(&record));
            self.record_name = Some(name);
        }
        self
    }

    /// The variant that the work directory prescribes, which must then be among the offers.
    pub fn stored_variant(&self) -> Option<u64> {
        self.stored.as_ref().map(|offer| offer.variant)
    }

    /// The lowest time so far among the methods that fit.
    pub fn best_seconds(&self) -> f64 {
        let fitting = self.candidates.iter().map(|candidate| &candidate.task).filter(|task| task.fits(self.context));
        fitting.map(Task::seconds).fold(f64::INFINITY, f64::min)
    }

    /// Offers a method that `auto` may pick. `plan` gives a task of one step, or says why it cannot.
    pub fn offer(&mut self, method: Method, plan: impl FnOnce() -> Result<Task<T>>) {
        self.offer_if(true, method, plan);
    }

    /// Offers a method that is planned only when it is asked for, or when it is `promising`.
    pub fn offer_if(&mut self, promising: bool, method: Method, plan: impl FnOnce() -> Result<Task<T>>) {
        if method != Method::Auto && !self.offered.contains(&method) {
            self.offered.push(method);
        }
        let is_wanted = match self.context.options.method {
            Method::Auto => promising || self.stored.as_ref().is_some_and(|offer| offer.method == method.name()),
            wanted => wanted == method,
        };
        if !is_wanted {
            return;
        }
        match plan() {
            Ok(task) => {
                let task = task.retyped::<()>();
                let mut task = if task.steps.is_empty() { task.under_method(method) } else { task };
                let estimate = &mut task.steps[0].estimates[0];
                if method != Method::Auto {
                    estimate.method = method;
                }
                self.candidates
                    .push(Candidate { offer: Offer { method: method.name(), variant: estimate.variant }, task });
            }
            Err(error) => _ = self.refusal.get_or_insert(error),
        }
    }

    /// The chosen method, which the others race. If it reaches a limit while running, the next one that fits takes
    /// over. If none fits, planning succeeds, so that the estimates can be shown, and running refuses after the
    /// race.
    pub fn decide(self) -> Result<Task<T>> {
        let Self { context, title, offered, candidates, refusal, record_name, stored, .. } = self;
        let untyped = Choice { context, title, offered, candidates, refusal, record_name, stored, result: PhantomData };
        untyped.rank().map(Task::retyped)
    }
}

impl Choice<'_, ()> {
    fn rank(mut self) -> Result<Task<()>> {
        let context = self.context;
        if self.candidates.is_empty() {
            return Err(self.refusal.take().unwrap_or_else(|| self.inapplicable()));
        }
        if context.options.method != Method::Auto {
            context.monitor.take_up(context.options.method);
        }
        if self.candidates.iter().any(|candidate| Some(&candidate.offer) == self.stored.as_ref()) {
            self.candidates.retain(|candidate| Some(&candidate.offer) == self.stored.as_ref());
        }
        let rank = |candidate: &Candidate| Rank::of(candidate.estimate(), context);
        self.candidates.order_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("no cost is NaN"));
        let estimates: Vec<Estimate> = self.candidates.iter().map(|candidate| candidate.estimate().clone()).collect();
        let refusal =
            estimates[0].refusal.clone().unwrap_or_else(|| over_the_budget(&self.title, &estimates[0], context));
        // A shard leaves a method that it cannot share to the merge, and a method that is too large is never run.
        let is_first_run = !context.is_shard() && rank(&self.candidates[0]).standing != Standing::TooLarge;
        let mut entrants = Vec::new();
        for (place, candidate) in self.candidates.iter_mut().enumerate() {
            for mut entrant in std::mem::take(&mut candidate.task.entrants) {
                if place > 0 || !is_first_run {
                    entrant.role = Role::Rival;
                }
                entrants.push(entrant);
            }
        }

        // A method that may not fit is a gamble, which is taken once and only if there is nothing better.
        let fitting = self.candidates.iter().take_while(|candidate| rank(candidate).standing <= Standing::Fits).count();
        let gambles = usize::from(rank(&self.candidates[0]).standing == Standing::MayFit);
        self.candidates.truncate(fitting + gambles);
        let (candidates, record_name) = (self.candidates, self.record_name);
        let run = move |context: &Context| run_in_turn(candidates, record_name.as_deref(), refusal, context);
        Ok(Task::of_untyped(Step { title: self.title, estimates }, entrants, Box::new(run)))
    }

    fn inapplicable(&self) -> Error {
        let names: Vec<String> = self.offered.iter().map(|method| method.name()).collect();
        Error::input(format!("the method {} does not apply to this {}", self.context.options.method.name(), self.title))
            .hint(format!("use auto, {}", names.join(", ")))
    }
}

fn over_the_budget(title: &str, closest: &Estimate, context: &Context) -> Error {
    let message = format!(
        "the {title} would take about {} of memory and {} by the method {}, over the budget of {}",
        bytes(closest.bytes),
        duration(closest.seconds),
        closest.method.name(),
        bytes(context.memory)
    );
    Error::limit(message).hint(if closest.is_shareable && context.work_dir.is_none() {
        "--work-dir DIR lets it work on disk, and --memory sets the budget"
    } else {
        "--plan shows the estimates, and --memory sets the budget"
    })
}

/// Runs candidates until one gets past the limits. `failure` is the error if there are none.
fn run_in_turn(
    mut candidates: Vec<Candidate>,
    record_name: Option<&str>,
    mut failure: Error,
    context: &Context,
) -> Result<Untyped> {
    while !candidates.is_empty() {
        let candidate = candidates.remove(agreed_place(&candidates, record_name, context)?);
        let estimate = candidate.estimate();
        if context.is_shard() && !estimate.is_shareable {
            return Err(if leaves_shards_idle(estimate, context) {
                cannot_be_shared(estimate)
            } else {
                Error::left_to_merge()
            });
        }
        match candidate.task.run_untyped(context) {
            // A shard that changed its method would leave its part of the first undone.
            Err(error) if error.is_limit_of_method() && !context.is_shard() => failure = error,
            result => return result,
        }
    }
    Err(failure)
}

/// Stores the first candidate as the choice. A shard follows another's that came first, since nodes differ in memory.
fn agreed_place(candidates: &[Candidate], record_name: Option<&str>, context: &Context) -> Result<usize> {
    let record = context.work_dir.as_ref().zip(record_name).filter(|_| candidates[0].estimate().is_shareable);
    let Some((dir, name)) = record else { return Ok(0) };
    let agreed = dir.agree(name, candidates[0].offer.encode())?;
    if !context.is_shard() {
        return Ok(0);
    }
    candidates.iter().position(|candidate| candidate.offer.encode() == agreed).ok_or_else(|| {
        Error::other("another shard has chosen a method that this one has not planned, or has no memory for")
            .hint("run this shard again, and it will follow that choice")
    })
}

fn cannot_be_shared(estimate: &Estimate) -> Error {
    let method = estimate.method.name();
    let time = duration(estimate.seconds);
    Error::input(format!("this job takes about {time} by the method {method}, which cannot be split into shards"))
        .hint("run it without --shard; --plan shows whether a method that interpolates, and so can be split, is near")
}
