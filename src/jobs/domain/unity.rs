//! Functions of rational multiples of π.
//!
//! Multiples of π/12 are sums of square roots. Any other angle is a multiple of a rotation, whose generator is a root
//! of unity, or its cosine if no exponential needs it.

use super::cyclotomic::{self, has_square_root};
use super::pass::{Angle, Meaning, Pass, Rotation};
use super::{roots, splitting};
use crate::domain::{Univariate, atom};
use crate::integer::{Int, Rational};
use crate::poly::Fraction;
use crate::slices::Sorting;
use crate::{Error, Result};
use num_integer::Integer;

/// A full turn has this many of the steps whose functions are sums of square roots.
const RADICAL_ORDER: u64 = 24;

/// The angle 2π·`steps`/`order`, in lowest terms and under a full turn.
#[derive(Clone, Copy)]
struct Turn {
    steps: u64,
    order: u64,
}

impl Turn {
    fn new(steps: u64, order: u64) -> Self {
        let common = (steps % order).gcd(&order);
        Self { steps: steps % order / common, order: order / common }
    }

    fn of_multiple_of_pi(multiple: &Rational) -> Result<Self> {
        let turns = multiple * &ratio(1, 2);
        let order = turns.denominator().small().map(|order| order as u64).filter(|&order| order <= roots::MAX_INDEX);
        let order = order.ok_or_else(too_fine)?;
        Ok(Self::new(
            turns.numerator().big().mod_floor(&order.into()).try_into().expect("it is below the order"),
            order,
        ))
    }

    /// The angle whose cosine is this one's sine.
    fn complement(self) -> Self {
        Self::new(5 * self.order - 4 * self.steps, 4 * self.order)
    }

    /// The angle with the same cosine that is at most half a turn.
    fn folded(self) -> Self {
        Self::new(self.steps.min(self.order - self.steps), self.order)
    }
}

fn too_fine() -> Error {
    let most = roots::MAX_INDEX;
    Error::limit(format!("the multiples of pi need a root of unity whose order is over the limit of {most}"))
}

fn ratio(above: i64, below: u64) -> Rational {
    Rational::new(&above.into(), &below.into())
}

/// `exp` of i·π times the multiple, or `cos` or `sin` of π times it.
pub fn function(pass: &mut Pass, name: &str, multiple: &Rational) -> Result<Fraction> {
    let turn = Turn::of_multiple_of_pi(multiple)?;
    let complex = pass.rotations.iter().find(|known| known.0.is_complex && known.0.order.is_multiple_of(turn.order));
    if RADICAL_ORDER.is_multiple_of(turn.order) && (complex.is_none() || name != "exp") {
        return by_radicals(pass, name, turn);
    }
    let (name, turn) = match name {
        "cos" => (name, turn.folded()),
        "sin" if turn.order.is_multiple_of(4) => ("cos", turn.complement().folded()),
        _ => (name, turn),
    };
    let rotation = learn(&mut pass.lessons.rotations, name, turn)?;
    let Some((_, generators)) = pass.rotations.iter().find(|known| known.0 == rotation).cloned() else {
        // Another pass will follow, and until then any symbol will do.
        return Ok(Fraction::variable(pass.variable(&format!("{name}({}/{} of a turn)", turn.steps, turn.order))));
    };
    let count = |turn: Turn| {
        let steps = turn.steps * (rotation.order / turn.order);
        (0..rotation.order).find(|count| count * rotation.steps % rotation.order == steps).expect("it is a unit")
    };
    let [generator, sine] = generators;
    if rotation.is_complex {
        let [power, inverse] = [count(turn), rotation.order - count(turn)].map(|k| generator.clone().pow(k as i64));
        let half = Fraction::from(ratio(1, 2));
        return match name {
            "exp" => pass.domain.normal(power),
            "cos" => Ok(pass.domain.sum(vec![power, inverse])?.times(half)),
            _ => {
                let unit = roots::imaginary_unit(pass)?;
                pass.domain.product(&pass.domain.sum(vec![inverse, -power])?, &unit.times(half))
            }
        };
    }
    let cosine_of = |turn: Turn| chebyshev(pass, &generator, [Fraction::ONE, generator.clone()], count(turn));
    match name {
        "cos" => cosine_of(turn),
        _ if rotation.order.is_multiple_of(4) => cosine_of(turn.complement()),
        _ => chebyshev(pass, &generator, [Fraction::ZERO, sine], count(turn)),
    }
}

