//! Dixon's matrix, and for a singular one a maximal minor (Kapur, Saxena and Yang).

use super::forms::{Claim, Eliminant, Forms, split_terms};
use super::rank::{Pinned, maximal_minor};
use crate::Result;
use crate::domain::Context;
use crate::jobs::det;
use crate::matrix::Grid;
use crate::plan::Task;
use crate::poly::{Poly, Var};
use crate::runtime::Method;
use crate::slices::Sorting;
use rustc_hash::FxHashSet;

/// `None` if the matrix gives no condition. Dixon's polynomial itself is computed while planning.
pub fn plan(forms: &Forms, context: &Context) -> Result<Option<Task<Eliminant>>> {
    let k = forms.variables.len();
    let first = forms.names.len() as Var;
    let twins: Vec<Var> = (first..first + k as Var).collect();
    let names =
        [forms.names.to_vec(), forms.variables.iter().map(|&var| format!("{}'", forms.names[var as usize])).collect()]
            .concat();
    // Row i is the divided difference in variable i, with the variables before it already replaced by their twins.
    let (mut current, mut entries) = (forms.polys.clone(), forms.polys.clone());
    for (&var, &twin) in forms.variables.iter().zip(&twins) {
        for poly in &mut current {
            let next = Poly::from_coefficients(twin, poly.coefficients_in(var));
            let step = &Poly::variable(twin) - &Poly::variable(var);
            entries.push((&next - poly).div_exact(&step).expect("the difference vanishes there"));
            *poly = next;
        }
    }
    let now = &context.without_work_dir();
    let dixon = det::of_polys(Grid::new(k + 1, k + 1, entries), &names, now)?.run(now)?;
    let terms = split_terms(&dixon, &[&twins[..], &forms.variables].concat());
    // In descending order, so that the monomial 1 comes last.
    let [rows, columns] = [0..k, k..2 * k].map(|part| {
        let distinct = FxHashSet::from_iter(terms.keys().map(|exponents| &exponents[part.clone()]));
        let mut monomials = Vec::from_iter(distinct);
        monomials.order_by(|a, b| b.cmp(a));
        monomials
    });
    let matrix = Grid::from_fn(rows.len(), columns.len(), |i, j| {
        terms.get(&[rows[i], columns[j]].concat()).cloned().unwrap_or_else(Poly::zero)
    });
    // A solution's monomials are a kernel vector on either side.
    let pinned = |matrix: &Grid<Poly>, monomials: &[&[u64]]| match monomials.last() {
        Some(last) if last.iter().all(|&exponent| exponent == 0) => Pinned::new(matrix, names.len(), context),
        _ => Ok(None),
    };
    let by_rows = pinned(&matrix, &rows)?;
    let Some(pinned) = (if by_rows.is_some() { by_rows } else { pinned(&matrix.transposed(), &columns)? }) else {
        return Ok(None);
    };
    let minor = det::of_polys(maximal_minor(&matrix, names.len(), context)?, &forms.names, context)?;
    Ok(Some(minor.under_method(Method::Dixon).then(|minor, context| {
        pinned.certify(context)?;
        Ok(Eliminant { value: minor.into(), claim: Claim::AllSolutions })
    })))
}
