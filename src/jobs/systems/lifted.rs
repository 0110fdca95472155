//! The lines modulo a prime with parameters. The equations are solved over the rationals, and the lines reduced.
//!
//! That is right if every solution stays finite and apart from the others, and none comes in from infinity. A Gröbner
//! basis at a random point of an extension tells, since it counts the solutions modulo the prime.

use super::equations::Equations;
use super::learning::Learned;
use super::line::Line;
use super::rational::Wanted;
use super::{check, rational};
use crate::domain::{Context, Univariate};
use crate::field::{InField, JobField, PrimeField, in_growing_fields};
use crate::jobs::factor::factored;
use crate::poly::{Fraction, Point, Poly};
use crate::random::Random;
use crate::{Error, ErrorKind, Result};

/// The points lie in a field of at least so many elements, and so many must agree.
const LEAST_ORDER: u64 = 1 << 24;
const POINTS: usize = 3;
/// So many forms are tried with weights of each degree in the parameters, up to this one.
const FORMS_PER_DEGREE: usize = 6;
const MAX_WEIGHT_DEGREE: u64 = 3;
const MAX_WEIGHT: u64 = 16;

fn degenerate() -> Error {
    Error::limit("these equations degenerate modulo the prime, and with parameters no lines were found")
        .hint("give the parameters values, list them in --var, or leave out an equation that follows from the others")
}

/// Whether the lines hold at a random point, and have all the solutions there.
struct Probe<'a> {
    equations: &'a Equations,
    lines: &'a [Line],
    context: &'a Context,
}

impl InField for Probe<'_> {
    type Output = bool;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<bool>> {
        let Self { equations, lines, context } = *self;
        let mut random = context.random();
        let point = Point::random_in(field, equations.variable_count(), &mut random);
        let learned = learned_at(&point, None, equations, context)?;
        let weights = field.random_units(equations.given().len(), &mut random);
        let total = |size: fn(&Line) -> usize| lines.iter().map(size).sum::<usize>();
        Ok(Some(
            learned.count() == total(|line| line.degree)
                && learned.action.dimension == total(|line| line.degree * line.multiplicity)
                && lines.iter().all(|line| check::holds_at(line, None, &weights, equations, &point) == Some(true)),
        ))
    }
}

pub fn solve(equations: &Equations, field: PrimeField, context: &Context) -> Result<Vec<Line>> {
    if context.options.prove {
        return Err(Error::limit("modulo a prime and with parameters, there is no proof that no solution is missing"));
    }
    context.monitor.mark_probable(format!(
        "that no solution is missing is probable, not proved: there is no other at {POINTS} random points, a test for \
         which no bound on the chance of error is known"
    ));
    let are_all = |lines: &[Line]| {
        let holds = || in_growing_fields(field, 1, LEAST_ORDER, &mut Probe { equations, lines, context });
        context.stage("check", || (0..POINTS).try_fold(true, |all, _| Result::Ok(all && holds()?)))
    };
    // This also shows infinitely many solutions.
    if are_all(&[])? {
        return Ok(Vec::new());
    } else if !equations.generators().is_empty() {
        return Err(Error::input("with parameters, equations that are not linear take --mod or --where, but not both"));
    }
    let lifted = equations.lifted(field, context);
    let lines = |wanted: Wanted| {
        let reduced = rational::solve(&lifted, wanted, &context.over_rationals()).and_then(|found| {
            found.0.iter().map(|line| modulo(line, equations, field, context)).collect::<Result<Vec<_>>>()
        });
        let lines = match reduced {
            Err(error) if error.kind() == ErrorKind::Input => return Ok(None),
            lines => lines?.concat(),
        };
        let hold = || {
            lines.iter().try_fold(true, |all, line| Result::Ok(all && check::holds_exactly(line, equations, context)?))
        };
        Result::Ok((are_all(&lines)? && context.stage("substitution", hold)?).then_some(lines))
    };
    if let Some(lines) = lines(Wanted::Lines)? {
        return Ok(lines);
    }
    // The solutions may stay apart though the values of T do not.
    let form = in_growing_fields(field, 1, LEAST_ORDER, &mut FormSearch { equations, context })?;
    form.map_or(Ok(None), |form| lines(Wanted::LinesIn(&form)))?.ok_or_else(degenerate)
}

/// For a form over the prime field that separates the solutions. A tiny field has too few, so parameters serve as weights.
struct FormSearch<'a> {
    equations: &'a Equations,
    context: &'a Context,
}

impl InField for FormSearch<'_> {
    type Output = Option<Poly>;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<Option<Poly>>> {
        let Self { equations, context } = *self;
        let point = Point::random_in(field, equations.variable_count(), &mut context.random());
        let all = learned_at(&point, None, equations, context)?.count();
        // The same in every run, and so are the lines.
        let mut random = Random::fixed(1);
        for degree in (0..=MAX_WEIGHT_DEGREE).flat_map(|degree| [degree; FORMS_PER_DEGREE]) {
            let mut coefficient = || random.u64(0..field.prime().min(MAX_WEIGHT)).into();
            let weight = || Poly::univariate(equations.parameters[0], (0..=degree).map(|_| coefficient()).collect());
            let form = equations.form(std::iter::repeat_with(weight));
            if learned_at(&point, Some(form.clone()), equations, context)?.count() == all {
                return Ok(Some(Some(form)));
            }
        }
        Ok(Some(None))
    }
}

/// With this form, or else a random one over the point's field.
fn learned_at<F: JobField>(
    point: &Point<F>,
    form: Option<Poly>,
    equations: &Equations,
    context: &Context,
) -> Result<Learned<F>> {
    let mut random = context.random();
    // An element of an extension is written as its code.
    let weight = || Poly::constant(random.u64(1..point.field.order()).into());
    let form = form.unwrap_or_else(|| equations.form(std::iter::repeat_with(weight)));
    Learned::new(equations, &[], Some(form), point, &mut random, &context.without_work_dir())
}

/// A line for each factor modulo the prime.
fn modulo(line: &Line, equations: &Equations, field: PrimeField, context: &Context) -> Result<Vec<Line>> {
    let (domain, root) = (&equations.domain, equations.root);
    let factors = factored(vec![field.residues(&line.poly).into()], &equations.names, context)?.remove(0);
    let of_factor = |(poly, _): (Poly, i64)| {
        let modulus = Univariate::of_poly(&poly, root);
        let rest = |part: Poly| {
            domain.div_rem(&Univariate::of_poly(&field.residues(&part), root), &modulus)?.1.joined(root, domain)
        };
        let coordinate = |[above, below]: &[Poly; 2]| {
            let (above, below) =
                Fraction::from(above.clone()).over(below.clone().into()).reduced()?.expand_parts(context.memory)?;
            let (above, below) =
                domain.product(&rest(above)?, &domain.reciprocal(&rest(below)?)?)?.expand_parts(context.memory)?;
            Ok([above, below].map(|part| field.residues(&part)))
        };
        let coordinates = line.coordinates.iter().map(coordinate).collect::<Result<_>>()?;
        Ok(Line { degree: modulus.degree(), poly: field.residues(&poly), coordinates, of_form: None, ..*line })
    };
    factors.powers().filter(|factor| factor.0.degree_in(root) > 0).map(of_factor).collect()
}
