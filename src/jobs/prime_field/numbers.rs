//! Matrices of numbers, read as residues without a copy.

use crate::field::{Field, PrimeField, Residue};
use crate::integer::Int;
use crate::matrix::{Entries, Grid};
use crate::poly::Fraction;
use std::sync::Arc;

/// `None` unless it is a number, whose denominator is a unit.
pub fn residue(number: &Fraction, field: PrimeField) -> Option<Residue> {
    let number = number.as_constant()?;
    field.div(field.of(number.numerator()), field.of(number.denominator()))
}

/// Dense matrices of numbers, side by side.
pub struct Residues {
    pub field: PrimeField,
    parts: Vec<Arc<Entries>>,
}

impl Residues {
    /// `None` if an entry has a variable.
    pub fn of(entries: &Arc<Entries>, field: PrimeField) -> Option<Self> {
        let has_numbers = match &**entries {
            Entries::General(grid) => grid.entries().iter().all(|entry| residue(entry, field).is_some()),
            entries => matches!(entries, Entries::Integers(_)),
        };
        has_numbers.then(|| Self { field, parts: vec![entries.clone()] })
    }

    pub fn beside(self, other: Self) -> Self {
        Self { parts: [self.parts, other.parts].concat(), ..self }
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.parts[0].shape().0, self.parts.iter().map(|part| part.shape().1).sum())
    }

    /// Plain residues.
    pub fn write_row<E>(&self, row: usize, mut out: &mut [E], entry: impl Fn(u64) -> E) {
        let field = self.field;
        let plain = |integer: &Int| match *integer {
            Int::Small(value) if value >= 0 && (value as u64) < field.prime() => value as u64,
            _ => field.lift(field.of(integer)),
        };
        for part in &self.parts {
            let slots = out.split_off_mut(..part.shape().1).expect("there is room for the row").iter_mut();
            match &**part {
                Entries::Integers(grid) => {
                    slots.zip(grid.row(row)).for_each(|(slot, value)| *slot = entry(plain(value)))
                }
                Entries::General(grid) => slots.zip(grid.row(row)).for_each(|(slot, value)| {
                    *slot = entry(field.lift(residue(value, field).expect("it is a number")))
                }),
                _ => unreachable!("the parts are dense"),
            }
        }
    }

    pub fn to_grid(&self) -> Grid<u64> {
        let (height, width) = self.shape();
        let mut grid = Grid::new(height, width, vec![0; height * width]);
        (0..height).for_each(|i| self.write_row(i, grid.row_mut(i), |value| value));
        grid
    }
}
