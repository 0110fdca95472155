//! Characteristic polynomials: det(x·I − A), block by block.

mod black_box;
mod few_eigenvalues;
mod krylov;
mod low_rank;
mod numbers;

use super::det::{self, PolyMatrix, share_denominators};
use super::wiedemann;
use crate::bounds::{bits_of_lengths, log2_lengths};
use crate::domain::{Context, Growth, Quotient};
use crate::field::Field;
use crate::integer::{Int, Rational, log2_sum};
use crate::matrix::components;
use crate::matrix::{Entries, Grid, NamedMatrix, SparseMatrix};
use crate::plan::{Choice, Task, interpolation_with_growth, may_beat};
use crate::poly::{Fraction, Poly, Var};
use crate::reconstruct::Magnitude;
use crate::runtime::Method;
use crate::store::record::Digest;
use crate::{Error, Result, check};
use black_box::{Characteristic, CharpolyCoefficients};
use numbers::Numbers;
use std::cell::LazyCell;
use std::sync::Arc;

/// A smaller block of a sparse matrix is given its zeros, since the methods for structure need them.
const LEAST_SPARSE_ORDER: usize = 2500;

pub fn require_absent(names: &[String], name: &str) -> Result<()> {
    if names.iter().any(|known| known == name) {
        let free =
            ["t", "lambda", "x_"].into_iter().find(|free| names.iter().all(|known| known != free)).unwrap_or("NAME");
        return Err(Error::input(format!("`{name}` occurs in the matrix"))
            .hint(format!("give the polynomial another variable, such as --var {free}")));
    }
    Ok(())
}

/// Plans the polynomial, with its check. The variable `name` is among the matrix's names, and in none of its entries.
pub fn plan(matrix: &NamedMatrix, name: &str, context: &Context) -> Result<Task<Quotient>> {
    let n = matrix.order()?;
    let NamedMatrix { names, entries } = matrix.clone();
    let var = names.iter().position(|known| known == name).expect("it is among them") as Var;
    if let Entries::SparseGeneral(matrix) = &*entries {
        let entries = Entries::SparseGeneral(shifted(matrix, var, context)?).into();
        return det::plan(&NamedMatrix { names, entries }, context);
    }
    let tasks = context.stage("bounds", || {
        let successors: Vec<Vec<usize>> = match &*entries {
            Entries::Sparse(matrix) => {
                matrix.rows.iter().map(|row| row.iter().map(|entry| entry.0 as usize).collect()).collect()
            }
            _ => (0..n).map(|i| (0..n).filter(|&j| !entries.is_zero(i, j)).collect()).collect(),
        };
        let block = |indices: &Vec<usize>| match &*entries {
            Entries::Sparse(matrix) if indices.len() >= LEAST_SPARSE_ORDER => {
                Ok(numbers::of_sparse(matrix.select(indices, indices), var, &names, context))
            }
            _ => plan_block(entries.select(indices, indices), var, &names, context),
        };
        components(&successors).iter().map(block).collect::<Result<Vec<_>>>()
    })?;
    let variables = names.len();
    let task = Task::all(tasks).then(move |mut blocks, context| {
        if blocks.len() == 1 {
            return Ok(blocks.remove(0));
        }
        let times = |product: Fraction, block: Quotient| Result::Ok(product.times(block.into_fraction(context)?));
        Quotient::from_fraction(blocks.into_iter().try_fold(Fraction::ONE, times)?, context)
    });
    if matches!(*entries, Entries::Sparse(_)) {
        return Ok(task.checked_beside(variables, move |point, context| {
            let Entries::Sparse(matrix) = &*entries else { unreachable!("it was just matched") };
            wiedemann::sparse::scalar_determinant(matrix, point.get(var), &point.field, context)
        }));
    }
    let task = task.then(move |result, context| {
        if let Entries::Integers(integers) = &*entries
            && result.is_certified(integers, Some(var), context)?
        {
            return Ok(result);
        }
        result.checked(variables, context, |point| {
            let m = &point.field;
            let values = entries.value_at(point)?;
            let shifted = Grid::from_fn(n, n, |i, j| m.sub(if i == j { point.get(var) } else { 0 }, values[(i, j)]));
            Some(check::determinant(m, shifted))
        })
    });
    Ok(task)
}

