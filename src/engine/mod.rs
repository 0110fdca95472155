//! The one pipeline behind every job. From bounds it derives a support and enough primes; it evaluates a black
//! box at the support's points modulo each prime, interpolates, and combines the primes by CRT.

mod across_primes;
mod assignment;
pub mod check;
mod choice;
mod confirm;
mod crt;
mod grid;
mod hadamard;
pub mod lifting;
mod linear;
mod primes;
mod problem;
pub mod record;
mod runs;
mod runtime;
mod storage;
mod support;
mod task;
mod terms;
mod whole_file;
mod work_dir;

pub use across_primes::{across_primes, prime_by_prime};
pub use assignment::heaviest_assignment;
pub use choice::Choice;
pub use confirm::{random_point, random_prime, trials};
pub use crt::Crt;
pub use grid::{interpolation, may_beat};
pub use hadamard::{hadamard_bits, log2_lengths};
pub use linear::{Goal, IntMatrix, ModMatrix};
pub use problem::{BlackBox, Magnitude, Problem, intern};
pub use runs::{Run, Runs};
pub use runtime::{Context, Limits, Method, Monitor, Options, available_cores, pipeline};
pub use storage::{Region, Storage};
pub use support::{Lattice, difference};
pub use task::{Estimate, Step, Task};
pub use terms::{Chunks, Quotient, Terms};
pub use whole_file::{WholeFile, is_same_file};
pub use work_dir::{Job, MAX_SHARDS, Shard, WorkDir};
