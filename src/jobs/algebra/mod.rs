//! Exact matrix algebra in any domain, for jobs that are chains of products, null spaces and solutions. Each step is a
//! job of the engine, with its own choice of method and its own check.

pub mod integers;
mod polynomials;
mod power;
mod product;
mod span;

pub use polynomials::companion;
pub use product::RightFactor;
pub use span::Span;

use super::linear::{self, echelon, rank};
use super::square;
use crate::Result;
use crate::domain::{Context, Domain, Place, Quotient, at_place};
use crate::field::Field;
use crate::matrix::{Entries, NamedMatrix, SparseMatrix};
use crate::poly::{Fraction, Names, Var};
use crate::runtime::Method;
use crate::sys::parallel::*;
use std::sync::Arc;

/// A matrix, or a list of vectors. No entry vanishes by the relations.
pub type Rows = SparseMatrix<Fraction>;
type Row = Vec<(u32, Fraction)>;

#[derive(Clone)]
pub struct Algebra {
    pub names: Names,
    /// The context's, or else the rationals.
    pub domain: Arc<Domain>,
    pub context: Context,
}

pub fn identity(order: usize) -> Rows {
    Rows::scalar(order, Fraction::ONE)
}

/// One row from all its entries.
pub fn row_of(entries: impl IntoIterator<Item = Fraction>) -> Vec<(u32, Fraction)> {
    (0..).zip(entries).filter(|entry| !entry.1.is_zero()).collect()
}

/// The rows of all the parts, which have this many columns.
pub fn stacked(columns: usize, parts: impl IntoIterator<Item = Rows>) -> Rows {
    Rows { columns, rows: parts.into_iter().flat_map(|part| part.rows).collect() }
}

impl Algebra {
    /// A method that is forced is for a job's first step alone, so these choose their own.
    pub fn new(names: &Names, context: &Context) -> Self {
        let context = context.with_method(Method::Auto).expanding().unreduced();
        let domain = context.domain.clone().unwrap_or_else(|| Domain::new(names.clone(), None, context.memory).into());
        Self { names: names.clone(), domain, context }
    }

    /// In lowest terms, and zero if it vanishes.
    pub fn normal(&self, element: Fraction) -> Result<Fraction> {
        match (&self.context.domain, element.as_constant()) {
            (None, _) if element.is_polynomial() => Ok(element),
            (None, _) => element.reduced(),
            (Some(domain), Some(number)) if number.is_integer() => Ok(match domain.field {
                Some(field) => crate::integer::Int::from(field.lift(field.of(number.numerator()))).into(),
                None => element,
            }),
            (Some(domain), _) => domain.lowest_terms(element),
        }
    }

    pub fn sum(&self, parts: Vec<Fraction>) -> Result<Fraction> {
        self.normal(Fraction::sum(parts, self.context.memory)?)
    }

    /// Applies `change` to each entry in parallel, and drops those that become zero.
    pub fn mapped<T: Sync>(
        &self,
        matrix: &SparseMatrix<T>,
        change: impl Fn(&T) -> Result<Fraction> + Sync,
    ) -> Result<Rows> {
        let row = |row: &Vec<(u32, T)>| {
            let entries = row.par_iter().map(|(j, entry)| Ok((*j, change(entry)?)));
            entries.collect::<Result<Vec<_>>>().map(without_zeros)
        };
        Ok(Rows { columns: matrix.columns, rows: matrix.rows.par_iter().map(row).collect::<Result<_>>()? })
    }

    pub fn scaled(&self, matrix: &Rows, factor: &Fraction) -> Result<Rows> {
        self.mapped(matrix, |entry| self.normal(entry.clone().times(factor.clone())))
    }

