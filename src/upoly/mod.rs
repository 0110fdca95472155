//! Polynomials in one variable over a finite field.

pub mod dense;
mod prime_field;
pub mod recurrence;

pub use prime_field::PrimeField;
