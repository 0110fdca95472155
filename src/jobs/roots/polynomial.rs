//! A square-free polynomial whose coefficients are known to as many bits as its roots turn out to need.

use super::horner::Horner;
use crate::integer::{Ball, Int};
use crate::{Error, Result};

const FIRST_PRECISION: u64 = 256;
pub const MAX_PRECISION: u64 = 1 << 21;
/// A coefficient lies between 2 to minus and to plus this, unless it is zero.
const MAX_MAGNITUDE_BITS: f64 = 1e8;

/// The coefficients from the lowest, at a precision; `None` if that is too low. One that is zero is exact.
pub type Coefficients<'a> = &'a (dyn Fn(u64) -> Result<Option<Vec<Ball>>> + Sync);

pub struct Polynomial<'a> {
    source: Coefficients<'a>,
    pub precision: u64,
    most_precision: u64,
    /// Neither the first nor the last is zero.
    pub coefficients: Vec<Ball>,
    pub function: Horner,
    pub derivative: Horner,
}

pub fn require_moderate(number: &Ball) -> Result<()> {
    let error = || {
        Error::limit(format!("a number is beyond 2 to the power ±{MAX_MAGNITUDE_BITS}, which is the limit for digits"))
    };
    (number.centre.is_zero() || number.log2_size().abs() < MAX_MAGNITUDE_BITS).then_some(()).ok_or_else(error)
}

impl<'a> Polynomial<'a> {
    pub fn new(source: Coefficients<'a>, most_precision: u64) -> Result<Self> {
        Self::at(source, FIRST_PRECISION, most_precision)
    }

    fn at(source: Coefficients<'a>, mut precision: u64, most_precision: u64) -> Result<Self> {
        let is_clear = |ball: &Ball| ball.log2_size() - ball.log2_radius > 64.0 || ball.log2_bound().is_infinite();
        while precision <= most_precision {
            if let Some(coefficients) = source(precision)?.filter(|all| all.iter().all(is_clear)) {
                coefficients.iter().try_for_each(require_moderate)?;
                let times_power = |(ball, power): (&Ball, u64)| {
                    Ball::integer(&Int::from(power), ball.centre.bits() + u64::from(u64::BITS)).times(ball)
                };
                let derivative = Horner::new(&Vec::from_iter(coefficients[1..].iter().zip(1..).map(times_power)));
                let function = Horner::new(&coefficients);
                return Ok(Self { source, precision, most_precision, function, derivative, coefficients });
            }
            precision *= 4;
        }
        Err(Error::limit(format!(
            "{most_precision} bits of the coefficients do not tell the roots apart, or from zero"
        ))
        .hint("a relation that polydet does not know may hold between them"))
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// What `job` gives once the coefficients are precise enough for it.
    pub fn sharpened_for<T>(&mut self, mut job: impl FnMut(&Self) -> Result<Option<T>>) -> Result<T> {
        loop {
            if let Some(result) = job(self)? {
                return Ok(result);
            }
            *self = Self::at(self.source, 2 * self.precision, self.most_precision)?;
        }
    }
}
