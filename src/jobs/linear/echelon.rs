//! Reduced row echelon forms and null spaces. The probed pivots are the true ones if the solution on them has the shape
//! of an echelon form, and if the other rows vanish on the null space that it gives.

use super::common::{
    are_orthogonal, others, over_common_denominator, polynomial_rows, require_room, times_vector, with_zeros,
};
use super::regular::{self, with_profile};
use super::{exact, factored};
use crate::domain::{Context, Domain, Quotient};
use crate::field::Field;
use crate::integer::Int;
use crate::jobs::det::Profile;
use crate::jobs::sparse;
use crate::matrix::{Entries, Grid, NamedMatrix, SparseForm, SparseMatrix};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Names, Poly};
use crate::reconstruct::Terms;
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::{Result, check};

/// The columns with and without a pivot, both ascending, and the entries of the pivots' rows in the latter.
pub struct Echelon {
    pub pivots: Vec<usize>,
    pub free: Vec<usize>,
    pub entries: Grid<Quotient>,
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
        let echelon = Echelon { pivots: wanted.into_iter().map(|place| pivots[place]).collect(), free, entries };
        let holds = !is_whole || echelon.has_its_shape() && echelon.spans(&matrix, &others(height, &rows), context)?;
        Ok(holds.then_some(echelon))
    }))
}

pub fn is_zero(entry: &Quotient) -> bool {
    matches!(&entry.numerator, Terms::Expanded(poly) if poly.is_zero())
}

/// Checks that a minor is not zero.
pub fn check_minor(matrix: &NamedMatrix, rows: &[usize], columns: &[usize], context: &Context) -> Result<()> {
    let minor = matrix.entries.select(rows, columns);
    context.verify(matrix.names.len(), |point| {
        Ok(minor.value_at(point).and_then(|values| (check::determinant(&point.field, values) != 0).then_some(true)))
    })
}

impl Echelon {
    fn of_sparse(form: SparseForm<Fraction>, context: &Context) -> Result<Self> {
        let free = form.free();
        require_room(form.pivots.len(), free.len(), context)?;
        let mut entries = Grid::from_fn(form.pivots.len(), free.len(), |_, _| Quotient::from(Poly::zero()));
        for (i, row) in form.entries.rows.into_iter().enumerate() {
            for (j, value) in row {
                entries[(i, free.partition_point(|&other| other < j as usize))] = Quotient::of_reduced(value, context)?;
            }
        }
        Ok(Self { pivots: form.pivots, free, entries })
    }

    fn has_its_shape(&self) -> bool {
        let row_holds = |(i, pivot): (usize, &usize)| {
            self.entries.row(i)[..self.free.partition_point(|free| free < pivot)].iter().all(is_zero)
        };
        self.pivots.iter().enumerate().all(row_holds)
    }

    /// Whether these rows of the matrix are combinations of the form's.
    fn spans(&self, matrix: &NamedMatrix, rows: &[usize], context: &Context) -> Result<bool> {
        if rows.is_empty() || self.free.is_empty() {
            return Ok(true);
        }
        if let Some(vectors) = self.null_products(context)? {
            let rows = matrix.entries.select(rows, &Vec::from_iter(0..vectors.columns()));
            return factored::are_orthogonal(&rows.to_fractions(), &vectors, context);
        }
        are_orthogonal(&polynomial_rows(&matrix.entries, rows, context)?, &self.null_space(context)?, context)
    }

    /// The null space, if the entries are held as products.
    fn null_products(&self, context: &Context) -> Result<Option<Grid<Fraction>>> {
        let has_products = self.entries.entries().iter().any(Quotient::is_product);
        has_products.then(|| factored::null_space(&self.pivots, &self.free, &self.entries, context)).transpose()
    }

    /// A row for each free column, where its entry has a positive leading coefficient.
    fn null_space(&self, context: &Context) -> Result<Grid<Poly>> {
        let width = self.pivots.len() + self.free.len();
        let vector = |(place, &free): (usize, &usize)| {
            let present = self.pivots.iter().copied().zip(self.entries.column(place)).filter(|pair| !is_zero(pair.1));
            let (pivots, entries): (Vec<usize>, Vec<&Quotient>) = present.unzip();
            let (numerators, denominator) = over_common_denominator(&entries, context)?;
            let mut vector = vec![Poly::zero(); width];
            pivots.into_iter().zip(numerators).for_each(|(pivot, numerator)| vector[pivot] = -numerator);
            vector[free] = denominator;
            if let Some(domain) = &context.domain { domain.primitive(vector, free) } else { Ok(vector) }
        };
        let vectors: Vec<Vec<Poly>> = self.free.par_iter().enumerate().map(vector).collect::<Result<_>>()?;
        Ok(Grid::new(self.free.len(), width, vectors.into_iter().flatten().collect()))
    }
}

