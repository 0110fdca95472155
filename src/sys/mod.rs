//! What knows the system: threads, cores, the allocator and the limits of the process.

#![allow(unsafe_code)]

pub mod affinity;
mod cgroup;
pub mod clock;
mod heap;
pub mod memory;
mod once;
pub mod parallel;
pub mod processor;
pub mod span;
pub mod topology;
mod watch;

pub use heap::allocator::{MemoryGuard, keep_spare_memory};
pub use once::made_once;
pub use watch::{Stopped, Switch, Watch, checkpoint, stop};
