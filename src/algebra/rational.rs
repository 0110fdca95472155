//! Rational numbers.

use super::Int;
use std::ops;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: Int,
    denominator: Int,
}

impl Rational {
    pub const ZERO: Self = Self { numerator: Int::ZERO, denominator: Int::ONE };
    pub const ONE: Self = Self { numerator: Int::ONE, denominator: Int::ONE };

    /// `denominator` must not be zero.
    pub fn new(numerator: &Int, denominator: &Int) -> Self {
        let gcd = numerator.gcd(denominator);
        let divisor = if denominator.is_negative() { -gcd } else { gcd };
        Self { numerator: numerator / &divisor, denominator: denominator / &divisor }
    }

    pub fn numerator(&self) -> &Int {
        &self.numerator
    }

    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    pub fn into_parts(self) -> (Int, Int) {
        (self.numerator, self.denominator)
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn is_integer(&self) -> bool {
        self.denominator.is_one()
    }

    /// log₂ of the magnitude.
    pub fn log2(&self) -> f64 {
        self.numerator.log2() - self.denominator.log2()
    }

    /// A negative exponent needs a value other than zero.
    pub fn pow(&self, exponent: i64) -> Self {
        let [a, b] = [&self.numerator, &self.denominator].map(|part| part.pow(exponent.unsigned_abs()));
        match (exponent >= 0, a.is_negative()) {
            (true, _) => Self { numerator: a, denominator: b },
            (false, false) => Self { numerator: b, denominator: a },
            (false, true) => Self { numerator: -b, denominator: -a },
        }
    }

    /// The largest rational of which both are integer multiples.
    pub fn gcd(&self, other: &Self) -> Self {
        Self { numerator: self.numerator.gcd(&other.numerator), denominator: self.denominator.lcm(&other.denominator) }
    }
}

impl From<Int> for Rational {
    #[inline]
    fn from(numerator: Int) -> Self {
        Self { numerator, denominator: Int::ONE }
    }
}

impl ops::Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: &Rational) -> Rational {
        if self.is_integer() && other.is_integer() {
            return (&self.numerator * &other.numerator).into();
        }
        // Cancelling across first keeps the gcds small.
        let a = Rational::new(&self.numerator, &other.denominator);
        let b = Rational::new(&other.numerator, &self.denominator);
        Rational { numerator: &a.numerator * &b.numerator, denominator: &a.denominator * &b.denominator }
    }
}

impl ops::Add for &Rational {
    type Output = Rational;

    fn add(self, other: &Rational) -> Rational {
        let numerator = &(&self.numerator * &other.denominator) + &(&other.numerator * &self.denominator);
        Rational::new(&numerator, &(&self.denominator * &other.denominator))
    }
}

impl ops::Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }
}
