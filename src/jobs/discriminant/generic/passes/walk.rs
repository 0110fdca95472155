//! One piece of a slab modulo a prime, with its zeros and its share of the check.
//!
//! A slab with eₙ = t keeps the monomials with e₀ ≥ t. Its sources have eₙ = t − 1 and keep more, so the walk counts
//! places in both layouts.

use super::super::blocks::Block;
use super::probe::PassCheck;
use super::region::TermRegion;
use super::ring::Finished;
use super::zeros::Zeros;
use crate::kernel::{ModularRecurrence, Prime, ROUND, Reach, ResidueRun, ResidueSources, Simd, WideInts};
use std::sync::Arc;

/// Stands for a source that does not exist.
static NOTHING: Reach = [0; _];

/// What all the pieces of a pass share.
pub struct PassSetting<'a> {
    pub region: &'a TermRegion,
    pub probe: &'a PassCheck<'a>,
    pub seeds: &'a [Arc<WideInts>],
    pub prime: Prime,
    pub simd: Simd,
}

/// Whole leaves of a slab.
pub struct Piece<'a> {
    pub slab: usize,
    /// Where it starts in the slab, and in the whole pass.
    pub start: usize,
    pub start_in_pass: usize,
    pub residues: &'a mut [u32],
}

/// The term that multiplies by a block's last variable.
#[derive(Clone, Copy)]
struct ModularTail<'a> {
    values: &'a [u32],
    weight: u32,
}

/// Where a block lies.
#[derive(Clone, Copy)]
struct WalkCursor<'a> {
    /// In the slab.
    term_place: usize,
    /// In a source of the same shape.
    wide: usize,
    /// The heavier block, which has the sources of the terms inside this one.
    inner: Option<&'a [u32]>,
    tail: Option<ModularTail<'a>>,
}

struct ModularWalk<'a> {
    setting: &'a PassSetting<'a>,
    piece: Piece<'a>,
    /// The degree of the slab's recurrence.
    n: usize,
    floor: usize,
    source_floor: usize,
    seed: Option<&'a WideInts>,
    /// The terms that cover the whole of the current block.
    runs: Vec<ResidueRun<'a>>,
    kernel: ModularRecurrence,
    leaf_residues: Vec<u32>,
    zeros: Zeros,
}

/// Fills the piece. Returns its zeros, and its share of each column of the check.
pub fn compute(setting: &PassSetting, piece: Piece, finished: &Finished) -> (Zeros, Vec<u32>) {
    let schedule = &*setting.region.schedule;
    let columns = setting.probe.columns;
    let slab = &schedule.slabs[piece.slab];
    let sources = schedule.sources(piece.slab);
    let floor = setting.region.floor(piece.slab);
    let term = |i: usize| {
        let source = sources.iter().find(|source| source.i == i)?;
        Some(ModularTail { values: finished.slab(source.slab), weight: source.weight })
    };
    let whole = (schedule.level + 2..schedule.n).filter_map(term);
    let mut walk = ModularWalk {
        setting,
        piece: Piece { residues: &mut *piece.residues, ..piece },
        n: slab.degree,
        floor,
        source_floor: floor.saturating_sub(1),
        seed: schedule.is_seed(slab).then(|| &*setting.seeds[usize::from(slab.divisor)]),
        runs: whole.map(|ModularTail { values, weight }| ResidueRun { values, shift: 0, weight }).collect(),
        kernel: ModularRecurrence::new(setting.simd, setting.prime, slab.divisor.max(1).into()),
        leaf_residues: Vec::new(),
        zeros: Zeros::default(),
    };
    let inner = term(schedule.level).map(|term| term.values);
    let mut sums = vec![0; (schedule.level + 1) * columns];
    let mut share = vec![0; columns];
    walk.block(slab.block, WalkCursor { term_place: 0, wide: 0, inner, tail: term(schedule.level + 1) }, &mut sums);
    setting.probe.reduce(&mut sums[..columns]);
    setting.probe.add_slab(&slab.exponents, &sums, &mut share);
    (walk.zeros, share)
}

