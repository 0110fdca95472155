//! Resultants by Euclid's algorithm, one pair of polynomials a lane.
//!
//! Degrees are formal: the result is the Sylvester determinant even where leading coefficients vanish.
//! Steps are free of division; the factors that they bring in are collected and inverted once a batch.

use super::lanes::{Lanes, Scalar, lanes_in};
use super::montgomery::Montgomery;
use super::simd::on_lanes;
use super::{Batch, Field};

/// Pseudo-division rescales the whole dividend at each step. Past this many products, an inversion is cheaper.
const PSEUDO_DIVISION_LIMIT: usize = 150;

/// Output 0 is res(f, g), where coefficient `k` of f is input `f[k]`, and likewise for g. Neither is empty.
pub fn resultants(field: &Field, f: &[u32], g: &[u32], batch: &mut Batch) {
    on_lanes!(field.simd(), V => resultants_on::<V>(field, f, g, batch))
}

/// The cost of one resultant of these degrees, in multiply-adds.
pub fn resultant_cost(first: usize, second: usize) -> f64 {
    let (low, high) = (first.min(second) as f64, first.max(second) as f64);
    3.2 * low * low + (high - low) * (low + 12.0) + 60.0 * low + 200.0
}

#[inline(always)]
fn resultants_on<V: Lanes>(field: &Field, f: &[u32], g: &[u32], batch: &mut Batch) {
    let m = Montgomery::<V>::new(field);
    let groups = batch.groups;
    let inputs = batch.inputs.vectors::<V>();
    let outputs = batch.outputs.vectors_mut::<V>(groups);
    let (divisors, rest) = batch.scratch.vectors_mut::<V>(2 * groups + f.len() + g.len()).split_at_mut(groups);
    let (prefixes, pair) = rest.split_at_mut(groups);
    for group in 0..groups {
        for (coefficient, &slot) in pair.iter_mut().zip(f.iter().chain(g)) {
            *coefficient = inputs[slot as usize * groups + group];
        }
        let (first, second) = pair.split_at_mut(f.len());
        let mut run = euclid(&m, first, second);
        for lane in lanes_in(run.apart) {
            let values = f.iter().chain(g).map(|&slot| inputs[slot as usize * groups + group].words()[lane]);
            [run.numerator.words_mut()[lane], run.denominator.words_mut()[lane]] =
                redo_apart(&field.lane(lane), values.map(Scalar::splat).collect(), f.len());
        }
        (outputs[group], divisors[group]) = (run.numerator, run.denominator);
    }
    m.invert_all(divisors, prefixes);
    for (output, inverse) in outputs.iter_mut().zip(divisors) {
        *output = m.mul(*output, *inverse);
    }
}

#[cold]
#[inline(never)]
fn redo_apart(field: &Field, mut pair: Vec<Scalar>, first_len: usize) -> [u64; 2] {
    let (f, g) = pair.split_at_mut(first_len);
    let run = euclid(&Montgomery::new(field), f, g);
    [run.numerator.words()[0], run.denominator.words()[0]]
}

struct Run<V> {
    numerator: V,
    denominator: V,
    /// Lanes whose degrees left the common sequence; their values are meaningless.
    apart: u32,
}

#[inline(always)]
fn euclid<'a, V: Lanes>(m: &Montgomery<V>, mut f: &'a mut [V], mut g: &'a mut [V]) -> Run<V> {
    let mut run = Run { numerator: m.one, denominator: m.one, apart: 0 };
    let mut negative = false;
    // Scaling f by c scales the resultant by c^deg g. `scale` gathers each c, and enters the
    // denominator once for every degree that the divisor then loses.
    let mut scale = m.one;
    let mut level = f.len().min(g.len());
    loop {
        if f.len() < g.len() {
            negative ^= f.len().is_multiple_of(2) && g.len().is_multiple_of(2);
            (f, g) = (g, f);
        }
        while level > g.len() {
            run.denominator = m.mul(run.denominator, scale);
            level -= 1;
        }
        let (a, b) = (f.len() - 1, g.len() - 1);
        let lead = g[b];
        if b == 0 {
            let value = m.mul(run.numerator, m.pow(lead, a));
            run.numerator = if negative { m.neg(value) } else { value };
            return run;
        }
        let vanished = lead.zero_lanes();
        if vanished | run.apart == V::all_lanes() {
            run.numerator = m.mul(run.numerator, f[a]);
            g = &mut g[..b];
            continue;
        }
        run.apart |= vanished;
        // Each degree that f loses brings the factor (−1)^b·lead.
        let lost = if a == b + 1 {
            let square = double_step(m, f, g);
            (scale, run.numerator) = (m.mul(scale, square), m.mul(run.numerator, square));
            2
        } else if (a - b) * a < PSEUDO_DIVISION_LIMIT {
            single_step(m, f, g);
            (scale, run.numerator) = (m.mul(scale, lead), m.mul(run.numerator, lead));
            1
        } else {
            divide(m, f, g);
            run.numerator = m.mul(run.numerator, m.pow(lead, a - b + 1));
            a - b + 1
        };
        negative ^= lost * b % 2 == 1;
        f = &mut f[..=a - lost];
    }
}

