//! One test program, so that the kernels are linked once.

mod cli;
mod determinants;
mod harness;
mod integers;
mod multivariate;
mod naive;
mod resultants;
