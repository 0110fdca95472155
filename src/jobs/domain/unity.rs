//! Functions of rational multiples of π.
//!
//! Multiples of π/12 are sums of square roots. Any other angle is a multiple of a rotation, whose generator is a root
//! of unity, or its cosine if no exponential needs it.

use super::pass::{Angle, Meaning, Pass, Rotation};
use super::roots;
use crate::algebra::atom;
use crate::algebra::domain::Univariate;
use crate::algebra::{Fraction, Int, Poly, Rational};
use crate::jobs::factor::cyclotomic_polynomial;
use crate::{Error, Result};
use num_integer::Integer;

/// A full turn has this many of the steps whose functions are sums of square roots.
const RADICAL_ORDER: u64 = 24;
/// A field of lower degree has points modulo enough primes of any kind.
const LEAST_RARE_DEGREE: usize = 8;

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
    Error::limit(format!(
        "the multiples of pi need a root of unity whose order is over the limit of {}",
        roots::MAX_INDEX
    ))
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
        return Ok(Fraction::variable(pass.variable(&format!("{name}({}/{})", turn.steps, turn.order))));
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
    match name {
        "cos" => chebyshev(pass, &generator, [Fraction::ONE, generator.clone()], count(turn)),
        _ if rotation.order.is_multiple_of(4) => {
            chebyshev(pass, &generator, [Fraction::ONE, generator.clone()], count(turn.complement()))
        }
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
    rotations.sort_by_key(|rotation| rotation.order);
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
    // The field has a square root only of the primes that divide its order, and of 2 only if 8 does.
    let ramified = Int::from(if order.is_multiple_of(8) { order } else { order >> order.trailing_zeros() });
    let has_roots = |pass: &Pass, radicand: &Int| {
        pass.text(&radicand.clone().into()).is_ok_and(|key| pass.lessons.indices.get(&key).is_some_and(u64::is_even))
    };
    let may_split =
        pass.lessons.radicands.iter().any(|radicand| !radicand.gcd(&ramified).is_one() && has_roots(pass, radicand));
    let adjoin = |pass: &mut Pass, function: &'static str, argument: &Fraction, poly: Univariate| {
        let name = atom::name(function, std::slice::from_ref(argument), &pass.names)?;
        let meaning = Meaning::Function(function, multiple.clone(), Angle { value: pi.clone(), is_circular: true });
        roots::adjoin(pass, &name, meaning, poly, may_split)
    };
    let cyclotomic = cyclotomic_polynomial(order, 0);
    let generators = if is_complex {
        let (unit, mut poly) = (roots::imaginary_unit(pass)?, Univariate::of_poly(&cyclotomic, 0));
        if order.is_multiple_of(4) {
            let quarter = pass.domain.normal(unit.clone().pow(steps as i64))?;
            poly = pass.domain.gcd(&poly, &roots::binomial(&quarter, order / 4))?;
        }
        [adjoin(pass, "exp", &angle.times(unit), poly)?, Fraction::ZERO]
    } else {
        let cosine = adjoin(pass, "cos", &angle, Univariate::of_poly(&of_cosine(&cyclotomic), 0))?;
        let square = pass.domain.sum(vec![Fraction::ONE, -cosine.clone().pow(2)])?;
        let needs_sine = has_sine && !order.is_multiple_of(4);
        [cosine, if needs_sine { adjoin(pass, "sin", &angle, roots::binomial(&square, 2))? } else { Fraction::ZERO }]
    };
    if cyclotomic.total_degree() as usize >= LEAST_RARE_DEGREE {
        let conductor = pass.domain.conductor.lcm(&order.lcm(&4));
        pass.domain.conductor = if conductor >> 40 == 0 { conductor } else { pass.domain.conductor };
    }
    Ok(generators)
}

/// The polynomial whose roots are the real parts of those of a cyclotomic one. That is symmetric, and the mean of zᵏ and
/// z⁻ᵏ is Chebyshev's polynomial of the real part.
fn of_cosine(cyclotomic: &Poly) -> Poly {
    let coefficients = cyclotomic.dense();
    let upper = &coefficients[coefficients.len() / 2..];
    let twice = Poly::term(2u64.into(), &[(0, 1)]);
    let (mut sum, mut last, mut next) = (Poly::constant(upper[0].clone()), Poly::constant(2u64.into()), twice.clone());
    for coefficient in &upper[1..] {
        sum = &sum + &next.clone().scaled(coefficient);
        last = &(&twice * &next) - &last;
        std::mem::swap(&mut last, &mut next);
    }
    sum
}
