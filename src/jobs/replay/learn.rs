//! The elimination of all the equations at one point.
//!
//! An equation is reduced only until its highest column has no pivot, which fills in little. Nearly all the work would
//! then go into the equations that follow from others. So a random solution of the rows so far is kept, and an equation
//! is dropped as soon as what is left of it holds there.

use super::Equations;
use super::descending::Descending;
use crate::Result;
use crate::field::{Element, JobField, Residue};
use crate::matrix::overfilled;
use crate::random::Random;
use crate::store::stored_by_fields;
use crate::sys::checkpoint;
use std::ops::Range;

/// The solution is brought up to date once the updates that were in vain are this many for each column that it lacks.
const WASTE_PER_STALE_COLUMN: f64 = 1.5;
const NO_ROW: u32 = u32::MAX;

/// What the targets need. Columns are in ascending order.
#[derive(PartialEq)]
pub struct Lesson {
    /// The equations to replay, in their order, each with the column of its pivot.
    pub steps: Vec<[u32; 2]>,
    /// The targets that have a pivot.
    pub reduced: Vec<u32>,
    /// The columns without a pivot that the targets come to.
    pub masters: Vec<u32>,
    /// The columns with a pivot on the way there. Any other vanishes or cancels.
    pub passed: Vec<u32>,
    /// The equations from which the result follows. Among them are those which show that a column vanishes.
    pub proof: Vec<u32>,
    /// Their pivots' columns.
    pub pivots: Vec<u32>,
}

stored_by_fields!(Lesson { steps, reduced, masters, passed, proof, pivots });

/// Gives its pivot's column as a combination of lower ones.
struct Row {
    equation: u32,
    pivot: u32,
    entries: Range<usize>,
    /// The rows that were taken from its equation.
    sources: Range<usize>,
}

struct Learner<F> {
    field: F,
    rows: Vec<Row>,
    row_of: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<Residue>,
    sources: Vec<u32>,
    /// It satisfies the rows whose pivots lie below `stale`.
    solution: Vec<Residue>,
    stale: usize,
    waste: usize,
    /// The equation at hand, spread out, with the columns that are left and all that it has had.
    sums: Vec<Residue>,
    left: Descending,
    touched: Vec<u32>,
}

/// Takes the equations in this `order`, given their coefficients' `values`. The `targets` ascend. The field must be
/// so large that nothing vanishes by chance.
pub fn learn<F: JobField>(
    equations: &Equations,
    order: &[u32],
    targets: &[u32],
    (field, values): (F, &[Residue]),
    random: &mut Random,
    budget: f64,
) -> Result<Lesson> {
    let mut learner = Learner::new(field, equations.columns, random);
    // Most pivots are coefficients as they stand.
    let mut inverses = vec![Residue::ZERO; values.len()];
    for &equation in order {
        checkpoint();
        let terms = equations.get(equation);
        let Some(&[highest, coefficient]) = terms.iter().max() else { continue };
        if learner.waste as f64 >= WASTE_PER_STALE_COLUMN * (highest as usize).saturating_sub(learner.stale) as f64 {
            learner.update_solution(highest as usize + 1);
        }
        let first_source = learner.sources.len();
        let entries = terms.iter().map(|&[column, coefficient]| (column, values[coefficient as usize]));
        if let Some((pivot, value)) = learner.reduce(entries) {
            let known = &mut inverses[coefficient as usize];
            if value == values[coefficient as usize] && known.is_zero() {
                *known = field.inv(value);
            }
            let inverse = if value == values[coefficient as usize] { *known } else { field.inv(value) };
            learner.add_row(equation, pivot, field.neg(inverse), first_source);
        } else {
            learner.sources.truncate(first_source);
        }
        learner.clear();
        // A list may have twice the room that it uses.
        if 2.0 * (size_of::<(u32, Residue)>() * learner.values.len() + size_of::<u32>() * learner.sources.len()) as f64
            > budget
        {
            return Err(overfilled(budget));
        }
    }
    learner.update_solution(equations.columns);
    Ok(learner.lesson(targets, random))
}

impl<F: JobField> Learner<F> {
    fn new(field: F, columns: usize, random: &mut Random) -> Self {
        let (rows, entry_columns, values, sources, touched) = Default::default();
        Self {
            field,
            rows,
            row_of: vec![NO_ROW; columns],
            columns: entry_columns,
            values,
            sources,
            solution: field.random_units(columns, random),
            stale: columns,
            waste: 0,
            sums: vec![Residue::ZERO; columns],
            left: Descending::new(columns),
            touched,
        }
    }

    fn row(&self, column: u32) -> Option<&Row> {
        self.rows.get(self.row_of[column as usize] as usize)
    }

    fn entries(&self, row: &Row) -> impl Iterator<Item = (u32, Residue)> {
        self.columns[row.entries.clone()].iter().copied().zip(self.values[row.entries.clone()].iter().copied())
    }

