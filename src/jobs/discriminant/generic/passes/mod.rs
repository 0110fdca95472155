//! The terms of the generic discriminant, counted in passes of one prime each. A pass holds 32 bits of a little over
//! half the coefficients. The primes together exceed a proved bound, so a coefficient is zero if every pass says so.

mod probe;
mod record;
mod region;
mod ring;
mod walk;
mod zeros;

pub use record::has_passes;

use super::schedule::{Exponents, Order, Schedule};
use super::{Census, extra_digits, over_the_budget, slab_level, sweep};
use crate::domain::Context;
use crate::kernel::{Prime, WideInts, is_prime};
use crate::plan::Estimate;
use crate::rates::SECONDS;
use crate::reconstruct::Crt;
use crate::runtime::Method;
use crate::slices::split_into;
use crate::sys::parallel::*;
use crate::units::{bytes, count};
use crate::{Error, Result, check};
use probe::PassCheck;
use record::{Chosen, PassRecord};
use region::TermRegion;
use ring::RingBuffer;
use std::sync::Arc;
use walk::{PassSetting, Piece};
use zeros::Zeros;

/// About 1.3% of the coefficients are zero, and most gaps between them fit in a byte.
const ZERO_BYTES_PER_COEFFICIENT: f64 = 0.017;
/// The program itself, and its threads.
const PROCESS_BYTES: f64 = 16e6;
/// The coefficients that a thread takes at a time.
const PIECE_LEN: usize = 1 << 16;
/// The variables above a slab's block. More of them make the waves thinner, and the slabs more numerous.
const OUTER_VARIABLES: usize = 7;
/// Below this level a slab is too short to pay for its place in the schedule.
const LOWEST_LEVEL: usize = 9;

pub struct Passes {
    region: TermRegion,
    ring: RingBuffer,
    primes: Vec<Prime>,
    checks: usize,
    chosen: Vec<Chosen>,
}

/// The discriminant of a binary form F is ±res(∂F/∂x, ∂F/∂y)/n^(n−2). Where all |aᵢ| = 1, each of the resultant's
/// 2n − 2 rows has the squared length 1² + … + n². No coefficient exceeds the largest value there.
fn coefficient_bits(n: usize) -> f64 {
    let squared_length = (n * (n + 1) * (2 * n + 1) / 6) as f64;
    (n - 1) as f64 * squared_length.log2() - (n - 2) as f64 * (n as f64).log2()
}

fn primes(n: usize) -> Vec<Prime> {
    // `Crt` needs two bits to spare.
    let mut primes = Vec::new();
    let mut missing = coefficient_bits(n) + 2.001;
    for value in (3..1u32 << Prime::WIDEST_BITS).rev().filter(|&value| is_prime(value.into())) {
        primes.push(Prime::wide(value));
        missing -= f64::from(value).log2();
        if missing < 0.0 {
            break;
        }
    }
    primes
}

impl Passes {
    /// The checks are shared out among the passes. `None` among the monomials is one that cannot occur.
    pub fn new(n: usize, checks: usize, monomials: &[Option<Exponents>]) -> Self {
        let level = slab_level(n).min(n.saturating_sub(OUTER_VARIABLES).max(LOWEST_LEVEL));
        let region = TermRegion::new(Schedule::new(n, level, Order::Compact).into());
        let chosen = monomials.iter().map(|&monomial| region.locate(monomial?)).collect();
        Self { ring: RingBuffer::new(&region), primes: primes(n), region, checks, chosen }
    }

    /// No pass goes unchecked unless all do.
    fn checks_of(&self, pass: usize) -> usize {
        self.checks.saturating_sub(pass).div_ceil(self.primes.len()).max(self.checks.min(1))
    }

    fn len(&self) -> usize {
        (0..self.region.schedule.slabs.len()).map(|slab| self.region.slab_len(slab)).sum()
    }

    fn zero_bytes(&self) -> f64 {
        ZERO_BYTES_PER_COEFFICIENT * self.len() as f64
    }

    pub fn memory(&self) -> f64 {
        let schedule = &self.region.schedule;
        let tables = schedule.leaf_monomials() * (50.0 + 8.0 * self.checks_of(0) as f64);
        let seeds = WideInts::bytes_for(schedule.seed_len(), extra_digits(schedule.level + 1)) as f64;
        4.0 * self.ring.capacity as f64 + 2.0 * self.zero_bytes() + tables + seeds + schedule.bytes() + PROCESS_BYTES
    }

    pub fn estimate(&self) -> Estimate {
        let seconds = self.primes.len() as f64 * SECONDS.pass_coefficient
            + self.checks.max(self.primes.len()) as f64 * SECONDS.audited_coefficient;
        Estimate::new(Method::Cayley, self.len() as f64 * seconds, self.memory())
            .detail("terms, at most", count(self.region.schedule.total() as f64))
            .detail("passes", format!("{}, each of {} residues", self.primes.len(), count(self.len() as f64)))
            .detail("coefficient bound", format!("{:.0} bits", coefficient_bits(self.region.schedule.n).ceil()))
            .detail("disk for resuming", bytes(self.primes.len() as f64 * self.zero_bytes()))
            .detail("checks", self.checks)
    }

