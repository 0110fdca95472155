//! Large matrices of low degree in one variable, by lifting: about 5n³d multiply-adds a prime.
//!
//! A projection of the series A(x)⁻¹·b has a denominator that divides det A. If that reaches the degree bound it is
//! the determinant, with certainty; if not, the attempt shows nothing. The series is in powers of a polynomial with d
//! roots, so a step is a product with an inverse at each root, and with the matrix at as many spare points.

use super::PolyMatrix;
use crate::Error;
use crate::domain::Context;
use crate::field::{Element, Field, PrimeField, Residue};
use crate::integer::Int;
use crate::kernel::{LaneField, ROW_ALIGNMENT, Simd, combine_rows, row_products};
use crate::matrix::{Goal, Grid, ModMatrix};
use crate::plan::{Task, prime_by_prime};
use crate::poly::{Poly, Var, variables_of};
use crate::rates::COST;
use crate::reconstruct::Magnitude;
use crate::sys::checkpoint;
use crate::sys::parallel::*;
use crate::upoly::{Nodes, UPoly};
use std::sync::Arc;

/// The most coefficients, zeros included, that the matrix may have.
const MAX_COEFFICIENTS: f64 = 1e8;

/// The matrix is singular at a random root with a chance far below one in this many, unless it is so everywhere.
const ATTEMPTS: usize = 3;
/// From so many threads on they share the points of one prime, in tasks of this many multiply-adds.
const LEAST_SHARING_THREADS: usize = 16;
const TASK_PRODUCTS: usize = 300_000;

pub struct SeriesDeterminant {
    matrix: Arc<PolyMatrix>,
    var: Var,
    degree: usize,
}

impl SeriesDeterminant {
    pub fn of(matrix: &Arc<PolyMatrix>) -> Option<Self> {
        let [var] = variables_of(&matrix.distinct)[..] else { return None };
        let degree = matrix.distinct.iter().map(Poly::total_degree).max()?.max(1);
        let n = matrix.order();
        // The tables that convert between points are as large as a few more rows.
        ((degree + 1) as f64 * ((n * n.next_multiple_of(ROW_ALIGNMENT)) as f64 + degree as f64) <= MAX_COEFFICIENTS)
            .then(|| Self { matrix: matrix.clone(), var, degree: degree as usize })
    }

    /// Multiply-adds a prime: the inverses and the steps, the conversions, and the denominator.
    fn cost(&self) -> f64 {
        let n = self.matrix.order() as f64;
        let d = self.degree as f64;
        let padded = self.matrix.order().next_multiple_of(ROW_ALIGNMENT) as f64;
        n * d * (padded * (5.0 * n + 7.0 * d + COST.series_entry) + 13.0 * n * d + COST.series_row)
            + COST.series_node_pair * d * d
    }

    /// In an older work directory the cost is overstated, as its release did. That formula must not change: directories
    /// of format 1 store no choice of method, and find their parts only if the same choice is made again.
    pub fn seconds(&self, magnitude: &Magnitude, context: &Context) -> f64 {
        let n = self.matrix.order() as f64;
        let size = (self.matrix.order() * self.degree) as f64;
        let handicapped = n * size * (2.2 * size + 2.0 * n + 200.0) + 60.0 * size * size;
        let cost = if context.plans_as_format(2) { handicapped } else { self.cost() };
        cost * magnitude.prime_count() as f64 * context.seconds_per_product()
    }

    /// The task meets a limit if the full degree does not appear.
    pub fn plan(&self, mut magnitude: Magnitude, context: &Context) -> Task<Poly> {
        let n = self.matrix.order();
        let var = self.var;
        let simd = context.simd;
        let bound = self.matrix.max_weight(&vec![1; var as usize + 1]) as usize;
        let stride = n.next_multiple_of(ROW_ALIGNMENT);
        let width = stride * (self.degree + 1);
        let mut side_by_side = Grid::par_from_fn(n, width, |_, _| Int::ZERO);
        side_by_side.entries_mut().par_chunks_mut(width).enumerate().with_min_len(1 + 4096 / width).for_each(
            |(i, row)| {
                for (j, entry) in (0..n).map(|j| (j, self.matrix.entry(i, j))) {
                    let slot = entry.layout().slot(var);
                    entry.terms().for_each(|(key, value)| {
                        row[slot.map_or(0, |slot| slot.get(key)) as usize * stride + j] = value.clone()
                    });
                }
            },
        );

        if let Some(bits) = bits_on_circle(&side_by_side, stride) {
            magnitude.bits = magnitude.bits.min(bits + magnitude.scale.log2());
        }
        let solve = move |image: ModMatrix, threaded| {
            determinant(&image, n, bound, simd, threaded).ok_or_else(|| Error::limit("the Krylov sequence is short"))
        };
        prime_by_prime(side_by_side.into(), self.cost(), bound + 1, magnitude, context, solve)
            .then(move |coefficients, _| Ok(Poly::univariate(var, coefficients)))
    }
}

