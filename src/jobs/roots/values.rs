//! Certified decimals of numbers, and of rational functions at the roots of an irreducible polynomial.

use super::decimal::{GUARD_DIGITS, bits_for, rounded};
use super::horner::Horner;
use super::isolation::{IsolatedRoot, isolate};
use super::polynomial::{Polynomial, require_moderate};
use super::{Axis, DOUBTED_BITS, Piece, Search, Wanted, check_vieta, doubt_zero, find};
use crate::integer::{Ball, Int, Rational, log2_sum};
use crate::jobs::algebra::Algebra;
use crate::jobs::numerics::{Conjugation, Numerics};
use crate::jobs::resultant;
use crate::poly::{Fraction, Poly, System, Var};
use crate::sys::parallel::*;
use crate::{Error, Result};

/// A part that is still near zero with so many spare bits is suspected to be zero.
const SUSPECT_BITS: f64 = 200.0;
/// The polynomial of a function's values is computed if it has up to about so many bits.
const MAX_RESULTANT_BITS: f64 = 2e7;

/// The real and the imaginary part.
pub type Decimal = [Rational; 2];

/// What a disc shows of one part.
pub enum Part {
    Known(Rational),
    /// So many bits below the whole, it may still be zero.
    Small(f64),
    Rough,
}

pub fn part_of(value: &Ball, part: usize, digits: usize) -> Part {
    let own = &value.centre.parts()[part];
    let bits = own.to_float().log2() - value.log2_radius;
    if own.is_zero() || bits <= 1.0 {
        return Part::Small(value.log2_size() - value.log2_radius - bits_for(digits));
    }
    let mut guards = GUARD_DIGITS.into_iter().take_while(|guard| bits >= bits_for(digits + guard - GUARD_DIGITS[0]));
    let decided =
        |guard: usize| Some(rounded(own, digits, guard)).filter(|(_, is_tie)| !is_tie || guard > GUARD_DIGITS[0]);
    guards.find_map(decided).map_or(Part::Rough, |(decimal, _)| Part::Known(decimal))
}

fn too_rough() -> Error {
    Error::limit("no precision within the limit shows the digits")
        .hint("a relation that polydet does not know may hold between the numbers")
}

/// Of an element that has no parameter.
pub fn decimal_of(element: &Fraction, wanted: Wanted, algebra: &Algebra) -> Result<Decimal> {
    let (conjugation, budget) = (Conjugation::new(&algebra.domain, wanted.read)?, algebra.context.memory);
    let is_known = conjugation.unknown(element).is_none();
    let mut is_zero = [element.is_zero(); 2];
    if is_known {
        let conjugate = conjugation.of(element, budget)?;
        for (is_zero, other) in is_zero.iter_mut().zip([conjugate.clone(), -conjugate]) {
            *is_zero = algebra.domain.vanishes(&Fraction::sum(vec![element.clone(), other], budget)?)?;
        }
    }
    let most = wanted.most_precision(&element.variables(), algebra);
    let precisions = std::iter::successors(Some(bits_for(wanted.digits) as u64 + 64), |bits| Some(2 * bits));
    for precision in precisions.take_while(|&precision| precision <= most) {
        let Some(value) = Numerics::new(precision, wanted.read, &|_| None).value(element, &algebra.names)? else {
            continue;
        };
        require_moderate(&value)?;
        let part = |part: usize| match part_of(&value, part, wanted.digits) {
            _ if is_zero[part] => Some(Rational::ZERO),
            Part::Known(decimal) => Some(decimal),
            Part::Small(bits) if !is_known && bits > DOUBTED_BITS => {
                doubt_zero(&algebra.context);
                Some(Rational::ZERO)
            }
            _ => None,
        };
        if let [Some(re), Some(im)] = [0, 1].map(part) {
            return Ok([re, im]);
        }
    }
    Err(too_rough())
}

/// A polynomial whose values are wanted in discs.
struct Function {
    horner: Horner,
    /// log₂ of bounds on its derivative's coefficients.
    slopes: Vec<f64>,
    constant: Ball,
}

impl Function {
    fn new(coefficients: Vec<Ball>) -> Option<Self> {
        let slopes = coefficients
            .iter()
            .zip(0..)
            .skip(1)
            .map(|(term, power)| term.log2_bound() + f64::from(power).log2())
            .collect();
        Some(Self { horner: Horner::new(&coefficients), slopes, constant: coefficients.first()?.clone() })
    }

