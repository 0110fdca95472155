//! A sparse elimination that was recorded once, repeated with other values in each lane. Each row in turn is spread out
//! and takes multiples of earlier ones, so the memory follows the fill, and sums are reduced late.

use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, lanes_in};
use crate::kernel::{Batch, LaneField};
use crate::rates::COST;
use crate::slices::Sorting;
use std::ops::Range;

/// Stored values with a column for each. A polynomial's values make one row for each monomial that multiplies it.
struct ReplayRow {
    first_value: usize,
    columns: Range<usize>,
    /// The first round in which its values are there.
    round: usize,
}

/// Its lists are ranges of `Replay::indices`.
struct ReplayStep {
    start: u32,
    /// Rows, each of which clears its first column.
    clearing: Range<usize>,
    /// Columns that come to zero by themselves.
    vanishing: Range<usize>,
    /// The row that takes what is left. Its first column has the pivot, unless it is an output.
    result: u32,
    is_output: bool,
    round: usize,
}

#[derive(Default)]
pub struct Replay {
    columns: usize,
    values: usize,
    /// Each input's place in the batch and among the values.
    inputs: Vec<[u32; 2]>,
    indices: Vec<u32>,
    rows: Vec<ReplayRow>,
    /// No step needs another of its round, so one inversion serves all their pivots.
    steps: Vec<ReplayStep>,
    outputs: Vec<u32>,
    updates: usize,
}

impl Replay {
    fn list(&mut self, items: impl IntoIterator<Item = u32>) -> Range<usize> {
        let start = self.indices.len();
        self.indices.extend(items);
        start..self.indices.len()
    }

    fn row(&mut self, first_value: usize, columns: impl IntoIterator<Item = u32>, round: usize) -> u32 {
        let columns = self.list(columns);
        self.columns =
            self.indices[columns.clone()].iter().fold(self.columns, |count, &column| count.max(column as usize + 1));
        self.values = self.values.max(first_value + columns.len());
        self.rows.push(ReplayRow { first_value, columns, round });
        self.rows.len() as u32 - 1
    }

    /// A row of the batch's inputs, each with its column.
    pub fn input(&mut self, entries: impl Iterator<Item = (u32, u32)> + Clone) -> u32 {
        self.inputs.extend(entries.clone().zip(self.values as u32..).map(|((_, input), value)| [input, value]));
        self.row(self.values, entries.map(|(column, _)| column), 0)
    }

    /// The values of a row in other columns.
    pub fn moved(&mut self, row: u32, columns: impl IntoIterator<Item = u32>) -> u32 {
        self.row(self.rows[row as usize].first_value, columns, self.rows[row as usize].round)
    }

    /// Reduces the row `start`, and returns the row of the columns that are `left`. That is stored over minus its
    /// pivot, so that it can clear a column by additions alone. An output is stored as it is.
    pub fn reduce(
        &mut self,
        start: u32,
        clearing: &[u32],
        vanishing: &[u32],
        left: impl IntoIterator<Item = u32>,
        is_output: bool,
    ) -> u32 {
        let sources = || clearing.iter().chain([&start]).map(|&row| &self.rows[row as usize]);
        let round = sources().map(|row| row.round).max().unwrap_or(0);
        self.updates += sources().map(|row| row.columns.len()).sum::<usize>();
        let [clearing, vanishing] = [clearing, vanishing].map(|list| self.list(list.iter().copied()));
        let result = self.row(self.values, left, round + 1);
        self.outputs.extend(is_output.then_some(result));
        self.steps.push(ReplayStep { start, clearing, vanishing, result, is_output, round });
        result
    }

    /// Makes a stored row the next output.
    pub fn output(&mut self, row: u32) {
        self.outputs.push(row);
    }

    /// Ends the recording.
    pub fn finish(mut self) -> Self {
        self.steps.order_by_key(|step| step.round);
        self
    }

    fn rounds(&self) -> impl Iterator<Item = &[ReplayStep]> {
        self.steps.chunk_by(|a, b| a.round == b.round)
    }

    fn widest_round(&self) -> usize {
        self.rounds().map(<[ReplayStep]>::len).max().unwrap_or(0)
    }

    /// The product of the pivots, and then the entries of the output rows.
    pub fn outputs(&self) -> usize {
        1 + self.outputs.iter().map(|&row| self.rows[row as usize].columns.len()).sum::<usize>()
    }

    /// Vectors of scratch.
    pub fn scratch(&self) -> usize {
        self.columns + self.values.div_ceil(2) + 2 * self.widest_round()
    }

