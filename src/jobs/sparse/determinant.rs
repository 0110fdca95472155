//! The determinant. Usually the lanes repeat the first elimination with a prime each, and its last block is dense.

use super::solutions::is_singular;
use crate::domain::Context;
use crate::field::{Field, ScalarField};
use crate::integer::Int;
use crate::jobs::wiedemann;
use crate::kernel::{self, Batch, LaneField, SparseLu};
use crate::matrix::{Goal, Grid, Markowitz, ModMatrix, SparseMatrix};
use crate::plan::{Task, across_primes};
use crate::poly::Point;
use crate::reconstruct::{BlackBox, Magnitude};
use crate::runtime::Method;
use crate::{Result, check};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Multiply-adds of a typical kernel for one update, one entry of the factors, and the inversion of one pivot.
const UPDATE_COST: f64 = 2.0;
const ENTRY_COST: f64 = 25.0;
const PIVOT_COST: f64 = 400.0;

/// With its check. Elimination is preferred unless it fills in so much that products with vectors cost less.
pub fn determinant(matrix: Arc<SparseMatrix>, context: &Context) -> Result<Task<Int>> {
    let method = context.options.method;
    let eliminated = (method != Method::Wiedemann).then(|| by_elimination(matrix.clone(), context));
    let products_seconds = wiedemann::sparse::least_cost(&matrix)
        * Magnitude::unscaled(matrix.minor_bits()).prime_count() as f64
        * context.seconds_per_product();
    match eliminated {
        Some(Ok(task)) if method == Method::Sparse || task.seconds() <= products_seconds => Ok(task),
        Some(Err(error)) if method == Method::Sparse || !error.is_limit_of_method() => Err(error),
        _ => Ok(by_products(matrix, context)),
    }
}

fn by_products(matrix: Arc<SparseMatrix>, context: &Context) -> Task<Int> {
    wiedemann::sparse::determinant(&matrix, context).around(move |task, context| {
        let value = match task.run(context) {
            Err(error) if error.is_limit_of_method() => return by_elimination(matrix, context)?.run(context),
            value => value?,
        };
        let negated = if matrix.columns % 2 == 1 { -&value } else { value.clone() };
        context.verify(0, |Point { field: modulus, .. }| {
            Ok(Some(modulus.of(&negated) == wiedemann::sparse::scalar_determinant(&matrix, 0, modulus, context)))
        })?;
        Ok(value)
    })
}

/// The first elimination is also the check: it is scalar and modulo a 60-bit prime, so it shares nothing with the lanes.
fn by_elimination(matrix: Arc<SparseMatrix>, context: &Context) -> Result<Task<Int>> {
    let (m, tick) = (ScalarField::random(&mut context.random()), &|| context.monitor.stop_if_cancelled());
    let first = Markowitz::new(&matrix, m, true, context.memory, tick)?;
    if first.dense.is_none() && !first.rest[0].is_empty() {
        let context = context.clone();
        return Ok(Task::ready(()).then(move |(), _| {
            if is_singular(&matrix, &context)? {
                Ok(Int::ZERO)
            } else {
                by_elimination(matrix, &context)?.run(&context)
            }
        }));
    }
    let (inputs, lu) = schedule(&matrix, &first);
    let fill = lu.lower.items.len() + lu.upper.items.len();
    let left = first.rest[0].len() as f64;
    let cost = UPDATE_COST * first.updates as f64
        + ENTRY_COST * fill as f64
        + PIVOT_COST * lu.pivots as f64
        + left * left * (left / 3.0 + 150.0);
    let details = [("entries of the factors", fill.to_string()), ("dense block", left.to_string())];
    let magnitude = Magnitude::unscaled(matrix.minor_bits());
    let black_box = Replay { lu, is_odd: first.is_odd(), matrix, cost };
    let task = across_primes(Grid::new(1, inputs.len(), inputs).into(), Arc::new(black_box), magnitude, context);
    Ok(task.detail(details).under_method(Method::Sparse).then(move |mut values, context| {
        let (value, expected) =
            (values.remove(0), context.stage("check", || first.determinant(|rest| check::determinant(&m, rest))));
        if m.of(&value) == expected { Ok(value) } else { Err(check::mismatch()) }
    }))
}

/// The distinct entries, and the elimination with its lines in the order of the pivots.
fn schedule(matrix: &SparseMatrix, first: &Markowitz) -> (Vec<Int>, SparseLu) {
    let (mut place_of, mut lu) =
        (vec![0; matrix.columns], SparseLu { pivots: first.pivots.len(), ..SparseLu::default() });
    first
        .pivots
        .iter()
        .map(|pivot| pivot.column)
        .chain(first.rest[1].iter().copied())
        .zip(0..)
        .for_each(|(column, place)| place_of[column as usize] = place);
    let (mut inputs, mut slots) = (Vec::new(), FxHashMap::default());
    for row in first.pivots.iter().map(|pivot| pivot.row).chain(first.rest[0].iter().copied()) {
        let given = &matrix.rows[row as usize];
        lu.given.push(given.iter().map(|entry| place_of[entry.0 as usize]));
        lu.inputs.extend(given.iter().map(|(_, value)| {
            *slots.entry(value).or_insert_with(|| {
                inputs.push(value.clone());
                inputs.len() as u32 - 1
            })
        }));
        lu.lower.push(first.lower[row as usize].iter().map(|entry| entry.0));
    }
    for pivot in &first.pivots {
        let mut places = Vec::from_iter(pivot.upper.iter().map(|entry| place_of[entry.0 as usize]));
        places.sort_unstable();
        lu.upper.push(places);
    }
    (inputs, lu)
}

struct Replay {
    lu: SparseLu,
    is_odd: bool,
    matrix: Arc<SparseMatrix>,
    cost: f64,
}

impl BlackBox for Replay {
    fn cost(&self) -> f64 {
        self.cost
    }

    fn scratch(&self) -> usize {
        self.lu.scratch() + (self.lu.order() - self.lu.pivots).pow(2)
    }

    fn wiring(&self) -> Vec<u32> {
        [&self.lu.given.items[..], &self.lu.inputs].concat()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        kernel::sparse_lu(field, &self.lu, batch);
        let (width, left) = (field.simd().width(), self.lu.order() - self.lu.pivots);
        let words = batch.outputs.words_mut((1 + left * left) * width);
        for lane in 0..width {
            let prime = field.prime(lane);
            let of_dense = |entry: &dyn Fn(usize) -> u32, order: usize| {
                let mut rest = ModMatrix::zero(field.simd(), prime, order, order);
                (0..order).for_each(|i| (0..).zip(rest.row_mut(i)).for_each(|(j, own)| *own = entry(i * order + j)));
                rest.eliminate(Goal::Rank, false);
                rest.determinant()
            };
            words[lane] = if words[lane] != 0 {
                let rest = of_dense(
                    &|place| prime.mul(words[(1 + place) * width + lane] as u32, prime.montgomery_inverse()),
                    left,
                );
                prime.mul(words[lane] as u32, if self.is_odd { prime.neg(rest) } else { rest })
            } else {
                // A pivot has vanished, so this prime chooses its own.
                let m = ScalarField::new(prime.get().into());
                let own = Markowitz::new(&self.matrix, m, true, f64::INFINITY, &|| ()).expect("there is no budget");
                let value = own.determinant(|rest| {
                    m.residue(of_dense(&|place| m.lift(rest.entries()[place]) as u32, rest.rows()).into())
                });
                prime.montgomery(m.lift(value) as u32)
            }
            .into();
        }
    }
}
