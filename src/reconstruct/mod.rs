//! From values back to results. A black box is evaluated modulo primes, at the points of a support if its inputs are
//! polynomials; interpolation and CRT, or lifting, recover the result; and a check compares that with its definition.

mod black_box;
mod confirm;
mod crt;
pub mod degrees;
pub mod dense;
pub mod few_terms;
pub mod folded;
pub mod fractions;
mod integers;
mod kept_elimination;
mod lattice;
pub mod lifting;
mod power_table;
mod primes;
mod problem;
mod rounds;
mod runs;
mod sampler;
pub mod scalings;
pub mod shared;
pub mod sparse;
pub mod support;
mod terms;

pub use black_box::{BlackBox, OverFirst, Pointwise, Replayed};
pub use confirm::{PROOF_RATIO, PROOF_SECONDS, confirms, may_guess, trials};
pub use crt::{BATCH, Crt, by_integer};
pub use integers::Images;
pub use kept_elimination::eliminated;
pub use lattice::{Lattice, difference};
pub use problem::{Magnitude, Mirror, Problem, UsablePrimes, intern};
pub use rounds::{Rounds, small_fractions};
pub use runs::{Run, Runs};
pub use sampler::Sampler;
pub use sparse::if_lucky;
pub use terms::{Chunks, Terms};

/// A black box whose outputs are its inputs.
#[cfg(test)]
pub fn echo(count: usize) -> std::sync::Arc<dyn BlackBox> {
    let function = Box::new(|_, inputs: &[_]| Some(inputs.to_vec()));
    std::sync::Arc::new(Pointwise { inputs: count, outputs: count, cost: 1.0, wiring: Vec::new(), function })
}
