//! Newton interpolation on a lower set, in place: divided differences along every line of every axis, then the
//! change to monomials along every line again. Both maps are triangular, so a line that the support cuts short
//! still gets its right values (Werner; Kimura).

use super::lines::{ALL, LineFinder};
use super::nodes::{Phase, Tables};
use super::plan::DensePlan;
use super::schedule::{Work, waves};
use crate::Result;
use crate::kernel::{Buffer, LaneField, MAX_WIDTH, Prime};
use crate::reconstruct::support::Place;
use crate::runtime::Runtime;
use crate::slices::split_into;
use crate::store::Region;
use crate::sys::parallel::*;
use std::ops::Range;

/// Lines are gathered until they fill about this many lanes.
const LANES: usize = 256;

/// Turns each prime's values into coefficients.
pub fn interpolate(plan: &DensePlan, primes: &[Prime], values: &[Region], runtime: &Runtime) -> Result<()> {
    // With many short lines, finding them costs as much as transforming them, so primes share the walk.
    let together = if plan.points.axes() > 2 { primes.len().min(4) } else { 1 };
    let groups = primes.len().div_ceil(together);
    let share = (plan.points.len() * groups / (12 * runtime.threads - 8)).max(4096 / plan.width());
    let mut waves = waves(&plan.points, (runtime.limits.task_words / plan.width() / together).min(share).max(1));
    // The order of the axes does not matter, and going back over them finds the last patterns still remembered.
    let states = runtime.states();
    for phase in [Phase::DividedDifferences, Phase::ToMonomials] {
        if phase == Phase::ToMonomials {
            waves.reverse();
        }
        for wave in &waves {
            runtime.units_with(&states, wave.len() * groups, |(finder, local): &mut (LineFinder, Local), unit| {
                finder.capacity = runtime.working_bytes() as usize / size_of::<u32>();
                let group = unit / wave.len() * together..primes.len().min((unit / wave.len() + 1) * together);
                if local.primes.first().is_none_or(|known| known.0.prime(0) != primes[group.start]) {
                    let tables = |prime| plan.nodes(prime).iter().map(|nodes| nodes.tables()).collect();
                    local.primes = primes[group.clone()]
                        .iter()
                        .map(|&prime| (LaneField::uniform(runtime.simd, prime), tables(prime)))
                        .collect();
                }
                run(plan, phase, &wave[unit % wave.len()], &values[group], finder, local)
            })?;
        }
    }
    states.into_par_iter().for_each(drop);
    Ok(())
}

fn run(
    plan: &DensePlan,
    phase: Phase,
    work: &Work,
    values: &[Region],
    finder: &mut LineFinder,
    local: &mut Local,
) -> Result<()> {
    let set = &plan.points;
    let segments = work.segments(&plan.points);
    (local.width, local.spare) = (plan.width(), segments.iter().map(Range::len).sum());
    local.residues.resize((local.spare + 1) * local.width * values.len(), 0);
    local.transfer(&segments, values, |region, start, residues| region.read(start, residues))?;
    let pass = |axis: usize| AxisPass { phase, axis, longest: plan.lines[axis].len };
    match work {
        Work::Subtrees { depth, places } => {
            for pass in (*depth..set.axes()).map(pass) {
                for place in places {
                    let place = Place { start: place.start - segments[0].start, ..*place };
                    finder.find(set, pass.axis, *depth, &[place], ALL, |len, lines| local.queue(pass, len, lines));
                }
                local.flush_all(pass);
            }
        }
        Work::Lines { axis, depth, members, children } => {
            let (pass, mut next) = (pass(*axis), 0usize);
            let moved = |(member, segment): (&Place, &Range<usize>)| {
                next += segment.len();
                Place { start: next.wrapping_sub(segment.end - member.start), ..*member }
            };
            let members: Vec<Place> = members.iter().zip(&segments).map(moved).collect();
            finder.find(set, *axis, *depth, &members, children.clone(), |len, lines| local.queue(pass, len, lines));
            local.flush_all(pass);
        }
    }
    local.transfer(&segments, values, |region, start, residues| region.write(start, residues))
}

