//! Integers that stay in a machine word until they outgrow it.

use super::{euclid, long};
use crate::kernel::Limbs;
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::ToPrimitive;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::{fmt, ops};

/// `Big` never holds a value that fits `Small`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Int {
    Small(i64),
    Big(Box<BigInt>),
}

impl Int {
    pub const ZERO: Self = Self::Small(0);
    pub const ONE: Self = Self::Small(1);

    /// From a sign and little-endian 32-bit digits.
    #[inline]
    pub fn from_digits(negative: bool, digits: &[u32]) -> Self {
        let len = digits.iter().rposition(|&digit| digit != 0).map_or(0, |top| top + 1);
        if len <= 3 {
            let magnitude = digits[..len].iter().rev().fold(0, |value, &digit| value << 32 | i128::from(digit));
            return (if negative { -magnitude } else { magnitude }).into();
        }
        BigInt::from_slice(if negative { Sign::Minus } else { Sign::Plus }, &digits[..len]).into()
    }

    /// From little-endian digits in two's complement, which it overwrites.
    #[inline]
    pub fn from_twos_complement(digits: &mut [u32]) -> Self {
        let negative = digits.last().is_some_and(|top| top >> 31 == 1);
        if negative {
            long::negate(digits);
        }
        Self::from_digits(negative, digits)
    }

    /// Fills `digits`, which must have room for the sign too.
    #[inline]
    pub fn write_twos_complement(&self, digits: &mut [u32]) {
        digits.fill(0);
        self.write_magnitude(digits);
        if self.is_negative() {
            long::negate(digits);
        }
    }

