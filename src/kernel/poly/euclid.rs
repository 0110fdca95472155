//! Resultants by Euclid's algorithm, one pair of polynomials a lane.
//!
//! Degrees are formal: the result is the Sylvester determinant even where leading coefficients vanish.
//! Steps are free of division; the factors that they bring in are collected and inverted once a batch.
//! The usual step leaves coefficients below 2p, and they are reduced further only where that is needed.

use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, Scalar, lanes_in};
use crate::kernel::{Batch, LaneField};

/// Pseudo-division rescales the whole dividend at each step. Past this many products, an inversion is cheaper.
const PSEUDO_DIVISION_LIMIT: usize = 150;

/// Output 0 is res(f, g), where coefficient `k` of f is input `f[k]`, and likewise for g. Neither is empty.
pub fn resultants(field: &LaneField, f: &[u32], g: &[u32], batch: &mut Batch) {
    on_lanes!(field.simd(), V => resultants_on::<V, false>(field, f, g, batch))
}

/// As `resultants`, for f(xᵏ) and g(xᵏ), whose resultant is the k-th power of that of f and g.
pub fn resultants_in_power(field: &LaneField, f: &[u32], g: &[u32], k: usize, batch: &mut Batch) {
    resultants(field, f, g, batch);
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        for output in batch.outputs.vectors_mut::<V>(batch.groups) {
            *output = m.pow(*output, k);
        }
    })
}

/// As `resultants`, for degrees m, n ≥ 1. The next n outputs are the coefficients of A and the m after them those of B,
/// with A·f + B·g = res(f, g). They are the cofactors of Sylvester's matrix, even where that is singular.
pub fn resultants_with_cofactors(field: &LaneField, f: &[u32], g: &[u32], batch: &mut Batch) {
    on_lanes!(field.simd(), V => resultants_on::<V, true>(field, f, g, batch))
}

/// The cost of one resultant of these degrees, in multiply-adds.
pub fn resultant_cost(first: usize, second: usize) -> f64 {
    let (low, high) = (first.min(second) as f64, first.max(second) as f64);
    // Each coefficient of a quotient waits for the one before it.
    3.2 * low * low + (high - low) * (low + 12.0).max(40.0) + 60.0 * low + 200.0
}

/// The vectors that one run works in: both polynomials, and then the cofactors of each.
fn work_len(f: usize, g: usize, extended: bool) -> usize {
    f + g + if extended { 4 * f.max(g) } else { 0 }
}

#[inline(always)]
fn resultants_on<V: Lanes, const EXTENDED: bool>(field: &LaneField, f: &[u32], g: &[u32], batch: &mut Batch) {
    let m = Montgomery::<V>::new(field);
    let groups = batch.groups;
    let count = if EXTENDED { f.len() + g.len() - 1 } else { 1 };
    let inputs = batch.inputs.vectors::<V>();
    let outputs = batch.outputs.vectors_mut::<V>(count * groups);
    let (divisors, rest) =
        batch.scratch.vectors_mut::<V>(2 * groups + work_len(f.len(), g.len(), EXTENDED)).split_at_mut(groups);
    let (prefixes, work) = rest.split_at_mut(groups);
    for group in 0..groups {
        for (coefficient, &slot) in work.iter_mut().zip(f.iter().chain(g)) {
            *coefficient = inputs[slot as usize * groups + group];
        }
        let apart;
        (divisors[group], apart) = solve::<V, EXTENDED>(&m, work, f.len(), g.len(), &mut outputs[group..], groups);
        for lane in lanes_in(apart) {
            let values =
                f.iter().chain(g).map(|&slot| Scalar::splat(inputs[slot as usize * groups + group].words()[lane]));
            let (divisor, redone) = redo_apart::<EXTENDED>(&field.lane(lane), values.collect(), f.len(), count);
            divisors[group].words_mut()[lane] = divisor.words()[0];
            for (output, redone) in outputs[group..].iter_mut().step_by(groups).zip(redone) {
                output.words_mut()[lane] = redone.words()[0];
            }
        }
    }
    m.invert_all(divisors, prefixes);
    for outputs in outputs.chunks_exact_mut(groups) {
        for (output, inverse) in outputs.iter_mut().zip(&*divisors) {
            *output = m.mul(*output, *inverse);
        }
    }
}

#[cold]
#[inline(never)]
fn redo_apart<const EXTENDED: bool>(
    field: &LaneField,
    mut work: Vec<Scalar>,
    f_len: usize,
    count: usize,
) -> (Scalar, Vec<Scalar>) {
    let g_len = work.len() - f_len;
    let mut outputs = vec![Scalar::zero(); count];
    work.resize(work_len(f_len, g_len, EXTENDED), Scalar::zero());
    (solve::<Scalar, EXTENDED>(&Montgomery::new(field), &mut work, f_len, g_len, &mut outputs, 1).0, outputs)
}

