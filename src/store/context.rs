//! What a job is given: a runtime, and perhaps a directory in which to keep its parts.

use super::WorkDir;
use crate::Result;
use crate::domain::{Domain, Tower};
use crate::rates::SECONDS;
use crate::runtime::{Maker, Method, Options, Runtime};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

/// Cheap to clone.
#[derive(Clone)]
pub struct Context {
    runtime: Runtime,
    pub work_dir: Option<Arc<WorkDir>>,
    /// Whether the result is wanted in factors, so that no product is multiplied out for its own sake.
    pub keeps_factors: bool,
    /// The coefficients, if they are more than the rationals. Jobs take its generators for variables.
    pub domain: Option<Arc<Domain>>,
    /// Relations by which a result may be reduced on its way, so that it is right only where they hold.
    pub tower: Option<Arc<Tower>>,
}

impl Context {
    pub fn new(options: &Options) -> Result<Self> {
        Self::for_maker(options, Maker::Waits)
    }

    pub fn for_maker(options: &Options, maker: Maker) -> Result<Self> {
        Ok(Self {
            runtime: Runtime::new(options, maker)?,
            work_dir: None,
            keeps_factors: false,
            domain: None,
            tower: None,
        })
    }

    /// The same context for a subproblem, with its own choice of method.
    pub fn with_method(&self, method: Method) -> Self {
        let mut context = self.clone();
        context.options.method = method;
        context
    }

    /// The same context for work that is neither kept nor shared out.
    pub fn without_work_dir(&self) -> Self {
        Self { work_dir: None, ..self.clone() }
    }

    /// The same context for steps whose results are needed multiplied out.
    pub fn expanding(&self) -> Self {
        Self { keeps_factors: false, ..self.clone() }
    }

    /// The same context for work on polynomials over the integers as they stand.
    pub fn over_rationals(&self) -> Self {
        Self { domain: None, tower: None, keeps_factors: false, ..self.clone() }
    }

    /// A directory of format 1 has no stored plan, so its parts are found only if the job is planned as it was then.
    pub fn plans_as_format_1(&self) -> bool {
        self.work_dir.as_ref().is_some_and(|dir| dir.is_of_format_1)
    }

    pub fn is_shard(&self) -> bool {
        self.work_dir.as_ref().is_some_and(|dir| dir.shard().is_some())
    }

    /// The cost model's time for a multiply-add. Shards that start together on different machines must plan alike.
    pub fn seconds_per_product(&self) -> f64 {
        if self.work_dir.is_some() { SECONDS.lane_product_shared } else { self.simd.seconds_per_product() }
    }
}

impl Deref for Context {
    type Target = Runtime;

    fn deref(&self) -> &Runtime {
        &self.runtime
    }
}

impl DerefMut for Context {
    fn deref_mut(&mut self) -> &mut Runtime {
        &mut self.runtime
    }
}
