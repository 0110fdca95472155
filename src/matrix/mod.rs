//! Dense and sparse matrices, and their elimination modulo a prime.

mod echelon;
mod entries;
mod grid;
mod markowitz;
mod modular;
mod sparse;

pub use echelon::echelon;
pub use entries::{Entries, NamedMatrix};
pub use grid::{Grid, Lines, is_odd};
pub use markowitz::Markowitz;
pub use modular::{Goal, IntMatrix, ModMatrix};
pub use sparse::SparseMatrix;
