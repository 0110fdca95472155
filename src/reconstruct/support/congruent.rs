//! The points of a support that obey the congruences among several exponents, as in a circulant's determinant.

use super::{Frame, LowerSet};
use crate::reconstruct::{Lattice, Problem};
use crate::sys::parallel::*;

/// Indices along an axis are kept in 16 bits. With a lattice's index as short, no sum below overflows.
const LIMIT: u64 = 1 << 16;

/// Hermite's basis of the lattice, in indices along the axes and in their order.
pub struct Congruences {
    base: Vec<i64>,
    steps: Vec<i64>,
    /// What one step along an axis adds to the later ones.
    carries: Vec<Vec<(usize, i64)>>,
}

impl Congruences {
    /// `None` if there are none beyond each axis's own stride.
    pub fn of(problem: &dyn Problem, frame: &Frame) -> Option<Self> {
        let mut lattice = Lattice::new(frame.ranges().map(|range| range.0).collect());
        (problem.span(&mut lattice) && frame.axes.iter().all(|axis| axis.len < LIMIT)).then_some(())?;
        let columns = Vec::from_iter(frame.axes.iter().map(|axis| axis.column));
        let others = (0..lattice.variables.len()).filter(|column| !columns.contains(column));
        let basis = lattice.basis(&Vec::from_iter(columns.iter().copied().chain(others)))?;
        let (mut steps, mut carries) = (Vec::new(), Vec::new());
        for (place, &column) in columns.iter().enumerate() {
            let (_, row) = basis.get(place).filter(|row| row.0 == column)?;
            let along = |axis: usize| (axis, row[columns[axis]] / frame.axes[axis].stride as i64);
            steps.push(along(place).1);
            carries.push((place + 1..columns.len()).map(along).filter(|carry| carry.1 != 0).collect());
        }
        let index = steps.iter().try_fold(1, |index: i64, &step| index.checked_mul(step))?;
        let base = frame.axes.iter().map(|axis| (lattice.base[axis.column] - axis.low as i64) / axis.stride as i64);
        (2..LIMIT as i64).contains(&index).then(|| Self {
            base: base.map(|offset| offset % index).collect(),
            steps,
            carries,
        })
    }

    /// One point in about this many obeys them.
    pub fn index(&self) -> usize {
        self.steps.iter().product::<i64>() as usize
    }

    /// The indices of each such point, one point after another.
    pub fn points(&self, set: &LowerSet) -> Vec<u16> {
        let root = set.root().node;
        let under = |first: usize| {
            let mut walk =
                CongruentWalk { congruences: self, set, sums: self.base.clone(), path: Vec::new(), found: Vec::new() };
            walk.visit(root, first..first + 1);
            walk.found
        };
        (0..set.width(0, root)).into_par_iter().with_max_len(1).map(under).collect::<Vec<_>>().concat()
    }
}

struct CongruentWalk<'a> {
    congruences: &'a Congruences,
    set: &'a LowerSet,
    /// A point of the lattice that starts with the `path`.
    sums: Vec<i64>,
    path: Vec<u16>,
    found: Vec<u16>,
}

impl CongruentWalk<'_> {
    fn visit(&mut self, node: u32, indices: std::ops::Range<usize>) {
        let depth = self.path.len();
        let start = indices.start as i64;
        let step = self.congruences.steps[depth];
        let carries = &self.congruences.carries[depth];
        let gap = self.sums[depth] - start;
        let (mut multiple, offset) = if step == 1 { (-gap, 0) } else { (-gap.div_euclid(step), gap.rem_euclid(step)) };
        let mut index = (start + offset) as usize;
        while index < indices.end {
            self.path.push(index as u16);
            if self.set.is_row(depth) {
                self.found.extend_from_slice(&self.path);
            } else {
                let child = self.set.children(node)[index].node;
                carries.iter().for_each(|&(axis, carry)| self.sums[axis] += multiple * carry);
                self.visit(child, 0..self.set.width(depth + 1, child));
                carries.iter().for_each(|&(axis, carry)| self.sums[axis] -= multiple * carry);
            }
            self.path.pop();
            (index, multiple) = (index + step as usize, multiple + 1);
        }
    }
}
