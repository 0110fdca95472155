//! Linear algebra over the rational functions. Everything rests on the solution of a regular system: a probe finds a
//! maximal regular minor, and what the probe cannot prove is verified afterwards. A file may use those listed after it.

pub mod equations;

mod conditions;

pub mod square;

pub mod rank;

pub mod echelon;

mod exact;

mod restricted;

mod factored;

mod regular;

mod blocks;

mod block;

mod products;

mod reduced;

mod cramer;

mod numbers;

mod common;

pub use common::over_common_denominator;
pub use numbers::plan as of_numbers;
pub use regular::quotients_at;
