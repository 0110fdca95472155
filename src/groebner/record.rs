//! Reductions of rows, and their record. Without those that the result does not need, the record repeats for generators
//! with the same monomials and other values, modulo any prime (Traverso).

use crate::field::{Element, Field};
use crate::kernel::Replay;
use crate::store::record::{Reader, Writer};
use crate::store::{Stored, stored_by_fields};
use std::cell::Cell;
use std::sync::Arc;

/// A polynomial's values, with a column for each. Outside a matrix, a column is the number of a monomial.
pub struct Row<E> {
    /// The polynomial's place in the record.
    pub poly: usize,
    pub columns: Vec<u32>,
    pub values: Arc<Vec<E>>,
    /// The row's own place there, once it has been used.
    multiple: Cell<Option<u32>>,
}

impl<E> Row<E> {
    fn new(poly: usize, columns: Vec<u32>, values: Vec<E>) -> Self {
        Self { poly, columns, values: values.into(), multiple: Cell::default() }
    }

    pub fn lead(&self) -> u32 {
        self.columns[0]
    }

    /// The same values in other columns.
    pub fn moved(&self, columns: impl IntoIterator<Item = u32>) -> Self {
        let columns = columns.into_iter().collect();
        Self { poly: self.poly, columns, values: self.values.clone(), multiple: Cell::default() }
    }
}

impl<E: Stored> Stored for Row<E> {
    fn write(&self, out: &mut Writer) {
        self.poly.write(out);
        self.columns.write(out);
        self.values.write(out);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        Some(Self::new(Stored::read(input)?, Stored::read(input)?, Stored::read(input)?))
    }
}

struct Multiple {
    poly: usize,
    columns: Vec<u32>,
}

/// Where a polynomial comes from.
struct Derivation {
    /// The multiple that is reduced, and those that clear their first columns from it, in order. An input has none.
    multiples: Vec<u32>,
    /// The columns that came to zero by themselves.
    vanishing: Vec<u32>,
    /// The columns that are left, which become a monic polynomial. For an input, the places of its terms.
    terms: Vec<u32>,
}

#[derive(Default)]
pub struct Record {
    multiples: Vec<Multiple>,
    polys: Vec<Derivation>,
    /// The terms of the generators so far.
    inputs: u32,
    /// The operations on terms so far.
    pub operations: usize,
}

stored_by_fields!(Multiple { poly, columns });
stored_by_fields!(Derivation { multiples, vanishing, terms });
stored_by_fields!(Record { multiples, polys, inputs, operations });

/// A row that is being reduced, with its zeros.
pub struct Remainder<E> {
    pub sums: Vec<E>,
    /// Where it is not zero for all values of the generators, as far as their monomials show.
    pub is_reached: Vec<bool>,
    /// The row that it began as, and those that have cleared a column.
    pub multiples: Vec<u32>,
}

impl<E: Element> Remainder<E> {
    pub fn zero(width: usize) -> Self {
        Self { sums: vec![E::ZERO; width], is_reached: vec![false; width], multiples: Vec::new() }
    }
}

impl Record {
    fn derived<E>(&mut self, derivation: Derivation, columns: Vec<u32>, values: Vec<E>) -> Row<E> {
        self.polys.push(derivation);
        Row::new(self.polys.len() - 1, columns, values)
    }

    pub fn generator<E>(&mut self, columns: Vec<u32>, values: Vec<E>) -> Row<E> {
        let terms = (self.inputs..).take(columns.len()).collect();
        self.inputs += columns.len() as u32;
        self.derived(Derivation { multiples: Vec::new(), vanishing: Vec::new(), terms }, columns, values)
    }

    /// It has a one in each column, and comes after all the generators.
    pub fn ones<F: Field>(&mut self, field: F, columns: Vec<u32>) -> Row<F::Element> {
        let (terms, values) = (vec![self.inputs; columns.len()], vec![field.one(); columns.len()]);
        self.derived(Derivation { multiples: Vec::new(), vanishing: Vec::new(), terms }, columns, values)
    }

