//! Deciding before computing: tasks with their estimates, and the choice among methods. The estimates' rates are in
//! `rates.rs`, since the layers below choose by them too.

mod choice;
mod integers;
mod interpolation;
mod task;

pub use choice::Choice;
pub use integers::{across_primes, prime_by_prime};
pub use interpolation::{interpolation, may_beat};
pub use task::{Estimate, Step, Task};