/// Writes the outputs, `stride` apart, times a divisor. Returns that, and the lanes that must be redone.
#[inline(always)]
fn solve<V: Lanes, const EXTENDED: bool>(
    m: &Montgomery<V>,
    work: &mut [V],
    f_len: usize,
    g_len: usize,
    outputs: &mut [V],
    stride: usize,
) -> (V, u32) {
    let (f, rest) = work.split_at_mut(f_len);
    let (g, rest) = rest.split_at_mut(g_len);
    let (of_f, of_g) = rest.split_at_mut(rest.len() / 2);
    let mut cofactors = CofactorRows { of_f, of_g, lens: [1, 1] };
    if EXTENDED {
        cofactors.of_f.fill(V::zero());
        cofactors.of_g.fill(V::zero());
        (cofactors.of_f[0], cofactors.of_g[1]) = (m.one, m.one);
    }
    let run = euclid::<V, EXTENDED>(m, f, g, &mut cofactors);
    outputs[0] = m.mul(run.numerator, run.last);
    if EXTENDED {
        let places = (0..g_len - 1).map(|k| 2 * k).chain((0..f_len - 1).map(|k| 2 * k + 1));
        for (output, place) in (1..).zip(places) {
            outputs[output * stride] = m.mul(run.numerator, cofactors.of_g[place]);
        }
    }
    (run.denominator, run.apart)
}

/// The resultant is `last·numerator/denominator`, where `last` is the constant that the algorithm ends with.
struct EuclidRun<V> {
    numerator: V,
    denominator: V,
    last: V,
    /// Lanes whose degrees left the common sequence; their values are meaningless.
    apart: u32,
}

/// The current f and g as combinations of the first two. The two multipliers' coefficients alternate.
struct CofactorRows<'a, V> {
    of_f: &'a mut [V],
    of_g: &'a mut [V],
    lens: [usize; 2],
}

impl<V: Lanes> CofactorRows<'_, V> {
    /// f ← scale·f + x^shift·multiplier·g.
    #[inline(always)]
    fn follow(&mut self, m: &Montgomery<V>, scale: V, multiplier: &[V], shift: usize) {
        self.lens[0] = self.lens[0].max(self.lens[1] + shift + multiplier.len() - 1);
        let (target, source) = (&mut self.of_f[..2 * self.lens[0]], &mut self.of_g[..2 * self.lens[0]]);
        if let (&[low, high], 0) = (multiplier, shift) {
            let mut below = [V::zero(); 2];
            for (value, &term) in target.iter_mut().zip(&*source) {
                *value = m.reduce_loosely(value.mul_low(scale).add(term.mul_low(low)).add(below[0].mul_low(high)));
                below = [below[1], term];
            }
            return;
        }
        make_canonical(m, source);
        for (place, value) in target.iter_mut().enumerate() {
            let reach = (place / 2 + 1).saturating_sub(shift);
            let first = reach.saturating_sub(self.lens[1]);
            let len = reach.min(multiplier.len()).saturating_sub(first);
            *value = m.inner_product(
                value.mul_low(scale),
                len,
                #[inline(always)]
                |k| (multiplier[first + k], source[place - 2 * (shift + first + k)]),
            );
        }
    }
}

#[inline(always)]
fn euclid<'a, V: Lanes, const EXTENDED: bool>(
    m: &Montgomery<V>,
    mut f: &'a mut [V],
    mut g: &'a mut [V],
    cofactors: &mut CofactorRows<V>,
) -> EuclidRun<V> {
    let mut run = EuclidRun { numerator: m.one, denominator: m.one, last: m.one, apart: 0 };
    let mut negative = false;
    // Scaling f by c scales the resultant by c^deg g. `scale` gathers each c, and enters the
    // denominator once for every degree that the divisor then loses.
    let mut scale = m.one;
    let mut level = f.len().min(g.len());
    loop {
        if f.len() < g.len() {
            negative ^= f.len().is_multiple_of(2) && g.len().is_multiple_of(2);
            (f, g) = (g, f);
            std::mem::swap(&mut cofactors.of_f, &mut cofactors.of_g);
            cofactors.lens.swap(0, 1);
        }
        while level > g.len() {
            run.denominator = m.mul(run.denominator, scale);
            level -= 1;
        }
        let (a, b) = (f.len() - 1, g.len() - 1);
        (f[a], g[b]) = (m.canonical(f[a]), m.canonical(g[b]));
        let lead = g[b];
        if b == 0 {
            let value = m.mul(run.numerator, m.pow(lead, a.saturating_sub(1)));
            run.last = if a > 0 { lead } else { m.one };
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
            let [square, low, high] = double_step(m, f, g);
            if EXTENDED {
                cofactors.follow(m, square, &[low, high], 0);
            }
            (scale, run.numerator) = (m.mul(scale, square), m.mul(run.numerator, square));
            2
        } else if (a - b) * a < PSEUDO_DIVISION_LIMIT {
            single_step(m, f, g);
            if EXTENDED {
                cofactors.follow(m, lead, &[m.neg(f[a])], a - b);
            }
            (scale, run.numerator) = (m.mul(scale, lead), m.mul(run.numerator, lead));
            1
        } else {
            make_canonical(m, g);
            divide(m, f, g);
            if EXTENDED {
                cofactors.follow(m, m.one, &f[b..], 0);
            }
            run.numerator = m.mul(run.numerator, m.pow(lead, a - b + 1));
            a - b + 1
        };
        negative ^= lost * b % 2 == 1;
        f = &mut f[..=a - lost];
    }
}

