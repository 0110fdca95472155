//! A sparse elimination whose arithmetic writes a formula. Each step also has a value at a place of the domain, and a
//! pivot that is not zero there does not vanish identically.

use crate::formula::{Builder, Formula, Signed};
use crate::matrix::{Arithmetic, FillGrowth, Markowitz, Rules, SparseMatrix, is_odd};
use crate::{Error, Result};
use std::cell::RefCell;

/// Whether an operand of the formula is zero at the place.
pub type Witness<'a> = &'a mut dyn FnMut(&Formula, Signed) -> Result<bool>;

#[derive(Clone, Copy)]
struct Entry {
    /// It is `above`/`below`. Only a pivot's reciprocal and a row's factor have a `below` other than one.
    above: Signed,
    below: Signed,
    vanishes: bool,
    is_preferred: bool,
}

struct Recorder<'a, 'b> {
    state: RefCell<(&'a mut Builder, Witness<'b>, Option<Error>)>,
    is_symmetric: bool,
}

impl Recorder<'_, '_> {
    fn entry(&self, is_preferred: bool, build: impl FnOnce(&mut Builder) -> Signed) -> Option<Entry> {
        let (builder, witness, failure) = &mut *self.state.borrow_mut();
        let above = build(builder);
        let vanishes = witness(&builder.formula, above).map_err(|error| *failure = Some(error)).ok()?;
        Some(Entry { above, below: Signed::ONE, vanishes, is_preferred })
    }
}

impl Arithmetic for Recorder<'_, '_> {
    type Value = Entry;

    const NOUGHT: Entry = Entry { above: Signed::ZERO, below: Signed::ONE, vanishes: true, is_preferred: false };

    fn unit(&self) -> Entry {
        Entry { above: Signed::ONE, vanishes: false, ..Self::NOUGHT }
    }

    fn is_nought(entry: &Entry) -> bool {
        entry.vanishes
    }

    fn is_preferred(entry: &Entry) -> bool {
        entry.is_preferred
    }

    fn negated(&self, entry: Entry) -> Entry {
        Entry { above: -entry.above, ..entry }
    }

    fn reciprocal(&self, entry: &Entry) -> Option<Entry> {
        Some(Entry { above: entry.below, below: entry.above, ..*entry })
    }

    /// Of an entry and a reciprocal.
    fn product(&self, entry: &Entry, reciprocal: &Entry) -> Option<Entry> {
        Some(Entry { below: reciprocal.below, ..*entry })
    }

    fn minus_product(&self, before: Entry, factor: &Entry, entry: &Entry) -> Option<Entry> {
        // In a symmetric matrix (a/p)·b and (b/p)·a both occur, and one serves for both.
        let is_turned = self.is_symmetric && factor.above.step() > entry.above.step();
        let (divided, other) = if is_turned { (entry.above, factor.above) } else { (factor.above, entry.above) };
        self.entry(before.is_preferred, |builder| {
            let factor = builder.quotient(divided, factor.below);
            let product = builder.product(factor, other);
            builder.sum(before.above, -product)
        })
    }
}

/// The factors of a regular matrix.
pub struct Factors {
    /// The pivots' rows and columns, in their order.
    pub lines: [Vec<usize>; 2],
    pivots: Vec<Signed>,
    /// By pivot: the multiples of earlier pivots' rows that were taken from its own, and the rest of its row by column.
    lower: Vec<Vec<(u32, Signed)>>,
    upper: Vec<Vec<(u32, Signed)>>,
}

pub fn mirrors(matrix: &SparseMatrix<Signed>, agree: impl Fn(Signed, Signed) -> bool) -> bool {
    matrix.triples().all(|(i, j, &entry)| matrix.find(j, i).is_some_and(|&image| agree(entry, image)))
}

impl Factors {
    /// `None` if the matrix is singular at the place, or if it may not go on.
    ///
    /// Where the diagonal is full, the pattern is symmetric or the columns go `in_order`, the pivots lie on the diagonal
    /// if they can. For a mass matrix or a passive circuit they then vanish at no physical value.
    pub fn new(
        matrix: &SparseMatrix<Signed>,
        in_order: bool,
        builder: &mut Builder,
        witness: Witness,
        may_go_on: &dyn Fn(FillGrowth) -> bool,
    ) -> Result<Option<Self>> {
        let likes_diagonal =
            in_order || mirrors(matrix, |_, _| true) || (0..matrix.columns).all(|i| matrix.find(i, i).is_some());
        let is_symmetric = mirrors(matrix, |a, b| a == b);
        let recorder = Recorder { state: RefCell::new((builder, witness, None)), is_symmetric };
        let entry = |(i, j, &value): (usize, usize, &Signed)| recorder.entry(likes_diagonal && i == j, |_| value);
        let Some(entries) = matrix.triples().map(entry).collect::<Option<Vec<_>>>() else {
            return Err(recorder.state.into_inner().2.expect("the witness has failed"));
        };
        let rules = Rules { keeps_pattern: true, ordered_from: if in_order { 0 } else { usize::MAX }, ..Rules::SPARSE };
        let entries = matrix.with_values(&mut entries.into_iter(), |_| true);
        let Some(done) = Markowitz::by(rules, entries, recorder, may_go_on).filter(|done| done.rest[0].is_empty())
        else {
            return Ok(None);
        };
        let builder = done.field.state.into_inner().0;
        let pivots = &done.pivots;
        let mut line = |entries: &[(u32, Entry)]| {
            Vec::from_iter(entries.iter().map(|(place, entry)| (*place, builder.quotient(entry.above, entry.below))))
        };
        Ok(Some(Self {
            lines: [0, 1].map(|side| pivots.iter().map(|pivot| [pivot.row, pivot.column][side] as usize).collect()),
            pivots: pivots.iter().map(|pivot| pivot.inverse.below).collect(),
            lower: pivots.iter().map(|pivot| line(&done.lower[pivot.row as usize])).collect(),
            upper: pivots.iter().map(|pivot| line(&pivot.upper)).collect(),
        }))
    }

    pub fn entry_count(&self) -> usize {
        self.pivots.len() + self.lower.iter().chain(&self.upper).map(Vec::len).sum::<usize>()
    }

    pub fn determinant(&self, builder: &mut Builder) -> Signed {
        builder.product_of(self.pivots.clone()).negated_if(is_odd(&self.lines[0]) != is_odd(&self.lines[1]))
    }

    /// The right-hand side is by row.
    pub fn solve(&self, side: &[Signed], builder: &mut Builder) -> Vec<Signed> {
        crate::sys::checkpoint();
        let less = |start: Signed, line: &[(u32, Signed)], known: &[Signed], builder: &mut Builder| {
            line.iter().fold(start, |rest, &(place, factor)| {
                let product = builder.product(factor, known[place as usize]);
                builder.sum(rest, -product)
            })
        };
        let mut forward = Vec::new();
        for (&row, line) in self.lines[0].iter().zip(&self.lower) {
            forward.push(less(side[row], line, &forward, builder));
        }
        let mut unknowns = vec![Signed::ZERO; side.len()];
        for (index, &column) in self.lines[1].iter().enumerate().rev() {
            let rest = less(forward[index], &self.upper[index], &unknowns, builder);
            unknowns[column] = builder.quotient(rest, self.pivots[index]);
        }
        unknowns
    }
}
