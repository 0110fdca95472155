//! Determinants. The matrix is split into diagonal blocks and its common factors are taken out; then a cost
//! model picks a method for each block.

mod bareiss;
mod blocks;
mod factors;
mod growth;
pub mod integer;
mod interpolate;
mod minors;
mod mirror;
pub mod pfaffian;
mod pivots;
mod poly_matrix;
mod polynomial;
mod profile;
mod series;

mod symmetry;

pub use bareiss::rank_within;

pub use factors::{Cleared, clear, coprime_base, over_base, share_denominators};
pub use poly_matrix::PolyMatrix;
pub use polynomial::plan as of_block;
pub use profile::{PROBES, Profile};

use crate::domain::{Context, Quotient};
use crate::integer::Int;
use crate::jobs::sparse;
use crate::matrix::{Entries, Grid, NamedMatrix, SparseMatrix, is_mostly_zeros};
use crate::plan::Task;
use crate::poly::{Expansion, Fraction, Poly};
use crate::reconstruct::Terms;
use crate::runtime::Method;
use crate::units::bytes;
use crate::{Error, Result, check};

/// A smaller block of numbers is given its zeros at once.
const LEAST_SPARSE_ORDER: usize = 500;
/// What the methods for a block take for each of its places, even an empty one.
const PLACE_BYTES: f64 = 32.0;
/// For an expanded result, a symmetry is looked for from this order on, and used in a job of over so many seconds.
const LEAST_HALVED_ORDER: usize = 8;
const LEAST_HALVED_SECONDS: f64 = 0.02;
/// The halves are lost work if their product proves too costly, so they may take only this share of the whole.
const HALVES_SHARE: f64 = 0.4;

const FOR_POLYNOMIALS: [Method; 5] =
    [Method::Newton, Method::Lagrange, Method::Vandermonde, Method::Minors, Method::Krylov];
const FOR_NUMBERS: [Method; 4] = [Method::Multimodular, Method::Hensel, Method::Sparse, Method::Wiedemann];

/// Plans the determinant, with its final check.
pub fn plan(matrix: &NamedMatrix, context: &Context) -> Result<Task<Quotient>> {
    matrix.order()?;
    let method = context.options.method;
    let methods = [
        &[Method::Auto, Method::Bareiss][..],
        &FOR_POLYNOMIALS[..],
        if matrix.names.is_empty() { &FOR_NUMBERS } else { &[] },
    ]
    .concat();
    if !methods.contains(&method) {
        let names: Vec<String> = methods.iter().map(|method| method.name()).collect();
        return Err(Error::input(format!("the method {} does not apply to this determinant", method.name()))
            .hint(format!("use {}", names.join(", "))));
    }
    let mut mostly_zeros = None;
    let task = context.stage("bounds", || match &*matrix.entries {
        entries if method == Method::Auto && is_odd_skew(entries) => Ok(Task::ready(Poly::zero().into())),
        Entries::Integers(entries) => {
            let blocks = blocks::diagonal_blocks(entries.par_map(Int::clone), Int::is_zero);
            by_blocks(blocks, Fraction::ONE, |block| Ok((Fraction::ONE, Some(of_integers(block, context)?))))
        }
        entries => {
            let present = entries.present();
            mostly_zeros =
                is_mostly_zeros(present.columns, present.columns, present.entry_count()).then(|| present.clone());
            of_present(present, Fraction::ONE, &matrix.names, context)
        }
    })?;
    let matrix = matrix.clone();
    Ok(task.then(move |result, context| {
        if let Entries::Integers(integers) = &*matrix.entries
            && result.is_certified(integers, None, context)?
        {
            return Ok(result);
        }
        result.checked(matrix.names.len(), context, |point| match &mostly_zeros {
            Some(present) => sparse::scalar_determinant(present.value_at(point)?, point.field, context).ok(),
            None => Some(check::determinant(&point.field, matrix.entries.value_at(point)?)),
        })
    }))
}

