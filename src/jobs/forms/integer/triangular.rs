//! The Hermite form of a lattice of full rank. Most of its pivots are usually one, and their columns have nothing else. So
//! only the others, the *essential* ones, are stored (Pauderis and Storjohann).

use super::residues::{Basis, Modulus, Row};
use crate::domain::Context;
use crate::integer::Int;
use crate::jobs::algebra::integers::product;
use crate::matrix::{Grid, SparseMatrix};
use crate::sys::parallel::*;
use crate::{Result, check};

pub struct Triangular {
    /// Ascending.
    pub essential: Vec<usize>,
    /// Each row's entries in those columns.
    pub rows: Vec<Vec<Int>>,
    /// The lattice holds this multiple of every vector.
    pub exponent: Int,
}

impl Triangular {
    pub fn identity(order: usize) -> Self {
        Self { essential: Vec::new(), rows: vec![Vec::new(); order], exponent: Int::ONE }
    }

    pub fn pivots(&self) -> impl Iterator<Item = &Int> {
        self.essential.iter().enumerate().map(|(k, &i)| &self.rows[i][k])
    }

    pub fn determinant(&self) -> Int {
        Int::product(&Vec::from_iter(self.pivots().cloned()))
    }

    /// The essential rows in the essential columns.
    pub fn block(&self) -> Grid<Int> {
        Grid::from_fn(self.essential.len(), self.essential.len(), |k, l| self.rows[self.essential[k]][l].clone())
    }

