//! Complex numbers in binary: exact ones of any length, and machine floats with an exponent of their own.

use num_bigint::BigInt;
use num_complex::Complex64;
use num_traits::{FromPrimitive, ToPrimitive};

/// 2 to this power. Far beyond the floats' range it is zero or the largest power.
pub fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent.clamp(-1023, 1023) + 1023) as u64) << 52)
}

/// `mantissa`·2^`exponent`.
#[derive(Clone, Copy)]
pub struct WideFloat {
    pub mantissa: Complex64,
    pub exponent: i64,
}

impl WideFloat {
    pub const ONE: Self = Self { mantissa: Complex64::ONE, exponent: 0 };

    /// With a mantissa near one, unless that is zero.
    pub fn normalised(self) -> Self {
        let size = self.mantissa.l1_norm();
        let places = if size == 0.0 { 0 } else { (size.to_bits() >> 52) as i64 - 1023 };
        Self { mantissa: self.mantissa * power_of_two(-places), exponent: self.exponent + places }
    }

    pub fn times(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }.normalised()
    }

    pub fn over(self, other: Self) -> Self {
        let other = other.normalised();
        Self { mantissa: self.mantissa / other.mantissa, exponent: self.exponent - other.exponent }.normalised()
    }

    /// log₂ of the magnitude.
    pub fn log2(self) -> f64 {
        let Self { mantissa, exponent } = self.normalised();
        exponent as f64 + mantissa.norm_sqr().log2() / 2.0
    }

    /// Over 2^`unit`.
    pub fn in_units(self, unit: i64) -> Complex64 {
        let Self { mantissa, exponent } = self.normalised();
        mantissa * power_of_two(exponent - unit)
    }
}

/// (re + i·im)·2^exponent.
#[derive(Clone, Default)]
pub struct Dyadic {
    pub re: BigInt,
    pub im: BigInt,
    pub exponent: i64,
}

/// Rounded down.
fn shifted(value: &BigInt, places: i64) -> BigInt {
    if places >= 0 { value << places } else { value >> -places }
}

impl Dyadic {
    pub fn real(re: BigInt, exponent: i64) -> Self {
        Self { re, im: BigInt::ZERO, exponent }
    }

    /// The larger part keeps all its bits.
    pub fn of_float(float: WideFloat) -> Self {
        const PLACES: i64 = 60;
        let WideFloat { mantissa, exponent } = float.normalised();
        let part = |part: f64| BigInt::from_f64(part * power_of_two(PLACES)).unwrap_or_default();
        Self { re: part(mantissa.re), im: part(mantissa.im), exponent: exponent - PLACES }
    }

    /// To within a float's rounding.
    pub fn to_float(&self) -> WideFloat {
        let dropped = self.bits().saturating_sub(64) as i64;
        let [re, im] = [&self.re, &self.im].map(|part| (part >> dropped).to_f64().unwrap_or(0.0));
        WideFloat { mantissa: Complex64::new(re, im), exponent: self.exponent + dropped }.normalised()
    }

    /// Of the longer part.
    pub fn bits(&self) -> u64 {
        self.re.bits().max(self.im.bits())
    }

    pub fn is_zero(&self) -> bool {
        self.bits() == 0
    }

    /// Each part rounded down to a multiple of 2^`unit`.
    pub fn in_units(&self, unit: i64) -> Self {
        let places = self.exponent - unit;
        Self { re: shifted(&self.re, places), im: shifted(&self.im, places), exponent: unit }
    }

    /// Off by less than two units in each part.
    pub fn plus_in_units(&self, other: &Self, unit: i64) -> Self {
        let [a, b] = [self, other].map(|term| term.in_units(unit));
        Self { re: a.re + b.re, im: a.im + b.im, exponent: unit }
    }

    pub fn negated(&self) -> Self {
        Self { re: -&self.re, im: -&self.im, exponent: self.exponent }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_in_units(&other.negated(), self.exponent.min(other.exponent))
    }

    pub fn times(&self, other: &Self) -> Self {
        let product = super::long::product;
        Self {
            re: product(&self.re, &other.re) - product(&self.im, &other.im),
            im: product(&self.re, &other.im) + product(&self.im, &other.re),
            exponent: self.exponent + other.exponent,
        }
    }

    /// The real part and the imaginary one.
    pub fn parts(&self) -> [Self; 2] {
        [&self.re, &self.im].map(|part| Self::real(part.clone(), self.exponent))
    }
}
