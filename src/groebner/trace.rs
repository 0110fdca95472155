//! The record of a Gröbner basis, without the reductions that the result does not need. It repeats for generators with
//! the same monomials and other values, modulo any prime (Traverso).

use crate::kernel::Replay;
use crate::store::record::{Reader, Writer};
use crate::store::{Stored, stored_by_fields};

/// A polynomial times a monomial, as a column for each term.
pub struct Multiple {
    pub poly: usize,
    pub columns: Vec<u32>,
}

pub struct Reduction {
    /// The row that is reduced, and those that clear their first columns from it, in order.
    pub rows: Vec<u32>,
    /// The columns that came to zero by themselves.
    pub vanishing: Vec<u32>,
    /// The columns that are left. They become a monic polynomial.
    pub remainder: Vec<u32>,
}

/// Where a polynomial comes from.
pub enum Derivation {
    /// Its terms are these inputs of the replay.
    Inputs(Vec<u32>),
    Reduced(Reduction),
}

stored_by_fields!(Multiple { poly, columns });
stored_by_fields!(Reduction { rows, vanishing, remainder });

impl Stored for Derivation {
    fn write(&self, out: &mut Writer) {
        matches!(self, Self::Reduced(_)).write(out);
        match self {
            Self::Inputs(inputs) => inputs.write(out),
            Self::Reduced(reduction) => reduction.write(out),
        }
    }

    fn read(input: &mut Reader) -> Option<Self> {
        if bool::read(input)? { Reduction::read(input).map(Self::Reduced) } else { Vec::read(input).map(Self::Inputs) }
    }
}

pub struct Trace {
    /// Its inputs are the generators' terms, and then one. Its output is the last polynomial, up to a factor.
    pub replay: Replay,
    /// Of that polynomial's terms.
    pub exponents: Vec<usize>,
}

impl Trace {
    pub fn new(rows: &[Multiple], origins: &[Derivation], exponents: Vec<usize>) -> Self {
        let mut is_needed = vec![false; origins.len()];
        is_needed[origins.len() - 1] = true;
        for (poly, origin) in origins.iter().enumerate().rev() {
            if let (true, Derivation::Reduced(reduction)) = (is_needed[poly], origin) {
                reduction.rows.iter().for_each(|&row| is_needed[rows[row as usize].poly] = true);
            }
        }
        // The replay's rows for the polynomials, and for their multiples.
        let mut replay = Replay::default();
        let mut of_polys = vec![0; origins.len()];
        let mut of_rows = vec![None; rows.len()];
        for (poly, origin) in origins.iter().enumerate().filter(|&(poly, _)| is_needed[poly]) {
            of_polys[poly] = match origin {
                Derivation::Inputs(inputs) => replay.input(inputs.iter().map(|&input| (0, input))),
                Derivation::Reduced(Reduction { rows: used, vanishing, remainder }) => {
                    let placed = |&index: &u32| {
                        let Multiple { poly, columns } = &rows[index as usize];
                        *of_rows[index as usize]
                            .get_or_insert_with(|| replay.moved(of_polys[*poly], columns.iter().copied()))
                    };
                    let used = Vec::from_iter(used.iter().map(placed));
                    replay.reduce(used[0], &used[1..], vanishing, remainder.iter().copied(), poly + 1 == origins.len())
                }
            };
        }
        Self { replay: replay.finish(), exponents }
    }
}