    /// `matrix` + `factor`·`other`.
    pub fn plus_multiple(&self, matrix: Rows, factor: &Fraction, other: &Rows) -> Result<Rows> {
        if factor.is_zero() {
            return Ok(matrix);
        }
        let merged = |(row, added): (Row, &Row)| {
            let (mut rest, mut sum) = (row.into_iter().peekable(), Vec::new());
            for (j, entry) in added {
                sum.extend(std::iter::from_fn(|| rest.next_if(|given| given.0 < *j)));
                let before = rest.next_if(|given| given.0 == *j).map(|given| given.1);
                sum.push((*j, self.sum(before.into_iter().chain([entry.clone().times(factor.clone())]).collect())?));
            }
            sum.extend(rest);
            Ok(without_zeros(sum))
        };
        let rows = matrix.rows.into_par_iter().zip(other.rows.par_iter()).map(merged).collect::<Result<_>>()?;
        Ok(Rows { columns: matrix.columns, rows })
    }

    /// As the other jobs take it. Some of their methods are for matrices without names.
    pub fn named(&self, matrix: &Rows) -> NamedMatrix {
        let has_names = self.context.domain.is_some() || matrix.values().any(|entry| entry.as_constant().is_none());
        let names = if has_names { self.names.clone() } else { Names::default() };
        NamedMatrix { names, entries: Entries::fitting(matrix.clone()).into() }
    }

    pub fn of_quotients(&self, matrix: &SparseMatrix<Quotient>) -> Result<Rows> {
        self.mapped(matrix, |entry| {
            let fraction = entry.clone().into_fraction(&self.context)?;
            if self.context.domain.is_some() { self.normal(fraction) } else { Ok(fraction) }
        })
    }

    /// For entries in lowest terms.
    pub fn quotients(&self, matrix: Rows) -> Result<SparseMatrix<Quotient>> {
        let quotient = |entry: Fraction| Quotient::of_reduced(entry, &self.context);
        matrix.changed(|entries| entries.into_par_iter().map(quotient).collect(), |_| true)
    }

    pub fn rank(&self, matrix: &Rows) -> Result<usize> {
        if matrix.entry_count() == 0 {
            return Ok(0);
        }
        rank::plan(&self.named(matrix), &self.context)?.run(&self.context)
    }

    /// A basis of coprime polynomials.
    pub fn null_space(&self, matrix: &Rows) -> Result<Rows> {
        if matrix.entry_count() == 0 {
            return Ok(identity(matrix.columns));
        }
        self.of_quotients(&echelon::null_space(&self.named(matrix), &self.context)?.run(&self.context)?)
    }

    /// The X with A·X = B, for an A whose columns are independent.
    pub fn solve(&self, a: &Rows, b: &Rows) -> Result<Rows> {
        if a.columns == 0 || b.columns == 0 {
            return Ok(Rows::zero(a.columns, b.columns));
        }
        let (a, mut b) = (self.named(a), self.named(b));
        if !a.entries.is_sparse() {
            b.entries = crate::matrix::densified(&b.entries, self.context.memory)?;
        }
        self.of_quotients(&linear::square::solve(&a, &b, None, &self.context)?.1.run(&self.context)?)
    }

    pub fn determinant(&self, matrix: &Rows) -> Result<Fraction> {
        let context = &self.context.multiplying();
        self.normal(square::determinant(self.named(matrix), context)?.run(context)?.into_fraction(context)?)
    }

    /// Whether the matrix has a variable that is no algebraic number.
    pub fn has_parameters(&self, matrix: &Rows) -> bool {
        let is_parameter = |var: Var| !self.domain.is_numeric(var);
        matrix.values().any(|entry| entry.variables().into_iter().any(is_parameter))
    }

    /// What `job` finds at the first place that suits it, for a job on this matrix.
    pub fn probe<T>(&self, matrix: &Rows, job: impl FnMut(&Place) -> Result<Option<T>>) -> Result<T> {
        let has_parameters = self.domain.field.is_some() && self.has_parameters(matrix);
        self.domain.at_lucky_place(has_parameters, &mut self.context.random(), job)
    }

    /// The rows and the columns of a minor that is not zero. Most likely it is maximal, with the first such columns.
    pub fn profile(&self, matrix: &Rows) -> Result<[Vec<usize>; 2]> {
        self.probe(matrix, |place| at_place!(place, scalars => span::profile(scalars, matrix)).map(Some))
    }
}

fn without_zeros(mut row: Vec<(u32, Fraction)>) -> Vec<(u32, Fraction)> {
    row.retain(|entry| !entry.1.is_zero());
    row
}
