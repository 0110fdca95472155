//! Products of polynomials and combinations of rows by inner products, for any field.

use super::Field;
use std::ops::Range;

/// The coefficients of a·b in a range.
pub fn by_dots<F: Field>(field: &F, a: &[F::Element], b: &[F::Element], range: Range<usize>) -> Vec<F::Element> {
    let reversed = Vec::from_iter(b.iter().rev().copied());
    let coefficient = |k: usize| {
        let from_a = a.get((k + 1).saturating_sub(b.len())..).unwrap_or_default();
        field.dot(from_a, &reversed[b.len().saturating_sub(k + 1)..])
    };
    range.map(coefficient).collect()
}

pub fn combination_by_dots<F: Field>(
    field: &F,
    factors: &[F::Element],
    rows: &[F::Element],
    len: usize,
) -> Vec<F::Element> {
    let mut column = Vec::new();
    let coefficient = |k: usize| {
        column.clear();
        column.extend(rows.iter().skip(k).step_by(len).take(factors.len()));
        field.dot(factors, &column)
    };
    (0..len).map(coefficient).collect()
}

/// By one `convolve` for each product.
pub fn matrix_products<F: Field>(
    field: &F,
    columns: [[&[F::Element]; 2]; 2],
    vectors: &[[&[F::Element]; 2]],
) -> Vec<[Vec<F::Element>; 2]> {
    let entry = |row: usize, vector: &[&[F::Element]; 2]| {
        let len = (0..2).map(|k| columns[k][row].len() + vector[k].len()).fold(1, usize::max) - 1;
        let [mut sum, other] = [0, 1].map(|k| field.convolve(columns[k][row], vector[k], 0..len));
        sum.iter_mut().zip(other).for_each(|(sum, term)| *sum = field.add(*sum, term));
        sum
    };
    vectors.iter().map(|vector| [0, 1].map(|row| entry(row, vector))).collect()
}

/// By one inner product for each entry.
pub fn gathered<F: Field, const WIDTH: usize>(
    field: &F,
    factors: &[F::Element],
    places: &[u32],
    rows: &[[F::Element; WIDTH]],
) -> [F::Element; WIDTH] {
    std::array::from_fn(|k| {
        field.dot_of(factors.iter().zip(places).map(|(&factor, &place)| (factor, rows[place as usize][k])))
    })
}
