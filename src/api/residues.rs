//! The numbers that a user's black box computes with.

use crate::integer::Int;
use crate::kernel::{Operation, Packed};
use num_bigint::BigInt;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

/// The values of one quantity at several points, modulo primes. Arithmetic takes all the points at once, on SIMD lanes.
///
/// The operators `+`, `-`, `*` and `/` take two of these, or one and an `i64`. A division by zero spoils only the point
/// at which it occurs, and the engine then takes another.
#[derive(Clone, Copy)]
pub struct Residues<'a>(pub(super) Packed<'a>);

impl Residues<'_> {
    /// An integer, at the same points as this quantity.
    pub fn constant(&self, integer: impl Into<BigInt>) -> Self {
        let integer = Int::from(integer.into());
        Self(self.0.constant(|prime| prime.residue(&integer)))
    }

    fn small(&self, integer: i64) -> Self {
        Self(self.0.constant(|prime| integer.rem_euclid(prime.get().into()) as u32))
    }

    /// A power.
    pub fn pow(self, exponent: u32) -> Self {
        Self(self.0.pow(exponent))
    }

    /// Whether it vanishes at all of its points, so that an elimination should take another pivot.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl Neg for Residues<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        0 - self
    }
}

macro_rules! operator {
    ($operation:ident, $Binary:ident::$binary:ident, $Assign:ident::$assign:ident) => {
        impl $Binary for Residues<'_> {
            type Output = Self;

            fn $binary(self, other: Self) -> Self {
                Self(self.0.combine(Operation::$operation, other.0))
            }
        }

        impl $Binary<i64> for Residues<'_> {
            type Output = Self;

            fn $binary(self, other: i64) -> Self {
                self.$binary(self.small(other))
            }
        }

        impl<'a> $Binary<Residues<'a>> for i64 {
            type Output = Residues<'a>;

            fn $binary(self, other: Residues<'a>) -> Residues<'a> {
                other.small(self).$binary(other)
            }
        }

        impl<T> $Assign<T> for Residues<'_>
        where
            Self: $Binary<T, Output = Self>,
        {
            fn $assign(&mut self, other: T) {
                *self = (*self).$binary(other);
            }
        }
    };
}

operator!(Add, Add::add, AddAssign::add_assign);
operator!(Subtract, Sub::sub, SubAssign::sub_assign);
operator!(Multiply, Mul::mul, MulAssign::mul_assign);
operator!(Divide, Div::div, DivAssign::div_assign);
