//! The point at which each root is the principal one.
//!
//! Its parameters are real, very large and nearly equal, and fall in their natural order. An angle with parameters is
//! tiny there if it is circular, and its exponential outgrows their first powers if it is not. Each value comes from a
//! name alone, so no branch depends on what else the input has.

use super::pass::{Angle, Meaning, Pass};
use crate::domain::Univariate;
use crate::integer::{Ball, Rational};
use crate::jobs::numerics::{Numerics, value_of};
use crate::poly::{Fraction, Var};
use num_bigint::{BigInt, Sign};
use rustc_hash::FxHashMap;

/// In bits. The second serves where terms cancel to a depth that the first does not reach.
const PRECISIONS: [u64; 2] = [1 << 11, 1 << 15];
/// The sizes, as powers of two, of a parameter, of a circular angle and of any other angle.
const PARAMETER_BITS: i64 = 64;
const CIRCULAR_BITS: i64 = -40;
const EXPONENT_BITS: i64 = 9;

/// The sign of an element at the point: whether it is negative. `None` if it is not real, or has no one value.
pub fn is_negative(pass: &Pass, element: &Fraction) -> Option<bool> {
    let value_at = |precision: u64| BranchValues::new(pass, precision).fraction(element).filter(Ball::is_nonzero);
    PRECISIONS.into_iter().find_map(value_at).filter(Ball::may_be_real).map(|value| value.is_negative())
}

/// The place of the one of these coprime factors that vanishes at a generator's value; `None` if that cannot be told.
pub fn vanishing_factor(pass: &Pass, factors: &[Univariate], generator: &Meaning) -> Option<usize> {
    PRECISIONS.into_iter().find_map(|precision| {
        let mut values = BranchValues::new(pass, precision);
        let root = values.meaning(generator)?;
        let mut candidates = Vec::new();
        for (place, factor) in factors.iter().enumerate() {
            let horner = |sum: Ball, coefficient| Some(sum.times(&root).plus(&values.fraction(coefficient)?));
            let value = factor.0.iter().rev().try_fold(Ball::real(BigInt::ZERO, 0, precision), horner)?;
            candidates.extend((!value.is_nonzero()).then_some(place));
        }
        (candidates.len() == 1).then(|| candidates[0])
    })
}

/// A number between 1 and 2 that falls with the name's place in the natural order. Its last digits look random, so
/// that no short relation holds between such numbers.
fn falling_with(name: &str, precision: u64) -> Ball {
    let mut digits = Vec::new();
    for piece in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if piece[0].is_ascii_digit() {
            let number = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
            digits.extend([&[1, number.len().min(255) as u8], number].concat());
        } else {
            digits.extend([&[2], piece, &[0]].concat());
        }
    }
    digits.push(0);
    digits.extend(fastrand::Rng::with_seed(crc32fast::hash(name.as_bytes()).into()).u128(..).to_be_bytes());
    let places = 8 * digits.len() as i64;
    Ball::real((BigInt::from(2) << places) - BigInt::from_bytes_be(Sign::Plus, &digits), -places, precision)
}

struct BranchValues<'a> {
    pass: &'a Pass<'a>,
    precision: u64,
    known: FxHashMap<Var, Ball>,
}

impl<'a> BranchValues<'a> {
    fn new(pass: &'a Pass<'a>, precision: u64) -> Self {
        Self { pass, precision, known: FxHashMap::default() }
    }

    fn fraction(&mut self, element: &Fraction) -> Option<Ball> {
        value_of(element, self.precision, &mut |var| self.variable(var))
    }

    fn variable(&mut self, var: Var) -> Option<Ball> {
        if !self.known.contains_key(&var) {
            let name = &self.pass.names[var as usize];
            let value = match self.pass.meanings.get(&var) {
                Some(meaning) => self.meaning(meaning)?,
                None => self.constant(var).unwrap_or_else(|| falling_with(name, self.precision).scaled(PARAMETER_BITS)),
            };
            self.known.insert(var, value);
        }
        self.known.get(&var).cloned()
    }

    /// The value of π, or of a function of numbers such as `log(2)`.
    fn constant(&self, var: Var) -> Option<Ball> {
        let mut numerics = Numerics::new(self.precision, self.pass.read, &|_| None);
        numerics.value(&Fraction::variable(var), &self.pass.names).ok().flatten()
    }

    fn meaning(&mut self, meaning: &Meaning) -> Option<Ball> {
        match meaning {
            Meaning::Root(radicand, index) => self.fraction(radicand)?.root(*index),
            Meaning::Function(function, multiple, angle) => self.function(function, multiple, angle),
            Meaning::Stated => None,
        }
    }

    fn function(&mut self, function: &str, multiple: &Rational, angle: &Angle) -> Option<Ball> {
        let size = self.angle(angle)?.times(&Ball::rational(multiple, self.precision));
        let power = if angle.is_circular { size.times_i() } else { size }.exp()?;
        Some(match function {
            "exp" => power,
            "cos" | "cosh" => power.plus(&power.reciprocal()?).scaled(-1),
            "sinh" => power.minus(&power.reciprocal()?).scaled(-1),
            _ => power.reciprocal()?.minus(&power).times_i().scaled(-1),
        })
    }

    /// The functions of independent angles are independent of all else, so any value of an angle is consistent.
    fn angle(&mut self, angle: &Angle) -> Option<Ball> {
        if self.is_constant(&angle.value) {
            return self.fraction(&angle.value);
        }
        let size = falling_with(&self.pass.text(&angle.value).ok()?, self.precision);
        let size = size.scaled(if angle.is_circular { CIRCULAR_BITS } else { EXPONENT_BITS });
        let is_negative = self.fraction(&angle.value).is_some_and(|value| value.may_be_real() && value.is_negative());
        Some(if is_negative { size.times_i().times_i() } else { size })
    }

    fn is_constant(&self, element: &Fraction) -> bool {
        element.variables().into_iter().all(|var| match self.pass.meanings.get(&var) {
            Some(Meaning::Root(inner, _) | Meaning::Function(_, _, Angle { value: inner, .. })) => {
                self.is_constant(inner)
            }
            Some(Meaning::Stated) => false,
            None => self.constant(var).is_some(),
        })
    }
}
