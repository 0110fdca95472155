//! The steps of lifting for a dense matrix, in residues throughout (Chen and Storjohann).
//!
//! The base is a product of primes, and the matrix has an inverse modulo each. A residual is never longer than a row's
//! sum, so it is held modulo a few spare primes. The transposed system is lifted in the same passes over memory.

use super::basis::{Basis, Conversion};
use super::cost::{LiftingWork, longest_reduced};
use super::inverse::inverted;
use super::planes::BAND_ROWS;
use super::reconstruct::{Radix, unknown_weights};
use super::{Lifting, Stepper};
use crate::integer::Int;
use crate::kernel::{LaneField, Prime, Simd, TwoSided, row_products};
use crate::matrix::{IntMatrix, ModMatrix};
use crate::runtime::Runtime;
use crate::sys::parallel::*;
use std::ops::Range;

/// Fewer products are not worth waking another thread for.
const LEAST_TASK_PRODUCTS: usize = 60_000;

/// One right-hand side. Its residual is the sum of the two members.
struct Side {
    /// In parts, modulo the spare primes.
    short: Vec<u64>,
    /// What is left of the side itself, and of the products with the entries that are kept apart.
    long: Vec<Int>,
}

pub struct DenseSteps<'a> {
    lifting: &'a Lifting<'a>,
    simd: Simd,
    /// The length of a row of parts.
    stride: usize,
    base: Basis,
    spare: Basis,
    to_base: Conversion,
    to_spare: Conversion,
    /// The base's inverse modulo each spare prime.
    dividers: Vec<u32>,
    /// Modulo the base's primes after the first.
    inverses: Vec<ModMatrix>,
    /// The matrix without the entries that are kept apart, modulo the spare primes.
    images: Vec<ModMatrix>,
    /// The places of those entries.
    apart: Vec<[usize; 2]>,
    /// The last is that of the transposed system.
    sides: Vec<Side>,
}

impl<'a> DenseSteps<'a> {
    pub fn new(lifting: &'a Lifting<'a>, columns: &[Vec<Int>], lifted_bits: f64, runtime: &Runtime) -> Self {
        let matrix = lifting.matrix;
        let n = lifting.matrix.rows();
        let simd = runtime.simd;
        let longest = longest_reduced(matrix);
        let first = lifting.inverse.prime();
        let mut primes = Prime::descending(1).filter(|&prime| prime != first);
        let entry_bits = lifting.lengths[0].iter().sum::<f64>() / n.max(1) as f64;
        let work = LiftingWork { order: n.max(1), entry_bits, columns: columns.len(), lifted_bits };
        let base_len = runtime
            .agreed(lifting.identity.with([0, columns.len() as u64, lifted_bits as u64]), work.base_primes(simd));
        let candidates = Vec::from_iter(primes.by_ref().take(base_len - 1));
        let invert = |&prime: &Prime| {
            Some(inverted(&lifting.digits, lifting.identity, prime, runtime)).filter(|image| image.rank() == n)
        };
        let inverses: Vec<_> = runtime.stage("inverse", || candidates.par_iter().flat_collect(invert));
        let base = Basis::new([first].into_iter().chain(inverses.iter().map(ModMatrix::prime)).collect());

        // A short residual stays below a row's sum of magnitudes plus two, and the modulus is over four times that.
        let spare = Basis::covering(longest as f64 + (n as f64 + 2.0).log2() + 2.0, primes);
        let places = |i: usize| (0..n).filter(move |&j| matrix[(i, j)].bits() > longest).map(move |j| [i, j]);
        let apart: Vec<[usize; 2]> = (0..n).into_par_iter().with_min_len(BAND_ROWS).flat_collect(places);
        let shortened = (!apart.is_empty()).then(|| IntMatrix::of_short_entries(matrix, longest));
        let reduce = |&prime: &Prime| shortened.as_ref().unwrap_or(&lifting.digits).modulo(simd, prime, true);

        let stride = lifting.inverse.entries().1;
        let transposed = unknown_weights(n).into_iter().map(Int::from).collect();
        let side = |long: Vec<Int>| Side { short: vec![0; spare.weights.len() * stride], long };
        Self {
            to_base: Conversion::new(&spare, &base),
            to_spare: Conversion::new(&base, &spare),
            dividers: spare.dividers(&base),
            images: spare.primes.par_iter().map(reduce).collect(),
            sides: columns.iter().cloned().chain([transposed]).map(side).collect(),
            lifting,
            simd,
            stride,
            base,
            spare,
            inverses,
            apart,
        }
    }

