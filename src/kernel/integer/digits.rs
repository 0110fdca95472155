//! Long integers modulo primes. An integer is a polynomial in 2^29, so reducing it is one inner product of its
//! digits with a power table.

use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD, SHORT_PRODUCTS};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, MAX_WIDTH};
use crate::kernel::{Buffer, LaneField, PRIME_BITS, Prime};
use crate::sys::parallel::*;
use std::ops::Range;

/// An integer as the kernels read it.
pub trait Limbs {
    fn is_negative(&self) -> bool;
    /// The length of the magnitude.
    fn bits(&self) -> u64;
    /// The magnitude's 64-bit limbs, least first.
    fn for_each_limb(&self, visit: impl FnMut(u64));
}

/// Longer integers are reduced by Horner's rule over runs of this many digits, which keeps the table short.
const RUN: usize = 4 * PRODUCTS_PER_FOLD;

type Row = [u32; MAX_WIDTH];
/// Integers side by side; one that is absent is zero.
type Block<'a, T> = [Option<&'a T>; MAX_WIDTH];

/// Integers that are ready to be reduced modulo many primes.
pub struct Digits {
    bands: Vec<DigitBand>,
    len: usize,
    longest: usize,
}

/// What one task converts: integers in blocks of eight. A block has a row of sign masks and then a row for each digit.
#[derive(Default)]
struct DigitBand {
    rows: Vec<Row>,
    /// Where each block ends.
    ends: Vec<usize>,
    longest: usize,
}

impl DigitBand {
    fn new<'a, T: Limbs + 'a>(places: Range<usize>, block_at: impl Fn(usize) -> Block<'a, T>) -> Self {
        let (mut all, mut limbs) = (Self::default(), Vec::new());
        for first in places.clone().step_by(MAX_WIDTH) {
            let block = block_at(first);
            let digits =
                block.iter().flatten().map(|integer| integer.bits()).max().unwrap_or(0).div_ceil(PRIME_BITS.into())
                    as usize;
            if all.rows.is_empty() {
                all.rows.reserve(places.len().div_ceil(MAX_WIDTH) * (1 + digits.min(SHORT_PRODUCTS)));
            }
            all.rows.push(block.map(|integer| u32::from(integer.is_some_and(T::is_negative)).wrapping_neg()));
            // The limbs side by side, with zeros behind them.
            limbs.clear();
            limbs.resize(digits * PRIME_BITS as usize / 64 + 2, [0u64; MAX_WIDTH]);
            for (lane, integer) in block.into_iter().enumerate().filter_map(|(lane, integer)| Some((lane, integer?))) {
                let mut rows = limbs.iter_mut();
                integer.for_each_limb(|limb| rows.next().expect("the longest was measured")[lane] = limb);
            }
            all.rows.extend((0..digits).map(|digit| {
                let place = digit * PRIME_BITS as usize / 64;
                let shift = digit * PRIME_BITS as usize % 64;
                let (low, high) = (&limbs[place], &limbs[place + 1]);
                std::array::from_fn(|lane| {
                    (low[lane] >> shift | high[lane] << 1 << (63 - shift)) as u32 % (1 << PRIME_BITS)
                })
            }));
            all.ends.push(all.rows.len());
            all.longest = all.longest.max(digits);
        }
        all
    }

    fn blocks(&self) -> impl Iterator<Item = (&Row, &[Row])> {
        self.ends.iter().scan(0, |start, &end| self.rows[std::mem::replace(start, end)..end].split_first())
    }
}

impl Digits {
    pub fn new<'a, T: Limbs + 'a>(len: usize, value: impl Fn(usize) -> &'a T + Sync) -> Self {
        Self::in_blocks(len, |first| std::array::from_fn(|lane| (first + lane < len).then(|| value(first + lane))))
    }

    /// The same from the integers at each multiple of `MAX_WIDTH` and after it.
    pub fn in_blocks<'a, T: Limbs + 'a>(len: usize, block_at: impl Fn(usize) -> Block<'a, T> + Sync) -> Self {
        let sample = (len > 0).then(|| block_at(len / 2 / MAX_WIDTH * MAX_WIDTH)[0]).flatten();
        let sample_bits = sample.map_or(0, |integer| integer.bits() as usize);
        let band = ((1 << 20) / (64 + sample_bits) + 1).next_multiple_of(MAX_WIDTH);
        let starts = (0..len).into_par_iter().step_by(band);
        let bands: Vec<DigitBand> =
            starts.map(|start| DigitBand::new(start..len.min(start + band), &block_at)).collect();
        Self { len, longest: bands.iter().map(|band| band.longest).max().unwrap_or(0), bands }
    }