    fn at(&self, root: &IsolatedRoot, precision: u64) -> Option<Ball> {
        if self.slopes.is_empty() {
            return Some(self.constant.clone());
        }
        let log2_size = log2_sum([root.centre.to_float().log2(), root.log2_radius]) + 1e-9;
        let log2_error = root.log2_radius
            + log2_sum(self.slopes.iter().zip(0..).map(|(slope, power)| slope + f64::from(power) * log2_size));
        let value = self.horner.value(&root.centre, log2_error, precision)?;
        Some(Ball::new(value.centre, value.log2_radius + 1.0, precision))
    }
}

/// A root with the parts of the functions' values that are known so far.
struct Solution {
    root: IsolatedRoot,
    parts: Vec<[Option<Rational>; 2]>,
}

/// The values of each numerator over its denominator at each root of `poly`, which has degree two or more. No variable of
/// theirs is `spare`.
pub fn values_at_roots(
    poly: &Poly,
    functions: &[[Poly; 2]],
    [var, spare]: [Var; 2],
    wanted: Wanted,
    algebra: &Algebra,
) -> Result<Vec<Vec<Decimal>>> {
    let context = &algebra.context;
    let search = Search { var, wanted, algebra, conjugation: Conjugation::new(&algebra.domain, wanted.read)? };
    let is_real = |poly: &Poly| {
        let variables = Fraction::term(Rational::ONE, poly.variables().into_iter().map(|var| (var, 1)).collect());
        search.conjugation.fixes(&variables) && search.conjugation.unknown(&variables).is_none()
    };
    let has_pairs = is_real(poly) && functions.iter().flatten().all(is_real);
    let piece = |poly: &Poly| Piece { poly: poly.clone(), axes: [Axis::Unknown; 2] };
    let (whole, variables) =
        (piece(poly), crate::poly::variables_of(&[&functions.concat()[..], std::slice::from_ref(poly)].concat()));
    let source = |precision: u64| search.coefficients(&whole, precision);
    let most_precision = wanted.most_precision(&variables, algebra);
    let mut polynomial = Polynomial::new(&source, most_precision)?;
    let identity = context.identity("roots", |digest| digest.polys(std::slice::from_ref(poly)));
    let roots = context.stage("isolation", || isolate(&mut polynomial, identity, context))?;
    context.stage("check", || check_vieta(&polynomial, &roots))?;
    let mut solutions = Vec::new();
    for mut root in roots {
        // A disc that meets the real axis meets its own image and no other.
        let is_on_axis = has_pairs && root.may_lack_part(1);
        if is_on_axis {
            root.drop_part(1);
        } else if has_pairs && (wanted.only_real || root.centre.im < Default::default()) {
            continue;
        }
        let known = |[above, below]: &[Poly; 2]| {
            let is_constant = above.degree_in(var) + below.degree_in(var) == 0;
            [above.is_zero(), above.is_zero() || is_on_axis || is_constant && has_pairs]
                .map(|is_zero| is_zero.then_some(Rational::ZERO))
        };
        solutions.push(Solution { root, parts: functions.iter().map(known).collect() });
    }
    let is_open = |solution: &Solution| solution.parts.iter().flatten().any(Option::is_none);
    let mut candidates: Vec<Option<Vec<Decimal>>> = vec![None; functions.len()];
    let mut bits = bits_for(wanted.digits) + 64.0;
    while solutions.iter().any(is_open) {
        (bits < most_precision as f64).then_some(()).ok_or_else(too_rough)?;
        let precision = 2 * bits as u64;
        let prepared = |poly: &Poly| Ok(search.coefficients(&piece(poly), precision)?.and_then(Function::new));
        let prepared: Vec<Option<Function>> = functions.iter().flatten().map(prepared).collect::<Result<_>>()?;
        let mut open = Vec::from_iter(solutions.iter_mut().filter(|solution| is_open(solution)));
        let discs = polynomial.sharpened_for(|polynomial| {
            let discs = |solution: &mut &mut Solution| {
                let Solution { root, parts } = solution;
                let goal = root.centre.to_float().log2().max(root.log2_radius).min(root.log2_gap) - bits;
                let value = |root: &IsolatedRoot, index: usize| {
                    let [above, below] =
                        [0, 1].map(|side| prepared[2 * index + side].as_ref().filter(|_| parts[index].contains(&None)));
                    Some(above?.at(root, precision)?.times(&below?.at(root, precision)?.reciprocal()?))
                };
                Ok(root
                    .refine(polynomial, goal)?
                    .map(|()| Vec::from_iter((0..functions.len()).map(|index| value(root, index)))))
            };
            let all: Vec<Option<_>> =
                context.stage("refinement", || open.par_iter_mut().map(discs).collect::<Result<_>>())?;
            Ok(all.into_iter().collect::<Option<Vec<_>>>())
        })?;
        for (solution, discs) in open.into_iter().zip(discs) {
            for (index, disc) in discs.iter().enumerate().filter_map(|(index, disc)| Some((index, disc.as_ref()?))) {
                for (part, known) in solution.parts[index].iter_mut().enumerate().filter(|(_, known)| known.is_none()) {
                    *known = match part_of(disc, part, wanted.digits) {
                        Part::Known(decimal) => Some(decimal),
                        Part::Small(spare_bits) if spare_bits > SUSPECT_BITS => {
                            let size = (poly.degree_in(var) as f64).powi(2)
                                * (poly.max_bits() + functions[index][0].max_bits()) as f64;
                            if candidates[index].is_none() && (size < MAX_RESULTANT_BITS || context.options.prove) {
                                candidates[index] =
                                    Some(all_values(poly, &functions[index], [var, spare], wanted, algebra)?);
                            }
                            let is_zero = match &candidates[index] {
                                Some(values) => {
                                    values.iter().filter(|value| may_be(value, disc)).all(|value| value[part].is_zero())
                                }
                                None => (spare_bits > DOUBTED_BITS).then(|| doubt_zero(context)).is_some(),
                            };
                            is_zero.then_some(Rational::ZERO)
                        }
                        _ => None,
                    };
                }
            }
        }
        bits *= 2.0;
    }
    let mut all = Vec::new();
    for Solution { root, parts } in solutions {
        let values = Vec::from_iter(parts.into_iter().map(|parts| parts.map(|part| part.expect("none is open"))));
        all.extend(
            (has_pairs && root.centre.im.bits() > 0)
                .then(|| values.iter().map(|[re, im]| [re.clone(), -im.clone()]).collect()),
        );
        all.push(values);
    }
    Ok(all)
}

