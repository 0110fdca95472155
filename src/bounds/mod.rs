//! Bounds on the degrees and the coefficients of determinants.

mod assignment;
mod cholesky;
mod hadamard;

pub use assignment::heaviest_assignment;
pub use cholesky::cholesky_bits;
pub use hadamard::{bits_of_lengths, hadamard_bits, integer_lengths, log2_lengths};
