//! Arithmetic modulo 29-bit primes on SIMD lanes. With `sys`, it holds all of the crate's `unsafe`.
//!
//! Each kernel is written once, over `Lanes`, and compiled for every level; its public function picks
//! the level once a call. Kernels work in place, on buffers that the caller owns.

#![allow(unsafe_code)]

mod cayley;
mod charpoly;
mod dense;
mod integer;
mod lanes;
mod poly;
mod sparse;
#[cfg(test)]
pub mod testing;

pub use cayley::exact::{ExactRecurrence, Scattered, SourceStream};
pub use cayley::modular::{
    Link, Links, ModularRecurrence, ROUND, Reach, ResidueRun, ResidueSources, exact_inner_products,
};
pub use cayley::wide_ints::WideInts;
pub use charpoly::danilevsky::danilevsky;
pub use charpoly::hessenberg::{hessenberg, hessenberg_of_large};
pub use charpoly::moments::{BLOCK_ALIGNMENT, MomentShape, polynomial_of_moments};
pub use dense::cramer::{CramerSystem, cramer, polynomial_values};
pub use dense::eliminate::{determinant_cost, determinants};
pub use dense::float::FloatView;
pub use dense::gemm::{TILE_ROWS, combine_rows};
pub use dense::matvec::{PAIR_ALIGNMENT, row_products};
pub use dense::row_field::RowField;
pub use dense::rows::{divide_rows, mix};
pub use dense::short_gemm::ShortField;
pub use dense::short_product::{ShortFactors, ShortPair, ShortProducts};
pub use dense::two_sided::TwoSided;
pub use dense::word_gemm::WordField;
pub use integer::digits::{Digits, Limbs};
pub use integer::long_product::{add_long_product, convolution_cost, long_product_cost};
pub use lanes::MAX_WIDTH;
pub use lanes::buffer::{Aligned, Batch, Buffer};
pub use lanes::combination::{
    COMBINATION_TILE, GATHERED_WIDTH, add_linear_multiple, add_multiple, combination, divide_by_radix, dot,
    exact_combinations, gathered, word_dot,
};
pub use lanes::elementwise::{ROW_ALIGNMENT, divide_by_first, scale_row};
pub use lanes::montgomery::LaneField;
pub use lanes::packed::{Operation, PACKED_GROUPS, Packed};
pub use lanes::peak::multiply_add_peak;
pub use lanes::prime::{PRIME_BITS, Prime, word_inverse};
pub use lanes::simd::{Simd, SimdLevel};
pub use lanes::untwist::Untwist;
pub use lanes::word::{WordModulus, is_prime, passes_miller_rabin};
pub use poly::convolution::CyclicProducts;
pub use poly::euclid::{resultant_cost, resultants, resultants_in_power, resultants_with_cofactors};
pub use poly::evaluate::{Rows, horner, inner_products, power_table};
pub use poly::ntt::Ntt;
pub use poly::residue_products::{MAX_PERIOD, ResidueProducts};
pub use poly::secular::Secular;
pub use poly::toeplitz::Toeplitz;
pub use sparse::moments::sparse_moments;
pub use sparse::program::{Instruction, Node, Program};
pub use sparse::replay::Replay;
pub use sparse::tape::Tape;
