//! A downward-closed set of points in lexicographic order, as a tree whose equal subtrees are shared.

use num_integer::Integer;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The most edges that building a tree may visit.
const MAX_EDGES: usize = 1 << 19;

/// Σ weights·indices ≤ budget. No weight is negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cut {
    pub weights: Vec<i64>,
    pub budget: i64,
}

/// A subtree and the position of its first point. On the last axis, `node` is just the length of the row.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub node: u32,
    pub start: usize,
}

#[derive(Clone)]
struct Node {
    edges: Range<u32>,
    size: usize,
}

/// A node at depth `d` stands for the points that share their first `d` indices.
#[derive(Clone)]
pub struct LowerSet {
    axes: usize,
    root: u32,
    /// Children come before their parents.
    nodes: Vec<Node>,
    depths: Vec<u8>,
    /// Positions count from the parent's first point.
    edges: Vec<Place>,
}

impl LowerSet {
    /// `None` if the tree, or the number of points, is too large. Without axes there is one point.
    pub fn new(lengths: &[u64], cuts: &[Cut]) -> Option<Self> {
        Self::within(lengths, cuts, MAX_EDGES)
    }

    /// The same, unless building it visits more than `edges` edges.
    pub fn within(lengths: &[u64], cuts: &[Cut], edges: usize) -> Option<Self> {
        let lengths = if lengths.is_empty() { &[1] } else { lengths };
        if lengths.len() > usize::from(u8::MAX) || lengths.iter().any(|&len| len > u32::MAX.into()) {
            return None;
        }
        let set = Self { axes: lengths.len(), root: 0, nodes: Vec::new(), depths: Vec::new(), edges: Vec::new() };
        let (mut weights, mut levels): (Vec<_>, _) = (cuts.iter().map(|cut| cut.weights.clone()).collect(), Vec::new());
        for depth in 0..lengths.len() {
            let level = Level::new(&weights, &lengths[depth..]);
            weights = level.classes.iter().map(|class| class[1..].to_vec()).collect();
            levels.push(level);
        }
        let mut builder = TreeBuilder {
            set,
            known: vec![FxHashMap::default(); lengths.len()],
            shapes: vec![FxHashMap::default(); lengths.len()],
            visited: 0,
            limit: edges.min(MAX_EDGES),
        };
        builder.set.root = builder.node(&levels, 0, &cuts.iter().map(|cut| cut.budget.max(0)).collect::<Vec<_>>())?;
        builder.set.measured()
    }

    /// The same set with every `radix` points of a row as one.
    pub fn folded(&self, radix: usize) -> Self {
        let mut set = self.clone();
        let fold = |len: u32| len.div_ceil(radix as u32);
        if set.axes == 1 {
            set.root = fold(set.root);
        }
        for (node, _) in self.nodes.iter().zip(&self.depths).filter(|&(_, &depth)| usize::from(depth) + 2 == self.axes)
        {
            set.edges[node.edges.start as usize..node.edges.end as usize]
                .iter_mut()
                .for_each(|edge| edge.node = fold(edge.node));
        }
        set.measured().expect("folding only shrinks a set")
    }

    fn measured(mut self) -> Option<Self> {
        for index in 0..self.nodes.len() {
            let mut size: usize = 0;
            for edge in self.nodes[index].edges.clone() {
                self.edges[edge as usize].start = size;
                size =
                    size.checked_add(self.size(usize::from(self.depths[index]) + 1, self.edges[edge as usize].node))?;
            }
            self.nodes[index].size = size;
        }
        Some(self)
    }

    pub fn axes(&self) -> usize {
        self.axes
    }

    pub fn len(&self) -> usize {
        self.size(0, self.root)
    }

    /// Numbers that determine the set.
    pub fn outline(&self) -> impl Iterator<Item = u64> {
        self.nodes
            .iter()
            .map(|node| node.edges.len() as u64)
            .chain(self.edges.iter().map(|edge| edge.node.into()))
            .chain([self.root.into()])
    }

