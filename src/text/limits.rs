//! What an input may ask for. Each limit is far above real use, and is met before any long work starts.

pub use crate::matrix::limits::*;

use crate::poly::{Expansion, Fraction};
use crate::runtime::STACK_BYTES;
use crate::{Error, Result};
use std::cell::Cell;

/// Brackets within brackets.
pub const MAX_NESTING: usize = 5000;
/// Roots and functions within their kind. Each level takes another pass over the text.
pub const MAX_FUNCTION_NESTING: usize = 64;
/// Deeper brackets of typed input are multiplied out, which leaves passes for the functions.
pub const MAX_GROUP_NESTING: usize = 40;
/// The degree in any one variable.
pub const MAX_DEGREE: u64 = u32::MAX as u64;
/// The size of a number that a power or a decimal exponent stands for: five million digits.
pub const MAX_POWER_BITS: f64 = (1u64 << 24) as f64;
/// The bytes that multiplying out one expression may take.
pub const MAX_EXPANSION: f64 = (2u64 << 30) as f64;

/// Before one more level of brackets. The stack is measured too, since the size of a frame is the compiler's choice,
/// and a thread that waits deep in one expression may begin another.
pub fn check_nesting(depth: usize) -> Result<()> {
    thread_local!(static HIGHEST: Cell<usize> = const { Cell::new(0) });
    let here = (&raw const depth).addr();
    HIGHEST.set(HIGHEST.get().max(here));
    if depth == MAX_NESTING {
        Err(Error::limit(format!("the expression is nested more than {MAX_NESTING} deep")))
    } else if HIGHEST.get() - here > STACK_BYTES - STACK_BYTES / 8 {
        Err(Error::limit("the expression is nested too deeply for the stack"))
    } else {
        Ok(())
    }
}

#[inline]
pub fn check_degree(degree: f64) -> Result<()> {
    if degree <= MAX_DEGREE as f64 { Ok(()) } else { Err(too_high_a_degree()) }
}

#[cold]
fn too_high_a_degree() -> Error {
    Error::limit(format!("a degree is over the limit of {MAX_DEGREE}"))
}

pub fn check_number(bits: f64) -> Result<()> {
    if bits <= MAX_POWER_BITS {
        Ok(())
    } else {
        Err(Error::limit("this power is over the limit of five million digits"))
    }
}

/// A product of factors that are each within the limits need not be.
pub fn check_product(product: Fraction) -> Result<Fraction> {
    let constant = product.constant();
    if constant.numerator().bits().max(constant.denominator().bits()) as f64 > 8.0 * MAX_POWER_BITS {
        return Err(Error::limit("this product is over the limit of forty million digits"));
    }
    Ok(product)
}

/// `base` to the power, if that is within the limits. A negative exponent needs a base other than zero.
pub fn power(base: Fraction, exponent: i64) -> Result<Fraction> {
    let constant = base.constant();
    let size = exponent.unsigned_abs() as f64;
    check_degree(base.max_degree() * size)?;
    check_number(constant.numerator().log2().max(constant.denominator().log2()) * size)?;
    let power = base.pow(exponent);
    if size > 1.0 && !power.factors().is_empty() {
        for part in [power.numerator(), power.denominator()] {
            Expansion::of(part.factors()).require(MAX_EXPANSION)?;
        }
    }
    Ok(power)
}
