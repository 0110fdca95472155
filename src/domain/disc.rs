//! Discs in the complex plane, in floating point. Each result holds the exact one, or is not finite.

use crate::integer::Int;

/// Covers the few roundings of one operation, relative to the sizes of its operands.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Disc {
    pub real: f64,
    pub imaginary: f64,
    pub radius: f64,
}

impl Disc {
    pub const ONE: Self = Self { real: 1.0, imaginary: 0.0, radius: 0.0 };

    pub fn of(integer: &Int) -> Self {
        let real = num_traits::ToPrimitive::to_f64(&*integer.big()).unwrap_or(f64::INFINITY);
        Self { real, imaginary: 0.0, radius: ROUNDING * real.abs() }
    }

    /// The point of the unit circle at this fraction of a turn, which is below one.
    pub fn of_turn(fraction: f64) -> Self {
        let (imaginary, real) = (std::f64::consts::TAU * fraction).sin_cos();
        Self { real, imaginary, radius: 4.0 * ROUNDING }
    }

    pub fn centre(self) -> Self {
        Self { radius: 0.0, ..self }
    }

    fn size(self) -> f64 {
        self.real.hypot(self.imaginary)
    }

    /// No point of it is further from zero.
    pub fn upper(self) -> f64 {
        (self.size() + self.radius) * (1.0 + ROUNDING)
    }

    /// No point of it is nearer to zero.
    pub fn lower(self) -> f64 {
        (self.size() * (1.0 - ROUNDING) - self.radius * (1.0 + ROUNDING)).max(0.0)
    }

    pub fn plus(self, other: Self) -> Self {
        let real = self.real + other.real;
        let imaginary = self.imaginary + other.imaginary;
        let radius = (self.radius + other.radius) * (1.0 + ROUNDING) + ROUNDING * (real.abs() + imaginary.abs());
        Self { real, imaginary, radius }
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(Self { real: -other.real, imaginary: -other.imaginary, ..other })
    }

    pub fn times(self, other: Self) -> Self {
        let [a, b] = [self, other].map(|disc| disc.real.abs() + disc.imaginary.abs());
        let spread = a * other.radius + (b + other.radius) * self.radius;
        Self {
            real: self.real * other.real - self.imaginary * other.imaginary,
            imaginary: self.real * other.imaginary + self.imaginary * other.real,
            radius: spread * (1.0 + ROUNDING) + ROUNDING * a * b + f64::MIN_POSITIVE.sqrt(),
        }
    }

    /// The quotient of the centres, which proves nothing.
    pub fn roughly_over(self, other: Self) -> Self {
        let size = other.size();
        let inverse = Self { real: other.real / size / size, imaginary: -other.imaginary / size / size, radius: 0.0 };
        self.times(inverse).centre()
    }
}
