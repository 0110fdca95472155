//! Large integer matrices that are mostly zeros. One elimination modulo a random prime finds an order with little fill.

mod black_box;
mod determinant;
mod solutions;

pub use black_box::SparseElimination;
pub use determinant::determinant;
pub use solutions::{rank, solve};
