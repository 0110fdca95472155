//! One test program, so that the kernels are linked once.

mod algebraic;
mod all_pairs;
mod api;
mod bezout;
mod black_boxes;
mod cli;
mod determinants;
mod differential;
mod domains;
mod eliminants;
mod eliminate;
mod evidence;
mod factors;
#[cfg(target_os = "linux")]
mod files;
mod fixtures;
mod functions;
mod generic;
mod harness;
mod help;
mod in_factors;
mod integers;
mod invariants;
mod layers;
mod linear;
mod long_inputs;
mod long_jobs;
#[cfg(unix)]
mod manual;
mod multivariate;
mod naive;
mod numeric;
mod passes;
mod planted;
mod prime_fields;
mod profiles;
mod readings;
mod reduce;
mod released;
mod reports;
mod resultants;
mod sparse;
mod sparse_everywhere;
mod spellings;
mod structure;
