//! What a job gives the engine: a black box, and bounds on its result.

use super::{BlackBox, Lattice};
use crate::integer::{Int, Rational};
use crate::kernel::Prime;
use crate::poly::{Poly, par_polys};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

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

    /// Whether the outputs are numerators and their denominator, which are all held at once to be cancelled.
    fn gives_fractions(&self) -> bool {
        false
    }

    /// For one output f in one variable, a proved identity f(x) = ±x^degree·f(1/x).
    fn mirror(&self) -> Option<Mirror> {
        None
    }
}

/// A signed power of the variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mirror {
    pub degree: i64,
    pub is_negative: bool,
}

impl Mirror {
    pub const ONE: Self = Self { degree: 0, is_negative: false };

    pub fn times(self, other: Self) -> Self {
        Self { degree: self.degree + other.degree, is_negative: self.is_negative != other.is_negative }
    }

    pub fn over(self, other: Self) -> Self {
        self.times(Self { degree: -other.degree, ..other })
    }
}

/// The engine returns `scale` times the black box's outputs, which must be integers of at most `bits` bits.
#[derive(Clone)]
pub struct Magnitude {
    pub bits: f64,
    pub scale: Rational,
    /// No prime that divides this may be used.
    pub avoid: Int,
    pub usable: UsablePrimes,
}

/// Unless any prime may be used, random ones confirm nothing, so the result is always proved.
#[derive(Clone)]
pub enum UsablePrimes {
    Any,
    Passing(Arc<dyn Fn(Prime) -> bool + Send + Sync>),
    /// The result is wanted modulo this prime alone.
    Only(Prime),
}

impl UsablePrimes {
    pub fn are_any(&self) -> bool {
        matches!(self, Self::Any)
    }
}

impl Magnitude {
    pub fn unscaled(bits: f64) -> Self {
        Self::scaled(bits, Rational::ONE)
    }

    pub fn scaled(bits: f64, scale: Rational) -> Self {
        Self { bits, avoid: scale.denominator().clone(), scale, usable: UsablePrimes::Any }
    }
}

/// A polynomial with its hash, which takes long enough to be computed in parallel.
#[derive(PartialEq, Eq)]
struct Hashed<'a>(u64, &'a Poly);

impl Hash for Hashed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0);
    }
}

/// The distinct polynomials, and each given one's index among them: equal inputs are evaluated once.
pub fn intern(polys: Vec<Poly>) -> (Vec<Poly>, Vec<u32>) {
    let hashed: Vec<Hashed> = par_polys(&polys).map(|poly| Hashed(FxBuildHasher.hash_one(poly), poly)).collect();
    let mut indices = FxHashMap::with_capacity_and_hasher(polys.len().min(1 << 16), FxBuildHasher);
    let index_of = |poly| {
        let next = indices.len() as u32;
        *indices.entry(poly).or_insert(next)
    };
    let slots: Vec<u32> = hashed.into_iter().map(index_of).collect();
    let mut distinct = Vec::new();
    for (poly, &slot) in polys.into_iter().zip(&slots) {
        // Slots are numbered in the order of first appearance.
        if slot as usize == distinct.len() {
            distinct.push(poly);
        }
    }
    (distinct, slots)
}
