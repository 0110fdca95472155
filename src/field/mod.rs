//! Finite fields.

mod plain;
mod scalar;

pub use plain::{PlainModulus, Scalars};
pub use scalar::{ScalarField, is_prime};
