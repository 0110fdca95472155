//! Roots. Each is the principal one. A root that the earlier generators already give, or partly give, is found by
//! factoring, so the domain stays a field.

use super::pass::{Meaning, Pass};
use super::{branch, splitting};
use crate::domain::atom::IMAGINARY_UNIT;
use crate::domain::{Univariate, atom};
use crate::integer::{Int, Rational, divide_out};
use crate::poly::Fraction;
use crate::{Error, Result};
use num_integer::Integer;

pub const MAX_INDEX: u64 = 4096;
/// Powers of primes below this are taken out of a radicand.
pub const TRIAL_LIMIT: u64 = 1 << 12;

pub fn root(pass: &mut Pass, radicand: &Fraction, index: u64) -> Result<Fraction> {
    if radicand.is_zero() || index == 1 {
        return Ok(radicand.clone());
    }
    let mut value = Fraction::ONE;
    let constant = radicand.constant();
    for (number, sign) in [(constant.numerator().abs(), 1), (constant.denominator().clone(), -1)] {
        for (base, exponent) in over_coprime_radicands(pass, number) {
            value = value.times(power_of_root(pass, base.into(), exponent, index)?.pow(sign));
        }
    }
    let (above, below) = radicand.clone().without_constant().expand_parts(pass.context.memory)?;
    let above = Fraction::from(if constant.numerator().is_negative() { -above } else { above });
    let below = Fraction::from(below);
    // The root of a quotient is the quotient of the roots only where the denominator is positive.
    let has_parameters = below.variables().iter().any(|&var| !pass.domain.is_numeric(var));
    let stays_whole = pass.context.options.functions_as_typed && index == 2 && has_parameters;
    let sign_of_below = || branch::is_negative(pass, &below).filter(|_| !stays_whole && !pass.has_unknown(&below));
    let parts = match below.as_constant().map_or_else(sign_of_below, |_| Some(false)) {
        Some(false) => [above, below],
        Some(true) => [-above, -below],
        None => [above.over(below), Fraction::ONE],
    };
    for (part, sign) in parts.into_iter().zip([1, -1]).filter(|part| part.0.as_constant() != Some(&Rational::ONE)) {
        value = value.times(power_of_root(pass, part, 1, index)?.pow(sign));
    }
    pass.domain.lowest_terms(value)
}

/// The principal value.
pub fn power(pass: &mut Pass, base: &Fraction, exponent: &Rational) -> Result<Fraction> {
    let small = |part: &Int| part.small().ok_or_else(|| Error::limit("this exponent is too large"));
    let (above, index) = (small(exponent.numerator())?, small(exponent.denominator())?);
    let power = crate::poly::checked_power(root(pass, base, index as u64)?, above.unsigned_abs() as usize)?;
    if above < 0 { pass.domain.reciprocal(&power) } else { Ok(power) }
}

/// A number as powers of the radicands, which are refined to allow that. They are no perfect powers, and small primes
/// divide them at most once, so their roots are independent (Besicovitch).
pub fn over_coprime_radicands(pass: &mut Pass, number: Int) -> Vec<(Int, u64)> {
    let mut waiting = Vec::new();
    let mut rest = number.clone();
    for prime in (2..TRIAL_LIMIT).map(Int::from) {
        let count = divide_out(&mut rest, &prime) as usize;
        waiting.resize(waiting.len().max(count + 1), Int::ONE);
        if count > 0 {
            waiting[count] = &waiting[count] * &prime;
        }
    }
    waiting[0] = rest;
    let base = &mut pass.lessons.radicands;
    while let Some(next) = waiting.pop() {
        let big = next.big();
        let root = (2..=next.bits() as u32 / TRIAL_LIMIT.ilog2())
            .map(|k| (big.nth_root(k), k))
            .find(|(root, k)| root.pow(*k) == *big);
        if let Some((root, _)) = root {
            waiting.push(root.into());
        } else if let Some(other) = base.iter().find(|other| **other != next && !other.gcd(&next).is_one()).cloned() {
            let common = other.gcd(&next);
            waiting.extend([&other / &common, &next / &common, common]);
            base.remove(&other);
        } else if !next.is_one() {
            base.insert(next.clone());
        }
    }
    let mut rest = number;
    base.iter().map(|member| (member.clone(), divide_out(&mut rest, member))).filter(|power| power.1 > 0).collect()
}

