//! Solutions, null vectors and ranks, by p-adic lifting on the sparse factors.

use super::exact::{ExactValues, Patience};
use super::residues;
use crate::domain::Context;
use crate::field::{Field, PrimeField, ScalarField, random_prime};
use crate::integer::{Int, Rational};
use crate::kernel::Prime;
use crate::matrix::{Grid, Markowitz, Rules, SparseForm, SparseMatrix};
use crate::poly::{Fraction, Names};
use crate::rates::{COST, SECONDS};
use crate::reconstruct::lifting::{Bounds, Lift, Radix, Solution, Stepper};
use crate::reconstruct::{PROOF_SECONDS, trials};
use crate::sys::parallel::*;
use crate::{Error, Result, check};

/// Few primes divide a given minor, so this many that all lower the rank mean a fault.
const PRIMES: usize = 32;

/// Numbers that outgrow a few words are cheaper to lift than to eliminate.
pub const SHORT_NUMBERS: Patience = Patience { most_words: 2, ..Patience::ENDLESS };
/// With more null vectors than this, exact elimination is tried before they are lifted one by one.
const FEW_NULL_VECTORS: usize = 16;
/// The dense methods lift faster once elimination leaves a dense block with this share of the matrix's places.
const DENSE_BLOCK_SHARE: f64 = 0.05;

/// A matrix with its factors modulo a random prime.
struct SparseFactors<'a> {
    matrix: &'a SparseMatrix,
    prime: Prime,
    lu: Markowitz<PrimeField>,
    lengths: [Vec<f64>; 2],
}

impl<'a> SparseFactors<'a> {
    fn new(matrix: &'a SparseMatrix, attempt: usize, context: &Context) -> Result<Self> {
        let identity = context.identity("sparse factors", |digest| {
            digest.integers(matrix.triples().map(|(_, _, value)| value));
            *digest = digest.with(matrix.triples().flat_map(|(i, j, _)| [i as u64, j as u64]));
        });
        let prime = random_prime(&mut context.replayed_random(identity.with([attempt as u64]))?);
        let field = PrimeField::of_lanes(prime, context.simd);
        let lu = context.stage("elimination", || Markowitz::of_integers(matrix, field, false, context.memory))?;
        Ok(Self { matrix, prime, lu, lengths: matrix.log2_lengths() })
    }

    fn step_seconds(&self) -> f64 {
        let Markowitz { pivots, lower, .. } = &self.lu;
        let entries: usize = pivots.iter().map(|pivot| pivot.upper.len() + lower[pivot.row as usize].len()).sum();
        let lines =
            COST.sparse_lifting_pivot * pivots.len() as f64 + COST.sparse_lifting_unknown * self.matrix.columns as f64;
        SECONDS.scalar_product * (entries as f64 + lines)
    }

    /// Solves the pivots' rows for the pivots' columns. The other unknowns are zero.
    fn lift(&self, mut sides: Vec<Vec<Int>>, max_steps: usize, context: &Context) -> Result<Option<Solution>> {
        sides.iter_mut().for_each(|side| self.lu.rest[0].iter().for_each(|&row| side[row as usize] = Int::ZERO));

        // Each step keeps a digit of each unknown, and the result takes as much again twice.
        let affordable = (context.memory / (14 * self.matrix.columns * sides.len()).max(1) as f64) as usize;
        let bounds = Bounds::new(&self.lengths, &sides);
        let max_digits = max_steps.min(affordable);
        let identity = context.identity("sparse lifting", |digest| {
            for row in &self.matrix.rows {
                *digest = digest.with(row.iter().map(|entry| entry.0 as u64).chain([u64::MAX]));
                digest.integers(row.iter().map(|entry| &entry.1));
            }
            digest.integers(sides.iter().flatten());
            *digest = digest.with(self.lu.rest.iter().flatten().map(|&index| index.into()));
        });
        let goal = Lift {
            identity,
            unknowns: self.matrix.columns,
            columns: sides.len(),
            bounds,
            numerators: true,
            max_digits,
        };
        match goal.run(&mut SparseSteps { factored: self, residuals: sides }, context) {
            None if affordable < max_steps => Err(Error::limit("the solution is too long for the memory budget")),
            solution => Ok(solution),
        }
    }

    /// Whether this column without a pivot is a combination of those with one; `None` if that takes more steps to tell.
    fn is_dependent(&self, column: usize, max_steps: usize, context: &Context) -> Result<Option<bool>> {
        let rows = 0..self.matrix.rows.len();
        let side = Vec::from_iter(rows.clone().map(|row| -self.matrix.get(row, column)));
        Ok(self.lift(vec![side], max_steps, context)?.map(|Solution { mut numerators, denominator }| {
            numerators[0][column] = denominator;
            rows.into_iter().all(|row| self.matrix.row_times(row, &numerators[0]).is_zero())
        }))
    }
}

