//! Exponential, circular and hyperbolic functions. An argument is split into multiples of angles, and each angle gets
//! generators for the largest fraction of it of which all are multiples.

use super::pass::{Pass, pole};
use crate::algebra::atom::{self, IMAGINARY_UNIT};
use crate::algebra::domain::Univariate;
use crate::algebra::{Fraction, Int, Rational};
use crate::{Error, Result};

pub const FUNCTIONS: [&str; 13] =
    ["exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"];
/// The multiple of a generator's angle is a degree.
const MAX_MULTIPLE: u64 = 2000;

/// The cosine and the sine, or their hyperbolic kin.
type Pair = [Fraction; 2];

pub fn function(pass: &mut Pass, name: &str, argument: &Fraction) -> Result<Fraction> {
    let (is_hyperbolic, mut sum, mut product) = (name.ends_with('h'), [Fraction::ONE, Fraction::ZERO], Fraction::ONE);
    for (multiple, angle) in terms(argument, pass)? {
        let unit =
            pass.names.iter().position(|known| known == IMAGINARY_UNIT).map(|var| Fraction::variable(var as u32));
        let is_factor = |unit: &Fraction| angle.monomial().contains(&unit.monomial()[0]);
        // exp(I·t) is cos t + I·sin t, so an imaginary angle changes the kind.
        let own = match unit.filter(is_factor) {
            Some(unit) => {
                let [even, odd] = pair(pass, !(is_hyperbolic || name == "exp"), &multiple, &angle.over(unit.clone()))?;
                [even, odd.times(unit)]
            }
            None if name == "exp" => [exponential(pass, &multiple, &angle)?, Fraction::ZERO],
            None => pair(pass, is_hyperbolic, &multiple, &angle)?,
        };
        if name == "exp" {
            product = product.times(pass.domain.sum(own.into())?);
        } else {
            sum = added(pass, is_hyperbolic, &sum, &own)?;
        }
    }
    let [even, odd] = sum;
    let (above, below) = match name.trim_end_matches('h') {
        "exp" => (product, Fraction::ONE),
        "sin" => (odd, Fraction::ONE),
        "cos" => (even, Fraction::ONE),
        "tan" => (odd, even),
        "cot" => (even, odd),
        "sec" => (Fraction::ONE, even),
        _ => (Fraction::ONE, odd),
    };
    if below.is_zero() { Err(pole()) } else { pass.domain.normal(above.over(below)) }
}

/// Each term of the numerator over the denominator, as a number times an angle.
fn terms(argument: &Fraction, pass: &Pass) -> Result<Vec<(Rational, Fraction)>> {
    let (above, below) = (argument.numerator().expand(pass.context.memory)?, argument.denominator());
    let term = |index: usize| Fraction::from(above.slice(index..index + 1)).over(below.clone());
    Ok((0..above.len()).map(term).map(|term| (term.constant().clone(), term.without_constant())).collect())
}

/// The generator's angle, and how many times this multiple holds it.
fn in_units(pass: &mut Pass, kind: &'static str, multiple: &Rational, angle: &Fraction) -> Result<(Fraction, i64)> {
    let key = atom::name("", std::slice::from_ref(angle), &pass.names)?;
    let unit = pass.lessons.units.entry((kind, key)).or_insert(Rational::ZERO);
    *unit = unit.gcd(multiple);
    let limit = if kind == "exp" { u64::from(u32::MAX) } else { MAX_MULTIPLE };
    let count = (multiple * &unit.pow(-1)).numerator().small().filter(|count| count.unsigned_abs() <= limit);
    let count = count.ok_or_else(|| {
        Error::limit(format!("an argument of {kind} is over {limit} times the common fraction of its angle"))
    })?;
    Ok((angle.clone().times(unit.clone().into()), count))
}

fn exponential(pass: &mut Pass, multiple: &Rational, angle: &Fraction) -> Result<Fraction> {
    let (unit, count) = in_units(pass, "exp", multiple, angle)?;
    Ok(Fraction::variable(pass.variable(&atom::name("exp", &[unit], &pass.names)?)).pow(count))
}

fn pair(pass: &mut Pass, is_hyperbolic: bool, multiple: &Rational, angle: &Fraction) -> Result<Pair> {
    let key = atom::name("", std::slice::from_ref(angle), &pass.names)?;
    // Beside an exponential of the same angle, hyperbolic functions would not be independent.
    if is_hyperbolic && pass.lessons.units.contains_key(&("exp", key)) {
        let (power, half) =
            (exponential(pass, multiple, angle)?, Fraction::from(Rational::new(&Int::ONE, &2u64.into())));
        let mean = |other: Fraction| Result::Ok(pass.domain.sum(vec![power.clone(), other])?.times(half.clone()));
        return Ok([mean(power.clone().pow(-1))?, mean(-power.clone().pow(-1))?]);
    }
    let functions = if is_hyperbolic { ["cosh", "sinh"] } else { ["cos", "sin"] };
    let (unit, count) = in_units(pass, functions[0], multiple, angle)?;
    let mut generator = |function: &str| {
        atom::name(function, std::slice::from_ref(&unit), &pass.names).map(|name| pass.variable(&name))
    };
    let (cosine, sine) = (Fraction::variable(generator(functions[0])?), generator(functions[1])?);
    if !pass.domain.is_generator(sine) {
        let constant = pass.domain.sum(vec![cosine.clone().pow(2), -Fraction::ONE])?;
        pass.domain.adjoin(
            sine,
            &Univariate(vec![if is_hyperbolic { -constant } else { constant }, Fraction::ZERO, Fraction::ONE]),
        )?;
    }
    let step = [cosine, if count < 0 { -Fraction::variable(sine) } else { Fraction::variable(sine) }];
    (0..count.unsigned_abs().ilog2()).rev().try_fold(step.clone(), |sum, bit| {
        let double = added(pass, is_hyperbolic, &sum, &sum)?;
        if count.unsigned_abs() >> bit & 1 == 1 { added(pass, is_hyperbolic, &double, &step) } else { Ok(double) }
    })
}

/// The addition theorems.
fn added(pass: &Pass, is_hyperbolic: bool, [a, b]: &Pair, [c, d]: &Pair) -> Result<Pair> {
    let times = |x: &Fraction, y: &Fraction| x.clone().times(y.clone());
    let even = pass.domain.sum(vec![times(a, c), if is_hyperbolic { times(b, d) } else { -times(b, d) }])?;
    Ok([even, pass.domain.sum(vec![times(a, d), times(b, c)])?])
}
