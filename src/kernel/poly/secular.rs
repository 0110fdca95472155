//! The sums of one step of Aberth's iteration on a secular equation, in floats.

use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{MAX_WIDTH, Simd};
use num_complex::Complex64;

/// Where the poles lie that fill the last group. They have no weight.
const FAR: f64 = 1e100;

type Group = [f64; MAX_WIDTH];

/// The real and the imaginary parts of some poles, of their weights, and of the roots that began at them.
#[derive(Clone, Copy)]
struct Poles {
    places: [Group; 2],
    weights: [Group; 2],
    roots: [Group; 2],
}

/// Σ weight/(x − pole), with an approximate root for each pole.
pub struct Secular {
    groups: Vec<Poles>,
}

/// Sums over all the poles but one.
pub struct SecularSums {
    pub value: Complex64,
    pub derivative: Complex64,
    /// Of the terms' sizes, which bounds the rounding of the value.
    pub size: f64,
    /// Σ 1/(x − pole) − 1/(x − root).
    pub repulsion: Complex64,
}

fn set(parts: &mut [Group; 2], lane: usize, value: Complex64) {
    (parts[0][lane], parts[1][lane]) = (value.re, value.im);
}

impl Secular {
    pub fn new(poles: &[Complex64], weights: &[Complex64]) -> Self {
        let far = [[FAR; MAX_WIDTH]; 2];
        let mut groups =
            vec![Poles { places: far, weights: Default::default(), roots: far }; poles.len().div_ceil(MAX_WIDTH)];
        for (index, (&pole, &weight)) in poles.iter().zip(weights).enumerate() {
            let (group, lane) = (&mut groups[index / MAX_WIDTH], index % MAX_WIDTH);
            set(&mut group.places, lane, pole);
            set(&mut group.weights, lane, weight);
            set(&mut group.roots, lane, pole);
        }
        Self { groups }
    }

    pub fn move_root(&mut self, index: usize, root: Complex64) {
        set(&mut self.groups[index / MAX_WIDTH].roots, index % MAX_WIDTH, root);
    }

    /// Every level adds the same numbers in the same order.
    pub fn sums(&self, simd: Simd, x: Complex64, left_out: usize) -> SecularSums {
        let (before, rest) = self.groups.split_at(left_out / MAX_WIDTH);
        let (mut own, lane) = (rest[0], left_out % MAX_WIDTH);
        set(&mut own.places, lane, FAR.into());
        set(&mut own.weights, lane, Complex64::ZERO);
        set(&mut own.roots, lane, FAR.into());
        let mut sums = [[0.0; MAX_WIDTH]; 7];
        on_lanes!(simd, _V => for groups in [before, &[own], &rest[1..]] {
            groups.iter().for_each(#[inline(always)] |group| add_group(&mut sums, group, x));
        });
        let [a, b, c, d, e, f, size] = sums.map(|lanes| lanes.iter().sum());
        SecularSums {
            value: Complex64::new(a, b),
            derivative: -Complex64::new(c, d),
            repulsion: Complex64::new(e, f),
            size,
        }
    }
}

#[inline(always)]
fn add_group(sums: &mut [Group; 7], group: &Poles, x: Complex64) {
    for lane in 0..MAX_WIDTH {
        let at = |parts: &[Group; 2]| Complex64::new(parts[0][lane], parts[1][lane]);
        let inverse = |z: Complex64| z.conj() * (1.0 / z.norm_sqr());
        let near = inverse(x - at(&group.places));
        let term = at(&group.weights) * near;
        let (slope, repulsion) = (term * near, near - inverse(x - at(&group.roots)));
        let parts = [term.re, term.im, slope.re, slope.im, repulsion.re, repulsion.im, term.re.abs() + term.im.abs()];
        sums.iter_mut().zip(parts).for_each(|(sum, part)| sum[lane] += part);
    }
}
