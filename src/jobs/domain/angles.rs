//! Exponential, circular and hyperbolic functions. An argument is split into multiples of independent angles, and each
//! angle gets generators for the largest fraction of it of which all are multiples.

use super::pass::{Angle, Meaning, Pass};
use super::{basis, unity};
use crate::domain::atom::is_pi;
use crate::domain::{Univariate, atom, pole};
use crate::integer::{Int, Rational};
use crate::poly::{Fraction, Var};
use crate::{Error, Result};

pub const FUNCTIONS: [&str; 13] =
    ["exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"];
/// The multiple of a generator's angle is a degree.
const MAX_MULTIPLE: u64 = 2000;
/// An addition theorem forms at most so many products of terms.
const MAX_PRODUCTS: f64 = 2e6;

/// The cosine and the sine, or their hyperbolic kin.
type Pair = [Fraction; 2];

pub fn function(pass: &mut Pass, name: &str, argument: &Fraction) -> Result<Fraction> {
    let is_circular = basis::is_circular(name);
    let parts = basis::decomposed(pass, name, argument)?;
    let parts = Vec::from_iter(parts.into_iter().map(|(multiple, place)| (multiple, pass.angles[place].clone())));
    if parts.iter().filter(|part| name != "exp" || part.1.is_circular).count() > basis::MAX_SPLIT_TERMS {
        let most = basis::MAX_SPLIT_TERMS;
        return Err(Error::limit(format!(
            "{name} of a sum of over {most} angles that also occur apart is too long to expand"
        )));
    }
    if name == "exp" {
        let mut product = Fraction::ONE;
        for (multiple, angle) in &parts {
            let factor = exponential(pass, multiple, angle)?;
            require_short(&product, &factor)?;
            product = pass.domain.product(&product, &factor)?;
        }
        return Ok(product);
    }
    // A number needs no generator for the other one of the pair.
    if let ([(multiple, angle)], "cos" | "sin" | "sec" | "csc") = (&parts[..], name)
        && is_half_turn(pass, angle)
    {
        let value = unity::function(pass, if matches!(name, "cos" | "sec") { "cos" } else { "sin" }, multiple)?;
        return if matches!(name, "cos" | "sin") { Ok(value) } else { quotient(pass, Fraction::ONE, value) };
    }
    let mut sum = [Fraction::ONE, Fraction::ZERO];
    for (multiple, angle) in &parts {
        let [even, odd] =
            if angle.is_circular { circular(pass, multiple, angle)? } else { hyperbolic(pass, multiple, angle)? };
        // sinh(i·t) is i·sin t, and sin(−i·t) is −i·sinh t.
        let odd = match (is_circular, angle.is_circular) {
            (false, true) => odd.times(unit(pass)),
            (true, false) => -odd.times(unit(pass)),
            _ => odd,
        };
        sum = added(pass, is_circular, &sum, &[even, odd])?;
    }
    let [even, odd] = sum;
    match name.trim_end_matches('h') {
        "sin" => Ok(odd),
        "cos" => Ok(even),
        "tan" => quotient(pass, odd, even),
        "cot" => quotient(pass, even, odd),
        "sec" => quotient(pass, Fraction::ONE, even),
        _ => quotient(pass, Fraction::ONE, odd),
    }
}

fn quotient(pass: &Pass, above: Fraction, below: Fraction) -> Result<Fraction> {
    if below.is_zero() { Err(pole()) } else { pass.domain.lowest_terms(above.over(below)) }
}

fn unit(pass: &Pass) -> Fraction {
    basis::imaginary_unit(pass).expect("an exponent changes its kind only by the unit")
}

fn is_half_turn(pass: &Pass, angle: &Angle) -> bool {
    angle.is_circular && angle.value.is_variable() && is_pi(&pass.names[angle.value.monomial()[0].0 as usize])
}

/// The multiple of an angle that is its generators' argument, and how many times `multiple` holds that.
fn in_units(pass: &mut Pass, kind: &'static str, multiple: &Rational, angle: &Angle) -> Result<(Rational, i64)> {
    let key = pass.text(&angle.value)?;
    let unit = pass.lessons.units.entry((kind, key)).or_insert(Rational::ZERO);
    *unit = unit.gcd(multiple);
    let limit = if kind == "exp" { u64::from(u32::MAX) } else { MAX_MULTIPLE };
    let count = (multiple * &unit.pow(-1)).numerator().small().filter(|count| count.unsigned_abs() <= limit);
    let count = count.ok_or_else(|| {
        Error::limit(format!("an argument of {kind} is over {limit} times the common fraction of its angle"))
    })?;
    Ok((unit.clone(), count))
}

