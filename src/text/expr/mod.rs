//! The one grammar of expressions, and the names in them.

pub mod ambiguity;
pub mod divisors;
pub mod euler;
pub mod indexed;
pub mod lexer;
pub mod names;
pub mod parser;
pub mod plain;
pub mod short_form;
pub mod sum;
