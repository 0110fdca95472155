//! Reading and writing.

mod decimal;
mod exchange;
mod lexer;
mod limits;
mod parser;
mod print;
mod read;
mod source;
mod sum;

pub use print::{Format, Out, Printer, Value};
pub use read::{Shape, read_matrix, read_name, read_system};
pub use source::Source;
