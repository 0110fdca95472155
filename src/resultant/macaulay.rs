//! Macaulay's formula: the resultant is a determinant over one of its minors. Where that minor vanishes, both are
//! perturbed by a multiple of the identity, which gives Canny's generalised characteristic polynomial.

use super::dixon::{generic_rank, split_terms};
use super::multi::{Eliminant, Forms};
use crate::algebra::{Fraction, Grid, Poly, Var, monomial_count, monomials_up_to};
use crate::engine::{Context, Method, Task, check};
use crate::{Error, Result, det};
use std::collections::BTreeMap;

const MAX_ORDER: f64 = 2500.0;

/// The exponents of the monomials up to a total degree, the monomial 1 first.
fn monomials(variables: usize, degree: u64) -> Result<Vec<Vec<u64>>> {
    if monomial_count(variables as f64, degree as f64) > MAX_ORDER {
        return Err(
            Error::limit(format!("Macaulay's matrix would have more than {MAX_ORDER} rows")).hint("try --method dixon")
        );
    }
    Ok(monomials_up_to(variables, degree))
}

fn critical_degree(forms: &Forms) -> u64 {
    1 + forms.degrees.iter().map(|degree| degree - 1).sum::<u64>()
}

/// Puts a polynomial's multiple into a row whose columns are the `places` of the monomials.
fn fill_row(row: &mut [Poly], terms: &BTreeMap<Vec<u64>, Poly>, multiplier: &[u64], places: &BTreeMap<&[u64], usize>) {
    for (exponents, coefficient) in terms {
        let product: Vec<u64> = exponents.iter().zip(multiplier).map(|(a, b)| a + b).collect();
        row[places[&product[..]]] = coefficient.clone();
    }
}

/// Whether 1 is a combination of the polynomials' multiples a little past the critical degree, for general
/// parameters. Then they have no common solution except at infinity.
fn is_unsolvable(forms: &Forms, context: &Context) -> Result<bool> {
    let (k, degree) = (forms.variables.len(), critical_degree(forms) + 2);
    let columns = monomials(k, degree)?;
    let (places, mut entries) = (columns.iter().map(Vec::as_slice).zip(0..).collect(), Vec::new());
    for (poly, own) in forms.polys.iter().zip(&forms.degrees) {
        let terms = split_terms(poly, &forms.variables);
        for multiplier in monomials(k, degree - own)? {
            let start = entries.len();
            entries.resize(start + columns.len(), Poly::zero());
            fill_row(&mut entries[start..], &terms, &multiplier, &places);
        }
    }
    let rank = |entries: Vec<Poly>| {
        generic_rank(&Grid::new(entries.len() / columns.len(), columns.len(), entries), forms.names.len(), context)
    };
    Ok(rank(entries.clone())
        == rank(entries.into_iter().chain((0..columns.len()).map(|j| i64::from(j == 0).into())).collect()))
}

/// Macaulay's matrix and its minor.
fn matrices(forms: &Forms) -> Result<[Grid<Poly>; 2]> {
    let (k, degree) = (forms.variables.len(), critical_degree(forms));
    let monomials = monomials(k, degree)?;
    let places: BTreeMap<&[u64], usize> = monomials.iter().map(Vec::as_slice).zip(0..).collect();
    let terms: Vec<_> = forms.polys.iter().map(|poly| split_terms(poly, &forms.variables)).collect();
    let (mut matrix, mut repeated) = (Grid::from_fn(monomials.len(), monomials.len(), |_, _| Poly::zero()), Vec::new());
    for (row, monomial) in monomials.iter().enumerate() {
        let mut multiplier = [&monomial[..], &[degree - monomial.iter().sum::<u64>()]].concat();
        let divisors: Vec<usize> = (0..=k).filter(|&i| multiplier[i] >= forms.degrees[i]).collect();
        repeated.extend((divisors.len() > 1).then_some(row));
        multiplier[divisors[0]] -= forms.degrees[divisors[0]];
        fill_row(matrix.row_mut(row), &terms[divisors[0]], &multiplier, &places);
    }
    let minor = matrix.select(&repeated, &repeated);
    Ok([matrix, minor])
}

/// The lowest non-zero coefficient of the perturbed resultant, and whether that is its constant term.
fn lowest_coefficient(forms: &Forms, mut matrices: [Grid<Poly>; 2], context: &Context) -> Result<Task<(Poly, bool)>> {
    let (shift, names) = (forms.names.len() as Var, [&forms.names[..], &["(perturbation)".into()]].concat());
    if generic_rank(&matrices[1], names.len(), context) < matrices[1].rows()
        || generic_rank(&matrices[0], names.len(), context) < matrices[0].rows()
    {
        for matrix in &mut matrices {
            (0..matrix.rows()).for_each(|i| matrix[(i, i)] = &matrix[(i, i)] + &Poly::variable(shift));
        }
    }
    let tasks = matrices.into_iter().map(|matrix| det::of_polys(matrix, &names, context)).collect::<Result<_>>()?;
    Ok(Task::all(tasks).as_method(Method::Macaulay).then(move |both, _| {
        let [(order, above), (minor_order, below)] =
            [0, 1].map(|index| both[index].split(shift).pop_first().unwrap_or((0, Poly::one())));
        // A sum of one drops the perturbation from the layout.
        Ok((Poly::sum([&above.div_exact(&below).ok_or_else(check::mismatch)?]), order == minor_order))
    }))
}

/// The resultant itself, zero or not.
fn plan_resultant(forms: &Forms, context: &Context) -> Result<Task<Eliminant>> {
    let task = lowest_coefficient(forms, matrices(forms)?, context)?;
    Ok(task.then(|(lowest, exact), _| {
        Ok(Eliminant { value: if exact { lowest.into() } else { Fraction::ZERO }, exact: true })
    }))
}

/// The resultant, unless it seems to be zero for all values of the parameters.
pub fn plan_if_nonzero(forms: &Forms, context: &Context) -> Result<Option<Task<Eliminant>>> {
    let mut random = fastrand::Rng::with_seed(0);
    let values: Vec<i64> = forms.names.iter().map(|_| random.i64(2..1 << 20)).collect();
    let specialised =
        |poly: &Poly| poly.substitute(|var| (!forms.variables.contains(&var)).then(|| values[var as usize].into()));
    let numeric = Forms { polys: forms.polys.iter().map(specialised).collect(), ..forms.clone() };
    let [matrix, minor] = matrices(&numeric)?;
    let full = |matrix: &Grid<Poly>| generic_rank(matrix, 0, context) == matrix.rows();
    let now = &context.without_work_dir();
    let nonzero = full(&matrix) || !full(&minor) && lowest_coefficient(&numeric, [matrix, minor], now)?.run(now)?.1;
    nonzero.then(|| plan_resultant(forms, context)).transpose()
}

/// The resultant or, where that is zero only because of solutions at infinity, the lowest coefficient, which still
/// vanishes at every isolated solution.
pub fn plan(forms: &Forms, context: &Context) -> Result<Task<Eliminant>> {
    if let Some(task) = plan_if_nonzero(forms, context)? {
        return Ok(task);
    }
    if !is_unsolvable(forms, context).unwrap_or(false) {
        return plan_resultant(forms, context);
    }
    Ok(lowest_coefficient(forms, matrices(forms)?, context)?.then(|(lowest, exact), context| {
        context.monitor.note("the resultant itself is zero at infinity; this is its lowest term under a perturbation, which is sure to vanish only at isolated solutions");
        Ok(Eliminant { value: lowest.into(), exact })
    }))
}
