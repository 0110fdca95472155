//! The layouts of matrices and of systems of equations around the expressions.

pub mod exchange;
pub mod listed;
pub mod read;
pub mod shapes;
pub mod system;
