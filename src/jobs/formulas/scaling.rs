//! Expanded results as formulas that stay within the range of floats.
//!
//! Long coefficients are scaled by powers of two, which loses nothing. Those of a transfer function fall steadily with
//! the degree, so the variables are scaled too. Where one x is scaled far, or a denominator has a high degree in it, each
//! polynomial is made homogeneous in x/m and 1/m, for m = max(1, |x|), and the powers of m cancel.

use super::Translator;
use super::check::HashedPoint;
use crate::domain::Context;
use crate::formula::{AT_LEAST_ONE, Formula, Signed, Step, Term};
use crate::integer::{Int, Rational};
use crate::poly::{Fraction, Point, Poly, Var};
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

/// Coefficients up to this many bits, and ratios between them, are left as they are.
const HARMLESS_BITS: f64 = 200.0;
/// A float holds magnitudes within 2 to plus or minus this.
const FLOAT_BITS: f64 = 1020.0;
/// From this degree on, a variable that is 2³² from its scale would overflow.
const HIGH_DEGREE: u64 = 32;
/// The fit is good enough after so many passes over the variables.
const SWEEPS: usize = 8;

fn two_to(exponent: i64) -> Rational {
    Rational::from(Int::from(2u64)).pow(exponent)
}

fn out_of_range() -> Error {
    Error::limit("the result has numbers that no scaling brings into the range of floats")
        .hint("`polydet eval --digits` has no such limit")
}

