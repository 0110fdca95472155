//! The allocator. It is in this layer because it cannot be written without `unsafe`.

pub mod allocator;
pub mod arena;
