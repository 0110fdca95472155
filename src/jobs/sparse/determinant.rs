//! The determinant. Usually the lanes repeat the first elimination with a prime each, and its last block is dense.

use super::solutions::is_singular;
use super::{SparseElimination, residues};
use crate::domain::Context;
use crate::field::{Field, ScalarField};
use crate::integer::Int;
use crate::jobs::wiedemann;
use crate::matrix::{Grid, Markowitz, SparseMatrix};
use crate::plan::{Task, across_primes};
use crate::poly::Point;
use crate::reconstruct::Magnitude;
use crate::runtime::Method;
use crate::{Result, check};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// With its check. Elimination is preferred unless it fills in so much that products with vectors cost less.
pub fn determinant(matrix: Arc<SparseMatrix>, context: &Context) -> Result<Task<Int>> {
    let method = context.options.method;
    if let Some(field) = context.domain.as_ref().and_then(|domain| domain.field).filter(|_| method == Method::Auto) {
        return Ok(residues::determinant(Arc::unwrap_or_clone(matrix), field));
    }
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

/// The first elimination is also the check: it is scalar and modulo a 60-bit prime, so it shares nothing with the
/// lanes.
fn by_elimination(matrix: Arc<SparseMatrix>, context: &Context) -> Result<Task<Int>> {
    let m = ScalarField::random(&mut context.random());
    let first = Markowitz::of_integers(&matrix, m, true, context.memory)?;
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
    let (mut inputs, mut known) = (Vec::new(), FxHashMap::default());
    let slots = matrix.map(|value| {
        *known.entry(value).or_insert_with(|| {
            inputs.push(value.clone());
            inputs.len() as u32 - 1
        })
    });
    let black_box = SparseElimination::new(slots, None, &first);
    let fill = first.lower.iter().chain(first.pivots.iter().map(|pivot| &pivot.upper)).map(Vec::len).sum::<usize>();
    let details = [("entries of the factors", fill.to_string()), ("dense block", black_box.dense_order.to_string())];
    let magnitude = Magnitude::unscaled(matrix.minor_bits());
    let task = across_primes(Grid::new(1, inputs.len(), inputs).into(), Arc::new(black_box), magnitude, context);
    Ok(task.detail(details).under_method(Method::Sparse).then(move |mut values, context| {
        let value = values.remove(0);
        let expected = context.stage("check", || first.determinant(|rest| check::determinant(&m, rest)));
        if m.of(&value) == expected { Ok(value) } else { Err(check::mismatch()) }
    }))
}
