//! Large matrices that are mostly zeros. Over the integers, one elimination modulo a random prime finds an order with
//! little fill.

mod black_box;
mod determinant;
mod echelon;
mod exact;
mod parts;
mod replayed;
mod residues;
mod solutions;

pub use black_box::SparseElimination;
pub use determinant::determinant;
pub use echelon::{Rival, form, rank, short_form, suits, view};
pub use exact::{ExactValues, Patience};
pub use parts::independent_rows;
pub use replayed::suits as may_replay;
pub use residues::{determinant_in, form as form_modulo, form_in_extension, scalar_determinant};
pub use solutions::solve;
