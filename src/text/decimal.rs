//! Integers to and from decimal digits.

use crate::integer::Int;
use crate::kernel::{Aligned, COMBINATION_TILE, Simd, add_long_product, exact_combinations};
use crate::sys::made_once;
use crate::sys::parallel::*;
use std::sync::OnceLock;

/// The largest power of ten in a word.
const WORD_BASE: u64 = 10u64.pow(WORD_DIGITS as u32);
const WORD_DIGITS: usize = 19;
/// Longer integers are converted by halves. The lengths are such that the halves' products just fill a transform.
const READ_WORDS: usize = 64;
const WRITTEN_LIMBS: usize = 119;
/// Up to that length, an integer is a combination of the groups of powers of two. Its digits are so short that no sum
/// overflows.
const DIGIT_BYTES: usize = 3;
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

    fn get(&self, level: usize, first: fn() -> T, square: fn(&T) -> T) -> &T {
        made_once(&self.0[level], || {
            level.checked_sub(1).map_or_else(first, |below| square(self.get(below, first, square)))
        })
    }
}

fn halves<T: Send>(level: usize, high: impl FnOnce() -> T + Send, low: impl FnOnce() -> T + Send) -> (T, T) {
    if level < PARALLEL_LEVEL { (high(), low()) } else { join(high, low) }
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
        Int::Big(big) => match u128::try_from(big.magnitude()) {
            Ok(value) => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
            Err(_) => write_groups(&groups(&big.magnitude().to_u64_digits()), out),
        },
    }
}

