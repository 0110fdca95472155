//! Monomials in the graded reverse lexicographic order.

use crate::store::stored_by_fields;
use std::hash::{Hash, Hasher};

pub const MAX_VARIABLES: usize = 31;
/// Higher degrees are out of reach, and sums of lower ones cannot overflow.
const MAX_DEGREE: u64 = 1 << 20;

/// The total degree, and then the negated exponents from the last variable on. Arrays compare as the monomials do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial([i32; MAX_VARIABLES + 1]);

stored_by_fields!(Monomial { 0 });

impl Hash for Monomial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        state.write_u64(self.0.iter().fold(0, |hash, &entry| (hash ^ entry as u64).wrapping_mul(ODD).rotate_left(29)));
    }
}

impl Monomial {
    pub fn new(exponents: &[u64]) -> Option<Self> {
        let mut entries = [0; MAX_VARIABLES + 1];
        entries[0] = Some(exponents.iter().sum::<u64>()).filter(|&degree| degree <= MAX_DEGREE)? as i32;
        entries[1..].iter_mut().rev().zip(exponents).for_each(|(entry, &exponent)| *entry = -(exponent as i32));
        Some(Self(entries))
    }

    pub fn variable(index: usize) -> Self {
        let mut entries = [0; MAX_VARIABLES + 1];
        (entries[0], entries[MAX_VARIABLES - index]) = (1, -1);
        Self(entries)
    }

    /// A mark whose multiples lie below all true monomials, and are never reduced.
    pub(super) fn tag() -> Self {
        let mut entries = [0; MAX_VARIABLES + 1];
        entries[0] = i32::MIN / 2;
        Self(entries)
    }

    pub(super) fn is_tagged(&self) -> bool {
        self.0[0] < 0
    }

    pub(super) fn exponent(&self, index: usize) -> usize {
        -self.0[MAX_VARIABLES - index] as usize
    }

    pub fn times(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + other.0[k]))
    }

    pub(super) fn over(self, divisor: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] - divisor.0[k]))
    }

    pub(super) fn divides(&self, other: &Self) -> bool {
        self.0[1..].iter().zip(&other.0[1..]).fold(true, |all, (exponent, other)| all & (exponent >= other))
    }

    pub(super) fn lcm(self, other: Self) -> Self {
        let mut entries: [i32; MAX_VARIABLES + 1] = std::array::from_fn(|k| self.0[k].min(other.0[k]));
        entries[0] = -entries[1..].iter().sum::<i32>();
        Self(entries)
    }
}
