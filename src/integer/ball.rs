//! Complex numbers in floating point of any precision, each with a bound on its error.

use super::{Dyadic, Int, Rational, WideFloat, log2_sum, long};
use num_bigint::BigInt;
use num_complex::Complex64;
use num_traits::Zero;

/// The exponential of anything longer would overflow the exponent.
const MAX_ARGUMENT_BITS: f64 = 40.0;
/// A root's first guess, in machine floats, has at least this many right bits.
const GUESSED_BITS: u64 = 16;
/// Each of Newton's steps works with so many more bits than it aims at, for a large exponent or index.
const SPARE_NEWTON_BITS: u64 = 128;

/// A bound on a magnitude is raised by so many bits, for the roundings of floats.
const SLACK_BITS: f64 = 1e-3;

/// A disc.
#[derive(Clone)]
pub struct Ball {
    pub centre: Dyadic,
    pub log2_radius: f64,
    /// The centre's parts are cut to this many bits.
    precision: u64,
}

impl Ball {
    pub fn new(centre: Dyadic, log2_radius: f64, precision: u64) -> Self {
        Self { centre, log2_radius, precision }.rounded()
    }

    /// The number `mantissa`·2^`exponent`.
    pub fn real(mantissa: BigInt, exponent: i64, precision: u64) -> Self {
        Self::new(Dyadic::real(mantissa, exponent), f64::NEG_INFINITY, precision)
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

    /// Just above log₂ of the centre's magnitude.
    pub fn log2_size(&self) -> f64 {
        self.centre.to_float().log2() + SLACK_BITS
    }

    /// No point of the disc has a magnitude above 2 to this.
    pub fn log2_bound(&self) -> f64 {
        log2_sum([self.log2_size(), self.log2_radius])
    }

    fn widened(self, log2_error: f64) -> Self {
        Self { log2_radius: log2_sum([self.log2_radius, log2_error]), ..self }
    }

    fn rounded(self) -> Self {
        let excess = self.centre.bits().saturating_sub(self.precision);
        if excess == 0 {
            return self;
        }
        let unit = self.centre.exponent + excess as i64;
        Self { centre: self.centre.in_units(unit), ..self }.widened(unit as f64 + 1.0)
    }

    fn midpoint(self) -> Self {
        Self { log2_radius: f64::NEG_INFINITY, ..self }
    }

    /// Whether the disc is far from zero, for its size.
    pub fn is_nonzero(&self) -> bool {
        self.log2_size() > self.log2_radius + 8.0
    }

    pub fn may_be_zero(&self) -> bool {
        self.log2_size() - 2.0 * SLACK_BITS <= self.log2_radius
    }

    /// Whether the disc meets the real axis.
    pub fn may_be_real(&self) -> bool {
        let Dyadic { im, exponent, .. } = &self.centre;
        im.is_zero() || (exponent + im.bits() as i64 - 1) as f64 <= self.log2_radius
    }

    /// Whether the midpoint's real part is negative.
    pub fn is_negative(&self) -> bool {
        self.centre.re < BigInt::ZERO
    }

    /// It holds the real part of each point.
    pub fn real_part(&self) -> Self {
        Self { centre: Dyadic::real(self.centre.re.clone(), self.centre.exponent), ..*self }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let largest = self.log2_size().max(other.log2_size());
        let unit = if largest.is_finite() { largest as i64 - self.precision as i64 } else { 0 };
        Self { centre: self.centre.plus_in_units(&other.centre, unit), ..*self }
            .widened(other.log2_radius)
            .widened(largest - self.precision as f64 + 3.0)
            .rounded()
    }

    pub fn negated(&self) -> Self {
        Self { centre: self.centre.negated(), ..*self }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn times_i(&self) -> Self {
        let Dyadic { re, im, exponent } = &self.centre;
        Self { centre: Dyadic { re: -im, im: re.clone(), exponent: *exponent }, ..*self }
    }

    /// Times 2^`places`.
    pub fn scaled(mut self, places: i64) -> Self {
        self.centre.exponent += places;
        Self { log2_radius: self.log2_radius + places as f64, ..self }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self { centre: self.centre.times(&other.centre), log2_radius: self.log2_radius + other.log2_radius, ..*self }
            .widened(self.log2_size() + other.log2_radius)
            .widened(other.log2_size() + self.log2_radius)
            .rounded()
    }

    /// `None` if the disc is near zero.
    pub fn reciprocal(&self) -> Option<Self> {
        self.is_nonzero().then(|| {
            let Dyadic { re, im, exponent } = &self.centre;
            let norm = long::product(re, re) + long::product(im, im);
            let places = self.precision + self.centre.bits();
            let exponent = -exponent - places as i64;
            let [re, im] = [re << places, -(im << places)].map(|part| long::div_mod(&part, &norm).0);
            let log2_radius = self.log2_radius - 2.0 * self.log2_size() + 0.1;
            Self { centre: Dyadic { re, im, exponent }, log2_radius, ..*self }.widened(exponent as f64 + 1.0).rounded()
        })
    }

    pub fn pow(&self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.number(1), |power, bit| {
            let square = power.times(&power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// With the same precision.
    pub fn number(&self, value: i64) -> Self {
        Self::real(value.into(), 0, self.precision)
    }

    /// The centre's principal logarithm in floats: its real part over ln 2, and its imaginary part. A disc on the negative
    /// axis counts as lying on its upper side.
    fn rough_log(&self) -> [f64; 2] {
        let float = self.centre.to_float();
        let is_below_axis = !self.may_be_real() && self.centre.im < BigInt::ZERO;
        [float.log2(), float.mantissa.arg().abs().copysign(if is_below_axis { -1.0 } else { 1.0 })]
    }

    /// This number at the precisions of Newton's steps, which lead from a guess in floats to the full one.
    fn newton_steps(&self) -> impl Iterator<Item = Self> {
        let halvings = (0..(self.precision / GUESSED_BITS).max(1).ilog2() + 2).rev();
        let precision = |halvings: u32| ((self.precision >> halvings) + SPARE_NEWTON_BITS).min(self.precision);
        halvings.map(move |halvings| self.with_precision(precision(halvings)))
    }

    fn with_precision(&self, precision: u64) -> Self {
        Self::new(self.centre.clone(), self.log2_radius, precision)
    }

    /// Over a positive integer.
    fn over(&self, divisor: u64) -> Self {
        let places = (self.precision + u64::from(u64::BITS)).saturating_sub(self.centre.bits());
        let Dyadic { re, im, exponent } = &self.centre;
        let centre =
            Dyadic { re: (re << places) / divisor, im: (im << places) / divisor, exponent: exponent - places as i64 };
        let log2_rounding = if centre.is_zero() { f64::NEG_INFINITY } else { centre.exponent as f64 + 1.0 };
        Self { centre, log2_radius: self.log2_radius - f64::from(divisor.ilog2()), ..*self }
            .widened(log2_rounding)
            .rounded()
    }

    /// The principal root, by Newton's iteration. `None` if the disc is near zero.
    pub fn root(&self, index: u64) -> Option<Self> {
        self.is_nonzero().then_some(())?;
        let [size, angle] = self.rough_log().map(|part| part / index as f64);
        let guess = WideFloat { mantissa: Complex64::from_polar(size.fract().exp2(), angle), exponent: size as i64 };
        let mut root = Self::new(Dyadic::of_float(guess), f64::NEG_INFINITY, self.precision);
        let excess =
            |power: &Self, root: &Self| Some(power.times(&root.pow(index).reciprocal()?).minus(&self.number(1)));
        for power in self.newton_steps() {
            root = root.with_precision(power.precision).midpoint();
            root = root.plus(&root.times(&excess(&power, &root)?).over(index)).midpoint();
        }
        // A root of 1 + ε is within |ε| of one, if that is small.
        let log2_excess = Some(excess(self, &root)?.log2_bound()).filter(|&bits| bits < -2.0)?;
        let log2_error = root.log2_size() + log2_excess;
        Some(root.widened(log2_error))
    }

    /// The principal logarithm, by Newton's iteration. `None` if the disc is near zero.
    pub fn log(&self) -> Option<Self> {
        self.is_nonzero().then_some(())?;
        let [size, angle] = self.rough_log();
        let guess = WideFloat { mantissa: Complex64::new(size * std::f64::consts::LN_2, angle), exponent: 0 };
        let mut log = Self::new(Dyadic::of_float(guess), f64::NEG_INFINITY, self.precision);
        let excess = |power: &Self, log: &Self| Some(power.times(&log.negated().exp()?).minus(&self.number(1)));
        for power in self.newton_steps() {
            log = log.with_precision(power.precision).midpoint();
            log = log.plus(&excess(&power, &log)?).midpoint();
        }
        // The logarithm of 1 + ε is below 2·|ε|, if that is small.
        let log2_excess = Some(excess(self, &log)?.log2_bound()).filter(|&bits| bits < -2.0)?;
        Some(log.widened(log2_excess + 1.0))
    }

    /// `None` if it is absurdly large or small.
    pub fn exp(&self) -> Option<Self> {
        let log2_size = self.log2_size().max(self.log2_radius);
        (self.real_part().log2_bound() < MAX_ARGUMENT_BITS && log2_size < self.precision as f64).then_some(())?;
        // Each term of the series gains this much, and each bit of that takes a squaring.
        let gain = (self.precision as f64).sqrt();
        let halvings = (log2_size + gain + 1.0).max(0.0) as i64;
        let precision = self.precision + halvings as u64;
        let small = Self { precision, ..self.clone().scaled(-halvings) };
        let one = small.number(1);
        let terms = (1..=(precision as f64 / gain) as u64 + 1).rev();
        let series = terms.fold(one.clone(), |tail, k| one.plus(&tail.times(&small).over(k)));
        let power = (0..halvings).fold(series.widened(-(precision as f64)), |power, _| power.times(&power));
        Some(Self::new(power.centre, power.log2_radius, self.precision))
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
        assert_close(&number(-1).log().unwrap(), &pi.times_i());
        assert_close(&number(7).scaled(900).log().unwrap().exp().unwrap().scaled(-900), &number(7));
        assert_close(&number(-4).root(2).unwrap(), &number(2).times_i());
        assert_close(&number(-1).root(8).unwrap(), &pi.times_i().scaled(-3).exp().unwrap());
        assert_close(&number(7).root(1001).unwrap().pow(1001), &number(7));
        assert_close(&number(3).plus(&number(4).times_i()).reciprocal().unwrap().times(&number(25)), &{
            number(3).minus(&number(4).times_i())
        });
        assert!(pi.minus(&Ball::rational(&Rational::new(&355u64.into(), &113u64.into()), PRECISION)).is_negative());
    }
}