/// `None` if the matrix fills in so much that it is better taken as dense.
pub fn of_sparse(matrix: &SparseMatrix, may_be_dense: bool, context: &Context) -> Result<Option<Task<Quotient>>> {
    let dense_seconds =
        if may_be_dense { integer::dense_seconds(matrix.columns, matrix.minor_bits(), context) } else { f64::INFINITY };
    let task = context.stage("bounds", || sparse::determinant(matrix.clone().into(), context))?;
    let is_wanted = context.options.method != Method::Auto || task.seconds() <= dense_seconds;
    Ok(is_wanted.then(|| task.then(|value, _| Ok(Poly::constant(value).into()))))
}

/// The determinant of such a matrix equals its own negative. Elimination would show that only at its last step.
fn is_odd_skew(entries: &Entries) -> bool {
    let n = entries.shape().0;
    let all_pairs = |holds: &dyn Fn(usize, usize) -> bool| (0..n).all(|i| (0..=i).all(|j| holds(i, j)));
    n % 2 == 1
        && match entries {
            Entries::Integers(matrix) => all_pairs(&|i, j| matrix[(i, j)] == -&matrix[(j, i)]),
            Entries::General(matrix) => all_pairs(&|i, j| matrix[(i, j)].is_negative_of(&matrix[(j, i)])),
            Entries::Sparse(matrix) => matrix.triples().all(|(i, j, entry)| *entry == -matrix.get(j, i)),
            Entries::SparseGeneral(matrix) => pfaffian::is_skew(matrix),
        }
}

/// `factor` times the determinant, without a check, for jobs that check their own results.
pub fn times_factor(
    matrix: Grid<Fraction>,
    factor: Fraction,
    names: &[String],
    context: &Context,
) -> Result<Task<Quotient>> {
    of_present(SparseMatrix::from_grid(matrix, |entry| !entry.is_zero()), factor, names, context)
}

fn of_present(
    matrix: SparseMatrix<Fraction>,
    factor: Fraction,
    names: &[String],
    context: &Context,
) -> Result<Task<Quotient>> {
    if context.keeps_factors
        && context.options.method == Method::Auto
        && let Some(task) = pfaffian::squared(&matrix, context)?
    {
        return Ok(task.then(|square, context| Quotient::from_fraction(factor.times(square), context)));
    }
    by_blocks(blocks::sparse_blocks(matrix), factor, |mut block| {
        if block.columns == 1 {
            return Ok((block.rows[0].remove(0).1, None));
        }
        let is_wanted = context.keeps_factors || block.columns >= LEAST_HALVED_ORDER && !context.plans_for_shards();
        let may_split = is_wanted && context.options.method == Method::Auto;
        let halves = may_split.then(|| symmetry::halves(&block, context)).transpose()?.flatten();
        let by_halves = |halves: [SparseMatrix<Fraction>; 2]| {
            let tasks = halves.into_iter().map(|half| of_present(half, Fraction::ONE, names, context));
            tasks.collect::<Result<_>>().map(product_of)
        };
        let halves = match halves {
            Some(halves) if context.keeps_factors => {
                let task = by_halves(halves)?.then(|product, _| Ok(Terms::Factored(product)));
                return Ok((Fraction::ONE, Some(task)));
            }
            halves => halves,
        };
        let Cleared { factor, polys, .. } = factors::clear_present(block, context)?;
        let task = of_cleared(polys, names, context)?;
        let task = match halves.filter(|_| factor.factors().is_empty() && task.seconds() > LEAST_HALVED_SECONDS) {
            Some(halves) => or_multiplied(task, by_halves(halves), factor.clone()),
            None => task,
        };
        Ok((factor, Some(task)))
    })
}

fn of_cleared(polys: SparseMatrix<Poly>, names: &[String], context: &Context) -> Result<Task<Terms>> {
    let n = polys.columns;
    let dense_bytes = PLACE_BYTES * n as f64 * n as f64;
    let integers = polys.try_map(|entry| entry.as_constant().cloned().ok_or(())).ok();
    if let Some(integers) = integers.as_ref().filter(|_| n >= LEAST_SPARSE_ORDER)
        && sparse::suits(n, n, integers.entry_count(), context)
        && !context.plans_as_format(2)
        && let Some(task) = of_sparse(integers, dense_bytes <= context.memory, &context.over_rationals())?
    {
        return Ok(task.then(|value, _| Ok(value.numerator)).in_context(context.over_rationals()));
    }
    if n >= LEAST_SPARSE_ORDER && dense_bytes > context.memory {
        let sizes = format!("{}, over the memory budget of {}", bytes(dense_bytes), bytes(context.memory));
        return Err(Error::limit(format!("a block of order {n} does not split, and needs about {sizes}")));
    }
    match integers {
        Some(integers) => of_integers(integers.to_dense(), context),
        None => polynomial::plan(PolyMatrix::of_present(polys), names, context),
    }
}

