//! The invariant factors of any matrix of integers. Sparse pivots go first, and what is left falls into blocks. Each block's
//! Hermite form has few essential rows, and those are brought to a diagonal modulo the largest invariant factor.

use super::dense::{lattice, regular_minor, solve};
use super::residues::Modulus;
use super::sparse::{Pivots, eliminate, filled};
use super::triangular::Triangular;
use crate::domain::{Context, Domain};
use crate::field::PrimeField;
use crate::integer::{Int, coprime_base, divide_out};
use crate::jobs::algebra::integers::product;
use crate::jobs::linear::rank;
use crate::matrix::{Grid, SparseMatrix, components, is_mostly_zeros};
use crate::{Result, check};
use std::collections::BTreeMap;

/// The primes of pivots with up to so many bits are dealt with apart from the others, whose modulus may be long.
const SHORT_PIVOT_BITS: u64 = 16;
/// The check's prime is the least below this that divides an invariant factor, and else the last.
const CHECKED_PRIMES: u64 = 100;

/// Those that are not zero, with their check.
pub fn invariant_factors(matrix: &SparseMatrix, context: &Context) -> Result<Vec<Int>> {
    let (height, width) = matrix.shape();
    let (mut diagonal, mut rank) = (Vec::new(), 0);
    let mut blocks = vec![matrix.clone()];
    if is_mostly_zeros(height, width, matrix.entry_count()) {
        let (steps, rest) = context.stage("elimination", || eliminate(blocks.remove(0), Pivots::Divisors, context))?;
        rank = steps.len();
        diagonal.extend(steps.into_iter().map(|step| step.pivot.abs()));
        blocks = independent_blocks(&rest);
    }
    for block in blocks {
        let (own_rank, entries) = of_dense(filled(&block, context)?, context)?;
        rank += own_rank;
        diagonal.extend(entries);
    }
    let factors = chain(diagonal, rank);
    has_rank_modulo_a_prime(matrix, &factors, context)?.then_some(factors).ok_or_else(check::mismatch)
}

fn independent_blocks(matrix: &SparseMatrix) -> Vec<SparseMatrix> {
    let height = matrix.rows.len();
    let neighbours = |matrix: &SparseMatrix, offset: usize| {
        Vec::from_iter(matrix.rows.iter().map(|row| Vec::from_iter(row.iter().map(|entry| offset + entry.0 as usize))))
    };
    let lines = components(&[neighbours(matrix, height), neighbours(&matrix.transposed(), 0)].concat());
    let block = |lines: Vec<usize>| {
        let (rows, columns) = lines.split_at(lines.partition_point(|&line| line < height));
        matrix.select(rows, &Vec::from_iter(columns.iter().map(|line| line - height)))
    };
    lines.into_iter().filter(|lines| lines.len() > 1).map(block).collect()
}

