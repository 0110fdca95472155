//! Reading and writing.

mod ambiguity;
mod binary;
mod census;
mod clean;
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
mod saved;
mod scan;
mod shapes;
mod source;
mod statement;
mod sum;
mod walk;

pub use dialect::Dialect;
pub use print::{Format, Item, Out, Printer, Product, Value};
pub use read::{Shape, read_matrix, read_name, read_system};
pub use saved::Evaluator;
pub use source::Source;