/// Fails if a number would not be a float of full precision.
pub fn require_floats(formula: &Formula) -> Result<()> {
    let fits =
        |step: &Step| !matches!(step, Step::Number(number) if !number.is_zero() && number.log2().abs() > FLOAT_BITS);
    formula.steps.iter().all(fits).then_some(()).ok_or_else(out_of_range)
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// By variable, the bits that a coefficient gains with each power of it, in the sense of least squares.
fn slopes(polys: &[&Poly], variables: usize) -> Vec<i64> {
    // For each variable and polynomial, the terms that have it, with their exponents.
    let mut columns: Vec<FxHashMap<usize, Vec<(usize, f64)>>> = vec![FxHashMap::default(); variables];
    let mut residuals = Vec::new();
    for (index, poly) in polys.iter().enumerate() {
        residuals.push(Vec::from_iter(poly.coefficients().iter().map(Int::log2)));
        for (term, (key, _)) in poly.terms().enumerate() {
            poly.for_each_power(key, |var, exponent| {
                columns[var as usize].entry(index).or_default().push((term, exponent as f64))
            });
        }
    }
    let mut totals = Vec::from_iter(residuals.iter().map(|own| own.iter().sum::<f64>()));
    let mut slopes = vec![0.0; variables];
    for var in (0..SWEEPS).flat_map(|_| 0..variables) {
        let (mut covariance, mut variance) = (0.0, 0.0);
        for (&index, terms) in &columns[var] {
            let mean = terms.iter().map(|term| term.1).sum::<f64>() / residuals[index].len() as f64;
            covariance += terms.iter().map(|&(term, exponent)| exponent * residuals[index][term]).sum::<f64>();
            covariance -= mean * totals[index];
            variance += terms.iter().map(|term| term.1 * (term.1 - mean)).sum::<f64>();
        }
        let change = if variance > 0.0 { covariance / variance } else { 0.0 };
        slopes[var] += change;
        for (&index, terms) in &columns[var] {
            for &(term, exponent) in terms {
                residuals[index][term] -= change * exponent;
                totals[index] -= change * exponent;
            }
        }
    }
    slopes.into_iter().map(|slope| slope.clamp(-FLOAT_BITS, FLOAT_BITS).round() as i64).collect()
}

/// How a variable x enters: as `base` = x·2^`slope`/m, where m is 1 unless it has a `bound`.
#[derive(Clone, Copy)]
struct Scaled {
    base: Signed,
    slope: i64,
    /// m and 1/m.
    bound: Option<[Signed; 2]>,
}

struct Scaler<'a, 'b> {
    translator: &'a mut Translator<'b>,
    variables: Vec<Scaled>,
    /// The factors of the products that have long coefficients.
    long: FxHashSet<&'a Poly>,
    /// Each polynomial over a power of two and the powers of the bounds, with the exponent of two.
    known: FxHashMap<&'a Poly, (Signed, i64)>,
}

impl<'a> Scaler<'a, '_> {
    fn polynomial(&mut self, poly: &'a Poly) -> (Signed, i64) {
        if let Some(&known) = self.known.get(poly) {
            return known;
        }
        let (builder, variables) = (&mut self.translator.builder, &self.variables);
        let tilt = |key: &[u64]| -> i64 {
            poly.powers(key).into_iter().map(|(var, exponent)| variables[var as usize].slope * exponent as i64).sum()
        };
        let (low, high) = extremes(poly.terms().map(|(key, coefficient)| coefficient.log2() - tilt(key) as f64));
        let centre =
            if self.long.contains(poly) || high.max(-low) > HARMLESS_BITS { ((low + high) / 2.0) as i64 } else { 0 };
        let bounded = poly
            .degrees()
            .into_iter()
            .filter_map(|(var, degree)| variables[var as usize].bound.map(|[_, inverse]| (var, inverse, degree)));
        let bounded = Vec::from_iter(bounded);
        let term = |(key, coefficient): (&[u64], &Int)| {
            let powers = poly.powers(key);
            let exponent_of = |var: Var| powers.iter().find(|power| power.0 == var).map_or(0, |power| power.1);
            let own = powers.iter().map(|&(var, exponent)| (variables[var as usize].base, exponent as i64));
            let filling = bounded.iter().map(|&(var, inverse, degree)| (inverse, (degree - exponent_of(var)) as i64));
            let coefficient = builder.number(&two_to(-centre - tilt(key)) * &coefficient.clone().into());
            Term::new(own.chain(filling).chain([(coefficient, 1)]))
        };
        let terms = poly.terms().map(term).collect();
        let scaled = (builder.polynomial(terms), centre);
        self.known.insert(poly, scaled);
        scaled
    }

    fn product(&mut self, fraction: &'a Fraction) -> Result<Signed> {
        let (mut powers, mut of_bounds, mut of_two) = (Vec::new(), Vec::new(), 0);
        for &(var, exponent) in fraction.monomial() {
            let Scaled { base, slope, bound } = self.variables[var as usize];
            powers.push((base, exponent));
            of_bounds.extend(bound.map(|[bound, _]| (bound, exponent)));
            of_two -= slope * exponent;
        }
        for (poly, exponent) in fraction.factors() {
            let (value, centre) = self.polynomial(poly);
            powers.push((value, *exponent));
            of_two += centre * exponent;
            for (var, degree) in poly.degrees() {
                of_bounds
                    .extend(self.variables[var as usize].bound.map(|[bound, _]| (bound, degree as i64 * exponent)));
            }
        }
        let builder = &mut self.translator.builder;
        // Factors above and below take turns, so that neither side grows by itself.
        let (mut above, mut below): (Vec<_>, Vec<_>) = powers.into_iter().partition(|power| power.1 > 0);
        let mut value = Signed::ONE;
        while !above.is_empty() || !below.is_empty() {
            let [(a, up), (b, down)] = [above.pop(), below.pop()].map(|power| power.unwrap_or((Signed::ONE, 0)));
            let both = up.min(-down);
            let ratio = builder.quotient(a, b);
            let [ratio, a, b] = [(ratio, both), (a, up - both), (b, -down - both)]
                .map(|(base, exponent)| builder.power(base, exponent as u64));
            value = [ratio, a].into_iter().fold(value, |value, factor| builder.product(value, factor));
            value = builder.quotient(value, b);
        }
        let whole_bits = if fraction.is_zero() { 0 } else { fraction.constant().log2() as i64 };
        let of_constant = if whole_bits.abs() as f64 > HARMLESS_BITS { whole_bits } else { 0 };
        of_two += of_constant;
        of_bounds.sort_unstable();
        for run in of_bounds.chunk_by(|a, b| a.0 == b.0) {
            let exponent: i64 = run.iter().map(|power| power.1).sum();
            // The power of two goes into the base, so that the power is about as large as the result.
            let shift = of_two.checked_div(exponent).unwrap_or(0).clamp(-FLOAT_BITS as i64, FLOAT_BITS as i64);
            of_two -= shift * exponent;
            let scale = builder.number(two_to(shift));
            let base = builder.product(run[0].0, scale);
            // In two halves, each of which may be in range where the whole is not.
            for half in [exponent / 2, exponent - exponent / 2] {
                let power = builder.power(base, half.unsigned_abs());
                value = if half < 0 { builder.quotient(value, power) } else { builder.product(value, power) };
            }
        }
        of_two -= of_constant;
        let bits = if fraction.is_zero() { 0.0 } else { fraction.constant().log2() + of_two as f64 };
        if bits.abs() > if value == Signed::ONE { FLOAT_BITS } else { 2.0 * FLOAT_BITS } {
            return Err(out_of_range());
        }
        let half = if bits.abs() > FLOAT_BITS { (bits / 2.0) as i64 } else { 0 };
        Ok([fraction.constant() * &two_to(of_two - half), two_to(half)].into_iter().fold(value, |value, factor| {
            let factor = builder.number(factor);
            builder.product(value, factor)
        }))
    }
}

