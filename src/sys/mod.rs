//! What knows the system: threads, the allocator and the limits of the process.

#![allow(unsafe_code)]

pub mod parallel;
