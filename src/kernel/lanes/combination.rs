//! Linear combinations of lists of plain residues modulo one small prime, with the lanes along the lists. Products and
//! compositions of polynomials are made of these.

use super::montgomery::PRODUCTS_PER_FOLD;
use super::simd::on_lanes;
use super::{Lanes, unrolled};
use crate::kernel::{Simd, WordModulus};

/// Sums come in tiles of at most this many, and a source must be readable to the end of the last.
pub const COMBINATION_TILE: usize = 32;
const VECTORS: usize = 4;
const LEAST_SLIDING: usize = 8;

/// Sets `sums[k]` to a number congruent to Σ factors[i]·source[i·stride + k]. Its length is `COMBINATION_TILE`, and the
/// modulus is below 2²⁹.
pub fn combination(
    simd: Simd,
    modulus: u32,
    factors: &[u64],
    source: &[u64],
    stride: usize,
    sums: &mut [u64; COMBINATION_TILE],
) {
    // Taking this multiple of the high half away leaves the low half plus less than 2⁶¹.
    let fold_by = (u32::MAX / modulus) * modulus;
    on_lanes!(simd, V => {
        for (tile, out) in sums.chunks_exact_mut(VECTORS * V::WIDTH).enumerate() {
            let mut sums = [V::zero(); VECTORS];
            let mut at = tile * VECTORS * V::WIDTH;
            let is_sliding = stride == 1 && factors.len() >= LEAST_SLIDING * V::WIDTH;
            // Factors that are a vector apart share all their operands but one, which saves loads across cache lines.
            for first in (0..V::WIDTH).filter(|_| is_sliding) {
                let mut window = [V::zero(); VECTORS];
                for (index, vector) in window[1..].iter_mut().enumerate() {
                    *vector = V::from_words(&source[at + first + index * V::WIDTH..]);
                }
                let mut next = at + first + (VECTORS - 1) * V::WIDTH;
                for run in factors[first..].chunks(PRODUCTS_PER_FOLD * V::WIDTH) {
                    for &factor in run.iter().step_by(V::WIDTH) {
                        window = [window[1], window[2], window[3], V::from_words(&source[next..next + V::WIDTH])];
                        for (sum, vector) in sums.iter_mut().zip(window) {
                            *sum = sum.add(vector.mul_low(V::splat(factor)));
                        }
                        next += V::WIDTH;
                    }
                    for sum in &mut sums {
                        *sum = sum.sub(sum.high().mul_low(V::factor(fold_by)));
                    }
                }
            }
            for run in factors.chunks(PRODUCTS_PER_FOLD).filter(|_| !is_sliding) {
                for &factor in run {
                    let window = &source[at..at + VECTORS * V::WIDTH];
                    let factor = V::splat(factor);
                    for (index, sum) in sums.iter_mut().enumerate() {
                        *sum = sum.add(V::from_words(&window[index * V::WIDTH..]).mul_low(factor));
                    }
                    at += stride;
                }
                for sum in &mut sums {
                    *sum = sum.sub(sum.high().mul_low(V::factor(fold_by)));
                }
            }
            out.copy_from_slice(bytemuck::cast_slice(&sums));
        }
    })
}

/// The entries of a row that `gathered` takes.
pub const GATHERED_WIDTH: usize = 16;

/// Numbers congruent to the entries of Σ factors[i]·rows[places[i]]. The modulus is below 2²⁹.
pub fn gathered(
    simd: Simd,
    modulus: u32,
    factors: &[u64],
    places: &[u32],
    rows: &[[u64; GATHERED_WIDTH]],
) -> [u64; GATHERED_WIDTH] {
    let fold_by = (u32::MAX / modulus) * modulus;
    let mut out = [0; GATHERED_WIDTH];
    on_lanes!(simd, V => {
        let mut all = [V::zero(); GATHERED_WIDTH];
        let sums = &mut all[..GATHERED_WIDTH / V::WIDTH];
        for (factors, places) in factors.chunks(PRODUCTS_PER_FOLD).zip(places.chunks(PRODUCTS_PER_FOLD)) {
            for (&factor, &place) in factors.iter().zip(places) {
                let row = &rows[place as usize];
                for (index, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.add(V::from_words(&row[index * V::WIDTH..]).mul_low(V::splat(factor)));
                }
            }
            for sum in &mut *sums {
                *sum = sum.sub(sum.high().mul_low(V::factor(fold_by)));
            }
        }
        out.copy_from_slice(bytemuck::cast_slice(sums));
    });
    out
}

