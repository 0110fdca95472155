//! One matrix of F4: some rows, and a multiple of the basis for each monomial of theirs that it can clear.

use super::basis::Basis;
use super::monomial::Id;
use super::record::{Record, Remainder, Row};
use crate::field::{Element, Field, GATHERED_WIDTH};
use crate::matrix::echelon;
use crate::random::Random;
use crate::slices::Sorting;

/// Up to this many rows are reduced one by one.
const FEW_ROWS: usize = 3;
/// An independent row is missed with a chance of about 2 to minus this.
const MISSING_BITS: u32 = 110;
const ABSENT: u32 = u32::MAX;

/// An entry for each of the rows that are reduced together.
type Tile<E> = [E; GATHERED_WIDTH];

pub struct Matrix<F: Field> {
    field: F,
    /// By column, from the highest.
    pub monomials: Vec<Id>,
    /// By their first columns.
    pub reducers: Vec<Row<F::Element>>,
    pub rows: Vec<Row<F::Element>>,
}

impl<F: Field> Matrix<F> {
    /// It also has columns for the `further` monomials. `None` if it would have more than `most_entries`.
    pub fn new(
        field: F,
        basis: &mut Basis<F::Element>,
        mut rows: Vec<Row<F::Element>>,
        further: &[Id],
        most_entries: usize,
    ) -> Option<Self> {
        let (mut places, mut monomials, mut entries) = (Vec::new(), Vec::new(), 0);
        let mut meet = |terms: &[Id], monomials: &mut Vec<Id>, known: usize| {
            places.resize(known, ABSENT);
            monomials.extend(terms.iter().filter(|&&term| std::mem::replace(&mut places[term as usize], 0) == ABSENT));
            entries += terms.len();
            (entries <= most_entries).then_some(())
        };
        for terms in rows.iter().map(|row| &row.columns[..]).chain([further]) {
            meet(terms, &mut monomials, basis.monomials.len())?;
        }
        let (mut reducers, mut done) = (Vec::new(), 0);
        while let Some(&monomial) = monomials.get(done) {
            crate::sys::checkpoint();
            if let Some(poly) = basis.divisor(monomial) {
                reducers.push(basis.multiple(poly, monomial));
                meet(&reducers[reducers.len() - 1].columns, &mut monomials, basis.monomials.len())?;
            }
            done += 1;
        }
        monomials.order_by(|&a, &b| basis.monomials.compare(b, a));
        monomials.iter().zip(0..).for_each(|(&monomial, column)| places[monomial as usize] = column);
        for row in rows.iter_mut().chain(&mut reducers) {
            row.columns.iter_mut().for_each(|term| *term = places[*term as usize]);
        }
        reducers.order_by_key(Row::lead);
        Some(Self { field, monomials, reducers, rows })
    }

    pub fn entries(&self) -> usize {
        self.rows.iter().chain(&self.reducers).map(|row| row.columns.len()).sum()
    }

    pub fn columns(&self) -> std::ops::Range<u32> {
        0..self.monomials.len() as u32
    }

    /// With monomials for its columns.
    pub fn polynomial(&self, row: &Row<F::Element>) -> Row<F::Element> {
        row.moved(row.columns.iter().map(|&column| self.monomials[column as usize]))
    }

    pub fn remainder(&self, row: &Row<F::Element>, record: &mut Record) -> Remainder<F::Element> {
        let mut remainder = record.begin(self.field, row, self.monomials.len());
        record.clear(self.field, &mut remainder, &self.reducers);
        remainder
    }

    /// The first rows whose remainders are independent. Most rows have none of their own, and reducing them would be most
    /// of the work. Instead, random vectors that the reducers take to zero show the remainders' rank profile.
    fn independent_rows(&self, random: &mut Random) -> Vec<usize> {
        let (field, width) = (self.field, self.monomials.len());
        let most = self.rows.len().min(width - self.reducers.len());
        let spare = MISSING_BITS.div_ceil(field.order().ilog2()) as usize;
        let mut vectors = vec![[F::Element::ZERO; GATHERED_WIDTH]; width];
        let (mut images, mut pivots, mut taken) = (Vec::new(), Vec::new(), 0);
        while pivots.len() < most && taken < pivots.len() + spare {
            crate::sys::checkpoint();
            let mut reducers = self.reducers.iter().rev().peekable();
            for column in self.columns().rev() {
                vectors[column as usize] = match reducers.next_if(|row| row.lead() == column) {
                    Some(row) => {
                        field.gathered(&row.values[1..], &row.columns[1..], &vectors).map(|sum| field.neg(sum))
                    }
                    None => std::array::from_fn(|_| field.random_element(random)),
                };
            }
            let products =
                Vec::from_iter(self.rows.iter().map(|row| field.gathered(&row.values, &row.columns, &vectors)));
            images.extend((0..GATHERED_WIDTH).map(|k| Vec::from_iter(products.iter().map(|tile| tile[k]))));
            pivots = echelon(&field, &mut images, false).0;
            images.truncate(pivots.len());
            taken += GATHERED_WIDTH;
        }
        pivots
    }

