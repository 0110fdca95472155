//! Finds the lines of one axis in a lower set. With many variables the lines are short and the walk would cost
//! more than the arithmetic, so the lines of small subtrees are remembered as patterns.

use crate::reconstruct::support::{LowerSet, Place};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Subtrees of up to this many points get a pattern.
const SMALL: usize = 400;
pub const ALL: Range<usize> = 0..usize::MAX;

/// By length: each line's points, as offsets into the subtrees that they lie in.
type Pattern = Vec<(usize, Vec<u32>)>;

#[derive(Default)]
pub struct LineFinder {
    /// By axis, depth and nodes.
    patterns: FxHashMap<Vec<u32>, Pattern>,
    remembered: usize,
    /// The patterns are forgotten once they hold this many points.
    pub capacity: usize,
    key: Vec<u32>,
    found: Vec<u32>,
}

impl LineFinder {
    /// Passes `visit` a length and the points of one or more lines of that length. Past `axis`, the lines run across
    /// the nested `members`; up to it, they lie in the one member. Only the members' `children` are searched.
    pub fn find(
        &mut self,
        set: &LowerSet,
        axis: usize,
        depth: usize,
        members: &[Place],
        children: Range<usize>,
        mut visit: impl FnMut(usize, &[u32]),
    ) {
        // With two axes there is nothing to share.
        let small = if set.axes() > 2 { SMALL } else { 0 };
        LineWalk { set, axis, small, stack: members.to_vec() }.run(
            depth,
            0,
            children,
            &mut |depth, members, children| {
                if set.is_row(depth) {
                    return in_rows(members, children, &mut self.found, &mut visit);
                }
                self.key.clear();
                self.key
                    .extend([axis as u32, depth as u32].into_iter().chain(members.iter().map(|member| member.node)));
                let pattern = match self.patterns.get(&self.key) {
                    Some(pattern) => pattern,
                    None => {
                        if self.remembered > self.capacity {
                            (self.patterns, self.remembered) = Default::default();
                        }
                        let pattern = trace(set, axis, depth, members);
                        self.remembered += 64 + pattern.iter().map(|lines| lines.1.len()).sum::<usize>();
                        self.patterns.entry(self.key.clone()).or_insert(pattern)
                    }
                };
                for (len, offsets) in pattern {
                    self.found.clear();
                    match members {
                        [only] => self.found.extend(offsets.iter().map(|offset| only.start as u32 + offset)),
                        _ => {
                            self.found.extend_from_slice(offsets);
                            for (element, member) in members[..*len].iter().enumerate() {
                                self.found.chunks_exact_mut(*len).for_each(|line| line[element] += member.start as u32);
                            }
                        }
                    }
                    visit(*len, &self.found);
                }
            },
        );
    }
}

fn trace(set: &LowerSet, axis: usize, depth: usize, members: &[Place]) -> Pattern {
    let (mut pattern, mut line) = (Pattern::new(), Vec::new());
    let stack = members.iter().map(|member| Place { start: 0, ..*member }).collect();
    LineWalk { set, axis, small: 0, stack }.run(depth, 0, ALL, &mut |_, rows, children| {
        in_rows(rows, children, &mut line, &mut |len, points: &[u32]| match pattern
            .iter_mut()
            .find(|lines| lines.0 == len)
        {
            Some(lines) => lines.1.extend_from_slice(points),
            None => pattern.push((len, points.to_vec())),
        });
    });
    pattern
}

/// The line along one row, or the lines across several. Lines of one point need no work.
fn in_rows(mut rows: &[Place], columns: Range<usize>, line: &mut Vec<u32>, visit: &mut impl FnMut(usize, &[u32])) {
    if let [row] = rows {
        line.clear();
        line.extend(row.start as u32..row.start as u32 + row.node);
        if line.len() > 1 {
            visit(line.len(), line);
        }
        return;
    }
    for column in columns.start..columns.end.min(rows[1].node as usize) {
        while rows[rows.len() - 1].node as usize <= column {
            rows = &rows[..rows.len() - 1];
        }
        line.clear();
        line.extend(rows.iter().map(|row| row.start.wrapping_add(column) as u32));
        visit(rows.len(), line);
    }
}

struct LineWalk<'a> {
    set: &'a LowerSet,
    axis: usize,
    small: usize,
    stack: Vec<Place>,
}

impl LineWalk<'_> {
    /// Descends from the members on the stack from `first` on, down to rows or small subtrees, and pops them.
    fn run(
        &mut self,
        depth: usize,
        first: usize,
        children: Range<usize>,
        leaf: &mut impl FnMut(usize, &[Place], Range<usize>),
    ) {
        let (set, top) = (self.set, self.stack.len());
        let width = |place: Place| set.width(depth, place.node);
        if set.is_row(depth) || children == ALL && set.size(depth, self.stack[first].node) <= self.small {
            leaf(depth, &self.stack[first..], children);
        } else if depth == self.axis {
            let place = self.stack[first];
            if width(place) > 1 {
                self.stack.extend((0..width(place)).map(|index| set.child(place, index)));
                self.run(depth + 1, top, ALL, leaf);
            }
        } else {
            let mut end = top;
            for child in children.start..children.end.min(width(self.stack[first + usize::from(depth > self.axis)])) {
                while width(self.stack[end - 1]) <= child {
                    end -= 1;
                }
                (first..end).for_each(|member| self.stack.push(set.child(self.stack[member], child)));
                self.run(depth + 1, top, ALL, leaf);
            }
        }
        self.stack.truncate(first);
    }
}
