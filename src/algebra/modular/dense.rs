//! Dense polynomials in one variable modulo a prime: coefficients from the lowest, with no leading zero.

use super::Modulus;
use crate::algebra::Int;

pub fn trimmed(mut a: Vec<u64>) -> Vec<u64> {
    while a.last() == Some(&0) {
        a.pop();
    }
    a
}

pub fn scaled(m: &Modulus, a: &[u64], factor: u64) -> Vec<u64> {
    a.iter().map(|&c| m.mul(c, factor)).collect()
}

pub fn monic(m: &Modulus, a: &[u64]) -> Vec<u64> {
    scaled(m, a, a.last().map_or(0, |&lead| m.inv(lead)))
}

pub fn value(m: &Modulus, a: &[u64], x: u64) -> u64 {
    a.iter().rev().fold(0, |sum, &c| m.add(m.mul(sum, x), c))
}

pub fn derivative(m: &Modulus, a: &[u64]) -> Vec<u64> {
    trimmed((1..a.len()).map(|k| m.mul(a[k], m.residue(k as u64))).collect())
}

pub fn of(m: &Modulus, coefficients: &[Int]) -> Vec<u64> {
    trimmed(coefficients.iter().map(|coefficient| m.of(coefficient)).collect())
}

pub fn sub(m: &Modulus, a: &[u64], b: &[u64]) -> Vec<u64> {
    let at = |poly: &[u64], k: usize| poly.get(k).copied().unwrap_or(0);
    trimmed((0..a.len().max(b.len())).map(|k| m.sub(at(a, k), at(b, k))).collect())
}

pub fn mul_mod(m: &Modulus, a: &[u64], b: &[u64], modulus: &[u64]) -> Vec<u64> {
    div_rem(m, &mul(m, a, b), modulus).1
}

pub fn pow_mod(m: &Modulus, a: &[u64], exponent: u64, modulus: &[u64]) -> Vec<u64> {
    (0..64 - exponent.leading_zeros()).rev().fold(vec![m.one()], |power, bit| {
        let square = mul_mod(m, &power, &power, modulus);
        if exponent >> bit & 1 == 1 { mul_mod(m, &square, a, modulus) } else { square }
    })
}

pub fn mul(m: &Modulus, a: &[u64], b: &[u64]) -> Vec<u64> {
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let reversed: Vec<u64> = b.iter().rev().copied().collect();
    (0..a.len() + b.len() - 1)
        .map(|k| m.dot(&a[(k + 1).saturating_sub(b.len())..], &reversed[(b.len() - 1).saturating_sub(k)..]))
        .collect()
}

pub fn pow(m: &Modulus, a: &[u64], exponent: u64) -> Vec<u64> {
    let zeros = a.iter().take_while(|&&c| c == 0).count();
    let step = |power: Vec<u64>, bit: u32| {
        let square = mul(m, &power, &power);
        if exponent >> bit & 1 == 1 { mul(m, &square, &a[zeros..]) } else { square }
    };
    [vec![0; zeros * exponent as usize], (0..64 - exponent.leading_zeros()).rev().fold(vec![m.one()], step)].concat()
}

/// The quotient and the remainder; `b` is not zero.
pub fn div_rem(m: &Modulus, a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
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
pub fn gcd(m: &Modulus, mut a: Vec<u64>, mut b: Vec<u64>) -> Vec<u64> {
    while !b.is_empty() {
        a = div_rem(m, &a, &b).1;
        std::mem::swap(&mut a, &mut b);
    }
    monic(m, &a)
}

/// The inverse of `a` modulo `b`, if they are coprime.
pub fn inverse(m: &Modulus, a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
    let (mut remainders, mut cofactors) = ([b.to_vec(), div_rem(m, a, b).1], [Vec::new(), vec![m.one()]]);
    while remainders[1].len() > 1 {
        let (quotient, remainder) = div_rem(m, &remainders[0], &remainders[1]);
        (remainders[0], cofactors[0]) = (remainder, sub(m, &cofactors[0], &mul(m, &quotient, &cofactors[1])));
        remainders.swap(0, 1);
        cofactors.swap(0, 1);
    }
    Some(scaled(m, &cofactors[1], m.inv(*remainders[1].first()?)))
}

/// Neither is zero.
pub fn resultant(m: &Modulus, mut a: Vec<u64>, mut b: Vec<u64>) -> u64 {
    let mut result = m.one();
    while b.len() > 1 {
        let remainder = div_rem(m, &a, &b).1;
        if remainder.is_empty() {
            return 0;
        }
        result = m.mul(result, m.pow(b[b.len() - 1], (a.len() - remainder.len()) as u64));
        if a.len().is_multiple_of(2) && b.len().is_multiple_of(2) {
            result = m.neg(result);
        }
        (a, b) = (b, remainder);
    }
    m.mul(result, m.pow(b[0], a.len() as u64 - 1))
}

/// Zero for a constant. The prime must exceed the degree.
pub fn discriminant(m: &Modulus, a: Vec<u64>) -> u64 {
    let n @ 1.. = a.len().saturating_sub(1) else { return 0 };
    let (derivative, inverse) = (derivative(m, &a), m.inv(a[n]));
    m.mul(resultant(m, a, derivative), if n / 2 % 2 == 1 { m.neg(inverse) } else { inverse })
}

/// The rows of the inverse of the transposed Vandermonde matrix: row `i` holds the coefficients of the
/// polynomial that is one at node `i` and zero at the others. `None` stands for a repeated node.
pub fn lagrange_basis<'a>(m: &'a Modulus, nodes: &'a [u64]) -> impl Iterator<Item = Option<Vec<u64>>> + 'a {
    let mut master = vec![m.one()];
    for &node in nodes {
        master.insert(0, 0);
        for k in 0..master.len() - 1 {
            master[k] = m.sub(master[k], m.mul(node, master[k + 1]));
        }
    }
    nodes.iter().map(move |&node| {
        let mut quotient = master[1..].to_vec();
        for k in (1..quotient.len()).rev() {
            quotient[k - 1] = m.add(quotient[k - 1], m.mul(node, quotient[k]));
        }
        Some(scaled(m, &quotient, m.div(m.one(), value(m, &quotient, node))?))
    })
}
