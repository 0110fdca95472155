//! The characteristic polynomial, from A·N = N·H with N lower triangular and H of Hessenberg's form (Wilkinson).
//!
//! Column k + 1 of N is what A times column k has beyond the earlier columns, so H has ones below its diagonal. Where
//! nothing is left, a new block starts with a unit vector. All the work is in inner products.

use crate::check::residues::{RandomRing, Vectors};
use crate::domain::Context;
use crate::field::{Element, Field, JobField, PrimeField, Residue};
use crate::matrix::Grid;
use crate::store::{Stored, stored_by_fields};
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use crate::{Result, check};

/// The products that are worth a task of their own.
const TASK_PRODUCTS: usize = 1 << 16;

struct Similarity {
    /// The row and column of A that stands at each place.
    order: Vec<usize>,
    /// The rows of N, as far as they are known.
    lower: Vec<Vec<Residue>>,
    /// The columns of H that are known, each down to the diagonal.
    upper: Vec<Vec<Residue>>,
    /// Whether each column of N starts a block, so that H has a zero before its diagonal entry.
    starts: Vec<bool>,
}

stored_by_fields!(Similarity { order, lower, upper, starts });

/// A vector with at most one entry in this many places is multiplied by those entries alone.
const PLACES_PER_ENTRY: usize = 32;

/// A vector that knows where it is not zero. Large eigenspaces give mostly unit vectors.
#[derive(Default)]
struct Vector {
    entries: Vec<Residue>,
    present: Vec<usize>,
}

impl Vector {
    fn push(&mut self, entry: Residue) {
        self.present.extend((!entry.is_zero()).then_some(self.entries.len()));
        self.entries.push(entry);
    }

    fn is_sparse(&self) -> bool {
        self.present.len() * PLACES_PER_ENTRY <= self.entries.len()
    }

    /// The row is no shorter.
    fn dot(&self, row: &[Residue], field: impl JobField) -> Residue {
        match self.is_sparse() {
            true => field.dot_of(self.present.iter().map(|&place| (row[place], self.entries[place]))),
            false => field.dot(row, &self.entries),
        }
    }
}

/// Of a matrix of plain residues that is not empty.
pub fn polynomial(matrix: &Grid<u64>, field: PrimeField, context: &Context) -> Result<UPoly> {
    let entry = |i, j| field.residue(matrix[(i, j)]);
    let similarity = context.stage("elimination", || Similarity::of(matrix.rows(), entry, field, context));
    let polynomial = context.stage("recurrence", || similarity.polynomial(field));
    let is_right =
        context.stage("check", || similarity.holds(matrix, field, context) && similarity.has(&polynomial, context));
    if is_right { Ok(polynomial) } else { Err(check::mismatch()) }
}

/// The same in any field, without a check.
pub fn unchecked<F: JobField>(matrix: &Grid<Residue>, field: F, context: &Context) -> UPoly<F> {
    Similarity::of(matrix.rows(), |i, j| matrix[(i, j)], field, context).polynomial(field)
}

impl Similarity {
    fn of(n: usize, entry: impl Fn(usize, usize) -> Residue + Sync, field: impl JobField, context: &Context) -> Self {
        let mut snapshots = context.snapshots(context.identity("Hessenberg form in a field", |digest| {
            *digest =
                digest.with((0..n * n).map(|place| field.lift(entry(place / n, place % n))).chain([field.order()]));
        }));
        let mut state = snapshots.restore(Self::read).unwrap_or_else(|| Self {
            order: (0..n).collect(),
            lower: (0..n).map(|i| vec![field.residue(u64::from(i == 0))]).collect(),
            upper: Vec::new(),
            starts: vec![true],
        });
        let mut permuted = Grid::par_from_fn(n, n, |i, j| entry(state.order[i], state.order[j]));
        let mut inverses = Vec::new();
        context.monitor.expect((n - state.upper.len()) as u64);
        context.steps(state.upper.len()..n, |step| {
            snapshots.offer(|out| state.write(out));
            inverses.extend((inverses.len()..=step).map(|i| field.inv(state.lower[i][i])));
            state.advance(&mut permuted, &inverses, field);
            context.monitor.advance(1);
            None::<()>
        });
        state
    }

