//! The choice of method for the resultant of two polynomials.

use super::euclid::Pair;
use super::hensel::Bezoutian;
use super::matrices::{seki_bezout, sylvester};
use super::{palindromes, remainder, zeros};
use crate::domain::{Context, Growth, Quotient};
use crate::integer::{Int, Rational, log2_sum};
use crate::jobs::det;
use crate::jobs::factor::or_in_factors;
use crate::matrix::Grid;
use crate::plan::{Choice, Task, interpolation, interpolation_with_growth};
use crate::poly::{Fraction, Poly, Var};
use crate::rates::SECONDS;
use crate::reconstruct::{BlackBox, Magnitude};
use crate::runtime::Method;
use crate::{Error, Result};
use std::sync::Arc;

/// Coefficient lists are dense.
const MAX_DEGREE: u64 = 1 << 22;
const MAX_MATRIX_ORDER: usize = 3000;
/// `auto` looks at the matrices only up to this order.
const SMALL_MATRIX: usize = 48;
/// The share of the estimate that reducing one polynomial by the other may take.
const REDUCTION_SHARE: f64 = 0.25;
const MAX_REDUCTION_SECONDS: f64 = 5.0;
/// Below this degree, Euclid's algorithm is quicker than products of polynomials.
const LEAST_LIFTED_DEGREE: usize = 150;
/// Lifting is lost work if its divisor proves small, so it must promise to be this many times faster.
const LEAST_LIFTING_GAIN: f64 = 2.5;
/// The variant of a method that works on the reduced pair.
const REDUCED: u64 = 1;

/// An expression as a polynomial in one variable, times a factor that is free of it.
pub struct InVariable {
    pub factor: Fraction,
    /// From the lowest; none for zero.
    pub coefficients: Vec<Poly>,
}

impl InVariable {
    pub fn new(expression: &Fraction, var: Var, names: &[String], context: &Context) -> Result<Self> {
        let (poly, factor) = split_off(expression, &[var], names, context)?;
        if poly.degree_in(var) > MAX_DEGREE {
            return Err(Error::limit(format!(
                "the degree in {} is over the limit of {MAX_DEGREE}",
                names[var as usize]
            )));
        }
        Ok(Self { factor, coefficients: poly.coefficients_in(var) })
    }
}

/// The part of an expression that has any of `variables`, which must be a polynomial, and the factor that is left.
pub fn split_off(
    expression: &Fraction,
    variables: &[Var],
    names: &[String],
    context: &Context,
) -> Result<(Poly, Fraction)> {
    if expression.is_zero() {
        return Ok((Poly::zero(), Fraction::ONE));
    }
    let (inside, outside) = expression.clone().reduced()?.partition(variables);
    if let Some(var) = inside.denominator().variables().into_iter().find(|var| variables.contains(var)) {
        let name = &names[var as usize];
        return Err(Error::input(format!("the input is not a polynomial in {name}: it has {name} in a denominator"))
            .hint("multiply by that denominator first"));
    }
    Ok((inside.expand(context.memory)?, outside))
}

/// Plans `factor` times the resultant with the lists' formal degrees, without a check.
pub fn of_coefficients(
    mut f: Vec<Poly>,
    mut g: Vec<Poly>,
    mut factor: Fraction,
    names: &[String],
    context: &Context,
) -> Result<Task<Quotient>> {
    if f.is_empty() || g.is_empty() {
        return Ok(Task::ready(Poly::zero().into()));
    }
    let (m, n) = (f.len() - 1, g.len() - 1);
    if m == 0 || n == 0 {
        let power =
            if m == 0 { Fraction::from(f.remove(0)).pow(n as i64) } else { Fraction::from(g.remove(0)).pow(m as i64) };
        return Ok(Task::ready(()).then(|(), context| Quotient::from_fraction(factor.times(power), context)));
    }
    if f[m].is_zero() {
        (f, g, factor) = (g, f, if m * n % 2 == 1 { -factor } else { factor });
    }
    if f[f.len() - 1].is_zero() || g.iter().all(Poly::is_zero) {
        return Ok(Task::ready(Poly::zero().into()));
    }
    let pair = Pair::new(f, g);
    let may_halve = context.options.method == Method::Auto && !context.plans_as_format(2);
    if let Some(half) = may_halve.then(|| palindromes::halved(&pair)).flatten() {
        let root = plan(half, Magnitude::unscaled(pair.bits() / 2.0), Fraction::ONE, names, context)?;
        return Ok(root.then(|root, context| {
            Quotient::from_fraction(factor.times(root.into_fraction(context)?.pow(2)), context)
        }));
    }
    let magnitude = Magnitude::unscaled(pair.bits());
    plan(pair, magnitude, factor, names, context)
}

