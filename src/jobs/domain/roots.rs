//! Roots. Each is the principal one. A root that the earlier generators already give, or partly give, is found by
//! factoring, so the domain stays a field.

use super::pass::Pass;
use crate::algebra::atom::{self, IMAGINARY_UNIT};
use crate::algebra::domain::Univariate;
use crate::algebra::{Fraction, Int, Poly, Var};
use crate::jobs::factor;
use crate::{Error, Result};
use num_complex::Complex64;
use num_integer::Integer;

pub const MAX_INDEX: u64 = 4096;
/// Powers of primes below this are taken out of a radicand.
const TRIAL_LIMIT: u64 = 1 << 12;
/// What is no power in the field is none at a third of the points or more, so this many seldom miss that.
const POINTS: usize = 40;
/// The factor that vanishes at the principal root must be this much smaller there than any other.
const CLEAR_RATIO: f64 = 1e-4;

pub fn root(pass: &mut Pass, radicand: &Fraction, index: u64) -> Result<Fraction> {
    if radicand.is_zero() || index == 1 {
        return Ok(radicand.clone());
    }
    let (mut value, constant) = (Fraction::ONE, radicand.constant());
    for (number, sign) in [(constant.numerator().abs(), 1), (constant.denominator().clone(), -1)] {
        for (base, exponent) in over_coprime_radicands(pass, number) {
            value = value.times(root_of_poly(pass, Poly::constant(base), exponent, index)?.pow(sign));
        }
    }
    let (mut above, mut below) = radicand.clone().without_constant().expand_parts(pass.context.memory)?;
    if constant.numerator().is_negative() {
        if above.is_one() && !below.is_one() { below = -below } else { above = -above }
    }
    for (poly, sign) in [(above, 1), (below, -1)].into_iter().filter(|part| !part.0.is_one()) {
        value = value.times(root_of_poly(pass, poly, 1, index)?.pow(sign));
    }
    pass.domain.normal(value)
}