/// Sets `sums[n][k]` to Σ factors[n][i]·rows[i·stride + k], which must fit a word. Up to four lists of factors, all of
/// one length, share the loads of the rows.
pub fn exact_combinations<const LISTS: usize>(
    simd: Simd,
    factors: [&[u32]; LISTS],
    rows: &[u32],
    stride: usize,
    sums: &mut [[u64; COMBINATION_TILE]; LISTS],
) {
    on_lanes!(simd, V => {
        // Sixteen sums need the 32 registers that come with eight lanes.
        if LISTS <= 2 || V::WIDTH == 8 {
            exact_combinations_on::<V, LISTS, VECTORS>(factors, rows, stride, sums)
        } else {
            exact_combinations_on::<V, LISTS, 2>(factors, rows, stride, sums)
        }
    })
}

#[inline(always)]
fn exact_combinations_on<V: Lanes, const LISTS: usize, const WIDE: usize>(
    mut factors: [&[u32]; LISTS],
    rows: &[u32],
    stride: usize,
    out: &mut [[u64; COMBINATION_TILE]; LISTS],
) {
    let len = factors[0].len();
    unrolled!(n < LISTS => factors[n] = &factors[n][..len]);
    for first in (0..COMBINATION_TILE).step_by(WIDE * V::WIDTH) {
        let mut sums = [[V::zero(); WIDE]; LISTS];
        for i in 0..len {
            let window = &rows[first + i * stride..][..WIDE * V::WIDTH];
            unrolled!(j < WIDE => {
                let digits = V::load(&window[j * V::WIDTH..]);
                unrolled!(n < LISTS => sums[n][j] = sums[n][j].add(digits.mul_low(V::factor(factors[n][i]))));
            });
        }
        unrolled!(n < LISTS => out[n][first..][..WIDE * V::WIDTH].copy_from_slice(bytemuck::cast_slice(&sums[n])));
    }
}

/// Adds `factor` times the source to the target. With Shoup's quotient the product is below twice the modulus.
pub fn add_multiple(simd: Simd, modulus: u32, factor: u32, source: &[u64], target: &mut [u64]) {
    let quotient = ((u64::from(factor) << 32) / u64::from(modulus)) as u32;
    on_lanes!(simd, V => {
        let p = V::splat(modulus.into()).opaque();
        let whole = source.len() / V::WIDTH * V::WIDTH;
        for (slot, other) in target.chunks_exact_mut(V::WIDTH).zip(source.chunks_exact(V::WIDTH)) {
            let other = V::from_words(other);
            let product = other.mul_low(V::factor(factor)).sub(other.mul_low(V::factor(quotient)).high().mul_low(p));
            let sum = product.min_halves(product.sub(p)).add(V::from_words(slot));
            slot.copy_from_slice(sum.min_halves(sum.sub(p)).words());
        }
        for (slot, &other) in target[whole..].iter_mut().zip(&source[whole..]) {
            *slot = (*slot + other * u64::from(factor)) % u64::from(modulus);
        }
    })
}

/// `t / 2³²` for `t` below 2³² times an odd modulus, whose `inverse` is that modulo 2³².
#[inline(always)]
fn reduce<V: Lanes>(t: V, modulus: V, inverse: V) -> V {
    let difference = t.sub(t.mul_low(inverse).mul_low(modulus)).high();
    difference.min_halves(difference.add(modulus))
}

/// `WordModulus::reduce` for each word, and a modulus below 2²⁹.
pub fn divide_by_radix(simd: Simd, modulus: &WordModulus, words: &mut [u64]) {
    let whole = if modulus.value == 2 { 0 } else { words.len() / simd.width() * simd.width() };
    let fold_by = (u32::MAX / modulus.value as u32) * modulus.value as u32;
    on_lanes!(simd, V => {
        let (p, inverse) = (V::splat(modulus.value).opaque(), V::factor(modulus.inverse as u32));
        for words in words[..whole].chunks_exact_mut(V::WIDTH) {
            let word = V::from_words(words);
            let folded = word.sub(word.high().mul_low(V::factor(fold_by)));
            words.copy_from_slice(reduce(reduce(folded, p, inverse), p, inverse).words());
        }
    });
    words[whole..].iter_mut().for_each(|word| *word = modulus.reduce((*word).into()));
}

