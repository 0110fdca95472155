//! What `--summary` and `--timings` print.

use polydet::{Certainty, Summary};
use serde_json::json;

/// A longer coefficient is given only by its length.
const MAX_SHOWN_BITS: u64 = 256;

pub fn summary(label: Option<&str>, summary: &Summary, certainty: Certainty) -> serde_json::Value {
    let largest = &summary.largest_coefficient;
    let counted = |terms: u64| summary.is_counted.then_some(terms);
    let mut line = json!({"terms": counted(summary.terms), "degree": summary.degree});
    // Modular passes do not see the largest coefficient.
    if summary.is_counted && (largest.bits() > 0 || summary.checks.is_none()) {
        line["coefficient_bits"] = largest.bits().into();
        if largest.bits() <= MAX_SHOWN_BITS {
            line["largest_coefficient"] = largest.to_string().into();
        }
    }
    if !summary.coefficients.is_empty() {
        line["coefficients"] = summary.coefficients.iter().map(ToString::to_string).collect();
    }
    if let Some((terms, degree)) = summary.denominator {
        (line["denominator_terms"], line["denominator_degree"]) = (counted(terms).into(), degree.into());
    }
    if let Some((rows, columns)) = summary.shape {
        (line["rows"], line["columns"]) = (rows.into(), columns.into());
    }
    if let Some(checks) = summary.checks {
        line["checks"] = checks.into();
    }
    if let Some(factors) = &summary.factors {
        line["factors"] = factors
            .iter()
            .map(|factor| json!({"terms": factor.terms, "degree": factor.degree, "power": factor.power}))
            .collect();
    }
    if let Some(label) = label {
        line["name"] = label.into();
    }
    line["certainty"] = if certainty == Certainty::Proved { "proved" } else { "probable" }.into();
    line
}

/// A stage that ran several times gets one line.
pub fn timings(stages: &[(&str, f64)], total: f64) -> String {
    let mut sums: Vec<(&str, f64)> = Vec::new();
    for &(stage, seconds) in stages.iter().chain([&("total", total)]) {
        match sums.iter_mut().find(|sum| sum.0 == stage) {
            Some(sum) => sum.1 += seconds,
            None => sums.push((stage, seconds)),
        }
    }
    sums.into_iter()
        .map(|(stage, seconds)| format!("{stage:16} {:10.3} ms", seconds * 1e3))
        .collect::<Vec<_>>()
        .join("\n")
}
