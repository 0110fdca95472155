//! The inner loops of Cayley's recurrence for the generic discriminant.

pub mod exact;
pub mod modular;
pub mod wide_ints;
