//! What knows the system: threads, cores and the limits of the process.

#![allow(unsafe_code)]

pub mod affinity;
mod cgroup;
pub mod memory;
mod once;
pub mod parallel;
mod watch;

pub use once::made_once;
pub use watch::{Stopped, Switch, Watch, checkpoint, stop};