    /// Each band with its share of `values`, which has one for each integer.
    fn shared_out<'a, T>(&self, values: &'a mut [T]) -> impl Iterator<Item = (&DigitBand, &'a mut [T])> {
        self.bands.iter().zip(values.chunks_mut(self.bands.first().map_or(1, |band| band.ends.len() * MAX_WIDTH)))
    }

    /// Each integer times `factor`, modulo the one prime of `field`. `residues` has room for whole blocks.
    pub fn reduce_into(&self, field: &LaneField, factor: u32, residues: &mut [u32], threaded: bool) {
        let prime = field.prime(0);
        let powers: Vec<u32> = prime
            .geometric(prime.montgomery(factor), prime.reduce(1 << PRIME_BITS))
            .take(self.longest.min(RUN))
            .collect();
        let stride =
            if self.longest > RUN { prime.montgomery(prime.pow(2, (RUN as u32 * PRIME_BITS).into())) } else { 0 };
        let reduce = |(band, residues): (&DigitBand, &mut [u32])| {
            on_lanes!(field.simd(), V => {
                let m = Montgomery::<V>::new(field);
                for ((signs, digits), residues) in band.blocks().zip(residues.chunks_exact_mut(MAX_WIDTH)) {
                    for lane in (0..MAX_WIDTH).step_by(V::WIDTH) {
                        let mut magnitude = V::zero();
                        let (short, long) =
                            if digits.len() <= SHORT_PRODUCTS { (digits, &[][..]) } else { (&[][..], digits) };
                        for (row, &power) in short.iter().zip(&powers) {
                            magnitude = magnitude.add(V::load(&row[lane..]).mul_low(V::factor(power)));
                        }
                        magnitude = m.reduce_short(magnitude);
                        for run in long.chunks(RUN).rev() {
                            let higher = magnitude.mul_low(V::factor(stride));
                            let powers = &powers[..run.len()];
                            magnitude = m.inner_product(
                                higher,
                                run.len(),
                                #[inline(always)]
                                |k| (V::load(&run[k][lane..]), V::factor(powers[k])),
                            );
                        }
                        signed(&m, magnitude, V::load(&signs[lane..])).store(&mut residues[lane..]);
                    }
                }
            })
        };
        let bands = self.shared_out(residues);
        if threaded { Vec::from_iter(bands).into_par_iter().for_each(reduce) } else { bands.for_each(reduce) }
    }

    pub fn reduce(&self, field: &LaneField, factor: u32) -> Vec<u32> {
        let mut residues = vec![0; self.len.next_multiple_of(MAX_WIDTH)];
        self.reduce_into(field, factor, &mut residues, false);
        residues.truncate(self.len);
        residues
    }

    /// One vector for each integer: its Montgomery form modulo each lane's prime.
    pub fn reduce_across(&self, field: &LaneField, table: &mut Buffer, residues: &mut Buffer) {
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            // Power k is 2^(29k)·R, in Montgomery form. Each doubling of the table is one round of independent
            // products.
            let powers = table.vectors_mut::<V>(self.longest.clamp(1, RUN));
            let mut step = m.mul(V::factor(1 << PRIME_BITS), m.radix);
            let stride = if self.longest > RUN { m.pow(step, RUN) } else { V::zero() };
            powers[0] = m.radix;
            for k in 1..powers.len() {
                powers[k] = m.mul(powers[k - (1 << k.ilog2())], step);
                if (k + 1).is_power_of_two() {
                    step = m.mul(step, step);
                }
            }
            let blocks = self.bands.iter().flat_map(DigitBand::blocks);
            for ((signs, digits), residues) in blocks.zip(residues.vectors_mut::<V>(self.len).chunks_mut(MAX_WIDTH)) {
                let magnitudes = across(&m, digits, powers, stride);
                for ((residue, magnitude), &sign) in residues.iter_mut().zip(magnitudes).zip(signs) {
                    *residue = signed(&m, magnitude, V::factor(sign));
                }
            }
        })
    }
}