struct SparseSteps<'a> {
    factored: &'a SparseFactors<'a>,
    residuals: Vec<Vec<Int>>,
}

impl Stepper for SparseSteps<'_> {
    fn radix(&self) -> Radix {
        Radix { base: u64::from(self.factored.prime.get()).into(), weights: vec![Int::ONE] }
    }

    fn is_two_sided(&self) -> bool {
        false
    }

    fn step(&mut self, digits: &mut [Vec<i32>]) {
        let SparseFactors { matrix, lu, .. } = self.factored;
        let base = self.radix().base;
        self.residuals.par_iter_mut().zip(digits.par_iter_mut()).for_each(|(residual, digits)| {
            let solved = lu.solve(&Vec::from_iter(residual.iter().map(|entry| lu.field.of(entry))));
            let solved = Vec::from_iter(solved.into_iter().map(|residue| lu.field.balanced(residue)));
            for row in lu.pivots.iter().map(|pivot| pivot.row as usize) {
                residual[row] = &(&residual[row] - &matrix.row_times(row, &solved)) / &base;
            }
            digits.extend(solved.iter().map(|digit| digit.to_i128() as i32));
        });
    }

    fn is_exact(&self) -> bool {
        self.residuals.iter().flatten().all(Int::is_zero)
    }

    fn residual(&self, column: usize) -> Vec<Int> {
        self.residuals[column].clone()
    }

    fn resume(&mut self, residuals: Vec<Vec<Int>>) {
        self.residuals = residuals;
    }
}

/// Of a square matrix, proved either way.
pub fn is_singular(matrix: &SparseMatrix, context: &Context) -> Result<bool> {
    regular_factors(matrix, context).map(|factored| factored.is_none())
}

/// `None` if a null vector shows that there are none.
fn regular_factors<'a>(matrix: &'a SparseMatrix, context: &Context) -> Result<Option<SparseFactors<'a>>> {
    if matrix.rows.iter().any(Vec::is_empty) {
        return Ok(None);
    }
    for attempt in 0..PRIMES {
        let factored = SparseFactors::new(matrix, attempt, context)?;
        let Some(&column) = factored.lu.rest[1].first() else { return Ok(Some(factored)) };
        if factored.is_dependent(column as usize, usize::MAX, context)? == Some(true) {
            return Ok(None);
        }
    }
    Err(check::mismatch())
}

/// The checked X with A·X = B; `None` if A is singular.
pub fn solve(a: &SparseMatrix, b: &Grid<Int>, context: &Context) -> Result<Option<Solution>> {
    let Some(factored) = regular_factors(a, context)? else { return Ok(None) };
    let sides = (0..b.columns()).map(|j| b.column(j).cloned().collect()).collect();
    let solution = factored.lift(sides, usize::MAX, context)?.expect("no limit on the steps");
    context.verify(0, |point| {
        let m = &point.field;
        let denominator = point.field.of(&solution.denominator);
        let holds = |(j, column): (usize, &Vec<Int>)| {
            let unknowns = Vec::from_iter(column.iter().map(|entry| Int::from(m.lift(m.of(entry)))));
            (0..b.rows()).all(|i| m.of(&a.row_times(i, &unknowns)) == m.mul(m.of(&b[(i, j)]), denominator))
        };
        Ok(Some(solution.numerators.iter().enumerate().all(holds)))
    })?;
    Ok(Some(solution))
}