    fn value_of(&self, entries: impl Iterator<Item = (u32, Residue)>) -> Residue {
        self.field.dot_of(entries.map(|(column, value)| (value, self.solution[column as usize])))
    }

    fn update_solution(&mut self, end: usize) {
        for column in self.stale..end {
            if let Some(row) = self.row(column as u32) {
                self.solution[column] = self.value_of(self.entries(row));
            }
        }
        (self.stale, self.waste) = (self.stale.max(end), 0);
    }

    /// The highest column that has no pivot, with its entry. `None` if the equation follows from the rows.
    fn reduce(&mut self, entries: impl Iterator<Item = (u32, Residue)>) -> Option<(u32, Residue)> {
        let field = self.field;
        for (column, value) in entries {
            self.sums[column as usize] = field.add(self.sums[column as usize], value);
            self.touched.extend(self.left.insert(column).then_some(column));
        }
        let (mut is_tested, mut updates) = (false, 0);
        while let Some(column) = self.left.pop() {
            if !is_tested && (column as usize) < self.stale {
                is_tested = true;
                if self.value_of(self.touched.iter().map(|&column| (column, self.sums[column as usize]))).is_zero() {
                    break;
                }
            }
            let factor = std::mem::take(&mut self.sums[column as usize]);
            if factor.is_zero() {
                continue;
            }
            let Some(entries) = self.row(column).map(|row| row.entries.clone()) else { return Some((column, factor)) };
            self.sources.push(self.row_of[column as usize]);
            updates += entries.len();
            for (&lower, &value) in self.columns[entries.clone()].iter().zip(&self.values[entries]) {
                self.sums[lower as usize] = field.add(self.sums[lower as usize], field.mul(factor, value));
                if self.left.insert(lower) {
                    self.touched.push(lower);
                }
            }
        }
        self.waste += updates;
        None
    }

    fn add_row(&mut self, equation: u32, pivot: u32, scale: Residue, first_source: usize) {
        let start = self.columns.len();
        for &column in self.touched.iter().filter(|&&column| !self.sums[column as usize].is_zero()) {
            self.columns.push(column);
            self.values.push(self.field.mul(self.sums[column as usize], scale));
        }
        self.row_of[pivot as usize] = self.rows.len() as u32;
        self.rows.push(Row {
            equation,
            pivot,
            entries: start..self.columns.len(),
            sources: first_source..self.sources.len(),
        });
        self.stale = self.stale.min(pivot as usize);
    }

    fn clear(&mut self) {
        self.left.clear(&self.touched);
        self.touched.drain(..).for_each(|column| self.sums[column as usize] = Residue::ZERO);
    }

    /// The columns that a random combination of the targets meets on its way to the masters, in ascending order.
    fn way(&self, targets: &[u32], skips_zeros: bool, random: &mut Random) -> Vec<u32> {
        let mut weights = vec![Residue::ZERO; self.sums.len()];
        targets.iter().for_each(|&target| weights[target as usize] = self.field.random_unit(random));
        let mut met = Vec::new();
        for column in (0..weights.len() as u32).rev() {
            let weight = weights[column as usize];
            if weight.is_zero() || skips_zeros && self.solution[column as usize].is_zero() {
                continue;
            }
            met.push(column);
            for (lower, value) in self.row(column).into_iter().flat_map(|row| self.entries(row)) {
                weights[lower as usize] = self.field.add(weights[lower as usize], self.field.mul(weight, value));
            }
        }
        met.reverse();
        met
    }

    /// The rows of these columns and all that went into them, in their order.
    fn with_sources(&self, columns: &[u32]) -> impl Iterator<Item = &Row> {
        let mut is_needed = vec![false; self.rows.len()];
        let own = columns.iter().map(|&column| self.row_of[column as usize]).filter(|&row| row != NO_ROW);
        own.for_each(|row| is_needed[row as usize] = true);
        for (place, row) in self.rows.iter().enumerate().rev() {
            if is_needed[place] {
                self.sources[row.sources.clone()].iter().for_each(|&source| is_needed[source as usize] = true);
            }
        }
        self.rows.iter().zip(is_needed).filter(|pair| pair.1).map(|pair| pair.0)
    }

    fn lesson(&self, targets: &[u32], random: &mut Random) -> Lesson {
        let has_pivot = |column: &u32| self.row(*column).is_some();
        let (passed, masters): (Vec<u32>, _) = self.way(targets, true, random).into_iter().partition(has_pivot);
        let (proof, pivots) =
            self.with_sources(&self.way(targets, false, random)).map(|row| (row.equation, row.pivot)).unzip();
        Lesson {
            steps: self.with_sources(&passed).map(|row| [row.equation, row.pivot]).collect(),
            reduced: targets.iter().copied().filter(has_pivot).collect(),
            proof,
            pivots,
            masters,
            passed,
        }
    }
}
