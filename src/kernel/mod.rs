//! Arithmetic modulo 29-bit primes on SIMD lanes, and the allocator. All of the crate's `unsafe` is here.
//!
//! Each kernel is written once, over `Lanes`, and compiled for every level; its public function picks
//! the level once a call. Kernels work in place, on buffers that the caller owns.

#![allow(unsafe_code)]

mod allocator;
mod arena;
mod buffer;
mod cayley;
mod cayley_modular;
mod combination;
mod convolution;
mod cramer;
mod danilevsky;
mod digits;
mod elementwise;
mod eliminate;
mod euclid;
mod evaluate;
mod float;
mod gemm;
mod hessenberg;
mod lanes;
mod long_product;
mod matvec;
mod moments;
mod montgomery;
mod ntt;
mod once;
mod packed;
mod peak;
mod prime;
mod replay;
mod rows;
mod short_product;
mod simd;
mod sparse_moments;
#[cfg(test)]
pub mod testing;
mod toeplitz;
mod two_sided;
mod untwist;
mod watch;
mod wide_ints;
mod word;

pub use allocator::{MemoryGuard, keep_spare_memory};
pub use buffer::{Aligned, Batch, Buffer};
pub use cayley::{Recurrence, Scattered, Stream};
pub use cayley_modular::{
    Link, Links, ModularRecurrence, ROUND, Reach, ResidueRun, ResidueSources, exact_inner_products,
};
pub use combination::{COMBINATION_TILE, add_multiple, combination, dot, exact_combinations};
pub use convolution::CyclicProducts;
pub use cramer::{CramerSystem, cramer, polynomial_values};
pub use danilevsky::danilevsky;
pub use digits::{Digits, Limbs};
pub use elementwise::divide_by_first;
pub use eliminate::{determinant_cost, determinants};
pub use euclid::{resultant_cost, resultants, resultants_in_power, resultants_with_cofactors};
pub use evaluate::{Rows, horner, inner_products, power_table};
pub use float::FloatView;
pub use gemm::{MAX_DEPTH, Panel, ROW_ALIGNMENT, combine_rows, scale_row};
pub use hessenberg::{hessenberg, hessenberg_of_large};
pub use lanes::MAX_WIDTH;
pub use long_product::{MAX_CONVOLVED, add_long_product, convolution_cost, exact_convolution, long_product_cost};
pub use matvec::{PAIR_ALIGNMENT, row_products};
pub use moments::{BLOCK_ALIGNMENT, MomentShape, polynomial_of_moments};
pub use montgomery::LaneField;
pub use ntt::Ntt;
pub use once::made_once;
pub use packed::{Operation, PACKED_GROUPS, Packed};
pub use peak::multiply_add_peak;
pub use prime::{PRIME_BITS, Prime, word_inverse};
pub use replay::Replay;
pub use rows::{divide_rows, mix};
pub use short_product::{ShortFactors, ShortPair, ShortProducts};
pub use simd::{Simd, SimdLevel};
pub use sparse_moments::sparse_moments;
pub use toeplitz::Toeplitz;
pub use two_sided::TwoSided;
pub use untwist::Untwist;
pub use watch::{Stopped, Switch, Watch, checkpoint, stop};
pub use wide_ints::WideInts;
pub use word::{WordModulus, is_prime, passes_miller_rabin};
