//! Elimination and products of dense matrices.

pub mod cramer;
pub mod eliminate;
pub mod float;
pub mod gemm;
pub mod matvec;
pub mod row_field;
pub mod rows;
pub mod short_gemm;
pub mod short_product;
pub mod two_sided;
pub mod word_gemm;
