//! Reduced row echelon forms and null spaces. The probed pivots are the true ones if the solution on them has the shape
//! of an echelon form, and if the other rows vanish on the null space that it gives.

use super::common::{are_orthogonal, others, over_common_denominator, polynomial_rows};
use super::regular::{self, with_profile};
use super::{exact, factored};
use crate::domain::{Context, Domain, Quotient};
use crate::field::Field;
use crate::integer::Int;
use crate::jobs::det::Profile;
use crate::jobs::sparse::Rival;
use crate::jobs::{prime_field, sparse};
use crate::matrix::{Entries, Grid, NamedMatrix, SparseForm, SparseMatrix};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Names, Poly};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::{Result, check};

/// A dense method that is planned to take less for each free column is not worth a recorded sparse elimination. Beyond
/// so many places it is not even planned.
const QUICK_SECONDS: f64 = 0.3;
const MAX_QUICK_PLACES: usize = 200_000;

/// A reduced form, which may lack the rows that are not wanted, and its columns without a pivot.
pub struct Echelon {
    pub form: SparseForm<Quotient>,
    pub free: Vec<usize>,
}

/// `None` if the pivots are not the true ones. Only the `wanted` pivots get rows; `None` asks for all, with the proof.
pub fn on_profile(
    matrix: &NamedMatrix,
    profile: Profile,
    wanted: Option<Vec<usize>>,
    context: &Context,
) -> Result<Task<Option<Echelon>>> {
    let Profile { rows, columns: mut pivots } = profile;
    let (height, width) = matrix.entries.shape();
    pivots.sort_unstable();
    let free = others(width, &pivots);
    let is_whole = wanted.is_none();
    let [a, b] = [&pivots, &free].map(|columns| matrix.entries.select(&rows, columns).into());
    let wanted = wanted.unwrap_or_else(|| (0..pivots.len()).collect());
    let task = match free.is_empty() || wanted.is_empty() {
        true => Task::ready(Grid::new(wanted.len(), free.len(), Vec::new())),
        false => regular::plan(a, b, wanted.clone(), &matrix.names, context)?,
    };
    let matrix = matrix.clone();
    Ok(task.then(move |entries, context| {
        check_minor(&matrix, &rows, &pivots, context)?;
        let echelon = Echelon::new(wanted.into_iter().map(|place| pivots[place]).collect(), free, entries, width);
        let holds =
            !is_whole || echelon.form.has_its_shape() && echelon.spans(&matrix, &others(height, &rows), context)?;
        Ok(holds.then_some(echelon))
    }))
}

/// Checks that a minor is not zero.
pub fn check_minor(matrix: &NamedMatrix, rows: &[usize], columns: &[usize], context: &Context) -> Result<()> {
    let minor = matrix.entries.select(rows, columns);
    context.verify(matrix.names.len(), |point| {
        Ok(minor.value_at(point).and_then(|values| (check::determinant(&point.field, values) != 0).then_some(true)))
    })
}

impl Echelon {
    /// From the entries of the pivots' rows in the free columns.
    fn new(pivots: Vec<usize>, free: Vec<usize>, entries: Grid<Quotient>, columns: usize) -> Self {
        let mut rows = Quotient::without_zeros(entries).rows;
        rows.iter_mut().flatten().for_each(|entry| entry.0 = free[entry.0 as usize] as u32);
        rows.resize(pivots.len(), Vec::new());
        Self { form: SparseForm { pivots, entries: SparseMatrix { columns, rows } }, free }
    }

    /// With the rows of the wanted pivots.
    pub fn of_sparse(form: SparseForm<Fraction>, is_wanted: &dyn Fn(usize) -> bool, context: &Context) -> Result<Self> {
        let free = form.free();
        let SparseForm { pivots, entries: SparseMatrix { columns, rows } } = form;
        let (pivots, rows): (Vec<_>, Vec<_>) = pivots.into_iter().zip(rows).filter(|pair| is_wanted(pair.0)).unzip();
        let expanded = |row: Vec<(u32, Fraction)>| {
            row.into_iter().map(|(j, value)| Ok((j, Quotient::of_reduced(value, context)?))).collect::<Result<Vec<_>>>()
        };
        let rows = rows.into_par_iter().map(expanded).collect::<Result<_>>()?;
        Ok(Self { form: SparseForm { pivots, entries: SparseMatrix { columns, rows } }, free })
    }

    /// The `wanted` rows of the solution that is zero in the free unknowns. The sides are the columns from `first` on.
    pub fn into_solution(self, wanted: &[usize], first: usize) -> SparseMatrix<Quotient> {
        let SparseForm { pivots, entries: SparseMatrix { columns, mut rows } } = self.form;
        let row = |unknown: &usize| {
            let row = pivots.binary_search(unknown).map_or(Vec::new(), |place| std::mem::take(&mut rows[place]));
            row.into_iter().filter_map(|(j, entry)| Some((j.checked_sub(first as u32)?, entry))).collect()
        };
        SparseMatrix { columns: columns - first, rows: wanted.iter().map(row).collect() }
    }

