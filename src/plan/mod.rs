//! Deciding before computing: tasks with their estimates, the choice among methods, and their race. The estimates'
//! rates are in `rates.rs`, since the layers below choose by them too.

mod choice;
mod few_primes;
mod folding;
mod guesses;
mod integers;
mod interpolation;
mod monomial;
mod race;
mod task;

pub use choice::Choice;
pub use integers::{across_primes, prime_by_prime};
pub use interpolation::{interpolation, interpolation_with_growth, may_beat};
pub use race::{Findings, Runner, Turn};
pub use task::{Estimate, Step, Task};
