//! Sparse matrices, one in each lane.

pub mod moments;
pub mod program;
pub mod replay;
pub mod tape;