impl<'a> ModularWalk<'a> {
    /// The first columns of `sums` get the block's share of the check. The others are scratch.
    fn block(&mut self, block: Block, mut at: WalkCursor<'a>, sums: &mut [u128]) {
        let PassSetting { region, probe, .. } = *self.setting;
        let (sums, below) = sums.split_at_mut(probe.columns);
        if block.level == region.schedule.blocks.leaf_level {
            return self.leaf(block, at, sums);
        }
        sums.fill(0);
        let covering = self.runs.len();
        let heavier = block.heavier();
        for exponent in block.exponents() {
            if at.term_place >= self.piece.start + self.piece.residues.len() {
                break;
            }
            if let (1, Some(ModularTail { values, weight })) = (exponent, at.tail) {
                self.runs.push(ResidueRun { values, shift: at.wide.wrapping_neg(), weight });
            }
            let child = block.child(exponent);
            let inner_len = region.len(heavier.child(exponent), self.source_floor);
            let len = region.len(child, self.floor);
            let next_inner = at.inner.map(|values| &values[inner_len..]);
            if len > 0 && at.term_place + len > self.piece.start {
                let weight = ((self.n + 1 - block.level) * (exponent + 1)) as u32;
                let tail = next_inner.filter(|_| region.len(heavier.child(exponent + 1), self.source_floor) > 0);
                let inner = at.inner.filter(|_| inner_len > 0);
                let tail = tail.map(|values| ModularTail { values, weight });
                self.block(child, WalkCursor { inner, tail, ..at }, below);
                probe.add_child(block.level, exponent, below, sums);
            }
            at = WalkCursor {
                term_place: at.term_place + len,
                wide: at.wide + region.len(child, self.source_floor),
                inner: next_inner,
                ..at
            };
        }
        self.runs.truncate(covering);
        probe.reduce(sums);
    }

    #[inline]
    fn leaf(&mut self, block: Block, at: WalkCursor<'a>, sums: &mut [u128]) {
        let PassSetting { region, probe, prime, .. } = *self.setting;
        let len = region.len(block, self.floor);
        let mirrored = region.len(block, self.floor + 1);
        if self.leaf_residues.len() < len + ROUND {
            self.leaf_residues.resize(len + ROUND, 0);
        }
        if let Some(seed) = self.seed {
            for (residue, &place) in self.leaf_residues.iter_mut().zip(&region.leaf(block).exact_places) {
                *residue = seed.get(at.term_place + usize::from(place)).rem_euclid(prime.get().into()) as u32;
            }
        } else {
            let sources = ResidueSources {
                runs: &self.runs,
                place: at.wide,
                links: &region.links(block, self.n)[..len],
                inner: at.inner.unwrap_or(&NOTHING),
                tail: at.tail.map_or(&NOTHING, |tail| tail.values),
                tail_weight: at.tail.map_or(0, |tail| tail.weight),
            };
            self.kernel.apply(&sources, &mut self.leaf_residues);
        }
        let start = at.term_place - self.piece.start;
        self.piece.residues[start..][..len].copy_from_slice(&self.leaf_residues[..len]);
        for first in (0..len).step_by(ROUND) {
            let round: &[u32; ROUND] = self.leaf_residues[first..].first_chunk().expect("a round of padding");
            // The test of a whole round is a few vector instructions.
            if round.iter().fold(false, |any, &residue| any | (residue == 0)) {
                for place in (first..len.min(first + ROUND)).filter(|&place| self.leaf_residues[place] == 0) {
                    self.zeros.push(self.piece.start_in_pass + start + place, place < mirrored);
                }
            }
        }
        probe.sum_leaf(block, &mut self.leaf_residues, len, mirrored, sums);
    }
}