    /// A side's residual modulo the base, in parts.
    fn reduced(&self, side: &Side) -> Vec<u32> {
        let mut parts = self.to_base.apply(self.simd, &side.short, self.stride);
        for (place, long) in side.long.iter().enumerate().filter(|(_, long)| !long.is_zero()) {
            self.base.add(&(long % &self.base.modulus), place, self.stride, &mut parts);
        }
        parts
    }

    /// Each side's row for each matrix, times that matrix; for the last side, times its transpose.
    fn products(&self, matrices: &[&ModMatrix], sides: &[Vec<u32>]) -> Vec<Vec<u32>> {
        let n = self.lifting.matrix.rows();
        let stride = self.stride;
        let least_rows = (LEAST_TASK_PRODUCTS / (stride * sides.len())).max(BAND_ROWS);
        let height = (n * matrices.len()).div_ceil(thread_count()).max(least_rows).next_multiple_of(4);
        let tops = |index: usize| (0..n).step_by(height).map(move |top| (index, top..n.min(top + height)));
        let tasks = Vec::from_iter((0..matrices.len()).flat_map(tops));
        let add = |total: &mut Products, (index, rows): &(usize, Range<usize>)| {
            let vectors = Vec::from_iter(sides.iter().map(|side| &side[index * stride..][..stride]));
            let (of_rows, combination) = partial_products(self.simd, matrices[*index], rows.clone(), &vectors);
            let part = Products { of_rows: vec![of_rows], combinations: vec![(matrices[*index].prime(), combination)] };
            *total = std::mem::take(total).followed_by(part);
        };
        let shared = tasks.par_iter().with_min_len(least_rows.div_ceil(n.max(1)));
        let Products { of_rows, combinations } = shared.fold(Products::default, add, Products::followed_by);

        let mut products = vec![vec![0; matrices.len() * stride]; sides.len()];
        let (transposed, direct) = products.split_last_mut().expect("there is the transposed side");
        for ((index, rows), of_rows) in tasks.into_iter().zip(of_rows) {
            let places = &matrices[index].column_order[rows];
            for (product, sums) in direct.iter_mut().zip(of_rows.chunks_exact(places.len())) {
                places.iter().zip(sums).for_each(|(place, &value)| product[index * stride + place] = value);
            }
        }
        transposed
            .chunks_mut(stride)
            .zip(combinations)
            .for_each(|(row, (_, sums))| row.copy_from_slice(&sums[..stride]));
        products
    }

    /// Takes the matrix times the `digits` from a side's residual, and divides by the base. `product` is the share of
    /// the entries that are not kept apart.
    fn advance(&self, side: &mut Side, is_transposed: bool, digits: &[u64], mut product: Vec<u32>) {
        let mut values = vec![None; if self.apart.is_empty() { 0 } else { side.long.len() }];
        for &[i, j] in &self.apart {
            let (row, unknown) = if is_transposed { (j, i) } else { (i, j) };
            let digit = values[unknown].get_or_insert_with(|| self.base.value(digits, unknown));
            side.long[row] = &side.long[row] - &(&self.lifting.matrix[(i, j)] * digit);
        }
        // The long part's lowest digit joins the short part, which makes both divisible.
        let half = &self.base.modulus / &Int::from(2u64);
        for (place, long) in side.long.iter_mut().enumerate().filter(|(_, long)| !long.is_zero()) {
            let low;
            (*long, low) = (&*long + &half).div_mod(&self.base.modulus);
            self.spare.add(&(&half - &low), place, self.stride, &mut product);
        }
        let rows = side.short.chunks_exact_mut(self.stride).zip(product.chunks_exact(self.stride));
        for ((parts, product), (prime, &divider)) in rows.zip(self.spare.primes.iter().zip(&self.dividers)) {
            for (part, &product) in parts.iter_mut().zip(product) {
                *part = prime.mul(prime.sub(*part as u32, product), divider).into();
            }
        }
        self.spare.set_excess(&mut side.short);
    }
}

/// What some neighbouring tasks have found.
#[derive(Default)]
struct Products {
    of_rows: Vec<Vec<u32>>,
    /// Their share of the transposed product, for each matrix.
    combinations: Vec<(Prime, Vec<u32>)>,
}

