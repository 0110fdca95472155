//! The public API: the one way into every operation, for the program as for any other client.

mod background;
mod black_box;
mod coefficients;
mod description;
mod engine;
mod expression;
mod factors;
mod functions;
#[doc(hidden)]
pub mod internal;
mod linear;
mod maps;
mod matrices;
mod matrix;
mod outcome;
mod parallelism;
mod plan;
mod polynomials;
mod reading;
mod residues;
mod speed;
mod stream;
mod summary;
mod survey;
mod system;
mod value;
mod workloads;
mod writing;

pub use background::Running;
pub use black_box::BlackBox;
pub use description::Reading;
pub use engine::Engine;
pub use expression::{Expression, Term};
pub use functions::{bezout, charpoly, det, discriminant, resultant, solve};
pub use maps::{Map, Search};
pub use matrix::Matrix;
pub use outcome::{Certainty, Outcome};
pub use parallelism::Parallelism;
pub use plan::Plan;
pub use reading::Text;
pub use residues::Residues;
pub use speed::{KernelSpeed, Rate};
pub use summary::{FactorSummary, Summary};
pub use system::System;
pub use value::{Factors, Value};
