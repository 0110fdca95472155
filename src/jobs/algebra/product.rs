//! Products of matrices. A matrix with few distinct monomials is a sum of integer matrices times those, so one product
//! of integer matrices gives all the coefficients.

use super::{Algebra, Rows, integers, without_zeros};
use crate::domain::{Scalars, at_place};
use crate::integer::{Int, Rational};
use crate::matrix::SparseMatrix;
use crate::poly::{Fraction, Poly, PolyBuilder, Var};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::{Error, Result, check};
use rustc_hash::FxHashMap;

/// With more monomials in one factor, the entries are multiplied as polynomials.
const MAX_MONOMIALS: usize = 128;
/// The same if their products merge too little, which they do only along the depth of the product.
const MONOMIALS_PER_DEPTH: usize = 4;

type Monomial = Vec<(Var, u64)>;

/// Row i of a matrix is Σ monomials[m]·rows[i·count + m] over `denominators[i]`.
struct Coefficients {
    monomials: Vec<Monomial>,
    rows: SparseMatrix,
    denominators: Vec<Int>,
}

impl Coefficients {
    /// `None` unless the entries are polynomials with at most so many monomials in all.
    fn of(matrix: &Rows, most: usize, budget: f64) -> Option<Self> {
        let mut places: FxHashMap<Monomial, usize> = FxHashMap::from_iter([(Vec::new(), 0)]);
        let (mut layers, mut denominators) = (Vec::new(), Vec::new());
        for row in &matrix.rows {
            let fractional = row.iter().map(|entry| entry.1.constant().denominator()).filter(|below| !below.is_one());
            let common = fractional.fold(Int::ONE, |all, below| all.lcm(below));
            let mut layer = vec![Vec::new()];
            for (j, entry) in row {
                let number = entry.constant();
                let scale = match common.is_one() {
                    true => number.numerator().clone(),
                    false => number.numerator() * &(&common / number.denominator()),
                };
                if entry.as_constant().is_some() {
                    layer[0].push((*j, scale));
                    continue;
                }
                let poly = entry.is_polynomial().then(|| entry.clone().without_constant().expand(budget).ok())??;
                for (key, coefficient) in poly.terms() {
                    let next = places.len();
                    let place = Some(*places.entry(poly.powers(key)).or_insert(next)).filter(|&place| place < most)?;
                    layer.resize(layer.len().max(place + 1), Vec::new());
                    layer[place].push((*j, coefficient * &scale));
                }
            }
            layers.push(layer);
            denominators.push(common);
        }
        let mut monomials = vec![Vec::new(); places.len()];
        places.into_iter().for_each(|(monomial, place)| monomials[place] = monomial);
        layers.iter_mut().for_each(|layer| layer.resize(monomials.len(), Vec::new()));
        let rows = SparseMatrix { columns: matrix.columns, rows: layers.into_iter().flatten().collect() };
        Some(Self { monomials, rows, denominators })
    }
}

/// A matrix that is ready to multiply many others from the right.
pub struct RightFactor {
    matrix: Rows,
    /// Those of its transpose, whose rows are transposed back.
    coefficients: Option<Coefficients>,
}

fn most_monomials(depth: usize) -> usize {
    MAX_MONOMIALS.min(1 + MONOMIALS_PER_DEPTH * depth)
}

impl Algebra {
    pub fn right_factor(&self, matrix: Rows) -> RightFactor {
        let columns = Coefficients::of(&matrix.transposed(), most_monomials(matrix.rows.len()), self.context.memory);
        RightFactor { coefficients: columns.map(|all| Coefficients { rows: all.rows.transposed(), ..all }), matrix }
    }

    /// The product, with its check.
    pub fn times(&self, a: &Rows, b: &Rows) -> Result<Rows> {
        if a.columns != b.rows.len() {
            let shapes = format!("{}×{} matrix by a {}×{}", a.rows.len(), a.columns, b.rows.len(), b.columns);
            return Err(Error::input(format!("cannot multiply a {shapes} one")));
        }
        let product = self.unchecked_times(a, &self.right_factor(b.clone()))?;
        self.check_products(&[a, b], &[&product]).map(|()| product)
    }

