//! Complex floats with an exponent of any size, for the points at which plain ones leave their range.

use super::Float;
use crate::integer::{WideFloat, power_of_two};
use num_complex::Complex64;
use std::ops::{Add, Mul, Neg, Sub};

impl From<Complex64> for WideFloat {
    fn from(mantissa: Complex64) -> Self {
        Self { mantissa, exponent: 0 }.normalised()
    }
}

impl From<f64> for WideFloat {
    fn from(value: f64) -> Self {
        Complex64::from(value).into()
    }
}

impl From<WideFloat> for Complex64 {
    /// A part that is zero stays so, however large the other.
    fn from(WideFloat { mantissa, exponent }: WideFloat) -> Self {
        let [first, second] = [exponent / 2, exponent - exponent / 2].map(power_of_two);
        let part = |part: f64| if part == 0.0 { part } else { part * first * second };
        Self::new(part(mantissa.re), part(mantissa.im))
    }
}

impl Add for WideFloat {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let present = [self, other].into_iter().filter(|term| term.mantissa != Complex64::ZERO);
        let exponent = present.clone().map(|term| term.exponent).max().unwrap_or(0);
        Self { mantissa: present.map(|term| term.in_units(exponent)).sum(), exponent }.normalised()
    }
}

impl Neg for WideFloat {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Sub for WideFloat {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for WideFloat {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        WideFloat::times(self, other)
    }
}

impl Float for WideFloat {
    type Argument = Complex64;

    fn over(self, divisor: Self) -> Self {
        WideFloat::over(self, divisor)
    }

    fn function(name: &str) -> fn(Complex64, Complex64) -> Complex64 {
        Complex64::function(name)
    }

    fn size(self) -> f64 {
        self.mantissa.l1_norm()
    }
}
