//! Reading and writing.

mod ambiguity;
mod binary;
mod census;
mod clean;
mod comments;
mod decimal;
mod decode;
mod dialect;
mod exchange;
mod greek;
mod lexer;
mod limits;
mod names;
mod parser;
mod plain;
mod print;
mod read;
mod rings;
mod saved;
mod scan;
mod shapes;
mod short_form;
mod signs;
mod source;
mod spelling;
mod spreadsheet;
mod statement;
mod sum;
mod system;
mod walk;

pub use dialect::Dialect;
pub use print::{Format, Item, OpenSum, Out, Printer, Product, Value};
pub use read::{Shape, read_matrix};
pub use saved::Evaluator;
pub use source::Source;
pub use system::{read_name, read_system};
