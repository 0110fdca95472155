//! Elimination of a large sparse matrix in a fixed order, one matrix a lane. Each row in turn is spread out and takes the
//! multiples of the rows above it, so the memory follows the fill and sums are reduced late.

use super::lanes::Lanes;
use super::montgomery::{Montgomery, PRODUCTS_PER_FOLD};
use super::simd::on_lanes;
use super::{Batch, LaneField};

/// Lists of places, one after another.
#[derive(Default)]
pub struct Lists {
    pub ends: Vec<usize>,
    pub items: Vec<u32>,
}

impl Lists {
    pub fn push(&mut self, items: impl IntoIterator<Item = u32>) {
        self.items.extend(items);
        self.ends.push(self.items.len());
    }

    #[inline(always)]
    fn range(&self, index: usize) -> std::ops::Range<usize> {
        index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
    }
}

/// A square matrix whose first `pivots` pivots stand on the diagonal. What they leave is dense.
#[derive(Default)]
pub struct SparseLu {
    pub pivots: usize,
    /// By row: the columns of its given entries, and their inputs in the same order.
    pub given: Lists,
    pub inputs: Vec<u32>,
    /// By row, the pivots that change it, ascending; and by pivot, the later columns of its row.
    pub lower: Lists,
    pub upper: Lists,
}

impl SparseLu {
    pub fn order(&self) -> usize {
        self.given.ends.len()
    }

    pub fn scratch(&self) -> usize {
        self.order() + self.upper.items.len()
    }
}

/// The product of the pivots, and then the dense rest by rows, for one group. If the product is zero the rest is wrong.
pub fn sparse_lu(field: &LaneField, lu: &SparseLu, batch: &mut Batch) {
    let (n, left) = (lu.order(), lu.order() - lu.pivots);
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let (inputs, outputs) = (batch.inputs.vectors::<V>(), batch.outputs.vectors_mut::<V>(1 + left * left));
        let (row, upper) = batch.scratch.vectors_mut::<V>(lu.scratch()).split_at_mut(n);
        row.fill(V::zero());
        let mut product = m.one;
        for i in 0..n {
            for place in lu.given.range(i) {
                row[lu.given.items[place] as usize] = inputs[lu.inputs[place] as usize].mul_low(m.one);
            }
            let (lower, own) = (&lu.lower.items[lu.lower.range(i)], if i < lu.pivots { lu.upper.range(i) } else { 0..0 });
            let dense = if i < lu.pivots { i..i + 1 } else { lu.pivots..n };
            for (run, pivots) in lower.chunks(PRODUCTS_PER_FOLD).enumerate() {
                for &k in pivots {
                    let factor = m.reduce_short(m.fold(std::mem::replace(&mut row[k as usize], V::zero()))).opaque();
                    let range = lu.upper.range(k as usize);
                    for (&j, value) in lu.upper.items[range.clone()].iter().zip(&upper[range]) {
                        row[j as usize] = row[j as usize].add(value.mul_low(factor));
                    }
                }
                for &j in lower[run * PRODUCTS_PER_FOLD + pivots.len()..].iter().chain(&lu.upper.items[own.clone()]) {
                    row[j as usize] = m.fold(row[j as usize]);
                }
                for sum in &mut row[dense.clone()] {
                    *sum = m.fold(*sum);
                }
            }
            if i >= lu.pivots {
                for (output, sum) in outputs[1 + (i - lu.pivots) * left..].iter_mut().zip(&mut row[dense]) {
                    *output = m.reduce_short(std::mem::replace(sum, V::zero()));
                }
                continue;
            }
            // The row is stored over minus its pivot, so that later rows only add.
            let pivot = m.reduce_short(std::mem::replace(&mut row[i], V::zero()));
            let scale = if own.is_empty() { m.one } else { m.neg(m.invert(pivot)) };
            product = m.mul(product, pivot);
            for (value, &j) in upper[own.clone()].iter_mut().zip(&lu.upper.items[own]) {
                *value = m.mul(m.reduce_short(std::mem::replace(&mut row[j as usize], V::zero())), scale);
            }
        }
        outputs[0] = product;
    })
}
