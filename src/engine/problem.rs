//! What a job gives the engine: a black box, and bounds on its result.

use super::Lattice;
use crate::algebra::{Int, Poly, Rational};
use crate::kernel::{Batch, Field};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A function from residues to residues, on lanes.
pub trait BlackBox: Send + Sync {
    fn outputs(&self) -> usize {
        1
    }

    /// Multiply-adds for one lane.
    fn cost(&self) -> f64;

    /// Vectors of scratch.
    fn scratch(&self) -> usize;

    /// Which input goes where, to tell apart stored values of problems with the same inputs.
    fn wiring(&self) -> Vec<u32>;

    fn evaluate(&self, field: &Field, batch: &mut Batch);
}

/// A black box with polynomials for its inputs. Weights and lattices are indexed by variable, up to the
/// last that occurs in the inputs; bounds hold for every output.
pub trait Problem: Send + Sync {
    fn inputs(&self) -> &[Poly];

    fn black_box(&self) -> Arc<dyn BlackBox>;

    /// Adds exponents until `lattice` holds every exponent of the result. False if the result is zero.
    fn span(&self, lattice: &mut Lattice) -> bool;

    /// An upper bound on the weighted degree of the result's terms. Weights may be negative.
    fn max_weight(&self, weights: &[i64]) -> i64;

    /// Weights that the problem's structure suggests as cutting planes.
    fn suggested_weights(&self, _variables: usize) -> Vec<Vec<i64>> {
        Vec::new()
    }
}

/// The engine returns `scale` times the black box's outputs, which must be integers of at most `bits` bits.
#[derive(Clone, Debug)]
pub struct Magnitude {
    pub bits: f64,
    pub scale: Rational,
    /// No prime that divides this may be used.
    pub avoid: Int,
}

impl Magnitude {
    pub fn unscaled(bits: f64) -> Self {
        Self::scaled(bits, Rational::ONE)
    }

    pub fn scaled(bits: f64, scale: Rational) -> Self {
        Self { bits, avoid: scale.denominator().clone(), scale }
    }
}

/// The distinct values, and each given value's index among them: equal inputs are evaluated once.
pub fn intern<T: Eq + std::hash::Hash>(values: Vec<T>) -> (Vec<T>, Vec<u32>) {
    let mut indices: FxHashMap<&T, u32> = FxHashMap::default();
    let index_of = |value| {
        let next = indices.len() as u32;
        *indices.entry(value).or_insert(next)
    };
    let slots: Vec<u32> = values.iter().map(index_of).collect();
    let mut distinct = Vec::new();
    for (value, &slot) in values.into_iter().zip(&slots) {
        if slot as usize == distinct.len() {
            distinct.push(value);
        }
    }
    (distinct, slots)
}