/// The rank, and the orders of some cyclic groups whose sum is the torsion.
fn of_dense(matrix: Grid<Int>, context: &Context) -> Result<(usize, Vec<Int>)> {
    let matrix = if matrix.rows() < matrix.columns() { matrix.transposed() } else { matrix };
    let mut minor = regular_minor(&matrix, None, context)?;
    if minor.rank() < matrix.columns() {
        let rank = rank::plan(&super::named(&SparseMatrix::of_dense(&matrix)), context)?.run(context)?;
        if rank != minor.rank() {
            minor = regular_minor(&matrix, Some(rank), context)?;
        }
    }
    let form = lattice(&matrix.select(&Vec::from_iter(0..matrix.rows()), &minor.columns), &minor.rows, context)?;
    // Each row of this is a column of the essential rows of the whole matrix's form.
    let (mut columns, count) = (form.block().transposed().to_rows(), form.essential.len());
    let free = Vec::from_iter((0..matrix.columns()).filter(|j| minor.columns.binary_search(j).is_err()));
    if count > 0 && !free.is_empty() {
        let sides = form.to_sparse().select_rows(form.essential.iter().copied()).transposed().to_dense();
        let solution = solve(matrix.select(&minor.rows, &minor.columns).transposed(), sides, context)?;
        let combinations = SparseMatrix::of_dense(&Grid::new(count, minor.rank(), solution.numerators.concat()));
        let entries = product(&combinations, &SparseMatrix::of_dense(&matrix.select(&minor.rows, &free)), context)?;
        let entries = entries.try_map(|entry| entry.div_exact(&solution.denominator).ok_or_else(check::mismatch))?;
        columns.extend(entries.transposed().to_dense().to_rows());
    }
    let mut rough = form.exponent.clone();
    for pivot in form.pivots().filter(|pivot| pivot.bits() <= SHORT_PIVOT_BITS) {
        while let Some(common) = Some(rough.gcd(pivot)).filter(|common| !common.is_one()) {
            divide_out(&mut rough, &common);
        }
    }
    let orders = [&form.exponent / &rough, rough].map(|modulus| {
        let modulus = Modulus::new(modulus, context.simd);
        // Modulo a part, most pivots of the triangular block are units, and it takes little to be rid of them.
        let start = if free.is_empty() { form.block().to_rows() } else { columns.clone() };
        context.stage("diagonal", || diagonal_modulo(start, count, &modulus))
    });
    Ok((minor.rank(), orders.concat()))
}

/// By Hermite forms of the rows and of the columns in turn (Kannan and Bachem).
fn diagonal_modulo(mut rows: Vec<Vec<Int>>, mut width: usize, modulus: &Modulus) -> Vec<Int> {
    loop {
        let form = Triangular::modulo(rows.iter().rev().map(Vec::as_slice), width, modulus);
        if form.essential.iter().all(|&i| form.row(i).count() == 1) {
            return form.pivots().cloned().collect();
        }
        (rows, width) = (form.block().transposed().to_rows(), form.essential.len());
    }
}

/// So many numbers, each dividing the next, for the same group as these orders.
fn chain(orders: Vec<Int>, len: usize) -> Vec<Int> {
    let mut counts: BTreeMap<Int, usize> = BTreeMap::new();
    orders.into_iter().filter(|order| !order.is_one()).for_each(|order| *counts.entry(order).or_default() += 1);
    let mut factors = vec![Int::ONE; len];
    for base in coprime_base(counts.keys().rev().cloned().collect()) {
        let exponent = |(order, &count): (&Int, &usize)| (divide_out(&mut order.clone(), &base), count);
        let mut exponents = Vec::from_iter(counts.iter().map(exponent).filter(|power| power.0 > 0));
        exponents.sort_unstable();
        let powers =
            exponents.into_iter().rev().flat_map(|(exponent, count)| std::iter::repeat_n(base.pow(exponent), count));
        factors.iter_mut().rev().zip(powers).for_each(|(factor, power)| *factor = &*factor * &power);
    }
    factors
}

/// Modulo a prime, the rank is the number of invariant factors that it does not divide.
fn has_rank_modulo_a_prime(matrix: &SparseMatrix, factors: &[Int], context: &Context) -> Result<bool> {
    let mut primes = (2..CHECKED_PRIMES).filter(|&number| crate::kernel::is_prime(number));
    let divides = |prime: u64, number: &Int| number.div_exact(&prime.into()).is_some();
    let prime =
        primes.clone().find(|&prime| factors.last().is_some_and(|last| divides(prime, last))).or(primes.next_back());
    let prime = prime.expect("there are primes");
    let mut modular = context.without_work_dir();
    modular.domain =
        Some(Domain::new(Default::default(), Some(PrimeField::new(prime, context.simd)), context.memory).into());
    let residues = matrix.filter_map(|entry| Some(entry % &prime.into()).filter(|residue| !residue.is_zero()));
    let rank = rank::plan(&super::named(&residues), &modular)?.run(&modular)?;
    Ok(rank == factors.iter().filter(|factor| !divides(prime, factor)).count())
}
