//! Sparse input stays sparse, in every operation and domain.
