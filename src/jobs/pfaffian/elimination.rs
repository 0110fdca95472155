//! The Pfaffian over a finite field. A pivot and its mirror image clear two rows and two columns, and leave a skew matrix.

use crate::field::{Element, Field};
use crate::matrix::{ActivePart, SparseMatrix, is_odd};
use crate::sys::checkpoint;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The rest is given its zeros once it has an entry in this many places.
const PLACES_PER_DENSE_ENTRY: usize = 6;

pub struct SkewElimination<F: Field> {
    /// The row and then the column of each pivot.
    pub order: Vec<usize>,
    pub pfaffian: F::Element,
}

/// `None` if the Pfaffian is zero.
pub fn eliminate<F: Field>(matrix: SparseMatrix<F::Element>, field: F) -> Option<SkewElimination<F>> {
    let n = matrix.columns;
    let (mut order, mut product) = (Vec::new(), field.one());
    let mut is_left = vec![true; n];
    let mut active = ActivePart::<F>::new(matrix, false);
    let mut queue = BinaryHeap::from_iter((0..n as u32).map(|j| Reverse((active.counts[j as usize], j))));
    while active.entries * PLACES_PER_DENSE_ENTRY < (n - order.len()).pow(2) {
        checkpoint();
        let Reverse((count, column)) = queue.pop()?;
        if !is_left[column as usize] || count != active.counts[column as usize] {
            continue;
        }
        let members = active.members(column).into_iter().filter(|member| !member.1.is_zero());
        let (row, pivot) = members.min_by_key(|member| active.counts[member.0 as usize])?;
        let mut changed = Vec::new();
        for (i, j, pivot) in [(row, column, pivot), (column, row, field.neg(pivot))] {
            let (members, inverse) = (active.members(j), field.inv(pivot));
            let upper = active.take(i, j);
            for (other, value) in members.into_iter().filter(|member| member.0 != i) {
                active.subtract(&field, other, &upper, &field.mul(value, inverse))?;
            }
            changed.extend(upper.into_iter().map(|entry| entry.0));
            is_left[i as usize] = false;
            order.push(i as usize);
        }
        queue.extend(changed.into_iter().map(|j| Reverse((active.counts[j as usize], j))));
        product = field.mul(product, pivot);
    }
    let mut lines = Vec::from_iter((0..n).filter(|&line| is_left[line]));
    let rest = active.into_rest().select(&lines, &lines).into_grid(Element::ZERO).to_rows();
    product = field.mul(product, of_dense(rest, &mut lines, field)?);
    order.extend(lines.into_iter().rev());
    Some(SkewElimination { pfaffian: if is_odd(&order) { field.neg(product) } else { product }, order })
}

/// The product of the pivots, from the last two lines up. Only the lower triangle is kept. The `lines` are exchanged with
/// the matrix's.
fn of_dense<F: Field>(mut rows: Vec<Vec<F::Element>>, lines: &mut [usize], field: F) -> Option<F::Element> {
    let mut product = field.one();
    while let Some(mut last) = rows.pop() {
        checkpoint();
        let next = rows.len().checked_sub(1)?;
        let partner = last[..=next].iter().rposition(|entry| !entry.is_zero())?;
        if partner < next {
            lines.swap(partner, next);
            last.swap(partner, next);
            let (above, below) = rows.split_at_mut(next);
            above[partner][..partner].swap_with_slice(&mut below[0][..partner]);
            below[0][partner] = field.neg(below[0][partner]);
            for k in partner + 1..next {
                (above[k][partner], below[0][k]) = (field.neg(below[0][k]), field.neg(above[k][partner]));
            }
        }
        let (second, inverse) = (rows.pop()?, field.inv(last[next]));
        product = field.mul(product, last[next]);
        for (k, row) in rows.iter_mut().enumerate() {
            field.add_multiple(&mut row[..k], &last[..k], field.mul(second[k], inverse));
            field.add_multiple(&mut row[..k], &second[..k], field.neg(field.mul(last[k], inverse)));
        }
    }
    Some(product)
}
