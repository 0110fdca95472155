//! A plan as a client sees it.

use crate::SimdLevel;
use crate::domain::Context;
use crate::plan::{Estimate, Step};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::clock::process_seconds;
use crate::sys::memory::peak_resident;
use crate::tuning::{OTHER_METHODS, time_scale};
use crate::units::{bytes, duration};
use std::fmt;

/// A plan with more steps than this shows the costliest.
const MAX_STEPS: usize = 12;
const NO_ESTIMATE: &str = "no estimate";
/// The places in `Machine::spent`.
const SECONDS: usize = 0;
const BYTES: usize = 1;

/// The method of each step of a job, with its estimates. `Display` writes it all out, with the bounds and the rivals.
#[derive(Clone, Debug)]
pub struct Plan(PlanContent);

#[derive(Clone, Debug)]
enum PlanContent {
    Steps(Vec<Step>, Machine),
    Described(String),
}

#[derive(Clone, Copy, Debug)]
struct Machine {
    threads: usize,
    /// Those that have a core.
    busy_threads: usize,
    simd: SimdLevel,
    memory: f64,
    /// With a profile, a program's plan counts in the seconds and the bytes that it has taken so far.
    spent: Option<[f64; 2]>,
}

impl Plan {
    pub(super) fn of_steps(steps: Vec<Step>, context: &Context) -> Self {
        let (threads, busy_threads) = (context.pool_size(), context.threads);
        let is_whole_run = context.is_whole_program() && time_scale(OTHER_METHODS).is_some();
        let spent = is_whole_run.then(|| [process_seconds().unwrap_or(0.0), peak_resident().unwrap_or(0.0)]);
        Self(PlanContent::Steps(
            steps,
            Machine { threads, busy_threads, simd: context.simd.level(), memory: context.memory, spent },
        ))
    }

    pub(super) fn described(lines: String) -> Self {
        Self(PlanContent::Described(lines))
    }

    fn chosen(&self) -> impl Iterator<Item = &Estimate> {
        let steps = if let PlanContent::Steps(steps, _) = &self.0 { &steps[..] } else { &[] };
        steps.iter().map(|step| &step.estimates[0])
    }

    /// One for each step. There are none if the result follows from the input's structure.
    pub fn methods(&self) -> Vec<Method> {
        self.chosen().map(|estimate| estimate.method).collect()
    }

    /// Whether the work directory holds parts of some step.
    pub fn resumes(&self) -> bool {
        self.chosen().any(|estimate| estimate.is_begun)
    }

    /// The estimated time on one core. A step that has no estimate adds nothing.
    pub fn seconds(&self) -> f64 {
        self.chosen().map(whole_seconds).sum()
    }

    /// The same without a profile.
    pub(super) fn modelled_seconds(&self) -> f64 {
        self.chosen().map(|estimate| estimate.seconds + estimate.sequel.seconds).sum()
    }

    /// The estimated memory of the largest step.
    pub fn bytes(&self) -> f64 {
        self.chosen().map(peak_bytes).fold(0.0, f64::max)
    }
}

fn own_seconds(estimate: &Estimate) -> f64 {
    estimate.seconds * time_scale(&estimate.method.name()).unwrap_or(1.0)
}

fn whole_seconds(estimate: &Estimate) -> f64 {
    own_seconds(estimate) + estimate.sequel.seconds * time_scale(OTHER_METHODS).unwrap_or(1.0)
}

fn peak_bytes(estimate: &Estimate) -> f64 {
    estimate.bytes.max(estimate.sequel.bytes)
}

impl Machine {
    fn time(self, seconds: f64) -> String {
        match seconds / self.busy_threads as f64 {
            0.0 => NO_ESTIMATE.into(),
            f64::INFINITY => "beyond any bound".into(),
            seconds => duration(seconds),
        }
    }

    fn memory(self, needed: f64) -> String {
        match needed {
            0.0 => NO_ESTIMATE.into(),
            _ if needed > self.memory => format!("{}, over the budget", bytes(needed)),
            _ => bytes(needed),
        }
    }

    /// The `needed` `SECONDS` or `BYTES` with those that are spent. Zero still stands for no figure.
    fn after_spent(self, kind: usize, needed: f64) -> f64 {
        self.spent.filter(|_| needed > 0.0).map_or(needed, |spent| spent[kind] + needed)
    }

    /// The time that is spent counts with the step that `is_alone`, and else with the total.
    fn write_step(self, step: &Step, is_alone: bool, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chosen = &step.estimates[0];
        writeln!(f, "{}", if step.title.is_empty() { "elimination" } else { &step.title })?;
        let mut line = |label: &str, value: &str| writeln!(f, "  {:22} {value}", format!("{label}:"));
        line("method", &chosen.method.name())?;
        chosen.details.iter().try_for_each(|(label, value)| line(label, value))?;
        if chosen.sequel.seconds > 0.0 {
            line("the method alone", &format!("{}, {}", self.time(own_seconds(chosen)), bytes(chosen.bytes)))?;
        }
        let seconds = whole_seconds(chosen);
        line("estimated time", &self.time(if is_alone { self.after_spent(SECONDS, seconds) } else { seconds }))?;
        line("estimated memory", &self.memory(self.after_spent(BYTES, peak_bytes(chosen))))?;
        step.estimates[1..].iter().try_for_each(|other| {
            line(
                "alternative",
                &format!("{}: {}, {}", other.method.name(), self.time(own_seconds(other)), bytes(other.bytes)),
            )
        })
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (steps, machine) = match &self.0 {
            PlanContent::Described(lines) if lines.is_empty() => return Ok(()),
            PlanContent::Described(lines) => return writeln!(f, "{lines}there is no estimate of time or memory"),
            PlanContent::Steps(steps, machine) => (steps, machine),
        };
        writeln!(f, "{} threads, {}, memory budget {}", machine.threads, machine.simd.name(), bytes(machine.memory))?;
        if machine.spent.is_some() {
            writeln!(f, "by the profile, for the whole run with its reading and its planning")?;
        }
        let mut shown: Vec<&Step> = steps.iter().collect();
        if steps.len() > MAX_STEPS {
            shown.order_by(|a, b| whole_seconds(&b.estimates[0]).total_cmp(&whole_seconds(&a.estimates[0])));
            shown.truncate(MAX_STEPS);
        }
        shown.into_iter().try_for_each(|step| machine.write_step(step, steps.len() == 1, f))?;
        match steps.len() {
            0 => writeln!(
                f,
                "method: none is needed; the result follows from the input's structure or from a probe, and has no \
                 estimate"
            ),
            1 => Ok(()),
            count => match self.chosen().filter(|estimate| estimate.seconds == 0.0).count() {
                0 => writeln!(
                    f,
                    "{count} steps, estimated time {}",
                    machine.time(machine.after_spent(SECONDS, self.seconds()))
                ),
                open if open == count => writeln!(f, "{count} steps, {NO_ESTIMATE}"),
                open => writeln!(
                    f,
                    "{count} steps, estimated time {}, and {NO_ESTIMATE} for {open} of them",
                    machine.time(machine.after_spent(SECONDS, self.seconds()))
                ),
            },
        }
    }
}
