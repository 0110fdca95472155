//! Certified decimals of a formula's outputs, by evaluating it in discs at rising precision.

use crate::domain::atom::{POWER, is_atom};
use crate::formula::{Formula, Interpretation, PI, REAL, ROUNDED, Step, UNIT};
use crate::integer::{Ball, Rational, log2_sum};
use crate::jobs::numerics::applied;
use crate::jobs::roots::{DOUBTED_BITS, Decimal, Part, bits_for, part_of, require_moderate};
use crate::{Error, Result};
use rustc_hash::FxHashMap;

/// The first precision has so many bits more than the digits need, and the last one about so many.
const FIRST_SPARE_BITS: u64 = 64;
const LAST_SPARE_BITS: u64 = 1 << 14;

#[derive(Clone)]
pub struct Enclosure {
    pub ball: Ball,
    /// Whether it is proved to be real.
    is_real: bool,
}

/// A value is `None` where the precision is too low, or at a pole.
pub struct Discs<'a> {
    pub precision: u64,
    /// Those of the variables.
    pub values: &'a FxHashMap<String, Ball>,
}

fn enclosure(ball: Option<Ball>, is_real: bool) -> Result<Option<Enclosure>> {
    Ok(ball.map(|ball| Enclosure { ball: if is_real { ball.real_part() } else { ball }, is_real }))
}

fn combined(
    a: &Option<Enclosure>,
    b: &Option<Enclosure>,
    combine: impl Fn(&Ball, &Ball) -> Option<Ball>,
) -> Result<Option<Enclosure>> {
    let Some((a, b)) = a.as_ref().zip(b.as_ref()) else { return Ok(None) };
    enclosure(combine(&a.ball, &b.ball), a.is_real && b.is_real)
}

fn is_positive(ball: &Ball) -> bool {
    ball.is_nonzero() && !ball.is_negative()
}

/// Whether the function is real all over this piece of the real axis.
fn stays_real(function: &str, x: &Ball) -> bool {
    match function {
        "sqrt" | "log" | POWER => is_positive(x),
        "asin" | "acos" | "atanh" => is_positive(&x.number(1).minus(&x.pow(2))),
        "acosh" => is_positive(&x.minus(&x.number(1))),
        _ => true,
    }
}

impl Interpretation for Discs<'_> {
    type Value = Option<Enclosure>;

    fn number(&mut self, number: &Rational) -> Result<Self::Value> {
        enclosure(Some(Ball::rational(number, self.precision)), true)
    }

    fn variable(&mut self, name: &str) -> Result<Self::Value> {
        if let Some(value) = self.values.get(name) {
            return enclosure(Some(value.clone()), false);
        }
        Err(match is_atom(name) {
            true => Error::input(format!("polydet knows no digits of {name}")),
            false => Error::input(format!("there are no digits of something with a parameter, and `{name}` is one"))
                .hint("give it a value with --at"),
        })
    }

    fn negated(&mut self, value: &Self::Value) -> Result<Self::Value> {
        combined(value, value, |value, _| Some(value.negated()))
    }

    fn sum(&mut self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value> {
        combined(a, b, |a, b| Some(a.plus(b)))
    }

    fn product(&mut self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value> {
        combined(a, b, |a, b| Some(a.times(b)))
    }

    fn quotient(&mut self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value> {
        combined(a, b, |a, b| Some(a.times(&b.reciprocal()?)))
    }

    fn call(&mut self, function: &str, arguments: &[Self::Value]) -> Result<Self::Value> {
        let Some(arguments) = arguments.iter().map(Option::as_ref).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let balls = Vec::from_iter(arguments.iter().map(|argument| &argument.ball));
        let are_real = arguments.iter().all(|argument| argument.is_real);
        let is_real =
            ["abs", REAL].contains(&function) || are_real && balls.first().is_none_or(|x| stays_real(function, x));
        let ball = match (function, &balls[..]) {
            (PI, _) => Some(Ball::pi(self.precision)),
            (UNIT, _) => return enclosure(Some(Ball::rational(&Rational::ONE, self.precision).times_i()), false),
            (REAL, [x]) => Some(Ball::clone(x)),
            (ROUNDED, [x, error]) => {
                Some(Ball::new(x.centre.clone(), log2_sum([x.log2_radius, error.log2_bound()]), self.precision))
            }
            (POWER, [base, exponent]) => base.log().and_then(|log| log.times(exponent).exp()),
            ("atan2", [y, x]) if are_real => x.plus(&y.times_i()).log().map(|log| log.times_i().negated()),
            (_, [x]) => applied(function, x).expect("a translator opens no other"),
            _ => return Err(Error::input(format!("polydet knows no digits of {function} of complex numbers"))),
        };
        enclosure(ball, is_real)
    }
}

/// What the discs show of an output.
#[derive(Clone)]
pub enum Verdict {
    Certain(Decimal),
    /// If its parts that stay too small to see are zero.
    Likely(Decimal),
    Unknown,
}

/// A part seems to be zero if it is below the whole by `doubted` bits.
fn verdict(value: &Enclosure, digits: usize, doubted: f64) -> Verdict {
    let ball = &value.ball;
    let mut is_likely = false;
    let mut part = |part: usize| match part_of(ball, part, digits) {
        Part::Known(decimal) => Some(decimal),
        _ if part == 1 && value.is_real || ball.log2_radius == f64::NEG_INFINITY => Some(Rational::ZERO),
        Part::Small(bits) if bits > doubted || ball.may_be_zero() && ball.log2_radius < -4.0 * doubted => {
            is_likely = true;
            Some(Rational::ZERO)
        }
        _ => None,
    };
    match [part(0), part(1)] {
        [Some(re), Some(im)] if is_likely => Verdict::Likely([re, im]),
        [Some(re), Some(im)] => Verdict::Certain([re, im]),
        _ => Verdict::Unknown,
    }
}

/// `formula` takes the digits to which it may round the numbers that it cannot hold exactly.
pub fn verdicts(formula: &dyn Fn(usize) -> Result<Formula>, digits: usize) -> Result<Vec<Verdict>> {
    let needed = bits_for(digits) as u64;
    let mut precision = needed + FIRST_SPARE_BITS;
    let mut verdicts = Vec::new();
    let digits_at = |precision: u64| (precision as f64 * 2f64.log10()) as usize;
    let mut current = formula(digits_at(precision))?;
    verdicts.resize(current.outputs.len(), Verdict::Unknown);
    // A value may be as small as a few powers of the numbers in it.
    let bits = |step: &Step| {
        if let Step::Number(number) = step { number.numerator().bits().max(number.denominator().bits()) } else { 0 }
    };
    let longest = current.steps.iter().map(bits).max().unwrap_or(0) as f64;
    loop {
        let open = Vec::from_iter((0..verdicts.len()).filter(|&place| matches!(verdicts[place], Verdict::Unknown)));
        if open.is_empty() || precision > 2 * (needed + LAST_SPARE_BITS + 4 * longest as u64) {
            return Ok(verdicts);
        }
        let part = current.restricted_to(&Vec::from_iter(open.iter().map(|&place| current.outputs[place])));
        for (place, value) in
            open.into_iter().zip(part.evaluate(&mut Discs { precision, values: &FxHashMap::default() })?)
        {
            if let Some(value) = value {
                require_moderate(&value.ball)?;
                verdicts[place] = verdict(&value, digits, DOUBTED_BITS + longest);
            }
        }
        precision *= 2;
        if current.functions().any(|function| function == ROUNDED) {
            current = formula(digits_at(precision))?;
        }
    }
}