    /// Multiply-adds for one lane.
    pub fn cost(&self) -> f64 {
        COST.replayed_update * self.updates as f64
            + COST.replayed_entry * self.indices.len() as f64
            + COST.replayed_pivot * self.steps.len() as f64
            + COST.inversion * self.rounds().count() as f64
    }

    fn columns(&self, row: u32) -> &[u32] {
        &self.indices[self.rows[row as usize].columns.clone()]
    }

    /// The values are stored as bare residues, since reading them is most of the work.
    #[inline(always)]
    fn values<V: Lanes>(&self, row: u32) -> Range<usize> {
        let ReplayRow { first_value, columns, .. } = &self.rows[row as usize];
        first_value * V::WIDTH..(first_value + columns.len()) * V::WIDTH
    }

    /// The product of the pivots is zero where one has vanished by chance, or where a column that should vanish has not.
    /// The other outputs are then wrong.
    pub fn run(&self, field: &LaneField, batch: &mut Batch) {
        let groups = batch.groups;
        let widest = self.widest_round();
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            let inputs = batch.inputs.vectors::<V>();
            let outputs = batch.outputs.vectors_mut::<V>(self.outputs() * groups);
            let (sums, rest) = batch.scratch.vectors_mut::<V>(self.scratch()).split_at_mut(self.columns);
            let (inverses, rest) = rest.split_at_mut(widest);
            let (prefixes, values) = rest.split_at_mut(widest);
            let values: &mut [u32] = bytemuck::cast_slice_mut(values);
            sums.fill(V::zero());
            for group in 0..groups {
                self.inputs
                    .iter()
                    .for_each(|&[input, value]| inputs[input as usize * groups + group].store(&mut values[value as usize * V::WIDTH..]));
                let mut product = m.one;
                for round in self.rounds() {
                    for (step, inverse) in round.iter().zip(&mut *inverses) {
                        let strays = self.step(&m, step, sums, values);
                        lanes_in(V::all_lanes() & !strays.zero_lanes()).for_each(|lane| product.words_mut()[lane] = 0);
                        *inverse = if step.is_output { m.one } else { V::load(&values[self.values::<V>(step.result)]) };
                        product = m.mul(product, *inverse);
                    }
                    m.invert_all(&mut inverses[..round.len()], prefixes);
                    for (step, &inverse) in round.iter().zip(&*inverses).filter(|(step, _)| !step.is_output) {
                        let scale = m.neg(inverse).opaque();
                        for value in values[self.values::<V>(step.result)].chunks_exact_mut(V::WIDTH) {
                            m.mul(V::load(value), scale).store(value);
                        }
                    }
                }
                outputs[group] = product;
                let mut places = outputs.iter_mut().skip(groups + group).step_by(groups);
                for &row in &self.outputs {
                    for (value, output) in values[self.values::<V>(row)].chunks_exact(V::WIDTH).zip(&mut places) {
                        *output = V::load(value);
                    }
                }
            }
        })
    }

    /// Leaves all the sums zero again. Returns the sum of what was in the vanishing columns.
    #[inline(always)]
    fn step<V: Lanes>(&self, m: &Montgomery<V>, step: &ReplayStep, sums: &mut [V], values: &mut [u32]) -> V {
        for (&column, value) in
            self.columns(step.start).iter().zip(values[self.values::<V>(step.start)].chunks_exact(V::WIDTH))
        {
            sums[column as usize] = m.fold(sums[column as usize].add(V::load(value).mul_low(m.one)));
        }
        for &row in &self.indices[step.clearing.clone()] {
            let columns = self.columns(row);
            let factor = m.reduce_short(m.fold(std::mem::replace(&mut sums[columns[0] as usize], V::zero()))).opaque();
            for (&column, value) in
                columns[1..].iter().zip(values[self.values::<V>(row)][V::WIDTH..].chunks_exact(V::WIDTH))
            {
                sums[column as usize] = m.trimmed(sums[column as usize].add(V::load(value).mul_low(factor)));
            }
        }
        let mut strays = V::zero();
        for &column in &self.indices[step.vanishing.clone()] {
            strays = strays.add(m.reduce_short(m.fold(std::mem::replace(&mut sums[column as usize], V::zero()))));
        }
        for (&column, value) in
            self.columns(step.result).iter().zip(values[self.values::<V>(step.result)].chunks_exact_mut(V::WIDTH))
        {
            m.reduce_short(m.fold(std::mem::replace(&mut sums[column as usize], V::zero()))).store(value);
        }
        strays
    }
}