    pub fn root(&self) -> Place {
        Place { node: self.root, start: 0 }
    }

    #[inline]
    pub fn is_row(&self, depth: usize) -> bool {
        depth + 1 == self.axes
    }

    /// The number of points under a node.
    #[inline]
    pub fn size(&self, depth: usize, node: u32) -> usize {
        if self.is_row(depth) { node as usize } else { self.nodes[node as usize].size }
    }

    /// The number of values that the node's own axis takes.
    #[inline]
    pub fn width(&self, depth: usize, node: u32) -> usize {
        if self.is_row(depth) { node as usize } else { self.nodes[node as usize].edges.len() }
    }

    /// The children of a node that is not a row. Each contains the next.
    #[inline]
    pub fn children(&self, node: u32) -> &[Place] {
        let edges = &self.nodes[node as usize].edges;
        &self.edges[edges.start as usize..edges.end as usize]
    }

    #[inline]
    pub fn child(&self, place: Place, index: usize) -> Place {
        let edge = self.children(place.node)[index];
        Place { node: edge.node, start: place.start.wrapping_add(edge.start) }
    }

    /// How many of a node's points come before its child `index`, which may lie past the last.
    pub fn offset(&self, depth: usize, node: u32, index: usize) -> usize {
        if self.is_row(depth) {
            return index.min(node as usize);
        }
        self.children(node).get(index).map_or(self.size(depth, node), |edge| edge.start)
    }

    /// The number of distinct prefixes of each length, from 0 to the number of axes.
    pub fn prefix_counts(&self) -> Vec<f64> {
        let mut counts = vec![0.0; self.axes + 1];
        let mut instances = vec![0.0; self.nodes.len()];
        counts[0] = 1.0;
        instances.last_mut().into_iter().for_each(|root| *root = 1.0);
        for (node, &depth) in self.depths.iter().enumerate().rev() {
            let depth = usize::from(depth);
            let children = self.children(node as u32);
            let count = instances[node];
            counts[depth + 1] += count * children.len() as f64;
            if !self.is_row(depth + 1) {
                children.iter().for_each(|child| instances[child.node as usize] += count);
            }
        }
        counts[self.axes] = self.len() as f64;
        counts
    }

    /// Visits the points in `range` a row at a time, with the first point's indices, the number of points, and the
    /// first axis whose index differs from the row before.
    pub fn for_each_row(&self, range: Range<usize>, mut visit: impl FnMut(&[u32], usize, usize)) {
        let last = self.axes - 1;
        let mut path = vec![self.root(); self.axes];
        let mut indices = vec![0u32; self.axes];
        for depth in 0..last {
            let inside = range.start - path[depth].start;
            indices[depth] = self.children(path[depth].node).partition_point(|child| child.start <= inside) as u32 - 1;
            path[depth + 1] = self.child(path[depth], indices[depth] as usize);
        }
        let (mut position, mut changed) = (range.start, 0);
        loop {
            indices[last] = (position - path[last].start) as u32;
            let count = ((path[last].node - indices[last]) as usize).min(range.end - position);
            visit(&indices, count, changed);
            position += count;
            if position == range.end {
                return;
            }
            changed = (0..last)
                .rfind(|&depth| indices[depth] as usize + 1 < self.width(depth, path[depth].node))
                .expect("points are left");
            for depth in changed..last {
                indices[depth] = if depth == changed { indices[depth] + 1 } else { 0 };
                path[depth + 1] = self.child(path[depth], indices[depth] as usize);
            }
        }
    }
}

/// The cuts as one depth sees them. Those whose remaining weights are proportional fall into one class, so that
/// more subtrees are recognised as equal.
struct Level {
    len: i64,
    classes: Vec<Vec<i64>>,
    /// The most that the remaining axes can spend of each class.
    most: Vec<i64>,
    /// For each class of the level above: its class here and the divisor of its weights.
    inherited: Vec<Option<(usize, i64)>>,
}

