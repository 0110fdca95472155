//! Integers to and from decimal digits.

use crate::algebra::Int;
use crate::kernel::{Simd, add_long_product};
use std::sync::OnceLock;

/// The largest power of ten in a word. Its top bit is set, as the division below needs.
const WORD_BASE: u64 = 10u64.pow(WORD_DIGITS as u32);
const WORD_DIGITS: usize = 19;
/// Longer integers are converted by halves. The lengths are such that the halves' products just fill a transform.
const READ_WORDS: usize = 64;
const WRITTEN_LIMBS: usize = 29;
/// Long integers are written through groups of nine digits, in which they are multiplied, so nothing long is divided.
const GROUP_BASE: u64 = 10u64.pow(GROUP_DIGITS as u32);
const GROUP_DIGITS: usize = 9;
/// From this level of halving on, the halves are tasks of their own.
const PARALLEL_LEVEL: usize = 5;

/// The powers that join two halves, each the square of the one before.
struct Powers<T>([OnceLock<T>; 32]);

impl<T> Powers<T> {
    const fn new() -> Self {
        Self([const { OnceLock::new() }; 32])
    }

    /// No lock is held while squaring, since a thread that waits for a product may take up another conversion.
    fn get(&self, level: usize, first: fn() -> T, square: fn(&T) -> T) -> &T {
        self.0[level].get().unwrap_or_else(|| {
            let power = level.checked_sub(1).map_or_else(first, |below| square(self.get(below, first, square)));
            self.0[level].get_or_init(|| power)
        })
    }
}

fn halves<T: Send>(level: usize, high: impl FnOnce() -> T + Send, low: impl FnOnce() -> T + Send) -> (T, T) {
    if level < PARALLEL_LEVEL { (high(), low()) } else { rayon::join(high, low) }
}

#[inline]
fn word(digits: &[u8]) -> u64 {
    let (eights, rest) = digits.as_chunks::<8>();
    // Neighbours merge into pairs, then fours, then the eight.
    let eight = |bytes: &[u8; 8]| {
        let pairs = (u64::from_le_bytes(*bytes) & 0x0f0f_0f0f_0f0f_0f0f).wrapping_mul(10 << 8 | 1) >> 8;
        let fours = (pairs & 0x00ff_00ff_00ff_00ff).wrapping_mul(100 << 16 | 1) >> 16;
        (fours & 0x0000_ffff_0000_ffff).wrapping_mul(10_000 << 32 | 1) >> 32
    };
    let high = eights.iter().fold(0, |value, bytes| 100_000_000 * value + eight(bytes));
    rest.iter().fold(high, |value, digit| 10 * value + u64::from(digit - b'0'))
}