    /// Finds the next column of H and of N. `inverses` are those of N's diagonal.
    fn advance(&mut self, matrix: &mut Grid<Residue>, inverses: &[Residue], field: impl JobField) {
        let (n, k) = (matrix.rows(), self.upper.len());
        let (mut column, mut shares) = (Vector::default(), Vector::default());
        self.lower[k..].iter().for_each(|row| column.push(row[k]));
        let product = |i: usize| column.dot(&matrix.row(i)[k..], field);
        let products: Vec<Residue> =
            (0..k + 1).into_par_iter().with_min_len(1 + TASK_PRODUCTS / (n - k)).map(product).collect();
        for (i, product) in products.into_iter().enumerate() {
            shares.push(field.mul(field.sub(product, shares.dot(&self.lower[i], field)), inverses[i]));
        }
        self.lower[k + 1..].par_iter_mut().enumerate().with_min_len(1 + TASK_PRODUCTS / n).for_each(|(below, row)| {
            row.push(field.sub(product(k + 1 + below), shares.dot(row, field)));
        });
        self.upper.push(shares.entries);
        let pivot = (k + 1..n).find(|&i| !self.lower[i][k + 1].is_zero());
        self.starts.push(pivot.is_none());
        match pivot {
            Some(pivot) if pivot > k + 1 => {
                self.order.swap(k + 1, pivot);
                self.lower.swap(k + 1, pivot);
                matrix.swap_rows(k + 1, pivot);
                (0..n).for_each(|i| matrix.row_mut(i).swap(k + 1, pivot));
            }
            None if k + 1 < n => self.lower[k + 1][k + 1] = field.one(),
            _ => {}
        }
    }

    /// The first row of the block that holds column k.
    fn block_start(&self, k: usize) -> usize {
        self.starts[..=k].iter().rposition(|&starts| starts).unwrap_or(0)
    }

    /// That of each leading minor of H is x times the one before, less a combination of those in its block.
    fn polynomial<F: JobField>(&self, field: F) -> UPoly<F> {
        let n = self.order.len();
        // List d has the coefficient of xᵈ in the minors of order d and up.
        let mut by_power = vec![vec![field.one()]];
        for (k, column) in self.upper.iter().enumerate() {
            crate::sys::checkpoint();
            let start = self.block_start(k);
            for power in (0..=k).rev() {
                let first = start.max(power);
                let shifted = power.checked_sub(1).map_or(Residue::ZERO, |lower| by_power[lower][k - lower]);
                let next = field.sub(shifted, field.dot(&column[first..], &by_power[power][first - power..]));
                by_power[power].push(next);
            }
            by_power.push(vec![field.one()]);
        }
        UPoly::new(field, (0..=n).map(|power| by_power[power][n - power]).collect())
    }

    /// Whether N is regular, and A·N = N·H.
    fn holds(&self, matrix: &Grid<u64>, field: PrimeField, context: &Context) -> bool {
        let n = matrix.rows();
        let lower = Vec::from_iter(self.lower.iter().enumerate().map(|(i, row)| plain(field, &row[..=i])));
        let upper =
            Vec::from_iter((0..n).map(|i| Vec::from_iter(self.upper[i..].iter().map(|column| field.lift(column[i])))));
        let vectors = Vectors::new(field.prime(), n);
        let holds = |vector: &[u64]| {
            let mut right = vec![0; n];
            let values = vectors.by_rows(n, &|i| vectors.dot(0, &lower[i], vector));
            self.order.iter().zip(values).for_each(|(&place, value)| right[place] = value);
            let left = vectors
                .by_rows(n, &|i| vectors.dot(if self.starts[i] { 0 } else { vector[i - 1] }, &upper[i], &vector[i..]));
            vectors.by_rows(n, &|i| vectors.dot(0, matrix.row(self.order[i]), &right))
                == vectors.by_rows(n, &|i| vectors.dot(0, &lower[i], &left))
        };
        (0..n).all(|i| lower[i][i] != 0) && vectors.all(n, &mut context.random(), holds)
    }

    /// Whether H has this polynomial, by the same recurrence modulo a random one.
    fn has(&self, polynomial: &UPoly, context: &Context) -> bool {
        let field = polynomial.field;
        let ring = RandomRing::new(field.prime(), self.order.len(), &mut context.random());
        let vectors = Vectors::new(field.prime(), self.order.len());
        let mut minor = ring.constant(1);
        let mut by_power = vec![Vec::new(); minor.len()];
        for (k, column) in self.upper.iter().enumerate() {
            by_power.iter_mut().zip(&minor).for_each(|(list, &coefficient)| list.push(coefficient));
            let start = self.block_start(k);
            let column = plain(field, &column[start..]);
            ring.times_x(&mut minor);
            for (coefficient, list) in minor.iter_mut().zip(&by_power) {
                *coefficient = ring.field.sub(*coefficient, vectors.dot(0, &column, &list[start..]));
            }
        }
        minor == ring.reduce(&plain(field, polynomial))
    }
}

pub fn plain(field: PrimeField, residues: &[Residue]) -> Vec<u64> {
    residues.iter().map(|&residue| field.lift(residue)).collect()
}
