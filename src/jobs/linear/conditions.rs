//! Values of the parameters at which equations have a solution, though in general they have none.
//!
//! A largest set of independent equations is solved. That solution serves wherever it is defined and satisfies the
//! rest.

use super::common::{others, with_entries, without_last_column};
use super::echelon::{self, over_domain};
use super::regular::probe;
use crate::domain::atom::{is_atom, is_pi};
use crate::domain::{Context, Domain, atom};
use crate::gcd::{gcd, gcd_of};
use crate::matrix::SparseForm;
use crate::matrix::{Entries, Grid, NamedMatrix, SparseMatrix};
use crate::poly::{Fraction, Names, Poly, Var, variables_of};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::{ErrorKind, Result};

/// A note is not worth a longer job, nor read if its conditions have more terms.
const MAX_SECONDS: f64 = 0.5;
const MAX_TERMS: usize = 30;
/// The search holds the equations with their zeros.
const MAX_PLACES: usize = 1 << 20;

/// For the inconsistent equations whose constant terms are the matrix's last column. Each was divided by one of the
/// `factors`.
pub fn note(
    matrix: &SparseMatrix<Fraction>,
    names: &Names,
    factors: &[Fraction],
    is_unknown: &dyn Fn(Var) -> bool,
    context: &Context,
) -> Result<()> {
    let rationals = Domain::new(names.clone(), None, context.memory);
    let domain = context.domain.as_deref().unwrap_or(&rationals);
    let is_constant = matrix.triples().map(|entry| entry.2).chain(factors).all(|entry| entry.as_constant().is_some());
    let has_parameter = (0..names.len() as Var).any(|var| !is_unknown(var) && is_parameter(var, domain));
    if is_constant || !has_parameter {
        return Ok(());
    }
    let general = "there is no solution for general values of the parameters";
    if matrix.rows.len() * matrix.columns > MAX_PLACES {
        context.monitor.note(general);
        return Ok(());
    }
    // Those that a factor may satisfy come last, so that they are not the ones that are solved.
    let mut order = Vec::from_iter(0..matrix.rows.len());
    order.order_by_key(|&i| factors[i].as_constant().is_none());
    let whole = Grid::from_fn(order.len(), matrix.columns, |i, j| {
        matrix.find(order[i], j).map_or(Fraction::ZERO, |entry| entry.clone().times(factors[order[i]].clone()))
    });
    let matrix = &NamedMatrix { names: names.clone(), entries: Entries::General(whole).into() };
    let inner = context.with_method(Method::Auto).without_work_dir();
    let text = match described(matrix, domain, &inner) {
        Err(error) if error.kind() == ErrorKind::Limit => None,
        text => text?,
    };
    context.monitor.note(text.map_or(general.into(), |text| format!("{general}, but there is one where {text}")));
    Ok(())
}

fn is_parameter(var: Var, domain: &Domain) -> bool {
    let name = &domain.names[var as usize];
    !is_atom(name) && !is_pi(name) && !domain.is_generator(var)
}

/// `None` if no conditions are found, or if they are too long.
fn described(matrix: &NamedMatrix, domain: &Domain, context: &Context) -> Result<Option<String>> {
    let Some((mut conditions, mut divisor)) = residuals(matrix, domain, context)? else { return Ok(None) };
    let is_free = |var: Var| is_parameter(var, domain) && !domain.enclosed.contains(&domain.names[var as usize]);
    let mut lines = Vec::new();
    loop {
        conditions.retain(|condition| !condition.is_zero());
        if divisor.is_zero() || conditions.iter().any(|condition| domain.is_number(condition)) {
            return Ok(None);
        }
        // Each turn takes one condition away.
        let solvable = conditions.iter().enumerate().find_map(|(place, condition)| {
            let is_linear =
                |&var: &Var| is_free(var) && condition.degree_in(var) == 1 && condition.leading_in(var).is_constant();
            Some((place, condition.variables().into_iter().rfind(is_linear)?))
        });
        let Some((place, var)) = solvable else { break };
        let [rest, lead]: [Poly; 2] = conditions.remove(place).coefficients_in(var).try_into().expect("it is linear");
        let mut values = Vec::from_iter((0..domain.names.len() as Var).map(Fraction::variable));
        values[var as usize] = domain.normal(-Fraction::from(rest).over(lead.into()))?;
        let text = atom::name("", std::slice::from_ref(&values[var as usize]), &domain.names)?;
        lines.push(format!("{} = {}", domain.names[var as usize], &text[1..text.len() - 1]));
        for poly in conditions.iter_mut().chain([&mut divisor]) {
            let value = Fraction::from(poly.clone()).composed(&values, context.memory)?.expect("there are no poles");
            *poly = domain.normal(value)?.numerator().expand(context.memory)?;
        }
    }
    if context.domain.is_none() && (conditions.len() == 1 || variables_of(&conditions).len() == 1) {
        let mut common = gcd_of(&conditions)?;
        while let shared = gcd(&common, &divisor)?
            && !shared.is_constant()
        {
            common = common.div_exact(&shared).expect("a gcd divides");
        }
        conditions = vec![common];
    }
    // A condition on functions alone, as exp(t) = 0 is, may have no solution.
    let can_hold = |condition: &Poly| condition.variables().into_iter().any(is_free);
    if !conditions.iter().all(can_hold) || conditions.iter().map(Poly::len).sum::<usize>() > MAX_TERMS {
        return Ok(None);
    }
    lines.extend(conditions.into_iter().map(|condition| format!("{} = 0", condition.primitive().text(&domain.names))));
    let unless = if domain.is_number(&divisor) {
        String::new()
    } else {
        format!(", unless {} = 0", divisor.primitive().describe(&domain.names))
    };
    Ok(Some(lines.join(" and ") + &unless))
}

/// What the solution of the independent equations leaves of the others, and its denominator.
fn residuals(matrix: &NamedMatrix, domain: &Domain, context: &Context) -> Result<Option<(Vec<Poly>, Poly)>> {
    let (height, width) = matrix.entries.shape();
    let left = without_last_column(matrix);
    let mut rows = match over_domain(&with_entries(matrix, left.entries.transposed()), true, context) {
        Some(task) => task.run(context)?.form.pivots,
        None => probe(&left, context).rows,
    };
    rows.sort_unstable();
    let mut solution = vec![Fraction::ZERO; width - 1];
    if !rows.is_empty() {
        let independent = matrix.entries.select(&rows, &Vec::from_iter(0..width));
        let task = echelon::of_dense(&with_entries(matrix, independent), context)?;
        if task.seconds() > MAX_SECONDS {
            return Ok(None);
        }
        let SparseForm { pivots, entries } = task.run(context)?.form;
        for (row, pivot) in pivots.into_iter().enumerate() {
            let Some(value) = entries.find(row, width - 1) else { continue };
            solution[pivot] = -domain.lowest_terms(value.clone().into_fraction(context)?)?;
        }
    }
    solution.push(Fraction::ONE);
    let entries = matrix.entries.to_fractions();
    let residual = |i: usize| {
        let products = entries.row(i).iter().zip(&solution).map(|(entry, value)| entry.clone().times(value.clone()));
        domain.lowest_terms(Fraction::sum(products.collect(), context.memory)?)?.numerator().expand(context.memory)
    };
    let conditions = others(height, &rows).into_iter().map(residual).collect::<Result<_>>()?;
    let divisor = Fraction::take_common_factor(&mut Vec::from_iter(&mut solution)).denominator();
    Ok(Some((conditions, divisor.expand(context.memory)?)))
}