/// Hadamard's bound on the unit circle, which bounds every coefficient. There a row's squared length is Σ rₖ·xᵏ, for
/// the sums rₖ of products of coefficients k apart, and those mostly cancel. `None` if a coefficient is long.
fn bits_on_circle(side_by_side: &Grid<Int>, stride: usize) -> Option<f64> {
    /// Covers the rounding of the sums, relative to r₀.
    const ROUNDING: f64 = 1e-6;
    let row_bits = |i: usize| {
        checkpoint();
        let row: Vec<f64> =
            side_by_side.row(i).iter().map(|entry| Some(entry.small()? as f64)).collect::<Option<_>>()?;
        let sum = |shift: usize| row.iter().zip(&row[shift..]).map(|(a, b)| a * b).sum::<f64>();
        let margin = ROUNDING * sum(0);
        let others: f64 = (stride..row.len()).step_by(stride).map(|shift| sum(shift).abs() + margin).sum();
        Some((sum(0) + margin + 2.0 * others).max(1.0).log2() / 2.0)
    };
    // The sum is taken in order, so that it is the same for every number of threads.
    (0..side_by_side.rows()).into_par_iter().map(row_bits).collect::<Vec<_>>().into_iter().sum()
}

/// For each of the points `to`, the factors that give a polynomial's value there from its values at the nodes `from`.
fn conversion(from: &Nodes, to: &Nodes) -> Vec<Vec<u32>> {
    let field = from.master().field;
    let in_lanes = |factor: Residue| field.lane_prime().montgomery(field.lift(factor) as u32);
    to.points
        .par_iter()
        .with_min_len(1 + TASK_PRODUCTS / (COST.scalar_operation as usize * from.len()))
        .map(|&point| from.basis_at(point).into_iter().map(in_lanes).collect())
        .collect()
}

/// One prime's matrices at the roots and the spare points. It solves the transposed system, whose determinant is the
/// same, so that every product is a combination of rows.
struct SeriesLifting {
    lanes: LaneField,
    /// The length of a row with its padding.
    stride: usize,
    /// Times R.
    inverses: Vec<ModMatrix>,
    /// Over minus the base's value there, and times R. One more row holds the residual's values.
    spares: Vec<ModMatrix>,
    /// R over the base's value at each spare point.
    dividers: Vec<u32>,
    to_roots: Vec<Vec<u32>>,
    to_spares: Vec<Vec<u32>>,
    points_per_task: usize,
}

impl SeriesLifting {
    /// `None` if the matrix is singular at a root.
    fn new(image: &ModMatrix, n: usize, roots: &Nodes, simd: Simd, threaded: bool) -> Option<Self> {
        let prime = image.prime();
        let degree = roots.len();
        let stride = n.next_multiple_of(ROW_ALIGNMENT);
        let field = roots.master().field;
        let lanes = LaneField::uniform(simd, prime);
        let spare = Nodes::consecutive(field, field.lift(roots.points[0]) + degree as u64, degree);
        // The matrix at a point, times `scale` and over R.
        let at = |point: Residue, scale: u32, rows: usize| {
            let powers = Vec::from_iter(prime.geometric(scale, field.lift(point) as u32).take(degree + 1));
            let mut matrix = ModMatrix::zero(simd, prime, rows, n);
            (0..n).for_each(|i| combine_rows(&lanes, &powers, image.row(i), stride, matrix.padded_row_mut(i)));
            matrix
        };
        let invert = |&point: &Residue| {
            let mut matrix = at(point, 1, n);
            matrix.eliminate(Goal::Inverse, threaded);
            (matrix.rank() == n).then_some(matrix)
        };
        let divider = |value: Residue| prime.montgomery(field.lift(field.inv(value)) as u32);
        let dividers = Vec::from_iter(spare.values_of(roots.master()).into_iter().map(divider));
        let scaled = |(&point, &divider): (&Residue, &u32)| at(point, prime.neg(prime.montgomery(divider)), n + 1);
        // A few threads are kept busy by the primes alone.
        let is_shared = threaded && thread_count() >= LEAST_SHARING_THREADS;
        let least = if is_shared { 1 } else { degree };
        Some(Self {
            inverses: roots.points.par_iter().with_min_len(least).map(invert).collect::<Option<_>>()?,
            spares: spare.points.par_iter().zip(dividers.par_iter()).with_min_len(least).map(scaled).collect(),
            points_per_task: least.max(TASK_PRODUCTS.div_ceil(stride * (n + degree))),
            to_roots: conversion(&spare, roots),
            to_spares: conversion(roots, &spare),
            lanes,
            stride,
            dividers,
        })
    }

