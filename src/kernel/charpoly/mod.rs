//! Characteristic polynomials.

pub mod danilevsky;
pub mod hessenberg;
pub mod moments;