    /// Shows `visit` the `remainder` of each chosen row. They go a tile at a time, and each column's entries are one sum
    /// over the reducers that have it.
    fn for_each_remainder(
        &self,
        chosen: &[usize],
        record: &mut Record,
        visit: &mut dyn FnMut(Remainder<F::Element>, &mut Record),
    ) {
        let (field, width) = (self.field, self.monomials.len());
        // For each tile and column, the rows that reach it.
        let reached_by = |tile: &[usize]| {
            let mut masks = vec![0u32; width];
            for (lane, &row) in tile.iter().enumerate() {
                self.rows[row].columns.iter().for_each(|&column| masks[column as usize] |= 1 << lane);
            }
            for row in &self.reducers {
                if let mask @ 1.. = masks[row.lead() as usize] {
                    row.columns.iter().for_each(|&column| masks[column as usize] |= mask);
                }
            }
            masks
        };
        let masks = Vec::from_iter(chosen.chunks(GATHERED_WIDTH).map(reached_by));
        let used =
            Vec::from_iter(self.reducers.iter().filter(|row| masks.iter().any(|masks| masks[row.lead() as usize] > 0)));
        let transposed = Transposed::of(&used, width);
        for (tile, masks) in chosen.chunks(GATHERED_WIDTH).zip(masks) {
            crate::sys::checkpoint();
            let mut sums: Vec<Tile<F::Element>> = vec![[F::Element::ZERO; GATHERED_WIDTH]; width];
            for (lane, row) in tile.iter().map(|&row| &self.rows[row]).enumerate() {
                for (&column, &value) in row.columns.iter().zip(&row.values[..]) {
                    sums[column as usize][lane] = field.add(sums[column as usize][lane], value);
                }
            }
            for column in (0..width).filter(|&column| masks[column] > 0) {
                let entries = transposed.starts[column]..transposed.starts[column + 1];
                let taken = field.gathered(&transposed.values[entries.clone()], &transposed.leads[entries], &sums);
                sums[column].iter_mut().zip(taken).for_each(|(sum, taken)| *sum = field.sub(*sum, taken));
            }
            for (lane, &row) in tile.iter().enumerate() {
                let mut remainder = Remainder {
                    sums: sums.iter().map(|tile| tile[lane]).collect(),
                    is_reached: masks.iter().map(|mask| mask >> lane & 1 == 1).collect(),
                    multiples: vec![record.note(&self.rows[row])],
                };
                for row in &used {
                    if std::mem::take(&mut remainder.is_reached[row.lead() as usize]) {
                        remainder.multiples.push(record.note(row));
                        record.operations += row.columns.len();
                    }
                }
                visit(remainder, record);
            }
        }
    }

    /// The reduced echelon form of the rows' remainders, as polynomials from the highest.
    pub fn new_polynomials(&self, record: &mut Record, random: &mut Random) -> Vec<Row<F::Element>> {
        let field = self.field;
        let chosen =
            if self.rows.len() > FEW_ROWS { self.independent_rows(random) } else { (0..self.rows.len()).collect() };
        let mut found = Vec::new();
        let mut take = |mut remainder, record: &mut Record| {
            record.clear(field, &mut remainder, &found);
            found.extend(record.finish(field, remainder, self.columns()));
        };
        if chosen.len() > FEW_ROWS {
            self.for_each_remainder(&chosen, record, &mut take);
        } else {
            chosen.iter().for_each(|&row| take(self.remainder(&self.rows[row], record), record));
        }
        found.order_by_key(Row::lead);
        for row in (0..found.len()).rev() {
            self.reduce_tail(&mut found, row, record);
        }
        found.iter().map(|row| self.polynomial(row)).collect()
    }

    /// Reduces one of some monic rows by the later ones. They are in the order of their first columns.
    pub fn reduce_tail(&self, rows: &mut [Row<F::Element>], row: usize, record: &mut Record) {
        let is_pivot = |column: &u32| rows.binary_search_by_key(column, Row::lead).is_ok();
        if rows[row].columns[1..].iter().any(is_pivot) {
            let mut remainder = record.begin(self.field, &rows[row], self.monomials.len());
            record.clear(self.field, &mut remainder, &rows[row + 1..]);
            rows[row] = record.finish(self.field, remainder, self.columns()).expect("the first column stays");
        }
    }
}

/// Some rows' entries after their first, by column. Each has the first column of its row.
struct Transposed<E> {
    starts: Vec<usize>,
    leads: Vec<u32>,
    values: Vec<E>,
}

impl<E: Element> Transposed<E> {
    fn of(rows: &[&Row<E>], width: usize) -> Self {
        let mut starts = vec![0; width + 2];
        rows.iter().flat_map(|row| &row.columns[1..]).for_each(|&column| starts[column as usize + 2] += 1);
        (2..starts.len()).for_each(|column| starts[column] += starts[column - 1]);
        let (mut leads, mut values) = (vec![0; starts[width + 1]], vec![E::ZERO; starts[width + 1]]);
        for row in rows {
            for (&column, &value) in row.columns[1..].iter().zip(&row.values[1..]) {
                let next = &mut starts[column as usize + 1];
                (leads[*next], values[*next]) = (row.lead(), value);
                *next += 1;
            }
        }
        Self { starts, leads, values }
    }
}
