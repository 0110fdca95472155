//! Integers to and from decimal digits.

use crate::algebra::Int;

/// The largest power of ten in a word. Its top bit is set, as the division below needs.
const WORD_BASE: u64 = 10u64.pow(WORD_DIGITS as u32);
const WORD_DIGITS: usize = 19;
/// Up to this many limbs, the quadratic conversions win.
const SHORT: usize = 64;

fn word(digits: &[u8]) -> u64 {
    digits.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0'))
}

/// `digits` are ASCII digits.
#[inline]
pub fn parse(digits: &[u8]) -> Int {
    if digits.len() <= WORD_DIGITS { word(digits).into() } else { parse_long(digits, &mut Vec::new()) }
}

/// `powers[k]` is 10^(19·SHORT·2^k).
fn parse_long(digits: &[u8], powers: &mut Vec<Int>) -> Int {
    if digits.len() > WORD_DIGITS * SHORT {
        let level = ((digits.len() - 1) / (WORD_DIGITS * SHORT)).ilog2() as usize;
        while powers.len() <= level {
            powers.push(powers.last().map_or_else(|| Int::from(WORD_BASE).pow(SHORT as u64), |power| power * power));
        }
        let (high, low) = digits.split_at(digits.len() - ((WORD_DIGITS * SHORT) << level));
        let (high, low) = (parse_long(high, powers), parse_long(low, powers));
        return &(&high * &powers[level]) + &low;
    }
    let (mut limbs, mut len) = ([0u64; SHORT], 0);
    for chunk in digits.rchunks(WORD_DIGITS).rev() {
        len += 1;
        limbs[..len].iter_mut().fold(word(chunk), |carry, limb| {
            let product = u128::from(*limb) * u128::from(WORD_BASE) + u128::from(carry);
            *limb = product as u64;
            (product >> 64) as u64
        });
    }
    let mut halves = [0u32; 2 * SHORT];
    halves
        .as_chunks_mut::<2>()
        .0
        .iter_mut()
        .zip(&limbs[..len])
        .for_each(|(halves, &limb)| *halves = [limb as u32, (limb >> 32) as u32]);
    Int::from_digits(false, &halves[..2 * len])
}

/// Divides `high·2^64 + low` by 10^19 with its reciprocal (Möller and Granlund); `high` is below the divisor.
#[inline]
fn divide(high: u64, low: u64) -> (u64, u64) {
    const RECIPROCAL: u64 = (u128::MAX / WORD_BASE as u128) as u64;
    let estimate = (u128::from(high) * u128::from(RECIPROCAL)).wrapping_add(u128::from(high) << 64 | u128::from(low));
    let quotient = ((estimate >> 64) as u64).wrapping_add(1);
    let remainder = low.wrapping_sub(quotient.wrapping_mul(WORD_BASE));
    let over = u64::from(remainder > estimate as u64);
    let (quotient, remainder) = (quotient.wrapping_sub(over), remainder.wrapping_add(over * WORD_BASE));
    if remainder >= WORD_BASE { (quotient + 1, remainder - WORD_BASE) } else { (quotient, remainder) }
}

#[inline]
pub fn write_word(value: u64, out: &mut Vec<u8>) {
    match value {
        0..10 => out.push(b'0' + value as u8),
        _ => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
    }
}

/// Appends the magnitude.
#[inline]
pub fn write_magnitude(value: &Int, out: &mut Vec<u8>) {
    match value {
        Int::Small(value) => write_word(value.unsigned_abs(), out),
        Int::Big(big) if big.bits() > 64 * SHORT as u64 => {
            out.extend_from_slice(big.magnitude().to_string().as_bytes())
        }
        Int::Big(big) => write_limbs(big.iter_u64_digits(), out),
    }
}

fn write_limbs(source: impl Iterator<Item = u64>, out: &mut Vec<u8>) {
    let (mut limbs, mut words, mut count) = ([0u64; SHORT], [0u64; SHORT + 1], 0);
    let mut len = limbs.iter_mut().zip(source).map(|(limb, value)| *limb = value).count();
    while len > 1 {
        words[count] = limbs[..len].iter_mut().rev().fold(0, |high, limb| {
            let remainder;
            (*limb, remainder) = divide(high, *limb);
            remainder
        });
        count += 1;
        len -= usize::from(limbs[len - 1] == 0);
    }
    write_word(limbs[0], out);
    for &word in words[..count].iter().rev() {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(word).as_bytes();
        out.resize(out.len() + WORD_DIGITS - digits.len(), b'0');
        out.extend_from_slice(digits);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_num_bigint_at_every_length() {
        let mut random = fastrand::Rng::with_seed(10);
        for len in (1..90).chain([1215, 1216, 1217, 1233, 1234, 2433, 9000]) {
            let mixed: String = (1..len).map(|_| random.digit(10)).collect();
            for text in ["9".repeat(len), format!("1{}", "0".repeat(len - 1)), format!("7{mixed}")] {
                let (value, mut written) = (parse(text.as_bytes()), Vec::new());
                assert_eq!(value, text.parse::<num_bigint::BigInt>().unwrap().into());
                write_magnitude(&-value, &mut written);
                assert_eq!(written, text.as_bytes());
            }
        }
    }
}
