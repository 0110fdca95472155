//! Macaulay's formula: the resultant is a determinant over one of its minors. Where that minor vanishes, both are
//! perturbed by a multiple of the identity, which gives Canny's generalised characteristic polynomial.

use super::forms::{Claim, Eliminant, Forms, split_terms};
use super::rank::{Pinned, is_regular, maximal_minor};
use super::solutions::{self, Reach, Verdict};
use crate::domain::Context;
use crate::jobs::det;
use crate::matrix::Grid;
use crate::plan::Task;
use crate::poly::{Fraction, Poly, Var, monomial_count, monomials_up_to, variables_of};
use crate::runtime::Method;
use crate::{Error, Result, check};
use rustc_hash::FxHashMap;

const MAX_ORDER: f64 = 2500.0;
/// The time for finding solutions at which the perturbed resultant does not vanish.
const SEARCH_SECONDS: f64 = 1.0;
/// How far past the critical degree a combination that gives 1 is looked for.
const EXTRA_DEGREE: u64 = 2;
/// The parameters take values of up to 2⁶² to test the resultant for zero, this many times.
const SPECIALISATIONS: usize = 3;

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

/// The column of each monomial.
type Places<'a> = FxHashMap<&'a [u64], usize>;

/// Puts a polynomial's multiple into a row whose columns are the `places` of the monomials.
fn fill_row(row: &mut [Poly], terms: &FxHashMap<Vec<u64>, Poly>, multiplier: &[u64], places: &Places) {
    for (exponents, coefficient) in terms {
        let product: Vec<u64> = exponents.iter().zip(multiplier).map(|(a, b)| a + b).collect();
        row[places[&product[..]]] = coefficient.clone();
    }
}

/// The polynomials' multiples up to a degree, one in each column. The monomial 1 has the last row.
fn multiples(forms: &Forms, degree: u64) -> Result<Grid<Poly>> {
    let k = forms.variables.len();
    let all = monomials(k, degree)?;
    let places = all.iter().rev().map(Vec::as_slice).zip(0..).collect();
    let mut entries = Vec::new();
    for (poly, form_degree) in forms.polys.iter().zip(&forms.degrees) {
        let terms = split_terms(poly, &forms.variables);
        for multiplier in monomials(k, degree - form_degree)? {
            let start = entries.len();
            entries.resize(start + all.len(), Poly::zero());
            fill_row(&mut entries[start..], &terms, &multiplier, &places);
        }
    }
    Ok(Grid::new(entries.len() / all.len(), all.len(), entries).transposed())
}

/// The multiples of least degree of which 1 is a combination, for general parameters. If there are any, the
/// polynomials have no common solution except at infinity.
fn multiples_that_give_one(forms: &Forms, context: &Context) -> Result<Option<(Grid<Poly>, Pinned)>> {
    for degree in forms.degrees.iter().copied().max().unwrap_or(0)..=critical_degree(forms) + EXTRA_DEGREE {
        let matrix = multiples(forms, degree)?;
        if let Some(pinned) = Pinned::new(&matrix, forms.names.len(), context)? {
            return Ok(Some((matrix, pinned)));
        }
    }
    Ok(None)
}

/// Macaulay's matrix and its minor.
fn matrices(forms: &Forms) -> Result<[Grid<Poly>; 2]> {
    let k = forms.variables.len();
    let degree = critical_degree(forms);
    let monomials = monomials(k, degree)?;
    let places: Places = monomials.iter().map(Vec::as_slice).zip(0..).collect();
    let terms: Vec<_> = forms.polys.iter().map(|poly| split_terms(poly, &forms.variables)).collect();
    let mut matrix = Grid::from_fn(monomials.len(), monomials.len(), |_, _| Poly::zero());
    let mut repeated = Vec::new();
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
    let shift = forms.names.len() as Var;
    let names = [&forms.names[..], &["(perturbation)".into()]].concat();
    if !is_regular(&matrices[1], names.len(), context)? || !is_regular(&matrices[0], names.len(), context)? {
        for matrix in &mut matrices {
            (0..matrix.rows()).for_each(|i| matrix[(i, i)] = &matrix[(i, i)] + &Poly::variable(shift));
        }
    }
    let tasks = matrices.into_iter().map(|matrix| det::of_polys(matrix, &names, context)).collect::<Result<_>>()?;
    Ok(Task::all(tasks).under_method(Method::Macaulay).then(move |both, _| {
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
        Ok(Eliminant { value: if exact { lowest.into() } else { Fraction::ZERO }, claim: Claim::Resultant })
    }))
}

/// The resultant, unless it seems to be zero for all values of the parameters.
pub fn plan_if_nonzero(forms: &Forms, context: &Context) -> Result<Option<Task<Eliminant>>> {
    let count =
        if variables_of(&forms.polys).iter().all(|var| forms.variables.contains(var)) { 1 } else { SPECIALISATIONS };
    for _ in 0..count {
        if is_nonzero_somewhere(forms, context)? {
            return plan_resultant(forms, context).map(Some);
        }
    }
    Ok(None)
}

/// Whether the resultant is other than zero at random values of the parameters.
fn is_nonzero_somewhere(forms: &Forms, context: &Context) -> Result<bool> {
    let mut random = context.random();
    let values: Vec<i64> = forms.names.iter().map(|_| random.i64(2..1 << 62)).collect();
    let specialised =
        |poly: &Poly| poly.substitute(|var| (!forms.variables.contains(&var)).then(|| values[var as usize].into()));
    let numeric = Forms { polys: forms.polys.iter().map(specialised).collect(), ..forms.clone() };
    let [matrix, minor] = matrices(&numeric)?;
    let now = &context.without_work_dir();
    Ok(is_regular(&matrix, 0, context)?
        || !is_regular(&minor, 0, context)? && lowest_coefficient(&numeric, [matrix, minor], now)?.run(now)?.1)
}

/// The resultant or, where that is zero only because of solutions at infinity, its lowest coefficient under the
/// perturbation. That is sure to vanish only at isolated solutions. If it misses others, a minor of the polynomials'
/// multiples takes its place, which is larger but misses none.
pub fn plan(forms: &Forms, context: &Context) -> Result<Task<Eliminant>> {
    if let Some(task) = plan_if_nonzero(forms, context)? {
        return Ok(task);
    }
    let Ok(Some((multiples, pinned))) = multiples_that_give_one(forms, context) else {
        return plan_resultant(forms, context);
    };
    let task = lowest_coefficient(forms, matrices(forms)?, context)?;
    let forms = forms.clone();
    Ok(task.then(move |(lowest, is_resultant), context| {
        let value = Fraction::from(lowest);
        if is_resultant {
            return Ok(Eliminant { value, claim: Claim::Resultant });
        }
        let search = || solutions::check(&forms, &value, Reach::AllSolutions, SEARCH_SECONDS, context);
        if !value.variables().is_empty() && context.stage("check", search) != Verdict::Fails {
            return Ok(Eliminant { value, claim: Claim::IsolatedSolutions });
        }
        let context = &context.with_method(Method::Auto);
        let minor = det::of_polys(maximal_minor(&multiples, forms.names.len(), context)?, &forms.names, context)?;
        let value = minor.run(context)?.into();
        pinned.certify(context)?;
        Ok(Eliminant { value, claim: Claim::AllSolutions })
    }))
}
