//! Checks of results modulo one given prime, which may be tiny. Products of matrices are compared at random vectors
//! (Freivalds), and polynomials modulo a random one, so a check costs no more than reading the matrices a few times.

use super::determinant;
use crate::field::{Field, PlainField, ScalarField};
use crate::kernel::RowField;
use crate::matrix::{Grid, ModMatrix, is_odd};
use crate::random::Random;
use crate::sys::parallel::*;

/// A wrong result passes with a chance of about 2 to minus this, at most.
const CHECKED_BITS: f64 = 28.0;
/// The products that are worth a task of their own.
const TASK_PRODUCTS: usize = 1 << 16;

/// How many random residues hold that many bits.
pub fn residue_count(prime: u64) -> usize {
    (CHECKED_BITS / (prime as f64).log2()).ceil() as usize
}

/// Random vectors of residues. For a small prime several lie side by side in each word, with room for their sums.
pub struct Vectors {
    field: PlainField,
    /// Of one vector's share of a word. It is `None` if a sum needs more than a word.
    bits: Option<u32>,
    len: usize,
}

impl Vectors {
    /// For sums of at most `len` products.
    pub fn new(prime: u64, len: usize) -> Self {
        let largest = (prime - 1).checked_pow(2).and_then(|product| product.checked_mul(len as u64 + 1));
        Self { field: PlainField(prime), bits: largest.map(|sum| sum.ilog2() + 1), len }
    }

    fn shifts(&self) -> impl Iterator<Item = u32> {
        let bits = self.bits.unwrap_or(u64::BITS);
        (0..u64::BITS / bits).map(move |place| place * bits)
    }

    /// Whether `holds` does for enough lists of this length.
    pub fn all(&self, len: usize, random: &mut Random, holds: impl Fn(&[u64]) -> bool) -> bool {
        let mut word = |_| self.shifts().map(|shift| random.u64(0..self.field.0) << shift).sum();
        (0..residue_count(self.field.0).div_ceil(self.shifts().count()))
            .all(|_| holds(&Vec::from_iter((0..len).map(&mut word))))
    }

    /// `start` plus a row of residues times the vectors.
    pub fn dot<E: Copy + Into<u64>>(&self, start: u64, row: &[E], words: &[u64]) -> u64 {
        let pairs = row.iter().zip(words).map(|(&entry, &word)| (entry.into(), word));
        let Some(bits) = self.bits else { return self.field.add(start, self.field.dot_of(pairs)) };
        let sum = pairs.fold(start, |sum, (entry, word)| sum.wrapping_add(entry.wrapping_mul(word)));
        self.shifts().map(|shift| (((sum >> shift) & (u64::MAX >> (u64::BITS - bits))) % self.field.0) << shift).sum()
    }

    pub fn negated(&self, word: u64) -> u64 {
        self.dot(0, &[self.field.0 - 1], &[word])
    }

    /// A value for each of `count` rows.
    pub fn by_rows(&self, count: usize, value: &(dyn Fn(usize) -> u64 + Sync)) -> Vec<u64> {
        (0..count).into_par_iter().with_min_len(1 + TASK_PRODUCTS / (self.len + 1)).map(value).collect()
    }
}

/// The signed product of the pivots, which is not zero; `None` unless these are the matrix's factors. So the matrix has
/// their rank, and a regular one has that determinant.
pub fn product_of_pivots<F: RowField>(
    prime: u64,
    matrix: &Grid<F::Entry>,
    factors: &ModMatrix<F>,
    random: &mut Random,
) -> Option<u64> {
    let (height, width) = (matrix.rows(), matrix.columns());
    let blocks = Vec::from_iter(factors.blocks());
    let vectors = Vectors::new(prime, width);
    let holds = |vector: &[u64]| {
        let permuted = Vec::from_iter(factors.column_order.iter().map(|&column| vector[column]));
        let middle = vectors.by_rows(factors.rank(), &|pivot| {
            let row = factors.pivot_rows[pivot];
            let end = blocks[row / F::DEPTH].end;
            vectors.dot(permuted[pivot], &factors.row(row)[end..], &permuted[end..])
        });
        let product = |i: usize| vectors.dot(0, &factors.multipliers(i)[..blocks[i / F::DEPTH].end], &middle);
        vectors.by_rows(height, &product) == vectors.by_rows(height, &|i| vectors.dot(0, matrix.row(i), vector))
    };
    vectors.all(width, random, holds).then_some(())?;
    let field = PlainField(prime);
    let of_block = |block: &std::ops::Range<usize>| {
        let entry =
            |i: usize, j: usize| factors.multipliers(factors.pivot_rows[block.start + i])[block.start + j].into();
        plain_determinant(prime, Grid::from_fn(block.len(), block.len(), entry))
    };
    let product = blocks.par_iter().map(of_block).reduce(|| 1, |a, b| field.mul(a, b));
    Some(if is_odd(&factors.column_order) { field.neg(product) } else { product }).filter(|&product| product != 0)
}

/// Of plain residues, by the scalar elimination.
pub fn plain_determinant(prime: u64, matrix: Grid<u64>) -> u64 {
    if prime == 2 || prime >> 60 != 0 {
        return determinant(&PlainField(prime), matrix);
    }
    let field = ScalarField::new(prime);
    field.lift(determinant(&field, matrix.map(|&entry| field.residue(entry))))
}

/// Polynomials modulo a random monic one, as lists of its degree. That is like a point of an extension of the prime's
/// field.
pub struct RandomRing {
    pub field: PlainField,
    /// What the leading power stands for.
    tail: Vec<u64>,
}

impl RandomRing {
    /// For polynomials of up to this degree.
    pub fn new(prime: u64, degree: usize, random: &mut Random) -> Self {
        let bits = CHECKED_BITS + ((degree + 1) as f64).log2();
        let len = (bits / (prime as f64).log2()).ceil() as usize;
        Self { field: PlainField(prime), tail: (0..len).map(|_| random.u64(0..prime)).collect() }
    }

    pub fn constant(&self, value: u64) -> Vec<u64> {
        (0..self.tail.len()).map(|place| if place == 0 { value } else { 0 }).collect()
    }

    pub fn times_x(&self, element: &mut [u64]) {
        element.rotate_right(1);
        let top = std::mem::take(&mut element[0]);
        self.field.add_multiple(element, &self.tail, top);
    }

    /// A polynomial, from its lowest coefficient, times an element.
    pub fn times(&self, poly: &[u64], element: &[u64]) -> Vec<u64> {
        let mut product = self.constant(0);
        for &coefficient in poly.iter().rev() {
            self.times_x(&mut product);
            self.field.add_multiple(&mut product, element, coefficient);
        }
        product
    }

    pub fn reduce(&self, poly: &[u64]) -> Vec<u64> {
        let mut remainder = self.constant(0);
        for &coefficient in poly.iter().rev() {
            self.times_x(&mut remainder);
            remainder[0] = self.field.add(remainder[0], coefficient);
        }
        remainder
    }
}
