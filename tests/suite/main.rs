//! One test program, so that the kernels are linked once.

mod cli;
mod determinants;
mod generic;
mod harness;
mod integers;
mod long_jobs;
mod multivariate;
mod naive;
mod resultants;
