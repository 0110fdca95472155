//! What a job is given: a runtime, and the domain of its coefficients.

use super::{Domain, Tower};
use crate::Result;
use crate::field::{Field, ScalarField};
use crate::kernel::{PRIME_BITS, Prime};
use crate::poly::Point;
use crate::runtime::{Maker, Method, Options, Runtime};
use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

/// A smaller prime has too few points for a check, and a larger one does not fit a lane.
const REDUCING_PRIMES: Range<u64> = 1 << 6..1 << PRIME_BITS;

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
    /// Likewise a prime.
    pub modulus: Option<Prime>,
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
            modulus: None,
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
        self.domain.as_ref().map_or_else(|| self.clone(), |domain| self.reducing_in(domain))
    }

    /// The same context for a result that is needed only in this domain.
    pub fn reducing_in(&self, domain: &Domain) -> Self {
        let prime = domain.field.map(|field| field.prime()).filter(|_| !self.plans_as_format(2));
        // The check needs points of the field that are no poles.
        let suits = |prime: &u64| REDUCING_PRIMES.contains(prime) && domain.pole_degree < prime / 2;
        let modulus = prime.filter(suits).map(|prime| Prime::new(prime as u32));
        Self { tower: domain.tower(self.simd), modulus, ..self.clone() }
    }

    /// The same context for results that are not reduced on their way.
    pub fn unreduced(&self) -> Self {
        Self { tower: None, modulus: None, ..self.clone() }
    }

    pub fn may_reduce(&self) -> bool {
        self.tower.is_some() || self.modulus.is_some()
    }

    /// The same context for work on polynomials over the integers as they stand.
    pub fn over_rationals(&self) -> Self {
        Self { domain: None, keeps_factors: false, ..self.unreduced() }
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
        let holds = self.stage("check", || match verdicts.next().transpose()? {
            Some(true) => Ok(true),
            _ => self.modulus.map_or(Ok(false), |prime| self.holds_modulo(prime, variables, holds)),
        })?;
        holds.then_some(()).ok_or_else(crate::check::mismatch)
    }

    /// A small field takes several points, and has many that are of no use.
    fn holds_modulo(
        &self,
        prime: Prime,
        variables: usize,
        holds: &dyn Fn(&Point) -> Result<Option<bool>>,
    ) -> Result<bool> {
        const CHECKED_BITS: f64 = 48.0;
        const ATTEMPTS: usize = 200;
        let (field, mut random) = (ScalarField::new(prime.into()), self.random());
        let needed = (CHECKED_BITS / prime.bits()).ceil() as usize;
        let verdicts =
            (0..ATTEMPTS).filter_map(|_| holds(&Point::random_in(field, variables, &mut random)).transpose());
        Ok(verdicts.take(needed).collect::<Result<Vec<bool>>>()? == vec![true; needed])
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
