//! The allocator.

pub mod allocator;
pub mod arena;
