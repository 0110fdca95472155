//! Cuts interpolation into tasks that each touch little memory. Tasks of one wave touch disjoint points.

use crate::reconstruct::support::{LowerSet, Place};
use std::ops::Range;

pub enum Work {
    /// Every axis from `depth` on, inside neighbouring subtrees.
    Subtrees { depth: usize, places: Vec<Place> },
    /// One `axis`, whose lines run across `members`: nested subtrees at `depth`, each cut down to its `children`.
    Lines { axis: usize, depth: usize, members: Vec<Place>, children: Range<usize> },
}

impl Work {
    /// The points that it touches: one range for each member, or one for all the subtrees.
    pub fn segments(&self, set: &LowerSet) -> Vec<Range<usize>> {
        match self {
            Self::Subtrees { depth, places } => {
                let last = places[places.len() - 1];
                std::iter::once(places[0].start..last.start + set.size(*depth, last.node)).collect()
            }
            Self::Lines { depth, members, children, .. } => {
                let at = |member: &Place, child| member.start + set.offset(*depth, member.node, child);
                members.iter().map(|member| at(member, children.start)..at(member, children.end)).collect()
            }
        }
    }
}

/// Waves of tasks of about `limit` points each, which together visit every line of every axis once.
pub fn waves(set: &LowerSet, limit: usize) -> Vec<Vec<Work>> {
    let mut scheduler = Scheduler { set, limit, waves: (0..set.axes()).map(|_| Vec::new()).collect() };
    scheduler.subtrees(0, vec![set.root()]);
    scheduler.waves.retain(|wave| !wave.is_empty());
    scheduler.waves
}

struct Scheduler<'a> {
    set: &'a LowerSet,
    limit: usize,
    waves: Vec<Vec<Work>>,
}

impl Scheduler<'_> {
    fn subtrees(&mut self, depth: usize, siblings: Vec<Place>) {
        let set = self.set;
        for run in runs(siblings.iter().map(|place| set.size(depth, place.node)), self.limit) {
            let place = siblings[run.start];
            if set.is_row(depth) || set.size(depth, place.node) <= self.limit {
                self.waves[depth].push(Work::Subtrees { depth, places: siblings[run].to_vec() });
            } else {
                let children: Vec<Place> =
                    (0..set.width(depth, place.node)).map(|index| set.child(place, index)).collect();
                self.lines(depth, depth + 1, &children);
                self.subtrees(depth + 1, children);
            }
        }
    }

    fn lines(&mut self, axis: usize, depth: usize, members: &[Place]) {
        let set = self.set;
        // Lines of one point are left as they are.
        let Some(second) = members.get(1) else { return };
        let reaching =
            |child: usize| &members[..members.partition_point(|member| set.width(depth, member.node) > child)];
        let size = |child: usize| -> usize {
            reaching(child)
                .iter()
                .map(|member| set.offset(depth, member.node, child + 1) - set.offset(depth, member.node, child))
                .sum()
        };
        for children in runs((0..set.width(depth, second.node)).map(size), self.limit) {
            let members = reaching(children.start);
            if set.is_row(depth) || size(children.start) <= self.limit {
                self.waves[axis].push(Work::Lines { axis, depth, members: members.to_vec(), children });
            } else {
                self.lines(
                    axis,
                    depth + 1,
                    &members.iter().map(|&member| set.child(member, children.start)).collect::<Vec<_>>(),
                );
            }
        }
    }
}

/// Groups neighbours while their sizes sum to at most `limit`; a larger one stands alone.
fn runs(sizes: impl Iterator<Item = usize>, limit: usize) -> Vec<Range<usize>> {
    let (mut runs, mut total): (Vec<Range<usize>>, _) = (Vec::new(), 0);
    for (index, size) in sizes.enumerate() {
        match runs.last_mut() {
            Some(run) if total + size <= limit => (run.end, total) = (index + 1, total + size),
            _ => {
                runs.push(index..index + 1);
                total = size;
            }
        }
    }
    runs
}