/// The reduced echelon form, on the pivots that it has modulo a prime. They are the true ones if the solution on them
/// has that shape and satisfies every row. `None` if the matrix `may_be_dense` and fills in.
pub fn form(
    matrix: &SparseMatrix,
    sides: usize,
    may_be_dense: bool,
    context: &Context,
) -> Result<Option<SparseForm<Fraction>>> {
    let height = matrix.rows.len();
    let columns = matrix.transposed();
    for attempt in 0..PRIMES {
        let field = PrimeField::random(&mut context.random());
        let fills_in = || {
            let first = Markowitz::by(Rules::WITH_DENSE_REST, residues::image(matrix, &field), field, &|_| true);
            let block = first.and_then(|first| first.dense).map_or(0, |dense| dense.entries().len());
            block as f64 > DENSE_BLOCK_SHARE * (height * matrix.columns) as f64
        };
        if may_be_dense && context.stage("elimination", fills_in) {
            return Ok(None);
        }
        let image = residues::unchecked_form(residues::image(matrix, &field), sides, field, context)?;
        let mut free = image.free();
        free.retain(|&j| !columns.rows[j].is_empty());
        if (free.len() * (height + matrix.columns) * size_of::<Fraction>()) as f64 > context.memory {
            return Err(Error::limit("the solution is too long for the memory budget"));
        }
        let mut left = matrix.clone();
        left.rows.iter_mut().for_each(|row| row.retain(|entry| free.binary_search(&(entry.0 as usize)).is_err()));
        let factored = SparseFactors::new(&left, attempt, context)?;
        if factored.lu.pivots.len() != image.pivots.len() {
            continue;
        }
        let mut entries = SparseMatrix { columns: matrix.columns, rows: vec![Vec::new(); image.pivots.len()] };
        if free.is_empty() {
            return Ok(Some(SparseForm { pivots: image.pivots, entries }));
        }
        let right = free.iter().map(|&j| (0..height).map(|i| columns.get(j, i).clone()).collect()).collect();
        let Solution { numerators, denominator } =
            factored.lift(right, usize::MAX, context)?.expect("no limit on the steps");
        let satisfies = |(&j, unknowns): (&usize, &Vec<Int>)| {
            (0..height).all(|i| left.row_times(i, unknowns) == columns.get(j, i) * &denominator)
        };
        if !context.stage("proof", || free.par_iter().zip(numerators.par_iter()).all(satisfies)) {
            continue;
        }
        let row = |&pivot: &usize| {
            let present = free.iter().zip(&numerators).filter(|(_, unknowns)| !unknowns[pivot].is_zero());
            present.map(|(&j, unknowns)| (j as u32, Rational::new(&unknowns[pivot], &denominator).into())).collect()
        };
        entries.rows = context.stage("lowest terms", || image.pivots.par_iter().map(row).collect());
        let form = SparseForm { pivots: image.pivots, entries };
        if form.has_its_shape() {
            return Ok(Some(form));
        }
    }
    Err(check::mismatch())
}

/// `None` if the numbers grow, or if it takes longer than a proof may.
fn exact_rank(matrix: &SparseMatrix, context: &Context) -> Result<Option<usize>> {
    let patience =
        Patience { seconds: if context.options.prove { f64::INFINITY } else { PROOF_SECONDS }, ..SHORT_NUMBERS };
    let values = ExactValues::new(&Names::default(), patience, context);
    context.stage("proof", || values.rank(&matrix.map(|entry| entry.clone().into())))
}

/// Null vectors prove it where they are short. Otherwise further random primes make it probable.
pub fn rank(matrix: &SparseMatrix, context: &Context) -> Result<usize> {
    let transposed = (matrix.columns > matrix.rows.len()).then(|| matrix.transposed());
    let matrix = transposed.as_ref().unwrap_or(matrix);
    let mut is_empty = vec![true; matrix.columns];
    matrix.triples().for_each(|(_, j, _)| is_empty[j] = false);
    'another_prime: for attempt in 0..PRIMES {
        let factored = SparseFactors::new(matrix, attempt, context)?;
        let rank = factored.lu.pivots.len();
        let free = Vec::from_iter(factored.lu.rest[1].iter().map(|&j| j as usize).filter(|&j| !is_empty[j]));
        let exact = if free.len() > FEW_NULL_VECTORS { exact_rank(matrix, context)? } else { None };
        if exact.is_some_and(|exact| exact != rank) {
            continue;
        }
        let count = trials(matrix.minor_bits(), 0.0).filter(|_| !context.options.prove);
        let steps =
            count.map_or(usize::MAX, |_| (PROOF_SECONDS / factored.step_seconds()) as usize / free.len().max(1));
        let verdicts =
            free.iter().filter(|_| exact.is_none()).map(|&column| factored.is_dependent(column, steps, context));
        let further = match verdicts.into_iter().find(|verdict| !matches!(verdict, Ok(Some(true)))).transpose()? {
            Some(Some(_)) => continue,
            Some(None) => count.unwrap_or(0),
            None => 0,
        };
        // A second prime, of 60 bits, checks a proved rank.
        let check = || {
            let field = ScalarField::random(&mut context.random());
            residues::unchecked_rank(residues::image(matrix, &field), field, context)
        };
        for _ in 0..further.max(1) {
            match context.stage("check", check)? {
                other if other > rank && further == 0 => return Err(check::mismatch()),
                other if other > rank => continue 'another_prime,
                _ => {}
            }
        }
        if further > 0 {
            context.monitor.mark_probable(
                "the rank is probable, not proved: it is no higher modulo random primes; --prove forbids this",
            );
        }
        return Ok(rank);
    }
    Err(check::mismatch())
}
