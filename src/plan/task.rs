//! Work that is planned but not yet run.

use crate::Result;
use crate::recover::Magnitude;
use crate::runtime::Method;
use crate::store::Context;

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
    /// Whether the work directory has some of its parts already.
    pub is_begun: bool,
    /// Tells apart several ways to use one method on one job, such as after so many constant pivots.
    pub variant: u64,
    /// Bounds, points and primes, as labelled lines.
    pub details: Vec<(&'static str, String)>,
}

impl Estimate {
    pub fn new(method: Method, seconds: f64, bytes: f64) -> Self {
        Self {
            method,
            seconds,
            bytes,
            may_be_smaller: false,
            resumable: false,
            is_begun: false,
            variant: 0,
            details: Vec::new(),
        }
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
    pub fn into_one_step(self) -> Self {
        let costliest = self.steps.iter().map(|step| &step.estimates[0]).max_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let method = costliest.map_or(Method::Minors, |estimate| estimate.method);
        self.under_method(method)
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
    pub fn under_method(mut self, method: Method) -> Self {
        let mut total = Estimate::new(method, self.seconds(), 0.0);
        for step in &self.steps {
            let chosen = &step.estimates[0];
            total.resumable |= chosen.resumable;
            total.is_begun |= chosen.is_begun;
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
