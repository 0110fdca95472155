//! The lines modulo a prime with parameters. The equations are solved over the rationals, and the lines reduced.
//!
//! That is right if every solution stays finite and apart from the others, and none comes in from infinity. A Gröbner
//! basis at a random point of an extension tells, since it counts the solutions modulo the prime.

use super::equations::Equations;
use super::learning::Learned;
use super::line::Line;
use super::{check, rational};
use crate::domain::{Context, Univariate};
use crate::field::{InField, JobField, PrimeField, in_growing_fields};
use crate::jobs::factor::factored;
use crate::poly::{Fraction, Point, Poly};
use crate::{Error, ErrorKind, Result};

/// The points lie in a field of at least so many elements, and so many must agree.
const LEAST_ORDER: u64 = 1 << 24;
const POINTS: usize = 3;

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
        // An element of an extension is written as its code.
        let form = equations.form(std::iter::repeat_with(|| Poly::constant(random.u64(1..field.order()).into())));
        let learned = Learned::new(equations, &[], Some(form), &point, &mut random, &context.without_work_dir())?;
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
    let reduced =
        rational::solve(&equations.lifted(field, context), true, &context.over_rationals()).and_then(|found| {
            found.0.iter().map(|line| modulo(line, equations, field, context)).collect::<Result<Vec<_>>>()
        });
    let lines = match reduced {
        Err(error) if error.kind() == ErrorKind::Input => return Err(degenerate()),
        lines => lines?.concat(),
    };
    let hold =
        || lines.iter().try_fold(true, |all, line| Result::Ok(all && check::holds_exactly(line, equations, context)?));
    (are_all(&lines)? && context.stage("substitution", hold)?).then_some(lines).ok_or_else(degenerate)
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