    /// Whether these rows of the matrix are combinations of the form's.
    fn spans(&self, matrix: &NamedMatrix, rows: &[usize], context: &Context) -> Result<bool> {
        if rows.is_empty() || self.free.is_empty() {
            return Ok(true);
        }
        if let Some(vectors) = self.null_products(context)? {
            let rows = matrix.entries.select(rows, &Vec::from_iter(0..vectors.columns));
            return factored::are_orthogonal(&rows.to_fractions(), &vectors.into_grid(Fraction::ZERO), context);
        }
        let vectors = self.null_space(context)?.into_grid(Poly::zero());
        are_orthogonal(&polynomial_rows(&matrix.entries, rows, context)?, &vectors, context)
    }

    /// A row for each free column. `vector` makes its entries from that column's, with the one for the column itself
    /// last.
    fn null_vectors<T: Send>(&self, vector: impl Fn(&[&Quotient]) -> Result<Vec<T>> + Sync) -> Result<SparseMatrix<T>> {
        let by_column = self.form.entries.map(|entry| entry).transposed();
        let row = |&free: &usize| {
            let column = &by_column.rows[free];
            let places = column.iter().map(|entry| self.form.pivots[entry.0 as usize]).chain([free]);
            let values = vector(&Vec::from_iter(column.iter().map(|entry| entry.1)))?;
            let mut row = Vec::from_iter(places.map(|place| place as u32).zip(values));
            row.order_by_key(|entry| entry.0);
            Ok(row)
        };
        Ok(SparseMatrix { columns: by_column.rows.len(), rows: self.free.par_iter().map(row).collect::<Result<_>>()? })
    }

    /// The null space, if the entries are held as products.
    fn null_products(&self, context: &Context) -> Result<Option<SparseMatrix<Fraction>>> {
        let has_products = self.form.entries.values().any(Quotient::is_product);
        has_products.then(|| self.null_vectors(|column| factored::null_vector(column, context))).transpose()
    }

    /// The entry in each vector's free column has a positive leading coefficient.
    fn null_space(&self, context: &Context) -> Result<SparseMatrix<Poly>> {
        self.null_vectors(|column| {
            let (numerators, denominator) = over_common_denominator(column, context)?;
            let vector = Vec::from_iter(numerators.into_iter().map(|numerator| -numerator).chain([denominator]));
            if let Some(domain) = &context.domain { domain.primitive(vector, column.len()) } else { Ok(vector) }
        })
    }
}

/// The form over the context's domain. With `is_rank_enough` only its pivots are there.
pub fn over_domain(matrix: &NamedMatrix, is_rank_enough: bool, context: &Context) -> Option<Task<Echelon>> {
    let domain = context.domain.clone()?;
    let field = domain.field.filter(|_| domain.doubt.is_none());
    if let Some(numbers) = field.and_then(|field| prime_field::Residues::of(&matrix.entries, field)) {
        return Some(of_residues(numbers, is_rank_enough));
    }
    let matrix = matrix.clone();
    let estimate = Estimate::unknown(Method::Bareiss).detail("pivots", "found in the coefficient domain");
    Some(Task::new(estimate, move |context| {
        let (pivots, entries) = exact::reduced_rows(&matrix, is_rank_enough, &domain, context)?;
        let width = matrix.entries.shape().1;
        let free = others(width, &pivots);
        Ok(Echelon::new(pivots, free, entries, width))
    }))
}

pub fn plan(matrix: &NamedMatrix, context: &Context) -> Result<Task<Echelon>> {
    match sparse::view(&matrix.entries, context) {
        Some(present) => Ok(of_sparse(present, 0, &matrix.names)),
        None => of_dense(matrix, context),
    }
}

/// The last `sides` columns are right-hand sides.
pub fn of_sparse(matrix: SparseMatrix<Fraction>, sides: usize, names: &Names) -> Task<Echelon> {
    let names = names.clone();
    Task::new(Estimate::unknown(Method::Sparse), move |context| {
        let dense = |context: &Context| {
            let entries = Entries::sparse(matrix.clone()).with_zeros().into();
            of_dense(&NamedMatrix { names: names.clone(), entries }, context)
        };
        sparse_or_dense(&matrix, sides, &names, &|form| Echelon::of_sparse(form, &|_| true, context), &dense, context)
    })
}

/// What `of_form` makes of the sparse form, or else the result of the `dense` plan.
pub fn sparse_or_dense<T: Send + 'static>(
    matrix: &SparseMatrix<Fraction>,
    sides: usize,
    names: &Names,
    of_form: &dyn Fn(SparseForm<Fraction>) -> Result<T>,
    dense: &dyn Fn(&Context) -> Result<Task<T>>,
    context: &Context,
) -> Result<T> {
    let auto = &context.with_method(Method::Auto);
    let is_small = matrix.rows.len() * matrix.columns <= MAX_QUICK_PLACES;
    let free = matrix.columns.saturating_sub(matrix.rows.len()).max(1);
    let is_quick = || is_small && dense(auto).is_ok_and(|task| task.seconds() < QUICK_SECONDS * free as f64);
    match sparse::form(matrix, sides, Rival::Dense(&is_quick), names, context)? {
        Some(form) => of_form(form),
        None => dense(auto).and_then(|task| task.run(auto)).or_else(|error| {
            // Exact elimination goes by the true sizes, and may get through where the bounds are too large.
            let exact = || sparse::form(matrix, sides, Rival::None, names, context).ok().flatten();
            error.is_limit_of_method().then(exact).flatten().map_or(Err(error), of_form)
        }),
    }
}

