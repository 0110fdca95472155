//! Proves H(next) = H by exact substitution, or refutes it at a point.

use super::RationalMap;
use crate::Result;
use crate::domain::Context;
use crate::poly::{Expansion, Fraction, Point, Poly, Var};
use crate::sys::checkpoint;
use crate::sys::parallel::*;

/// State variables whose next values have the same denominator, and the degree to which they are homogenised.
struct Group<'a> {
    members: Vec<(Var, &'a Poly)>,
    denominator: &'a Poly,
    degree: u64,
}

pub fn is_conserved(map: &RationalMap, candidate: &Fraction, context: &Context) -> Result<bool> {
    let mut point = Point::random(map.names.len(), &mut context.random());
    let before = point.fraction(candidate);
    let after = map.step(&mut point).and_then(|()| point.fraction(candidate));
    if before.zip(after).is_some_and(|(before, after)| before != after) {
        return Ok(false);
    }
    let identity = context.identity("conserved", |digest| {
        map.next.iter().for_each(|parts| digest.polys(parts));
        digest.fraction(candidate);
    });
    context.kept(identity, || is_unchanged(map, candidate, context))
}

fn is_unchanged(map: &RationalMap, candidate: &Fraction, context: &Context) -> Result<bool> {
    let (above, below) = candidate.clone().expand_parts(context.memory)?;
    let mut groups: Vec<Group> = Vec::new();
    for (&var, [numerator, denominator]) in map.state.iter().zip(&map.next) {
        match groups.iter_mut().find(|group| group.denominator == denominator) {
            Some(group) => group.members.push((var, numerator)),
            None => groups.push(Group { members: vec![(var, numerator)], denominator, degree: 0 }),
        }
    }
    for group in &mut groups {
        let degree = |poly: &Poly| {
            poly.max_weight(|var| group.members.iter().any(|member| member.0 == var).into()).unwrap_or(0) as u64
        };
        group.degree = degree(&above).max(degree(&below));
    }
    // Both parts are multiplied by the same powers of the denominators, which therefore cancel.
    let moved = |poly: &Poly| substituted(poly, &groups, 0, groups[0].degree, context);
    let (next_above, next_below) = join(|| moved(&above), || moved(&below));
    let (next_above, next_below) = (next_above?, next_below?);
    let (left, right) = join(|| product(&next_above, &below, context), || product(&next_below, &above, context));
    Ok(!next_below.is_zero() && left? == right?)
}

fn product(a: &Poly, b: &Poly, context: &Context) -> Result<Poly> {
    checkpoint();
    if (a.len() * b.len()) as f64 > context.memory / 1e3 {
        Expansion::of(&[(a.clone(), 1), (b.clone(), 1)]).require(context.memory)?;
    }
    Ok(a * b)
}

/// By Horner's rule in the first group's variable `member`, with `degree` of that group's homogenisation left.
fn substituted(poly: &Poly, groups: &[Group], member: usize, degree: u64, context: &Context) -> Result<Poly> {
    let Some(group) = groups.first().filter(|_| !poly.is_zero()) else { return Ok(poly.clone()) };
    let power = |base: &Poly, exponent: u64| Fraction::from(base.clone()).pow(exponent as i64).expand(context.memory);
    let Some(&(var, value)) = group.members.get(member) else {
        let inner = substituted(poly, &groups[1..], 0, groups.get(1).map_or(0, |next| next.degree), context)?;
        return product(&inner, &power(group.denominator, degree)?, context);
    };
    let (mut sum, mut last) = (Poly::zero(), None);
    for (exponent, coefficient) in poly.split(var).into_iter().rev().chain([(0, Poly::zero())]) {
        sum = &product(&sum, &power(value, last.unwrap_or(exponent) - exponent)?, context)?
            + &substituted(&coefficient, groups, member + 1, degree - exponent, context)?;
        last = Some(exponent);
    }
    Ok(sum)
}
