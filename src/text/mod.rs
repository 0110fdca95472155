//! Reading and writing.

mod binary;
mod decimal;
mod exchange;
mod greek;
mod lexer;
mod limits;
mod parser;
mod print;
mod read;
mod saved;
mod source;
mod sum;

pub use print::{Format, Item, Out, Printer, Product, Value};
pub use read::{Shape, read_matrix, read_name, read_system};
pub use saved::Evaluator;
pub use source::Source;
