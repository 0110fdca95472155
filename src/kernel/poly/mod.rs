//! Polynomials: their values, transforms and resultants.

pub mod convolution;
pub mod euclid;
pub mod evaluate;
pub mod ntt;
pub mod residue_products;
pub mod secular;
pub mod toeplitz;