/// Plans a multiple of the resultant, without a check. The values are scaled by `magnitude.scale` modulo each prime,
/// and the result is then multiplied by `factor`.
pub fn plan(
    pair: Pair,
    magnitude: Magnitude,
    factor: Fraction,
    names: &[String],
    context: &Context,
) -> Result<Task<Quotient>> {
    if let Some(([f, g], powers)) = zeros::stripped(&pair)? {
        let powers = powers.times(magnitude.scale.into());
        if f.len() == 1 || g.len() == 1 {
            return of_coefficients(f, g, factor.times(powers), names, context);
        }
        // The whole has integer coefficients, so the smaller resultant is a multiple of this denominator.
        let pair = Pair::new(f, g);
        let scale = Rational::new(&Int::ONE, powers.constant().denominator());
        let magnitude = Magnitude::scaled(pair.bits() + scale.log2(), scale);
        return plan(pair, magnitude, factor.times(powers.numerator()), names, context);
    }
    if context.options.method == Method::Auto
        && let Some(power) = zeros::of_binomials(&pair, context.memory)?
    {
        let product = factor.times(magnitude.scale.into()).times(power);
        return Ok(Task::ready(()).then(|(), context| Quotient::from_fraction(product, context)));
    }
    let ([m, n], pair) = (pair.degrees(), Arc::new(pair));
    let mut choice = Choice::new(context, format!("resultant of degrees {m} and {n}")).kept("resultant", |digest| {
        digest.polys(&pair.distinct);
        pair.slots.wiring().into_iter().for_each(|slot| digest.number(slot.into()));
    });
    let by_points = |pair: &Arc<Pair>, magnitude: Magnitude, method: Method| {
        let grid = if method == Method::Lagrange { method } else { Method::Newton };
        let factor = factor.clone();
        if grid == Method::Newton && context.tower.is_some() && magnitude.scale == Rational::ONE {
            let bits = |norms: &[f64]| {
                let length = |slots: &[u32]| log2_sum(slots.iter().map(|&slot| 2.0 * norms[slot as usize])) / 2.0;
                n as f64 * length(&pair.slots.f) + m as f64 * length(&pair.slots.g)
            };
            let growth = Growth { degree: (m + n) as u64, bits: &bits };
            let (task, below) =
                interpolation_with_growth(pair.clone(), magnitude, &growth, f64::INFINITY, names, context)?;
            return Ok(task.then(|parts, context| Quotient::product(factor.over(below.into()), parts, context)));
        }
        let task = interpolation(pair.clone(), magnitude, grid, f64::INFINITY, names, context)?;
        Ok(task.then(|parts, context| Quotient::product(factor, parts, context)))
    };
    for method in [Method::Euclid, Method::Newton, Method::Lagrange, Method::Multimodular] {
        choice.offer_if(method == Method::Euclid, method, || by_points(&pair, magnitude.clone(), method));
    }
    let bezoutian = (m.min(n) >= LEAST_LIFTED_DEGREE || context.options.method == Method::Hensel)
        .then(|| Bezoutian::of(&pair))
        .flatten();
    let is_ahead = |bezoutian: &Bezoutian| {
        LEAST_LIFTING_GAIN * bezoutian.estimate(context).seconds < choice.best_seconds()
            && bezoutian.is_generic(context.simd)
    };
    let promising = context.options.method == Method::Auto
        && !context.plans_as_format(2)
        && bezoutian.as_ref().is_some_and(is_ahead);
    choice.offer_if(promising, Method::Hensel, || {
        lifted(&pair, bezoutian, magnitude.clone(), factor.clone(), names, context)
    });
    let seconds = match choice.stored_variant() {
        Some(REDUCED) => f64::INFINITY,
        _ => (choice.best_seconds() * REDUCTION_SHARE).min(MAX_REDUCTION_SECONDS),
    };
    if let Some((smaller, scale)) = remainder::reduced(&pair, seconds) {
        let magnitude = Magnitude::scaled(magnitude.bits, &magnitude.scale * &scale);
        let detail = ("reduced to degree", smaller.degrees()[1].to_string());
        choice.offer(Method::Euclid, || {
            Ok(by_points(&Arc::new(smaller), magnitude, Method::Euclid)?.detail([detail]).variant(REDUCED))
        });
    }
    // Building a matrix and taking out its common factors is part of planning, so it must be cheap beside the job.
    let [f_size, g_size] = pair.coefficients().map(|coefficients| {
        coefficients.iter().map(|c| c.len() as f64 * (1.0 + c.max_bits() as f64 / 200.0)).sum::<f64>()
    });
    let bezout_seconds = 2.0 * SECONDS.polynomial_operation * (m * m + n * n) as f64
        + SECONDS.sorted_term * (f_size * g_size + m.abs_diff(n) as f64 * if m > n { g_size } else { f_size });
    let sylvester_seconds = SECONDS.polynomial_operation * ((m + n) * (m + n)) as f64
        + 10.0 * SECONDS.sorted_term * (n as f64 * f_size + m as f64 * g_size);
    let by_matrix = |build: fn(&[&Poly], &[&Poly]) -> Grid<Poly>, method: Method, inner: Method| {
        if m + n > MAX_MATRIX_ORDER {
            return Err(Error::limit(format!("the matrix would have more than {MAX_MATRIX_ORDER} rows"))
                .hint("use --method euclid"));
        }
        let [f, g] = pair.coefficients();
        let scale = factor.clone().times(magnitude.scale.clone().into());
        Ok(det::times_factor(build(&f, &g).into_map(Fraction::from), scale, names, &context.with_method(inner))?
            .under_method(method))
    };
    let promising = m.max(n) <= SMALL_MATRIX && is_worth_building(choice.best_seconds(), bezout_seconds);
    choice.offer_if(promising, Method::Bezout, || by_matrix(seki_bezout, Method::Bezout, Method::Auto));
    // With one degree low, Sylvester's matrix is banded and its entries are small.
    let promising =
        m.min(n) <= 4 && m.max(n) <= 8 * SMALL_MATRIX && is_worth_building(choice.best_seconds(), sylvester_seconds);
    choice.offer_if(promising, Method::Sylvester, || by_matrix(sylvester, Method::Sylvester, Method::Auto));
    for method in [Method::Minors, Method::Bareiss] {
        choice.offer_if(false, method, || by_matrix(seki_bezout, method, method));
    }
    let convert = move |product, context: &Context| Quotient::product(factor, vec![product], context);
    Ok(or_in_factors(choice.decide()?, || pair, magnitude, convert, context))
}

