//! Jobs on numbers that run in a finite field with relations itself. Each planner gives `None` for any other job.
//!
//! Each result is found a second time by other steps, which is its check.

use super::prime_field::unchecked_characteristic;
use super::sparse;
use crate::domain::embedding::Embedding;
use crate::domain::{Context, Quotient, Univariate};
use crate::field::{Element, ExtensionField, Field, Residue};
use crate::matrix::{Grid, NamedMatrix, echelon};
use crate::plan::{Estimate, Task};
use crate::poly::Poly;
use crate::poly::{Fraction, System, Var};
use crate::runtime::Method;
use crate::upoly::UPoly;
use crate::{Result, check};

/// Polynomials are dense here.
const MAX_DEGREE: u64 = 1 << 20;

fn embedding(context: &Context) -> Option<&Embedding<ExtensionField>> {
    let is_free = context.options.method == Method::Auto && !context.plans_as_format(2);
    context.domain.as_ref().filter(|_| is_free)?.extension()
}

/// `values` gives the result in both ways, with the codes of its coefficients.
fn polynomial_task(
    method: Method,
    values: impl FnOnce(&Context) -> Result<[Poly; 2]> + Send + 'static,
) -> Task<Quotient> {
    Task::new(Estimate::unknown(method).detail("primes", 1), move |context| {
        let [value, again] = context.stage("elimination", || values(context))?;
        let embedding = embedding(context).expect("the job was planned with it");
        if value == again { Ok(embedding.preimage(&value).into()) } else { Err(check::mismatch()) }
    })
}

fn task(
    method: Method,
    field: ExtensionField,
    values: impl FnOnce(&Context) -> Result<[Residue; 2]> + Send + 'static,
) -> Task<Quotient> {
    polynomial_task(method, move |context| Ok(values(context)?.map(|value| Poly::constant(field.lift(value).into()))))
}

/// In the variable `var`. The second way takes the transpose.
pub fn characteristic(matrix: &NamedMatrix, var: Var, context: &Context) -> Option<Task<Quotient>> {
    let order = matrix.order().ok().filter(|&order| order > 0 && !matrix.entries.is_sparse())?;
    let embedding = embedding(context)?;
    let (field, mut grid) = (embedding.field, Grid::from_fn(order, order, |_, _| Residue::ZERO));
    for (i, row) in embedding.matrix(&matrix.entries.present())?.rows.into_iter().enumerate() {
        row.into_iter().for_each(|(j, entry)| grid[(i, j as usize)] = entry);
    }
    Some(polynomial_task(Method::Hessenberg, move |context| {
        let both = [Grid::from_fn(order, order, |i, j| grid[(j, i)]), grid];
        Ok(both.map(|grid| Poly::of_image(var, &unchecked_characteristic(&grid, field, context))))
    }))
}

/// The second way eliminates the transpose.
pub fn determinant(matrix: &NamedMatrix, context: &Context) -> Option<Task<Quotient>> {
    let embedding = embedding(context).filter(|_| matrix.order().is_ok_and(|order| order > 0))?;
    let (field, matrix) = (embedding.field, embedding.matrix(&matrix.entries.present())?);
    let of_block = move |block: Grid<Residue>| {
        let (pivots, product) = echelon(&field, &mut block.to_rows(), false);
        if pivots.len() == block.rows() { product } else { Residue::ZERO }
    };
    Some(task(Method::Sparse, field, move |context| {
        let [value, again] =
            [matrix.transposed(), matrix].map(|matrix| sparse::determinant_in(matrix, field, of_block, context));
        Ok([value?, again?])
    }))
}

/// `None` unless the expression is a polynomial in `var` over the field, and not constant.
fn polynomial(expression: &Fraction, var: Var, context: &Context) -> Option<UPoly<ExtensionField>> {
    let embedding = embedding(context).filter(|_| expression.is_polynomial())?;
    let domain = context.domain.as_ref()?;
    expression.variables().into_iter().all(|other| other == var || domain.is_generator(other)).then_some(())?;
    let (poly, below) = expression.clone().expand_parts(context.memory).ok()?;
    (below.is_one() && poly.degree_in(var) <= MAX_DEGREE && !domain.is_generator(var)).then_some(())?;
    let coefficients =
        Univariate::of_poly(&poly, var).0.iter().map(|term| embedding.element(term)).collect::<Option<_>>()?;
    Some(UPoly::new(embedding.field, coefficients)).filter(|image| image.degree() > 0)
}

/// The second way takes the reversed polynomials, which have other remainders. A factor x is taken out of each first,
/// since Res(x·f, g) = g(0)·Res(f, g).
fn both_resultants(f: &UPoly<ExtensionField>, g: &UPoly<ExtensionField>) -> [Residue; 2] {
    let field = f.field;
    let reversed = |poly: &UPoly<ExtensionField>| poly.sibling(poly.iter().rev().copied().collect());
    let (left, right) = (reversed(f), reversed(g));
    let (f_zeros, g_zeros) = (f.degree() - left.degree(), g.degree() - right.degree());
    let scale = field.mul(field.pow(g[0], f_zeros as u64), field.pow(f[0], g_zeros as u64));
    let inner = match (left.degree(), right.degree()) {
        (0, degree) => field.pow(left[0], degree as u64),
        (degree, 0) => field.pow(right[0], degree as u64),
        _ => right.resultant(&left),
    };
    let again = field.mul(scale, inner);
    [f.resultant(g), if f.degree() * g_zeros % 2 == 1 { field.neg(again) } else { again }]
}

pub fn resultant(system: &System, variables: &[Var], context: &Context) -> Option<Task<Quotient>> {
    let ([f, g], &[var]) = (&system.expressions[..], variables) else { return None };
    let (f, g) = (polynomial(f, var, context)?, polynomial(g, var, context)?);
    Some(task(Method::Euclid, f.field, move |_| Ok(both_resultants(&f, &g))))
}

pub fn discriminant(system: &System, var: Var, context: &Context) -> Option<Task<Quotient>> {
    let [poly] = &system.expressions[..] else { return None };
    let poly = polynomial(poly, var, context)?;
    let slope = Some(poly.derivative()).filter(|slope| slope.degree() > 0)?;
    let scale = poly.discriminant_scale();
    Some(task(Method::Euclid, poly.field, move |_| {
        Ok(both_resultants(&poly, &slope).map(|value| poly.field.mul(value, scale)))
    }))
}
