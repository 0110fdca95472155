//! A divisor of the determinant of a symmetric matrix that is known only by its products with vectors.
//!
//! It is the denominator of uᵀ·A⁻¹·u. With A·d + M·r′ = r, the number rᵀ·A⁻¹·r is d·(r + M·r′) + M²·r′ᵀ·A⁻¹·r′. So a
//! step in the base M gives two digits of that number, and no digit of the solution is kept.

use super::basis::{Basis, Conversion};
use super::reconstruct::{WEIGHT_BITS, evident_denominator, fraction, from_digits, squarings, unknown_weights};
use crate::integer::Int;
use crate::kernel::{COMBINATION_TILE, Prime, Simd, row_products};
use crate::runtime::Runtime;
use crate::store::record::Digest;
use crate::store::{Stored, stored_by_fields};
use crate::sys::parallel::*;

/// After one in this many steps, a denominator that already shows is too small to be worth its proof.
const EARLY_LOOK: usize = 8;

/// A matrix modulo a prime.
pub trait Image: Sync {
    fn prime(&self) -> Prime;
    fn times(&self, vector: &[u32]) -> Vec<u32>;
}

/// Bounds on the matrix, in bits.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub order: usize,
    pub determinant: f64,
    /// The length of a row.
    pub row: f64,
}

impl Sizes {
    /// Those of u's sum of magnitudes.
    fn side(self) -> f64 {
        f64::from(WEIGHT_BITS) + (self.order as f64).log2()
    }

    fn numerator(self) -> f64 {
        (self.order - 1) as f64 * self.row + 2.0 * self.side()
    }

    /// The bits of all the steps together, for which only one fraction is within the bounds.
    pub fn lifted(self) -> f64 {
        (self.numerator() + self.determinant + 4.0) / 2.0
    }

    /// The bits of a modulus that is over four times any residual.
    pub fn spare(self) -> f64 {
        (self.row + (self.order as f64).log2() / 2.0).max(self.side()) + 3.0
    }
}

/// A vector in parts, as the conversions take it and as the exact products do.
struct ResidueVector {
    wide: Vec<u64>,
    narrow: Vec<u32>,
}

stored_by_fields!(ResidueVector { wide, narrow });

impl ResidueVector {
    fn new(basis: &Basis, rows: Vec<Vec<u32>>, stride: usize) -> Self {
        let mut wide = vec![0; basis.weights.len() * stride];
        for (wide, row) in wide.chunks_exact_mut(stride).zip(rows) {
            wide.iter_mut().zip(row).for_each(|(wide, part)| *wide = part.into());
        }
        basis.set_excess(&mut wide);
        Self { narrow: wide.iter().map(|&part| part as u32).collect(), wide }
    }
}

/// `inverses` are the matrix's inverses modulo the primes of the base. `images` are the matrix itself modulo other
/// primes, which have `sizes.spare()` bits. The result is one if the denominator seems small.
pub fn denominator(
    identity: Digest,
    sizes: Sizes,
    inverses: &[impl Image],
    images: &[impl Image],
    runtime: &Runtime,
) -> Int {
    let n = sizes.order;
    let stride = sizes.order.next_multiple_of(COMBINATION_TILE);
    let simd = runtime.simd;
    let base = Basis::new(inverses.iter().map(Image::prime).collect());
    let spare = Basis::new(images.iter().map(Image::prime).collect());
    let (to_base, to_spare) = (Conversion::new(&spare, &base), Conversion::new(&base, &spare));
    let dividers = spare.dividers(&base);
    let side = unknown_weights(n);
    let first_parts =
        |(prime, &scale): (&Prime, &u32)| side.iter().map(|&entry| prime.mul(entry as u32, scale)).collect();
    let mut residual =
        ResidueVector::new(&spare, spare.primes.iter().zip(&spare.scales).map(first_parts).collect(), stride);
    let steps = (sizes.lifted() / base.modulus.log2()) as usize + 1;
    runtime.monitor.expect(steps as u64);
    let mut terms = Vec::with_capacity(2 * steps);
    let mut snapshots = runtime.snapshots(identity);
    if let Some(state) = snapshots.restore(Stored::read) {
        (terms, residual) = state;
    }
    let done = terms.len() / 2;
    runtime.monitor.advance(done as u64);
    let residue = |terms: &[Int]| {
        (from_digits(terms, &squarings(&base.modulus, terms.len())), base.modulus.pow(terms.len() as u64))
    };
    let given_up = runtime.steps(done + 1..=steps, |step| {
        snapshots.offer(|out| {
            terms.write(out);
            residual.write(out);
        });
        let solve = |index: usize| inverses[index].times(&to_base.row(simd, index, &residual.wide, stride)[..n]);
        let digit = ResidueVector::new(&base, (0..inverses.len()).into_par_iter().map(solve).collect(), stride);
        let advance = |index: usize| {
            let product = images[index].times(&to_spare.row(simd, index, &digit.wide, stride)[..n]);
            let prime = spare.primes[index];
            let remainder = &residual.narrow[index * stride..];
            remainder
                .iter()
                .zip(product)
                .map(|(&remainder, product)| prime.mul(prime.sub(remainder, product), dividers[index]))
                .collect()
        };
        let next = ResidueVector::new(&spare, (0..images.len()).into_par_iter().map(advance).collect(), stride);
        terms.extend([&residual, &next].map(|other| inner_product(simd, (&base, &digit), (&spare, other))));
        residual = next;
        runtime.monitor.advance(1);
        (step == steps / EARLY_LOOK)
            .then(|| residue(&terms))
            .and_then(|(residue, modulus)| evident_denominator(&residue, &modulus, modulus.bits() / 2))
    });
    if given_up.is_some() {
        return Int::ONE;
    }
    let (residue, modulus) = residue(&terms);
    fraction(&residue, &modulus, sizes.numerator() as u64 + 1).1.abs()
}

fn inner_product(
    simd: Simd,
    (basis, parts): (&Basis, &ResidueVector),
    (other_basis, other): (&Basis, &ResidueVector),
) -> Int {
    let stride = parts.narrow.len() / basis.weights.len();
    let of_row = |(row, weight): (&[u32], &Int)| {
        let mut total = Int::ZERO;
        row_products(simd, &other.narrow, stride, row, |index, sum| {
            total = &total + &(&other_basis.weights[index] * &(sum as i128).into())
        });
        &total * weight
    };
    parts.narrow.par_chunks(stride).zip(basis.weights.par_iter()).map(of_row).reduce(|| Int::ZERO, |a, b| &a + &b)
}