fn generator(pass: &mut Pass, function: &'static str, unit: &Rational, angle: &Angle) -> Result<Var> {
    let var = pass.variable(&atom::name(function, &[angle.value.clone().times(unit.clone().into())], &pass.names)?);
    pass.meanings.insert(var, Meaning::Function(function, unit.clone(), angle.clone()));
    Ok(var)
}

fn exponential(pass: &mut Pass, multiple: &Rational, angle: &Angle) -> Result<Fraction> {
    // The user's own square root of −1 may be either, and so may stand for i only beside real functions.
    if is_half_turn(pass, angle) && pass.stated_unit.is_none() {
        return unity::function(pass, "exp", multiple);
    }
    if angle.is_circular {
        let [cosine, sine] = circular(pass, multiple, angle)?;
        return pass.domain.sum(vec![cosine, sine.times(unit(pass))]);
    }
    let (unit, count) = in_units(pass, "exp", multiple, angle)?;
    Ok(Fraction::variable(generator(pass, "exp", &unit, angle)?).pow(count))
}

fn circular(pass: &mut Pass, multiple: &Rational, angle: &Angle) -> Result<Pair> {
    if is_half_turn(pass, angle) {
        return Ok([unity::function(pass, "cos", multiple)?, unity::function(pass, "sin", multiple)?]);
    }
    by_doubling(pass, ["cos", "sin"], multiple, angle)
}

fn hyperbolic(pass: &mut Pass, multiple: &Rational, angle: &Angle) -> Result<Pair> {
    // Beside an exponential of the same angle, hyperbolic functions would not be independent.
    if !pass.lessons.units.contains_key(&("exp", pass.text(&angle.value)?)) {
        return by_doubling(pass, ["cosh", "sinh"], multiple, angle);
    }
    let power = exponential(pass, multiple, angle)?;
    let half = Fraction::from(Rational::new(&Int::ONE, &2u64.into()));
    let mean = |other: Fraction| Result::Ok(pass.domain.sum(vec![power.clone(), other])?.times(half.clone()));
    Ok([mean(power.clone().pow(-1))?, mean(-power.clone().pow(-1))?])
}

/// sin² or sinh², from the other function of the pair.
pub fn square_of_sine(pass: &Pass, cosine: Fraction, is_circular: bool) -> Result<Fraction> {
    let square = Fraction::sum(vec![cosine.pow(2), -Fraction::ONE], pass.context.memory)?;
    Ok(if is_circular { -square } else { square })
}

fn by_doubling(pass: &mut Pass, functions: [&'static str; 2], multiple: &Rational, angle: &Angle) -> Result<Pair> {
    let (unit, count) = in_units(pass, functions[0], multiple, angle)?;
    let cosine = Fraction::variable(generator(pass, functions[0], &unit, angle)?);
    let sine = generator(pass, functions[1], &unit, angle)?;
    if !pass.domain.is_generator(sine) {
        let square = square_of_sine(pass, cosine.clone(), angle.is_circular)?;
        pass.domain.adjoin(sine, &Univariate::binomial(&square, 2))?;
    }
    let step = [cosine, if count < 0 { -Fraction::variable(sine) } else { Fraction::variable(sine) }];
    (0..count.unsigned_abs().ilog2()).rev().try_fold(step.clone(), |sum, bit| {
        let double = added(pass, angle.is_circular, &sum, &sum)?;
        if count.unsigned_abs() >> bit & 1 == 1 { added(pass, angle.is_circular, &double, &step) } else { Ok(double) }
    })
}

fn require_short(a: &Fraction, b: &Fraction) -> Result<()> {
    let terms = a.factors().iter().chain(b.factors()).map(|factor| factor.0.len() as f64).product::<f64>();
    if terms > MAX_PRODUCTS {
        return Err(Error::limit(format!("a function of a sum of angles would expand to over {MAX_PRODUCTS} terms")));
    }
    Ok(())
}

/// The addition theorems.
fn added(pass: &Pass, is_circular: bool, [a, b]: &Pair, [c, d]: &Pair) -> Result<Pair> {
    pass.context.monitor.stop_if_cancelled();
    require_short(a, c)?;
    let times = |x: &Fraction, y: &Fraction| x.clone().times(y.clone());
    let even = pass.domain.sum(vec![times(a, c), if is_circular { -times(b, d) } else { times(b, d) }])?;
    Ok([even, pass.domain.sum(vec![times(a, d), times(b, c)])?])
}
