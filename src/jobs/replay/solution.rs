//! For the check: a random solution of some equations, by the scalar elimination with pivots of its own.

use super::Equations;
use crate::domain::Context;
use crate::field::Field;
use crate::matrix::{Markowitz, Rules, SparseMatrix, overfilled};
use crate::poly::Point;
use crate::{Result, check};

/// A value for each column, such that these equations hold at the point. `None` at a pole.
pub fn random_solution(
    equations: &Equations,
    chosen: &[u32],
    point: &Point,
    context: &Context,
) -> Result<Option<Vec<u64>>> {
    let (m, Some(values)) = (point.field, equations.at(point)) else { return Ok(None) };
    let (mut used, mut places) = (Vec::new(), vec![u32::MAX; equations.columns]);
    let mut row = |&equation: &u32| {
        let mut row = Vec::new();
        for &[column, coefficient] in equations.get(equation) {
            if places[column as usize] == u32::MAX {
                places[column as usize] = used.len() as u32;
                used.push(column);
            }
            row.push((places[column as usize], values[coefficient as usize]));
        }
        row.sort_unstable();
        row.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 = m.add(kept.1, next.1)).is_some());
        row.retain(|entry| entry.1 != 0);
        row
    };
    let matrix = SparseMatrix { rows: chosen.iter().map(&mut row).collect(), columns: used.len() };

    let factors = Markowitz::by(Rules::SPARSE, matrix.clone(), m, &|growth| growth.bytes <= context.memory)
        .ok_or_else(|| overfilled(context.memory))?;
    let mut solution = m.random_units(equations.columns, &mut context.random());
    let start = Vec::from_iter(used.iter().map(|&column| solution[column as usize]));
    for (&column, error) in used.iter().zip(factors.solve(&matrix.times(&m, &start))) {
        solution[column as usize] = m.sub(solution[column as usize], error);
    }
    let term = |&[column, coefficient]: &[u32; 2]| (values[coefficient as usize], solution[column as usize]);
    let holds = chosen.iter().all(|&equation| m.dot_of(equations.get(equation).iter().map(term)) == 0);
    holds.then_some(Some(solution)).ok_or_else(check::mismatch)
}
