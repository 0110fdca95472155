//! Products of long integers and exact convolutions, by transforms modulo three primes.

use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, unrolled};
use crate::kernel::poly::convolution::{Convolution, PIECE, TASK};
use crate::kernel::{Aligned, LaneField, Ntt, Prime, Simd};
use crate::sys::made_once;
use crate::sys::parallel::*;
use std::sync::{LazyLock, OnceLock};

/// This many products of two digits stay below the product of the primes, which is over 2^86.
pub const MAX_CONVOLVED: usize = 1 << 22;
const MAX_LEVELS: usize = (4 * MAX_CONVOLVED / PIECE).ilog2() as usize;

struct Primes {
    all: [Prime; 3],
    /// For each power-of-two number of pieces.
    plans: [OnceLock<TransformPlan>; MAX_LEVELS + 1],
}

static PRIMES: LazyLock<Primes> = LazyLock::new(|| {
    let mut primes = Prime::descending(1 << MAX_LEVELS);
    Primes { all: [(); 3].map(|()| primes.next().expect("there are dozens")), plans: Default::default() }
});

struct TransformPlan {
    transforms: [(LaneField, Ntt); 3],
    /// Garner's digit i is row i times the earlier digits and then residue i. The rows undo the transforms' scale too.
    garner: [[u32; 3]; 3],
}

impl TransformPlan {
    fn of(len: usize) -> &'static Self {
        let pieces = len / PIECE;
        let [p, q, _] = PRIMES.all.map(Prime::get);
        made_once(&PRIMES.plans[pieces.ilog2() as usize], || Self {
            transforms: PRIMES.all.map(|prime| (LaneField::uniform(Simd::SCALAR, prime), Ntt::new(prime, pieces))),
            garner: std::array::from_fn(|i| {
                let prime = PRIMES.all[i];
                let mut row = [1, prime.reduce(p.into()), prime.mul(p, q)];
                let scale = prime.montgomery(prime.inv(row[i]));
                row[i] = prime.neg(prime.montgomery(prime.inv(pieces as u32)));
                row.map(|weight| prime.neg(prime.mul(weight, scale)))
            }),
        })
    }

    /// The convolution's `len` residues modulo each prime in turn, as `digits` takes them.
    fn convolve(&self, simd: Simd, len: usize, operands: [&[u32]; 2]) -> Aligned<u32> {
        let mut words = Aligned::zeros(4 * len);
        // Each prime's second operand lies where the next prime's first will.
        for (prime, (field, ntt)) in self.transforms.iter().enumerate() {
            let (a, b) = words[prime * len..][..2 * len].split_at_mut(len);
            a[..operands[0].len()].copy_from_slice(operands[0]);
            a[operands[0].len()..].fill(0);
            b[..operands[1].len()].copy_from_slice(operands[1]);
            Convolution { simd, field, ntt }.run(a, b, 0);
        }
        words
    }

    #[inline(always)]
    fn fields<V: Lanes>(&self) -> [Montgomery<V>; 3] {
        let [(first, _), (second, _), (third, _)] = &self.transforms;
        [Montgomery::new(first), Montgomery::new(second), Montgomery::new(third)]
    }

    /// The first sums as Garner's digits, which count for 1, p and p·q.
    #[inline(always)]
    fn digits<V: Lanes>(&self, fields: &[Montgomery<V>; 3], residues: [&[u32]; 3]) -> [V; 3] {
        let mut digits = [V::zero(); 3];
        unrolled!(i < 3 => {
            digits[i] = V::load(residues[i]);
            let mut sum = V::zero();
            unrolled!(j < i + 1 => sum = sum.add(digits[j].mul_low(V::factor(self.garner[i][j]))));
            digits[i] = fields[i].reduce_short(sum);
        });
        digits
    }
}

/// Adds a·b to `sum`, which has room for the result. Digits are below `RADIX`, least first; 2^29 < `RADIX` ≤ 2^32.
pub fn add_long_product<const RADIX: u64>(simd: Simd, a: &[u32], b: &[u32], sum: &mut [u32]) {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    for (index, short) in short.chunks(MAX_CONVOLVED).enumerate() {
        let len = cheapest_length(long.len(), short.len()).0;
        let chunk = len + 1 - short.len();
        for (start, long) in (index * MAX_CONVOLVED..).step_by(chunk).zip(long.chunks(chunk)) {
            add_within::<RADIX>(simd, TransformPlan::of(len), len, [long, short], &mut sum[start..]);
        }
    }
}

/// The cost of a product of these numbers of digits, in multiply-adds.
pub fn long_product_cost(a: f64, b: f64) -> f64 {
    let short = a.min(b).clamp(1.0, MAX_CONVOLVED as f64);
    let long = a.max(b).clamp(1.0, u32::MAX.into());
    cheapest_length(long as usize, short as usize).1 * (a * b / (short * long)).max(1.0)
}

/// In multiply-adds, for a period of at least this length.
pub fn convolution_cost(period: usize) -> f64 {
    let len = period.next_power_of_two();
    len as f64 * f64::from(19 * len.ilog2() + 50) + 7e3
}