/// f ← lc(g)·f − lc(f)·xᵏ·g, which clears the leading coefficient.
#[inline(always)]
fn single_step<V: Lanes>(m: &Montgomery<V>, f: &mut [V], g: &[V]) {
    let (a, b) = (f.len() - 1, g.len() - 1);
    let (lead, quotient) = (g[b], f[a]);
    let (low, high) = f[..a].split_at_mut(a - b);
    for coefficient in low {
        *coefficient = m.mul(*coefficient, lead);
    }
    for (coefficient, term) in high.iter_mut().zip(g) {
        *coefficient = m.cross(*coefficient, lead, quotient, *term);
    }
}

/// The usual step, for deg f = deg g + 1: f ← lc(g)²·f − (q₁x + q₀)·g clears two coefficients. Returns lc(g)².
#[inline(always)]
fn double_step<V: Lanes>(m: &Montgomery<V>, f: &mut [V], g: &[V]) -> V {
    let b = g.len() - 1;
    let square = m.mul(g[b], g[b]).opaque();
    let minus_q1 = m.mul(m.neg_factor(g[b]), f[b + 1]).opaque();
    let minus_q0 = m.cross(f[b + 1], g[b - 1], g[b], f[b]).opaque();
    let mut below = V::zero();
    for (coefficient, &term) in f[..b].iter_mut().zip(g) {
        let sum = coefficient.mul_low(square).add(term.mul_low(minus_q0)).add(below.mul_low(minus_q1));
        (*coefficient, below) = (m.reduce_short(sum), term);
    }
    square
}

/// Long division by inner products. Leaves the remainder in `f[..deg g]` and minus the quotient above it.
#[inline(always)]
pub(super) fn divide<V: Lanes>(m: &Montgomery<V>, f: &mut [V], g: &[V]) {
    let (a, b) = (f.len() - 1, g.len() - 1);
    let minus_inverse = m.neg(m.invert(g[b]));
    for k in (0..=a).rev() {
        let (first, last) = (b.max(k + 1), a.min(k + b));
        let len = (last + 1).saturating_sub(first);
        let value = m.inner_product(
            f[k].mul_low(m.one),
            len,
            #[inline(always)]
            |i| (f[first + i], g[k + b - first - i]),
        );
        f[k] = if k >= b { m.mul(value, minus_inverse) } else { value };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{batch_of, gauss, output};
    use crate::kernel::{Prime, Simd};

    #[test]
    fn agrees_with_the_sylvester_determinant_when_degrees_drop() {
        let mut random = fastrand::Rng::with_seed(2);
        let primes = [3, 536870909, 5, 7, 3, 11, 536870909, 31991].map(Prime::new);
        let degrees = (0..7).flat_map(|a| (0..7).map(move |b| (a, b))).chain([(30, 3), (4, 41), (70, 60)]);
        for (a, b) in degrees {
            for (simd, zeros) in Simd::all().flat_map(|simd| [(simd, 0), (simd, 5)]) {
                let field = Field::across(simd, &primes);
                let slots: Vec<u32> = (0..(a + b + 2) as u32).collect();
                let absent: Vec<bool> = slots.iter().map(|_| random.u32(..10) < zeros).collect();
                let (mut batch, problems) =
                    batch_of(&field, 2, slots.len(), |slot| if absent[slot] { 0 } else { random.u32(..) });
                resultants(&field, &slots[..=a], &slots[a + 1..], &mut batch);
                for (index, (prime, values)) in problems.into_iter().enumerate() {
                    let (n, (f, g)) = (a + b, values.split_at(a + 1));
                    let mut sylvester = vec![0; n * n];
                    for (row, (shift, poly)) in (0..b).map(|s| (s, f)).chain((0..a).map(|s| (s, g))).enumerate() {
                        poly.iter().rev().enumerate().for_each(|(k, &c)| sylvester[row * n + shift + k] = c);
                    }
                    assert_eq!(output(&field, &batch, 0, index), gauss(prime, n, sylvester), "{simd:?} {a} {b}");
                }
            }
        }
    }
}
