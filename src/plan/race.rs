//! The race between methods. Estimates come from bounds, which are far too high on structured input, so methods that
//! may be much faster than their estimates take turns before the planned one runs.
//!
//! Turns are paid for in counted work, never by the clock. Each runner keeps what it has done.

use crate::domain::Context;
use crate::reconstruct::{PROOF_RATIO, PROOF_SECONDS, may_guess};
use crate::{Error, Result};
use rustc_hash::FxHashSet;
use std::any::Any;
use std::sync::{Arc, OnceLock};

/// A job that is planned to be shorter than this has little to gain.
const LEAST_RACED_SECONDS: f64 = 0.015;
/// All rivals together get this share of the planned time, before they must show evidence. Their first turns are
/// serial, so on many threads they get less.
const TRIAL_SHARE: f64 = 0.03;
/// The trials of a job that would otherwise be refused, and the most that each shard spends on them.
const PATIENCE_SECONDS: f64 = 2.0;
/// A rival goes on while it expects to need less than this share of the planned time.
const WINNING_SHARE: f64 = 0.5;
/// The same where no method is planned, since none fits.
const WINNING_SECONDS: f64 = 60.0;
/// The runner that expects to finish first gets this many times the work of each other one.
const LEADER_WEIGHT: f64 = 8.0;
/// The same once a runner that proves expects to need no more than a few times what it has spent.
const FINISHING_WEIGHT: f64 = 32.0;
const FINISHING_RATIO: f64 = 8.0;
/// After a probable result, a method that proves gets this long even without evidence.
const GRACE_SECONDS: f64 = 0.02;
/// The share of the memory budget that one rival may hold.
const RIVAL_MEMORY_SHARE: f64 = 0.3;
/// What each entrant may spend on the probes that a printed plan shows.
const PROBE_SECONDS: f64 = 0.05;

/// What is left to do for a result that has been found. Only the winner's is run.
pub type Finish<T> = Box<dyn FnOnce(&Context) -> Result<T> + Send>;

/// A result of any type. The planner works on these, so that it is compiled only once.
pub type Untyped = Box<dyn Any>;

pub type Findings = Vec<(&'static str, String)>;

pub enum Turn<T> {
    Going,
    Finished(Finish<T>),
    GaveUp,
}

impl<T: Send + 'static> Turn<T> {
    pub fn proved(value: T) -> Self {
        Self::Finished(Box::new(|_| Ok(value)))
    }

    pub fn probable(value: T, note: String) -> Self {
        Self::Finished(Box::new(|context| {
            context.monitor.mark_probable(note);
            Ok(value)
        }))
    }
}

/// A method that works in turns. It does nothing costly before its first.
pub trait Runner<T>: Send {
    /// The cost of the next turn, from the data at hand.
    fn next_seconds(&self) -> f64;

    /// What it expects all its further turns to cost; infinite while it has no evidence.
    fn remaining_seconds(&self) -> f64;

    fn advance(&mut self, context: &Context) -> Result<Turn<T>>;

    /// What its probes have shown. It is empty while they go on, and `None` if it has none.
    fn findings(&self) -> Option<Findings> {
        None
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The planned method itself. It has no budget.
    Planned,
    /// The planned method, which runs by itself after the race. It takes part only if another method is chosen.
    Standby,
    Rival,
}

/// The limit that the planned method has met in the race, so that its task does not run into it again.
pub type Failure = Arc<OnceLock<Error>>;

pub struct Entrant {
    pub name: &'static str,
    pub role: Role,
    /// Whether its result is proved, and not just probable.
    pub proves: bool,
    pub runner: Box<dyn Runner<Untyped>>,
    pub failure: Failure,
}

struct Racing {
    entrant: Entrant,
    spent: f64,
}

impl Racing {
    fn after_next_turn(&self) -> f64 {
        self.spent + self.entrant.runner.next_seconds()
    }

    fn remaining(&self) -> f64 {
        Some(self.entrant.runner.remaining_seconds()).filter(|seconds| !seconds.is_nan()).unwrap_or(f64::INFINITY)
    }