impl Level {
    fn new(weights: &[Vec<i64>], lengths: &[u64]) -> Self {
        let mut classes: Vec<Vec<i64>> = Vec::new();
        let mut classify = |weights: &Vec<i64>| {
            let divisor = Some(weights.iter().fold(0, |gcd: i64, weight| gcd.gcd(weight))).filter(|&gcd| gcd > 0)?;
            let class: Vec<i64> = weights.iter().map(|weight| weight / divisor).collect();
            if !classes.contains(&class) {
                classes.push(class.clone());
            }
            Some((classes.iter().position(|known| *known == class)?, divisor))
        };
        let inherited = weights.iter().map(&mut classify).collect();
        let most = classes
            .iter()
            .map(|class| class.iter().zip(lengths).map(|(weight, &len)| weight * (len as i64 - 1)).sum())
            .collect();
        Self { len: lengths[0] as i64, classes, most, inherited }
    }
}

struct TreeBuilder {
    set: LowerSet,
    /// By depth: the node for each list of budgets, and the node for each list of children.
    known: Vec<FxHashMap<Vec<i64>, u32>>,
    shapes: Vec<FxHashMap<Vec<u32>, u32>>,
    visited: usize,
    limit: usize,
}

impl TreeBuilder {
    fn node(&mut self, levels: &[Level], depth: usize, inherited: &[i64]) -> Option<u32> {
        let level = &levels[depth];
        let mut budgets = level.most.clone();
        for (budget, &(class, divisor)) in
            inherited.iter().zip(&level.inherited).filter_map(|(budget, class)| Some((budget, class.as_ref()?)))
        {
            budgets[class] = budgets[class].min(budget / divisor);
        }
        let allowed = budgets
            .iter()
            .zip(&level.classes)
            .filter(|(_, class)| class[0] > 0)
            .map(|(budget, class)| budget / class[0] + 1);
        let width = allowed.fold(level.len, i64::min) as usize;
        if self.set.is_row(depth) {
            return Some(width as u32);
        }
        if let Some(&node) = self.known[depth].get(&budgets) {
            return Some(node);
        }
        self.visited += width;
        if self.visited > self.limit {
            return None;
        }
        let mut left = budgets.clone();
        let mut children = Vec::with_capacity(width);
        for _ in 0..width {
            children.push(self.node(levels, depth + 1, &left)?);
            left.iter_mut().zip(&level.classes).for_each(|(budget, class)| *budget -= class[0]);
        }
        let node = *self.shapes[depth].entry(children).or_insert_with_key(|children| {
            let first = self.set.edges.len() as u32;
            self.set.edges.extend(children.iter().map(|&node| Place { node, start: 0 }));
            self.set.nodes.push(Node { edges: first..first + width as u32, size: 0 });
            self.set.depths.push(depth as u8);
            self.set.nodes.len() as u32 - 1
        });
        self.known[depth].insert(budgets, node);
        Some(node)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_exactly_the_points_under_the_cuts() {
        let cuts = [([1, 1, 1, 1], 7), ([0, 2, 4, 2], 13), ([3, 1, 2, 1], 11)]
            .map(|(weights, budget)| Cut { weights: weights.into(), budget });
        let set = LowerSet::new(&[4, 5, 6, 7], &cuts).unwrap();
        let inside = |point: &Vec<u32>| {
            cuts.iter()
                .all(|cut| cut.weights.iter().zip(point).map(|(w, &i)| w * i64::from(i)).sum::<i64>() <= cut.budget)
        };
        let expected: Vec<Vec<u32>> =
            (0..840).map(|k| vec![k / 210, k / 42 % 5, k / 7 % 6, k % 7]).filter(inside).collect();
        let mut listed = Vec::new();
        for range in [0..17, 17..set.len()] {
            set.for_each_row(range, |indices, count, _| {
                listed.extend((0..count as u32).map(|k| [&indices[..3], &[indices[3] + k]].concat()));
            });
        }
        assert_eq!(listed, expected);
        assert_eq!(set.prefix_counts()[2], expected.chunk_by(|a, b| a[..2] == b[..2]).count() as f64);
    }
}
