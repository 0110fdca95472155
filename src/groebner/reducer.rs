//! Reduction by a basis. Each monomial that has occurred is a column, and each multiple of a polynomial is kept as a
//! row of columns, so the inner loop compares no monomials. Every reduction that leaves something is recorded.

use super::Sparse;
use super::monomial::Monomial;
use super::trace::{Derivation, Multiple, Reduction, Trace};
use crate::field::{Element, Field};
use crate::store::record::{Reader, Writer};
use crate::store::{Stored, stored_by_fields};
use std::collections::{BinaryHeap, HashMap};

/// Finding a monomial's column, or putting it in the heap, counts as so many operations on terms.
const LOOKUP_COST: usize = 2;
/// A term of a stored row is so many times cheaper than an operation.
const ROW_TERMS: usize = 8;

struct Column {
    monomial: Monomial,
    /// The row that clears it.
    row: Option<u32>,
    /// No polynomial of the basis below this index divides it.
    searched: usize,
}

struct BasisPoly<E> {
    columns: Vec<u32>,
    values: Vec<E>,
    /// A later polynomial of the basis has a leading monomial that divides this one's.
    is_superseded: bool,
}

stored_by_fields!(Column { monomial, row, searched });

impl<E: Stored> Stored for BasisPoly<E> {
    fn write(&self, out: &mut Writer) {
        self.columns.write(out);
        self.values.write(out);
        self.is_superseded.write(out);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        Some(Self { columns: Stored::read(input)?, values: Stored::read(input)?, is_superseded: Stored::read(input)? })
    }
}

pub struct BasisReducer<F: Field> {
    pub field: F,
    pub allowance: usize,
    columns: Vec<Column>,
    column_of: HashMap<Monomial, u32>,
    polys: Vec<BasisPoly<F::Element>>,
    /// Monic polynomials, by ascending index.
    pub basis: Vec<usize>,
    rows: Vec<Multiple>,
    /// By polynomial.
    origins: Vec<Derivation>,
    /// The terms of the generators so far.
    inputs: u32,
    /// By column, the coefficient in the polynomial under reduction, and whether that column is pending.
    sums: Vec<F::Element>,
    is_pending: Vec<bool>,
    pending: BinaryHeap<(Monomial, u32)>,
}

impl<F: Field<Element: Stored>> BasisReducer<F> {
    pub fn new(field: F, allowance: usize) -> Self {
        Self {
            field,
            allowance,
            columns: Vec::new(),
            column_of: HashMap::new(),
            polys: Vec::new(),
            basis: Vec::new(),
            rows: Vec::new(),
            origins: Vec::new(),
            inputs: 0,
            sums: Vec::new(),
            is_pending: Vec::new(),
            pending: BinaryHeap::new(),
        }
    }

    /// Its state between two reductions.
    pub fn write(&self, out: &mut Writer) {
        self.columns.write(out);
        self.polys.write(out);
        self.basis.write(out);
        self.rows.write(out);
        self.origins.write(out);
        self.inputs.write(out);
    }

    pub fn read(field: F, input: &mut Reader) -> Option<Self> {
        let columns = Vec::<Column>::read(input)?;
        Some(Self {
            column_of: columns.iter().map(|column| column.monomial).zip(0..).collect(),
            sums: vec![Element::ZERO; columns.len()],
            is_pending: vec![false; columns.len()],
            columns,
            polys: Stored::read(input)?,
            basis: Stored::read(input)?,
            rows: Stored::read(input)?,
            origins: Stored::read(input)?,
            inputs: Stored::read(input)?,
            ..Self::new(field, usize::MAX)
        })
    }

    pub fn spend(&mut self, operations: usize) -> Option<()> {
        self.allowance = self.allowance.checked_sub(operations)?;
        Some(())
    }

    fn monomial(&self, column: u32) -> Monomial {
        self.columns[column as usize].monomial
    }

    pub fn lead(&self, poly: usize) -> Monomial {
        self.monomial(self.polys[poly].columns[0])
    }

    fn column(&mut self, monomial: Monomial) -> u32 {
        *self.column_of.entry(monomial).or_insert_with(|| {
            self.columns.push(Column { monomial, row: None, searched: 0 });
            self.sums.push(Element::ZERO);
            self.is_pending.push(false);
            self.columns.len() as u32 - 1
        })
    }

    fn store(&mut self, (columns, values): (Vec<u32>, Vec<F::Element>), origin: Derivation) -> usize {
        self.polys.push(BasisPoly { columns, values, is_superseded: false });
        self.origins.push(origin);
        self.polys.len() - 1
    }

    pub fn input(&mut self, poly: &[(Monomial, F::Element)]) -> usize {
        let terms = poly.iter().map(|&(monomial, value)| (self.column(monomial), value)).unzip();
        self.inputs += poly.len() as u32;
        self.store(terms, Derivation::Inputs((self.inputs - poly.len() as u32..self.inputs).collect()))
    }

    /// The sum of these monomials, after all the generators.
    pub fn ones(&mut self, monomials: &[Monomial]) -> usize {
        let terms = monomials.iter().map(|&monomial| (self.column(monomial), self.field.one())).unzip();
        self.store(terms, Derivation::Inputs(vec![self.inputs; monomials.len()]))
    }

    /// From now on the polynomial clears the multiples of its leading monomial.
    pub fn admit(&mut self, poly: usize) {
        let lead = self.lead(poly);
        for &old in &self.basis {
            self.polys[old].is_superseded = lead.divides(&self.lead(old));
        }
        self.basis.retain(|&old| !self.polys[old].is_superseded);
        self.basis.push(poly);
    }