/// The radicand to the power `exponent`/`index`.
fn power_of_root(pass: &mut Pass, radicand: Fraction, exponent: u64, index: u64) -> Result<Fraction> {
    let (exponent, index) = (exponent / exponent.gcd(&index), index / exponent.gcd(&index));
    if index == 1 {
        return Ok(radicand.pow(exponent as i64));
    }
    let key = pass.text(&radicand)?;
    let is_of_unity = radicand.as_constant() == Some(&-Rational::ONE);
    // The imaginary unit keeps its own name, and comes before the other roots of −1.
    if is_of_unity && index > 2 && pass.names.iter().any(|name| name == IMAGINARY_UNIT) {
        imaginary_unit(pass)?;
    }
    let common = if is_of_unity {
        index
    } else {
        *pass.lessons.indices.entry(key).and_modify(|known| *known = known.lcm(&index)).or_insert(index)
    };
    if common > MAX_INDEX {
        return Err(Error::limit(format!("the index of a root is over the limit of {MAX_INDEX}")));
    }
    let name = atom::name_of_root(&radicand, common, &pass.names)?;
    let marked = format!("generator {name}");
    if !pass.known.contains_key(&marked) {
        let generator = adjoin_root(pass, &name, &radicand, common)?;
        pass.known.insert(marked.clone(), generator);
    }
    Ok(pass.known[&marked].clone().pow((exponent * (common / index)) as i64))
}

pub fn imaginary_unit(pass: &mut Pass) -> Result<Fraction> {
    power_of_root(pass, -Fraction::ONE, 1, 2)
}

/// Adjoins the roots of whole numbers that the last pass met, so that no later generator takes their place.
pub fn adjoin_those_of_numbers(pass: &mut Pass) -> Result<()> {
    if pass.names.iter().any(|name| name == IMAGINARY_UNIT) {
        imaginary_unit(pass)?;
    }
    for radicand in pass.lessons.radicands.clone().into_iter().map(Fraction::from) {
        if let Some(&index) = pass.lessons.indices.get(&pass.text(&radicand)?) {
            power_of_root(pass, radicand, 1, index)?;
        }
    }
    Ok(())
}

fn adjoin_root(pass: &mut Pass, name: &str, radicand: &Fraction, index: u64) -> Result<Fraction> {
    let is_plain = |radicand: &Fraction, index: u64| {
        radicand
            .as_constant()
            .is_some_and(|number| !number.numerator().is_negative() || number.numerator().is_unit() && index == 2)
    };
    let is_independent = is_plain(radicand, index)
        && pass.rotations.is_empty()
        && pass
            .meanings
            .values()
            .all(|other| !matches!(other, Meaning::Root(other, index) if !is_plain(other, *index)));
    // A root of the user's own has no value to choose a factor by. If that matters, a division says so. Which factor
    // vanishes at a root of an unknown differs from solution to solution.
    let meaning = Meaning::Root(radicand.clone(), index);
    let mut poly = Univariate::binomial(radicand, index);
    if !is_independent && !pass.has_stated_root(radicand) && !pass.has_unknown(radicand) {
        poly = splitting::of_binomial(pass, name, &meaning, poly)?;
    }
    let value = adjoin(pass, name, meaning, poly)?;
    if pass.generator_named(name).is_some() && radicand.as_constant() == Some(&-Rational::ONE) {
        pass.domain.set_order(&value, 2 * index);
    }
    if pass.generator_named(name).is_none() && !radicand.variables().into_iter().all(|var| pass.domain.is_numeric(var))
    {
        pass.notes.push(format!("{name} is taken as {}, which fixes its branch", pass.text(&value)?));
    }
    Ok(value)
}

/// The value of a generator with this minimal polynomial. A linear one leaves no new variable.
pub fn adjoin(pass: &mut Pass, name: &str, meaning: Meaning, poly: Univariate) -> Result<Fraction> {
    if let [constant, lead] = &poly.0[..] {
        return pass.domain.lowest_terms(-constant.clone().over(lead.clone()));
    }
    let var = pass.variable(name);
    pass.meanings.insert(var, meaning);
    pass.domain.adjoin(var, &poly).map(|()| Fraction::variable(var))
}