/// The `whole` task, unless it is quicker to find the `halves` and to multiply their product out, over the `factor`.
fn or_multiplied(whole: Task<Terms>, halves: Result<Task<Fraction>>, factor: Fraction) -> Task<Terms> {
    let seconds = whole.seconds();
    let Some(halves) = halves.ok().filter(|halves| halves.seconds() < HALVES_SHARE * seconds) else { return whole };
    whole.preceded_by(move |context| {
        let multiplied = halves.run(context).and_then(|product| {
            let product = product.over(factor);
            let is_whole = product.is_polynomial() && product.constant().is_integer();
            let is_quicker = is_whole && Expansion::of(product.factors()).seconds < seconds;
            context.stage("product", || is_quicker.then(|| product.expand(context.memory)).transpose())
        });
        match multiplied {
            Err(error) if error.is_limit_of_method() => Ok(None),
            result => Ok(result?.map(Terms::from)),
        }
    })
}

/// The product of the results, which is not multiplied out.
pub fn product_of(tasks: Vec<Task<Quotient>>) -> Task<Fraction> {
    Task::all(tasks).then(|parts, context| {
        parts.into_iter().try_fold(Fraction::ONE, |all, part| Ok(all.times(part.into_fraction(context)?)))
    })
}

/// The checked determinant of polynomials, as one polynomial.
pub fn of_polys(matrix: Grid<Poly>, names: &[String], context: &Context) -> Result<Task<Poly>> {
    let matrix = NamedMatrix { names: names.into(), entries: Entries::General(matrix.into_map(Fraction::from)).into() };
    Ok(plan(&matrix, context)?.then(|result, context| result.numerator.into_poly(context)))
}

fn of_integers(matrix: Grid<Int>, context: &Context) -> Result<Task<Terms>> {
    if FOR_POLYNOMIALS.contains(&context.options.method) {
        return polynomial::plan(PolyMatrix::new(matrix.into_map(Poly::constant)), &[], context);
    }
    Ok(integer::plan(matrix, context)?.then(|value, _| Ok(Poly::constant(value).into())))
}

/// The product over the diagonal blocks. `plan_block` gives a factor, and a task for the rest if there is any.
fn by_blocks<B>(
    blocks: Option<(Vec<B>, bool)>,
    factor: Fraction,
    plan_block: impl Fn(B) -> Result<(Fraction, Option<Task<Terms>>)>,
) -> Result<Task<Quotient>> {
    let Some((blocks, negative)) = blocks else {
        return Ok(Task::ready(Poly::zero().into()));
    };
    let mut factor = if negative { -factor } else { factor };
    let mut tasks = Vec::new();
    for block in blocks {
        let (block_factor, task) = plan_block(block)?;
        factor = factor.times(block_factor);
        tasks.extend(task);
    }
    Ok(Task::all(tasks).then(|parts, context| Quotient::product(factor, parts, context)))
}

#[cfg(test)]
mod tests {
    use crate::domain::Context;
    use crate::matrix::Grid;
    use crate::poly::Poly;
    use crate::{ErrorKind, Method, Options};

    #[test]
    fn the_check_catches_an_injected_fault() {
        let mut context = Context::new(&Options { method: Method::Newton, ..Options::default() }).unwrap();
        let mut random = fastrand::Rng::with_seed(15);
        let matrix = Grid::from_fn(6, 6, |_, _| Poly::random(&mut random, 1, 5, 4, 8));
        let run = |context: &Context| super::of_polys(matrix.clone(), &["x".into()], context)?.run(context).map(drop);
        assert!(run(&context).is_ok());
        context.limits.inject_fault = true;
        let error = run(&context).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Other);
        assert!(error.to_string().contains("failed its check"));
    }
}
