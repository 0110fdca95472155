//! Dense products as one product of long integers (Kronecker's substitution).

use super::{Layout, Poly, TASK_TERMS, Var, merge_powers};
use crate::integer::{Int, long};
use crate::rates::SECONDS;
use crate::sys::parallel::*;
use num_bigint::{BigInt, BigUint, Sign};

/// A quotient costs about this many products. Shorter coefficients than these are divided in words.
pub const PRODUCTS_PER_QUOTIENT: f64 = 4.0;
pub const LEAST_PACKED_DIVIDEND_BITS: u64 = 60;

/// The rough time for a product with this box of degrees and coefficients of this length.
pub fn kronecker_seconds(cells: f64, bits: f64) -> f64 {
    let half = cells * (bits / 32.0).ceil() * 16.0;
    long::product_seconds(half, half) + SECONDS.kronecker_cell * cells
}

/// The product, if this way is cheaper than term by term. `degrees` are the product's.
pub fn multiply_if_dense(short: &Poly, long: &Poly, degrees: &[(Var, u64)]) -> Option<Poly> {
    let cells: f64 = degrees.iter().map(|&(_, degree)| degree as f64 + 1.0).product();
    let (short_bits, long_bits) = (short.max_bits(), long.max_bits());
    // Whole 32-bit digits, with room for the sum and its sign.
    let digits = (short_bits + long_bits + u64::from(short.len().ilog2()) + 2).div_ceil(32) as usize;
    let pair_seconds = if short_bits.max(long_bits) < 64 {
        SECONDS.term_product
    } else {
        SECONDS.long_operation + long::product_seconds(short_bits as f64, long_bits as f64)
    };
    if kronecker_seconds(cells, 32.0 * digits as f64) > (short.len() * long.len()) as f64 * pair_seconds {
        return None;
    }
    let (first, second) = join(|| pack(short, degrees, digits), || pack(long, degrees, digits));
    Some(unpack(long::product(&first, &second), degrees, digits))
}

/// Whether there is a quotient, if one long division can tell that. `degrees` are the dividend's.
pub fn divide_if_dense(dividend: &Poly, divisor: &Poly, degrees: &[(Var, u64)]) -> Option<Option<Poly>> {
    /// A factor's coefficients may be this many bits longer than usual.
    const SPARE_BITS: u64 = 24;
    let cells: f64 = degrees.iter().map(|&(_, degree)| degree as f64 + 1.0).product();
    let digits = (dividend.max_bits().max(divisor.max_bits()) + SPARE_BITS).div_ceil(32) as usize;
    let pairs = divisor.len()
        * (dividend.len() / divisor.len())
            .max(divisor.len().min(dividend.len().saturating_sub(divisor.len())) / degrees.len().pow(2));
    let pair_seconds =
        long::product_seconds(divisor.max_bits() as f64, dividend.max_bits().saturating_sub(divisor.max_bits()) as f64);
    if PRODUCTS_PER_QUOTIENT * kronecker_seconds(cells, 32.0 * digits as f64) > pairs as f64 * pair_seconds {
        return None;
    }
    let (quotient, remainder) = long::div_mod(&pack(dividend, degrees, digits), &pack(divisor, degrees, digits));
    if remainder.sign() != Sign::NoSign {
        return Some(None);
    }
    // If the product overflows no field and no degree, it is the dividend.
    let quotient = unpack(quotient, degrees, digits);
    let fits = quotient.max_bits() + divisor.max_bits() + u64::from(divisor.len().ilog2()) + 2 < 32 * digits as u64;
    (fits && merge_powers(&quotient.degrees(), &divisor.degrees(), |a, b| a + b) == degrees).then_some(Some(quotient))
}

fn unpack(packed: BigInt, degrees: &[(Var, u64)], digits: usize) -> Poly {
    let cells: f64 = degrees.iter().map(|&(_, degree)| degree as f64 + 1.0).product();
    let (sign, magnitude) = packed.into_parts();
    let mut packed = long::digits(&magnitude);
    packed.resize(cells as usize * digits, 0);
    let layout = Layout::new(degrees.iter().copied());
    let len = (TASK_TERMS / digits).max(1);
    let unpack = |start: usize| {
        let (mut keys, mut coefficients, mut field) = (Vec::new(), Vec::new(), Vec::new());
        for cell in (start..(cells as usize).min(start + len)).rev() {
            // A field with its top bit set stands for a negative coefficient, and has borrowed from the next.
            let borrow = i64::from(cell > 0 && packed[cell * digits - 1] >> 31 == 1);
            packed[cell * digits..][..digits].clone_into(&mut field);
            let coefficient = &Int::from_twos_complement(&mut field) + &borrow.into();
            if !coefficient.is_zero() {
                push_key(&mut keys, cell, &layout, degrees, degrees);
                coefficients.push(coefficient.negated_if(sign == Sign::Minus));
            }
        }
        (keys, coefficients)
    };
    let pieces = (0..cells as usize).into_par_iter().step_by(len).map(unpack).collect();
    Poly::from_pieces(layout, pieces)
}

fn pack(poly: &Poly, degrees: &[(Var, u64)], digits: usize) -> BigInt {
    let cell = poly.cells_in(degrees);
    let mut parts = [(); 2].map(|()| vec![0u32; (cell(poly.key(0)) + 1) * digits]);
    for (key, coefficient) in poly.terms() {
        coefficient.write_magnitude(&mut parts[usize::from(coefficient.is_negative())][cell(key) * digits..][..digits]);
    }
    let [positive, negative] = parts.map(|part| BigInt::from(BigUint::new(part)));
    positive - negative
}

/// Adds the key of a cell in the box of these `degrees`, which the layout has. False if an exponent is over the `most`.
#[inline]
pub(super) fn push_key(
    keys: &mut Vec<u64>,
    cell: usize,
    layout: &Layout,
    degrees: &[(Var, u64)],
    most: &[(Var, u64)],
) -> bool {
    let (start, mut rest) = (keys.len(), cell as u64);
    keys.resize(start + layout.words(), 0);
    layout.slots().iter().zip(degrees).zip(most).rev().all(|((slot, &(_, degree)), &(_, most))| {
        let exponent = rest % (degree + 1);
        rest /= degree + 1;
        slot.add(&mut keys[start..], exponent);
        exponent <= most
    })
}

impl Poly {
    /// From a key to its place in a box of these degrees, in which the last variable runs fastest.
    pub(super) fn cells_in(&self, degrees: &[(Var, u64)]) -> impl Fn(&[u64]) -> usize + use<> {
        let slots: Vec<_> = degrees.iter().map(|&(var, degree)| (self.layout.slot(var), degree + 1)).collect();
        move |key| {
            slots.iter().fold(0, |cell, (slot, radix)| cell * radix + slot.map_or(0, |slot| slot.get(key))) as usize
        }
    }
}
