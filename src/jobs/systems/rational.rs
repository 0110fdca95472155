//! The lines over the rationals, with any parameters and generators.

use super::check;
use super::completeness::{Completeness, UNBOUNDED_WITNESSES};
use super::equations::Equations;
use super::factors::irreducible_factors;
use super::learning::Learned;
use super::line::{Line, LineImage, MAX_RENAMED_DEGREE};
use super::recovery::Recovery;
use super::representation::{Component, Representation};
use crate::domain::Context;
use crate::field::{Field, PrimeField, random_prime};
use crate::gcd::content_in;
use crate::poly::{Point, Poly};
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use crate::{Error, ErrorKind, Result};

/// An unlucky prime or point is rare, so this many mean a fault.
const ATTEMPTS: u64 = 4;
/// A proof is made if it is estimated to take less than this.
const PROOF_SECONDS: f64 = 0.2;
/// Beyond this, `--prove` is refused.
const MAX_PROOF_SECONDS: f64 = 1e5;
/// Each point has a 60-bit prime of its own.
const CHECKED_POINTS: usize = 3;
const MAX_UNLUCKY_POINTS: usize = 20;

/// What is wanted of the solutions.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Count,
    Lines,
    /// With this form for T on every line. It must separate the solutions.
    LinesIn(&'a Poly),
}

/// The lines, and the number of solutions. There are none if only that is wanted and it shows without them.
pub fn solve(equations: &Equations, wanted: Wanted, context: &Context) -> Result<(Vec<Line>, usize)> {
    let mut is_doubted = false;
    for attempt in 0..ATTEMPTS {
        match attempted(equations, wanted, attempt, context) {
            // Infinitely many solutions must show at a second prime too.
            Err(error) if error.kind() == ErrorKind::Input && !is_doubted => is_doubted = true,
            Ok(None) => {}
            found => return found.map(Option::unwrap_or_default),
        }
    }
    Err(crate::check::mismatch())
}

fn attempted(
    equations: &Equations,
    wanted: Wanted,
    attempt: u64,
    context: &Context,
) -> Result<Option<(Vec<Line>, usize)>> {
    let wants_lines = !matches!(wanted, Wanted::Count);
    let form = if let Wanted::LinesIn(form) = wanted { Some(form) } else { None };
    let mut random = context.replayed_random(context.identity("system", |digest| {
        digest.polys(&equations.polys);
        digest.number(attempt);
    }))?;
    let field = PrimeField::of_lanes(random_prime(&mut random), context.simd);
    let point = Point::random_in(field, equations.variable_count(), &mut random);
    let Some((mut learned, general)) = Learned::separating(equations, form, &point, &mut random.fork(), context)?
    else {
        return Ok(None);
    };
    if wants_lines {
        context.stage("sequences", || learned.shorten_sequences());
    }
    let count = learned.count() / equations.extension_degree();
    // Simple solutions of as many equations as unknowns lift from the prime, by Hensel's lemma.
    let is_lifting =
        learned.is_simple() && equations.polys.len() == equations.unknowns.len() && equations.domain.stated.is_empty();
    let (mut lines, mut repeated) = (Vec::new(), 0);
    if count > 0 && !wants_lines && is_lifting {
        if !context.stage("check", || learned.whole().is_some_and(|all| check::solves(&all, equations, &point))) {
            return Ok(None);
        }
    } else if learned.count() > 0 {
        let mut recovery = Recovery::new(&learned, equations.root, random, context);
        let Some(found) = lines_of(equations, &learned, form.is_none(), &point, &mut recovery, context)? else {
            return Ok(None);
        };
        (lines, repeated) = (found, recovery.witnesses.unwrap_or(0));
        let last = Poly::variable(equations.unknowns[equations.unknowns.len() - 1]);
        if !context
            .stage("check", || hold_at_points(&lines, learned.form.as_ref().unwrap_or(&last), equations, context))?
        {
            return Ok(None);
        }
    }
    let completeness = Completeness::new(equations, general.as_ref().unwrap_or(&learned));
    if !context.stage("witnesses", || completeness.confirm(repeated, context))? {
        return Ok(None);
    }
    Ok(certify(&lines, &completeness, equations, context)?.then_some((lines, count)))
}

