//! Lehmer's passes: the steps of Euclid's algorithm that the leading bits decide, applied to the limbs in place.

use super::long;
use num_bigint::{BigInt, Sign};

pub type Pair = [BigInt; 2];

/// The most bits that one pass gains.
const GAIN: u64 = 62;

/// Two integers in two's complement, least limb first.
struct LimbPair([Vec<u64>; 2]);

impl LimbPair {
    /// With room for this many more bits.
    fn new(pair: &Pair, room: u64) -> Self {
        let len = (pair[0].bits().max(pair[1].bits()) + room) as usize / 64 + 1;
        Self(pair.each_ref().map(|value| {
            let mut limbs: Vec<u64> = value.iter_u64_digits().collect();
            limbs.resize(len, 0);
            if value.sign() == Sign::Minus {
                long::negate(bytemuck::cast_slice_mut(&mut limbs));
            }
            limbs
        }))
    }

    fn into_pair(self) -> Pair {
        self.0.map(|mut limbs| {
            let is_negative = limbs.last().is_some_and(|top| top >> 63 == 1);
            if is_negative {
                long::negate(bytemuck::cast_slice_mut(&mut limbs));
            }
            BigInt::from_slice(if is_negative { Sign::Minus } else { Sign::Plus }, bytemuck::cast_slice(&limbs))
        })
    }

    /// The entries are below 2^62, so each sum fits.
    fn apply(&mut self, [[p, q], [r, s]]: [[i64; 2]; 2]) {
        // Their signs alternate. With the positive ones on the diagonal, every product is unsigned.
        if s < 0 {
            self.0.swap(0, 1);
        }
        let [p, q, r, s] = (if s < 0 { [q, p, s, r] } else { [p, q, r, s] }).map(i64::unsigned_abs);
        let [first, second] = &mut self.0;
        let mut carries = [0i64; 2];
        let product = |factor: u64, limb: u64| (u128::from(factor) * u128::from(limb)) as i128;
        for (a, b) in first.iter_mut().zip(second) {
            let sums = [
                i128::from(carries[0]) + product(p, *a) - product(q, *b),
                i128::from(carries[1]) + product(s, *b) - product(r, *a),
            ];
            (*a, *b, carries) = (sums[0] as u64, sums[1] as u64, sums.map(|sum| (sum >> 64) as i64));
        }
    }

    /// For two remainders, which it shortens: the length of the first, and the leading 2·`GAIN` bits of both.
    fn leading(&mut self) -> Option<(u64, [u128; 2])> {
        let top = self.0[0].iter().rposition(|&limb| limb != 0)?;
        self.0.iter_mut().for_each(|limbs| limbs.truncate(top + 2));
        let len = 64 * top as u64 + u64::from(self.0[0][top].ilog2()) + 1;
        let shift = len.checked_sub(2 * GAIN)? as usize;
        let bits = |limbs: &Vec<u64>| {
            let limb = |offset: usize| u128::from(limbs.get(shift / 64 + offset).copied().unwrap_or(0));
            (limb(1) << 64 | limb(0)) >> (shift % 64) | limb(2) << 64 << (64 - shift % 64)
        };
        Some((len, self.0.each_ref().map(bits)))
    }
}

fn decided_steps([mut x, mut y]: [u128; 2]) -> Option<[[i64; 2]; 2]> {
    let mut steps = [[1i64, 0], [0, 1]];
    while y >> 63 != 0 {
        let [[p, q], [r, s]] = steps;
        // Nearly every quotient is small, and then the leading words give it or one more.
        let (high, low) = ((x >> 61) as u64, (y >> 61) as u64);
        let mut quotient = if high / low < low { high / low } else { (x / y) as u64 };
        quotient -= u64::from(u128::from(quotient) * y > x);
        let next = x - u128::from(quotient) * y;
        let row = [p - quotient as i64 * r, q - quotient as i64 * s];
        // Jebelean's condition, with a margin: the quotient is that of the full numbers too.
        if next < u128::from(row[1].unsigned_abs() + (1 << GAIN))
            || y - next < u128::from(row[1].abs_diff(s) + (1 << GAIN))
        {
            break;
        }
        (x, y, steps) = (y, next, [[r, s], row]);
    }
    (steps[0][1] != 0).then_some(steps)
}

/// Makes passes while the remainders and their difference are sure to keep more than `bits` bits. Returns whether it
/// made any.
pub fn advance(remainders: &mut Pair, cofactors: &mut [Pair], bits: u64) -> bool {
    let room = remainders[0].bits() - bits;
    if room <= GAIN + 1 {
        return false;
    }
    let (mut pair, mut others) =
        (LimbPair::new(remainders, 0), Vec::from_iter(cofactors.iter().map(|pair| LimbPair::new(pair, room + 2))));
    let mut advanced = false;
    while let Some(steps) =
        pair.leading().filter(|found| found.0 > bits + GAIN + 1).and_then(|found| decided_steps(found.1))
    {
        crate::sys::checkpoint();
        others.iter_mut().chain([&mut pair]).for_each(|limbs| limbs.apply(steps));
        advanced = true;
    }
    *remainders = pair.into_pair();
    cofactors.iter_mut().zip(others).for_each(|(pair, limbs)| *pair = limbs.into_pair());
    advanced
}
