//! Exact arithmetic: integers, sparse polynomials, fractions and matrices. Only long products use a kernel.

pub mod euclid;
mod expansion;
mod fraction;
mod gcd;
mod input;
mod int;
mod layout;
mod lehmer;
pub mod long;
mod matrix;
pub mod modular;
mod poly;
mod random;
mod rational;

pub use expansion::{Expansion, monomial_count, monomials_up_to};
pub use fraction::{Fraction, checked_power};
pub use gcd::{Images, content_in, gcd, gcd_of, primitive_gcd};
pub use input::{Entries, NamedMatrix, Names, System, natural_order};
pub use int::{Int, log2_sum};
pub use layout::{Layout, Slot, Var, merge_powers};
pub use matrix::{Grid, Lines, is_odd};
pub use poly::{Accumulator, Poly, PolyBuilder, kronecker_seconds, par_polys, variables_of};
pub use random::Random;
pub use rational::{Denominator, Rational};
