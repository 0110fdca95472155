//! Reading and writing.

mod decimal;
mod lexer;
mod limits;
mod parser;
mod print;
mod read;
mod source;
mod sum;

pub use print::{Format, Out, Printer, Value};
pub use read::{read_matrix, read_system};
pub use source::Source;
