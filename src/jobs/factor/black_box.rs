//! The factors of a result that is known only by its values, so that it is never multiplied out. Each round takes one
//! variable, and finds the factors that have it and none before it. Random points confirm the product.

use crate::Result;
use crate::domain::Context;
use crate::factor::lifting::Start;
use crate::factor::univariate;
use crate::field::{Field, PrimeField, ScalarField, random_prime};
use crate::gcd::divisors::{NextPlanes, Origin, Plane, Planes};
use crate::gcd::sparse::Progression;
use crate::gcd::zippel::Nodes;
use crate::gcd::{Projective, divisors};
use crate::integer::Int;
use crate::plan::Task;
use crate::poly::{Fraction, Point, Poly, Var};
use crate::rates::SECONDS;
use crate::reconstruct::degrees::weights_on;
use crate::reconstruct::{Magnitude, Prober, Problem, Terms, confirms, may_guess};
use crate::runtime::Method;
use crate::upoly::{UPoly, dense};
use std::cell::Cell;
use std::sync::Arc;

/// Interpolation along a line takes quadratic time and memory.
const MAX_DEGREE: usize = 3000;
/// If one factor has this share of the degree, the product is hardly larger and much faster to find. The second share
/// holds where the product may not fit.
const DOMINANT_SHARE: f64 = 0.75;
const OVERWHELMING_SHARE: f64 = 0.95;
/// An irreducible polynomial has a local factor of the first share for more than a quarter of all primes.
const PATTERN_PRIMES: usize = 8;
/// The work that is spent before a job is left to its planned method, if that does not fit.
const PATIENCE_SECONDS: f64 = 300.0;
const VALUE_BITS: u32 = 11;
const ATTEMPTS: u32 = 4;
/// Scalar products for one coefficient of a plane, beside its interpolation, and for each pair of planes.
const PLANE_COEFFICIENT: f64 = 30.0;
const PLANE_PAIR: f64 = 0.1;

/// If the caller wants factors and the `task` is costly, tries to find them from the problem's values first.
pub fn or_in_factors<T: Send + 'static>(
    task: Task<T>,
    problem: impl FnOnce() -> Arc<dyn Problem>,
    magnitude: Magnitude,
    convert: impl FnOnce(Terms, &Context) -> Result<T> + Send + 'static,
    context: &Context,
) -> Task<T> {
    let seconds = if task.fits(context) { task.seconds() } else { f64::INFINITY };
    if !context.keeps_factors || context.options.method != Method::Auto || !may_guess(seconds, context) {
        return task;
    }
    let problem = problem();
    task.detail([("tried first", "factors from values".into())]).preceded_by(move |context| {
        let prober = Prober::new(&*problem, context.simd);
        let allowance = Cell::new(if seconds.is_finite() { seconds } else { PATIENCE_SECONDS });
        let values = Values { problem: &*problem, magnitude: &magnitude, prober, allowance, context };
        let share = if seconds.is_finite() { DOMINANT_SHARE } else { OVERWHELMING_SHARE };
        let Some(product) = context.stage("factoring", || values.product(share))? else { return Ok(None) };
        context.monitor.mark_probable(
            "the result is probable, not proved: its factors were found from its values; --prove forbids this",
        );
        convert(product, context).map(Some)
    })
}

struct Values<'a> {
    problem: &'a dyn Problem,
    magnitude: &'a Magnitude,
    prober: Prober,
    /// The seconds that are left.
    allowance: Cell<f64>,
    context: &'a Context,
}

