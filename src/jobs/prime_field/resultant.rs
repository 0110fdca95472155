//! Resultants and discriminants in one variable, by half-gcds.
//!
//! The quotients of Euclid's algorithm are the certificate. They give back both polynomials, which is checked modulo a
//! random one, and their degrees and leading coefficients give the resultant.

use super::characteristic::plain;
use super::numbers::residue;
use super::{estimate, field_of};
use crate::check::residues::RandomRing;
use crate::domain::{Context, Quotient};
use crate::field::{Element, Field, PlainField, PrimeField, Residue};
use crate::kernel::convolution_cost;
use crate::plan::Task;
use crate::poly::{Fraction, Poly, System, Var};
use crate::runtime::Method;
use crate::upoly::UPoly;
use crate::{Result, check};

/// Polynomials are dense here. Others of a higher degree and few terms are left to the methods that use their zeros.
const MAX_SPARSE_DEGREE: u64 = 1 << 20;
/// The transforms at each level of a half-gcd, as products of the whole length.
const PRODUCTS_PER_LEVEL: f64 = 8.0;

/// `None` unless the expression is a polynomial in `var` alone that is not constant.
fn image(expression: &Fraction, var: Var, field: PrimeField, context: &Context) -> Option<UPoly> {
    (expression.is_polynomial() && expression.variables() == [var]).then_some(())?;
    let poly = expression.clone().without_constant().expand(context.memory).ok()?;
    (poly.total_degree() <= MAX_SPARSE_DEGREE.max(2 * poly.len() as u64)).then_some(())?;
    let scale = residue(&expression.constant().clone().into(), field)?;
    Some(UPoly::of(field, &poly.dense()).scaled(scale)).filter(|image| image.degree() > 0)
}

fn task(pair: [UPoly; 2], scale: Residue, context: &Context) -> Task<Quotient> {
    let (field, len) = (pair[0].field, pair[0].len().max(pair[1].len()));
    let products = PRODUCTS_PER_LEVEL * convolution_cost(len) * (len as f64).log2();
    Task::new(estimate(Method::Euclid, products.min((len * len) as f64), 8 * len, field, context), move |context| {
        let identity = context.identity("resultant in a field", |digest| {
            digest.number(field.prime());
            pair.iter().for_each(|poly| digest.stored(&poly.to_vec()));
        });
        let value = context.kept(identity, || checked(&pair, context))?;
        Ok(Poly::constant(field.lift(field.mul(value, scale)).into()).into())
    })
}

pub fn resultant(system: &System, variables: &[Var], context: &Context) -> Option<Task<Quotient>> {
    let (field, [f, g], &[var]) = (field_of(context)?, &system.expressions[..], variables) else { return None };
    Some(task([image(f, var, field, context)?, image(g, var, field, context)?], field.one(), context))
}

pub fn discriminant(system: &System, var: Var, context: &Context) -> Option<Task<Quotient>> {
    let (field, [poly]) = (field_of(context)?, &system.expressions[..]) else { return None };
    let poly = image(poly, var, field, context)?;
    let slope = poly.derivative();
    if slope.is_zero() {
        return Some(Task::ready(Poly::zero().into()));
    }
    let scale = poly.discriminant_scale();
    Some(task([poly, slope], scale, context))
}

fn checked([f, g]: &[UPoly; 2], context: &Context) -> Result<Residue> {
    let field = f.field;
    let (quotients, last) = context.stage("elimination", || f.quotients(g));
    let value = last.resultant_after(&quotients);
    context.stage("check", || {
        let quotients = Vec::from_iter(quotients.iter().map(|quotient| plain(field, quotient)));
        let last = plain(field, &last);
        let ring = RandomRing::new(field.prime(), f.len().max(g.len()), &mut context.random());
        let [mut larger, mut smaller] = [ring.reduce(&last), ring.constant(0)];
        for quotient in quotients.iter().rev() {
            ring.field.add_multiple(&mut smaller, &ring.times(quotient, &larger), 1);
            std::mem::swap(&mut larger, &mut smaller);
        }
        let gives_pair = [larger, smaller] == [f, g].map(|poly| ring.reduce(&plain(field, poly)));
        let is_right = gives_pair && from_the_end(ring.field, &quotients, &last) == Some(field.lift(value));
        if is_right { Ok(value) } else { Err(check::mismatch()) }
    })
}

/// The resultant, by Res(a, b) = ±lc(b)^(deg a − deg r)·Res(b, r) for a = q·b + r. `None` unless the degrees fall.
fn from_the_end(field: PlainField, quotients: &[Vec<u64>], last: &[u64]) -> Option<u64> {
    let mut value = u64::from(last.len() == 1);
    let mut lead = *last.last().filter(|lead| !lead.is_zero())?;
    let mut degrees = [0, 0];
    for (step, quotient) in quotients.iter().enumerate().rev() {
        // The first quotient is zero if the first polynomial has the lower degree, and then only the sign changes.
        (step == 0 || quotient.len() > 1).then_some(())?;
        let [divisor, remainder] = degrees;
        let dividend = if quotient.is_empty() { remainder } else { divisor + quotient.len() - 1 };
        value = field.mul(value, field.pow(lead, (dividend - remainder) as u64));
        value = if dividend & divisor & 1 == 1 { field.neg(value) } else { value };
        lead = field.mul(lead, quotient.last().copied().unwrap_or(1));
        degrees = [dividend, divisor];
    }
    Some(value)
}
