//! From values back to results. A black box is evaluated modulo primes, at the points of a support if its inputs are
//! polynomials; interpolation and CRT, or lifting, recover the result; and a check compares that with its definition.

pub mod check;
mod confirm;
mod crt;
pub mod dense;
pub mod integers;
mod lattice;
pub mod lifting;
mod primes;
mod problem;
mod runs;
pub mod support;
mod terms;

pub use confirm::{random_point, random_prime, trials};
pub use crt::Crt;
pub use lattice::{Lattice, difference};
pub use problem::{BlackBox, Magnitude, Problem, intern};
pub use runs::{Run, Runs};
pub use terms::{Chunks, Quotient, Terms};
