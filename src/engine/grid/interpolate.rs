//! Newton interpolation on a lower set, in place: divided differences along every line of every axis, then the
//! change to monomials along every line again. Both maps are triangular, so a line that the support cuts short
//! still gets its right values (Werner; Kimura).

use super::nodes::{Phase, Tables};
use super::plan::Plan;
use super::schedule::{Work, waves};
use crate::Result;
use crate::engine::support::{LowerSet, Place};
use crate::engine::{Context, Region};
use crate::kernel::{Buffer, Field, MAX_WIDTH, Prime};
use std::ops::Range;

/// Lines are gathered until they fill about this many lanes.
const LANES: usize = 64;

/// Turns each prime's values into coefficients.
pub fn interpolate(plan: &Plan, primes: &[Prime], values: &[Region], context: &Context) -> Result<()> {
    // With many short lines, finding them costs as much as transforming them, so primes share the walk.
    let together = if plan.points.axes() > 2 { primes.len().min(4) } else { 1 };
    let groups = primes.len().div_ceil(together);
    let share = (plan.points.len() * groups / (4 * context.threads)).max(4096 / plan.width());
    let waves = waves(&plan.points, (context.limits.task_words / plan.width() / together).min(share).max(1));
    for phase in [Phase::DividedDifferences, Phase::ToMonomials] {
        for wave in &waves {
            context.units(wave.len() * groups, |worker: &mut Worker, unit| {
                let group = unit / wave.len() * together..primes.len().min((unit / wave.len() + 1) * together);
                worker.prepare(plan, &primes[group.clone()], context);
                worker.run(&plan.points, phase, &wave[unit % wave.len()], &values[group])
            })?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Worker {
    /// Each prime's field and its tables by axis.
    primes: Vec<(Field, Vec<Tables>)>,
    width: usize,
    lengths: Vec<usize>,
    /// For each prime, the task's points and then one spare point, which pads short lines.
    local: Vec<u32>,
    spare: usize,
    pass: Option<(Phase, usize)>,
    /// By padded length: the points of the lines that wait.
    waiting: Vec<Vec<u32>>,
    members: Vec<Place>,
    gathered: Vec<u32>,
    scratch: Buffer,
}

impl Worker {
    fn prepare(&mut self, plan: &Plan, primes: &[Prime], context: &Context) {
        if self.primes.first().is_none_or(|known| known.0.prime(0) != primes[0]) {
            let tables = |prime| plan.nodes(prime).iter().map(|nodes| nodes.tables()).collect();
            self.primes = primes.iter().map(|&prime| (Field::uniform(context.simd, prime), tables(prime))).collect();
            (self.width, self.lengths) = (plan.width(), plan.lines.iter().map(|line| line.len).collect());
            self.waiting.resize(self.lengths.iter().max().map_or(0, |longest| longest + 1), Vec::new());
        }
    }

    fn run(&mut self, set: &LowerSet, phase: Phase, work: &Work, values: &[Region]) -> Result<()> {
        let segments = work.segments(set);
        self.spare = segments.iter().map(Range::len).sum();
        self.local.resize((self.spare + 1) * self.width * values.len(), 0);
        self.transfer(&segments, values, |region, start, local| region.read(start, local))?;
        match work {
            Work::Subtrees { depth, places } => {
                for axis in *depth..set.axes() {
                    self.pass = Some((phase, axis));
                    for place in places {
                        self.descend(set, axis, *depth, Place { node: place.node, start: place.start - segments[0].start });
                    }
                    self.flush_all();
                }
            }
            Work::Lines { axis, depth, members, children } => {
                self.pass = Some((phase, *axis));
                let mut next: usize = 0;
                for (member, segment) in members.iter().zip(&segments) {
                    self.members.push(Place { node: member.node, start: next.wrapping_sub(segment.start - member.start) });
                    next += segment.len();
                }
                self.across(set, *depth, 0, children.clone());
                self.flush_all();
            }
        }
        self.transfer(&segments, values, |region, start, local| region.write(start, local))
    }

    fn transfer(&mut self, segments: &[Range<usize>], values: &[Region], copy: impl Fn(&Region, usize, &mut [u32]) -> Result<()>) -> Result<()> {
        for (region, mut local) in values.iter().zip(self.local.chunks_exact_mut((self.spare + 1) * self.width)) {
            for segment in segments {
                copy(region, segment.start * self.width, local.split_off_mut(..segment.len() * self.width).expect("sized for the segments"))?;
            }
        }
        Ok(())
    }

    /// Queues every line of `axis` in a subtree.
    fn descend(&mut self, set: &LowerSet, axis: usize, depth: usize, place: Place) {
        let width = set.width(depth, place.node);
        if depth < axis {
            for index in 0..width {
                self.descend(set, axis, depth + 1, set.child(place, index));
            }
        } else if width > 1 && set.is_row(depth) {
            let padded = self.padded(width);
            self.waiting[padded].extend(place.start as u32..(place.start + width) as u32);
            self.finish_line(width, padded);
        } else if width > 1 {
            self.members.extend((0..width).map(|index| set.child(place, index)));
            self.across(set, depth + 1, 0, 0..usize::MAX);
        }
    }

    /// Queues the lines that run across the members from `first` on, then removes those members.
    fn across(&mut self, set: &LowerSet, depth: usize, first: usize, children: Range<usize>) {
        let top = self.members.len();
        let mut end = top;
        for child in children.start..children.end.min(set.width(depth, self.members[first + 1].node)) {
            while set.width(depth, self.members[end - 1].node) <= child {
                end -= 1;
            }
            if set.is_row(depth) {
                let padded = self.padded(end - first);
                self.waiting[padded].extend(self.members[first..end].iter().map(|row| row.start.wrapping_add(child) as u32));
                self.finish_line(end - first, padded);
            } else {
                for member in first..end {
                    self.members.push(set.child(self.members[member], child));
                }
                self.across(set, depth + 1, top, 0..usize::MAX);
            }
        }
        self.members.truncate(first);
    }

    /// Long lines are rounded up by at most a quarter, so that unequal ones can share vectors.
    #[inline]
    fn padded(&self, len: usize) -> usize {
        if len <= 8 { len } else { len.next_multiple_of(1 << (len.ilog2() - 2)).min(self.lengths[self.pass.map_or(0, |pass| pass.1)]) }
    }

    #[inline]
    fn finish_line(&mut self, len: usize, padded: usize) {
        let waiting = &mut self.waiting[padded];
        if padded > len {
            waiting.resize(waiting.len() + padded - len, self.spare as u32);
        }
        if waiting.len() * self.width >= LANES * padded {
            self.flush(padded);
        }
    }

    fn flush_all(&mut self) {
        for len in 2..self.waiting.len() {
            if !self.waiting[len].is_empty() {
                self.flush(len);
            }
        }
    }

    fn flush(&mut self, len: usize) {
        let (phase, axis) = self.pass.expect("lines belong to a pass");
        let (lines, width) = (&mut self.waiting[len], self.width);
        let count = lines.len() / len * width;
        let pitch = count.next_multiple_of(MAX_WIDTH);
        self.gathered.resize(self.gathered.len().max(len * pitch), 0);
        for ((field, tables), local) in self.primes.iter().zip(self.local.chunks_exact_mut((self.spare + 1) * width)) {
            local[self.spare * width..].fill(0);
            for_each_element(lines, len, width, pitch, local, &mut self.gathered, |local, gathered| gathered.copy_from_slice(local));
            tables[axis].map(phase).apply(field, len, pitch, count, &mut self.gathered, &mut self.scratch);
            for_each_element(lines, len, width, pitch, local, &mut self.gathered, |local, gathered| local.copy_from_slice(gathered));
        }
        lines.clear();
    }
}

/// Pairs each point of the lines with its place in the kernel's layout.
#[inline(always)]
fn for_each_element(lines: &[u32], len: usize, width: usize, pitch: usize, local: &mut [u32], gathered: &mut [u32], copy: impl Fn(&mut [u32], &mut [u32])) {
    for (element, row) in gathered.chunks_exact_mut(pitch).take(len).enumerate() {
        let points = lines.chunks_exact(len).map(|line| line[element] as usize);
        // The usual width of one must compile to single moves.
        if width == 1 {
            points.zip(row.chunks_exact_mut(1)).for_each(|(point, gathered)| copy(&mut local[point..][..1], gathered));
        } else {
            points.zip(row.chunks_exact_mut(width)).for_each(|(point, gathered)| copy(&mut local[point * width..][..width], gathered));
        }
    }
}
