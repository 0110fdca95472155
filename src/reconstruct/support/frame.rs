//! The axes of interpolation, and the way back from them to the exponents of all the variables.

use crate::poly::{Layout, Poly, Slot, Var, index_limit, variables_of};
use crate::reconstruct::degrees::weights_on;
use crate::reconstruct::{Lattice, Problem};
use crate::slices::Sorting;
use crate::store::record::{Reader, Writer};
use num_integer::Integer;
use std::sync::Arc;

/// Past this length an axis needs NTTs, which need an odd stride.
const LONG_AXIS: u64 = 4096;

/// A variable whose exponents are `low + stride·k`, for k below `len`.
#[derive(Clone, Debug)]
pub struct Axis {
    pub var: Var,
    pub(super) column: usize,
    pub low: u64,
    pub stride: u64,
    pub len: u64,
    /// Divides this variable's exponents in every input, so that its `unit`-th power is what gets a value.
    pub unit: u64,
}

/// Variables that are not axes are set to one; the lattice gives their exponents back.
#[derive(Clone)]
pub struct Frame {
    variables: Vec<Var>,
    /// The longest is last.
    pub axes: Vec<Axis>,
    /// The lowest and highest exponent of each variable.
    ranges: Vec<(i64, i64)>,
    base: Vec<i64>,
    /// The lattice's basis, if some variable must be recovered from it.
    basis: Vec<BasisRow>,
    pub layout: Arc<Layout>,
    slots: Vec<Option<Slot>>,
}

#[derive(Clone)]
struct BasisRow {
    pivot: usize,
    step: i64,
    axis: Option<usize>,
    entries: Vec<(usize, i64)>,
}

impl Frame {
    /// With a homogeneous result there is a choice of variables to drop: the widest, or the narrowest.
    pub fn candidates(problem: &dyn Problem, lattice: &Lattice) -> Vec<Self> {
        let ranges: Vec<(i64, i64)> = (0..lattice.variables.len())
            .map(|column| (-extreme(problem, lattice, column, -1), extreme(problem, lattice, column, 1)))
            .map(|(low, high)| (low.max(0), high.max(low).max(0)))
            .collect();
        let mut frames: Vec<Self> = Vec::new();
        for sign in [1, -1] {
            let mut order: Vec<usize> = (0..ranges.len()).collect();
            order.order_by_key(|&column| sign * (ranges[column].1 - ranges[column].0));
            let basis = lattice.basis(&order).unwrap_or_else(|| identity(ranges.len()));
            let frame = Self::new(problem, lattice, ranges.clone(), basis);
            let vars = |frame: &Self| Vec::from_iter(frame.axes.iter().map(|axis| axis.var));
            if frames.iter().all(|known| vars(known) != vars(&frame)) {
                frames.push(frame);
            }
        }
        frames
    }

    pub fn whole_box(problem: &dyn Problem, lattice: &Lattice) -> Self {
        let ranges: Vec<_> =
            (0..lattice.variables.len()).map(|column| (0, extreme(problem, lattice, column, 1).max(0))).collect();
        Self::new(problem, lattice, ranges, identity(lattice.variables.len()))
    }