/// The magnitudes of one block. Its integers share the loads of the powers.
#[inline(always)]
fn across<V: Lanes>(m: &Montgomery<V>, digits: &[Row], powers: &[V], stride: V) -> [V; MAX_WIDTH] {
    let mut sums = [V::zero(); MAX_WIDTH];
    for run in digits.chunks(RUN).rev() {
        if digits.len() > RUN {
            for sum in &mut sums {
                *sum = sum.mul_low(stride);
            }
        }
        for (rows, powers) in run.chunks(PRODUCTS_PER_FOLD).zip(powers.chunks(PRODUCTS_PER_FOLD)) {
            for (row, power) in rows.iter().zip(powers) {
                for (sum, &digit) in sums.iter_mut().zip(row) {
                    *sum = sum.add(power.mul_low(V::factor(digit)));
                }
            }
            if digits.len() > SHORT_PRODUCTS {
                for sum in &mut sums {
                    *sum = m.fold(*sum);
                }
            }
        }
        for sum in &mut sums {
            *sum = m.reduce_short(*sum);
        }
    }
    sums
}

#[inline(always)]
fn signed<V: Lanes>(m: &Montgomery<V>, magnitude: V, mask: V) -> V {
    let negative = magnitude.and(mask);
    m.sub(magnitude.sub(negative), negative)
}

impl Prime {
    #[inline]
    pub fn residue(self, value: &impl Limbs) -> u32 {
        // Eight limbs times their powers of 2^64 stay below 2^96, and so share a reduction.
        let mut powers = [1; 9];
        let mut known = 1;
        let mut place = 0;
        let (mut earlier, mut scale, mut sum) = (0, 1, 0);
        value.for_each_limb(
            #[inline(always)]
            |limb| {
                if place == known {
                    (powers[place], known) = (self.reduce_wide(u128::from(powers[place - 1]) << 64), known + 1);
                }
                if place == 8 {
                    earlier = self.add(earlier, self.mul(self.reduce_wide(sum), scale));
                    (scale, sum, place) = (self.mul(scale, powers[8]), 0, 0);
                }
                (sum, place) = (sum + u128::from(limb) * u128::from(powers[place]), place + 1);
            },
        );
        let magnitude = match u64::try_from(sum) {
            Ok(word) if known == 1 => self.reduce(word),
            _ => self.add(earlier, self.mul(self.reduce_wide(sum), scale)),
        };
        if value.is_negative() { self.neg(magnitude) } else { magnitude }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;
    use num_bigint::{BigInt, Sign};
    use num_integer::Integer;

    impl Limbs for BigInt {
        fn is_negative(&self) -> bool {
            self.sign() == Sign::Minus
        }

        fn bits(&self) -> u64 {
            self.magnitude().bits()
        }

        fn for_each_limb(&self, visit: impl FnMut(u64)) {
            self.iter_u64_digits().for_each(visit)
        }
    }

    #[test]
    fn agrees_with_long_division() {
        let powers = [0, 28, 29, 30, 58, 63, 64, 100_000, 87, 128, 5000, 1856, 6496, 200_000, 20000]
            .map(|bits| BigInt::from(2).pow(bits));
        let values: Vec<BigInt> = powers.iter().flat_map(|power| [power - 1, -power, power.clone()]).collect();
        let digits = Digits::new(values.len(), |index| &values[index]);
        let primes = Vec::from_iter(Prime::descending(1).take(MAX_WIDTH));
        let expected = |prime: Prime, value: &BigInt| u32::try_from(value.mod_floor(&prime.get().into())).unwrap();
        for simd in Simd::all() {
            let plain: Vec<u32> = values.iter().map(|value| expected(primes[0], value)).collect();
            assert_eq!(digits.reduce(&LaneField::uniform(simd, primes[0]), 1), plain);
            assert!(values.iter().map(|value| primes[0].residue(value)).eq(plain));
            let mut across = Buffer::default();
            digits.reduce_across(&LaneField::across(simd, &primes), &mut Buffer::default(), &mut across);
            for (index, &word) in across.words()[..values.len() * simd.width()].iter().enumerate() {
                let prime = primes[index % simd.width()];
                assert_eq!(word, prime.montgomery(expected(prime, &values[index / simd.width()])).into());
            }
        }
    }
}
