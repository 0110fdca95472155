//! Determinants of integer matrices.

mod triangular;

use super::PolyMatrix;
use super::bareiss;
use super::growth::Growth;
use super::interpolate::Elimination;
use super::minors::Minors;
use crate::Result;
use crate::bounds::{bits_of_lengths, cholesky_bits, integer_lengths};
use crate::domain::Context;
use crate::integer::{Int, Rational};
use crate::jobs::sparse;
use crate::kernel::Prime;
use crate::matrix::{Goal, Grid, IntMatrix, SparseMatrix};
use crate::plan::{Choice, Estimate, Task, across_primes, prime_by_prime};
use crate::poly::Poly;
use crate::rates::{COST, SECONDS};
use crate::reconstruct::lifting::{Factored, LiftingWork};
use crate::reconstruct::{Magnitude, lifting};
use crate::runtime::Method;
use crate::sys::made_once;
use crate::sys::parallel::join;
use std::sync::Arc;
use std::sync::OnceLock;

/// A job shorter than this is not worth testing for singularity first.
const QUICK_SECONDS: f64 = 0.002;

/// Expansion by minors is considered up to this order, or up to this many entries a row.
const MAX_EXPANDED: usize = 12;
/// Sparse elimination is considered if at most one entry in this many is not zero.
const PLACES_PER_ENTRY: usize = 25;
/// From this order on, a tight bound costs less than the primes that it saves.
const LEAST_TIGHTENED_ORDER: usize = 100;
/// That bound, in the multiply-adds of as many eliminations.
const TIGHTENING_COST: f64 = 2.0;
/// A cofactor of at most this many bits is known from its residue modulo the lifting's prime.
const ONE_PRIME_BITS: f64 = 24.0;
/// With this much budget for each entry, the tight bound is found beside the lifting.
const OVERLAPPED_BYTES: f64 = 200.0;

pub fn plan(matrix: Grid<Int>, context: &Context) -> Result<Task<Int>> {
    let n = matrix.rows();
    let bits = bits_of_lengths(&integer_lengths(&matrix));
    let matrix = Arc::new(matrix);
    let mut choice = Choice::new(context, format!("{n}×{n} determinant"))
        .kept("det-numbers", |digest| digest.integers(matrix.entries()));
    choice.offer(Method::Bareiss, || Ok(bareiss::integers(matrix.clone(), bits)));
    choice.offer(Method::Multimodular, || {
        let task = multimodular(&matrix, Magnitude::unscaled(bits), context);
        let seconds = task.seconds();
        let given = matrix.clone();
        let task = task.around(move |task, context| {
            triangular::determinant(&given, bits, seconds, context)?.map_or_else(|| task.run(context), Ok)
        });
        Ok(unless_singular(matrix.clone(), bits, task, context))
    });
    choice.offer(Method::Hensel, || Ok(hensel(matrix.clone(), bits, context)));
    let has_few_entries =
        || matrix.entries().iter().filter(|entry| !entry.is_zero()).nth(n * n / PLACES_PER_ENTRY).is_none();
    let as_sparse = || sparse::determinant(SparseMatrix::of_dense(&matrix).into(), context);
    choice.offer_if(choice.best_seconds() > QUICK_SECONDS && has_few_entries(), Method::Sparse, as_sparse);
    choice.offer_if(false, Method::Wiedemann, as_sparse);
    // Without divisions, a tiny matrix of long entries needs the fewest products; a narrow band has few minors.
    let rival_seconds = choice.best_seconds();
    let promising = if n <= MAX_EXPANDED {
        bits > 1e3 * n as f64
    } else {
        rival_seconds > QUICK_SECONDS
            && matrix.entries().iter().filter(|entry| !entry.is_zero()).nth(MAX_EXPANDED * n).is_none()
    };
    choice.offer_if(promising, Method::Minors, || {
        let polys = Arc::new(PolyMatrix::of_sparse(n, |i, j| {
            (!matrix[(i, j)].is_zero()).then(|| Poly::constant(matrix[(i, j)].clone()))
        }));
        let task = Minors::new(&polys, &Growth::new(&polys)).plan(rival_seconds);
        Ok(task.then(|value, _| Ok(value.leading_coefficient().clone())))
    });
    choice.decide()
}

/// A small matrix puts a prime in each lane; a large one takes the primes in turn, with the lanes along its rows.
fn multimodular(matrix: &Arc<Grid<Int>>, magnitude: Magnitude, context: &Context) -> Task<Int> {
    let n = matrix.rows();
    let vectors = magnitude.prime_count().div_ceil(context.simd.width());
    let in_turn = prime_by_prime(matrix.clone(), lu_cost(n), 1, magnitude.clone(), context, |mut image, threaded| {
        image.eliminate(Goal::Rank, threaded);
        Ok(vec![image.determinant()])
    });
    let across = (n <= context.limits.order_across_primes).then(|| {
        let elimination = Elimination { slots: Grid::from_fn(n, n, |i, j| (i * n + j) as u32) };
        across_primes(matrix.clone(), Arc::new(elimination), magnitude, context)
    });
    // A vector of primes is one thread's work, so the last may leave the others idle.
    let waste = if n < 100 { 1.0 } else { vectors.next_multiple_of(context.threads) as f64 / vectors as f64 };
    let task =
        across.filter(|task| task.fits(context) && waste * task.seconds() < in_turn.seconds()).unwrap_or(in_turn);
    task.then(|mut outputs, _| Ok(outputs.remove(0)))
}

