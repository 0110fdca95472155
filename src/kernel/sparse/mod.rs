//! Sparse matrices, one in each lane.

pub mod moments;
pub mod replay;