/// How many digits the text starts with, counted eight at a time.
#[inline]
pub fn leading_digits(text: &[u8]) -> usize {
    let mut len = 0;
    while let Some(word) = text[len..].first_chunk().map(|&bytes| u64::from_le_bytes(bytes)) {
        let others = (word.wrapping_add(0x4646_4646_4646_4646) | word.wrapping_sub(0x3030_3030_3030_3030))
            & 0x8080_8080_8080_8080;
        len += others.trailing_zeros() as usize / 8;
        if others != 0 {
            return len;
        }
    }
    len + text[len..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// `digits` are ASCII digits.
#[inline]
pub fn parse(digits: &[u8]) -> Int {
    if digits.len() <= WORD_DIGITS { word(digits).into() } else { parse_long(digits) }
}

fn parse_long(digits: &[u8]) -> Int {
    static POWERS: Powers<Int> = Powers::new();
    if digits.len() <= 4 * WORD_DIGITS {
        return parse_words::<4>(digits);
    } else if digits.len() <= WORD_DIGITS * READ_WORDS {
        return parse_words::<READ_WORDS>(digits);
    }
    let level = ((digits.len() - 1) / (WORD_DIGITS * READ_WORDS)).ilog2() as usize;
    let power = POWERS.get(level, || Int::from(WORD_BASE).pow(READ_WORDS as u64), |power| power * power);
    let (high, low) = digits.split_at(digits.len() - ((WORD_DIGITS * READ_WORDS) << level));
    let (high, low) = halves(level, || parse_long(high), || parse_long(low));
    &(&high * power) + &low
}

fn parse_words<const WORDS: usize>(digits: &[u8]) -> Int {
    let (mut limbs, mut len) = ([0u64; WORDS], 0);
    for chunk in digits.rchunks(WORD_DIGITS).rev() {
        len += 1;
        limbs[..len].iter_mut().fold(word(chunk), |carry, limb| {
            let product = u128::from(*limb) * u128::from(WORD_BASE) + u128::from(carry);
            *limb = product as u64;
            (product >> 64) as u64
        });
    }
    Int::from_digits(false, bytemuck::cast_slice(&limbs[..len]))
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
        10..100 => out.extend_from_slice(&[b'0' + value as u8 / 10, b'0' + value as u8 % 10]),
        _ => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
    }
}

/// Appends the magnitude.
#[inline]
pub fn write_magnitude(value: &Int, out: &mut Vec<u8>) {
    match value {
        Int::Small(value) => write_word(value.unsigned_abs(), out),
        Int::Big(big) if big.bits() <= 64 * WRITTEN_LIMBS as u64 => write_limbs(big.iter_u64_digits(), out),
        Int::Big(big) => write_groups(&groups(&big.magnitude().to_u64_digits()), out),
    }
}

/// `values` come least first, and each gets leading zeros.
fn write_padded(values: &[impl Copy + Into<u64>], width: usize, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + values.len() * width, b'0');
    for (text, &value) in out[start..].rchunks_exact_mut(width).zip(values) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(value.into()).as_bytes();
        text[width - digits.len()..].copy_from_slice(digits);
    }
}

fn write_limbs(source: impl Iterator<Item = u64>, out: &mut Vec<u8>) {
    let (mut limbs, mut words, mut count) = ([0u64; WRITTEN_LIMBS + 1], [0u64; WRITTEN_LIMBS + 2], 0);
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
    write_padded(&words[..count], WORD_DIGITS, out);
}

fn write_groups(groups: &[u32], out: &mut Vec<u8>) {
    let top = groups.iter().rposition(|&group| group != 0).unwrap_or(0);
    write_word(groups[top].into(), out);
    write_padded(&groups[..top], GROUP_DIGITS, out);
}

/// Least first.
fn groups(limbs: &[u64]) -> Vec<u32> {
    static POWERS: Powers<Vec<u32>> = Powers::new();
    if limbs.len() <= WRITTEN_LIMBS {
        return short_groups(limbs);
    }
    let level = ((limbs.len() - 1) / WRITTEN_LIMBS).ilog2() as usize;
    let first = || short_groups(&[&[0; WRITTEN_LIMBS][..], &[1]].concat());
    let power = POWERS.get(level, first, |power| plus_product(Vec::new(), power, power));
    let (low, high) = limbs.split_at(WRITTEN_LIMBS << level);
    let (high, low) = halves(level, || groups(high), || groups(low));
    plus_product(low, &high, power)
}

fn short_groups(limbs: &[u64]) -> Vec<u32> {
    let mut text = Vec::with_capacity(20 * limbs.len());
    write_limbs(limbs.iter().copied(), &mut text);
    text.rchunks(GROUP_DIGITS).map(|group| word(group) as u32).collect()
}

/// `sum` is below `b`.
fn plus_product(mut sum: Vec<u32>, a: &[u32], b: &[u32]) -> Vec<u32> {
    sum.resize(a.len() + b.len(), 0);
    add_long_product::<GROUP_BASE>(Simd::best(), a, b, &mut sum);
    sum.truncate(sum.iter().rposition(|&group| group != 0).map_or(1, |top| top + 1));
    sum
}

pub fn plain_integer(text: &str) -> Option<Int> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let magnitude = (!digits.is_empty() && leading_digits(digits) == digits.len()).then(|| parse(digits))?;
    Some(if digits.len() < text.len() { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_num_bigint_at_every_length() {
        let mut random = fastrand::Rng::with_seed(10);
        for len in (1..90).chain([558, 559, 560, 1118, 1216, 1217, 2433, 9000, 80_000]) {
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