/// The digits to which `all_values` gives them.
const CANDIDATE_DIGITS: usize = 20;

/// The function's values as the roots of a resultant, where a symmetry proves each part that is zero.
fn all_values(
    poly: &Poly,
    [above, below]: &[Poly; 2],
    [var, spare]: [Var; 2],
    wanted: Wanted,
    algebra: &Algebra,
) -> Result<Vec<Decimal>> {
    let naming = &(below * &Poly::variable(spare)) - above;
    let context = &algebra.context.over_rationals().reducing_in(&algebra.domain);
    let values = match naming.degree_in(var) {
        0 => naming.into(),
        _ => {
            let pair = System { names: algebra.names.clone(), expressions: vec![poly.clone().into(), naming.into()] };
            resultant::plan(&pair, &[var], context)?.run(context)?.into_fraction(context)?
        }
    };
    let wanted = Wanted { digits: CANDIDATE_DIGITS, only_real: false, ..wanted };
    Ok(find(&algebra.normal(values)?, spare, wanted, algebra)?.into_iter().map(|root| root.parts).collect())
}

/// Whether a number that was rounded to this may lie in the disc.
fn may_be(decimal: &Decimal, disc: &Ball) -> bool {
    let last_place = Int::from(10u64).pow(CANDIDATE_DIGITS as u64 - 2).log2();
    decimal.iter().zip(disc.centre.parts()).all(|(decimal, own)| {
        let decimal = Ball::rational(decimal, 256);
        let distance = decimal.minus(&Ball::new(own, disc.log2_radius, 256));
        distance.centre.is_zero()
            || distance.log2_size() <= log2_sum([distance.log2_radius, decimal.log2_size() - last_place]) + 1.0
    })
}
