//! Integers that are far below their bound need only the first of the primes.

use super::race::{Runner, Turn};
use crate::Result;
use crate::domain::Context;
use crate::integer::Int;
use crate::reconstruct::{Images, Rounds};

pub struct FewPrimes {
    images: Images,
    rounds: Option<Rounds>,
    seconds_per_prime: f64,
    first_round: usize,
}

impl FewPrimes {
    /// `seconds` is the time for all the primes.
    pub fn new(images: Images, seconds: f64, context: &Context) -> Self {
        let seconds_per_prime = seconds / images.magnitude.prime_count().next_multiple_of(images.width) as f64;
        Self { first_round: images.width * context.threads, images, rounds: None, seconds_per_prime }
    }
}

impl Runner<Vec<Int>> for FewPrimes {
    /// The first turn pays for the confirmation too, so that it does not start what it cannot finish.
    fn next_seconds(&self) -> f64 {
        let first = || self.first_round + self.images.magnitude.confirming_count();
        self.seconds_per_prime * self.rounds.as_ref().map_or_else(first, Rounds::next_len) as f64
    }

    fn remaining_seconds(&self) -> f64 {
        f64::INFINITY
    }

    fn advance(&mut self, context: &Context) -> Result<Turn<Vec<Int>>> {
        let mut rounds = self.rounds.take().map_or_else(|| self.images.rounds(context), Ok)?;
        let most = rounds.primes.len() + rounds.next_len();
        Ok(match self.images.guess(&mut rounds, most, context)? {
            Some(integers) => Turn::probable(integers, rounds.early_stop_note()),
            None if rounds.left == 0 => Turn::GaveUp,
            None => {
                self.rounds = Some(rounds);
                Turn::Going
            }
        })
    }
}
