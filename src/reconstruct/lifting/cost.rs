//! What the lifting of a dense matrix costs, and the shape that makes it least.

use crate::integer::Int;
use crate::kernel::{PRIME_BITS, Simd};
use crate::matrix::Grid;
use crate::rates::SECONDS;
use crate::runtime::Runtime;
use crate::sys::parallel::*;

/// With more primes in the base, converting the vectors costs more than the steps that it saves.
const MAX_BASE_PRIMES: usize = 32;
/// An entry that is kept apart as a long integer costs as much as one with this many residues.
const APART_COST: usize = 400;

/// The seconds for one digit of one right-hand side, at most, with entries of about `bits` bits. A product of such a
/// matrix with one digit of a vector takes about as long.
pub fn step_seconds(order: usize, bits: f64, simd: Simd) -> f64 {
    let (n, planes) = (order as f64, digits_of(bits));
    n * (planes + 1.0) * (n * entry_seconds(order, planes + 1.0, simd) + SECONDS.lifting_row)
        + n * if planes > 1.0 {
            SECONDS.long_residual + SECONDS.residual_plane * planes
        } else {
            SECONDS.short_residual
        }
        + SECONDS.lifting_step
}

fn digits_of(bits: f64) -> f64 {
    (bits / f64::from(PRIME_BITS)).floor() + 1.0
}

/// Matrices that are not in the second-level cache come at the speed of memory.
fn entry_seconds(order: usize, matrices: f64, simd: Simd) -> f64 {
    let is_cached = 4.0 * (order * order) as f64 * matrices < 1e6;
    simd.seconds_per_product().max(if is_cached { 0.0 } else { SECONDS.lane_product_uncached })
}

/// Steps follow one another, and only a large matrix keeps all threads busy within one.
pub fn thread_waste(order: usize, runtime: &Runtime) -> f64 {
    1.0 + (runtime.threads - 1) as f64 * (120.0 / order as f64).min(1.0)
}

/// The size of one lifting.
#[derive(Clone, Copy)]
pub struct LiftingWork {
    pub order: usize,
    pub entry_bits: f64,
    pub columns: usize,
    /// The bits that each column, and the one of the transposed system, is lifted to.
    pub lifted_bits: f64,
}

impl LiftingWork {
    /// The primes that hold a residual.
    fn spare_primes(self) -> f64 {
        digits_of(self.entry_bits + (self.order as f64).log2())
    }

    /// Each prime of the base costs an inverse, and they share the products that update the residuals.
    pub fn base_primes(self, simd: Simd) -> usize {
        let seconds = |&primes: &usize| self.seconds_with(primes, simd, 1.0);
        (1..=MAX_BASE_PRIMES).min_by(|a, b| seconds(a).total_cmp(&seconds(b))).expect("there are choices")
    }

    pub fn seconds(self, runtime: &Runtime) -> f64 {
        self.seconds_with(self.base_primes(runtime.simd), runtime.simd, thread_waste(self.order, runtime))
    }

    pub fn bytes(self, runtime: &Runtime) -> f64 {
        let n = self.order as f64;
        let images = self.base_primes(runtime.simd) as f64 + 2.0 * self.spare_primes() + 1.0;
        4.0 * n * (n + 32.0) * images + 12.0 * n * (self.columns + 1) as f64 * digits_of(self.lifted_bits)
    }

    fn seconds_with(self, base_primes: usize, simd: Simd, waste: f64) -> f64 {
        let n = self.order as f64;
        let base = base_primes as f64;
        let product = simd.seconds_per_product();
        let digits = digits_of(self.entry_bits);
        let sides = (self.columns + 1) as f64;
        let (spare, apart) = match self.spare_primes() {
            spare if spare <= APART_COST as f64 => (spare, 0.0),
            _ => (1.0, n * (n + 2.0) * (SECONDS.long_operation + SECONDS.limb_product * digits * (base + 2.0) / 4.0)),
        };
        let images = base + spare;
        let setup = n * n * (base * (n + 100.0) + images * (digits + 20.0)) * product;
        let pass = n * n * images * entry_seconds(self.order, images, simd).max(sides * product);
        let vectors = n * (images * SECONDS.lifting_row + 2.0 * (base + 1.0) * (spare + 1.0) * product);
        let steps = (digits_of(self.lifted_bits) / base).ceil();
        setup + steps * (pass + sides * (vectors + apart) + SECONDS.lifting_step) * waste
    }
}

/// The bits of the longest entry that is worth taking by residues. A few long entries must not lengthen all the others.
pub fn longest_reduced(matrix: &Grid<Int>) -> u64 {
    // For each length of the length: how many entries have it, and the longest of them.
    type Census = [(usize, u64); 65];
    let merged = |a: (usize, u64), b: (usize, u64)| (a.0 + b.0, a.1.max(b.1));
    let count = |entries: &[Int]| {
        let mut census: Census = [(0, 0); 65];
        for bits in entries.iter().map(Int::bits) {
            let class = &mut census[(64 - bits.leading_zeros()) as usize];
            *class = merged(*class, (1, bits));
        }
        census
    };
    let censuses: Vec<Census> = matrix.entries().par_chunks(1 << 14).map(count).collect();
    let classes = (0..65).map(|class| censuses.iter().map(|census| census[class]).fold((0, 0), merged));
    let (all, mut longer) = (matrix.entries().len(), matrix.entries().len());
    let costs = classes.filter(|class| class.0 > 0).map(|(count, bits)| {
        longer -= count;
        (all * digits_of(bits as f64) as usize + APART_COST * longer, bits)
    });
    costs.chain([(all + APART_COST * all, 0)]).min().map_or(0, |least| least.1)
}
