//! Complex numbers in floating point of any precision, each with a bound on its error.

use super::{Int, Rational, log2_sum};
use num_bigint::BigInt;
use num_complex::Complex64;
use num_traits::{ToPrimitive, Zero};

/// An exponential's argument is halved until it is below 2 to minus this, so each term of the series gains as much.
const SERIES_GAIN: f64 = 16.0;
/// The exponential of anything longer would overflow the exponent.
const MAX_ARGUMENT_BITS: f64 = 40.0;
/// A root's first guess, in machine floats, has at least this many right bits.
const GUESSED_BITS: u64 = 16;

/// The disc around (re + i·im)·2^exponent.
#[derive(Clone)]
pub struct Ball {
    re: BigInt,
    im: BigInt,
    exponent: i64,
    log2_radius: f64,
    /// The parts are cut to this many bits.
    precision: u64,
}

fn shifted(value: &BigInt, places: i64) -> BigInt {
    if places >= 0 { value << places } else { value >> -places }
}

impl Ball {
    /// The number `mantissa`·2^`exponent`.
    pub fn real(mantissa: BigInt, exponent: i64, precision: u64) -> Self {
        Self { re: mantissa, im: BigInt::ZERO, exponent, log2_radius: f64::NEG_INFINITY, precision }.rounded()
    }

    pub fn integer(value: &Int, precision: u64) -> Self {
        Self::real(value.big().into_owned(), 0, precision)
    }

    pub fn rational(value: &Rational, precision: u64) -> Self {
        let below = Self::integer(value.denominator(), precision).reciprocal().expect("a denominator is not zero");
        Self::integer(value.numerator(), precision).times(&below)
    }

    /// By Machin's formula.
    pub fn pi(precision: u64) -> Self {
        let arccot = |x: u32| {
            let powers = std::iter::successors(Some((BigInt::from(1) << precision) / x), |power| Some(power / (x * x)));
            let terms = (0i64..).zip(powers.take_while(|power| !power.is_zero()));
            terms.map(|(k, power)| power / (if k % 2 == 0 { 2 * k + 1 } else { -2 * k - 1 })).sum::<BigInt>()
        };
        // Each term is off by under two units, and there are fewer terms than bits.
        let log2_error = (40.0 * precision as f64).log2() - precision as f64;
        Self::real(arccot(5) * 16 - arccot(239) * 4, -(precision as i64), precision).widened(log2_error)
    }

    fn bits(&self) -> u64 {
        self.re.bits().max(self.im.bits())
    }

    /// The midpoint's magnitude is below 2 to this, and at least a quarter of that.
    fn log2_size(&self) -> f64 {
        if self.bits() == 0 { f64::NEG_INFINITY } else { (self.exponent + self.bits() as i64) as f64 + 0.5 }
    }

    fn widened(self, log2_error: f64) -> Self {
        Self { log2_radius: log2_sum([self.log2_radius, log2_error]), ..self }
    }

    fn rounded(self) -> Self {
        let excess = self.bits().saturating_sub(self.precision);
        if excess == 0 {
            return self;
        }
        let exponent = self.exponent + excess as i64;
        Self { re: self.re >> excess, im: self.im >> excess, exponent, ..self }.widened(exponent as f64 + 0.5)
    }

    fn midpoint(self) -> Self {
        Self { log2_radius: f64::NEG_INFINITY, ..self }
    }

    /// Whether the disc is far from zero, for its size.
    pub fn is_nonzero(&self) -> bool {
        self.log2_size() > self.log2_radius + 8.0
    }

    /// Whether the disc meets the real axis.
    pub fn may_be_real(&self) -> bool {
        self.im.is_zero() || (self.exponent + self.im.bits() as i64 - 1) as f64 <= self.log2_radius
    }

    /// Whether the midpoint's real part is negative.
    pub fn is_negative(&self) -> bool {
        self.re < BigInt::ZERO
    }

