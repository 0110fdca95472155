//! Large integer matrices that are mostly zeros. One elimination modulo a random prime finds an order with little fill.

mod determinant;
mod solutions;

pub use determinant::determinant;
pub use solutions::{rank, solve};