fn lines_of(
    equations: &Equations,
    learned: &Learned,
    may_rename: bool,
    point: &Point<PrimeField>,
    recovery: &mut Recovery,
    context: &Context,
) -> Result<Option<Vec<Line>>> {
    let root = equations.root;
    let Some(factors) = irreducible_factors(equations, &learned.solutions, recovery, context)? else { return Ok(None) };
    let images = Vec::from_iter(factors.iter().map(|factor| point.image(factor, root).monic()));
    // So the factors are distinct, and none is missing.
    if images.iter().fold(UPoly::one(point.field), |all, image| &all * image) != learned.solutions.poly {
        return Ok(None);
    }
    let multiplicities = context.stage("multiplicities", || learned.multiplicities(&images));
    let mut lines = Vec::new();
    for ((factor, image), multiplicity) in factors.into_iter().zip(images).zip(multiplicities) {
        let Some(component) = learned.solutions.component(image) else { return Ok(None) };
        let (primitive, is_scaled) = layout(&component, may_rename && learned.form.is_some(), equations)?;
        let outputs = |solutions: &Representation, factor: UPoly| {
            let component = solutions.component(factor)?;
            let primitive = primitive.map(|place| &component.coordinates[place]);
            Some(LineImage::new(&component, primitive, &is_scaled, solutions.poly.field, equations)?.polys.concat())
        };
        let len = component.ring.degree() * (1 + is_scaled.len());
        let Some(mut fractions) = recovery.fractions(&factor, len, &outputs)? else { return Ok(None) };
        let line = Line::new(fractions.remove(0), fractions, &is_scaled, equations);
        let poly = match primitive.is_none() && equations.generators().is_empty() {
            true => factor.clone(),
            false => line.poly.div_exact(&content_in(&line.poly, root)?).expect("a content divides").primitive(),
        };
        let poly = if poly.leading_in(root).leading_coefficient().is_negative() { -poly } else { poly };
        lines.push(Line { poly, multiplicity, of_form: primitive.map(|_| factor), ..line });
    }
    Ok(Some(lines))
}

/// The unknown that is to be T, unless the form stays that, and the coordinates that go over the derivative.
fn layout(component: &Component, may_rename: bool, equations: &Equations) -> Result<(Option<usize>, Vec<bool>)> {
    let (field, degree) = (component.ring.modulus.field, component.ring.degree());
    let unscaled = vec![false; equations.wanted().len()];
    let renamed =
        equations.wanted().rev().filter(|_| may_rename && (2..=MAX_RENAMED_DEGREE).contains(&degree)).map(Some);
    let with = |primitive: Option<usize>| {
        let image = LineImage::new(
            component,
            primitive.map(|place| &component.coordinates[place]),
            &unscaled,
            field,
            equations,
        )?;
        (image.polys[0].len() == degree).then(|| (primitive, image.to_be_scaled(equations)))
    };
    renamed.chain([None]).find_map(with).ok_or_else(super::reducible_relation)
}

fn hold_at_points(lines: &[Line], form: &Poly, equations: &Equations, context: &Context) -> Result<bool> {
    let (mut random, mut passed) = (context.random(), 0);
    for _ in 0..MAX_UNLUCKY_POINTS {
        // Where the relations hold at too few points, the exact substitution is the check.
        let Some(point) = equations.domain.random_point(&mut random) else {
            return lines.iter().try_fold(true, |all, line| Ok(all && check::holds_exactly(line, equations, context)?));
        };
        let weights = point.field.random_units(equations.given().len(), &mut random);
        let verdicts: Vec<_> =
            lines.par_iter().map(|line| check::holds_at(line, Some(form), &weights, equations, &point)).collect();
        passed += usize::from(!verdicts.contains(&None));
        if verdicts.contains(&Some(false)) || passed == CHECKED_POINTS {
            return Ok(!verdicts.contains(&Some(false)));
        }
    }
    Ok(false)
}

/// Makes the proofs that are quick or asked for, and says what is left. False if one fails.
fn certify(lines: &[Line], completeness: &Completeness, equations: &Equations, context: &Context) -> Result<bool> {
    let proof_seconds = completeness.proof_seconds(context);
    if context.options.prove && proof_seconds > MAX_PROOF_SECONDS {
        return Err(Error::limit("a proof that no solution is missing would take too many primes and points")
            .hint("leave out --prove"));
    }
    let is_due = |seconds: f64| context.options.prove || seconds < PROOF_SECONDS;
    let substitutes = is_due(lines.iter().map(|line| check::exact_seconds(line, equations)).sum());
    if substitutes {
        let verdicts: Result<Vec<bool>> = context.stage("substitution", || {
            lines.par_iter().map(|line| check::holds_exactly(line, equations, context)).collect()
        });
        if verdicts?.contains(&false) {
            return Ok(false);
        }
    } else {
        let note = format!(
            "that the solutions satisfy the equations is probable, not proved: they do at {CHECKED_POINTS} random points modulo fresh primes"
        );
        context.monitor.mark_probable(note);
    }
    if is_due(proof_seconds) {
        if context.stage("witnesses", || completeness.prove(context))? {
            return Ok(true);
        } else if context.options.prove {
            return Ok(false);
        }
    }
    context.monitor.mark_probable(match completeness.trials() {
        Some(_) => "that no solution is missing is probable, not proved".into(),
        None => format!("that no solution is missing is probable, not proved: {UNBOUNDED_WITNESSES} fresh primes show no other, but the degrees are too high for a bound on the chance of error"),
    });
    Ok(true)
}