/// A number as powers of the radicands, which are refined to allow that. They are no perfect powers, and small primes
/// divide them at most once, so their roots are independent (Besicovitch).
fn over_coprime_radicands(pass: &mut Pass, number: Int) -> Vec<(Int, u64)> {
    let (mut waiting, mut rest) = (Vec::new(), number.clone());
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

fn divide_out(number: &mut Int, divisor: &Int) -> u64 {
    std::iter::from_fn(|| number.div_exact(divisor).map(|quotient| *number = quotient)).count() as u64
}

/// The radicand to the power `exponent`/`index`.
fn root_of_poly(pass: &mut Pass, radicand: Poly, exponent: u64, index: u64) -> Result<Fraction> {
    let (exponent, index) = (exponent / exponent.gcd(&index), index / exponent.gcd(&index));
    let key = radicand.text(&pass.names);
    let radicand = Fraction::from(radicand);
    if index == 1 {
        return Ok(radicand.pow(exponent as i64));
    }
    // The imaginary unit keeps its own name, and comes before the other roots of −1.
    if key == "-1" && index > 2 && pass.names.iter().any(|name| name == IMAGINARY_UNIT) {
        root_of_poly(pass, Poly::from(-1), 1, 2)?;
    }
    let common = if key == "-1" {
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
        let generator = adjoin(pass, &name, &radicand, common)?;
        pass.known.insert(marked.clone(), generator);
    }
    Ok(pass.known[&marked].clone().pow((exponent * (common / index)) as i64))
}

fn adjoin(pass: &mut Pass, name: &str, radicand: &Fraction, index: u64) -> Result<Fraction> {
    let mut relation = vec![Fraction::ZERO; index as usize + 1];
    (relation[0], relation[index as usize]) = (-radicand.clone(), Fraction::ONE);
    let mut relation = Univariate(relation);
    let domain = &pass.domain;
    let is_plain = |radicand: &Fraction, index: u64| {
        radicand
            .as_constant()
            .is_some_and(|number| !number.numerator().is_negative() || number.numerator().is_unit() && index == 2)
    };
    let is_independent =
        is_plain(radicand, index) && pass.radicands.values().all(|(other, index)| is_plain(other, *index));
    // A root of the user's own has no value to choose a factor by. If that matters, a division says so.
    if !is_independent && domain.stated.is_empty() && may_be_reducible(pass, radicand, index) {
        let factors = factor::over_extension(&relation, domain, pass.context)?;
        let principal = principal_root(numerical(pass, radicand)?, index);
        let size = |factor: Univariate| {
            let terms = (0..)
                .zip(&factor.0)
                .map(|(k, own)| Ok(numerical(pass, own)? * principal.powi(k)))
                .collect::<Result<Vec<_>>>()?;
            Ok((terms.iter().sum::<Complex64>().norm() / terms.iter().map(|term| term.norm()).sum::<f64>(), factor))
        };
        let mut sizes = factors.into_iter().map(size).collect::<Result<Vec<_>>>()?;
        sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
        if !sizes.get(1).is_none_or(|second| sizes[0].0 < CLEAR_RATIO * second.0) {
            return Err(Error::limit(format!(
                "{name} depends on the other roots, and its branch cannot be told apart numerically"
            )));
        }
        relation = sizes.remove(0).1;
    }
    if relation.degree() > 1 {
        let var = pass.variable(name);
        pass.radicands.insert(var, (radicand.clone(), index));
        return pass.domain.adjoin(var, &relation).map(|()| Fraction::variable(var));
    }
    let value = pass.domain.normal(-relation.0[0].clone())?;
    if !pass.domain.is_number(&radicand.clone().expand(pass.context.memory)?) {
        let text = atom::name("", std::slice::from_ref(&value), &pass.names)?;
        pass.notes.push(format!("{name} is taken as {text}, which fixes its branch"));
    }
    Ok(value)
}

/// xⁿ − a is irreducible unless a is a power of a prime that divides n, or −4 times a fourth power. A point modulo a
/// prime at which it is not shows that it is not in the field either.
fn may_be_reducible(pass: &Pass, radicand: &Fraction, index: u64) -> bool {
    let primes = (2..=index).filter(|&k| index.is_multiple_of(k) && (2..k).all(|smaller| !k.is_multiple_of(smaller)));
    let mut cases = Vec::from_iter(primes.map(|prime| (prime, 1i64)).chain(index.is_multiple_of(4).then_some((4, -4))));
    let mut random = pass.context.random();
    for _ in 0..POINTS * cases.iter().map(|case| case.0).max().unwrap_or(1) as usize / 2 {
        let Some(point) = pass.domain.random_point(&mut random).filter(|_| !cases.is_empty()) else { break };
        let (m, value) = (&point.modulus, point.fraction(radicand).filter(|&value| value != 0));
        cases.retain(|&(power, factor)| {
            value.is_none_or(|value| {
                m.pow(m.mul(value, m.of(&factor.into())), (m.get() - 1) / power.gcd(&(m.get() - 1))) == m.one()
            })
        });
    }
    !cases.is_empty()
}

/// The value where the parameters are real, above one, and fall in their natural order.
fn numerical(pass: &Pass, element: &Fraction) -> Result<Complex64> {
    let variable = |var: Var| -> Result<Complex64> {
        let name = &pass.names[var as usize];
        let (size, function) =
            (1.0 + std::f64::consts::E / f64::from(var + 2), name.split('(').next().filter(|_| atom::is_atom(name)));
        let Some(relation) = pass.domain.relations.iter().find(|relation| relation.var == var) else {
            return Ok((if function == Some("cos") { 1.0 / size } else { size }).into());
        };
        // A sine's relation is its square. A root's may have a lower degree than its index.
        let (radicand, index) = pass
            .radicands
            .get(&var)
            .cloned()
            .unwrap_or_else(|| ((-relation.poly.coefficients_in(var).remove(0)).into(), 2));
        Ok(principal_root(numerical(pass, &radicand)?, index))
    };
    let number = |value: &Int| Complex64::from(value.log2().exp2() * if value.is_negative() { -1.0 } else { 1.0 });
    let of_poly = |poly: Poly| -> Result<Complex64> {
        let term = |(key, coefficient): (&[u64], &Int)| {
            poly.powers(key).into_iter().try_fold(number(coefficient), |product, (var, exponent)| {
                Ok(product * variable(var)?.powi(exponent as i32))
            })
        };
        poly.terms().map(term).sum()
    };
    let (above, below) = element.clone().expand_parts(pass.context.memory)?;
    Ok(of_poly(above)? / of_poly(below)?)
}

/// A negative number lies on the cut, where a rounding error must not take it to the lower side.
fn principal_root(value: Complex64, index: u64) -> Complex64 {
    let is_real = value.im.abs() <= 1e-12 * value.re.abs();
    Complex64::new(value.re, if is_real { 0.0 } else { value.im }).powf(1.0 / index as f64)
}