/// A divisor by lifting, and Euclid's algorithm for what is left.
fn lifted(
    pair: &Arc<Pair>,
    bezoutian: Option<Bezoutian>,
    magnitude: Magnitude,
    factor: Fraction,
    names: &[String],
    context: &Context,
) -> Result<Task<Quotient>> {
    let bezoutian = bezoutian.ok_or_else(|| {
        Error::input("the method hensel takes polynomials in one variable, of moderate degree and length")
            .hint("use --method euclid")
    })?;
    let (pair, names) = (pair.clone(), names.to_vec());
    Ok(Task::new(bezoutian.estimate(context), move |context| {
        let of_resultant = bezoutian.divisor(context);
        let divisor = &of_resultant / &of_resultant.gcd(magnitude.scale.denominator());
        let rest =
            Magnitude::scaled(magnitude.bits - divisor.log2(), &magnitude.scale * &Rational::new(&Int::ONE, &divisor));
        let parts = interpolation(pair, rest, Method::Newton, f64::INFINITY, &names, context)?.run(context)?;
        Quotient::product(factor.times(divisor.into()), parts, context)
    }))
}

/// Whether a job is long enough to spare the time for building a matrix, just to estimate another method.
fn is_worth_building(job_seconds: f64, building_seconds: f64) -> bool {
    const BUILDING_SHARE: f64 = 0.05;
    const BRIEF_SECONDS: f64 = 0.001;
    building_seconds < BUILDING_SHARE * (job_seconds - BRIEF_SECONDS)
}
