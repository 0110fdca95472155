//! Arguments of functions as combinations of independent angles.
//!
//! Exponentials are independent exactly if their exponents are linearly independent over the rationals (Ax; for
//! constants that is Schanuel's conjecture). So each term of an argument is either a new angle or a combination of the
//! earlier ones, as t is of k·t/(k + 1) and t/(k + 1).

use super::pass::{Angle, Pass};
use crate::domain::atom::{IMAGINARY_UNIT, is_pi};
use crate::field::{Element, PrimeField};
use crate::integer::Rational;
use crate::matrix::echelon;
use crate::poly::{Fraction, Point, Poly, Var};
use crate::{Error, Result};

/// The functions of a sum of n angles have 2ⁿ⁻¹ terms, so a longer sum stays one angle.
pub const MAX_SPLIT_TERMS: usize = 20;
/// Angles are compared with their denominators rationalised, which may have at most so many terms.
const MAX_NORM_TERMS: f64 = 1e5;

/// Multiples of the pass's angles, each by its place.
pub type Combination = Vec<(Rational, usize)>;

pub fn is_circular(function: &str) -> bool {
    function != "exp" && !function.ends_with('h')
}

/// The exponent that a function's argument stands for: itself, or i times it if the function is circular.
pub fn decomposed(pass: &mut Pass, function: &str, argument: &Fraction) -> Result<Combination> {
    let is_circular = is_circular(function);
    if let Some(var) = argument.variables().into_iter().find(|&var| is_pi(&pass.names[var as usize])) {
        pass.lessons.pi.get_or_insert_with(|| pass.names[var as usize].clone());
        // It comes before any angle that has it, so that those do not hide it.
        on_basis(pass, Angle { value: Fraction::variable(var), is_circular: true })?;
    }
    let mut sum: Combination = Vec::new();
    for term in terms(pass, argument, function == "exp")? {
        let unit = pass.generator_named(IMAGINARY_UNIT).filter(|&unit| term.monomial().contains(&(unit, 1)));
        // i·i·t is −t.
        let multiple = if unit.is_some() && is_circular { -term.constant().clone() } else { term.constant().clone() };
        let value = unit.into_iter().fold(term.without_constant(), |value, unit| value.over(Fraction::variable(unit)));
        for (share, place) in on_basis(pass, Angle { value, is_circular: is_circular != unit.is_some() })? {
            match sum.iter_mut().find(|known| known.1 == place) {
                Some(known) => known.0 = &known.0 + &(&share * &multiple),
                None => sum.push((&share * &multiple, place)),
            }
        }
    }
    sum.retain(|part| !part.0.is_zero());
    Ok(sum)
}

/// A square root of −1, if the domain has one so far.
pub fn imaginary_unit(pass: &Pass) -> Option<Fraction> {
    pass.generator_named(IMAGINARY_UNIT).map(Fraction::variable).or_else(|| pass.stated_unit.clone())
}

fn single_terms(poly: &Poly) -> impl Iterator<Item = Fraction> {
    (0..poly.len()).map(|index| poly.slice(index..index + 1).into())
}

/// Each term of the numerator over the denominator. A polynomial part is taken out first if that leaves fewer.
fn terms(pass: &Pass, argument: &Fraction, is_exponential: bool) -> Result<Vec<Fraction>> {
    let above = argument.numerator().expand(pass.context.memory)?;
    let below = argument.denominator();
    let (whole, rest) = divided(pass, &above, &below)?.unwrap_or((Vec::new(), above));
    let all = Vec::from_iter(whole.into_iter().chain(single_terms(&rest).map(|term| term.over(below.clone()))));
    let unit = pass.generator_named(IMAGINARY_UNIT);
    let is_imaginary = |term: &Fraction| unit.is_some_and(|unit| term.variables().contains(&unit));
    if all.iter().filter(|term| !is_exponential || is_imaginary(term)).count() <= MAX_SPLIT_TERMS {
        return Ok(all);
    }
    let is_turn = |term: &Fraction| {
        let is_constant = |var: Var| Some(var) == unit || is_pi(&pass.names[var as usize]);
        term.variables().into_iter().all(is_constant)
    };
    let (turns, others): (Vec<Fraction>, Vec<Fraction>) = all.into_iter().partition(is_turn);
    let (imaginary, real) = others.into_iter().partition(is_imaginary);
    let groups = [real, imaginary].into_iter().chain(turns.into_iter().map(|term| vec![term]));
    let sums = groups.map(|terms| Fraction::sum(terms, pass.context.memory));
    sums.filter(|sum| !sum.as_ref().is_ok_and(Fraction::is_zero)).collect()
}

/// The terms of the quotient, and the remainder, if together they are fewer than those of the dividend.
fn divided(pass: &Pass, above: &Poly, below: &Fraction) -> Result<Option<(Vec<Fraction>, Poly)>> {
    if below.factors().is_empty() || above.len() > MAX_SPLIT_TERMS.pow(2) {
        return Ok(None);
    }
    let divisor = below.clone().expand(pass.context.memory)?;
    let lead = Fraction::from(divisor.slice(0..1));
    let mut quotient = Vec::new();
    let mut rest = above.clone();
    while quotient.len() < above.len() {
        let divisible = single_terms(&rest).map(|term| term.over(lead.clone())).find(Fraction::is_polynomial);
        let Some(term) = divisible else { break };
        // The remainder stays a polynomial over the integers.
        if !term.constant().is_integer() {
            return Ok(None);
        }
        rest = &rest - &(&term.clone().expand(pass.context.memory)? * &divisor);
        quotient.push(term);
    }
    Ok((quotient.len() + rest.len() < above.len()).then_some((quotient, rest)))
}