    /// The row's place among the multiples.
    pub fn note<E>(&mut self, row: &Row<E>) -> u32 {
        let place = row.multiple.get().unwrap_or_else(|| {
            self.multiples.push(Multiple { poly: row.poly, columns: row.columns.clone() });
            self.multiples.len() as u32 - 1
        });
        row.multiple.set(Some(place));
        place
    }

    fn subtract<F: Field>(
        &mut self,
        m: F,
        from: &mut Remainder<F::Element>,
        row: &Row<F::Element>,
        factor: F::Element,
    ) {
        for (&column, &value) in row.columns.iter().zip(&row.values[..]) {
            from.sums[column as usize] = m.sub(from.sums[column as usize], m.mul(value, factor));
            from.is_reached[column as usize] = true;
        }
        from.multiples.push(self.note(row));
        self.operations += row.columns.len();
    }

    pub fn begin<F: Field>(&mut self, field: F, row: &Row<F::Element>, width: usize) -> Remainder<F::Element> {
        let mut remainder = Remainder::zero(width);
        self.subtract(field, &mut remainder, row, field.neg(field.one()));
        remainder
    }

    /// Each monic row in turn clears its first column, which no later one has. A row is used even where that column is
    /// zero by chance, so that the record holds for other values.
    pub fn clear<'a, F: Field>(
        &mut self,
        field: F,
        remainder: &mut Remainder<F::Element>,
        rows: impl IntoIterator<Item = &'a Row<F::Element>>,
    ) {
        crate::sys::checkpoint();
        for row in rows {
            let column = row.lead() as usize;
            if remainder.is_reached[column] {
                self.subtract(field, remainder, row, remainder.sums[column]);
                remainder.is_reached[column] = false;
            }
        }
    }

    /// The monic row of what is left, with its columns in this `order`. `None` if that is zero.
    pub fn finish<F: Field>(
        &mut self,
        field: F,
        Remainder { sums, is_reached, multiples }: Remainder<F::Element>,
        order: impl Iterator<Item = u32>,
    ) -> Option<Row<F::Element>> {
        let (vanishing, terms): (Vec<u32>, Vec<u32>) =
            order.filter(|&column| is_reached[column as usize]).partition(|&column| sums[column as usize].is_zero());
        let inverse = field.inv(sums[*terms.first()? as usize]);
        let values = terms.iter().map(|&column| field.mul(sums[column as usize], inverse)).collect();
        Some(self.derived(Derivation { multiples, vanishing, terms: terms.clone() }, terms, values))
    }

    /// It repeats the `kept` polynomials and the `outputs`. Its inputs are the generators' terms, and then one. It gives
    /// a product that is zero if the reductions went otherwise, and then each output over minus its leading coefficient.
    pub fn replay(&self, kept: impl IntoIterator<Item = usize>, outputs: &[usize]) -> Replay {
        let mut is_needed = vec![false; self.polys.len()];
        kept.into_iter().chain(outputs.iter().copied()).for_each(|poly| is_needed[poly] = true);
        for (poly, derivation) in self.polys.iter().enumerate().rev() {
            if is_needed[poly] {
                derivation.multiples.iter().for_each(|&used| is_needed[self.multiples[used as usize].poly] = true);
            }
        }
        // The replay's rows for the polynomials, and for their multiples.
        let mut replay = Replay::default();
        let mut of_polys = vec![0; self.polys.len()];
        let mut of_multiples = vec![None; self.multiples.len()];
        for (poly, Derivation { multiples, vanishing, terms }) in
            self.polys.iter().enumerate().filter(|poly| is_needed[poly.0])
        {
            let placed = |&index: &u32| {
                let Multiple { poly, columns } = &self.multiples[index as usize];
                *of_multiples[index as usize]
                    .get_or_insert_with(|| replay.moved(of_polys[*poly], columns.iter().copied()))
            };
            of_polys[poly] = match Vec::from_iter(multiples.iter().map(placed)).split_first() {
                None => replay.input(terms.iter().map(|&input| (0, input))),
                Some((&start, clearing)) => replay.reduce(start, clearing, vanishing, terms.iter().copied(), false),
            };
        }
        outputs.iter().for_each(|&poly| replay.output(of_polys[poly]));
        replay.finish()
    }
}
