//! Determinants by blocked Crout elimination, one matrix a lane.
//!
//! Every entry is finished by one inner product and one reduction. Pivots are 4×4 blocks, inverted
//! through their adjugates, so a matrix needs only n/4 inversions; matrices advance in lockstep to share them.

mod entries;
mod factors;
mod pivot;

use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, lanes_in};
use crate::kernel::{Batch, LaneField};
use crate::tuning::LOCKSTEP_KIB;
use entries::{LaneEntries, Places};
use factors::{CroutFactors, PivotBlocks, Step};
use pivot::RowSearch;

const BLOCK: usize = 4;
const MAX_LOCKSTEP: usize = 8;

type Block<V> = [[V; BLOCK]; BLOCK];

/// Output 0 is the determinant of the matrix whose entry (i, j) is input `slots[i * order + j]`.
pub fn determinants(field: &LaneField, order: usize, slots: &[u32], batch: &mut Batch) {
    on_lanes!(field.simd(), V => determinants_on::<V>(field, order, slots, batch))
}

/// The cost of one determinant, in the multiply-adds of a typical kernel, which this one outruns.
pub fn determinant_cost(order: usize) -> f64 {
    let n = order as f64;
    0.26 * n * n * n + 7.0 * n * n + 50.0 * n
}

#[inline(always)]
fn determinants_on<V: Lanes>(field: &LaneField, order: usize, slots: &[u32], batch: &mut Batch) {
    let m = Montgomery::<V>::new(field);
    let groups = batch.groups;
    let inputs = batch.inputs.vectors::<V>();
    let outputs = batch.outputs.vectors_mut::<V>(groups);
    if order == 0 {
        return outputs.fill(m.one);
    }
    let blocks = PivotBlocks::new(order);
    let entries = Places::new(inputs, slots, order, groups);
    // This makes up for the factor 1/R in each row past the first block.
    outputs.fill(m.pow(m.radix, order - blocks.first));
    let lockstep =
        ((LOCKSTEP_KIB.get() << 10) / (blocks.steps() * size_of::<Step<V>>())).clamp(1, MAX_LOCKSTEP.min(groups));
    let steps = batch.scratch.vectors_mut::<V>(lockstep * blocks.steps() * BLOCK).as_chunks_mut().0;
    let mut cofactors = [[[V::zero(); BLOCK]; BLOCK]; MAX_LOCKSTEP];
    let mut members = Vec::with_capacity(lockstep);
    for (steps, cofactors) in steps.chunks_exact_mut(blocks.steps()).zip(&mut cofactors) {
        let factors = CroutFactors { blocks, entries: entries.of_group(0), steps };
        members.push(Member { factors, cofactors, apart: 0 });
    }
    for (first, results) in (0..).step_by(lockstep).zip(outputs.chunks_mut(lockstep)) {
        let members = &mut members[..results.len()];
        for (group, member) in (first..).zip(&mut *members) {
            (member.factors.entries, member.apart) = (entries.of_group(group), 0);
        }
        for stage in 0..blocks.count {
            if blocks.width(stage) <= 2 {
                advance::<V, 2>(&m, field, stage, members, results);
            } else {
                advance::<V, BLOCK>(&m, field, stage, members, results);
            }
        }
        for ((group, member), result) in
            (first..).zip(&*members).zip(results).filter(|((_, member), _)| member.apart != 0)
        {
            for lane in lanes_in(member.apart) {
                result.words_mut()[lane] = redo_apart(field, lane, order, &entries.of_group(group));
            }
        }
    }
}

#[cold]
#[inline(never)]
fn redo_apart<V: Lanes>(field: &LaneField, lane: usize, order: usize, entries: &LaneEntries<V>) -> u64 {
    let mut batch = Batch { groups: 1, ..Batch::default() };
    for (place, entry) in batch.inputs.words_mut(order * order).iter_mut().enumerate() {
        *entry = entries.get(place / order, place % order).words()[lane];
    }
    determinants(&field.lane(lane), order, &Vec::from_iter(0..(order * order) as u32), &mut batch);
    batch.outputs.words()[0]
}

struct Member<'a, V> {
    factors: CroutFactors<'a, V>,
    cofactors: &'a mut Block<V>,
    /// The lanes whose pivot vanished where the others' did not. Their results are meaningless.
    apart: u32,
}