/// The sum of a measure over a product's factors, each as often as it occurs.
fn total(product: &Fraction, measure: &dyn Fn(&Poly) -> f64) -> f64 {
    product.factors().iter().map(|(poly, exponent)| measure(poly) * exponent.abs() as f64).sum()
}

/// The one variable whose powers may overflow. Of several, some may be small where others are large, and bounds on each
/// would make all terms underflow.
fn variable_to_bound(sums: &[Vec<Fraction>], slopes: &[i64]) -> Option<Var> {
    let mut high = FxHashSet::default();
    for product in sums.iter().flatten() {
        let mut degrees: FxHashMap<(Var, bool), u64> = FxHashMap::default();
        for (poly, exponent) in product.factors() {
            for (var, degree) in poly.degrees() {
                *degrees.entry((var, *exponent < 0)).or_default() += degree * exponent.unsigned_abs();
            }
        }
        let may_overflow = |&((var, is_below), degree): &((Var, bool), u64)| {
            is_below && degree >= HIGH_DEGREE || slopes[var as usize].abs() as f64 * degree as f64 > HARMLESS_BITS
        };
        high.extend(degrees.into_iter().filter(may_overflow).map(|((var, _), _)| var));
    }
    high.iter().next().copied().filter(|_| high.len() == 1)
}

/// The value of each sum of products.
pub fn sums(
    sums: &[Vec<Fraction>],
    names: &[String],
    translator: &mut Translator,
    context: &Context,
) -> Result<Vec<Signed>> {
    let factors_of = |is_wanted: &dyn Fn(&Fraction) -> bool| {
        let mut seen = FxHashSet::default();
        let factors = sums.iter().flatten().filter(|product| is_wanted(product)).flat_map(Fraction::factors);
        Vec::from_iter(factors.map(|factor| &factor.0).filter(|&poly| seen.insert(poly)))
    };
    let spread =
        |poly: &Poly| Some(extremes(poly.coefficients().iter().map(Int::log2))).map_or(0.0, |(low, high)| high - low);
    let slopes = slopes(&factors_of(&|product| total(product, &spread) > HARMLESS_BITS), names.len());
    let long =
        factors_of(&|product| total(product, &|poly| poly.max_bits() as f64) > HARMLESS_BITS).into_iter().collect();
    let bounded = variable_to_bound(sums, &slopes);
    let occurring = FxHashSet::from_iter(sums.iter().flatten().flat_map(Fraction::variables));
    let (mut plain, mut variables) = (Vec::new(), Vec::new());
    for ((var, name), slope) in (0..).zip(names).zip(slopes) {
        let value = if occurring.contains(&var) { translator.name(name)? } else { Signed::ONE };
        let builder = &mut translator.builder;
        let scale = builder.number(two_to(slope));
        let base = builder.product(value, scale);
        let bound = (bounded == Some(var)).then(|| builder.call(AT_LEAST_ONE, &[base]));
        let base = builder.quotient(base, bound.unwrap_or(Signed::ONE));
        variables.push(Scaled { base, slope, bound: bound.map(|bound| [bound, builder.quotient(Signed::ONE, bound)]) });
        plain.push(value);
    }
    let mut scaler = Scaler { translator, variables, long, known: FxHashMap::default() };
    let mut values = Vec::new();
    for sum in sums {
        // Each term gets back its own denominator, so that x + exp(-800) is no quotient of infinities.
        let is_laurent = |product: &Fraction| {
            matches!(product.factors(), [(poly, 1)] if !scaler.long.contains(poly))
                && product.monomial().iter().any(|power| power.1 < 0)
                && product.constant().log2().abs() < HARMLESS_BITS
        };
        if let [product] = &sum[..]
            && is_laurent(product)
        {
            values.push(scaler.translator.expression(product, names)?);
            continue;
        }
        let terms = sum.iter().map(|product| scaler.product(product)).collect::<Result<_>>()?;
        values.push(scaler.translator.builder.sum_of(terms));
    }
    let formula = translator.builder.formula.restricted_to(&[&plain[..], &values].concat());
    context.over_rationals().verify(1, |seed| {
        let Ok(found) = formula.evaluate(&mut HashedPoint::new(seed)) else { return Ok(None) };
        let (coordinates, found) = found.split_at(plain.len());
        let point = Point::new(seed.field, coordinates.iter().copied());
        Ok(sums
            .iter()
            .map(|sum| super::check::value_of_sum(sum, &point))
            .collect::<Option<Vec<_>>>()
            .map(|all| all == found))
    })?;
    Ok(values)
}