/// The cosine or the sine of `count` times an angle, from those of no times and once.
fn chebyshev(pass: &Pass, cosine: &Fraction, [mut last, mut next]: [Fraction; 2], count: u64) -> Result<Fraction> {
    let twice = cosine.clone().times(Int::from(2u64).into());
    for _ in 0..count {
        pass.context.monitor.stop_if_cancelled();
        last = pass.domain.sum(vec![twice.clone().times(next.clone()), -last])?;
        std::mem::swap(&mut last, &mut next);
    }
    Ok(last)
}

fn by_radicals(pass: &mut Pass, name: &str, turn: Turn) -> Result<Fraction> {
    if name == "exp" {
        let [cosine, sine] = [by_radicals(pass, "cos", turn)?, by_radicals(pass, "sin", turn)?];
        let unit = roots::imaginary_unit(pass)?;
        return pass.domain.sum(vec![cosine, sine.times(unit)]);
    }
    let turn = if name == "sin" { turn.complement() } else { turn }.folded();
    let steps = turn.steps * RADICAL_ORDER / turn.order;
    // Each term is so many quarters of a square root.
    let terms: &[(i64, u64)] = match steps.min(RADICAL_ORDER / 2 - steps) {
        0 => &[(4, 1)],
        1 => &[(1, 6), (1, 2)],
        2 => &[(2, 3)],
        3 => &[(2, 2)],
        4 => &[(2, 1)],
        5 => &[(1, 6), (-1, 2)],
        _ => &[],
    };
    let sign = if steps > RADICAL_ORDER / 4 { -1 } else { 1 };
    let term = |&(quarters, radicand): &(i64, u64)| {
        Ok(roots::root(pass, &Int::from(radicand).into(), 2)?.times(ratio(sign * quarters, 4).into()))
    };
    let terms = terms.iter().map(term).collect::<Result<_>>()?;
    pass.domain.sum(terms)
}

/// The rotation of which this angle is a multiple. It takes in those whose fields would overlap with its own.
fn learn(rotations: &mut Vec<Rotation>, name: &str, Turn { steps, order }: Turn) -> Result<Rotation> {
    let mut new = Rotation { steps, order, is_complex: name == "exp", has_sine: name == "sin" };
    let overlaps =
        |a: &Rotation, b: &Rotation| a.order.is_multiple_of(b.order) || !4u64.is_multiple_of(a.order.gcd(&b.order));
    while let Some(place) = rotations.iter().position(|known| overlaps(known, &new)) {
        let known = rotations.remove(place);
        let order =
            Some(known.order.lcm(&new.order)).filter(|&order| order <= roots::MAX_INDEX).ok_or_else(too_fine)?;
        let [first, second] = [known, new].map(|rotation| rotation.steps * (order / rotation.order));
        new = Rotation {
            steps: first.gcd(&second),
            order,
            is_complex: known.is_complex || new.is_complex,
            has_sine: known.has_sine || new.has_sine,
        };
    }
    rotations.push(new);
    rotations.order_by_key(|rotation| rotation.order);
    Ok(new)
}

/// Adjoins the generators of the rotations that the last pass met.
pub fn adjoin_rotations(pass: &mut Pass) -> Result<()> {
    let Some(pi) = pass.lessons.pi.clone().filter(|_| !pass.lessons.rotations.is_empty()) else { return Ok(()) };
    let pi = Fraction::variable(pass.variable(&pi));
    roots::adjoin_those_of_numbers(pass)?;
    for rotation in pass.lessons.rotations.clone() {
        let generators = adjoin_rotation(pass, rotation, &pi)?;
        pass.rotations.push((rotation, generators));
    }
    Ok(())
}