    /// Whether its own figures justify more work than a trial.
    fn has_evidence(&self, planned_seconds: f64) -> bool {
        if self.entrant.role == Role::Planned {
            true
        } else if !self.entrant.proves {
            self.remaining().is_finite() && self.after_next_turn() * PROOF_RATIO <= planned_seconds
        } else if planned_seconds.is_finite() {
            self.remaining() <= WINNING_SHARE * planned_seconds && self.spent <= planned_seconds
        } else {
            self.remaining() <= WINNING_SECONDS
        }
    }
}

/// Those who take part before a method of `planned_seconds`, which are infinite if none fits.
pub fn admitted(mut entrants: Vec<Entrant>, planned_seconds: f64, context: &Context) -> Vec<Entrant> {
    entrants.retain(|entrant| entrant.role != Role::Standby && (entrant.proves || may_guess(planned_seconds, context)));
    // Variants of one method would mostly repeat each other's work. The first is the best by its estimate.
    let mut names = FxHashSet::default();
    entrants.retain(|entrant| names.insert(entrant.name));
    if planned_seconds < LEAST_RACED_SECONDS || entrants.iter().all(|entrant| entrant.role == Role::Planned) {
        entrants.clear();
    }
    entrants
}

pub fn trial_seconds(planned_seconds: f64, context: &Context) -> f64 {
    let share = TRIAL_SHARE * planned_seconds / context.serial_weight();
    if planned_seconds.is_finite() && !context.plans_for_shards() { share } else { share.min(PATIENCE_SECONDS) }
}

/// The first result, unless it is probable and a proof is near. `None` leaves the job to the planned method.
pub fn run(entrants: Vec<Entrant>, planned_seconds: f64, context: &Context) -> Result<Option<Finish<Untyped>>> {
    if entrants.is_empty() {
        return Ok(None);
    }
    let mut field: Vec<Racing> = entrants.into_iter().map(|entrant| Racing { entrant, spent: 0.0 }).collect();
    let mut trial_left = trial_seconds(planned_seconds, context);
    let rival_context = for_rivals(context);
    // A probable result, and the time within which a proof would be preferred to it.
    let mut guess: Option<(Finish<Untyped>, f64)> = None;
    loop {
        let may_go_on = |racing: &Racing| match &guess {
            None => racing.has_evidence(planned_seconds) || racing.entrant.runner.next_seconds() <= trial_left,
            Some((_, proof_seconds)) => {
                let is_near = racing.spent + racing.remaining() <= *proof_seconds;
                racing.entrant.proves && (is_near || racing.after_next_turn() <= GRACE_SECONDS)
            }
        };
        let Some(index) = whose_turn(&field, may_go_on) else { return Ok(guess.map(|(finish, _)| finish)) };
        let racing = &mut field[index];
        let seconds = racing.entrant.runner.next_seconds();
        if !racing.has_evidence(planned_seconds) {
            trial_left -= seconds;
        }
        racing.spent += seconds;
        match racing.entrant.runner.advance(if racing.entrant.role == Role::Planned { context } else { &rival_context })
        {
            Ok(Turn::Going) => continue,
            Ok(Turn::Finished(finish)) if racing.entrant.proves => return Ok(Some(finish)),
            Ok(Turn::Finished(finish)) => guess = Some((finish, PROOF_SECONDS.max(PROOF_RATIO * racing.spent))),
            Ok(Turn::GaveUp) => {}
            Err(error) if !error.is_limit_of_method() => return Err(error),
            Err(error) if racing.entrant.role == Role::Planned => _ = racing.entrant.failure.set(error),
            Err(_) => {}
        }
        field.remove(index);
    }
}

fn for_rivals(context: &Context) -> Context {
    let mut context = if context.plans_as_format(2) { context.without_work_dir() } else { context.clone() };
    context.is_on_trial = true;
    context.memory *= RIVAL_MEMORY_SHARE;
    context
}

/// Of those who may go on, the one who will have had the least of its share.
fn whose_turn(field: &[Racing], may_go_on: impl Fn(&Racing) -> bool) -> Option<usize> {
    let able: Vec<usize> = (0..field.len()).filter(|&index| may_go_on(&field[index])).collect();
    let least =
        |measure: &dyn Fn(usize) -> f64| able.iter().copied().min_by(|&a, &b| measure(a).total_cmp(&measure(b)));
    let leader = least(&|index| field[index].remaining()).filter(|&index| field[index].remaining().is_finite());
    let weight = |index: usize| match &field[index] {
        _ if Some(index) != leader => 1.0,
        racing if racing.entrant.proves && racing.remaining() <= FINISHING_RATIO * racing.spent => FINISHING_WEIGHT,
        _ => LEADER_WEIGHT,
    };
    least(&|index| field[index].after_next_turn() / weight(index))
}

/// Runs the entrants' probes briefly, for a plan that is only shown.
pub fn probe(entrants: Vec<Entrant>, context: &Context) -> Findings {
    let mut all = Findings::new();
    let context = for_rivals(&context.without_work_dir());
    for Entrant { mut runner, .. } in entrants {
        let mut seconds = PROBE_SECONDS;
        while runner.findings().is_some_and(|findings| findings.is_empty()) {
            seconds -= runner.next_seconds();
            if seconds < 0.0 || !matches!(runner.advance(&context), Ok(Turn::Going)) {
                break;
            }
        }
        for finding in runner.findings().unwrap_or_default() {
            if all.iter().all(|known| known.0 != finding.0) {
                all.push(finding);
            }
        }
    }
    all
}
