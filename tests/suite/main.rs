//! One test program, so that the kernels are linked once.

mod algebra;
mod algebraic;
mod all_pairs;
mod api;
mod bezout;
mod black_boxes;
mod cli;
#[cfg(unix)]
mod code;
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
mod forms;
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
mod roots;
mod sparse;
mod sparse_everywhere;
mod spectra;
mod spellings;
mod structure;
mod systems;
mod unexpanded;