/// Whether each diagonal block is tiny, or hardly more than one cycle. The determinant of x·I − A is then the quickest way.
pub fn is_thin(matrix: &SparseMatrix<Fraction>, context: &Context) -> bool {
    const TINY_ORDER: usize = 12;
    const ENTRIES_PER_ROW: f64 = 1.1;
    let off_diagonal = |(i, row): (usize, &Vec<(u32, Fraction)>)| {
        row.iter().map(|entry| entry.0 as usize).filter(|&j| j != i).collect()
    };
    let successors: Vec<Vec<usize>> = matrix.rows.iter().enumerate().map(off_diagonal).collect();
    let holds = |block: &Vec<usize>| {
        let entries: usize = block.iter().map(|&i| successors[i].len()).sum();
        block.len() <= TINY_ORDER || entries as f64 <= ENTRIES_PER_ROW * block.len() as f64
    };
    context.options.method == Method::Auto && !context.plans_as_format(2) && components(&successors).iter().all(holds)
}

/// x·I − A.
fn shifted(matrix: &SparseMatrix<Fraction>, var: Var, context: &Context) -> Result<SparseMatrix<Fraction>> {
    let mut shifted = matrix.map(|entry| -entry.clone());
    for (i, row) in (0..).zip(&mut shifted.rows) {
        match row.binary_search_by_key(&i, |entry| entry.0) {
            Ok(place) => {
                let parts = vec![std::mem::take(&mut row[place].1), Fraction::variable(var)];
                row[place].1 = Fraction::sum(parts, context.memory)?;
            }
            Err(place) => row.insert(place, (i, Fraction::variable(var))),
        }
    }
    Ok(shifted)
}

/// Kimura's bound: Hadamard's, with the variable's coefficient added on the diagonal. The engine's result is the
/// polynomial times all the rows' denominators. The `lengths` of the rows and the columns, and the `diagonal`, are
/// log₂.
fn magnitude(mut lengths: [Vec<f64>; 2], diagonal: impl Fn(usize) -> f64, denominators: &[Int]) -> Magnitude {
    for (i, added) in denominators.iter().map(Int::log2).enumerate() {
        // (a + d)² = a² + 2·a·d + d².
        let squares = |length: f64| [2.0 * length, 1.0 + diagonal(i) + added, 2.0 * added];
        lengths.iter_mut().for_each(|lines| lines[i] = log2_sum(squares(lines[i])) / 2.0);
    }
    let product = Int::product(denominators);
    Magnitude { avoid: product.clone(), ..Magnitude::scaled(bits_of_lengths(&lengths), product.into()) }
}

/// The way back from the coefficients of `over` times the polynomial of `stretch`·A.
#[derive(Clone)]
struct DiagonalBlock {
    var: Var,
    over: Int,
    stretch: Fraction,
}

impl DiagonalBlock {
    fn assemble(&self, mut coefficients: Vec<Poly>, context: &Context) -> Result<Quotient> {
        if self.stretch.as_constant() == Some(&Rational::ONE) {
            return Ok(Quotient {
                numerator: Poly::from_coefficients(self.var, coefficients).into(),
                denominator: Poly::constant(self.over.clone()),
            });
        }
        let stretch = self.stretch.clone().expand(context.memory)?;
        let mut power = Poly::one();
        for coefficient in &mut coefficients[1..] {
            power = &power * &stretch;
            *coefficient = &*coefficient * &power;
        }
        let denominator = self.stretch.clone().pow(coefficients.len() as i64 - 1).times(self.over.clone().into());
        let numerator = Fraction::from(Poly::from_coefficients(self.var, coefficients));
        Quotient::from_fraction(numerator.over(denominator), context)
    }
}

fn title(order: usize) -> String {
    format!("{order}×{order} characteristic polynomial")
}

