//! Integers, rationals and balls of any length. Long products use a kernel.

mod ball;
pub mod euclid;
mod int;
mod lehmer;
pub mod long;
mod rational;
mod reducer;

pub use ball::Ball;
pub use int::{Int, log2_sum};
pub use rational::{Denominator, Rational, reconstruct_all, small_denominator};
pub use reducer::Reducer;