impl Values<'_> {
    fn modulus(&self) -> ScalarField {
        let mut random = self.context.random();
        let mut primes = std::iter::repeat_with(|| random_prime(&mut random));
        ScalarField::new(
            primes.find(|prime| prime.residue(&self.magnitude.avoid) != 0).expect("it has no end").get().into(),
        )
    }

    fn place(&self, var: Var) -> usize {
        self.prober.variables.partition_point(|&known| known < var)
    }

    fn spend(&self, seconds: f64) -> Option<()> {
        self.context.monitor.stop_if_cancelled();
        self.allowance.set(self.allowance.get() - seconds);
        (self.allowance.get() > 0.0).then_some(())
    }

    /// The polynomial along the line from `start` in which the `moving` variables have these slopes.
    fn along(&self, m: &ScalarField, start: &[u64], moving: &[(Var, u64)], degree: usize) -> Option<Vec<u64>> {
        self.spend(self.prober.seconds(degree + 1) + 2.0 * SECONDS.scalar_product * (degree * degree) as f64)?;
        let nodes = Nodes::random(m, degree + 1, &mut self.context.random())?;
        let mut points = start.repeat(degree + 1);
        for (point, &node) in points.chunks_mut(start.len()).zip(&nodes.values) {
            moving
                .iter()
                .for_each(|&(var, slope)| point[self.place(var)] = m.add(point[self.place(var)], m.mul(slope, node)));
        }
        Some(dense::trimmed(nodes.interpolate(m, &self.prober.values_at(m, degree + 1, &points)[0])))
    }

    /// Along a random line in these variables. `None` if it is zero there.
    fn on_random_line(&self, moving: &[Var]) -> Option<(ScalarField, Vec<u64>)> {
        let (m, mut random, variables) = (self.modulus(), self.context.random(), &self.prober.variables);
        let bound = usize::try_from(self.problem.max_weight(&weights_on(moving, 1, variables)))
            .ok()
            .filter(|&bound| bound <= MAX_DEGREE)?;
        let start = Vec::from_iter(variables.iter().map(|_| m.random_unit(&mut random)));
        let slopes = Vec::from_iter(moving.iter().map(|&var| (var, m.random_unit(&mut random))));
        self.along(&m, &start, &slopes, bound).filter(|image| !image.is_empty()).map(|image| (m, image))
    }

    /// Whether no factor is seen to have this share of the total degree.
    fn is_evenly_split(&self, share: f64) -> Option<()> {
        (0..PATTERN_PRIMES).try_for_each(|_| {
            let (m, image) = self.on_random_line(&self.prober.variables).filter(|line| line.1.len() > 1)?;
            let image = UPoly::of(
                PrimeField::new(m.prime(), self.context.simd),
                &Vec::from_iter(image.into_iter().map(Int::from)),
            );
            let largest = image.square_free().by_degree().degrees().into_iter().max()?;
            ((largest as f64) < share * (image.len() - 1) as f64).then_some(())
        })
    }

    /// `None` leaves the job to its planned method.
    fn product(&self, share: f64) -> Result<Option<Terms>> {
        let variables = &self.prober.variables;
        let degree = |var: &Var| self.on_random_line(&[*var]).map(|line| line.1.len() - 1);
        let degrees = (variables.len() > 1)
            .then(|| self.is_evenly_split(share))
            .flatten()
            .and_then(|()| variables.iter().map(degree).collect::<Option<Vec<_>>>());
        let Some(degrees) = degrees else { return Ok(None) };
        let (mut found, mut missing) = (Vec::new(), degrees.clone());
        while let Some(first) = missing.iter().position(|&degree| degree > 0) {
            let others = Vec::from_iter(
                (first + 1..variables.len()).filter(|&place| missing[place] > 0).map(|place| variables[place]),
            );
            let attempt = |number: u32| {
                let (count, mut random) = (variables[variables.len() - 1] as usize + 1, self.context.random());
                let start =
                    Start::random(variables[first], others.clone(), count, VALUE_BITS + 4 * number, &mut random);
                self.round(&start, &degrees, &found).transpose()
            };
            let Some(new) = (0..ATTEMPTS).find_map(attempt).transpose()? else { return Ok(None) };
            for (factor, multiplicity) in &new {
                for (var, degree) in factor.degrees() {
                    let Some(left) = missing[self.place(var)].checked_sub(degree as usize * *multiplicity as usize)
                    else {
                        return Ok(None);
                    };
                    missing[self.place(var)] = left;
                }
            }
            found.extend(new);
        }
        self.with_constant(found)
    }

    /// The factors that have the main variable, beside those that are `known`. `None` if the point is unlucky.
    fn round(&self, start: &Start, degrees: &[usize], known: &[(Poly, i64)]) -> Result<Option<Vec<(Poly, i64)>>> {
        let Some(image) = self.image(start, degrees, known) else { return Ok(None) };
        let images = univariate::factors(&image, start.main, self.context)?;
        let (max_bits, mut random) =
            (self.magnitude.bits + degrees.iter().sum::<usize>() as f64, self.context.random());
        let monitor = &*self.context.monitor;
        Ok(start.factors(&images, &Int::ONE, max_bits, std::iter::repeat_with(|| self.modulus()), |origin, seeds| {
            let planes = Grids { values: self, origin, fixed: self.point(start, &origin.modulus), degrees };
            divisors::lift(&planes, origin, seeds, &mut random, &|| monitor.stop_if_cancelled())
        }))
    }

    /// With zero for the main variable.
    fn point(&self, start: &Start, m: &ScalarField) -> Vec<u64> {
        self.prober
            .variables
            .iter()
            .map(|&var| if var == start.main { 0 } else { m.of(&start.values[var as usize]) })
            .collect()
    }

    /// The primitive part of the image over the integers, without the known factors.
    fn image(&self, start: &Start, degrees: &[usize], known: &[(Poly, i64)]) -> Option<Poly> {
        let (main, degree) = (start.main, degrees[self.place(start.main)]);
        let known = known.iter().filter(|factor| factor.0.degree_in(main) > 0);
        let known =
            Poly::product(known.map(|(factor, multiplicity)| start.image(factor).pow(*multiplicity as u64)).collect())
                .dense();
        let widest = start.values.iter().map(Int::bits).max().unwrap_or(0) as f64;
        let max_bits = self.magnitude.bits + (widest + 1.0) * degrees.iter().sum::<usize>() as f64;
        let (mut images, mut last) = (Projective::default(), None);
        while images.modulus_bits() < 3.0 * max_bits + 200.0 {
            let m = self.modulus();
            let whole = self
                .along(&m, &self.point(start, &m), &[(main, m.one())], degree)
                .filter(|whole| whole.len() == degree + 1)?;
            let divisor = Some(dense::of(&m, &known)).filter(|divisor| !divisor.is_empty())?;
            let (rest, _) =
                Some(dense::div_rem(&m, &whole, &divisor)).filter(|parts| parts.1.is_empty() && parts.0.len() > 1)?;
            // A candidate counts once a further prime agrees with it.
            if let Some(candidate) = last
                .take()
                .filter(|own: &Poly| dense::monic(&m, &dense::of(&m, &own.dense())) == dense::monic(&m, &rest))
            {
                return Some(candidate);
            }
            images.push(
                &m,
                vec![Poly::univariate(main, rest.into_iter().map(|residue| m.lift(residue).into()).collect())],
            );
            last = images.candidate(&Int::ONE).and_then(|mut polys| polys.pop());
        }
        None
    }

    /// The product with the integer that is still missing, if random points confirm it.
    fn with_constant(&self, found: Vec<(Poly, i64)>) -> Result<Option<Terms>> {
        let own_bits: f64 = found.iter().map(|(factor, multiplicity)| *multiplicity as f64 * factor.log2_norm()).sum();
        let product = found
            .into_iter()
            .fold(Fraction::ONE, |all, (factor, multiplicity)| all.times(Fraction::from(factor).pow(multiplicity)));
        let (variables, mut ratios) = (&self.prober.variables, Projective::default());
        while ratios.modulus_bits() < 1.5 * self.magnitude.bits + 200.0 {
            let (m, mut random) = (self.modulus(), self.context.random());
            let point = Point::new(m, (0..=variables[variables.len() - 1]).map(|_| m.random_unit(&mut random)));
            let value =
                self.prober.values_at(&m, 1, &Vec::from_iter(variables.iter().map(|&var| point.get(var))))[0][0];
            let scale = [self.magnitude.scale.denominator(), self.magnitude.scale.numerator()].map(|part| m.of(part));
            let pair = [m.mul(point.fraction(&product).unwrap_or(0), scale[0]), m.mul(value, scale[1])];
            if self.spend(self.prober.seconds(1)).is_none() {
                break;
            } else if pair.contains(&0) {
                continue;
            }
            ratios.push(&m, pair.map(|residue| Poly::constant(m.lift(residue).into())).into());
            if let Some([one, constant]) = ratios.candidate(&Int::ONE).as_deref()
                && one.is_one()
            {
                let magnitude = Magnitude {
                    bits: self.magnitude.bits.max(own_bits + constant.log2_norm()),
                    ..self.magnitude.clone()
                };
                let candidate = [Terms::Factored(product.clone().times(constant.clone().into()))];
                if confirms(self.problem, &magnitude, &candidate, self.context)? {
                    return Ok(candidate.into_iter().next());
                }
            }
        }
        Ok(None)
    }
}

