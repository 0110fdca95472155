//! Dense polynomials in one variable modulo a prime: coefficients from the lowest, with no leading zero.

use crate::field::{Field, ScalarField};
use crate::integer::Int;
use crate::kernel::checkpoint;

pub fn trimmed(mut a: Vec<u64>) -> Vec<u64> {
    while a.last() == Some(&0) {
        a.pop();
    }
    a
}

pub fn scaled(m: &ScalarField, a: &[u64], factor: u64) -> Vec<u64> {
    a.iter().map(|&c| m.mul(c, factor)).collect()
}

pub fn monic(m: &ScalarField, a: &[u64]) -> Vec<u64> {
    scaled(m, a, a.last().map_or(0, |&lead| m.inv(lead)))
}

pub fn value(m: &ScalarField, a: &[u64], x: u64) -> u64 {
    a.iter().rev().fold(0, |sum, &c| m.add(m.mul(sum, x), c))
}

pub fn derivative(m: &ScalarField, a: &[u64]) -> Vec<u64> {
    trimmed((1..a.len()).map(|k| m.mul(a[k], m.residue(k as u64))).collect())
}

pub fn of(m: &ScalarField, coefficients: &[Int]) -> Vec<u64> {
    trimmed(coefficients.iter().map(|coefficient| m.of(coefficient)).collect())
}

pub fn sub(m: &ScalarField, a: &[u64], b: &[u64]) -> Vec<u64> {
    let at = |poly: &[u64], k: usize| poly.get(k).copied().unwrap_or(0);
    trimmed((0..a.len().max(b.len())).map(|k| m.sub(at(a, k), at(b, k))).collect())
}

pub fn mul_mod(m: &ScalarField, a: &[u64], b: &[u64], modulus: &[u64]) -> Vec<u64> {
    div_rem(m, &mul(m, a, b), modulus).1
}

pub fn pow_mod(m: &ScalarField, a: &[u64], exponent: u64, modulus: &[u64]) -> Vec<u64> {
    (0..64 - exponent.leading_zeros()).rev().fold(vec![m.one()], |power, bit| {
        let square = mul_mod(m, &power, &power, modulus);
        if exponent >> bit & 1 == 1 { mul_mod(m, &square, a, modulus) } else { square }
    })
}

pub fn mul(m: &ScalarField, a: &[u64], b: &[u64]) -> Vec<u64> {
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let reversed: Vec<u64> = b.iter().rev().copied().collect();
    (0..a.len() + b.len() - 1)
        .map(|k| m.dot(&a[(k + 1).saturating_sub(b.len())..], &reversed[(b.len() - 1).saturating_sub(k)..]))
        .collect()
}

/// Σ a·b, with one reduction for many products of coefficients.
pub fn sum_of_products<'a>(m: &ScalarField, pairs: impl Iterator<Item = (&'a Vec<u64>, &'a Vec<u64>)>) -> Vec<u64> {
    /// This many products and a residue stay below 2¹²⁷.
    const PRODUCTS: usize = 127;
    let (mut sums, mut products) = (Vec::<u128>::new(), 0);
    for (a, b) in pairs.filter(|(a, b)| !a.is_empty() && !b.is_empty()) {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        sums.resize(sums.len().max(a.len() + b.len() - 1), 0);
        for (shift, &factor) in short.iter().enumerate() {
            if products == PRODUCTS {
                sums.iter_mut().for_each(|sum| *sum = m.reduce_wide(*sum as i128).into());
                products = 0;
            }
            sums[shift..].iter_mut().zip(long).for_each(|(sum, &other)| *sum += u128::from(factor) * u128::from(other));
            products += 1;
        }
    }
    trimmed(sums.into_iter().map(|sum| m.lift(m.reduce_wide(sum as i128))).collect())
}

/// The first remainder with at most `len` coefficients, and the factor that takes `a` to it modulo `b`.
pub fn euclid(m: &ScalarField, a: Vec<u64>, b: &[u64], len: usize) -> (Vec<u64>, Vec<u64>) {
    let (mut remainders, mut cofactors) = ([b.to_vec(), a], [Vec::new(), vec![m.one()]]);
    while remainders[1].len() > len {
        let (quotient, remainder) = div_rem(m, &remainders[0], &remainders[1]);
        (remainders[0], cofactors[0]) = (remainder, sub(m, &cofactors[0], &mul(m, &quotient, &cofactors[1])));
        remainders.swap(0, 1);
        cofactors.swap(0, 1);
    }
    let ([_, remainder], [_, cofactor]) = (remainders, cofactors);
    (remainder, cofactor)
}

