//! The rules must hold for a random solution of the original equations, at fresh points modulo fresh primes.

use super::Job;
use crate::Result;
use crate::domain::{Context, Quotient};
use crate::field::WORD_PRIME_BITS;
use crate::jobs::replay::{Circuit, Lesson, random_solution};
use crate::matrix::SparseMatrix;
use crate::poly::{Point, Var};

pub const NOTE: &str = "the result is probable, not proved: its rules hold at random points; --prove forbids this";
pub const MASTERS_NOTE: &str =
    "the masters are probable, not proved: they are those of a random point; --prove forbids this";

const ERROR_BITS: f64 = 100.0;
/// log₂ of the number of primes that a check may draw.
const PRIME_COUNT_BITS: f64 = 53.6;
/// A pole is met with a probability near 2⁻⁵⁰, so this many in a row mean a fault.
const POINTS_PER_TRIAL: usize = 8;

/// The points at which a wrong rule is missed with a chance below 2⁻¹⁰⁰. Its error is a polynomial, whose degree and
/// whose bits are at most those of the equations together with those of the rule.
fn trials(job: &Job, lesson: &Lesson, values: &[Quotient]) -> usize {
    let sizes = job.equations.coefficients.iter().map(|coefficient| {
        let of_powers = coefficient
            .powers()
            .map(|(base, exponent)| (base.total_degree() as f64 + base.log2_norm()) * exponent.unsigned_abs() as f64);
        let number = coefficient.constant();
        1.0 + of_powers.sum::<f64>() + (number.numerator().bits() + number.denominator().bits()) as f64
    });
    let sizes = Vec::from_iter(sizes);
    let terms = lesson.proof.iter().flat_map(|&equation| job.equations.get(equation));
    let of_equations: f64 = terms.map(|term| sizes[term[1] as usize]).sum();
    // Neither a true coefficient nor one that a bounded search has found is larger than a minor.
    let size = (of_equations + 1.0) * (2 + lesson.masters.len().min(values.len())) as f64;
    let least_bits = f64::from(WORD_PRIME_BITS - 1);
    let miss = size / least_bits.exp2() + size / least_bits / PRIME_COUNT_BITS.exp2();
    (ERROR_BITS / (-miss.log2()).max(1.0)).ceil() as usize
}

/// Whether `holds` does at so many random points. It returns `None` where a point is of no use.
fn at_points(
    job: &Job,
    trials: usize,
    context: &Context,
    holds: &(dyn Fn(&Point) -> Result<Option<bool>> + Sync),
) -> Result<bool> {
    let trial = |(): &mut (), _| {
        let mut random = context.random();
        let mut verdicts =
            (0..POINTS_PER_TRIAL).filter_map(|_| holds(&Point::random(job.names.len(), &mut random)).transpose());
        verdicts.next().unwrap_or(Ok(false))
    };
    Ok(!context.stage("check", || context.units(trials, trial))?.contains(&false))
}

/// Whether the rules hold, given the values of their coefficients.
fn rules_hold(
    job: &Job,
    lesson: &Lesson,
    pattern: &SparseMatrix<()>,
    values: Vec<u64>,
    point: &Point,
    context: &Context,
) -> Result<Option<bool>> {
    Ok(random_solution(&job.equations, &lesson.proof, point, context)?.map(|solution| {
        let [masters, targets] = [&lesson.masters, &lesson.reduced]
            .map(|columns| Vec::from_iter(columns.iter().map(|&column| solution[column as usize])));
        pattern.with_values(&mut values.into_iter(), |_| true).times(&point.field, &masters) == targets
    }))
}

fn values_at(values: &[Quotient], point: &Point, context: &Context) -> Option<Vec<u64>> {
    crate::jobs::linear::quotients_at(&Vec::from_iter(values), point, context)
}

pub fn functions(
    job: &Job,
    lesson: &Lesson,
    pattern: &SparseMatrix<()>,
    values: &[Quotient],
    context: &Context,
) -> Result<bool> {
    at_points(job, trials(job, lesson, values), context, &|point| {
        values_at(values, point, context)
            .map_or(Ok(None), |values| rules_hold(job, lesson, pattern, values, point, context))
    })
}

/// The coefficients of a circuit's outputs up to an order, each with its output and its own order.
pub struct Expansion<'a> {
    pub circuit: &'a Circuit,
    pub var: Var,
    pub order: i64,
    pub places: &'a [(usize, i64)],
    pub values: &'a [Quotient],
}

/// The circuit must give true rules, and plain arithmetic on series must take it to the coefficients.
pub fn series(
    job: &Job,
    lesson: &Lesson,
    pattern: &SparseMatrix<()>,
    claim: Expansion,
    context: &Context,
) -> Result<bool> {
    let Expansion { circuit, var, order, places, values } = claim;
    at_points(job, trials(job, lesson, values) + 1, context, &|point| {
        let Some((whole, values)) = circuit.at(point).zip(values_at(values, point, context)) else { return Ok(None) };
        let all = circuit.series_at(point, var, order, context.memory)?;
        let terms = |(output, &node): (usize, &u32)| {
            let series = &all[node as usize];
            (series.lowest..=order).zip(&series.terms).map(move |(order, &term)| ((output, order), term))
        };
        let expected = circuit.outputs.iter().enumerate().flat_map(terms).filter(|term| term.1 != 0);
        let agrees = expected.eq(places.iter().copied().zip(values));
        Ok(rules_hold(job, lesson, pattern, whole, point, context)?.map(|holds| holds && agrees))
    })
}
