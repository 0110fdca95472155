//! One test program, so that the kernels are linked once.

mod bezout;
mod cli;
mod determinants;
mod fixtures;
mod generic;
mod harness;
mod integers;
mod invariants;
mod long_inputs;
mod long_jobs;
#[cfg(unix)]
mod manual;
mod multivariate;
mod naive;
mod resultants;
mod spellings;
