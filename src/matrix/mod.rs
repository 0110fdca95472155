//! Dense and sparse matrices, and their elimination modulo a prime.

mod active;
mod arithmetic;
mod components;
mod echelon;
mod entries;
mod grid;
pub mod limits;
mod markowitz;
mod modular;
mod peeling;
mod sparse;
mod sparse_form;

pub use active::{ActivePart, Members};
pub use arithmetic::Arithmetic;
pub use components::components;
pub use echelon::echelon;
pub use entries::{Entries, NamedMatrix, densified};
pub use grid::{Grid, Lines, is_odd};
pub use markowitz::{FillGrowth, Markowitz, Pivot, Rules, overfilled};
pub use modular::{Goal, IntMatrix, ModMatrix};
pub use peeling::{Peeled, Peeling, peel};
pub use sparse::{SparseMatrix, is_mostly_zeros};
pub use sparse_form::SparseForm;
