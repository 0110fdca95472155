//! Integers, rationals and balls of any length. Long products use a kernel.

mod ball;
mod coprime;
mod dyadic;
pub mod euclid;
mod int;
mod lehmer;
pub mod long;
mod product_sum;
mod rational;
mod reducer;

pub use ball::Ball;
pub use coprime::{coprime_base, divide_out};
pub use dyadic::{Dyadic, WideFloat, power_of_two};
pub use int::{Int, log2_sum};
pub use product_sum::ProductSum;
pub use rational::{Denominator, Rational, reconstruct_all, short_fraction, small_denominator};
pub use reducer::Reducer;
