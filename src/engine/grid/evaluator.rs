//! How the inputs are evaluated. The outer axes are put in one at a time, so that their partial values serve
//! every point below; the inner axes go through a power table on lanes.

use crate::algebra::Poly;
use crate::engine::support::Axis;
use crate::kernel::{Digits, Prime, Rows};
use rustc_hash::FxHashMap;

/// The inputs' terms with their exponents along the axes, ordered so that putting in the first axes merges neighbours.
pub struct InputTerms {
    axes: usize,
    inputs: usize,
    /// The input, and the term's index in it.
    origins: Vec<(u32, u32)>,
    exponents: Vec<u64>,
}

impl InputTerms {
    pub fn new(inputs: &[Poly], axes: &[Axis]) -> Self {
        let mut all = Self { axes: axes.len(), inputs: inputs.len(), origins: Vec::new(), exponents: Vec::new() };
        for (index, input) in inputs.iter().enumerate() {
            let slots: Vec<_> = axes.iter().map(|axis| (input.layout().slot(axis.var), axis.unit)).collect();
            let exponents = |term: usize| {
                slots.iter().map(move |&(slot, unit)| slot.map_or(0, |slot| slot.get(input.key(term))) / unit)
            };
            let mut order: Vec<usize> = (0..input.len()).rev().collect();
            if input.layout().slots().len() > 1 {
                order.sort_by(|&a, &b| exponents(a).rev().cmp(exponents(b).rev()));
            }
            for term in order {
                all.origins.push((index as u32, term as u32));
                all.exponents.extend(exponents(term));
            }
        }
        all
    }

    /// A term's exponents from axis `depth` on.
    fn tail(&self, term: usize, depth: usize) -> &[u64] {
        &self.exponents[term * self.axes..][depth..self.axes]
    }

    fn same_tail(&self, a: usize, b: usize, depth: usize) -> bool {
        self.origins[a].0 == self.origins[b].0 && self.tail(a, depth) == self.tail(b, depth)
    }

    /// The terms that are left once `depth` axes have their values.
    pub fn count(&self, depth: usize) -> usize {
        (0..self.origins.len())
            .filter(|&term| depth == 0 || term == 0 || !self.same_tail(term - 1, term, depth))
            .count()
    }

    /// About how many products complete the power table of the axes from `depth` on.
    pub fn table_len(&self, depth: usize) -> usize {
        let distinct: rustc_hash::FxHashSet<&[u64]> =
            (0..self.origins.len()).map(|term| self.tail(term, depth)).collect();
        let highest = distinct.iter().map(|tail| tail.iter().sum::<u64>()).max().unwrap_or(0);
        distinct.len() * (1 + (highest / distinct.len().max(1) as u64 + 1).ilog2() as usize)
    }
}

/// Putting in one outer axis: new term `i` sums the old terms of row `i`, whose columns index `exponents`.
struct Stage {
    rows: Rows,
    exponents: Vec<u64>,
}

pub struct Evaluator {
    /// In the order that `substitute` and `rows` expect.
    pub coefficients: Digits,
    stages: Vec<Stage>,
    /// The power table's products.
    pub steps: Vec<[u32; 2]>,
    /// One row for each input and each class of the last axis's exponents modulo the radix.
    pub rows: Rows,
}

impl Evaluator {
    /// The first `split` axes are the outer ones.
    pub fn new(inputs: &[Poly], terms: &InputTerms, split: usize, radix: usize) -> Self {
        let row = |term: usize| {
            terms.origins[term].0 as usize * radix + (terms.tail(term, terms.axes - 1)[0] as usize & (radix - 1))
        };
        let mut order: Vec<usize> = (0..terms.origins.len()).collect();
        order
            .chunk_by_mut(|&a, &b| terms.origins[a].0 == terms.origins[b].0)
            .for_each(|input| input.sort_by_cached_key(|&term| row(term)));
        let origins = order.iter().map(|&term| terms.origins[term]);
        let coefficients =
            Digits::new(origins.map(|(input, term)| &inputs[input as usize].coefficients()[term as usize]));
        let mut stages = Vec::new();
        for depth in 0..split {
            let mut exponents: Vec<u64> = order.iter().map(|&term| terms.tail(term, depth)[0]).collect();
            exponents.sort_unstable();
            exponents.dedup();
            let (mut rows, mut merged) = (Rows::default(), Vec::new());
            for run in order.chunk_by(|&a, &b| terms.same_tail(a, b, depth + 1)) {
                rows.columns.extend(
                    run.iter().map(|&term| exponents.partition_point(|&e| e < terms.tail(term, depth)[0]) as u32),
                );
                rows.ends.push(rows.columns.len() as u32);
                merged.push(run[0]);
            }
            stages.push(Stage { rows, exponents });
            order = merged;
        }
        let mut table = Table { variables: terms.axes - split, entries: FxHashMap::default(), steps: Vec::new() };
        let columns = order.iter().map(|&term| table.entry(terms.tail(term, split))).collect();
        let mut ends = vec![0; terms.inputs * radix];
        order.iter().for_each(|&term| ends[row(term)] += 1);
        (1..ends.len()).for_each(|index| ends[index] += ends[index - 1]);
        Self { coefficients, stages, steps: table.steps, rows: Rows { ends, columns } }
    }

    pub fn split(&self) -> usize {
        self.stages.len()
    }

    /// Puts the plain `value` in for the outer axis `depth`.
    pub fn substitute(
        &self,
        prime: Prime,
        depth: usize,
        value: u32,
        old: &[u32],
        new: &mut Vec<u32>,
        powers: &mut Vec<u32>,
    ) {
        let stage = &self.stages[depth];
        let (mut power, mut last) = (1, 0);
        powers.clear();
        powers.extend(stage.exponents.iter().map(|&exponent| {
            power = prime.mul(power, if exponent == last + 1 { value } else { prime.pow(value, exponent - last) });
            last = exponent;
            power
        }));
        new.clear();
        let mut start = 0;
        new.extend(stage.rows.ends.iter().map(|&end| {
            let mut sum = 0;
            for term in std::mem::replace(&mut start, end as usize)..end as usize {
                sum += u64::from(old[term]) * u64::from(powers[stage.rows.columns[term] as usize]);
                if sum >> 63 == 1 {
                    sum = prime.reduce(sum).into();
                }
            }
            prime.reduce(sum)
        }));
    }
}

/// Builds each monomial from two smaller ones, halving powers so that the products do not wait for each other.
struct Table {
    variables: usize,
    entries: FxHashMap<Vec<u64>, u32>,
    steps: Vec<[u32; 2]>,
}

impl Table {
    fn entry(&mut self, monomial: &[u64]) -> u32 {
        let Some(last) = monomial.iter().rposition(|&exponent| exponent > 0) else { return 0 };
        let alone = monomial[..last].iter().all(|&exponent| exponent == 0);
        if alone && monomial[last] == 1 {
            return 1 + last as u32;
        }
        if let Some(&entry) = self.entries.get(monomial) {
            return entry;
        }
        let (mut left, mut right) = (monomial.to_vec(), vec![0; monomial.len()]);
        right[last] = if alone { monomial[last] / 2 } else { monomial[last] };
        left[last] -= right[last];
        let step = [self.entry(&left), self.entry(&right)];
        self.steps.push(step);
        let entry = (self.variables + self.steps.len()) as u32;
        self.entries.insert(monomial.to_vec(), entry);
        entry
    }
}
