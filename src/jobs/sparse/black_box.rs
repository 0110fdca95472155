//! The determinant of a sparse matrix as a black box. One elimination chooses the pivots, and the lanes repeat its
//! steps.

use crate::field::{Field, PrimeField, Residue, ScalarField};
use crate::kernel::{Batch, LaneField, Replay};
use crate::matrix::{Goal, Grid, Markowitz, ModMatrix, SparseMatrix};
use crate::rates::COST;
use crate::reconstruct::BlackBox;

pub struct SparseElimination {
    /// Each entry's input.
    slots: SparseMatrix<u32>,
    /// That of the zeros, if they have one.
    zero_slot: Option<u32>,
    replay: Replay,
    is_odd: bool,
    /// Of the dense block that the record leaves.
    pub dense_order: usize,
}

impl SparseElimination {
    /// `first` has found the matrix regular, or has stopped at a dense block.
    pub fn new(slots: SparseMatrix<u32>, zero_slot: Option<u32>, first: &Markowitz<ScalarField>) -> Self {
        Self {
            replay: first.record(&slots),
            is_odd: first.is_odd(),
            dense_order: first.rest[0].len(),
            slots,
            zero_slot,
        }
    }
}

/// With the lanes along the rows.
fn dense_determinant(field: PrimeField, order: usize, entry: impl Fn(usize) -> Residue) -> Residue {
    let mut matrix = ModMatrix::zero(field.simd, field.lane_prime(), order, order);
    for i in 0..order {
        (0..).zip(matrix.row_mut(i)).for_each(|(j, place)| *place = field.lift(entry(i * order + j)) as u32);
    }
    matrix.eliminate(Goal::Rank, false);
    field.residue(matrix.determinant().into())
}

impl BlackBox for SparseElimination {
    fn cost(&self) -> f64 {
        let order = self.dense_order as f64;
        self.replay.cost() + order * order * (order / 3.0 + COST.dense_block_entry)
    }

    fn scratch(&self) -> usize {
        self.replay.scratch() + self.dense_order.pow(2)
    }

    /// With a slot for the zeros it is that of dense elimination, whose values are the same.
    fn wiring(&self) -> Vec<u32> {
        let Some(zero) = self.zero_slot else {
            return self.slots.rows.iter().flatten().flat_map(|&(j, slot)| [j, slot]).collect();
        };
        let mut dense = Grid::from_fn(self.slots.columns, self.slots.columns, |_, _| zero);
        self.slots.triples().for_each(|(i, j, &slot)| dense[(i, j)] = slot);
        dense.into_entries()
    }

    fn evaluate(&self, lanes: &LaneField, batch: &mut Batch) {
        self.replay.run(lanes, batch);
        let width = lanes.simd().width();
        let count = batch.groups * lanes.simd().width();
        let inputs = batch.inputs.words();
        let words = batch.outputs.words_mut(self.replay.outputs() * count);
        for lane in 0..count {
            let prime = lanes.prime(lane % width);
            if words[lane] != 0 && self.dense_order == 0 {
                words[lane] = if self.is_odd { prime.neg(words[lane] as u32).into() } else { words[lane] };
                continue;
            }
            let field = PrimeField::of_lanes(prime, lanes.simd());
            let value = if words[lane] != 0 {
                let output = |place: usize| field.of_lane(words[place * count + lane] as u32);
                let product =
                    field.mul(output(0), dense_determinant(field, self.dense_order, |place| output(1 + place)));
                if self.is_odd { field.neg(product) } else { product }
            } else {
                // A pivot has vanished, so this lane chooses its own.
                let values = self.slots.map(|&slot| field.of_lane(inputs[slot as usize * count + lane] as u32));
                let of_dense = |rest: Grid<_>| dense_determinant(field, rest.rows(), |place| rest.entries()[place]);
                Markowitz::new(values, field, true, &|_| true).expect("it has no limit").determinant(of_dense)
            };
            words[lane] = field.to_lane(value).into();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{self, Prime, Simd};
    use crate::random::Random;

    /// Modulo 5 most lanes meet a zero pivot, and modulo a large prime none does. The second matrix fills in.
    #[test]
    fn the_lanes_agree_with_dense_elimination() {
        let mut random = fastrand::Rng::with_seed(3);
        for (n, entries) in [(60, 2), (330, 40)] {
            let slot = |i, j| if j == (7 * i + 3) % n || random.usize(..n) < entries { random.u32(1..=40) } else { 0 };
            let slots = Grid::from_fn(n, n, slot);
            let scalars = ScalarField::random(&mut Random::fixed(1));
            let present = SparseMatrix::of_present(&slots, |&slot| slot != 0);
            let values = scalars.random_units(41, &mut Random::fixed(2));
            let first = Markowitz::new(present.map(|&slot| values[slot as usize]), scalars, true, &|_| true).unwrap();
            let sparse = SparseElimination::new(present, Some(0), &first);
            assert_eq!((sparse.wiring(), sparse.dense_order > 0), (slots.entries().to_vec(), n > 60));
            for (simd, prime) in Simd::all().flat_map(|simd| [5, 536870909].map(|prime| (simd, Prime::new(prime)))) {
                let field = LaneField::uniform(simd, prime);
                let lanes = 2 * simd.width();
                let mut batch = Batch { groups: 2, ..Batch::default() };
                batch.inputs.words_mut(41 * lanes)[lanes..].fill_with(|| random.u64(1..prime.get().into()));
                if prime.get() == 5 && n > 60 && simd != Simd::SCALAR {
                    continue;
                }
                sparse.evaluate(&field, &mut batch);
                let found = batch.outputs.words()[..lanes].to_vec();
                kernel::determinants(&field, n, slots.entries(), &mut batch);
                assert_eq!(found, batch.outputs.words()[..lanes]);
                assert!(found.iter().any(|&value| value != 0) || prime.get() == 5);
            }
        }
    }
}