    /// Runs the passes that are not stored. A shard runs its own, and leaves the rest to the merge.
    pub fn run(&self, context: &Context) -> Result<Census> {
        let dir = context.work_dir.as_deref();
        let is_own = |&index: &usize| dir.and_then(|dir| dir.shard()).is_none_or(|shard| shard.owns(index));
        let in_shard = Vec::from_iter((0..self.primes.len()).filter(is_own));
        let mut common = None::<Zeros>;
        let mut residues = Vec::new();
        let mut checks = 0;
        let mut resumed = 0;
        let seeds = self.region.schedule.level + 1;
        let seeds = sweep::layers(seeds, extra_digits(seeds), context)?;
        context.monitor.expect((in_shard.len() * self.len()) as u64);
        // One pass has many short steps, so on many threads they all run at once, if there is room.
        let has_room = context.serial_weight() > 1.0 && 2.0 * self.memory() * in_shard.len() as f64 <= context.memory;
        let ahead = in_shard[..if has_room { in_shard.len() } else { 0 }].par_iter();
        let mut ahead = ahead.map(|&index| self.pass(index, &seeds, context)).collect::<Result<Vec<_>>>()?.into_iter();
        for &index in &in_shard {
            let stored = dir.and_then(|dir| PassRecord::load(dir, index, self.primes[index], &self.chosen));
            let pass = match stored.filter(|pass| pass.checks >= self.checks_of(index)) {
                Some(pass) => {
                    resumed += 1;
                    context.monitor.advance(self.len() as u64);
                    pass
                }
                None => {
                    dir.map_or(Ok(()), |dir| dir.require_space(self.zero_bytes()))?;
                    let pass = ahead.next().map_or_else(|| self.pass(index, &seeds, context), Ok)?;
                    dir.map_or(Ok(()), |dir| pass.save(dir, index, self.primes[index], &self.chosen))?;
                    pass
                }
            };
            common = Some(common.map(|common| common.intersection(&pass.zeros)).unwrap_or(pass.zeros));
            residues.push(pass.residues);
            checks += pass.checks;
        }
        if resumed > 0 {
            context.monitor.note(format!("resumed with {resumed} of {} passes done", in_shard.len()));
        }
        let Some(zeros) = common.filter(|_| !context.is_shard()) else { return Err(Error::left_to_merge()) };
        let crt = Crt::new(&self.primes);
        let coefficient = |term: usize| crt.combine(&Vec::from_iter(residues.iter().map(|pass| pass[term])));
        Ok(Census {
            terms: self.region.schedule.total() as u64 - zeros.count(),
            largest: None,
            checks,
            coefficients: (0..self.chosen.len()).map(coefficient).collect(),
        })
    }

    fn pass(&self, index: usize, seeds: &[Arc<WideInts>], context: &Context) -> Result<PassRecord> {
        if self.memory() > context.memory {
            return Err(over_the_budget(self.region.schedule.n, self.memory(), context));
        }
        let region = &self.region;
        let prime = self.primes[index];
        let checks = self.checks_of(index);
        let probe = PassCheck::new(region, prime, checks, context.simd, &mut context.random());
        let setting = PassSetting { region, probe: &probe, seeds, prime, simd: context.simd };
        let zeros = Zeros::with_capacity(self.zero_bytes() as usize);
        let mut pass = PassRecord { checks, residues: vec![0; self.chosen.len()], zeros };
        let mut held = vec![0; self.ring.capacity];
        let mut sums = vec![0; probe.columns];
        let mut done = 0;
        context.steps(&self.ring.batches, |batch| {
            let ranges = batch
                .clone()
                .into_par_iter()
                .flat_collect(|slab| region.pieces(slab, PIECE_LEN).into_iter().map(move |range| (slab, range)));
            let lengths = ranges.iter().map(|(_, range)| range.len());
            let (current, finished) = self.ring.split(&mut held, batch.start, lengths.clone().sum());
            let pieces = ranges.iter().zip(split_into(current, lengths)).map(|((slab, range), residues)| {
                done += range.len();
                Piece { slab: *slab, start: range.start, start_in_pass: done - range.len(), residues }
            });
            let compute = |piece: Piece| {
                context.monitor.advance(piece.residues.len() as u64);
                walk::compute(&setting, piece, &finished)
            };
            for (zeros, share) in
                Vec::from_iter(pieces).into_par_iter().with_max_len(1).map(compute).collect::<Vec<_>>()
            {
                pass.zeros.append(&zeros);
                sums.iter_mut().zip(share).for_each(|(sum, part)| *sum = prime.add(*sum, part));
            }
            for (residue, chosen) in pass.residues.iter_mut().zip(&self.chosen) {
                if let Some((slab, place)) = chosen.filter(|(slab, _)| batch.contains(slab)) {
                    *residue = held[self.ring.start(slab) + place];
                }
            }
            None::<()>
        });
        if probe.confirms(&sums) { Ok(pass) } else { Err(check::mismatch()) }
    }
}
