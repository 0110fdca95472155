//! Long integers: their residues and products.

pub mod digits;
pub mod long_product;
