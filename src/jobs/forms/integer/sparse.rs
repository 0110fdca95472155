//! Sparse elimination over the integers, on pivots that bring no fraction (Dumas, Saunders and Villard).

use crate::Result;
use crate::domain::Context;
use crate::integer::Int;
use crate::matrix::limits::check_dense;
use crate::matrix::{ActivePart, Arithmetic, Grid, Members, Peeled, Peeling, SparseMatrix, overfilled, peel};

/// For an entry, with its place in a column's list and the spare room of both.
const ENTRY_BYTES: f64 = 64.0;

impl Arithmetic for Pivots {
    type Value = Int;
    const NOUGHT: Int = Int::ZERO;

    fn unit(&self) -> Int {
        Int::ONE
    }

    fn is_nought(value: &Int) -> bool {
        value.is_zero()
    }

    fn negated(&self, value: Int) -> Int {
        -value
    }

    fn reciprocal(&self, value: &Int) -> Option<Int> {
        value.is_unit().then(|| value.clone())
    }

    fn product(&self, a: &Int, b: &Int) -> Option<Int> {
        Some(a * b)
    }

    #[inline]
    fn minus_product(&self, a: Int, b: &Int, c: &Int) -> Option<Int> {
        Some(&a - &(b * c))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Pivots {
    /// Their rows are kept.
    Units,
    /// Also those that divide their row and their column. No row is kept.
    Divisors,
}

impl Peeling for Pivots {
    fn pivot(&self, members: &Members<Self>, active: &ActivePart<Self>) -> Option<(u32, Int)> {
        let common = if *self == Self::Units { Int::ONE } else { Int::gcd_of(members.iter().map(|member| &member.1)) };
        let divides_row = |i: u32| common.is_one() || active.row(i).all(|entry| entry.1.div_exact(&common).is_some());
        let candidates = members.iter().filter(|(i, entry)| entry.abs() == common && divides_row(*i));
        candidates.min_by_key(|member| active.row_len(member.0)).cloned()
    }

    fn ratio(&self, member: &Int, pivot: &Int) -> Option<Int> {
        Some(member / pivot)
    }
}

pub fn eliminate(matrix: SparseMatrix, allowed: Pivots, context: &Context) -> Result<Peeled<Pivots>> {
    peel(matrix, &allowed, allowed == Pivots::Units, context.memory / ENTRY_BYTES)
        .ok_or_else(|| overfilled(context.memory))
}

/// With its zeros, if that fits in memory.
pub fn filled(matrix: &SparseMatrix, context: &Context) -> Result<Grid<Int>> {
    /// The copies of an entry that the dense methods hold.
    const COPIES: usize = 3;
    check_dense(matrix.rows.len(), matrix.columns, COPIES * size_of::<Int>(), context.memory)
        .map(|()| matrix.to_dense())
}
