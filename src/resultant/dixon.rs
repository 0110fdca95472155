//! Dixon's matrix, and for a singular one a maximal minor (Kapur, Saxena and Yang).

use super::multi::{Eliminant, Forms};
use crate::algebra::modular::{Modulus, Point};
use crate::algebra::{Grid, Poly, PolyBuilder, Var};
use crate::engine::{Context, Goal, Method, ModMatrix, Task};
use crate::kernel::Prime;
use crate::{Result, det};
use std::collections::BTreeMap;

/// A polynomial's coefficients by their exponents in `variables`.
pub fn split_terms(poly: &Poly, variables: &[Var]) -> BTreeMap<Vec<u64>, Poly> {
    let mut parts: BTreeMap<Vec<u64>, PolyBuilder> = BTreeMap::new();
    for (key, coefficient) in poly.terms() {
        let exponents = variables.iter().map(|&var| poly.layout().slot(var).map_or(0, |slot| slot.get(key))).collect();
        parts
            .entry(exponents)
            .or_default()
            .push(coefficient.clone(), poly.powers(key).into_iter().filter(|power| !variables.contains(&power.0)));
    }
    parts.into_iter().map(|(exponents, builder)| (exponents, builder.finish())).collect()
}

/// The matrix eliminated at the best of three points, each modulo another prime. Its rank is never too high, and
/// is too low only with a probability near (degree / 2^29)³.
fn generic_image(matrix: &Grid<Poly>, variables: usize, context: &Context) -> ModMatrix {
    let mut random = fastrand::Rng::with_seed(1);
    let images = Prime::descending(1).take(3).map(|prime| {
        let modulus = Modulus::new(prime.get().into());
        let point = Point::new(modulus, (0..variables).map(|_| modulus.random_unit(&mut random)));
        let mut image = ModMatrix::zero(context.simd, prime, matrix.rows(), matrix.columns());
        for i in 0..matrix.rows() {
            image
                .row_mut(i)
                .iter_mut()
                .zip(matrix.row(i))
                .for_each(|(value, entry)| *value = modulus.lift(point.poly(entry)) as u32);
        }
        image.eliminate(Goal::Rank, true);
        image
    });
    images.max_by_key(ModMatrix::rank).expect("there are primes")
}

pub fn generic_rank(matrix: &Grid<Poly>, variables: usize, context: &Context) -> usize {
    generic_image(matrix, variables, context).rank()
}

/// `None` if the matrix gives no condition. Dixon's polynomial itself is computed while planning.
pub fn plan(forms: &Forms, context: &Context) -> Result<Option<Task<Eliminant>>> {
    let (k, first) = (forms.variables.len(), forms.names.len() as Var);
    let twins: Vec<Var> = (first..first + k as Var).collect();
    let names =
        [forms.names.to_vec(), forms.variables.iter().map(|&var| format!("{}'", forms.names[var as usize])).collect()]
            .concat();
    // Row i is the divided difference in variable i, with the variables before it already replaced by their twins.
    let (mut current, mut entries) = (forms.polys.clone(), forms.polys.clone());
    for (&var, &twin) in forms.variables.iter().zip(&twins) {
        for poly in &mut current {
            let next = Poly::from_coefficients(twin, poly.coefficients_in(var));
            entries.push(
                (&next - poly)
                    .div_exact(&(&Poly::variable(twin) - &Poly::variable(var)))
                    .expect("the difference vanishes there"),
            );
            *poly = next;
        }
    }
    let now = &context.without_work_dir();
    let dixon = det::of_polys(Grid::new(k + 1, k + 1, entries), &names, now)?.run(now)?;
    let terms = split_terms(&dixon, &[&twins[..], &forms.variables].concat());
    // In descending order, so that the monomial 1 comes last.
    let [rows, columns] = [0..k, k..2 * k].map(|part| {
        let monomials = std::collections::BTreeSet::from_iter(terms.keys().map(|exponents| &exponents[part.clone()]));
        monomials.into_iter().rev().collect::<Vec<_>>()
    });
    let matrix = Grid::from_fn(rows.len(), columns.len(), |i, j| {
        terms.get(&[rows[i], columns[j]].concat()).cloned().unwrap_or_else(Poly::zero)
    });
    // A solution's monomials are a kernel vector on either side. If the line of the monomial 1 is independent of
    // the others, the rank must drop for such a vector to exist.
    let pinned = |matrix: &Grid<Poly>, rows: &[&[u64]]| {
        rows.last().is_some_and(|last| last.iter().all(|&exponent| exponent == 0))
            && generic_image(matrix, names.len(), context).pivot_rows.last() == Some(&(rows.len() - 1))
    };
    if !pinned(&matrix, &rows) && !pinned(&matrix.transposed(), &columns) {
        return Ok(None);
    }
    // Light rows and columns first keep the extraneous factor small.
    let by_weight = |matrix: &Grid<Poly>| {
        let mut order = Vec::from_iter(0..matrix.rows());
        order.sort_by_key(|&i| matrix.row(i).iter().map(|entry| (entry.total_degree(), entry.len())).max());
        order
    };
    let matrix = matrix.select(&by_weight(&matrix), &by_weight(&matrix.transposed()));
    let image = generic_image(&matrix, names.len(), context);
    let minor =
        det::of_polys(matrix.select(&image.pivot_rows, &image.column_order[..image.rank()]), &forms.names, context)?;
    Ok(Some(minor.as_method(Method::Dixon).then(|minor, _| Ok(Eliminant { value: minor.into(), exact: false }))))
}