fn adjoin_rotation(pass: &mut Pass, rotation: Rotation, pi: &Fraction) -> Result<[Fraction; 2]> {
    let Rotation { steps, order, is_complex, has_sine } = rotation;
    let multiple = ratio(2 * steps as i64, order);
    let angle = pi.clone().times(multiple.clone().into());
    let (radicands, may_split) = shared_radicands(pass, order)?;
    let adjoin = |pass: &mut Pass, function: &'static str, argument: &Fraction, poly: Univariate, may_split: bool| {
        let name = atom::name(function, std::slice::from_ref(argument), &pass.names)?;
        let meaning = Meaning::Function(function, multiple.clone(), Angle { value: pi.clone(), is_circular: true });
        let poly = if may_split { splitting::minimal_polynomial(pass, &name, &meaning, poly)? } else { poly };
        let has_variable = poly.degree() > 1;
        let generator = roots::adjoin(pass, &name, meaning, poly)?;
        if has_variable && function != "sin" {
            pass.domain.set_order(&generator, order);
        }
        Result::Ok(generator)
    };
    let signed = radicands.iter().flat_map(|&radicand| [radicand, -radicand]);
    let inside = signed.filter(|&radicand| (is_complex || radicand > 0) && has_square_root(order, radicand));
    let poly = minimal_polynomial(pass, rotation, &Vec::from_iter(inside))?;
    let generators = if is_complex {
        let unit = roots::imaginary_unit(pass)?;
        [adjoin(pass, "exp", &angle.times(unit), poly, may_split)?, Fraction::ZERO]
    } else if has_sine && !order.is_multiple_of(4) {
        let cosine = adjoin(pass, "cos", &angle, poly, may_split)?;
        let square = pass.domain.sum(vec![Fraction::ONE, -cosine.clone().pow(2)])?;
        // i·sin is in the cyclotomic field, and so is i·√D for such a D.
        let may_split = may_split || radicands.iter().any(|&radicand| has_square_root(order, -radicand));
        [cosine, adjoin(pass, "sin", &angle, Univariate::binomial(&square, 2), may_split)?]
    } else {
        [adjoin(pass, "cos", &angle, poly, may_split)?, Fraction::ZERO]
    };
    Ok(generators)
}

/// The products of the radicands that have square roots and divide the order. Also whether some other radicand may link
/// this rotation with another, as 35 links those of the orders 5 and 7.
fn shared_radicands(pass: &Pass, order: u64) -> Result<(Vec<i64>, bool)> {
    let (mut products, mut is_linked) = (vec![1], false);
    for radicand in &pass.lessons.radicands {
        if !pass.lessons.indices.get(&pass.text(&radicand.clone().into())?).is_some_and(u64::is_even) {
            continue;
        }
        match radicand.small().filter(|&radicand| order.is_multiple_of(radicand as u64)) {
            Some(radicand) => products.extend(products.clone().into_iter().map(|product| product * radicand)),
            // Only a long radicand may have a square factor.
            None if pass.lessons.rotations.len() > 1 || radicand.bits() > 2 * roots::TRIAL_LIMIT.ilog2() as u64 => {
                is_linked |= !radicand.gcd(&order.into()).is_one();
            }
            None => {}
        }
    }
    Ok((products, is_linked))
}

fn minimal_polynomial(pass: &mut Pass, rotation: Rotation, radicands: &[i64]) -> Result<Univariate> {
    if radicands == [1] {
        return Ok(Univariate::of_poly(&cyclotomic::minimal_polynomial(rotation), 0));
    }
    let multiples = cyclotomic::minimal_polynomial_over(rotation, radicands);
    let square_roots = radicands.iter().map(|&radicand| roots::root(pass, &Int::from(radicand).into(), 2));
    let square_roots = square_roots.collect::<Result<Vec<_>>>()?;
    let coefficient = |k: usize| {
        let terms = square_roots
            .iter()
            .zip(&multiples)
            .map(|(root, multiples)| root.clone().times(multiples[k].clone().into()));
        pass.domain.sum(terms.collect())
    };
    (0..multiples[0].len()).map(coefficient).collect::<Result<_>>().map(Univariate)
}
