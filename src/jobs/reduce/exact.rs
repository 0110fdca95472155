//! The rules from a proved echelon form, in any domain.

use super::{Job, Rules};
use crate::Result;
use crate::domain::{Context, Quotient, in_normal_form};
use crate::jobs::linear::echelon::{self, Echelon};
use crate::jobs::sparse;
use crate::matrix::{SparseForm, SparseMatrix};
use crate::poly::Fraction;
use crate::sys::parallel::*;

/// Exact elimination is tried first on equations with at most so many terms. It may take as long as so many
/// operations, and one for each term.
const MAX_SHORT_TERMS: usize = 5000;
const SHORT_OPERATIONS: usize = 2000;
/// It may take so many times as long where there are many parameters, since each makes interpolation dearer. So it may in a
/// domain, whose rules over the rationals may be far longer.
const MANY_PARAMETERS: usize = 5;
const GREAT_PATIENCE: f64 = 50.0;

type Eliminate<'a> = &'a dyn Fn(SparseMatrix<Fraction>) -> Result<Option<Echelon>>;

/// From the `chosen` equations alone.
pub fn rules(job: &Job, chosen: &[u32], context: &Context) -> Result<Rules> {
    let eliminate = |matrix| echelon::of_sparse(matrix, 0, &job.names).run(context).map(Some);
    Ok(rules_by(job, chosen, &eliminate, context)?.expect("it never gives up"))
}

/// The same, as long as that is quick.
pub fn rules_if_short(job: &Job, chosen: &[u32], context: &Context) -> Result<Option<Rules>> {
    let terms: usize = chosen.iter().map(|&equation| job.equations.get(equation).len()).sum();
    let is_replay_dear = job.names.len() >= MANY_PARAMETERS || !super::is_free(context);
    let patience = if is_replay_dear { GREAT_PATIENCE } else { 1.0 };
    let eliminate = |matrix| {
        let form = sparse::short_form(&matrix, 0, patience * (SHORT_OPERATIONS + terms) as f64, &job.names, context)?;
        form.map(|form| Echelon::of_sparse(form, &|_| true, context)).transpose()
    };
    if terms + job.targets.len() <= MAX_SHORT_TERMS { rules_by(job, chosen, &eliminate, context) } else { Ok(None) }
}

fn rules_by(job: &Job, chosen: &[u32], eliminate: Eliminate, context: &Context) -> Result<Option<Rules>> {
    let equations = &job.equations;
    let mut columns = job.targets.clone();
    columns.extend(chosen.iter().flat_map(|&equation| equations.get(equation)).map(|term| term[0]));
    columns.sort_unstable();
    columns.dedup();
    // An echelon form has its pivots on the left.
    columns.reverse();
    let place = |column: u32| columns.partition_point(|&other| other > column);
    let row = |&equation: &u32| {
        let mut terms = equations.get(equation).to_vec();
        terms.sort_unstable();
        let mut row = Vec::new();
        for alike in terms.chunk_by(|a, b| a[0] == b[0]).rev() {
            let parts = alike.iter().map(|term| equations.coefficients[term[1] as usize].clone());
            let mut sum = Fraction::sum(parts.collect(), context.memory)?;
            if let Some(domain) = context.domain.as_ref().filter(|_| alike.len() > 1) {
                sum = domain.normal(sum)?;
            }
            row.extend((!sum.is_zero()).then(|| (place(alike[0][0]) as u32, sum)));
        }
        Ok(row)
    };
    let matrix = SparseMatrix { columns: columns.len(), rows: chosen.par_iter().map(row).collect::<Result<_>>()? };
    let Some(SparseForm { pivots, mut entries }) = eliminate(matrix)?.map(|echelon| echelon.form) else {
        return Ok(None);
    };
    let (mut reduced, mut rows, mut masters) = (Vec::new(), Vec::new(), Vec::new());
    for &target in &job.targets {
        match pivots.binary_search(&place(target)) {
            Ok(row) => {
                reduced.push(target);
                rows.push(std::mem::take(&mut entries.rows[row]));
            }
            Err(_) => masters.push(target),
        }
    }
    let normal = |values: Vec<Quotient>| {
        let negated = |value: Quotient| Quotient::of_solution(-value.into_fraction(context)?, context);
        in_normal_form(values.into_par_iter().map(negated).collect::<Result<_>>()?, context)
    };
    let mut coefficients = SparseMatrix { columns: columns.len(), rows }.changed(normal, |value| !value.is_zero())?;
    masters.extend(coefficients.triples().map(|(_, place, _)| columns[place]));
    masters.sort_unstable();
    masters.dedup();
    for row in &mut coefficients.rows {
        row.reverse();
        row.iter_mut()
            .for_each(|entry| entry.0 = masters.partition_point(|&master| master < columns[entry.0 as usize]) as u32);
    }
    coefficients.columns = masters.len();
    Ok(Some(if job.only_masters { Rules::of_masters(masters) } else { Rules::new(reduced, masters, coefficients) }))
}