/// The quotient by 10^8 and the text of the other digits. Halves split into fours, then pairs, then digits.
#[inline]
fn split_group(group: u32) -> (u8, [u8; 8]) {
    let low = u64::from(group % 100_000_000);
    let fours = (low / 10_000) | (low % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    ((group / 100_000_000) as u8, (tens | (pairs - 10 * tens) << 8 | 0x3030_3030_3030_3030).to_le_bytes())
}

fn write_groups(groups: &[u32], out: &mut Vec<u8>) {
    let top = groups.iter().rposition(|&group| group != 0).unwrap_or(0);
    write_word(groups[top].into(), out);
    let start = out.len();
    out.resize(start + top * GROUP_DIGITS, 0);
    for (text, &group) in out[start..].as_chunks_mut::<GROUP_DIGITS>().0.iter_mut().rev().zip(groups) {
        let (first, others) = split_group(group);
        text[0] = b'0' + first;
        text[1..].copy_from_slice(&others);
    }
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

/// The groups that hold this many bytes: a group takes over 3.7.
fn group_count(bytes: usize) -> usize {
    bytes * 10 / 37 + 1
}

/// Row k has the groups of the weight of digit k. There is one for each power of two of limbs, so that a short result
/// builds a small one.
struct Weights {
    rows: Aligned<u32>,
    stride: usize,
}

impl Weights {
    fn for_limbs(limbs: usize) -> &'static Self {
        static TABLES: [OnceLock<Weights>; 8] = [const { OnceLock::new() }; 8];
        let bytes = 8 * limbs.next_power_of_two();
        made_once(&TABLES[limbs.next_power_of_two().ilog2() as usize], || {
            let stride = group_count(bytes).next_multiple_of(COMBINATION_TILE);
            let mut rows = Aligned::zeros(bytes.div_ceil(DIGIT_BYTES) * stride);
            let mut weight = vec![1];
            for row in rows.chunks_exact_mut(stride) {
                row[..weight.len()].copy_from_slice(&weight);
                let mut carry = 0;
                for group in &mut weight {
                    carry += u64::from(*group) << (8 * DIGIT_BYTES);
                    (*group, carry) = ((carry % GROUP_BASE) as u32, carry / GROUP_BASE);
                }
                weight.extend((carry > 0).then_some(carry as u32));
            }
            Self { rows, stride }
        })
    }
}

fn short_groups(limbs: &[u64]) -> Vec<u32> {
    let Weights { rows, stride } = Weights::for_limbs(limbs.len());
    let bytes = bytemuck::cast_slice::<u64, u8>(limbs);
    let digit = |bytes: &[u8]| bytes.iter().rev().fold(0, |digit, &byte| digit << 8 | u32::from(byte));
    let (whole, rest) = bytes.as_chunks::<DIGIT_BYTES>();
    let mut digits = Vec::from_iter(whole.iter().map(|bytes| digit(bytes)).chain([digit(rest)]));
    digits.truncate(bytes.len().div_ceil(DIGIT_BYTES));
    let mut groups = vec![0; group_count(bytes.len())];
    let mut sums = [[0; COMBINATION_TILE]];
    // Each sum is split before the carries run, so that no division waits for another.
    let (mut middle, mut high, mut carry) = (0, 0, 0);
    for (start, groups) in (0..).step_by(COMBINATION_TILE).zip(groups.chunks_mut(COMBINATION_TILE)) {
        // The weights of the earlier digits do not reach this far.
        let first = (start * 37 / 10 / DIGIT_BYTES).min(digits.len() - 1);
        exact_combinations(Simd::best(), [&digits[first..]], &rows[first * stride + start..], *stride, &mut sums);
        for (group, sum) in groups.iter_mut().zip(sums[0]) {
            let total = (sum % GROUP_BASE + middle) as u32 + carry;
            (middle, high) = (sum / GROUP_BASE % GROUP_BASE + high, sum / GROUP_BASE / GROUP_BASE);
            carry = u32::from(total >= GROUP_BASE as u32) + u32::from(total >= 2 * GROUP_BASE as u32);
            *group = total - carry * GROUP_BASE as u32;
        }
    }
    groups.truncate(groups.iter().rposition(|&group| group != 0).map_or(1, |top| top + 1));
    groups
}

/// `sum` is below `b`.
fn plus_product(mut sum: Vec<u32>, a: &[u32], b: &[u32]) -> Vec<u32> {
    sum.resize(a.len() + b.len(), 0);
    add_long_product::<GROUP_BASE>(Simd::best(), a, b, &mut sum);
    sum.truncate(sum.iter().rposition(|&group| group != 0).map_or(1, |top| top + 1));
    sum
}

#[inline]
pub fn plain_integer(text: &str) -> Option<Int> {
    let is_negative = text.starts_with('-');
    let digits = &text.as_bytes()[usize::from(is_negative)..];
    // The signs in a matrix are as good as random, so a short entry takes no branch on its own.
    if (1..8).contains(&digits.len()) {
        let next = |(value, largest): (i64, u8), digit: u8| (10 * value + i64::from(digit), largest.max(digit));
        let (value, largest) = digits.iter().map(|byte| byte.wrapping_sub(b'0')).fold((0, 0), next);
        return (largest < 10).then(|| (value * (1 - 2 * i64::from(is_negative))).into());
    }
    let magnitude = (!digits.is_empty() && leading_digits(digits) == digits.len()).then(|| parse(digits))?;
    Some(if is_negative { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_num_bigint_at_every_length() {
        let mut random = fastrand::Rng::with_seed(10);
        for len in (1..90).chain([308, 309, 616, 617, 1216, 1217, 1233, 1234, 2292, 2293, 2433, 4586, 9000, 80_000]) {
            let mixed: String = (1..len).map(|_| random.digit(10)).collect();
            for text in ["9".repeat(len), format!("1{}", "0".repeat(len - 1)), format!("7{mixed}")] {
                let value = parse(text.as_bytes());
                let mut written = Vec::new();
                assert_eq!(value, text.parse::<num_bigint::BigInt>().unwrap().into());
                write_magnitude(&-value, &mut written);
                assert_eq!(written, text.as_bytes());
            }
        }
    }
}
