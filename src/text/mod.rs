//! Reading and writing.

mod binary;
mod decimal;
mod expr;
pub mod indexed;
mod input;
mod limits;
mod matrix;
mod print;
mod saved;

pub use binary::{MAGIC, StoredDomain};
pub use expr::parser::read_atom;
pub use input::dialect::Dialect;
pub use input::form::TextForm;
pub use input::ledger::Skipped;
pub use input::source::Source;
pub use input::spelling::{is_writable, words};
pub use limits::{MAX_DEGREE, power as limited_power};
pub use matrix::listed::listed_entries;
pub use matrix::read::{has_equation_sign, read_matrix};
pub use matrix::shapes::Shape;
pub use matrix::system::{read_name, read_system};
pub use print::{
    Format, Item, OpenSum, Out, Printable, Printer, Product, RuleTable, SolutionLine, Style, as_fraction,
    float_formula, is_temporary, output_count, require_few_outputs, stem_of_temporaries, write_solutions,
};
pub use saved::{Evaluated, Evaluator};