/// Planes by interpolation on grids.
struct Grids<'a> {
    values: &'a Values<'a>,
    origin: &'a Origin,
    fixed: Vec<u64>,
    degrees: &'a [usize],
}

impl Planes for Grids<'_> {
    fn through<'a>(&'a self, stage: usize, points: &'a Progression) -> NextPlanes<'a> {
        let (values, origin, m, mut starts) = (self.values, self.origin, &points.modulus, points.points().into_iter());
        let places = [origin.main, origin.others[stage]].map(|var| values.place(var));
        let [across, up] = places.map(|place| Nodes::random(m, self.degrees[place] + 1, &mut values.context.random()));
        Box::new(move |count| {
            let (across, up) = across.as_ref().zip(up.as_ref())?;
            let (width, size) = (across.values.len(), across.values.len() * up.values.len());
            let each = PLANE_COEFFICIENT + (width + up.values.len()) as f64 / 4.0 + PLANE_PAIR * points.count as f64;
            values
                .spend(values.prober.seconds(count * size) + SECONDS.scalar_product * (count * size) as f64 * each)?;
            let (mut point, mut grids) = (self.fixed.clone(), Vec::new());
            for start in starts.by_ref().take(count) {
                origin.others.iter().zip(start).for_each(|(&var, value)| point[values.place(var)] = value);
                for place in 0..size {
                    (point[places[0]], point[places[1]]) = (across.values[place % width], up.values[place / width]);
                    grids.extend_from_slice(&point);
                }
            }
            let plane = |grid: &[u64]| {
                let rows = Vec::from_iter(grid.chunks(width).map(|row| across.interpolate(m, row)));
                let columns = Vec::from_iter(
                    (0..width).map(|i| up.interpolate(m, &Vec::from_iter(rows.iter().map(|row| row[i])))),
                );
                Plane((0..rows.len()).map(|j| columns.iter().map(|column| column[j]).collect()).collect())
            };
            Some(values.prober.values_at(m, count * size, &grids)[0].chunks(size).map(plane).collect())
        })
    }
}