    /// From the residual at the spare points, the next digit at the roots and the next residual. Each has a row a
    /// point.
    fn step(&mut self, residual: &mut [u32], digit: &mut [u32]) {
        let lanes = &self.lanes;
        let stride = self.stride;
        let n = self.inverses[0].rank();
        let len = self.points_per_task;
        let sources = self.inverses.par_chunks(len).zip(self.to_roots.par_chunks(len));
        sources.zip(digit.par_chunks_mut(len * stride)).for_each(|((inverses, weights), digits)| {
            let (mut converted, mut factors) = (vec![0; stride], vec![0; n]);
            for ((inverse, weights), digit) in inverses.iter().zip(weights).zip(digits.chunks_exact_mut(stride)) {
                combine_rows(lanes, weights, residual, stride, &mut converted);
                factors.iter_mut().zip(&inverse.column_order).for_each(|(factor, &place)| *factor = converted[place]);
                combine_rows(lanes, &factors, inverse.entries().0, stride, digit);
            }
        });
        let tasks = self.spares.par_chunks_mut(len).zip(residual.par_chunks_mut(len * stride)).enumerate();
        tasks.for_each(|(task, (spares, residuals))| {
            let mut converted = vec![0; stride + 1];
            for ((point, spare), residual) in (task * len..).zip(spares).zip(residuals.chunks_exact_mut(stride)) {
                combine_rows(lanes, &self.to_spares[point], digit, stride, &mut converted[..stride]);
                converted[n] = self.dividers[point];
                spare.padded_row_mut(n).copy_from_slice(residual);
                combine_rows(lanes, &converted[..=n], spare.entries().0, stride, residual);
            }
        });
    }
}

/// `image` has the matrices of coefficients side by side, from the lowest, each padded to whole tiles.
fn determinant(image: &ModMatrix, n: usize, bound: usize, simd: Simd, threaded: bool) -> Option<Vec<u32>> {
    let prime = image.prime();
    let stride = n.next_multiple_of(ROW_ALIGNMENT);
    let field = PrimeField::of_lanes(prime, simd);
    let degree = image.row(0).len() / stride - 1;
    let mut random = fastrand::Rng::with_seed(field.prime());
    let (roots, mut lifting) = (0..ATTEMPTS).find_map(|_| {
        let roots = Nodes::consecutive(field, random.u64(1..field.prime() / 2), degree);
        SeriesLifting::new(image, n, &roots, simd, threaded).map(|lifting| (roots, lifting))
    })?;
    let mut vector = || Vec::from_iter((0..stride).map(|k| if k < n { random.u32(..prime.get()) } else { 0 }));
    let mut residual = vector().repeat(degree);
    let projection = vector();
    let mut digit = vec![0; degree * stride];
    let projected_digit = |_| {
        lifting.step(&mut residual, &mut digit);
        let mut values = vec![Residue::ZERO; degree];
        row_products(simd, &digit, stride, &projection, |root, sum| {
            values[root] = field.residue(prime.reduce_wide(sum).into())
        });
        roots.interpolate(&values)
    };
    let digits = Vec::from_iter((0..2 * n).map(projected_digit));
    let mut powers = vec![roots.master().clone()];
    (0..(2 * n - 1).ilog2() as usize).for_each(|level| powers.push(&powers[level] * &powers[level]));
    let [_, found] = joined(&digits, &powers).fraction(&roots.master().pow(2 * n as u64), n * degree);
    // The first inverse is that of the matrix over R.
    let value = prime.mul(lifting.inverses[0].determinant(), prime.pow(prime.montgomery(1), n as u64));
    let scale = field.div(field.residue(value.into()), found.value(roots.points[0]))?;
    (found.degree() == bound).then(|| found.iter().map(|&term| field.lift(field.mul(term, scale)) as u32).collect())
}

/// Σ digits[k]·base^k, by halves. `powers[k]` is base^(2^k).
fn joined(digits: &[UPoly], powers: &[UPoly]) -> UPoly {
    let Some(level) = (digits.len() - 1).checked_ilog2() else { return digits[0].clone() };
    let (low, high) = digits.split_at(1 << level);
    let (low, high) = join(|| joined(low, powers), || &joined(high, powers) * &powers[level as usize]);
    &low + &high
}