    fn is_essential(&self, line: usize) -> bool {
        self.essential.binary_search(&line).is_ok()
    }

    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, &Int)> {
        let unit = (!self.is_essential(i)).then_some((i, &Int::ONE));
        unit.into_iter().chain(self.essential.iter().copied().zip(&self.rows[i]).filter(|entry| !entry.1.is_zero()))
    }

    pub fn to_sparse(&self) -> SparseMatrix {
        let row = |i: usize| self.row(i).map(|(j, entry)| (j as u32, entry.clone())).collect();
        SparseMatrix { columns: self.rows.len(), rows: (0..self.rows.len()).map(row).collect() }
    }

    /// With each entry above a pivot brought below it.
    fn reduced(mut self) -> Self {
        let essential = &self.essential;
        let reduce = |row: &mut Vec<Int>, i: usize, lower: &[Vec<Int>]| {
            crate::sys::checkpoint();
            for k in essential.partition_point(|&column| column <= i)..essential.len() {
                let quotient = if row[k].is_zero() { Int::ZERO } else { &row[k] / &lower[k][k] };
                let pairs = row.iter_mut().zip(&lower[k]).skip(k).take_while(|_| !quotient.is_zero());
                pairs.filter(|pair| !pair.1.is_zero()).for_each(|(entry, term)| *entry = &*entry - &(&quotient * term));
            }
        };
        let mut lower = vec![Vec::new(); essential.len()];
        for (k, &i) in essential.iter().enumerate().rev() {
            reduce(&mut self.rows[i], i, &lower);
            lower[k] = self.rows[i].clone();
        }
        self.rows.par_iter_mut().enumerate().for_each(|(i, row)| reduce(row, i, &lower));
        self
    }

    /// The lattice of these rows and of the modulus times every vector. A triangular matrix is quickest from its last row.
    pub fn modulo<'a>(rows: impl IntoIterator<Item = &'a [Int]>, order: usize, modulus: &Modulus) -> Self {
        let mut basis = Basis::new(order, modulus);
        for row in rows {
            if basis.is_whole() {
                break;
            }
            basis.insert(modulus.row(row));
        }
        let essential = Vec::from_iter((0..order).filter(|&j| !basis.pivots[j].is_one()));
        let mut tails = vec![modulus.row([]); order];
        for (i, row) in basis.rows.iter().enumerate().rev().filter(|_| !essential.is_empty()) {
            crate::sys::checkpoint();
            let Some(row) = row else { continue };
            let entry = |j: usize| if j > i { modulus.entry(row, j) } else { Int::ZERO };
            let mut tail = modulus.row(&Vec::from_iter(essential.iter().map(|&j| entry(j))));
            for (j, factor) in (i + 1..order).filter(|&j| basis.pivots[j].is_one()).map(|j| (j, entry(j))) {
                if !factor.is_zero() {
                    modulus.add_multiple(&mut tail, &-factor, &tails[j], 0);
                }
            }
            tails[i] = modulus.reduced(tail);
        }
        let row = |(i, tail): (usize, &Row)| {
            let entry =
                |(k, &j): (usize, &usize)| if j == i { basis.pivots[i].clone() } else { modulus.entry(tail, k) };
            essential.iter().enumerate().map(entry).collect()
        };
        Self { rows: tails.iter().enumerate().map(row).collect(), essential, exponent: modulus.value.clone() }.reduced()
    }

    /// The vectors v for which Σ vᵢ·images[i] is zero modulo the modulus. From the last image on, each has a least
    /// multiple that the later ones give. Further columns record how.
    pub fn kernel(images: &[Vec<Int>], modulus: &Modulus) -> Self {
        let width = images.first().map_or(0, Vec::len);
        let mut basis = Basis::new(width, modulus);
        // Both are from the last, and so are a row's entries.
        let (mut essential, mut rows) = (Vec::new(), Vec::new());
        for (i, image) in images.iter().enumerate().rev() {
            let record = std::iter::repeat_n(&Int::ZERO, essential.len()).chain([&Int::ONE]);
            let (multiple, rest) = basis.insert(modulus.row(image.iter().chain(record)));
            let mut row = Vec::from_iter((0..essential.len()).map(|k| modulus.entry(&rest, width + k)));
            if !multiple.is_one() {
                essential.push(i);
                row.push(multiple);
            }
            rows.push(row);
        }
        for row in &mut rows {
            row.resize(essential.len(), Int::ZERO);
            row.reverse();
        }
        essential.reverse();
        rows.reverse();
        Self { essential, rows, exponent: modulus.value.clone() }.reduced()
    }

    /// The form of the product.
    pub fn times(&self, other: &Self) -> Self {
        let mut essential = [&self.essential[..], &other.essential].concat();
        essential.sort_unstable();
        essential.dedup();
        let terms = |i: usize| {
            Vec::from_iter(other.row(i).filter_map(|(j, entry)| Some((essential.binary_search(&j).ok()?, entry))))
        };
        let terms = Vec::from_iter((0..self.rows.len()).map(terms));
        let row = |i: usize| {
            let mut sum = vec![Int::ZERO; essential.len()];
            for (l, factor) in self.row(i) {
                terms[l].iter().for_each(|&(k, term)| sum[k] = &sum[k] + &(factor * term));
            }
            sum
        };
        let rows = (0..self.rows.len()).into_par_iter().map(row).collect();
        Self { essential, rows, exponent: &self.exponent * &other.exponent }.reduced()
    }

    /// What is left of each vector, in the essential columns, once the other rows have cleared theirs.
    pub fn projected(&self, vectors: &SparseMatrix, context: &Context) -> Result<Grid<Int>> {
        let image = |(i, row): (usize, &Vec<Int>)| match self.essential.binary_search(&i) {
            Ok(k) => vec![(k as u32, Int::ONE)],
            Err(_) => (0..).zip(row).filter(|entry| !entry.1.is_zero()).map(|(k, entry)| (k, -entry)).collect(),
        };
        let images =
            SparseMatrix { columns: self.essential.len(), rows: self.rows.iter().enumerate().map(image).collect() };
        Ok(product(vectors, &images, context)?.to_dense())
    }

    /// The essential columns of the B whose product with this form has these rows. Its other columns are theirs.
    pub fn quotients(&self, vectors: &SparseMatrix, context: &Context) -> Result<Vec<Vec<Int>>> {
        let divide = |mut row: Vec<Int>| {
            crate::sys::checkpoint();
            for (k, lower) in self.essential.iter().map(|&i| &self.rows[i]).enumerate() {
                let quotient = row[k].div_exact(&lower[k]).ok_or_else(check::mismatch)?;
                let pairs = row.iter_mut().zip(lower).skip(k + 1).take_while(|_| !quotient.is_zero());
                pairs.filter(|pair| !pair.1.is_zero()).for_each(|(entry, term)| *entry = &*entry - &(&quotient * term));
                row[k] = quotient;
            }
            Ok(row)
        };
        self.projected(vectors, context)?.to_rows().into_par_iter().map(divide).collect()
    }

    /// The lattice with these further vectors.
    pub fn with_vectors(self, vectors: &SparseMatrix, context: &Context) -> Result<Self> {
        /// So many vectors go in at once. After the first few, the form is usually far smaller.
        const FIRST_BATCH: usize = 8;
        let (mut form, mut done) = (self, 0);
        while done < vectors.rows.len() && !form.essential.is_empty() {
            let batch = done..vectors.rows.len().min(4 * done + FIRST_BATCH);
            let (block, further) = (form.block(), form.projected(&vectors.select_rows(batch.clone()), context)?);
            let rows = (0..block.rows()).rev().map(|k| block.row(k)).chain((0..batch.len()).map(|i| further.row(i)));
            let inner = Self::modulo(rows, block.rows(), &Modulus::new(form.exponent.clone(), context.simd));
            let tails = Grid::new(form.rows.len(), block.rows(), form.rows.concat());
            let mut rows = inner.projected(&SparseMatrix::of_dense(&tails), context)?.to_rows();
            form.essential.iter().zip(&inner.rows).for_each(|(&i, row)| rows[i] = row.clone());
            let essential = inner.essential.iter().map(|&k| form.essential[k]).collect();
            form = Self { essential, rows, exponent: form.exponent.gcd(&inner.determinant()) }.reduced();
            done = batch.end;
        }
        Ok(form)
    }
}