/// The quotient and the remainder; `b` is not zero.
pub fn div_rem(m: &ScalarField, a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
    let Some(quotient_len) = (a.len() + 1).checked_sub(b.len()) else { return (Vec::new(), a.to_vec()) };
    let degree = b.len() - 1;
    let inverse = if b[degree] == m.one() { m.one() } else { m.inv(b[degree]) };
    // Euclid's usual short quotient is faster by rows than by inner products.
    if quotient_len <= 2 {
        let (mut remainder, mut quotient) = (a.to_vec(), vec![0; quotient_len]);
        for k in (0..quotient_len).rev() {
            quotient[k] = m.mul(remainder[k + degree], inverse);
            remainder[k..]
                .iter_mut()
                .zip(b)
                .for_each(|(value, &term)| *value = m.sub(*value, m.mul(quotient[k], term)));
        }
        return (quotient, trimmed(remainder));
    }
    let reversed: Vec<u64> = b.iter().rev().copied().collect();
    let mut quotient = vec![0; quotient_len];
    for k in (0..quotient_len).rev() {
        quotient[k] = m.mul(m.sub(a[k + degree], m.dot(&quotient[k + 1..], &reversed[1..])), inverse);
    }
    let remainder = (0..degree).map(|k| m.sub(a[k], m.dot(&quotient, &reversed[degree - k..]))).collect();
    (quotient, trimmed(remainder))
}

/// Monic, or empty if both are zero.
pub fn gcd(m: &ScalarField, mut a: Vec<u64>, mut b: Vec<u64>) -> Vec<u64> {
    while !b.is_empty() {
        checkpoint();
        a = div_rem(m, &a, &b).1;
        std::mem::swap(&mut a, &mut b);
    }
    monic(m, &a)
}

/// The inverse of `a` modulo `b`, if they are coprime.
pub fn inverse(m: &ScalarField, a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
    let (remainder, cofactor) = euclid(m, div_rem(m, a, b).1, b, 1);
    Some(scaled(m, &cofactor, m.inv(*remainder.first()?)))
}

/// The product of x − root over the roots.
pub fn with_roots(m: &ScalarField, roots: &[u64]) -> Vec<u64> {
    match roots {
        [] => vec![m.one()],
        [root] => vec![m.neg(*root), m.one()],
        _ => mul(m, &with_roots(m, &roots[..roots.len() / 2]), &with_roots(m, &roots[roots.len() / 2..])),
    }
}

/// The values at many points. Going through the points for each coefficient keeps the products independent.
pub fn values(m: &ScalarField, a: &[u64], points: &[u64]) -> Vec<u64> {
    let mut sums = vec![0; points.len()];
    for &coefficient in a.iter().rev() {
        sums.iter_mut().zip(points).for_each(|(sum, &point)| *sum = m.add(m.mul(*sum, point), coefficient));
    }
    sums
}

/// The roots of a monic polynomial; `None` unless it is a product of distinct linear factors (Rabin).
pub fn roots(m: &ScalarField, a: &[u64]) -> Option<Vec<u64>> {
    if a.len() <= 2 {
        return Some(a[..a.len() - 1].iter().map(|&constant| m.neg(constant)).collect());
    }
    // x^p − x is the product of all the linear polynomials. The roots that are squares after a shift split off.
    for shift in 1.. {
        let shifted = [m.residue(shift), m.one()];
        let character = pow_mod(m, &shifted, m.prime() / 2, a);
        if mul_mod(m, &mul_mod(m, &character, &character, a), &shifted, a) != shifted {
            break;
        }
        let squares = gcd(m, a.to_vec(), sub(m, &character, &[m.one()]));
        if (2..a.len()).contains(&squares.len()) {
            return Some([roots(m, &div_rem(m, a, &squares).0)?, roots(m, &squares)?].concat());
        }
    }
    None
}

pub fn power_sums(m: &ScalarField, values: &mut [u64], ratios: &[u64], count: usize) -> Vec<u64> {
    let step = |_| {
        let sum = m.dot(values, ratios);
        values.iter_mut().zip(ratios).for_each(|(value, &ratio)| *value = m.mul(*value, ratio));
        sum
    };
    (0..count).map(step).collect()
}