/// Multiplies the results by one stage's pivots, and extends the factors. The stage has `W` columns, or one less.
#[inline(always)]
fn advance<V: Lanes, const W: usize>(
    m: &Montgomery<V>,
    field: &LaneField,
    stage: usize,
    members: &mut [Member<V>],
    results: &mut [V],
) {
    let blocks = members[0].factors.blocks;
    let mut pivots = [V::zero(); MAX_LOCKSTEP];
    let last = stage + 1 == blocks.count;
    for ((member, result), pivot) in members.iter_mut().zip(&mut *results).zip(&mut pivots) {
        let mut live = V::all_lanes() & !result.zero_lanes();
        // A block that is singular in every lane is structural, and one shared exchange usually mends it.
        for may_exchange in [true, false] {
            *pivot = pivot::expand::<V, W>(m, &member.factors.remainder(m, stage, stage), last, member.cofactors);
            let stuck = pivot.zero_lanes() & live;
            if stuck == 0 || last {
                break;
            } else if stuck != live || !may_exchange {
                member.apart |= stuck;
                break;
            } else if exchange_rows(m, field, stage, &mut member.factors, &mut live) {
                *result = m.neg(*result);
            }
        }
        *result = m.mul(*result, *pivot);
    }
    if last {
        return;
    }
    m.invert_eight(&mut pivots);
    for ((member, result), inverse) in members.iter_mut().zip(results).zip(pivots) {
        if result.zero_lanes() != V::all_lanes() {
            // The first rows of U are the entries as they are, so their share of 1/R goes to L.
            let inverse = if stage == 0 { m.reduce_short(inverse) } else { inverse };
            let mut multiplier = pivot::minus_inverse::<V, W>(m, member.cofactors, inverse);
            // The line that pads the block belongs to the next, and must add nothing.
            if blocks.width(stage) < W {
                multiplier[W - 1][W - 1] = V::zero();
            }
            member.factors.extend(m, stage, &multiplier);
        }
    }
}

/// Brings rows into the pivot block that are independent in the first `live` lane that has such rows. The lanes before
/// it are singular, and leave `live`. Returns whether the sign changed.
#[inline(always)]
fn exchange_rows<V: Lanes>(
    m: &Montgomery<V>,
    field: &LaneField,
    stage: usize,
    factors: &mut CroutFactors<V>,
    live: &mut u32,
) -> bool {
    let blocks = factors.blocks;
    for lane in lanes_in(*live) {
        let mut search = RowSearch::new(field.prime(lane), lane, blocks.width(stage));
        for block in stage..blocks.count {
            if search.offer(blocks.start(block), &factors.remainder(m, block, stage)[..blocks.width(block)]) {
                let moves = (blocks.start(stage)..).zip(search.rows).filter(|(target, source)| target != source);
                return moves.fold(false, |odd, rows| {
                    factors.swap_rows(stage, rows.into());
                    !odd
                });
            }
        }
        *live &= !(1 << lane);
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{batch_of, gauss, output};
    use crate::kernel::{Prime, Simd};

    /// Modulo tiny primes, pivots vanish in single lanes all the time; the masks make them vanish in all.
    #[test]
    fn agrees_with_gauss_when_pivots_vanish() {
        let mut random = fastrand::Rng::with_seed(1);
        let largest = Prime::descending(1).next().unwrap().get();
        let primes = [3, largest, 5, 7, 3, 11, largest, 31991].map(Prime::new);
        for simd in Simd::all() {
            let field = LaneField::across(simd, &primes);
            for (order, zeros) in (0..15).chain([61, 70, 111]).flat_map(|order| [(order, 0), (order, 6)]) {
                let slots: Vec<u32> = (0..(order * order) as u32).collect();
                let absent: Vec<bool> = slots.iter().map(|_| random.u32(..10) < zeros).collect();
                let (mut batch, problems) =
                    batch_of(&field, 9, slots.len(), |slot| if absent[slot] { 0 } else { random.u32(..) });
                determinants(&field, order, &slots, &mut batch);
                for (index, (prime, entries)) in problems.into_iter().enumerate() {
                    assert_eq!(output(&field, &batch, 0, index), gauss(prime, order, entries), "{simd:?} {order}");
                }
            }
        }
    }
}