    fn new(problem: &dyn Problem, lattice: &Lattice, ranges: Vec<(i64, i64)>, basis: Vec<(usize, Vec<i64>)>) -> Self {
        let mut axes = Vec::new();
        for (column, row) in &basis {
            let var = lattice.variables[*column];
            let (low, high) = ranges[*column];
            // When the step exceeds the range, the earlier variables leave only one exponent.
            if row[*column] > high - low {
                continue;
            }
            let mut stride = basis.iter().fold(0, |stride: i64, (_, row)| stride.gcd(&row[*column]));
            let unit = problem.inputs().iter().fold(stride as u64, |unit, input| {
                let slot = input.layout().slot(var).filter(|_| unit > 1);
                slot.map_or(unit, |slot| input.terms().fold(unit, |unit, (key, _)| unit.gcd(&slot.get(key))))
            });
            if (high - low) / stride >= LONG_AXIS as i64 {
                stride >>= (stride as u64 / unit).trailing_zeros();
            }
            let low = low + (lattice.base[*column] - low).rem_euclid(stride);
            let len = ((high - low).max(0) / stride + 1) as u64;
            axes.push(Axis { var, column: *column, low: low as u64, stride: stride as u64, len, unit });
        }
        axes.order_by_key(|axis| (axis.len, axis.var));
        let rows = basis.into_iter().filter(|_| axes.len() < ranges.len()).map(|(pivot, row)| BasisRow {
            pivot,
            step: row[pivot],
            axis: axes.iter().position(|axis| axis.column == pivot),
            entries: row.into_iter().enumerate().filter(|entry| entry.1 != 0).collect(),
        });
        let basis = rows.collect();
        Self::of_parts(lattice.variables.clone(), axes, ranges, lattice.base.clone(), basis)
    }

    fn of_parts(
        variables: Vec<Var>,
        axes: Vec<Axis>,
        ranges: Vec<(i64, i64)>,
        base: Vec<i64>,
        basis: Vec<BasisRow>,
    ) -> Self {
        let layout = Layout::new(variables.iter().zip(&ranges).map(|(&var, range)| (var, range.1 as u64)));
        let slots = variables.iter().map(|&var| layout.slot(var)).collect();
        Self { variables, axes, ranges, base, basis, layout, slots }
    }

    pub fn write(&self, out: &mut Writer) {
        out.list(&self.variables, |out, &var| out.number(var.into()));
        out.list(&self.axes, |out, axis| {
            [axis.column as u64, axis.low, axis.stride, axis.len, axis.unit]
                .into_iter()
                .for_each(|field| out.number(field as i64))
        });
        out.list(&self.ranges, |out, &(low, high)| [low, high].into_iter().for_each(|end| out.number(end)));
        out.numbers(&self.base);
        out.list(&self.basis, |out, row| {
            [row.pivot as i64, row.step].into_iter().for_each(|field| out.number(field));
            out.list(&row.entries, |out, &(column, entry)| {
                [column as i64, entry].into_iter().for_each(|field| out.number(field))
            });
        });
    }

    pub fn read(input: &mut Reader) -> Option<Self> {
        let variables: Vec<Var> = input.list(Reader::number)?;
        let column = |input: &mut Reader| input.number::<usize>().filter(|&column| column < variables.len());
        let positive = |input: &mut Reader| input.number::<u64>().filter(|&number| number > 0);
        let axes = input.list(|input| {
            let column = column(input)?;
            Some(Axis {
                var: variables[column],
                column,
                low: input.number()?,
                stride: positive(input)?,
                len: positive(input)?,
                unit: positive(input)?,
            })
        })?;
        let ranges = input.list(|input| Some((input.number()?, input.number().filter(|&high| high >= 0)?)))?;
        let base = input.list(Reader::number)?;
        let basis = input.list(|input| {
            let pivot = column(input)?;
            let step = positive(input)? as i64;
            let entries = input.list(|input| Some((column(input)?, input.number()?)))?;
            Some(BasisRow { pivot, step, axis: axes.iter().position(|axis| axis.column == pivot), entries })
        })?;
        (variables.is_sorted_by(|a, b| a < b) && ranges.len() == variables.len() && base.len() == variables.len())
            .then(|| Self::of_parts(variables, axes, ranges, base, basis))
    }