    /// For a job that has a check of its own.
    pub fn unchecked_times(&self, a: &Rows, b: &RightFactor) -> Result<Rows> {
        let left = || Coefficients::of(a, most_monomials(a.columns), self.context.memory);
        let rows = match b.coefficients.as_ref().and_then(|right| Some((left()?, right))) {
            Some((left, right)) => self.by_coefficients(&left, right)?,
            None => a.rows.par_iter().map(|row| self.row_times(row, &b.matrix)).collect::<Result<_>>()?,
        };
        Ok(Rows { columns: b.matrix.columns, rows })
    }

    fn by_coefficients(&self, left: &Coefficients, right: &Coefficients) -> Result<Vec<Vec<(u32, Fraction)>>> {
        let product = integers::product(&left.rows, &right.rows, &self.context)?;
        let count = right.monomials.len();
        let monomials = left.monomials.iter().map(|first| {
            let times = |second: &Monomial| crate::poly::merge_powers(first, second, |a, b| a + b);
            Vec::from_iter(right.monomials.iter().map(times))
        });
        let monomials = Vec::from_iter(monomials);
        let row = |i: usize| {
            let layers = product.rows[i * monomials.len()..].iter().zip(&monomials);
            let mut terms = Vec::from_iter(layers.flat_map(|(layer, monomials)| {
                layer
                    .iter()
                    .map(move |(place, value)| (*place / count as u32, value, &monomials[*place as usize % count]))
            }));
            terms.sort_by_key(|term| term.0);
            let entry = |terms: &[(u32, &Int, &Monomial)]| {
                let j = terms[0].0;
                let below = &left.denominators[i] * &right.denominators[j as usize];
                let value = match terms {
                    [(_, value, monomial)] if monomial.is_empty() => Rational::new(value, &below).into(),
                    _ => Fraction::from(sum_of_terms(terms)).over(below.into()),
                };
                Ok((j, self.normal(value)?))
            };
            terms.chunk_by(|a, b| a.0 == b.0).map(entry).collect::<Result<_>>().map(without_zeros)
        };
        (0..left.denominators.len()).into_par_iter().map(row).collect()
    }

    fn row_times(&self, row: &[(u32, Fraction)], matrix: &Rows) -> Result<Vec<(u32, Fraction)>> {
        let pairs = row.iter().flat_map(|(k, a)| matrix.rows[*k as usize].iter().map(move |(j, b)| (*j, a, b)));
        let mut pairs = Vec::from_iter(pairs);
        pairs.sort_by_key(|pair| pair.0);
        let entry = |pairs: &[(u32, &Fraction, &Fraction)]| {
            self.context.monitor.stop_if_cancelled();
            Ok((pairs[0].0, self.sum(pairs.iter().map(|&(_, a, b)| a.clone().times(b.clone())).collect())?))
        };
        let entries = Vec::from_iter(pairs.chunk_by(|a, b| a.0 == b.0)).into_par_iter().map(entry);
        entries.collect::<Result<_>>().map(without_zeros)
    }

    /// Fails unless two products of matrices agree on random vectors (Freivalds).
    pub fn check_products(&self, first: &[&Rows], second: &[&Rows]) -> Result<()> {
        let all = Vec::from_iter(first.iter().chain(second).copied());
        let telling = all.iter().find(|matrix| self.domain.field.is_some() && self.has_parameters(matrix));
        let holds = self.context.stage("check", || {
            self.probe(telling.unwrap_or(&all[0]), |place| {
                at_place!(place, scalars => agree(scalars, [first, second], &mut self.context.random())).map(Some)
            })
        })?;
        holds.then_some(()).ok_or_else(check::mismatch)
    }
}

fn sum_of_terms(terms: &[(u32, &Int, &Monomial)]) -> Poly {
    let mut sum = PolyBuilder::default();
    terms.iter().for_each(|&(_, value, monomial)| sum.push(value.clone(), monomial.iter().copied()));
    sum.finish()
}

fn agree<S: Scalars>(scalars: &S, products: [&[&Rows]; 2], random: &mut Random) -> Result<bool> {
    let images = |factors: &[&Rows]| factors.iter().map(|factor| scalars.matrix(factor)).collect::<Result<Vec<_>>>();
    let [first, second] = [images(products[0])?, images(products[1])?];
    for _ in 0..scalars.repeats() {
        let vector = scalars.random_vector(first[first.len() - 1].columns, random);
        let [a, b] = [&first, &second]
            .map(|factors| factors.iter().rev().try_fold(vector.clone(), |all, factor| scalars.times(factor, &all)));
        if !scalars.are_equal(a?, &b?)? {
            return Ok(false);
        }
    }
    Ok(true)
}
