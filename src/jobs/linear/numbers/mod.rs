//! Exact solutions of linear systems over the rationals.

mod cramer;
mod equations;
mod small;

pub use equations::singular;

use crate::Result;
use crate::domain::Context;
use crate::integer::{Int, Rational};
use crate::matrix::{Entries, Grid};
use crate::plan::{Choice, Estimate, Task};
use crate::poly::Fraction;
use crate::reconstruct::lifting::{LiftingWork, Solution};
use crate::runtime::Method;
use equations::IntegerEquations;
use std::sync::Arc;

/// A determinant for each unknown is considered up to this many, if the entries have this many bits.
const MAX_DETERMINANTS: usize = 40;
const LONG_ENTRY_BITS: f64 = 5000.0;
/// Lifting stops early when the solution is small, so `auto` first gives it this share of another method's time.
const LIFTING_SHARE: f64 = 0.03;

pub fn has_only_numbers(matrix: &Entries) -> bool {
    let is_number = |entry: &Fraction| entry.as_constant().is_some() || rational(entry).is_some();
    match matrix {
        Entries::General(grid) => grid.entries().iter().all(is_number),
        Entries::SparseGeneral(matrix) => matrix.values().all(is_number),
        _ => true,
    }
}

/// The variables of an entry may cancel.
fn rational(entry: &Fraction) -> Option<Rational> {
    entry.clone().reduced().ok()?.as_constant().cloned()
}

/// `None` if an entry has a variable.
fn rationals(matrix: &Entries) -> Option<Grid<Rational>> {
    match matrix {
        Entries::Integers(grid) => Some(grid.par_map(|entry| entry.clone().into())),
        Entries::Sparse(_) | Entries::SparseGeneral(_) => rationals(&matrix.with_zeros()),
        Entries::General(grid) => grid.try_map(|entry| rational(entry).ok_or(())).ok(),
    }
}

/// The numerators of a matrix over one denominator, and that. `None` if an entry has a variable.
pub fn over_one_denominator(matrix: &Entries) -> Option<(Grid<Int>, Int)> {
    let numbers = rationals(matrix)?;
    let scale = numbers.entries().iter().fold(Int::ONE, |lcm, entry| lcm.lcm(entry.denominator()));
    Some((numbers.par_map(|entry| entry.numerator() * &(&scale / entry.denominator())), scale))
}

fn hensel(equations: Arc<IntegerEquations>, context: &Context) -> Task<Solution> {
    let n = equations.matrix.rows();
    let bits = equations.bits;
    let unknowns = equations.unknowns() as f64;
    let steps = 2.0 * bits / 29.0 + 2.0;
    let work =
        LiftingWork { order: n, entry_bits: bits / n as f64, columns: equations.columns.len(), lifted_bits: bits };
    let seconds = work.seconds(context) + 0.5 * equations.finishing_seconds();
    let bytes = 40.0 * (n * n) as f64 + bits * (n as f64 / 8.0 + unknowns / 2.0) + work.bytes(context);
    let estimate = Estimate::new(Method::Hensel, seconds, bytes);
    Task::new(
        Estimate { may_be_smaller: true, ..estimate }.detail("lifting steps, at most", steps as u64),
        move |context| Ok(equations.lifted(&equations.columns, usize::MAX, context)?.expect("no limit on the steps")),
    )
}

fn choose(equations: Arc<IntegerEquations>, context: &Context) -> Result<Task<Solution>> {
    let (n, count) = (equations.matrix.rows(), equations.columns.len());
    let mut choice = Choice::new(context, format!("{n}×{n} system with {count} right-hand sides"))
        .kept("solve-numbers", |digest| {
            digest.integers(equations.matrix.entries().iter().chain(equations.columns.iter().flatten()))
        });
    let finished = |task: Task<Solution>| task.longer_by(equations.finishing_seconds());
    choice.offer(Method::Hensel, || Ok(finished(hensel(equations.clone(), context))));
    let is_auto = context.options.method == Method::Auto;
    let inner = context.with_method(Method::Auto);
    let after_lifting = |task: Task<Solution>| {
        let seconds = if is_auto { LIFTING_SHARE * task.seconds() } else { 0.0 };
        let equations = equations.clone();
        finished(task).around(move |task, context| {
            small::solution(&equations, seconds, context)?
                .map_or_else(|| task.run(&context.with_method(Method::Auto)), Ok)
        })
    };
    // One column of short entries is lifting's own ground.
    let is_long = |bits: f64| equations.bits > bits * n as f64;
    choice.offer_if(count > 1 || is_long(100.0), Method::Multimodular, || {
        Ok(after_lifting(cramer::modular(&equations, &inner)))
    });
    choice.offer_if(equations.unknowns() <= MAX_DETERMINANTS && is_long(LONG_ENTRY_BITS), Method::Minors, || {
        Ok(after_lifting(cramer::by_determinants(&equations, &inner)?.under_method(Method::Minors)))
    });
    choice.decide()
}

/// Plans the X with A·X = B, without a check. Both hold only numbers, and a singular A is an error.
pub fn plan(left: &Entries, right: &Entries, context: &Context) -> Result<Task<Solution>> {
    let numbers = |matrix: &Entries| rationals(matrix).expect("it holds only numbers");
    match (left, right) {
        (Entries::Integers(left), Entries::Integers(right)) if !right.entries().is_empty() => {
            choose(IntegerEquations::new(left.par_map(Int::clone), right).into(), context)
        }
        _ => of_rationals(numbers(left), numbers(right), context),
    }
}

pub fn of_rationals(left: Grid<Rational>, right: Grid<Rational>, context: &Context) -> Result<Task<Solution>> {
    if right.entries().is_empty() {
        return Ok(Task::ready(Solution { numerators: vec![Vec::new(); right.columns()], denominator: Int::ONE }));
    }
    choose(IntegerEquations::cleared(left, right).into(), context)
}