    pub fn plus(&self, other: &Self) -> Self {
        let largest = self.log2_size().max(other.log2_size());
        let exponent = if largest.is_finite() { largest as i64 - self.precision as i64 } else { 0 };
        let sum = |a: &BigInt, b: &BigInt| shifted(a, self.exponent - exponent) + shifted(b, other.exponent - exponent);
        Self { re: sum(&self.re, &other.re), im: sum(&self.im, &other.im), exponent, ..*self }
            .widened(other.log2_radius)
            .widened(largest - self.precision as f64 + 3.0)
            .rounded()
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.times_i().times_i())
    }

    pub fn times_i(&self) -> Self {
        Self { re: -&self.im, im: self.re.clone(), ..*self }
    }

    /// Times 2^`places`.
    pub fn scaled(self, places: i64) -> Self {
        Self { exponent: self.exponent + places, log2_radius: self.log2_radius + places as f64, ..self }
    }

    pub fn times(&self, other: &Self) -> Self {
        let product = Self {
            re: &self.re * &other.re - &self.im * &other.im,
            im: &self.re * &other.im + &self.im * &other.re,
            exponent: self.exponent + other.exponent,
            log2_radius: self.log2_radius + other.log2_radius,
            precision: self.precision,
        };
        product.widened(self.log2_size() + other.log2_radius).widened(other.log2_size() + self.log2_radius).rounded()
    }

    /// `None` if the disc is near zero.
    pub fn reciprocal(&self) -> Option<Self> {
        self.is_nonzero().then(|| {
            let norm = &self.re * &self.re + &self.im * &self.im;
            let places = self.precision + self.bits();
            let exponent = -self.exponent - places as i64;
            let log2_radius = self.log2_radius - 2.0 * self.log2_size() + 5.0;
            Self { re: (&self.re << places) / &norm, im: -(&self.im << places) / &norm, exponent, log2_radius, ..*self }
                .widened(exponent as f64 + 0.5)
                .rounded()
        })
    }

    pub fn pow(&self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::real(1.into(), 0, self.precision), |power, bit| {
            let square = power.times(&power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// The principal root, by Newton's iteration. A disc on the negative axis counts as lying on its upper side.
    /// `None` if the disc is near zero.
    pub fn root(&self, index: u64) -> Option<Self> {
        self.is_nonzero().then_some(())?;
        let im = if self.may_be_real() { BigInt::ZERO } else { self.im.clone() };
        let is_below_axis = im < BigInt::ZERO;
        let radicand = Self { im, ..self.clone() }.midpoint();
        let top = self.exponent + self.bits() as i64;
        let leading = |part: &BigInt| shifted(part, 53 - self.bits() as i64).to_f64().unwrap_or(0.0) / 53f64.exp2();
        let height = leading(&radicand.im).abs().copysign(if is_below_axis { -1.0 } else { 1.0 });
        let guess = Complex64::new(leading(&radicand.re), height).powf(1.0 / index as f64)
            * (top.rem_euclid(index as i64) as f64 / index as f64).exp2();
        let [re, im] = [guess.re, guess.im].map(|part| BigInt::from((part * 50f64.exp2()) as i64));
        let mut root = Self { re, im, exponent: top.div_euclid(index as i64) - 50, ..radicand };
        let share = Self::rational(&Rational::new(&Int::ONE, &index.into()), self.precision);
        for _ in 0..=(self.precision / GUESSED_BITS).ilog2() + 1 {
            let quotient = radicand.times(&root.pow(index - 1).reciprocal()?);
            root = root.plus(&quotient.minus(&root).times(&share)).midpoint();
        }
        let relative_error = (self.log2_radius - self.log2_size()).max(-(self.precision as f64)) + 8.0;
        let log2_error = root.log2_size() + relative_error;
        Some(root.widened(log2_error))
    }

    /// `None` if it is absurdly large or small.
    pub fn exp(&self) -> Option<Self> {
        let log2_size = self.log2_size().max(self.log2_radius);
        (log2_size < MAX_ARGUMENT_BITS).then_some(())?;
        let halvings = (log2_size + SERIES_GAIN + 1.0).max(0.0) as i64;
        let small = self.clone().scaled(-halvings);
        let one = Self::real(1.into(), 0, self.precision);
        let series = (1..=self.precision / SERIES_GAIN as u64 + 1).rev().try_fold(one.clone(), |tail, k| {
            Some(one.plus(&tail.times(&small).times(&Self::real(k.into(), 0, self.precision).reciprocal()?)))
        })?;
        Some((0..halvings).fold(series.widened(-(self.precision as f64)), |power, _| power.times(&power)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRECISION: u64 = 512;

    fn number(value: i64) -> Ball {
        Ball::real(value.into(), 0, PRECISION)
    }

    #[track_caller]
    fn assert_close(a: &Ball, b: &Ball) {
        let difference = a.minus(b);
        assert!(difference.log2_size() <= difference.log2_radius + 1.0 && difference.log2_radius < -400.0);
    }

    #[test]
    fn identities_hold_within_the_radius() {
        let pi = Ball::pi(PRECISION);
        assert_close(&pi.times_i().exp().unwrap(), &number(-1));
        assert_close(&number(-4).root(2).unwrap(), &number(2).times_i());
        assert_close(&number(-1).root(8).unwrap(), &pi.times_i().scaled(-3).exp().unwrap());
        assert_close(&number(7).root(1001).unwrap().pow(1001), &number(7));
        assert_close(&number(3).plus(&number(4).times_i()).reciprocal().unwrap().times(&number(25)), &{
            number(3).minus(&number(4).times_i())
        });
        assert!(pi.minus(&Ball::rational(&Rational::new(&355u64.into(), &113u64.into()), PRECISION)).is_negative());
    }
}