impl Products {
    fn followed_by(mut self, later: Self) -> Self {
        self.of_rows.extend(later.of_rows);
        for (prime, terms) in later.combinations {
            match self.combinations.last_mut().filter(|last| last.0 == prime) {
                Some((_, sums)) => sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = prime.add(*sum, term)),
                None => self.combinations.push((prime, terms)),
            }
        }
        self
    }
}

/// The products of some rows with each vector but the last, one after another, and those rows' share of the transposed
/// product with the last. Row k stands for place `column_order[k]`, as in an inverse.
fn partial_products(simd: Simd, matrix: &ModMatrix, rows: Range<usize>, vectors: &[&[u32]]) -> (Vec<u32>, Vec<u32>) {
    let ((entries, stride), prime) = (matrix.entries(), matrix.prime());
    let field = LaneField::uniform(simd, prime);
    let (transposed, direct) = vectors.split_last().expect("there are two");
    let factors = Vec::from_iter(matrix.column_order[rows.clone()].iter().map(|&place| transposed[place]));
    let mut pass = TwoSided::new(&field, direct[0]);
    let mut products = vec![0; direct.len() * rows.len()];
    for (top, factors) in (0..).step_by(BAND_ROWS).zip(factors.chunks(BAND_ROWS)) {
        let band = &entries[(rows.start + top) * stride..][..factors.len() * stride];
        pass.add_band(band, factors, &mut products[top..][..factors.len()]);
        // The further vectors find the band in the cache.
        for (out, vector) in products.chunks_exact_mut(rows.len()).zip(direct).skip(1) {
            row_products(simd, band, stride, vector, |row, sum| out[top + row] = prime.reduce_wide(sum));
        }
    }
    (products, pass.combination())
}

impl Stepper for DenseSteps<'_> {
    fn radix(&self) -> Radix {
        // With one prime, the digit itself is stored.
        let weights = if self.base.primes.len() == 1 { vec![Int::ONE] } else { self.base.weights.clone() };
        Radix { base: self.base.modulus.clone(), weights }
    }

    fn is_two_sided(&self) -> bool {
        true
    }

    fn step(&mut self, stored: &mut [Vec<i32>]) {
        let n = self.lifting.matrix.rows();
        let stride = self.stride;
        let mut sides = std::mem::take(&mut self.sides);
        let least = 1 + LEAST_TASK_PRODUCTS / (100 * stride * (self.base.primes.len() + self.spare.primes.len()));
        let residuals: Vec<_> = sides.par_iter().with_min_len(least).map(|side| self.reduced(side)).collect();
        let inverses = Vec::from_iter([&self.lifting.inverse].into_iter().chain(&self.inverses));
        let store = |(residues, stored): (Vec<u32>, &mut Vec<i32>)| {
            let mut digits = Vec::from_iter(residues.into_iter().map(u64::from).chain(std::iter::repeat_n(0, stride)));
            self.base.set_excess(&mut digits);
            match self.base.primes[..] {
                [prime] => stored.extend(digits[..n].iter().map(|&digit| prime.balanced(digit as u32))),
                _ => {
                    digits.chunks_exact(stride).for_each(|row| stored.extend(row[..n].iter().map(|&part| part as i32)))
                }
            }
            (self.to_spare.apply(self.simd, &digits, stride), digits)
        };
        let solved = self.products(&inverses, &residuals).into_par_iter().zip(stored.par_iter_mut());
        let (converted, digits): (Vec<_>, Vec<Vec<u64>>) =
            solved.with_min_len(least).map(store).collect::<Vec<_>>().into_iter().unzip();
        let products = self.products(&Vec::from_iter(&self.images), &converted);
        let last = sides.len() - 1;
        let advance = |(index, (side, product)): (usize, _)| self.advance(side, index == last, &digits[index], product);
        sides.par_iter_mut().zip(products.into_par_iter()).enumerate().with_min_len(least).for_each(advance);
        self.sides = sides;
    }

    fn is_exact(&self) -> bool {
        let is_zero = |side: &Side| side.short.iter().all(|&part| part == 0) && side.long.iter().all(Int::is_zero);
        self.sides[..self.sides.len() - 1].iter().all(is_zero)
    }

    fn residual(&self, column: usize) -> Vec<Int> {
        let Side { short, long } = &self.sides[column];
        long.iter().enumerate().map(|(place, long)| long + &self.spare.value(short, place)).collect()
    }

    fn resume(&mut self, residuals: Vec<Vec<Int>>) {
        for (side, residual) in self.sides.iter_mut().zip(residuals) {
            side.short.fill(0);
            side.long = residual;
        }
    }
}
