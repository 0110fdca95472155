//! The factors of a result that is known only by its values, so that it is never multiplied out. Each round takes one
//! variable, and finds the factors that have it and none before it. Random points confirm the product.

use crate::domain::Context;
use crate::factor::lifting::IntegerPoint;
use crate::factor::univariate;
use crate::field::{Element, Field, PrimeField, Residue, random_prime};
use crate::gcd::divisors;
use crate::gcd::divisors::{NextPlanes, Origin, Plane, Planes};
use crate::integer::Int;
use crate::kernel::PRIME_BITS;
use crate::plan::Task;
use crate::poly::{Fraction, Point, Poly, Var};
use crate::rates::{COST, SECONDS};
use crate::reconstruct::degrees::weights_on;
use crate::reconstruct::sparse::{Attempt, Progression, Setback, require_luck};
use crate::reconstruct::{Magnitude, Problem, Rounds, Sampler, Terms, confirms, if_lucky, may_guess};
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::upoly::{Nodes, UPoly};
use crate::{Error, Result};
use std::cell::Cell;
use std::sync::Arc;

/// Lifting on a plane takes time that is quadratic in each degree.
const MAX_DEGREE: usize = 3000;
/// If one factor has this share of the degree, the product is hardly larger and much faster to find. The second share
/// holds where the product may not fit.
const DOMINANT_SHARE: f64 = 0.75;
const OVERWHELMING_SHARE: f64 = 0.95;
/// An irreducible polynomial has a local factor of the first share for more than a quarter of all primes.
const PATTERN_PRIMES: usize = 8;
/// The work that is spent before a job is left to its planned method, if that does not fit.
const PATIENCE_SECONDS: f64 = 300.0;
/// The other variables get values of this many bits in the first attempt of a round, and longer ones after that.
const VALUE_BITS: u32 = 11;
const ATTEMPTS: u32 = 4;

/// If the caller wants factors and the `task` is costly, tries to find them from the problem's values first.
pub fn or_in_factors<T: Send + 'static>(
    task: Task<T>,
    problem: impl FnOnce() -> Arc<dyn Problem>,
    magnitude: Magnitude,
    convert: impl FnOnce(Terms, &Context) -> Result<T> + Send + 'static,
    context: &Context,
) -> Task<T> {
    let bytes: f64 = task.steps.iter().map(|step| step.estimates[0].bytes).sum();
    let seconds = if task.fits(context) { task.seconds() + SECONDS.factored_byte * bytes } else { f64::INFINITY };
    if !context.keeps_factors || context.options.method != Method::Auto || !may_guess(seconds, context) {
        return task;
    }
    let problem = problem();
    task.detail([("tried first", "factors from values".into())]).preceded_by(move |context| {
        from_values(&*problem, &magnitude, seconds, context)?.map(|product| convert(product, context)).transpose()
    })
}

/// `None` leaves the job to its planned method, which takes these `seconds`.
fn from_values(problem: &dyn Problem, magnitude: &Magnitude, seconds: f64, context: &Context) -> Result<Option<Terms>> {
    let (patience, share) =
        if seconds.is_finite() { (seconds, DOMINANT_SHARE) } else { (PATIENCE_SECONDS, OVERWHELMING_SHARE) };
    let values =
        Values { problem, magnitude, sampler: Sampler::of(problem, context), allowance: patience.into(), context };
    let Some(product) = if_lucky(context.stage("factoring", || values.product(share)))? else { return Ok(None) };
    context.monitor.mark_probable(
        "the result is probable, not proved: its factors were found from its values; --prove forbids this",
    );
    Ok(Some(product))
}

struct Values<'a> {
    problem: &'a dyn Problem,
    magnitude: &'a Magnitude,
    sampler: Sampler<'static>,
    /// The seconds that are left.
    allowance: Cell<f64>,
    context: &'a Context,
}

