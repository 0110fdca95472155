//! From values back to results. A black box is evaluated modulo primes, at the points of a support if its inputs are
//! polynomials; interpolation and CRT, or lifting, recover the result; and a check compares that with its definition.

mod confirm;
mod crt;
pub mod degrees;
pub mod dense;
pub mod folded;
pub mod fractions;
mod integers;
mod lattice;
pub mod lifting;
mod power_table;
mod primes;
mod prober;
mod problem;
mod runs;

pub mod support;
mod terms;

pub use confirm::{PROOF_RATIO, PROOF_SECONDS, confirms, may_guess, trials};
pub use crt::{Crt, by_integer};
pub use integers::Images;
pub use lattice::{Lattice, difference};
pub use primes::Rounds;
pub use prober::{Prober, safe_modulus};
pub use problem::{BlackBox, Magnitude, Mirror, Problem, intern};
pub use runs::{Run, Runs};

pub use terms::{Chunks, Terms};
