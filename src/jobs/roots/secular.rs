//! Aberth's iteration on a secular equation, in floats.
//!
//! A polynomial with the Weierstrass corrections wᵢ at the nodes yᵢ is a multiple of Π(x − yᵢ)·(1 + Σ wᵢ/(x − yᵢ)). That
//! form is the better conditioned the nearer the nodes are to the roots (Bini and Robol).

use crate::kernel::{Secular, Simd};
use crate::sys::parallel::*;
use num_complex::Complex64;

const MAX_SWEEPS: usize = 200;
/// The rounding of a sum, and the least step that changes a root, relative to their sizes.
const NOISE: f64 = 4.0 * f64::EPSILON;
/// From so many roots on, this many take their steps side by side.
const LEAST_PARALLEL: usize = 1000;
const BLOCK: usize = 128;

/// The way from each pole to a root of `constant` + Σ weight/(x − pole), as far as floats can tell.
pub fn offsets(poles: &[Complex64], weights: &[Complex64], constant: f64, simd: Simd) -> Vec<Complex64> {
    let mut equation = Secular::new(poles, weights);
    let mut offsets = vec![Complex64::ZERO; poles.len()];
    let mut moving = Vec::from_iter(0..poles.len());
    let block = if poles.len() < LEAST_PARALLEL { 1 } else { BLOCK };
    for _ in 0..MAX_SWEEPS {
        crate::sys::checkpoint();
        for indices in std::mem::take(&mut moving).chunks(block) {
            let next = |&i: &usize| {
                let (offset, x) = (offsets[i], poles[i] + offsets[i]);
                let sums = equation.sums(simd, x, i);
                // The equation times x − pole has no singularity there.
                let value = weights[i] + offset * (constant + sums.value);
                let noise = NOISE * (weights[i].l1_norm() + offset.l1_norm() * (constant + sums.size));
                let slope = constant + sums.value + offset * sums.derivative;
                let step = value.fdiv(slope + value * sums.repulsion);
                if !step.is_finite() {
                    // It has met another root or pole.
                    (offset + Complex64::cis(i as f64) * NOISE.sqrt() * x.l1_norm().max(NOISE), true)
                } else if value.l1_norm() <= noise {
                    (offset, false)
                } else {
                    (offset - step, step.l1_norm() > NOISE * x.l1_norm())
                }
            };
            let steps: Vec<_> =
                if block == 1 { vec![next(&indices[0])] } else { indices.par_iter().map(next).collect() };
            for (&i, (offset, goes_on)) in indices.iter().zip(steps) {
                offsets[i] = offset;
                equation.move_root(i, poles[i] + offset);
                moving.extend(goes_on.then_some(i));
            }
        }
    }
    offsets
}
