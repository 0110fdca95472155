//! What `--plan`, `--summary` and `--timings` print.

use polydet::Result;
use polydet::algebra::{Int, Poly, Rational};
use polydet::engine::{Context, Quotient, Step};
use polydet::text::{Product, Value};
use polydet::units::{bytes, duration};
use serde_json::json;

/// A plan with more steps than this shows the costliest.
const MAX_STEPS: usize = 12;

pub fn plan(steps: &[Step], context: &Context) -> String {
    let mut lines = vec![format!(
        "{} threads, {}, memory budget {}",
        context.threads,
        context.simd.level().name(),
        bytes(context.memory)
    )];
    let time = |seconds: f64| duration(seconds / context.threads.min(context.cores) as f64);
    let mut shown: Vec<&Step> = steps.iter().collect();
    if steps.len() > MAX_STEPS {
        shown.sort_by(|a, b| b.estimates[0].seconds.total_cmp(&a.estimates[0].seconds));
        shown.truncate(MAX_STEPS);
    }
    for step in shown {
        let chosen = &step.estimates[0];
        let verdict = if chosen.bytes > context.memory { ", over the budget" } else { "" };
        let costs = [("estimated time", time(chosen.seconds)), ("estimated memory", bytes(chosen.bytes) + verdict)];
        let others = step.estimates[1..].iter().map(|other| {
            ("alternative", format!("{}: {}, {}", other.method.name(), time(other.seconds), bytes(other.bytes)))
        });
        let details =
            [("method", chosen.method.name())].into_iter().chain(chosen.details.clone()).chain(costs).chain(others);
        lines.push(if step.title.is_empty() { "elimination".into() } else { step.title.clone() });
        lines.extend(details.map(|(label, value)| format!("  {:22} {value}", format!("{label}:"))));
    }
    match steps.len() {
        0 => lines.push(
            "method: none is needed; the result follows from the input's structure, with no points or primes".into(),
        ),
        1 => {}
        count => lines.push(format!(
            "{count} steps, estimated time {}",
            time(steps.iter().map(|step| step.estimates[0].seconds).sum())
        )),
    }
    lines.join("\n") + "\n"
}

/// The terms, the total degree (−1 for zero) and the largest numerator of a coefficient.
type Size = (usize, i64, Int);

fn combined(sizes: impl IntoIterator<Item = Size>) -> Size {
    sizes.into_iter().fold((0, -1, Int::ZERO), |a, b| (a.0 + b.0, a.1.max(b.1), a.2.max(b.2)))
}

fn size(quotient: &Quotient, context: &Context) -> Result<Size> {
    let denominator = quotient.denominator.as_constant().filter(|denominator| !denominator.is_one());
    let chunks = quotient.numerator.map_chunks(context, |poly: &Poly, range| {
        range.fold((0, -1, Int::ZERO), |(terms, degree, mut largest), term| {
            let (mut own, coefficient) = (0, &poly.coefficients()[term]);
            poly.for_each_power(poly.key(term), |_, exponent| own += exponent as i64);
            if coefficient.bits() >= largest.bits() {
                largest = largest.max(denominator.map_or_else(
                    || coefficient.abs(),
                    |denominator| Rational::new(coefficient, denominator).numerator().abs(),
                ));
            }
            (terms + 1, own.max(degree), largest)
        })
    })?;
    Ok(combined(chunks))
}

pub fn summary(label: Option<&str>, value: &Value, context: &Context) -> Result<serde_json::Value> {
    let (terms, degree, largest) = match value {
        Value::Quotient(quotient) => size(quotient, context)?,
        Value::Matrix(matrix) => combined(matrix.try_map(|entry| size(entry, context))?.into_entries()),
        Value::Factored(products) => {
            let degree = |product: &Product| {
                product.iter().map(|(base, exponent)| base.total_degree() as i64 * exponent.max(&0)).sum()
            };
            let largest = |product: &Product| {
                product.iter().flat_map(|factor| factor.0.coefficients()).map(Int::abs).max().unwrap_or(Int::ONE)
            };
            combined(products.iter().map(|product| (1, degree(product), largest(product))))
        }
    };
    let mut summary = json!({"terms": terms, "degree": degree, "coefficient_bits": largest.bits()});
    if largest.bits() <= 256 {
        summary["largest_coefficient"] = largest.to_string().into();
    }
    match value {
        Value::Quotient(Quotient { denominator, .. }) if !denominator.is_constant() => {
            summary["denominator_terms"] = denominator.len().into();
            summary["denominator_degree"] = denominator.total_degree().into();
        }
        Value::Matrix(matrix) => {
            (summary["rows"], summary["columns"]) = (matrix.rows().into(), matrix.columns().into())
        }
        _ => {}
    }
    if let Some(label) = label {
        summary["name"] = label.into();
    }
    Ok(summary)
}

pub fn timings(stages: &[(&str, f64)], total: f64) -> String {
    let lines = stages
        .iter()
        .copied()
        .chain([("total", total)])
        .map(|(stage, seconds)| format!("{stage:16} {:10.3} ms", seconds * 1e3));
    lines.collect::<Vec<_>>().join("\n")
}