/// The form over the context's domain. With `is_rank_enough` only its pivots are there.
pub fn over_domain(matrix: &NamedMatrix, is_rank_enough: bool, context: &Context) -> Option<Task<Echelon>> {
    let domain = context.domain.clone()?;
    let matrix = matrix.clone();
    let estimate = Estimate::unknown(Method::Bareiss).detail("pivots", "found in the coefficient domain");
    Some(Task::new(estimate, move |context| {
        let (pivots, entries) = exact::reduced_rows(&matrix, is_rank_enough, &domain, context)?;
        Ok(Echelon { free: others(matrix.entries.shape().1, &pivots), pivots, entries })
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
    Task::new(Estimate::unknown(Method::Sparse), move |context| match sparse::form(&matrix, sides, &names, context)? {
        Some(form) => Echelon::of_sparse(form, context),
        None => {
            let context = &context.with_method(Method::Auto);
            of_dense(&NamedMatrix { names, entries: with_zeros(matrix).into() }, context)?.run(context)
        }
    })
}

pub fn of_dense(matrix: &NamedMatrix, context: &Context) -> Result<Task<Echelon>> {
    if let Some(task) = over_domain(matrix, false, context) {
        return Ok(task);
    }
    with_profile(matrix, context, Box::new(|matrix, profile, context| on_profile(matrix, profile, None, context)))
}

/// With its rows of zeros.
pub fn rref(matrix: &NamedMatrix, context: &Context) -> Result<Task<Grid<Quotient>>> {
    let (height, width) = matrix.entries.shape();
    if matches!(*matrix.entries, Entries::Sparse(_)) {
        require_room(height, width, context)?;
    }
    Ok(plan(matrix, context)?.then(move |Echelon { pivots, free, entries }, _| {
        let mut form =
            Grid::from_fn(height, width, |i, j| Quotient::from(Poly::from(i64::from(pivots.get(i) == Some(&j)))));
        for (place, entry) in entries.into_entries().into_iter().enumerate() {
            form[(place / free.len(), free[place % free.len()])] = entry;
        }
        Ok(form)
    }))
}

/// A basis in rows, each of coprime polynomials.
pub fn null_space(matrix: &NamedMatrix, context: &Context) -> Result<Task<Grid<Quotient>>> {
    let given = matrix.clone();
    Ok(plan(matrix, context)?.then(move |echelon, context| {
        if matches!(*given.entries, Entries::Sparse(_)) {
            require_room(echelon.free.len(), given.entries.shape().1, context)?;
        }
        let basis = context.stage("lowest terms", || match echelon.null_products(context)? {
            Some(products) => products.try_map(|entry| Quotient::of_solution(entry.clone(), context)),
            None => Ok(echelon.null_space(context)?.into_map(Quotient::from)),
        })?;
        if let Some(domain) = &context.domain {
            return context.stage("check", || check_exactly(&given, &basis, domain, context)).map(|()| basis);
        }
        context.verify(given.names.len(), |point| {
            let m = &point.field;
            let weights = m.random_units(basis.rows(), &mut context.random());
            let Some(values) = regular::values_at(&basis, point, context) else { return Ok(None) };
            let vector = times_vector(m, &values.transposed(), &weights);
            let product = match &*given.entries {
                Entries::Sparse(matrix) => Some(matrix.map(|entry| m.of(entry)).times(m, &vector)),
                entries => entries.value_at(point).map(|matrix| times_vector(m, &matrix, &vector)),
            };
            Ok(product.map(|product| product.iter().all(|&value| value == 0)))
        })?;
        Ok(basis)
    }))
}

/// Checks that a random combination of the rows vanishes on each vector.
fn check_exactly(matrix: &NamedMatrix, basis: &Grid<Quotient>, domain: &Domain, context: &Context) -> Result<()> {
    let mut random = context.random();
    let mut columns = vec![Vec::new(); basis.columns()];
    for mut row in matrix.entries.present().rows {
        Fraction::take_common_factor(&mut Vec::from_iter(row.iter_mut().map(|entry| &mut entry.1)));
        let weight = Fraction::from(Int::from(random.u64(1..1 << 30)));
        row.into_iter().for_each(|(j, entry)| columns[j as usize].push(entry.times(weight.clone())));
    }
    let row: Vec<Fraction> =
        columns.into_par_iter().map(|parts| Fraction::sum(parts, context.memory)).collect::<Result<_>>()?;
    (0..basis.rows()).into_par_iter().try_for_each(|i| {
        let product =
            |(entry, other): (&Quotient, &Fraction)| Ok(entry.clone().into_fraction(context)?.times(other.clone()));
        let sum = Fraction::sum(
            basis.row(i).iter().zip(&row).filter(|pair| !is_zero(pair.0)).map(product).collect::<Result<_>>()?,
            context.memory,
        )?;
        domain.vanishes(&sum)?.then_some(()).ok_or_else(check::mismatch)
    })
}
