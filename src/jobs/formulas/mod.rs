//! Results as formulas: eliminations that are not multiplied out, code for floats, and certified digits.

mod check;
pub mod digits;
pub mod elimination;
pub mod harmonics;
mod linear_forms;
mod recorder;
pub mod scaling;
mod translator;

pub use translator::{Opening, Translator};