    /// Whether a stored frame can be one of this problem. Its degrees may be far above today's bounds.
    pub fn suits(&self, problem: &dyn Problem) -> bool {
        let degree = problem.inputs().iter().map(Poly::total_degree).max().unwrap_or(0);
        let crude = degree.saturating_mul(problem.black_box().scratch() as u64).min(i64::MAX as u64) as i64;
        let lattice = Lattice::new(variables_of(problem.inputs()));
        let is_range = |(column, &(low, high)): (usize, &(i64, i64))| {
            (0..=high).contains(&low) && (high <= crude || high <= extreme(problem, &lattice, column, 1))
        };
        let is_axis = |(index, axis): (usize, &Axis)| {
            let high = self.ranges[axis.column].1 as u64;
            let is_within = axis.stride <= high && axis.len - 1 <= high / axis.stride && axis.low <= high + axis.stride;
            is_within
                && axis.stride.is_multiple_of(axis.unit)
                && self.axes[..index].iter().all(|other| other.var != axis.var)
        };
        self.variables == lattice.variables
            && self.ranges.iter().enumerate().all(is_range)
            && self.axes.iter().enumerate().all(is_axis)
    }

    pub fn lengths(&self) -> Vec<u64> {
        self.axes.iter().map(|axis| axis.len).collect()
    }

    /// Each variable's lowest and highest exponent.
    pub fn ranges(&self) -> impl Iterator<Item = (Var, (i64, i64))> {
        self.variables.iter().copied().zip(self.ranges.iter().copied())
    }

    /// The length of a weight vector.
    pub fn weights_len(&self) -> usize {
        index_limit(&self.variables)
    }

    /// Appends the key of the monomial at `indices` along the axes. `exponents` is scratch.
    pub fn push_key(&self, indices: &[u32], exponents: &mut Vec<i64>, keys: &mut Vec<u64>) {
        let along = |axis: usize| (self.axes[axis].low + self.axes[axis].stride * u64::from(indices[axis])) as i64;
        exponents.clone_from(&self.base);
        // Only the pivots' entries are divided, and those stay small; the others may wrap on the way.
        for row in &self.basis {
            let gap =
                row.axis.map_or(self.ranges[row.pivot].0 + row.step - 1, along).wrapping_sub(exponents[row.pivot]);
            let multiple = if row.step == 1 { gap } else { gap.div_euclid(row.step) };
            for &(column, entry) in &row.entries {
                exponents[column] = exponents[column].wrapping_add(multiple.wrapping_mul(entry));
            }
        }
        (0..self.axes.len()).for_each(|axis| exponents[self.axes[axis].column] = along(axis));
        let start = keys.len();
        keys.resize(start + self.layout.words(), 0);
        for (slot, &exponent) in self.slots.iter().zip(&*exponents) {
            // The mask matters only after a fault, which the final check then reports.
            slot.iter().for_each(|slot| slot.add(&mut keys[start..], exponent as u64 & slot.capacity()));
        }
    }

    /// Weights on the axes alone that order the lattice as nearly as possible like `weights` on all the variables.
    pub fn on_axes(&self, weights: &[i64]) -> Vec<f64> {
        let weight = |column: usize| weights.get(self.variables[column] as usize).map_or(0.0, |&weight| weight as f64);
        if self.basis.is_empty() {
            return self.axes.iter().map(|axis| weight(axis.column)).collect();
        }
        let mut solved = vec![0.0; self.variables.len()];
        for row in self.basis.iter().rev() {
            let rest: f64 =
                row.entries.iter().map(|&(column, entry)| (weight(column) - solved[column]) * entry as f64).sum();
            solved[row.pivot] = rest / row.step as f64;
        }
        self.axes.iter().map(|axis| solved[axis.column]).collect()
    }
}

/// The largest value of `sign` times one exponent.
fn extreme(problem: &dyn Problem, lattice: &Lattice, column: usize, sign: i64) -> i64 {
    problem.max_weight(&weights_on(&[lattice.variables[column]], sign, &lattice.variables))
}

fn identity(len: usize) -> Vec<(usize, Vec<i64>)> {
    (0..len).map(|pivot| (pivot, (0..len).map(|column| i64::from(column == pivot)).collect())).collect()
}