    /// From now on the polynomial clears its leading monomial alone.
    pub fn admit_without_multiples(&mut self, poly: usize) {
        let column = self.polys[poly].columns[0];
        let row = self.row(poly, Monomial::default());
        self.columns[column as usize].row = Some(row);
    }

    fn row(&mut self, poly: usize, factor: Monomial) -> u32 {
        let len = self.polys[poly].columns.len();
        let columns = (0..len).map(|term| self.column(self.monomial(self.polys[poly].columns[term]).times(factor)));
        let row = Multiple { poly, columns: columns.collect() };
        self.rows.push(row);
        self.allowance = self.allowance.saturating_sub(LOOKUP_COST * len);
        self.rows.len() as u32 - 1
    }

    fn clearing_row(&mut self, column: u32) -> Option<u32> {
        let Column { monomial, row, searched } = self.columns[column as usize];
        let is_current = |&row: &u32| !self.polys[self.rows[row as usize].poly].is_superseded;
        if monomial.is_tagged() || row.as_ref().is_some_and(is_current) {
            return row;
        }
        let unsearched = self.basis.iter().rev().take_while(|&&poly| poly >= searched);
        let divisor = unsearched.copied().find(|&poly| self.lead(poly).divides(&monomial));
        let row = divisor.map(|poly| self.row(poly, monomial.over(self.lead(poly))));
        let searched = if row.is_some() { searched } else { self.basis.last().map_or(0, |last| last + 1) };
        self.columns[column as usize] = Column { monomial, row, searched };
        row
    }

    /// Adds a multiple of a row, from one of its terms on.
    fn add_row(&mut self, row: u32, first: usize, factor: F::Element) -> Option<()> {
        let m = self.field;
        let Multiple { poly, columns } = &self.rows[row as usize];
        for (&column, &value) in columns.iter().zip(&self.polys[*poly].values).skip(first) {
            let sum = &mut self.sums[column as usize];
            if !std::mem::replace(&mut self.is_pending[column as usize], true) {
                self.pending.push((self.columns[column as usize].monomial, column));
            }
            *sum = m.add(*sum, m.mul(value, factor));
        }
        self.spend(columns.len() / ROW_TERMS)
    }

    /// Clears what it can of the pending terms. Gives the rest, and notes the rows that it used and the columns that
    /// vanished.
    fn drain(&mut self, used: &mut Vec<u32>, vanishing: &mut Vec<u32>) -> Option<(Vec<u32>, Vec<F::Element>)> {
        crate::sys::checkpoint();
        let mut remainder = (Vec::new(), Vec::new());
        while let Some((_, column)) = self.pending.pop() {
            self.spend(LOOKUP_COST)?;
            self.is_pending[column as usize] = false;
            let value = std::mem::replace(&mut self.sums[column as usize], Element::ZERO);
            if value.is_zero() {
                vanishing.push(column);
                continue;
            }
            match self.clearing_row(column) {
                Some(row) => {
                    used.push(row);
                    self.add_row(row, 1, self.field.neg(value))?;
                }
                None => remainder.extend([(column, value)]),
            }
        }
        Some(remainder)
    }

    pub fn normal_form(&mut self, poly: Sparse<F>) -> Option<Sparse<F>> {
        for (monomial, value) in poly {
            let column = self.column(monomial);
            let sum = &mut self.sums[column as usize];
            if !std::mem::replace(&mut self.is_pending[column as usize], true) {
                self.pending.push((monomial, column));
            }
            *sum = self.field.add(*sum, value);
        }
        let (columns, values) = self.drain(&mut Vec::new(), &mut Vec::new())?;
        Some(columns.into_iter().map(|column| self.monomial(column)).zip(values).collect())
    }

    /// Reduces the first of these multiples less the second. Stores what is left as a monic polynomial, if anything is.
    pub fn reduce(&mut self, multiples: &[(usize, Monomial)]) -> Option<Option<usize>> {
        let (m, mut vanishing) = (self.field, Vec::new());
        let mut rows = Vec::from_iter(multiples.iter().map(|&(poly, factor)| self.row(poly, factor)));
        for (&row, sign) in rows.iter().zip([m.one(), m.neg(m.one())]) {
            self.add_row(row, 0, sign)?;
        }
        let (columns, values) = self.drain(&mut rows, &mut vanishing)?;
        let Some(&lead) = values.first() else { return Some(None) };
        let inverse = m.inv(lead);
        let origin = Derivation::Reduced(Reduction { rows, vanishing, remainder: columns.clone() });
        Some(Some(self.store((columns, values.iter().map(|&value| m.mul(value, inverse)).collect()), origin)))
    }

    /// The last polynomial, which has one variable, from its lowest coefficient; and the record that leads to it.
    pub fn into_result(self, last: usize, variable: usize) -> (Vec<F::Element>, Trace) {
        let BasisPoly { columns, values, .. } = &self.polys[last];
        let exponents = Vec::from_iter(columns.iter().map(|&column| self.monomial(column).exponent(variable)));
        let mut coefficients = vec![Element::ZERO; exponents[0] + 1];
        exponents.iter().zip(values).for_each(|(&exponent, &value)| coefficients[exponent] = value);
        (coefficients, Trace::new(&self.rows, &self.origins, exponents))
    }
}
