//! The nodes of one axis modulo one prime, and the tables that interpolate on them.
//!
//! The variable takes the values s·qⁱ. Geometric nodes need tables of only linear size, and a random s keeps
//! them away from 0, ±1 and the small roots of unity, where structured matrices are singular.

use crate::kernel::{Prime, Toeplitz};
use crate::reconstruct::support::Axis;
use num_integer::Integer;

/// An axis with its exponents divided by its `unit`. One node stands for `radix` of them.
#[derive(Clone, Copy)]
pub struct AxisLine {
    pub low: u64,
    pub stride: u64,
    pub radix: usize,
    pub len: usize,
    /// Whether the nodes come in pairs x and 1/x.
    pub is_mirrored: bool,
}

impl AxisLine {
    pub fn new(axis: &Axis, radix: usize) -> Self {
        Self {
            low: axis.low / axis.unit,
            stride: axis.stride / axis.unit,
            radix,
            len: (axis.len as usize).div_ceil(radix),
            is_mirrored: false,
        }
    }

    /// The result is x^low times a polynomial in x^step.
    pub fn step(self) -> u64 {
        self.stride * self.radix as u64
    }

    /// Whether x^step takes enough values modulo this prime.
    pub fn suits(self, prime: Prime) -> bool {
        let units = u64::from(prime.get() - 1);
        // The ratio of mirrored nodes is a square.
        units / units.gcd(&(self.step() << u32::from(self.is_mirrored))) > self.len as u64
    }

    /// On a mirrored line, the index of the inverse of a node. No node is its own, since that would be one.
    pub fn opposite(self, index: usize) -> usize {
        self.len.next_multiple_of(2) - 1 - index
    }
}

pub struct AxisNodes {
    prime: Prime,
    line: AxisLine,
    first: u32,
    ratio: u32,
}

impl AxisNodes {
    /// The same for the same prime and axis, in every run. The prime must suit the line.
    pub fn new(prime: Prime, line: AxisLine, axis: usize) -> Self {
        let mut state = u64::from(prime.get()) << 8 | axis as u64;
        let mut unit = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            prime.reduce(state >> 20).max(2)
        };
        loop {
            let (mut first, mut ratio) = (unit(), unit());
            if line.is_mirrored {
                (first, ratio) = (prime.inv(prime.pow(ratio, line.opposite(0) as u64)), prime.mul(ratio, ratio));
            }
            let step = prime.pow(ratio, line.step());
            if prime.geometric(step, step).take(line.len).all(|power| power != 1) {
                return Self { prime, line, first, ratio };
            }
        }
    }

    pub fn values(&self) -> Vec<u32> {
        self.powers(1).collect()
    }

    /// x^`exponent` at each node.
    pub fn powers(&self, exponent: u64) -> impl Iterator<Item = u32> {
        let [first, ratio] = [self.first, self.ratio].map(|base| self.prime.pow(base, exponent));
        self.prime.geometric(first, ratio).take(self.line.len)
    }

    fn inverse_power(&self, base: u32, exponent: u64) -> u32 {
        self.prime.inv(self.prime.pow(base, exponent))
    }

    /// x^−stride at each node, in Montgomery form.
    pub fn inverse_strides(&self) -> Vec<u32> {
        let [first, ratio] = [self.first, self.ratio].map(|base| self.inverse_power(base, self.line.stride));
        self.prime.geometric(self.prime.montgomery(first), ratio).take(self.line.len).collect()
    }

    /// The part of x^−low that does not depend on the node; `Tables` apply the rest.
    pub fn constant_factor(&self) -> u32 {
        self.inverse_power(self.first, self.line.low)
    }

    /// With Q = q^step and uᵢ = (Q − 1)…(Qⁱ − 1), the diagonals are (−1)ⁱ·Q^(i(i−1)/2)/uᵢ.
    pub fn tables(&self) -> Tables {
        let (p, len) = (self.prime, self.line.len);
        let step = p.pow(self.ratio, self.line.step());
        let running = |factors: &mut dyn Iterator<Item = u32>| {
            let products = factors.scan(1, |product, factor| Some(std::mem::replace(product, p.mul(*product, factor))));
            products.take(len).collect::<Vec<u32>>()
        };
        let gaps: Vec<u32> = p.geometric(step, step).take(len).map(|power| p.sub(power, 1)).collect();
        let factorials = running(&mut gaps.iter().copied());
        let mut inverses = vec![p.inv(factorials[len - 1]); len];
        (1..len).rev().for_each(|i| inverses[i - 1] = p.mul(inverses[i], gaps[i - 1]));
        let times = |a: &[u32], b: &mut dyn Iterator<Item = u32>| {
            a.iter().zip(b).map(|(&a, b)| p.montgomery(p.mul(a, b))).collect()
        };
        Tables {
            unshift: times(&inverses, &mut p.geometric(1, self.inverse_power(self.ratio, self.line.low))),
            diagonals: times(&inverses, &mut running(&mut p.geometric(p.neg(1), step)).into_iter()),
            middle: times(&factorials, &mut running(&mut p.geometric(1, p.inv(step))).into_iter()),
            unscale: times(&inverses, &mut p.geometric(1, self.inverse_power(self.first, self.line.step()))),
        }
    }
}

/// The two halves of interpolation. Every axis must finish the first before any starts the second.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    DividedDifferences,
    ToMonomials,
}

pub struct Tables {
    unshift: Vec<u32>,
    diagonals: Vec<u32>,
    middle: Vec<u32>,
    unscale: Vec<u32>,
}

impl Tables {
    pub fn map(&self, phase: Phase) -> Toeplitz<'_> {
        match phase {
            Phase::DividedDifferences => {
                Toeplitz { before: Some(&self.unshift), diagonals: &self.diagonals, after: &self.middle, upper: false }
            }
            Phase::ToMonomials => {
                Toeplitz { before: None, diagonals: &self.diagonals, after: &self.unscale, upper: true }
            }
        }
    }
}
