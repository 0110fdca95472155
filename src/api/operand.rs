//! The input of operations that take a matrix or expressions alike.

use super::matrix::Matrix;
use super::system::System;

/// A matrix, or a list of expressions. A reference to either converts into one.
#[derive(Clone)]
pub enum Operand {
    /// The result has its shape.
    Matrix(Matrix),
    /// There is a result for each.
    Expressions(System),
}

impl From<&Matrix> for Operand {
    fn from(matrix: &Matrix) -> Self {
        Self::Matrix(matrix.clone())
    }
}

impl From<&System> for Operand {
    fn from(system: &System) -> Self {
        Self::Expressions(system.clone())
    }
}

impl Operand {
    pub(super) fn names(&self) -> &[String] {
        match self {
            Self::Matrix(matrix) => &matrix.0.names,
            Self::Expressions(system) => system.variables(),
        }
    }

    pub(super) fn modulus(&self) -> Option<u64> {
        match self {
            Self::Matrix(matrix) => matrix.1,
            Self::Expressions(system) => system.1,
        }
    }
}
