//! Characteristic polynomials from the moments U·Aᵏ·V of an integer matrix, for random blocks U and V.
//!
//! A prime at which no pivot vanishes gives the true image, so the result is proved. A matrix with an eigenspace of
//! more dimensions than the block has vectors fails at every prime, and is left to another method.

pub mod dense;
mod short;
pub mod sparse;

use crate::Error;
use crate::integer::Int;
use crate::kernel::{self, BLOCK_ALIGNMENT, Batch, LaneField, MomentShape};
use fastrand::Rng;

/// A wider block's factors no longer fit the first-level cache.
const MAX_BLOCK: usize = 7 * BLOCK_ALIGNMENT;

/// Of the entries of U and V.
const LARGEST_RANDOM: i64 = 999;

/// Those for a matrix of this order, from the narrowest block.
fn shapes(order: usize) -> impl Iterator<Item = MomentShape> {
    (BLOCK_ALIGNMENT..=MAX_BLOCK)
        .step_by(BLOCK_ALIGNMENT)
        .map(move |block| MomentShape { block, degree: order.div_ceil(block) })
}

fn random_entry(random: &mut Rng) -> Int {
    random.i64(-LARGEST_RANDOM..=LARGEST_RANDOM).into()
}

/// The entries around a matrix of this order: one nilpotent block that fills up the shape's order, and the rows of U.
fn border(order: usize, shape: MomentShape) -> impl Iterator<Item = (usize, usize, Int)> {
    let padded = shape.order();
    let mut random = Rng::with_seed(0);
    let places = (padded..padded + shape.block).flat_map(move |i| (0..padded).map(move |j| (i, j)));
    (order + 1..padded).map(|j| (j - 1, j, Int::ONE)).chain(places.map(move |(i, j)| (i, j, random_entry(&mut random))))
}

/// The kernel, without the power of x that the padding brings.
fn coefficients(field: &LaneField, order: usize, shape: MomentShape, batch: &mut Batch) -> u32 {
    let failed = kernel::polynomial_of_moments(field, shape, batch);
    let width = field.simd().width();
    batch.outputs.words_mut((shape.order() + 1) * width).copy_within((shape.order() - order) * width.., 0);
    failed
}

fn too_many_eigenvectors() -> Error {
    Error::limit(format!(
        "the matrix has an eigenvalue with over {MAX_BLOCK} eigenvectors, which is too many for the method wiedemann"
    ))
}
