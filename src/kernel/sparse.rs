//! Determinants of sparse matrices, by an elimination whose steps are fixed beforehand and shared by all lanes.

use super::lanes::Lanes;
use super::montgomery::Montgomery;
use super::simd::on_lanes;
use super::{Batch, LaneField};

/// The costs, in multiply-adds, of loading a cell, of updating one, of a pivot, and of a round's inversion.
const LOAD_COST: f64 = 2.0;
pub const SPARSE_UPDATE_COST: f64 = 5.0;
const PIVOT_COST: f64 = 55.0;
const ROUND_COST: f64 = 600.0;

/// A cell holds one entry that is not always zero.
pub struct SparsePivot {
    pub cell: u32,
    /// The other cells of its row and of its column.
    pub row: Vec<u32>,
    pub column: Vec<u32>,
    /// For each cell of the column in turn, the cells that lie beside it under the row's.
    pub targets: Vec<u32>,
}

#[derive(Default)]
pub struct SparseSteps {
    /// The input of each of the first cells. The later ones start at zero.
    pub inputs: Vec<u32>,
    pub cells: usize,
    /// No pivot changes the row or the column of another in its round, so one inversion serves them all.
    pub rounds: Vec<Vec<SparsePivot>>,
    /// Whether the pivots' places are an odd permutation.
    pub is_odd: bool,
}

impl SparseSteps {
    /// Multiply-adds for one lane.
    pub fn cost(&self) -> f64 {
        let of_pivot =
            |pivot: &SparsePivot| PIVOT_COST + SPARSE_UPDATE_COST * (pivot.column.len() + pivot.targets.len()) as f64;
        LOAD_COST * self.cells as f64
            + ROUND_COST * self.rounds.len() as f64
            + self.rounds.iter().flatten().map(of_pivot).sum::<f64>()
    }
}

/// The signed product of the pivots. That is the determinant unless it is zero, when a pivot may have vanished by chance.
pub fn sparse_determinants(field: &LaneField, steps: &SparseSteps, batch: &mut Batch) {
    let (groups, widest) = (batch.groups, steps.rounds.iter().map(Vec::len).max().unwrap_or(0));
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let (inputs, outputs) = (batch.inputs.vectors::<V>(), batch.outputs.vectors_mut::<V>(groups));
        let (cells, work) = batch.scratch.vectors_mut::<V>(steps.cells + 2 * widest).split_at_mut(steps.cells);
        let (inverses, prefixes) = work.split_at_mut(widest);
        for (group, output) in outputs.iter_mut().enumerate() {
            for (cell, &input) in cells.iter_mut().zip(&steps.inputs) {
                *cell = inputs[input as usize * groups + group];
            }
            cells[steps.inputs.len()..].fill(V::zero());
            let mut product = if steps.is_odd { m.neg(m.one) } else { m.one };
            for round in &steps.rounds {
                for (inverse, pivot) in inverses.iter_mut().zip(round) {
                    *inverse = cells[pivot.cell as usize];
                    product = m.mul(product, *inverse);
                }
                m.invert_all(&mut inverses[..round.len()], &mut prefixes[..round.len()]);
                for (&inverse, pivot) in inverses.iter().zip(round) {
                    for (&below, targets) in pivot.column.iter().zip(pivot.targets.chunks(pivot.row.len().max(1))) {
                        let multiplier = m.mul(cells[below as usize], inverse);
                        for (&target, &source) in targets.iter().zip(&pivot.row) {
                            cells[target as usize] = m.sub(cells[target as usize], m.mul(multiplier, cells[source as usize]));
                        }
                    }
                }
            }
            *output = product;
        }
    })
}