#[derive(Clone, Copy)]
struct AxisPass {
    phase: Phase,
    axis: usize,
    longest: usize,
}

/// A task's residues, copied out of the store, and the lines that wait to be transformed.
#[derive(Default)]
struct Local {
    /// Each prime's field and its tables by axis.
    primes: Vec<(LaneField, Vec<Tables>)>,
    /// For each prime, the task's points and then the `spare` one, which pads short lines.
    residues: Vec<u32>,
    width: usize,
    spare: usize,
    /// The lines' points, by padded length.
    waiting: Vec<Vec<u32>>,
    gathered: Vec<u32>,
    scratch: Buffer,
}

impl Local {
    fn transfer(
        &mut self,
        segments: &[Range<usize>],
        values: &[Region],
        copy: impl Fn(&Region, usize, &mut [u32]) -> Result<()>,
    ) -> Result<()> {
        for (region, room) in values.iter().zip(self.residues.chunks_exact_mut((self.spare + 1) * self.width)) {
            let shares = split_into(room, segments.iter().map(|segment| segment.len() * self.width));
            for (segment, share) in segments.iter().zip(shares) {
                copy(region, segment.start * self.width, share)?;
            }
        }
        Ok(())
    }

    fn queue(&mut self, pass: AxisPass, len: usize, lines: &[u32]) {
        // Long lines are rounded up by at most a quarter, so that unequal ones can share vectors.
        let padded = if len <= 8 { len } else { len.next_multiple_of(1 << (len.ilog2() - 2)).min(pass.longest) };
        self.waiting.resize(self.waiting.len().max(padded + 1), Vec::new());
        let waiting = &mut self.waiting[padded];
        if padded == len {
            waiting.extend_from_slice(lines);
        } else {
            waiting.extend(
                lines
                    .chunks_exact(len)
                    .flat_map(|line| line.iter().copied().chain(std::iter::repeat_n(self.spare as u32, padded - len))),
            );
        }
        if waiting.len() * self.width >= LANES * padded {
            self.flush(pass, padded);
        }
    }

    fn flush_all(&mut self, pass: AxisPass) {
        for len in 2..self.waiting.len() {
            if !self.waiting[len].is_empty() {
                self.flush(pass, len);
            }
        }
    }

    fn flush(&mut self, pass: AxisPass, len: usize) {
        let lines = &mut self.waiting[len];
        let width = self.width;
        let count = lines.len() / len * width;
        let pitch = count.next_multiple_of(MAX_WIDTH);
        self.gathered.resize(self.gathered.len().max(len * pitch), 0);
        for ((field, tables), residues) in
            self.primes.iter().zip(self.residues.chunks_exact_mut((self.spare + 1) * width))
        {
            residues[self.spare * width..].fill(0);
            for_each_element(lines, len, width, pitch, residues, &mut self.gathered, |stored, gathered| {
                gathered.copy_from_slice(stored)
            });
            tables[pass.axis].map(pass.phase).apply(field, len, pitch, count, &mut self.gathered, &mut self.scratch);
            for_each_element(lines, len, width, pitch, residues, &mut self.gathered, |stored, gathered| {
                stored.copy_from_slice(gathered)
            });
        }
        lines.clear();
    }
}

/// Pairs each point of the lines with its place in the kernel's layout.
#[inline(always)]
fn for_each_element(
    lines: &[u32],
    len: usize,
    width: usize,
    pitch: usize,
    residues: &mut [u32],
    gathered: &mut [u32],
    copy: impl Fn(&mut [u32], &mut [u32]),
) {
    for (element, row) in gathered.chunks_exact_mut(pitch).take(len).enumerate() {
        let points = lines.chunks_exact(len).map(|line| line[element] as usize);
        // The usual width of one must compile to single moves.
        if width == 1 {
            points
                .zip(row.chunks_exact_mut(1))
                .for_each(|(point, gathered)| copy(&mut residues[point..][..1], gathered));
        } else {
            points
                .zip(row.chunks_exact_mut(width))
                .for_each(|(point, gathered)| copy(&mut residues[point * width..][..width], gathered));
        }
    }
}