#[inline(always)]
fn make_canonical<V: Lanes>(m: &Montgomery<V>, coefficients: &mut [V]) {
    for coefficient in coefficients {
        *coefficient = m.canonical(*coefficient);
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

/// The usual step, for deg f = deg g + 1: f ← lc(g)²·f − (q₁x + q₀)·g clears two coefficients.
/// Returns lc(g)², −q₀ and −q₁.
#[inline(always)]
fn double_step<V: Lanes>(m: &Montgomery<V>, f: &mut [V], g: &[V]) -> [V; 3] {
    let b = g.len() - 1;
    let square = m.mul(g[b], g[b]).opaque();
    let minus_q1 = m.mul(m.neg_factor(g[b]), f[b + 1]).opaque();
    let minus_q0 = m.cross(f[b + 1], g[b - 1], g[b], f[b]).opaque();
    // The leading coefficients come first, since the next step waits for them.
    let mut term = g[b - 1];
    for (coefficient, &below) in f[1..b].iter_mut().zip(&g[..b - 1]).rev() {
        let sum = coefficient.mul_low(square).add(term.mul_low(minus_q0)).add(below.mul_low(minus_q1));
        (*coefficient, term) = (m.reduce_loosely(sum), below);
    }
    f[0] = m.reduce_loosely(f[0].mul_low(square).add(term.mul_low(minus_q0)));
    [square, minus_q0, minus_q1]
}

/// Long division by inner products. Leaves the remainder in `f[..deg g]` and minus the quotient above it.
#[inline(always)]
fn divide<V: Lanes>(m: &Montgomery<V>, f: &mut [V], g: &[V]) {
    let (a, b) = (f.len() - 1, g.len() - 1);
    let minus_inverse = m.neg(m.invert(g[b]));
    // Four coefficients at a time share the loads of the quotient so far, and slide over the divisor.
    for top in (0..=a).rev().step_by(4) {
        let first = b.max(top + 1);
        let last = a.min(top + b);
        let mut sums = [V::zero(); 4];
        for (place, sum) in (0..=top).rev().zip(&mut sums) {
            *sum = f[place].mul_low(m.one);
        }
        let start = top + b - last;
        let mut window = [V::zero(); 4];
        window.iter_mut().zip(g[..start].iter().rev()).for_each(|(slot, term)| *slot = *term);
        for (quotient, divisor) in f[first..=last].rchunks(PRODUCTS_PER_FOLD).zip(g[start..].chunks(PRODUCTS_PER_FOLD))
        {
            for (factor, &term) in quotient.iter().rev().zip(divisor) {
                window = [term, window[0], window[1], window[2]];
                for (sum, term) in sums.iter_mut().zip(window) {
                    *sum = sum.add(factor.mul_low(term));
                }
            }
            for sum in &mut sums {
                *sum = m.fold(*sum);
            }
        }
        for (k, sum) in (0..=top).rev().zip(sums) {
            let first = b.max(k + 1);
            let value = m.inner_product(
                sum,
                (top.min(k + b) + 1).saturating_sub(first),
                #[inline(always)]
                |i| (f[first + i], g[k + b - first - i]),
            );
            f[k] = if k >= b { m.mul(value, minus_inverse) } else { value };
        }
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
                let field = LaneField::across(simd, &primes);
                let slots: Vec<u32> = (0..(a + b + 2) as u32).collect();
                let absent: Vec<bool> = slots.iter().map(|_| random.u32(..10) < zeros).collect();
                let (mut batch, problems) =
                    batch_of(&field, 2, slots.len(), |slot| if absent[slot] { 0 } else { random.u32(..) });
                let extended = (1..7).contains(&a) && b > 0 || a == 30;
                (if extended { resultants_with_cofactors } else { resultants })(
                    &field,
                    &slots[..=a],
                    &slots[a + 1..],
                    &mut batch,
                );
                for (index, (prime, values)) in problems.into_iter().enumerate() {
                    let (n, (f, g)) = (a + b, values.split_at(a + 1));
                    let mut sylvester = vec![0; n * n];
                    for (row, (shift, poly)) in (0..b).map(|s| (s, f)).chain((0..a).map(|s| (s, g))).enumerate() {
                        poly.iter().rev().enumerate().for_each(|(k, &c)| sylvester[row * n + shift + k] = c);
                    }
                    for row in (0..n).filter(|_| extended) {
                        let mut replaced = sylvester.clone();
                        (0..n).for_each(|i| replaced[i * n + n - 1] = u32::from(i == row));
                        assert_eq!(
                            output(&field, &batch, if row < b { b - row } else { n + b - row }, index),
                            gauss(prime, n, replaced)
                        );
                    }
                    assert_eq!(output(&field, &batch, 0, index), gauss(prime, n, sylvester), "{simd:?} {a} {b}");
                }
            }
        }
    }
}
