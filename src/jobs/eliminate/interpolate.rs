//! The eliminant from its values. With one parameter free, a recorded Gröbner basis is a black box for the monic product
//! of the factors that have this parameter. Its coefficients are fractions in the others.

use super::equations::Equations;
use super::slices::{Collected, least_polynomial};
use crate::domain::Context;
use crate::field::{Field, ScalarField};
use crate::gcd::Projective;
use crate::groebner::Trace;
use crate::integer::Int;
use crate::poly::{Point, Poly, Var};
use crate::reconstruct::fractions::{Fractions, Lengths};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use crate::{Result, check};

/// So many points share each step of the record, and each inversion.
const BATCH: usize = 8;
/// The primes have 60 bits, so this many unlucky ones show a fault.
const MAX_FAILURES: usize = 4;

/// The eliminant, which has this total degree. Each round finds the factors that have its parameter and no earlier one.
pub fn eliminant(equations: &Equations, degree: u64, context: &Context) -> Result<Poly> {
    let (mut parameters, mut known) = (equations.parameters.clone(), Poly::one());
    // The fewer terms a free parameter touches, the smaller is the basis.
    parameters.order_by_key(|&var| equations.polys.iter().map(|poly| poly.split(var).len() - 1).sum::<usize>());
    for main in parameters {
        let Some(missing @ 1..) = degree.checked_sub(known.total_degree()) else { break };
        let round = context.stage("Gröbner basis", || Round::record(equations, main, &known, context))?;
        if round.degree > 0 {
            let factors = context.stage("interpolation", || round.interpolate(missing as usize));
            known = &known * &factors.ok_or_else(check::mismatch)?;
        }
    }
    Ok(known)
}

struct Round<'a> {
    equations: &'a Equations,
    context: &'a Context,
    main: Var,
    others: Vec<Var>,
    collected: Collected,
    trace: Trace,
    has_repeated_factors: bool,
    /// The factors of earlier rounds, which are divided out.
    known: &'a Poly,
    /// Of this round's factors, in the main parameter.
    degree: usize,
}

impl<'a> Round<'a> {
    fn record(equations: &'a Equations, main: Var, known: &'a Poly, context: &'a Context) -> Result<Self> {
        let point = Point::random(equations.variable_count, &mut context.random());
        let collected = Collected::new(equations, &[main])?;
        let (least, trace) = least_polynomial(equations, point.field, collected.at(&point), context);
        let has_repeated_factors = least.square_free().len() < least.len();
        let others = equations.parameters.iter().copied().filter(|&var| var != main).collect();
        let round = Self { equations, context, main, others, collected, trace, has_repeated_factors, known, degree: 0 };
        Ok(Self { degree: round.new_factors(least.into_coefficients(), &point).len() - 1, ..round })
    }

    fn new_factors(&self, least: Vec<u64>, point: &Point) -> Vec<u64> {
        let least = UPoly::new(point.field, least);
        let all = if self.has_repeated_factors { least.square_free() } else { least };
        if self.known.is_one() { all } else { all.without_common_part(&point.image(self.known, self.main)) }
            .into_coefficients()
    }

    fn point(&self, m: &ScalarField, values: &[u64]) -> Point {
        let mut point = Point::new(*m, vec![m.one(); self.equations.variable_count]);
        self.others.iter().zip(values).for_each(|(&var, &value)| point.set(var, value));
        point
    }

    /// For up to `N` points, the coefficients below the leading one, from the highest.
    fn batch<const N: usize>(&self, m: &ScalarField, points: &[Vec<u64>]) -> Option<Vec<Vec<u64>>> {
        self.context.monitor.stop_if_cancelled();
        let points = Vec::from_iter(points.iter().map(|values| self.point(m, values)));
        let values = |poly: &Poly| std::array::from_fn(|lane| points[lane % points.len()].poly(poly));
        let generators = self.collected.0.iter().map(|poly| poly.iter().map(|term| values(&term.1)).collect());
        let of_point = |(least, point): (Vec<u64>, &Point)| {
            let factors = self.new_factors(least, point);
            (factors.len() == self.degree + 1).then(|| factors.into_iter().rev().skip(1).collect())
        };
        self.trace.repeat::<N>(m, generators.collect())?.into_iter().zip(&points).map(of_point).collect()
    }

    fn fresh_modulus(&self) -> ScalarField {
        ScalarField::random(&mut self.context.random())
    }

    /// The factors modulo a fresh prime, up to a constant.
    fn image(&self, lengths: &[Lengths]) -> Option<(ScalarField, Poly)> {
        let (mut zippel, origin) = self.start(self.fresh_modulus(), self.context)?;
        lengths.iter().try_for_each(|&lengths| self.extend(&mut zippel, &origin, lengths, self.context))?;
        let coefficients = Vec::from_iter(zippel.polys(&self.others).into_iter().rev());
        Some((zippel.modulus, Poly::from_coefficients(self.main, coefficients)))
    }

    fn fits_fresh_point(&self, candidate: &Poly) -> bool {
        let (m, mut random) = (self.fresh_modulus(), self.context.random());
        let values = Vec::from_iter(self.others.iter().map(|_| m.random_unit(&mut random)));
        let image = self.point(&m, &values).image(candidate, self.main);
        let is_image = |found: Vec<Vec<u64>>| image.monic().iter().rev().skip(1).eq(&found[0]);
        !image.is_empty() && self.values(&m, &[values]).is_some_and(is_image)
    }

    /// No degree of the factors is over `bound`.
    fn interpolate(&self, bound: usize) -> Option<Poly> {
        let probe =
            |var| (0..MAX_FAILURES).find_map(|_| self.probe(self.fresh_modulus(), Some(var), bound, self.context));
        let lengths: Vec<Lengths> = (0..self.others.len()).into_par_iter().map(probe).collect::<Option<_>>()?;
        // An image in several parameters keeps all the threads busy by itself.
        let at_once = if self.others.is_empty() { thread_count() } else { 1 };
        let (mut images, mut failures) = (Projective::default(), 0);
        while failures < MAX_FAILURES {
            for image in (0..at_once).into_par_iter().map(|_| self.image(&lengths)).collect::<Vec<_>>() {
                failures += usize::from(image.is_none());
                image.into_iter().for_each(|(m, image)| images.push(&m, vec![image]));
            }
            let candidate = images.candidate(&Int::ONE).and_then(|mut polys| polys.pop());
            if let Some(factors) = candidate.filter(|candidate| self.fits_fresh_point(candidate)) {
                return Some(factors);
            }
        }
        None
    }
}

impl Fractions for Round<'_> {
    fn variables(&self) -> usize {
        self.others.len()
    }

    fn count(&self) -> usize {
        self.degree
    }

    fn values(&self, m: &ScalarField, points: &[Vec<u64>]) -> Option<Vec<Vec<u64>>> {
        if points.len() == 1 {
            return self.batch::<1>(m, points);
        }
        let batches = points.par_chunks(BATCH).map(|points| self.batch::<BATCH>(m, points));
        Some(batches.collect::<Option<Vec<_>>>()?.concat())
    }
}
