//! Rules whose coefficients are Laurent series.

use super::Rules;
use crate::Result;
use crate::domain::{Context, Quotient};
use crate::jobs::algebra::{Algebra, Rows, row_of};
use crate::matrix::SparseMatrix;
use crate::poly::{Fraction, Names, Poly, Var};
use crate::sys::parallel::*;

/// Each value belongs to an entry of the pattern and an order, as its place says.
pub fn of_coefficients(
    [reduced, masters]: [Vec<u32>; 2],
    pattern: &SparseMatrix<()>,
    places: &[(usize, i64)],
    values: Vec<Quotient>,
) -> Rules {
    let entries = Vec::from_iter(pattern.triples().map(|(row, master, _)| (row, master)));
    // Masters are printed from the last, and the orders of each from the lowest.
    let key = |&(entry, order): &(usize, i64)| (entries[entry].1, -order);
    let mut keys = Vec::from_iter(places.iter().map(key));
    keys.sort_unstable();
    keys.dedup();
    let mut rows = vec![Vec::new(); pattern.rows.len()];
    for (place, value) in places.iter().zip(values) {
        rows[entries[place.0].0].push((keys.partition_point(|&other| other < key(place)) as u32, value));
    }
    rows.iter_mut().for_each(|row| row.sort_by_key(|entry| entry.0));
    Rules {
        reduced,
        masters,
        coefficients: SparseMatrix { columns: keys.len(), rows },
        columns: keys.into_iter().map(|(master, order)| (master, -order)).collect(),
    }
}

/// From rules whose coefficients are the whole functions, in any domain.
pub fn of_functions(rules: Rules, var: Var, order: i64, names: &Names, context: &Context) -> Result<Rules> {
    let algebra = Algebra::new(names, context);
    let functions = Vec::from_iter(rules.coefficients.values());
    let expand =
        |function: &&Quotient| laurent_terms((*function).clone().into_fraction(context)?, var, order, &algebra);
    let expansions: Vec<Vec<(i64, Quotient)>> =
        context.stage("series", || functions.par_iter().map(expand).collect::<Result<_>>())?;
    let placed = |(entry, terms): (usize, Vec<_>)| terms.into_iter().map(move |(order, term)| ((entry, order), term));
    let (places, values): (Vec<_>, Vec<_>) = expansions.into_iter().enumerate().flat_map(placed).unzip();
    Ok(of_coefficients([rules.reduced, rules.masters], &rules.coefficients.map(|_| ()), &places, values))
}

/// Those that are not zero, up to an order. Times the denominator they give the numerator, which is a triangular system.
fn laurent_terms(function: Fraction, var: Var, order: i64, algebra: &Algebra) -> Result<Vec<(i64, Quotient)>> {
    let (above, below) = function.expand_parts(algebra.context.memory)?;
    let [above, below] = [above, below].map(|part| part.split(var));
    let [first_above, first_below] = [&above, &below].map(|part| part.keys().next().copied().unwrap_or(0));
    let lowest = first_above as i64 - first_below as i64;
    let len = (order + 1 - lowest).max(0) as u64;
    if len == 0 {
        return Ok(Vec::new());
    }
    let entry = |column: u64, term: &Poly| (column as u32, Fraction::from(term.clone()));
    let product = |k: u64| {
        Vec::from_iter(below.range(..=first_below + k).rev().map(|(power, term)| entry(first_below + k - power, term)))
    };
    let side = |k: u64| Vec::from_iter(above.get(&(first_above + k)).map(|term| entry(0, term)));
    let products = Rows { columns: len as usize, rows: (0..len).map(product).collect() };
    let sides = Rows { columns: 1, rows: (0..len).map(side).collect() };
    let mut found: Vec<Fraction> = Vec::new();
    for (row, side) in products.rows.iter().zip(&sides.rows) {
        crate::sys::checkpoint();
        let (diagonal, earlier) = row.split_last().expect("the lowest term is not zero");
        let known = earlier.iter().map(|(column, entry)| -entry.clone().times(found[*column as usize].clone()));
        let rest =
            Fraction::sum(known.chain(side.iter().map(|entry| entry.1.clone())).collect(), algebra.context.memory)?;
        found.push(algebra.normal(rest.over(diagonal.1.clone()))?);
    }
    let terms = Rows { columns: 1, rows: found.into_iter().map(|term| row_of([term])).collect() };
    algebra.check_products(&[&products, &terms], &[&sides])?;
    Ok(algebra.quotients(terms)?.triples().map(|(k, _, term)| (lowest + k as i64, term.clone())).collect())
}