pub fn of_dense(matrix: &NamedMatrix, context: &Context) -> Result<Task<Echelon>> {
    if let Some(task) = over_domain(matrix, false, context) {
        return Ok(task);
    }
    with_profile(matrix, context, Box::new(|matrix, profile, context| on_profile(matrix, profile, None, context)))
}

/// The form of numbers modulo a prime.
pub fn of_residues(numbers: prime_field::Residues, is_rank_enough: bool) -> Task<Echelon> {
    Task::new(Estimate::unknown(Method::Multimodular).detail("primes", 1), move |context| {
        let (pivots, entries) = match is_rank_enough {
            true => (prime_field::pivots_and_product(&numbers, context)?.0, Grid::new(0, 0, Vec::new())),
            false => prime_field::reduced_rows(&numbers, context)?,
        };
        let width = numbers.shape().1;
        let free = others(width, &pivots);
        Ok(Echelon::new(pivots, free, entries.par_map(|&entry| Poly::constant(entry.into()).into()), width))
    })
}

/// With its rows of zeros.
pub fn rref(matrix: &NamedMatrix, context: &Context) -> Result<Task<SparseMatrix<Quotient>>> {
    let height = matrix.entries.shape().0;
    Ok(plan(matrix, context)?.then(move |echelon, _| {
        let SparseForm { pivots, entries: mut form } = echelon.form;
        form.rows.iter_mut().zip(pivots).for_each(|(row, pivot)| row.insert(0, (pivot as u32, Poly::one().into())));
        form.rows.resize(height, Vec::new());
        Ok(form)
    }))
}

/// A basis in rows, each of coprime polynomials.
pub fn null_space(matrix: &NamedMatrix, context: &Context) -> Result<Task<SparseMatrix<Quotient>>> {
    let given = matrix.clone();
    Ok(plan(matrix, context)?.then(move |echelon, context| {
        let basis = context.stage("lowest terms", || match echelon.null_products(context)? {
            Some(products) => products.try_map(|entry| Quotient::of_solution(entry.clone(), context)),
            None => {
                let quotients = |polys: Vec<Poly>| Ok(polys.into_iter().map(Quotient::from).collect());
                echelon.null_space(context)?.changed(quotients, |entry: &Quotient| !entry.is_zero())
            }
        })?;
        if let Some(domain) = &context.domain {
            return context.stage("check", || check_exactly(&given, &basis, domain, context)).map(|()| basis);
        }
        context.verify(given.names.len(), |point| {
            let m = &point.field;
            let weights = m.random_units(basis.rows.len(), &mut context.random());
            let values = regular::quotients_at(&Vec::from_iter(basis.values()), point, context);
            let Some((values, matrix)) = values.zip(given.entries.present_at(point)) else { return Ok(None) };
            let vector = basis.with_values(&mut values.into_iter(), |_| true).transposed().times(m, &weights);
            Ok(Some(matrix.times(m, &vector).iter().all(|&value| value == 0)))
        })?;
        Ok(basis)
    }))
}

/// Checks that a random combination of the rows vanishes on each vector.
fn check_exactly(
    matrix: &NamedMatrix,
    basis: &SparseMatrix<Quotient>,
    domain: &Domain,
    context: &Context,
) -> Result<()> {
    let mut random = context.random();
    let mut columns = vec![Vec::new(); basis.columns];
    for mut row in matrix.entries.present().rows {
        // Under a stated relation, what a row's entries share may be a zero divisor.
        if domain.stated.is_empty() {
            Fraction::take_common_factor(&mut Vec::from_iter(row.iter_mut().map(|entry| &mut entry.1)));
        }
        let weight = Fraction::from(Int::from(random.u64(1..1 << 30)));
        row.into_iter().for_each(|(j, entry)| columns[j as usize].push(entry.times(weight.clone())));
    }
    let row: Vec<Fraction> =
        columns.into_par_iter().map(|parts| Fraction::sum(parts, context.memory)).collect::<Result<_>>()?;
    basis.rows.par_iter().try_for_each(|vector| {
        let product =
            |(j, entry): &(u32, Quotient)| Ok(entry.clone().into_fraction(context)?.times(row[*j as usize].clone()));
        let sum = Fraction::sum(vector.iter().map(product).collect::<Result<_>>()?, context.memory)?;
        domain.vanishes(&sum)?.then_some(()).ok_or_else(check::mismatch)
    })
}
