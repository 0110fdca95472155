//! What a job is given: a runtime, and the domain of its coefficients.

use super::{Domain, Tower};
use crate::Result;
use crate::poly::Point;
use crate::runtime::{Maker, Method, Options, Runtime};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

/// Cheap to clone.
#[derive(Clone)]
pub struct Context {
    runtime: Runtime,
    /// Whether the result is wanted in factors, so that no product is multiplied out for its own sake.
    pub keeps_factors: bool,
    /// Whether input is kept as it was typed, and an elimination gives its steps.
    pub is_unexpanded: bool,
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
            keeps_factors: false,
            is_unexpanded: false,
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
        Self { runtime: self.runtime.without_work_dir(), ..self.clone() }
    }

    /// The same context for steps whose results are needed multiplied out.
    pub fn expanding(&self) -> Self {
        Self { keeps_factors: false, ..self.clone() }
    }

    /// The same context for a result that is a polynomial in its input, and so may be reduced on its way.
    pub fn multiplying(&self) -> Self {
        Self { tower: self.domain.as_ref().and_then(|domain| domain.tower(self.simd)), ..self.clone() }
    }

    /// The same context for work on polynomials over the integers as they stand.
    pub fn over_rationals(&self) -> Self {
        Self { domain: None, tower: None, keeps_factors: false, ..self.clone() }
    }

    /// Fails unless `holds` does at a random point of the domain. It returns `None` where the point is of no use, as at
    /// a pole.
    pub fn verify(&self, variables: usize, holds: impl Fn(&Point) -> Result<Option<bool>>) -> Result<()> {
        self.verify_by(variables, &holds)
    }

    /// Apart from `verify`, so that it is compiled once and not for each caller.
    fn verify_by(&self, variables: usize, holds: &dyn Fn(&Point) -> Result<Option<bool>>) -> Result<()> {
        /// A pole is met with a probability near 2⁻⁵⁰, so this many in a row mean a fault.
        const ATTEMPTS: usize = 8;
        let mut random = self.random();
        let mut point = || match &self.tower {
            Some(tower) => tower.random_point(variables, &mut random),
            None => Some(Point::random(variables, &mut random)),
        };
        let mut verdicts = (0..ATTEMPTS).filter_map(|_| holds(&point()?).transpose());
        match self.stage("check", || verdicts.next()).transpose()? {
            Some(true) => Ok(()),
            _ => Err(crate::check::mismatch()),
        }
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