    /// Writes the magnitude over the first of `digits`, which must have room for it.
    #[inline]
    pub fn write_magnitude(&self, digits: &mut [u32]) {
        let mut digits = digits.iter_mut();
        self.for_each_limb(|limb| {
            [limb as u32, (limb >> 32) as u32].into_iter().zip(&mut digits).for_each(|(half, digit)| *digit = half)
        });
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Self::Small(1))
    }

    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self, Self::Small(1 | -1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Self::Small(value) => *value < 0,
            Self::Big(value) => value.sign() == Sign::Minus,
        }
    }

    #[inline]
    pub fn small(&self) -> Option<i64> {
        if let Self::Small(value) = self { Some(*value) } else { None }
    }

    /// For a value of at most 127 bits.
    pub fn to_i128(&self) -> i128 {
        match self {
            Self::Small(value) => (*value).into(),
            Self::Big(value) => value.to_i128().expect("the caller has counted the bits"),
        }
    }

    pub fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Self::Small(value) => Cow::Owned((*value).into()),
            Self::Big(value) => Cow::Borrowed(value),
        }
    }

    /// Signs are often as good as random, so a word takes no branch on this one.
    #[inline(always)]
    pub fn negated_if(self, negates: bool) -> Self {
        match self {
            Self::Small(value) if value != i64::MIN => {
                Self::Small(std::hint::select_unpredictable(negates, -value, value))
            }
            long if negates => -long,
            long => long,
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The length of the magnitude in bits.
    #[inline]
    pub fn bits(&self) -> u64 {
        match self {
            Self::Small(value) => (64 - value.unsigned_abs().leading_zeros()).into(),
            Self::Big(value) => value.bits(),
        }
    }

    /// log₂ of the magnitude, to within rounding; −∞ for zero.
    pub fn log2(&self) -> f64 {
        match self {
            Self::Small(value) => (value.unsigned_abs() as f64).log2(),
            Self::Big(value) => {
                let mut limbs = value.iter_u64_digits();
                let [top, next] = [(); 2].map(|()| limbs.next_back().unwrap_or(0) as f64);
                (top + next / u64::MAX as f64).log2() + ((value.bits() - 1) / 64 * 64) as f64
            }
        }
    }

    /// The magnitude, to within rounding; infinite if it is too long for a float.
    #[inline]
    pub fn float_magnitude(&self) -> f64 {
        match self {
            Self::Small(value) => (*value as f64).abs(),
            Self::Big(value) if value.bits() > f64::MAX_EXP as u64 => f64::INFINITY,
            Self::Big(value) => {
                value.iter_u64_digits().rev().fold(0.0, |high, limb| high * u64::MAX as f64 + limb as f64)
            }
        }
    }

    /// The magnitude's 64-bit limbs, least first.
    #[inline]
    pub fn for_each_limb(&self, mut visit: impl FnMut(u64)) {
        match self {
            Self::Small(value) => visit(value.unsigned_abs()),
            Self::Big(value) => value.iter_u64_digits().for_each(visit),
        }
    }

    /// The bytes that this value takes, with its allocations.
    pub fn footprint(&self) -> usize {
        Self::footprint_of(self.bits() as f64) as usize
    }

    pub fn footprint_of(bits: f64) -> f64 {
        if bits < 64.0 { 16.0 } else { 96.0 + bits / 8.0 }
    }

    pub fn pow(&self, exponent: u64) -> Self {
        match self {
            _ if exponent == 0 => Self::ONE,
            Self::Small(-1) if exponent.is_multiple_of(2) => Self::ONE,
            Self::Small(-1..=1) => self.clone(),
            _ => (0..exponent.ilog2()).rev().fold(self.clone(), |power, bit| {
                let square = &power * &power;
                if exponent >> bit & 1 == 1 { &square * self } else { square }
            }),
        }
    }

    /// The quotient rounded down, and a remainder with the divisor's sign.
    pub fn div_mod(&self, divisor: &Self) -> (Self, Self) {
        match (self, divisor) {
            (_, Self::Small(1)) => (self.clone(), Self::ZERO),
            (_, Self::Small(-1)) => (-self, Self::ZERO),
            (Self::Small(a), Self::Small(b)) => {
                let (quotient, remainder) = a.div_mod_floor(b);
                (Self::Small(quotient), Self::Small(remainder))
            }
            _ => {
                let (quotient, remainder) = long::div_mod(&self.big(), &divisor.big());
                (quotient.into(), remainder.into())
            }
        }
    }

    /// The quotient, if the division is exact.
    pub fn div_exact(&self, divisor: &Self) -> Option<Self> {
        let (quotient, remainder) = self.div_mod(divisor);
        remainder.is_zero().then_some(quotient)
    }

    /// The residue of least magnitude modulo a positive modulus.
    pub fn symmetric_mod(&self, modulus: &Self) -> Self {
        let remainder = self % modulus;
        if &remainder + &remainder > *modulus { &remainder - modulus } else { remainder }
    }

    /// The inverse modulo a positive modulus, if there is one.
    pub fn inverse_mod(&self, modulus: &Self) -> Option<Self> {
        let (unit, multiplier) = euclid::reconstruct(&self.big(), &modulus.big(), 1);
        let unit = Self::from(unit);
        unit.is_unit().then(|| &(&unit * &multiplier.into()) % modulus)
    }

    /// Never negative.
    pub fn gcd(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => i128::from(a.unsigned_abs().gcd(&b.unsigned_abs())).into(),
            (Self::Small(1 | -1), _) | (_, Self::Small(1 | -1)) => Self::ONE,
            _ => euclid::gcd(self.big().magnitude().clone(), other.big().magnitude().clone()).into(),
        }
    }

    pub fn lcm(&self, other: &Self) -> Self {
        if other.is_one() { self.abs() } else { (self * &(other / &self.gcd(other))).abs() }
    }

    /// The gcd of all the values; zero if there are none.
    pub fn gcd_of<'a>(values: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut gcd = Self::ZERO;
        for value in values {
            if gcd.is_zero() || value.div_exact(&gcd).is_none() {
                gcd = gcd.gcd(value);
            }
            if gcd.is_one() {
                break;
            }
        }
        gcd
    }

    /// A balanced product, which keeps long lists subquadratic.
    pub fn product(values: &[Self]) -> Self {
        match values {
            [] => Self::ONE,
            [value] => value.clone(),
            _ => &Self::product(&values[..values.len() / 2]) * &Self::product(&values[values.len() / 2..]),
        }
    }
}

