//! A square-free polynomial whose coefficients are known to as many bits as its roots turn out to need.

use super::horner::Horner;
use crate::integer::{Ball, Int};
use crate::{Error, Result};

const FIRST_PRECISION: u64 = 256;
const MAX_PRECISION: u64 = 1 << 21;

/// The coefficients from the lowest, at a precision; `None` if that is too low. One that is zero is exact.
pub type Coefficients<'a> = &'a (dyn Fn(u64) -> Result<Option<Vec<Ball>>> + Sync);

pub struct Polynomial<'a> {
    source: Coefficients<'a>,
    pub precision: u64,
    /// Neither the first nor the last is zero.
    pub coefficients: Vec<Ball>,
    pub function: Horner,
    pub derivative: Horner,
}

impl<'a> Polynomial<'a> {
    pub fn new(source: Coefficients<'a>) -> Result<Self> {
        Self::at(source, FIRST_PRECISION)
    }

    fn at(source: Coefficients<'a>, mut precision: u64) -> Result<Self> {
        let is_clear = |ball: &Ball| ball.log2_size() - ball.log2_radius > 64.0 || ball.log2_bound().is_infinite();
        while precision <= MAX_PRECISION {
            if let Some(coefficients) = source(precision)?.filter(|all| all.iter().all(is_clear)) {
                let times_power = |(ball, power): (&Ball, u64)| {
                    Ball::integer(&Int::from(power), ball.centre.bits() + u64::from(u64::BITS)).times(ball)
                };
                let derivative = Horner::new(&Vec::from_iter(coefficients[1..].iter().zip(1..).map(times_power)));
                return Ok(Self { source, precision, function: Horner::new(&coefficients), derivative, coefficients });
            }
            precision *= 4;
        }
        Err(Error::limit(format!("{MAX_PRECISION} bits of the coefficients do not tell the roots apart"))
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
            *self = Self::at(self.source, 2 * self.precision)?;
        }
    }
}