/// Σ a[i]·b[i] / R for any words, over the whole vectors of lists that are shorter than 2³¹.
pub fn word_dot(simd: Simd, modulus: &WordModulus, a: &[u64], b: &[u64]) -> u64 {
    on_lanes!(simd, V => {
        // For each power of 2³², the products' sum wraps, and that of their high halves tells by how much.
        let (mut wrapped, mut highs) = ([V::zero(); 3], [V::zero(); 3]);
        for (a, b) in a.chunks_exact(V::WIDTH).zip(b.chunks_exact(V::WIDTH)) {
            let (a, b) = (V::from_words(a), V::from_words(b));
            let (a, b) = ([a, a.high()], [b, b.high()]);
            unrolled!(k < 4 => {
                let (product, power) = (a[k / 2].mul_low(b[k % 2]), k / 2 + k % 2);
                wrapped[power] = wrapped[power].add(product);
                highs[power] = highs[power].add(product.high());
            });
        }
        let mut sums = [0; 3];
        unrolled!(power < 3 => {
            let high = highs[power].sum_lanes();
            sums[power] = (u128::from(high) << 32) + u128::from(wrapped[power].sum_lanes().wrapping_sub(high << 32));
        });
        let [low, middle, high] = [sums[0], sums[1] << 32, sums[2]].map(|sum| modulus.reduce_sum(sum));
        modulus.add(modulus.add(low, middle), modulus.residue(high))
    })
}

/// Adds (a·source[k + 1] + b·source[k]) / 2³² to each target[k], for an odd modulus below 2²⁹. It takes whole vectors,
/// and returns how many entries those have.
pub fn add_linear_multiple(
    simd: Simd,
    modulus: &WordModulus,
    [a, b]: [u32; 2],
    source: &[u64],
    target: &mut [u64],
) -> usize {
    on_lanes!(simd, V => {
        let (p, inverse) = (V::splat(modulus.value).opaque(), V::factor(modulus.inverse as u32));
        let whole = target.len().min(source.len() - 1) / V::WIDTH * V::WIDTH;
        let operands = source[1..].chunks_exact(V::WIDTH).zip(source.chunks_exact(V::WIDTH));
        for (slot, (same, lower)) in target[..whole].chunks_exact_mut(V::WIDTH).zip(operands) {
            let products = V::from_words(same).mul_low(V::factor(a)).add(V::from_words(lower).mul_low(V::factor(b)));
            let sum = reduce(products, p, inverse).add(V::from_words(slot));
            slot.copy_from_slice(sum.min_halves(sum.sub(p)).words());
        }
        whole
    })
}

/// A number congruent to Σ a·b, for lists of one length and a modulus below 2²⁹. It is below 2⁶⁴ times the modulus.
pub fn dot(simd: Simd, modulus: u32, a: &[u64], b: &[u64]) -> u128 {
    let fold_by = (u32::MAX / modulus) * modulus;
    on_lanes!(simd, V => {
        let whole = a.len() / V::WIDTH * V::WIDTH;
        let mut sum = V::zero();
        for (a, b) in a[..whole].chunks(PRODUCTS_PER_FOLD * V::WIDTH).zip(b.chunks(PRODUCTS_PER_FOLD * V::WIDTH)) {
            for (a, b) in a.chunks_exact(V::WIDTH).zip(b.chunks_exact(V::WIDTH)) {
                sum = sum.add(V::from_words(a).mul_low(V::from_words(b)));
            }
            sum = sum.sub(sum.high().mul_low(V::factor(fold_by)));
        }
        let rest: u64 = a[whole..].iter().zip(&b[whole..]).map(|(a, b)| a * b).sum();
        u128::from(sum.sum_lanes()) + u128::from(rest)
    })
}