fn plan_block(block: Entries, var: Var, names: &[String], context: &Context) -> Result<Task<Quotient>> {
    let (n, block) = (block.shape().0, Arc::new(block));
    let by_determinant = |method: Method| {
        let mut shifted = block.to_fractions().into_map(|entry| -entry);
        for i in 0..n {
            shifted[(i, i)] =
                Fraction::sum(vec![std::mem::take(&mut shifted[(i, i)]), Fraction::variable(var)], context.memory)?;
        }
        det::times_factor(shifted, Fraction::ONE, names, &context.with_method(method))
    };
    let mut choice = Choice::new(context, title(n)).kept("charpoly", |digest| identify(&block, digest));
    if n == 1 {
        return by_determinant(Method::Auto);
    }
    // As a determinant it is a job for interpolation in one more variable, or for minors.
    let promising = n <= 6 || names.len() > 1;
    choice.offer_if(promising, Method::Auto, || by_determinant(Method::Auto).map(Task::into_one_step));
    match &*block {
        Entries::Integers(matrix) => {
            Numbers::new(matrix.clone(), vec![Int::ONE; n].into(), var, names).offer(&mut choice, context)
        }
        Entries::Sparse(_) | Entries::SparseGeneral(_) => unreachable!("a selection is dense"),
        Entries::General(matrix) => offer_cleared(&mut choice, matrix.clone(), var, names, context)?,
    }
    for method in [Method::Newton, Method::Lagrange, Method::Minors, Method::Bareiss] {
        choice.offer_if(false, method, || by_determinant(method).map(Task::into_one_step));
    }
    choice.decide()
}

/// Multiplies the matrix by its common polynomial denominator, and each row by its numerical one.
fn offer_cleared(
    choice: &mut Choice<Quotient>,
    mut matrix: Grid<Fraction>,
    var: Var,
    names: &[String],
    context: &Context,
) -> Result<()> {
    let n = matrix.rows();
    share_denominators(matrix.entries_mut())?;
    let common = Fraction::take_common_factor(&mut matrix.clone().entries_mut().iter_mut().collect::<Vec<_>>());
    let stretch = common.denominator().without_constant();
    let lcm = |i: usize| matrix.row(i).iter().fold(Int::ONE, |lcm, entry| lcm.lcm(entry.constant().denominator()));
    let denominators: Arc<[Int]> = (0..n).map(lcm).collect();
    let cleared =
        Grid::from_fn(n, n, |i, j| matrix[(i, j)].clone().times(stretch.clone()).times(denominators[i].clone().into()));
    let integer = |entry: &Fraction| entry.as_constant().map(|value| value.numerator().clone()).ok_or(());
    if stretch.as_constant().is_some()
        && let Ok(numerators) = cleared.try_map(integer)
    {
        Numbers::new(numerators, denominators, var, names).offer(choice, context);
        return Ok(());
    }
    let block = DiagonalBlock { var, over: Int::product(&denominators), stretch };
    let is_auto = context.options.method == Method::Auto;
    // Many different denominators make their common multiple large; `auto` then leaves this way out.
    let budget = if is_auto { 2e6 } else { context.memory / (n * n) as f64 };
    let expanded = || cleared.try_map(|entry| entry.clone().expand(budget));
    let polys = LazyCell::new(|| expanded().map(|polys| Arc::new(PolyMatrix::new(polys))));
    let rival_seconds = choice.best_seconds();
    let promising = is_auto && polys.as_ref().ok().is_none_or(|polys| may_beat(&polys.distinct, rival_seconds));
    for method in [Method::Hessenberg, Method::Danilevsky] {
        choice.offer_if(method == Method::Hessenberg && promising, method, || {
            let polys = polys.clone()?;
            let bound = |norms: &[f64]| {
                let logs = polys.slots().map(|&slot| norms[slot as usize]);
                magnitude(log2_lengths(&logs), |i| logs[(i, i)], &denominators)
            };
            let magnitude = bound(&Vec::from_iter(polys.distinct.iter().map(Poly::log2_norm)));
            let growth = Growth { degree: n as u64, bits: &|norms| bound(norms).bits };
            let black_box =
                CharpolyCoefficients { method, slots: polys.slots().clone(), denominators: denominators.clone() };
            let problem = Arc::new(Characteristic::new(polys.clone(), black_box));
            let (task, below) = interpolation_with_growth(problem, magnitude, &growth, rival_seconds, names, context)?;
            let block = DiagonalBlock { over: &block.over * &below, ..block.clone() };
            Ok(task.then(move |outputs, context| {
                let coefficients = outputs.into_iter().map(|terms| terms.into_poly(context)).collect::<Result<_>>()?;
                block.assemble(coefficients, context)
            }))
        });
    }
    Ok(())
}

fn identify(block: &Entries, digest: &mut Digest) {
    match block {
        Entries::Integers(matrix) => matrix.entries().iter().for_each(|entry| digest.integer(entry)),
        Entries::Sparse(_) | Entries::SparseGeneral(_) => unreachable!("a selection is dense"),
        Entries::General(matrix) => matrix.entries().iter().for_each(|entry| digest.fraction(entry)),
    }
}
