//! Random choices that no input can foresee. Error bounds rest on these. Choices that only affect speed, such as the
//! samples of a sort, use `fastrand` with a fixed seed.

use rand::distr::uniform::SampleRange;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

pub type Seed = [u8; 32];

/// A stream cipher with a 256-bit key, so that a bound of 2⁻¹⁰⁰ is not limited by the number of seeds.
pub struct Random(StdRng);

impl Random {
    /// Keyed by the operating system.
    pub fn fresh() -> Self {
        Self(rand::make_rng())
    }

    /// The same stream in every run.
    pub fn fixed(seed: u64) -> Self {
        Self(StdRng::seed_from_u64(seed))
    }

    pub fn of_seed(seed: Seed) -> Self {
        Self(StdRng::from_seed(seed))
    }

    /// For a stream that can be repeated.
    pub fn seed(&mut self) -> Seed {
        self.0.random()
    }

    /// An independent stream.
    pub fn fork(&mut self) -> Self {
        Self(self.0.fork())
    }

    pub fn u64(&mut self, range: impl SampleRange<u64>) -> u64 {
        self.0.random_range(range)
    }

    pub fn i64(&mut self, range: impl SampleRange<i64>) -> i64 {
        self.0.random_range(range)
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }
}