/// About the time of lifting for a dense matrix of short entries, whose determinant has at most this many bits.
pub fn dense_seconds(order: usize, bits: f64, context: &Context) -> f64 {
    let work = LiftingWork { order: order.max(1), entry_bits: 8.0, columns: 1, lifted_bits: bits };
    (2.0 + TIGHTENING_COST) * lu_cost(order) * context.seconds_per_product() + work.seconds(context)
}

fn lu_cost(n: usize) -> f64 {
    (n as f64).powi(3) / 3.0 + COST.eliminated_entry * (n * n) as f64 + COST.eliminated_row * n as f64
}

/// A matrix that is singular modulo one prime most likely has a kernel vector, which is tried for as long as the
/// `task` itself would take.
fn unless_singular(matrix: Arc<Grid<Int>>, bits: f64, task: Task<Int>, context: &Context) -> Task<Int> {
    let (n, seconds) = (matrix.rows(), task.seconds());
    let steps = (seconds / lifting::step_seconds(n, bits / n as f64, context.simd)) as usize;
    task.around(move |task, context| {
        if seconds > QUICK_SECONDS {
            let mut image = IntMatrix::new(&matrix).modulo(
                context.simd,
                Prime::descending(1).next().expect("there are primes"),
                true,
            );
            image.eliminate(Goal::Rank, true);
            if image.rank() < n && matches!(lifting::factor(&matrix, steps, context)?, Factored::Singular) {
                return Ok(Int::ZERO);
            }
        }
        task.run(context)
    })
}

/// Kimura's method: the denominator of the solution of A·x = b divides the determinant, and only the cofactor is
/// left for CRT.
fn hensel(matrix: Arc<Grid<Int>>, bits: f64, context: &Context) -> Task<Int> {
    let n = matrix.rows();
    let entry_bits = bits / matrix.rows() as f64;
    let work = LiftingWork { order: n.max(1), entry_bits, columns: 1, lifted_bits: bits };
    let steps = 2.0 * bits / 29.0 + 2.0;
    // Hadamard's bound is about 0.72·n bits above a random matrix's determinant.
    let is_tightened = n >= LEAST_TIGHTENED_ORDER;
    let spare_bits = if is_tightened { 8.0 } else { 0.75 * n as f64 };
    let cofactor = multimodular(&matrix, Magnitude::unscaled(spare_bits), context);
    let seconds = if is_tightened { TIGHTENING_COST } else { 0.0 } * lu_cost(n) * context.simd.seconds_per_product()
        + work.seconds(context)
        + SECONDS.reconstruction_step_pair * steps * steps * context.threads as f64
        + SECONDS.lifting_entry * (n * n) as f64
        + cofactor.seconds();
    let bytes = (n * n) as f64 * (20.0 + entry_bits / 8.0) + work.bytes(context) + cofactor.steps[0].estimates[0].bytes;
    let estimate = Estimate::new(Method::Hensel, seconds, bytes)
        .detail("Hadamard bound", format!("{bits:.0} bits"))
        .detail("lifting steps", steps as u64);
    Task::new(
        estimate.detail("primes", format!("about {} for the cofactor", (spare_bits / 28.0).ceil())),
        move |context| {
            let identity = context.identity("divisor", |digest| digest.integers(matrix.entries()));
            let tight = OnceLock::new();
            let tighten = || {
                let bound = || {
                    Ok(context
                        .monitor
                        .time_aside("bounds", || context.in_short_steps(|| cholesky_bits(&matrix)))
                        .to_bits())
                };
                made_once(&tight, || {
                    if is_tightened { context.kept(identity.with([1]), bound) } else { Ok(bits.to_bits()) }
                })
            };
            let lifted = || lifted_divisor(&matrix, &|| _ = tighten(), context);
            let Some((divisor, short_cofactor)) = context.kept(identity, lifted)? else { return Ok(Int::ZERO) };
            let bits = f64::from_bits(tighten().clone()?).min(bits);
            if bits - divisor.log2() <= ONE_PRIME_BITS {
                return Ok(&divisor * &i64::from(short_cofactor).into());
            }
            let magnitude = Magnitude::scaled(bits - divisor.log2(), Rational::new(&Int::ONE, &divisor));
            let cofactor = multimodular(&matrix, magnitude, context);
            match triangular::determinant(&matrix, bits, cofactor.seconds(), context)? {
                Some(determinant) => Ok(determinant),
                None => Ok(&cofactor.run(context)? * &divisor),
            }
        },
    )
}

/// A divisor of the determinant, and the cofactor modulo one prime; `None` if the matrix is singular. The
/// steps of lifting leave many threads idle, so the work that is `ahead` is done meanwhile if there is room.
fn lifted_divisor(matrix: &Grid<Int>, ahead: &(dyn Fn() + Sync), context: &Context) -> Result<Option<(Int, i32)>> {
    let Factored::Regular(lifting) = lifting::factor(matrix, usize::MAX, context)? else { return Ok(None) };
    let mut random = fastrand::Rng::with_seed(0);
    let side = (0..matrix.rows()).map(|_| random.i64(-1000..=1000).into()).collect();
    let has_room = context.serial_weight() > 1.0 && OVERLAPPED_BYTES * matrix.entries().len() as f64 <= context.memory;
    let both = || join(|| lifting.denominator(side, context), || has_room.then(ahead));
    let (divisor, _) = context.monitor.overlapping(both);
    let (prime, image) = lifting.determinant_image();
    let cofactor = prime.balanced(prime.mul(image, prime.inv(prime.residue(&divisor))));
    Ok(Some((divisor, cofactor)))
}
