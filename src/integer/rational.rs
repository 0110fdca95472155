//! Rational numbers.

use super::{Int, Reducer, euclid};
use crate::sys::parallel::*;
use std::ops;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: Int,
    denominator: Int,
}

/// A shared denominator. `cancelling` divides it, and is a multiple of its gcd with each non-zero numerator.
#[derive(Clone, Copy)]
pub struct Denominator<'a> {
    pub value: &'a Int,
    pub cancelling: &'a Int,
}

impl<'a> Denominator<'a> {
    pub const ONE: Self = Self::of(&Int::ONE);

    pub const fn of(value: &'a Int) -> Self {
        Self { value, cancelling: value }
    }

    /// One long gcd, with the numerators' product, in place of one for each. It is short for unrelated numbers.
    pub fn cancelling_part(value: &Int, numerators: &[&Int]) -> Int {
        let modulus = value.abs();
        let reducer = Reducer::new(&modulus);
        let multiply = |product: &mut Int, numerator: &&Int| {
            if !numerator.is_zero() {
                *product = reducer.product(product, numerator)
            }
        };
        numerators.par_iter().fold(|| Int::ONE, multiply, |a, b| reducer.product(&a, &b)).gcd(value)
    }
}

impl Rational {
    pub const ZERO: Self = Self { numerator: Int::ZERO, denominator: Int::ONE };
    pub const ONE: Self = Self { numerator: Int::ONE, denominator: Int::ONE };

    /// `denominator` must not be zero.
    pub fn new(numerator: &Int, denominator: &Int) -> Self {
        Self::over(numerator, Denominator::of(denominator))
    }

    pub fn over(numerator: &Int, Denominator { value: denominator, cancelling }: Denominator) -> Self {
        let gcd = numerator.gcd(if numerator.is_zero() { denominator } else { cancelling });
        let divisor = gcd.negated_if(denominator.is_negative());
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

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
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

/// The numerators, over one common denominator, of small fractions with these residues. `None` unless they are all
/// well inside the modulus, which an accident would not be.
pub fn reconstruct_all(residues: &[Int], modulus: &Int) -> Option<(Vec<Int>, Int)> {
    const SLACK_BITS: u64 = 10;
    let half = modulus.bits().checked_sub(SLACK_BITS)? / 2;
    let mut denominator = Int::ONE;
    for residue in residues {
        let scaled = (residue * &denominator).symmetric_mod(modulus);
        if scaled.bits() > half {
            denominator = Some(&denominator * &euclid::reconstruct(&scaled.big(), &modulus.big(), half).1.into())
                .filter(|product| product.bits() <= half)?;
        }
    }
    let numerators: Vec<Int> = residues.iter().map(|residue| (residue * &denominator).symmetric_mod(modulus)).collect();
    numerators.iter().all(|numerator| numerator.bits() <= half).then_some((numerators, denominator))
}

/// The numerator and the denominator of a fraction that is well inside the modulus, and whose denominator is the shorter.
/// The residue is the one of least magnitude.
pub fn short_fraction(residue: &Int, modulus: &Int) -> Option<(Int, Int)> {
    const SLACK_BITS: u64 = 28;
    let room = modulus.bits().checked_sub(SLACK_BITS)?;
    if residue.bits() <= room {
        return Some((residue.clone(), Int::ONE));
    }
    [room / 32, room / 8, room / 4, room / 2].into_iter().find_map(|bits| {
        let (numerator, denominator) = euclid::reconstruct(&residue.big(), &modulus.big(), room - bits);
        (numerator.bits() + denominator.bits() <= room).then(|| (numerator.into(), denominator.into()))
    })
}

/// The denominator of a small fraction with this residue, which may be far shorter than its numerator. `None` unless
/// the two together are well inside the modulus.
pub fn small_denominator(residue: &Int, modulus: &Int) -> Option<Int> {
    const SLACK_BITS: u64 = 8;
    let room = modulus.bits().checked_sub(SLACK_BITS)?;
    [room / 2, room * 4 / 5].into_iter().find_map(|numerator_bits| {
        let (numerator, denominator) = euclid::reconstruct(&residue.big(), &modulus.big(), numerator_bits);
        (numerator.bits() + denominator.bits() <= room).then(|| denominator.into())
    })
}
