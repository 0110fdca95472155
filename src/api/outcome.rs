//! What an operation returns.

use super::plan::Plan;
use crate::{Error, Result};

/// How sure a result is. Either kind has also passed an independent check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// Bounds or exact arithmetic prove it.
    Proved,
    /// A note says which step was not proved. It is wrong with a chance below 2⁻¹⁰⁰, whatever the input, except that
    /// [`Engine::eliminate`](crate::Engine::eliminate) has no such bound, nor has a polynomial system
    /// whose note says so.
    Probable,
}

#[derive(Clone, Debug)]
pub(super) enum Ending<T> {
    Value(T),
    Planned,
    FinishedShard,
}

/// A value, with what there is to say about it.
///
/// There is no value if the engine [only plans](crate::Engine::planning), or works on a shard.
#[derive(Clone, Debug)]
pub struct Outcome<T> {
    pub(super) ending: Ending<T>,
    pub(super) plan: Plan,
    pub(super) notes: Vec<String>,
    pub(super) timings: Vec<(&'static str, f64)>,
    pub(super) certainty: Certainty,
}

impl<T> Outcome<T> {
    /// The value, if there is one.
    pub fn value(&self) -> Option<&T> {
        if let Ending::Value(value) = &self.ending { Some(value) } else { None }
    }

    /// The value, or an error that says why there is none.
    pub fn into_value(self) -> Result<T> {
        match self.ending {
            Ending::Value(value) => Ok(value),
            Ending::Planned => Err(Error::input("this engine only plans, so there is no value")),
            Ending::FinishedShard => Err(Error::input("a shard has no value; a run without a shard merges the parts")),
        }
    }

    /// The same outcome with its value converted.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Outcome<U> {
        let ending = match self.ending {
            Ending::Value(value) => Ending::Value(convert(value)),
            Ending::Planned => Ending::Planned,
            Ending::FinishedShard => Ending::FinishedShard,
        };
        Outcome { ending, plan: self.plan, notes: self.notes, timings: self.timings, certainty: self.certainty }
    }

    /// Whether a shard has stored its share of the job.
    pub fn is_finished_shard(&self) -> bool {
        matches!(self.ending, Ending::FinishedShard)
    }

    /// Sentences for the user: a guess of the reader, a step that is not proved, a factor that may be reducible.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether this operation's own work is proved. Its input may come from a probable one.
    pub fn certainty(&self) -> Certainty {
        self.certainty
    }

    /// The methods that were chosen, with their estimates.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The seconds of each stage, in the order in which they first ran.
    pub fn timings(&self) -> &[(&'static str, f64)] {
        &self.timings
    }
}
