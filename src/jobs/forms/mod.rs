//! The normal forms of Hermite and Smith, over the integers and over polynomials in one variable.

mod integer;
mod polynomial;
mod transforms;

use super::algebra::{Algebra, Rows};
use super::linear::echelon;
use super::sparse::{ExactValues, Patience};
use crate::domain::atom::is_atom;
use crate::matrix::{Entries, SparseMatrix, is_mostly_zeros};
use crate::poly::{Fraction, Var};
use crate::{Error, Result};

/// Where the entries lie.
pub struct Ring {
    /// `None` for the integers.
    pub var: Option<Var>,
    pub algebra: Algebra,
}

fn integers(entries: &Entries) -> SparseMatrix {
    match entries {
        Entries::Integers(grid) => SparseMatrix::of_dense(grid),
        Entries::Sparse(matrix) => matrix.clone(),
        _ => entries.present().map(|entry| entry.constant().numerator().clone()),
    }
}

/// Whether it has entries, and none has the variable.
fn is_constant(matrix: &Rows, var: Var) -> bool {
    matrix.entry_count() > 0 && matrix.values().all(|entry| !entry.variables().contains(&var))
}

impl Ring {
    /// That of the `named` variable, or else of the entries' only one. With none, a modulus makes the `spare` one that.
    pub fn of(
        entries: &mut std::sync::Arc<Entries>,
        named: Option<Var>,
        spare: Option<Var>,
        algebra: Algebra,
    ) -> Result<Self> {
        if let Some(doubt) = &algebra.domain.doubt {
            return Err(doubt.clone());
        }
        let matrix = if entries.is_light() {
            Rows::zero(0, 0)
        } else {
            algebra.mapped(&entries.present(), |entry| algebra.normal(entry.clone()))?
        };
        let name = |var: Var| &algebra.names[var as usize];
        let mut free = Vec::from_iter(matrix.values().flat_map(Fraction::variables));
        free.retain(|&var| !is_atom(name(var)) && !algebra.domain.is_generator(var));
        free.sort_unstable();
        free.dedup();
        if let (None, [first, second, ..]) = (named, &free[..]) {
            return Err(Error::input(format!(
                "there is no such form in two variables, and the matrix has {} and {}",
                name(*first),
                name(*second)
            ))
            .hint("name one with --var, and the others count as parameters"));
        }
        let ring = Self { var: named.or(free.first().copied()).or(spare), algebra };
        if let Some((i, j, _)) = matrix.triples().find(|entry| !ring.contains(entry.2)) {
            let place = format!("entry ({}, {})", i + 1, j + 1);
            return Err(match ring.var {
                Some(var) => Error::input(format!("{place} is no polynomial in {}", ring.algebra.names[var as usize])),
                None => Error::input(format!("{place} is no integer"))
                    .hint("clear the denominators, or take the entries as polynomials over a field with --var x"),
            });
        }
        if !entries.is_light() {
            *entries = Entries::fitting(matrix).into();
        }
        Ok(ring)
    }

    /// For an element in lowest terms.
    fn contains(&self, element: &Fraction) -> bool {
        match self.var {
            Some(var) => !element.denominator().variables().contains(&var),
            None => element.as_constant().is_some_and(|number| number.is_integer()),
        }
    }

    /// With functions, lowest terms may leave the variable in a denominator. The normal form cancels it if anything does.
    fn cancelled(&self, matrix: &Rows) -> Result<Rows> {
        let is_open = |entry: &Fraction| self.var.is_some() && !self.contains(entry);
        self.algebra.mapped(matrix, |entry| {
            if is_open(entry) { self.algebra.domain.normal(entry.clone()) } else { Ok(entry.clone()) }
        })
    }

    /// With its rows of zeros.
    pub fn hermite(&self, entries: &Entries) -> Result<Rows> {
        match self.var {
            None => {
                Ok(integer::hermite(&integers(entries), &self.algebra.context)?.par_map(|entry| entry.clone().into()))
            }
            Some(var) => self.hermite_of_polynomials(&self.rows(entries)?, var),
        }
    }

    /// Light entries may be multiples of a modulus.
    pub fn rows(&self, entries: &Entries) -> Result<Rows> {
        self.algebra.mapped(&entries.present(), |entry| self.algebra.normal(entry.clone()))
    }

    fn hermite_of_polynomials(&self, matrix: &Rows, var: Var) -> Result<Rows> {
        if is_constant(matrix, var) {
            let context = &self.algebra.context;
            return self.algebra.of_quotients(&echelon::rref(&self.algebra.named(matrix), context)?.run(context)?);
        }
        let is_regular =
            matrix.rows.len() == matrix.columns && self.algebra.profile(matrix)?[0].len() == matrix.columns;
        if is_regular && matrix.columns > 0 {
            return self.cancelled(&polynomial::hermite(matrix, var, &self.algebra)?);
        }
        self.hermite_with_transform(matrix).map(|[form, _]| form)
    }

    /// As many as the shorter side has lines.
    pub fn invariant_factors(&self, entries: &Entries) -> Result<Vec<Fraction>> {
        let mut factors = match self.var {
            None => integer::invariant_factors(&integers(entries), &self.algebra.context)?
                .into_iter()
                .map(Fraction::from)
                .collect(),
            Some(var) => self.invariant_polynomials(self.rows(entries)?, var)?,
        };
        factors.resize(entries.shape().0.min(entries.shape().1), Fraction::ZERO);
        Ok(factors)
    }

    /// A Hermite form without its unit pivots has independent rows. That of its transpose is square, and its pivots lead
    /// their columns.
    fn invariant_polynomials(&self, mut matrix: Rows, var: Var) -> Result<Vec<Fraction>> {
        let mut units = Vec::new();
        while matrix.entry_count() > 0 {
            if is_constant(&matrix, var) {
                return Ok([units, vec![Fraction::ONE; self.algebra.rank(&matrix)?]].concat());
            }
            for turned in
                [matrix.clone(), matrix.transposed()].iter().filter(|turned| turned.rows.len() == turned.columns)
            {
                if let Some(factors) = polynomial::invariant_factors(turned, var, &self.algebra)? {
                    return Ok([units, factors].concat());
                }
            }
            let Algebra { names, context, .. } = &self.algebra;
            if is_mostly_zeros(matrix.rows.len(), matrix.columns, matrix.entry_count())
                && let (count @ 1.., rest) =
                    ExactValues::new(names, Patience::ENDLESS, context).without_units(&matrix)?
            {
                let rest = self.algebra.mapped(&rest, |entry| self.algebra.normal(entry.clone()))?;
                let rank = |matrix: &Rows| if matrix.entry_count() == 0 { Ok(0) } else { self.algebra.rank(matrix) };
                (rank(&matrix)? == count + rank(&rest)?).then_some(()).ok_or_else(crate::check::mismatch)?;
                units.resize(units.len() + count, Fraction::ONE);
                matrix = rest;
                continue;
            }
            let form = self.hermite_of_polynomials(&matrix, var)?;
            let leading = form.rows.iter().map_while(|row| row.first()).enumerate();
            let (constant, essential): (Vec<_>, Vec<_>) =
                leading.partition(|(_, lead)| polynomial::degree_in(&lead.1, var) == 0);
            units.extend(constant.iter().map(|_| Fraction::ONE));
            matrix = form.select_rows(essential.into_iter().map(|(i, _)| i)).transposed();
            matrix.rows.retain(|row| !row.is_empty());
        }
        Ok(units)
    }
}