/// An angle as a combination of the pass's, which it joins if it is none.
fn on_basis(pass: &mut Pass, angle: Angle) -> Result<Combination> {
    let is_same = |known: &Angle| {
        known.is_circular == angle.is_circular
            && known.value.monomial() == angle.value.monomial()
            && known.value.factors() == angle.value.factors()
    };
    if let Some(place) = pass.angles.iter().position(is_same) {
        return Ok(vec![(Rational::ONE, place)]);
    }
    // Distinct reduced monomials are independent, and the unit itself is in none of them.
    let is_monomial = |angle: &Angle| {
        let is_reduced = |&(var, exponent): &(Var, i64)| exponent > 0 || !pass.domain.is_generator(var);
        angle.value.factors().is_empty() && angle.value.monomial().iter().all(is_reduced)
    };
    let is_plain = pass.stated_unit.is_none() && pass.angles.iter().chain([&angle]).all(is_monomial);
    if !is_plain && let Some(combination) = dependence(pass, &angle)? {
        return Ok(combination);
    }
    pass.angles.push(angle);
    Ok(vec![(Rational::ONE, pass.angles.len() - 1)])
}

fn dependence(pass: &Pass, angle: &Angle) -> Result<Option<Combination>> {
    let unit = imaginary_unit(pass);
    let is_comparable = |place: &usize| unit.is_some() || pass.angles[*place].is_circular == angle.is_circular;
    let places = Vec::from_iter((0..pass.angles.len()).filter(is_comparable));
    if places.is_empty() {
        return Ok(None);
    }
    // Normal forms are dependent only if they are so with the generators taken for variables.
    let exponent = |angle: &Angle| {
        let denominator = angle.value.denominator().expand(pass.context.memory)?;
        if pass.domain.has_generator(&denominator) && pass.domain.norm_terms(&denominator) > MAX_NORM_TERMS {
            return Err(Error::limit("an angle has too many roots and functions in its denominator"));
        }
        pass.domain.product(&angle.value, unit.as_ref().filter(|_| angle.is_circular).unwrap_or(&Fraction::ONE))
    };
    let exponents: Vec<Fraction> =
        places.iter().map(|&place| &pass.angles[place]).chain([angle]).map(exponent).collect::<Result<_>>()?;
    let Some(likely) = likely_support(pass, &exponents) else { return Ok(None) };
    for support in [likely, (0..places.len()).collect()] {
        let chosen = support.iter().copied().chain([places.len()]).map(|index| exponents[index].clone());
        if let Some(shares) = shares_of_last(chosen.collect(), pass.context.memory)? {
            return Ok(Some(shares.into_iter().zip(support).map(|(share, index)| (share, places[index])).collect()));
        }
    }
    Ok(None)
}

/// Those of the others that the last seems to be a combination of; `None` if values modulo a prime prove it to be none.
fn likely_support(pass: &Pass, functions: &[Fraction]) -> Option<Vec<usize>> {
    let mut random = pass.context.random();
    let last = functions.len() - 1;
    let field = PrimeField::random(&mut random);
    let row = |_| {
        let point = Point::random_in(field, pass.names.len(), &mut random);
        functions.iter().map(|function| point.fraction(function)).collect::<Option<Vec<_>>>()
    };
    let mut rows = Vec::from_iter((0..functions.len()).filter_map(row));
    let (pivots, _) = echelon(&field, &mut rows, true);
    let support = pivots.iter().zip(&rows).filter(|(_, row)| !row[last].is_zero()).map(|(&pivot, _)| pivot);
    (pivots.len() < functions.len()).then(|| support.filter(|&pivot| pivot != last).collect())
}

/// The rational multiples of the other functions whose sum is the last, by elimination on leading terms.
fn shares_of_last(mut functions: Vec<Fraction>, budget: f64) -> Result<Option<Vec<Rational>>> {
    Fraction::take_common_factor(&mut Vec::from_iter(&mut functions));
    let count = functions.len();
    // Each row is a polynomial, and the multiples of the functions that give it, as the coefficients of another.
    let mut rows: Vec<[Poly; 2]> = Vec::new();
    for (index, function) in functions.into_iter().enumerate() {
        let mut row = [function.expand(budget)?, Poly::variable(0).pow(index as u64)];
        let leading = |poly: &Poly| (!poly.is_zero()).then(|| poly.powers(poly.key(0)));
        while let Some(pivot) = rows.iter().find(|pivot| leading(&pivot[0]) == leading(&row[0])) {
            let [a, b] = [&row[0], &pivot[0]].map(|poly| poly.leading_coefficient().clone());
            let common = a.gcd(&b);
            row = [0, 1].map(|k| &row[k].clone().scaled(&(&b / &common)) - &pivot[k].clone().scaled(&(&a / &common)));
        }
        if !row[0].is_zero() {
            rows.push(row);
        } else if index + 1 == count {
            let multiples = row[1].dense();
            return Ok(Some(
                multiples[..index].iter().map(|multiple| -Rational::new(multiple, &multiples[index])).collect(),
            ));
        }
    }
    Ok(None)
}