/// log₂ of a sum of non-negative numbers that are given by their log₂.
pub fn log2_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    let (mut largest, mut scaled) = (f64::NEG_INFINITY, 0.0);
    for log in logs.into_iter().filter(|log| log.is_finite()) {
        if log > largest {
            (largest, scaled) = (log, scaled * (largest - log).exp2() + 1.0);
        } else {
            scaled += (log - largest).exp2();
        }
    }
    largest + scaled.log2()
}

impl Limbs for Int {
    #[inline]
    fn is_negative(&self) -> bool {
        self.is_negative()
    }

    #[inline]
    fn bits(&self) -> u64 {
        self.bits()
    }

    #[inline]
    fn for_each_limb(&self, visit: impl FnMut(u64)) {
        self.for_each_limb(visit)
    }
}

impl Default for Int {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Self {
        Self::Small(value)
    }
}

impl From<u64> for Int {
    #[inline]
    fn from(value: u64) -> Self {
        i128::from(value).into()
    }
}

impl From<i128> for Int {
    #[inline]
    fn from(value: i128) -> Self {
        #[inline(never)]
        fn big(value: i128) -> Int {
            Int::Big(Box::new(value.into()))
        }
        if value == i128::from(value as i64) { Self::Small(value as i64) } else { big(value) }
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Self {
        value.to_i64().map_or_else(|| Self::Big(Box::new(value)), Self::Small)
    }
}

impl From<BigUint> for Int {
    fn from(value: BigUint) -> Self {
        BigInt::from(value).into()
    }
}

impl From<Int> for BigInt {
    fn from(value: Int) -> Self {
        match value {
            Int::Small(value) => value.into(),
            Int::Big(value) => *value,
        }
    }
}

macro_rules! ring_operation {
    ($trait:ident, $method:ident, $long:path) => {
        impl ops::$trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                match (self, other) {
                    (Int::Small(a), Int::Small(b)) => i128::from(*a).$method(i128::from(*b)).into(),
                    _ => $long(self.big().as_ref(), other.big().as_ref()).into(),
                }
            }
        }
    };
}

ring_operation!(Add, add, ops::Add::add);
ring_operation!(Sub, sub, ops::Sub::sub);
ring_operation!(Mul, mul, long::product);

/// Rounds down.
impl ops::Div for &Int {
    type Output = Int;

    fn div(self, divisor: &Int) -> Int {
        self.div_mod(divisor).0
    }
}

impl ops::Rem for &Int {
    type Output = Int;

    fn rem(self, divisor: &Int) -> Int {
        self.div_mod(divisor).1
    }
}

impl ops::Neg for Int {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        match self {
            Self::Small(value) => (-i128::from(value)).into(),
            // Only ±2⁶³ changes its form.
            Self::Big(value) if value.bits() == 64 => (-*value).into(),
            Self::Big(mut value) => {
                *value = -std::mem::take(&mut *value);
                Self::Big(value)
            }
        }
    }
}

impl ops::Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        -self.clone()
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.big().fmt(f)
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_integers_around_the_word_boundary() {
        let edges = [0, 1, 2, 3, (1i128 << 63) - 1, 1 << 63, (1 << 63) + 1, 1 << 64, 3 << 100];
        let values: Vec<BigInt> = edges.iter().flat_map(|&edge| [edge.into(), (-edge).into()]).collect();
        for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
            let (a, b) = (Int::from(x.clone()), Int::from(y.clone()));
            assert_eq!([&a + &b, &a - &b, &a * &b, -&a], [x + y, x - y, x * y, -x].map(Int::from));
            assert_eq!(a.gcd(&b), x.gcd(y).into());
            assert_eq!([a.clone().negated_if(false), a.clone().negated_if(true)], [x.clone(), -x].map(Int::from));
            assert!((a.float_magnitude() - x.magnitude().to_f64().unwrap()).abs() <= 1e-15 * a.float_magnitude());
            if !b.is_zero() {
                assert_eq!((&a / &b, &a % &b), (x.div_floor(y).into(), x.mod_floor(y).into()));
                assert!((b.log2() - y.magnitude().to_f64().unwrap().log2()).abs() < 1e-9);
            }
        }
    }
}
