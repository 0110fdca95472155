//! Dense products as one product of long integers (Kronecker's substitution).

use super::Poly;
use crate::algebra::{Int, Layout, Var, long};
use num_bigint::{BigInt, BigUint, Sign};

/// The product, if this way is cheaper than term by term. `degrees` are the product's.
pub fn multiply_if_dense(short: &Poly, long: &Poly, degrees: &[(Var, u64)]) -> Option<Poly> {
    let cells: f64 = degrees.iter().map(|&(_, degree)| degree as f64 + 1.0).product();
    let (short_bits, long_bits) = (short.max_bits(), long.max_bits());
    // Whole 32-bit digits, with room for the sum and its sign.
    let digits = (short_bits + long_bits + u64::from(short.len().ilog2()) + 2).div_ceil(32) as usize;
    let pair_seconds = if short_bits.max(long_bits) < 64 {
        5e-9
    } else {
        5e-8 + long::product_seconds(short_bits as f64, long_bits as f64)
    };
    let half = cells * digits as f64 * 16.0;
    if long::product_seconds(half, half) + 6e-8 * cells > (short.len() * long.len()) as f64 * pair_seconds {
        return None;
    }
    let (sign, magnitude) = long::product(&pack(short, degrees, digits), &pack(long, degrees, digits)).into_parts();
    let mut packed = long::digits(&magnitude);
    packed.resize(cells as usize * digits, 0);
    let layout = Layout::new(degrees.iter().copied());
    let (mut keys, mut coefficients, mut borrow) = (Vec::new(), Vec::new(), false);
    for (mut cell, field) in (0u64..).zip(packed.chunks_exact_mut(digits)) {
        // A field with its top bit set stands for a negative coefficient, and has borrowed from the next.
        let negative = field[digits - 1] >> 31 == 1;
        let coefficient = &Int::from_twos_complement(field) + &i64::from(borrow).into();
        borrow = negative;
        if !coefficient.is_zero() {
            let start = keys.len();
            keys.resize(start + layout.words(), 0);
            for (slot, &(_, degree)) in layout.slots().iter().zip(degrees).rev() {
                slot.add(&mut keys[start..], cell % (degree + 1));
                cell /= degree + 1;
            }
            coefficients.push(if sign == Sign::Minus { -coefficient } else { coefficient });
        }
    }
    Some(Poly::from_terms(layout, keys, coefficients))
}

fn pack(poly: &Poly, degrees: &[(Var, u64)], digits: usize) -> BigInt {
    let slots: Vec<_> = degrees.iter().map(|&(var, degree)| (poly.layout.slot(var), degree + 1)).collect();
    let cell =
        |key: &[u64]| slots.iter().fold(0, |cell, (slot, radix)| cell * radix + slot.map_or(0, |slot| slot.get(key)));
    let mut parts = [(); 2].map(|()| vec![0u32; (cell(poly.key(0)) as usize + 1) * digits]);
    for (key, coefficient) in poly.terms() {
        coefficient.write_magnitude(
            &mut parts[usize::from(coefficient.is_negative())][cell(key) as usize * digits..][..digits],
        );
    }
    let [positive, negative] = parts.map(|part| BigInt::from(BigUint::new(part)));
    positive - negative
}
