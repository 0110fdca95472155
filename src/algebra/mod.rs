//! Exact arithmetic: integers, sparse polynomials, fractions and matrices. Long products and large matrices modulo a
//! prime use the kernels. Nothing that a check uses does.

mod assignment;
pub mod atom;
mod ball;
mod cancel;
mod cholesky;
pub mod divisors;
pub mod domain;
pub mod euclid;
mod expansion;
mod fraction;
mod gcd;
mod hadamard;
mod input;
mod int;
mod layout;
mod lehmer;
pub mod long;
mod matrix;
mod mod_matrix;
pub mod modular;
mod poly;
mod prime_field;
mod projective;
mod random;
mod rational;
pub mod recurrence;
mod reducer;
pub mod sparse;
mod sparse_matrix;
pub mod zippel;

pub use assignment::heaviest_assignment;
pub use ball::Ball;
pub use cancel::cancel;
pub use cholesky::cholesky_bits;
pub use expansion::{Expansion, monomial_count, monomials_up_to};
pub use fraction::{Fraction, checked_power};
pub use gcd::{Images, content_in, gcd, gcd_of, primitive_gcd};
pub use hadamard::{bits_of_lengths, hadamard_bits, integer_lengths, log2_lengths};
pub use input::{Entries, NamedMatrix, Names, System, natural_order};
pub use int::{Int, log2_sum};
pub use layout::{Layout, Slot, Var, merge_powers};
pub use matrix::{Grid, Lines, is_odd};
pub use mod_matrix::{BlockFactors, Goal, IntMatrix, ModMatrix};
pub use poly::{
    Accumulator, CLASS_COUNTS, Poly, PolyBuilder, WordTable, class_of, kronecker_seconds, par_polys, variable_count,
    variables_of,
};
pub use prime_field::PrimeField;
pub use projective::Projective;
pub use random::Random;
pub use rational::{Denominator, Rational, reconstruct_all};
pub use reducer::Reducer;
pub use sparse_matrix::SparseMatrix;
