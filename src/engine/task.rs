//! Work that is planned but not yet run, and the choice among methods.

use super::{Context, Magnitude, Method};
use crate::units::{bytes, duration};
use crate::{Error, ErrorKind, Result};

/// What one method would cost.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub method: Method,
    /// On one thread.
    pub seconds: f64,
    pub bytes: f64,
    /// Whether `bytes` is only an upper bound, and the method stops by itself at the budget.
    pub may_be_smaller: bool,
    /// Whether it keeps its parts in a work directory, and can be split into shards.
    pub resumable: bool,
    /// Bounds, points and primes, as labelled lines.
    pub details: Vec<(&'static str, String)>,
}

impl Estimate {
    pub fn new(method: Method, seconds: f64, bytes: f64) -> Self {
        Self { method, seconds, bytes, may_be_smaller: false, resumable: false, details: Vec::new() }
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

type Run<T> = Box<dyn FnOnce(&Context) -> Result<T> + Send>;

pub struct Task<T> {
    pub steps: Vec<Step>,
    run: Run<T>,
}

impl<T: Send + 'static> Task<T> {
    pub fn new(estimate: Estimate, run: impl FnOnce(&Context) -> Result<T> + Send + 'static) -> Self {
        Self::of_step(Step { title: String::new(), estimates: vec![estimate] }, run)
    }

    pub fn of_step(step: Step, run: impl FnOnce(&Context) -> Result<T> + Send + 'static) -> Self {
        Self { steps: vec![step], run: Box::new(run) }
    }

    /// A result that planning has already found.
    pub fn ready(value: T) -> Self {
        Self { steps: Vec::new(), run: Box::new(|_| Ok(value)) }
    }

    pub fn run(self, context: &Context) -> Result<T> {
        (self.run)(context)
    }

    pub fn then<U>(self, next: impl FnOnce(T, &Context) -> Result<U> + Send + 'static) -> Task<U> {
        Task { steps: self.steps, run: Box::new(|context| next((self.run)(context)?, context)) }
    }

    /// The same plan, with `outer` deciding whether and how the task runs.
    pub fn around(self, outer: impl FnOnce(Self, &Context) -> Result<T> + Send + 'static) -> Self {
        Self { steps: self.steps.clone(), run: Box::new(|context| outer(self, context)) }
    }

    pub fn titled(mut self, title: String) -> Self {
        self.steps[0].title = title;
        self
    }

    /// The whole task as one step, under the method of its costliest.
    pub fn as_one_step(self) -> Self {
        let costliest = self.steps.iter().map(|step| &step.estimates[0]).max_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let method = costliest.map_or(Method::Minors, |estimate| estimate.method);
        self.as_method(method)
    }

    /// One after another.
    pub fn all(tasks: Vec<Self>) -> Task<Vec<T>> {
        let steps = tasks.iter().flat_map(|task| task.steps.clone()).collect();
        let run = |context: &Context| {
            let mut results = Vec::new();
            for task in tasks {
                // A shard goes on to do its share of the later tasks too.
                match task.run(context) {
                    Err(error) if !error.is_left_to_merge() => return Err(error),
                    result => results.push(result),
                }
            }
            results.into_iter().collect()
        };
        Task { steps, run: Box::new(run) }
    }

    /// The whole task as the cost of one `method`, to set against others.
    pub fn as_method(mut self, method: Method) -> Self {
        let mut total = Estimate::new(method, self.seconds(), 0.0);
        for step in &self.steps {
            let chosen = &step.estimates[0];
            total.resumable |= chosen.resumable;
            if chosen.bytes >= total.bytes {
                total.details = (chosen.method != method)
                    .then(|| ("inner method", chosen.method.name()))
                    .into_iter()
                    .chain(chosen.details.clone())
                    .collect();
                (total.bytes, total.may_be_smaller) = (chosen.bytes, chosen.may_be_smaller);
            }
        }
        self.steps = vec![Step { title: String::new(), estimates: vec![total] }];
        self
    }

    /// Adds lines to the first estimate, if there is one.
    pub fn detail(mut self, lines: impl IntoIterator<Item = (&'static str, String)>) -> Self {
        if let Some(step) = self.steps.first_mut() {
            step.estimates[0].details.extend(lines);
        }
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

/// Collects the methods for one job and takes the fastest that fits in memory.
pub struct Choice<'a, T> {
    context: &'a Context,
    title: String,
    offered: Vec<Method>,
    candidates: Vec<Task<T>>,
    refusal: Option<Error>,
}

/// A method that stops by itself is tried although its bound is this many times the budget.
const OPTIMISM: f64 = 1e4;
const LONG_SECONDS: f64 = 1.0;

impl<'a, T: Send + 'static> Choice<'a, T> {
    pub fn new(context: &'a Context, title: impl Into<String>) -> Self {
        Self { context, title: title.into(), offered: Vec::new(), candidates: Vec::new(), refusal: None }
    }

    /// The lowest time so far among the methods that fit.
    pub fn best_seconds(&self) -> f64 {
        let fitting = self.candidates.iter().filter(|task| task.fits(self.context));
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
        let wanted = self.context.options.method;
        let planned = if wanted == Method::Auto { promising } else { wanted == method };
        if planned {
            match plan() {
                Ok(task) if task.steps.is_empty() => self.candidates.push(task.as_method(method)),
                Ok(mut task) => {
                    if method != Method::Auto {
                        task.steps[0].estimates[0].method = method;
                    }
                    self.candidates.push(task);
                }
                Err(error) => _ = self.refusal.get_or_insert(error),
            }
        }
    }

    /// The chosen method. If it reaches a limit while running, the next one that fits takes over.
    /// If none fits, planning succeeds, so that the estimates can be shown, and running refuses at once.
    pub fn decide(mut self) -> Result<Task<T>> {
        let (budget, kept) = (self.context.memory, self.context.work_dir.is_some());
        if self.candidates.is_empty() {
            let names: Vec<String> = self.offered.iter().map(|method| method.name()).collect();
            return Err(self.refusal.unwrap_or_else(|| {
                Error::input(format!(
                    "the method {} does not apply to this {}",
                    self.context.options.method.name(),
                    self.title
                ))
                .hint(format!("use auto, {}", names.join(", ")))
            }));
        }
        let rank = |task: &Task<T>| match &task.steps[0].estimates[0] {
            // Who gives a work directory would rather wait longer than lose a long run.
            estimate if estimate.bytes <= budget && kept && !estimate.resumable && estimate.seconds > LONG_SECONDS => {
                (0, 10.0 * estimate.seconds)
            }
            estimate if estimate.bytes <= budget => (0, estimate.seconds),
            estimate if estimate.may_be_smaller && estimate.bytes <= OPTIMISM * budget => (1, estimate.seconds),
            estimate => (2, estimate.bytes),
        };
        self.candidates.sort_by(|a, b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
        let estimates: Vec<Estimate> = self.candidates.iter().map(|task| task.steps[0].estimates[0].clone()).collect();
        let usable = self
            .candidates
            .iter()
            .enumerate()
            .take_while(|(place, task)| rank(task).0 <= i32::from(*place == 0))
            .count();
        self.candidates.truncate(usable);
        let best = &estimates[0];
        let mut failure = Error::limit(format!(
            "the {} would take about {} of memory and {} by the method {}, over the budget of {}",
            self.title,
            bytes(best.bytes),
            duration(best.seconds),
            best.method.name(),
            bytes(budget)
        ))
        .hint(if best.resumable && !kept {
            "--work-dir DIR lets it work on disk, and --memory sets the budget"
        } else {
            "--plan shows the estimates, and --memory sets the budget"
        });
        let candidates = self.candidates;
        let run = move |context: &Context| {
            for task in candidates {
                let Estimate { method, seconds, resumable, .. } = task.steps[0].estimates[0];
                if context.work_dir.is_some() && !resumable && seconds > LONG_SECONDS {
                    context.monitor.note(format!(
                        "the method {} keeps no parts, so it is neither resumed nor shared out",
                        method.name()
                    ));
                }
                if context.is_shard() && !resumable {
                    return Err(Error::left_to_merge());
                }
                match task.run(context) {
                    Err(error) if error.kind() == ErrorKind::Limit => failure = error,
                    result => return result,
                }
            }
            Err(failure)
        };
        Ok(Task { steps: vec![Step { title: self.title, estimates }], run: Box::new(run) })
    }
}