/// A much longer operand is taken in chunks.
fn cheapest_length(long: usize, short: usize) -> (usize, f64) {
    let cost = |len: usize| long.div_ceil(len + 1 - short) as f64 * convolution_cost(len);
    let least = short.next_power_of_two().max(2 * PIECE);
    let lengths = (0..6).map(|doublings| least << doublings).filter(|&len| len <= PIECE << MAX_LEVELS);
    lengths.map(|len| (len, cost(len))).min_by(|a, b| a.1.total_cmp(&b.1)).expect("the least length fits")
}

/// The product has at most `len` digits before its carries.
fn add_within<const RADIX: u64>(simd: Simd, plan: &TransformPlan, len: usize, operands: [&[u32]; 2], sum: &mut [u32]) {
    let words: &[u32] = &plan.convolve(simd, len, operands);
    let count = operands[0].len() + operands[1].len() - 1;
    let settle = |(index, digits): (usize, &mut [u32])| {
        settle::<RADIX>(simd, plan, [0, 1, 2].map(|prime| &words[prime * len + index * TASK..]), digits)
    };
    let carries: Vec<u64> = match &mut sum[..count] {
        digits if count <= TASK => vec![settle((0, digits))],
        digits => digits.par_chunks_mut(TASK).enumerate().map(settle).collect(),
    };
    for (index, mut carry) in carries.into_iter().enumerate() {
        let mut place = count.min((index + 1) * TASK);
        while carry > 0 {
            carry += u64::from(sum[place]);
            (sum[place], carry, place) = ((carry % RADIX) as u32, carry / RADIX, place + 1);
        }
    }
}

/// Adds the integers with these residues to `digits`, and returns the carry.
fn settle<const RADIX: u64>(simd: Simd, plan: &TransformPlan, residues: [&[u32]; 3], digits: &mut [u32]) -> u64 {
    const BLOCK: usize = 64;
    let [p, q, _] = PRIMES.all.map(|prime| u64::from(prime.get()));
    let mut lows = [0; BLOCK];
    let mut highs = [0; BLOCK];
    let mut carry = 0;
    on_lanes!(simd, V => {
        let fields = plan.fields::<V>();
        let weights = [V::factor(p as u32), V::factor((p * q % RADIX) as u32), V::factor((p * q / RADIX) as u32)];
        for (start, digits) in (0..).step_by(BLOCK).zip(digits.chunks_mut(BLOCK)) {
            for at in (0..digits.len()).step_by(V::WIDTH) {
                let place = start + at;
                let mixed = plan.digits(&fields, [&residues[0][place..], &residues[1][place..], &residues[2][place..]]);
                // The integer is low + RADIX·high, with low < 2^62 and high < 2^58.
                let low = mixed[0].add(mixed[1].mul_low(weights[0])).add(mixed[2].mul_low(weights[1]));
                lows[at..][..V::WIDTH].copy_from_slice(low.words());
                highs[at..][..V::WIDTH].copy_from_slice(mixed[2].mul_low(weights[2]).words());
            }
            for ((digit, low), high) in digits.iter_mut().zip(&lows).zip(&highs) {
                let total = carry + (u64::from(*digit) + low);
                (*digit, carry) = ((total % RADIX) as u32, total / RADIX + high);
            }
        }
    });
    carry
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_the_schoolbook<const RADIX: u64>() {
        let mut random = fastrand::Rng::with_seed(12);
        for (a, b) in [(1, 1), (16, 17), (17, 17), (300, 213), (5, 1000), (2100, 2000), (70_000, 40)] {
            for largest in [false, true] {
                let mut digits = |len| {
                    Vec::from_iter((0..len).map(|_| if largest { RADIX - 1 } else { random.u64(..RADIX) } as u32))
                };
                let left = digits(a);
                let right = digits(b);
                let start = [digits(a + b - 1), vec![0; 2]].concat();
                let mut expected = start.clone();
                for (i, &factor) in right.iter().enumerate() {
                    expected[i..].iter_mut().zip(left.iter().chain(std::iter::repeat(&0))).fold(
                        0,
                        |carry, (digit, &limb)| {
                            let total = carry + u64::from(*digit) + u64::from(limb) * u64::from(factor);
                            *digit = (total % RADIX) as u32;
                            total / RADIX
                        },
                    );
                }
                for simd in Simd::all() {
                    let mut sum = start.clone();
                    add_long_product::<RADIX>(simd, &left, &right, &mut sum);
                    assert!(sum == expected, "{simd:?} {a} {b}");
                }
            }
        }
    }

    #[test]
    fn products_are_right_in_binary_and_in_decimal() {
        agrees_with_the_schoolbook::<{ 1 << 32 }>();
        agrees_with_the_schoolbook::<1_000_000_000>();
        assert!(PRIMES.all.iter().map(|prime| prime.bits()).sum::<f64>() > f64::from(64 + MAX_CONVOLVED.ilog2()));
    }

    /// (Bⁿ − 1)² = B²ⁿ − 2·Bⁿ + 1.
    #[test]
    fn threads_share_a_very_long_square() {
        let ones = vec![u32::MAX; 3 * TASK];
        let mut sum = vec![0; 6 * TASK];
        add_long_product::<{ 1 << 32 }>(Simd::best(), &ones, &ones, &mut sum);
        assert!(sum == [&[1][..], &vec![0; 3 * TASK - 1], &[u32::MAX - 1], &ones[1..]].concat());
    }
}