/// An attempt that is unlucky, or takes too long, leaves the job to its planned method.
impl Values<'_> {
    /// Random primes of the lanes that the problem allows.
    fn primes(&self) -> Result<impl FnMut() -> PrimeField + Send + Sync + 'static> {
        let mut random = self.sampler.random()?;
        let avoid = self.magnitude.avoid.clone();
        let simd = self.context.simd;
        Ok(move || {
            let prime = std::iter::repeat_with(|| random_prime(&mut random)).find(|prime| prime.residue(&avoid) != 0);
            PrimeField::of_lanes(prime.expect("there is no last candidate"), simd)
        })
    }

    fn place(&self, var: Var) -> usize {
        self.sampler.variables.partition_point(|&known| known < var)
    }

    /// The values at so many points, whose further work takes these `seconds` each.
    fn at(&self, field: PrimeField, count: usize, points: &[Residue], seconds: f64) -> Attempt<Vec<Residue>> {
        self.allowance.set(self.allowance.get() - self.sampler.seconds(count) - count as f64 * seconds);
        require_luck(self.allowance.get() > 0.0)?;
        Ok(self.sampler.sample_at(field, count, points)?.values.remove(0))
    }

    /// The polynomial along the line from `start` in which the `moving` variables have these slopes.
    fn along(&self, field: PrimeField, start: &[Residue], moving: &[(Var, Residue)], degree: usize) -> Attempt<UPoly> {
        let nodes = Nodes::consecutive(field, 0, degree + 1);
        let mut points = start.repeat(degree + 1);
        for (point, &node) in points.chunks_mut(start.len()).zip(&nodes.points) {
            for &(var, slope) in moving {
                point[self.place(var)] = field.add(point[self.place(var)], field.mul(slope, node));
            }
        }
        Ok(nodes.interpolate(&self.at(field, degree + 1, &points, SECONDS.tree_node * (degree as f64 + 1.0).log2())?))
    }

    /// Along a random line in these variables, where it is not zero.
    fn on_random_line(&self, moving: &[Var]) -> Attempt<UPoly> {
        let field = self.primes()?();
        let mut random = self.sampler.random()?;
        let variables = &self.sampler.variables;
        let bound = self.problem.max_weight(&weights_on(moving, 1, variables));
        require_luck((0..=MAX_DEGREE as i64).contains(&bound))?;
        let slopes = Vec::from_iter(moving.iter().map(|&var| (var, field.random_unit(&mut random))));
        let image = self.along(field, &field.random_units(variables.len(), &mut random), &slopes, bound as usize)?;
        require_luck(!image.is_zero()).map(|()| image)
    }

    /// Goes on only if no factor is seen to have this share of the total degree.
    fn require_even_split(&self, share: f64) -> Attempt<()> {
        (0..PATTERN_PRIMES).try_for_each(|_| {
            let image = self.on_random_line(&self.sampler.variables)?;
            require_luck(image.degree() > 0)?;
            let degrees = image.square_free().by_degree().degrees();
            require_luck(degrees.into_iter().all(|degree| (degree as f64) < share * image.degree() as f64))
        })
    }

    fn product(&self, share: f64) -> Attempt<Terms> {
        let variables = &self.sampler.variables;
        require_luck(variables.len() > 1)?;
        self.require_even_split(share)?;
        let degrees =
            variables.iter().map(|&var| Ok(self.on_random_line(&[var])?.degree())).collect::<Attempt<Vec<_>>>()?;
        let mut found = Vec::new();
        let mut missing = degrees.clone();
        while let Some(first) = missing.iter().position(|&degree| degree > 0) {
            let others = Vec::from_iter(
                (first + 1..variables.len()).filter(|&place| missing[place] > 0).map(|place| variables[place]),
            );
            let count = variables[variables.len() - 1] as usize + 1;
            let mut random = self.sampler.random()?;
            let attempt = |number: u32| {
                let start =
                    IntegerPoint::random(variables[first], others.clone(), count, VALUE_BITS + 4 * number, &mut random);
                if_lucky(self.round(&start, &degrees, &found)).transpose()
            };
            let new = (0..ATTEMPTS).find_map(attempt).ok_or(Setback::Unlucky)??;
            for (factor, multiplicity) in &new {
                for (var, degree) in factor.degrees() {
                    let left = &mut missing[self.place(var)];
                    *left = left.checked_sub(degree as usize * *multiplicity as usize).ok_or(Setback::Unlucky)?;
                }
            }
            found.extend(new);
        }
        self.with_constant(found)
    }

    /// The factors that have the main variable, beside those that are `known`.
    fn round(&self, start: &IntegerPoint, degrees: &[usize], known: &[(Poly, i64)]) -> Attempt<Vec<(Poly, i64)>> {
        let images = univariate::factors(&self.image(start, degrees, known)?, start.main, self.context)?;
        let max_bits = self.magnitude.bits + degrees.iter().sum::<usize>() as f64;
        let mut random = self.sampler.random()?;
        let rounds = Rounds::within_bits(2.0 * max_bits, PRIME_BITS, self.primes()?);
        let found = start.factors(&images, &Int::ONE, rounds, |origin, seeds| {
            let fixed = self.point(start, origin.field);
            let planes = Grids { values: self, origin, fixed, degrees, error: Cell::new(None) };
            let lifted = divisors::lift(&planes, origin, seeds, &mut random);
            planes.error.take().map_or(Ok(lifted), Err)
        });
        found?.ok_or(Setback::Unlucky)
    }

    /// With zero for the main variable.
    fn point(&self, start: &IntegerPoint, field: PrimeField) -> Vec<Residue> {
        let value = |&var: &Var| if var == start.main { Residue::ZERO } else { field.of(&start.values[var as usize]) };
        self.sampler.variables.iter().map(value).collect()
    }

    /// The primitive polynomial that has these images up to a factor, and that `is_right`.
    fn over_primes<T>(
        &self,
        bits: f64,
        image: impl Fn(PrimeField) -> Attempt<UPoly>,
        var: Var,
        is_right: impl Fn(Poly) -> Attempt<T>,
    ) -> Attempt<T> {
        let solve = |&field: &PrimeField| if_lucky(image(field).map(|image| vec![Poly::of_image(var, &image)]));
        let found = Rounds::within_bits(bits, PRIME_BITS, self.primes()?).run(
            usize::MAX,
            |fields| fields.iter().map(solve).collect(),
            |rounds| rounds.candidate(0, &Int::ONE).map_or(Ok(None), |candidate| if_lucky(is_right(candidate))),
        );
        found?.ok_or(Setback::Unlucky)
    }

    /// The primitive part of the image over the integers, without the known factors.
    fn image(&self, start: &IntegerPoint, degrees: &[usize], known: &[(Poly, i64)]) -> Attempt<Poly> {
        let main = start.main;
        let degree = degrees[self.place(start.main)];
        let known = known.iter().filter(|factor| factor.0.degree_in(main) > 0);
        let known =
            Poly::product(known.map(|(factor, multiplicity)| start.image(factor).pow(*multiplicity as u64)).collect())
                .dense();
        let widest = start.values.iter().map(Int::bits).max().unwrap_or(0) as f64;
        let max_bits = self.magnitude.bits + (widest + 1.0) * degrees.iter().sum::<usize>() as f64;
        let image = |field: PrimeField| {
            let whole = self.along(field, &self.point(start, field), &[(main, field.one())], degree)?;
            let divisor = UPoly::of(field, &known);
            require_luck(whole.degree() == degree && !divisor.is_zero())?;
            let (rest, remainder) = whole.div_rem(&divisor);
            require_luck(remainder.is_zero() && rest.degree() > 0).map(|()| rest.monic())
        };
        // A candidate counts once a further prime agrees with it.
        self.over_primes(3.0 * max_bits, image, main, |candidate| {
            let further = image(self.primes()?())?;
            require_luck(UPoly::of(further.field, &candidate.dense()).monic() == further).map(|()| candidate)
        })
    }

    /// The product with the integer that is still missing, if random points confirm it.
    fn with_constant(&self, found: Vec<(Poly, i64)>) -> Attempt<Terms> {
        let found_bits: f64 =
            found.iter().map(|(factor, multiplicity)| *multiplicity as f64 * factor.log2_norm()).sum();
        let product = found
            .into_iter()
            .fold(Fraction::ONE, |all, (factor, multiplicity)| all.times(Fraction::from(factor).pow(multiplicity)));
        let (variables, scale) = (&self.sampler.variables, &self.magnitude.scale);
        // The image is x plus the integer, up to a factor.
        let image = |field: PrimeField| {
            let point =
                Point::random_in(field, variables[variables.len() - 1] as usize + 1, &mut self.sampler.random()?);
            let value = self.at(field, 1, &Vec::from_iter(variables.iter().map(|&var| point.get(var))), 0.0)?[0];
            let below = field.mul(point.fraction(&product).unwrap_or_default(), field.of(scale.denominator()));
            let pair = vec![field.mul(value, field.of(scale.numerator())), below];
            require_luck(!pair.contains(&Residue::ZERO)).map(|()| UPoly::new(field, pair))
        };
        self.over_primes(1.5 * self.magnitude.bits, image, 0, |linear| {
            require_luck(linear.len() == 2 && linear.leading_coefficient().is_one())?;
            let constant = linear.coefficients()[1].clone();
            let magnitude =
                Magnitude { bits: self.magnitude.bits.max(found_bits + constant.log2()), ..self.magnitude.clone() };
            let candidate = Terms::Factored(product.clone().times(constant.into()));
            require_luck(confirms(self.problem, &magnitude, std::slice::from_ref(&candidate), self.context)?)
                .map(|()| candidate)
        })
    }
}

/// Planes by interpolation on grids.
struct Grids<'a> {
    values: &'a Values<'a>,
    origin: &'a Origin,
    fixed: Vec<Residue>,
    degrees: &'a [usize],
    /// What has gone wrong with the sampler, if there were no planes for that reason.
    error: Cell<Option<Error>>,
}

impl Planes for Grids<'_> {
    fn through<'a>(&'a self, stage: usize, points: &'a Progression, total: usize) -> NextPlanes<'a> {
        let values = self.values;
        let origin = self.origin;
        let mut done = 0;
        let places = [origin.main, origin.others[stage]].map(|var| values.place(var));
        let [across, up] = places.map(|place| Nodes::consecutive(origin.field, 1, self.degrees[place] + 1));
        let width = across.len();
        let size = across.len() * up.len();
        let products = COST.plane_coefficient + (width + up.len()) as f64 / 4.0 + COST.plane_pair * total as f64;
        Box::new(move |count| {
            let mut point = self.fixed.clone();
            let mut grids = Vec::new();
            for index in done..done + count {
                for (&var, value) in origin.others.iter().zip(points.points(index..index + 1)) {
                    point[values.place(var)] = value;
                }
                for place in 0..size {
                    (point[places[0]], point[places[1]]) = (across.points[place % width], up.points[place / width]);
                    grids.extend_from_slice(&point);
                }
            }
            done += count;
            let plane = |grid: &[Residue]| {
                let rows = Vec::from_iter(grid.chunks(width).map(|row| across.interpolate(row)));
                let column = |i: usize| up.interpolate(&Vec::from_iter(rows.iter().map(|row| row.coefficient(i))));
                let columns = Vec::from_iter((0..width).map(column));
                Plane((0..rows.len()).map(|j| columns.iter().map(|column| column.coefficient(j)).collect()).collect())
            };
            let sampled = if_lucky(values.at(origin.field, count * size, &grids, SECONDS.scalar_product * products));
            Some(sampled.map_err(|error| self.error.set(Some(error))).ok()??.par_chunks(size).map(plane).collect())
        })
    }
}
