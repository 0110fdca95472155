//! Two reports side by side.

use super::{Report, heading, signature, table};
use crate::cli::input::{name_of, read};
use polydet::{Error, Result};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// For each kind of report: its list of records, the fields that name one, and the field with its figure.
const KINDS: [(&str, [&str; 3], &str); 3] = [
    ("kernels", ["kernel", "simd", ""], "multiply_adds_per_second"),
    ("rates", ["rate", "", ""], "measured_seconds"),
    ("runs", ["method", "minors", "threads"], "seconds"),
];

/// Two reports that were saved with --json, side by side
#[derive(clap::Args)]
pub struct Args {
    first: PathBuf,
    second: PathBuf,
}

struct Saved {
    report: Value,
    /// The field that is compared.
    measure: &'static str,
    figures: Vec<(String, f64)>,
}

impl Saved {
    fn of(path: &Path) -> Result<Self> {
        let unfit = |cause: &dyn std::fmt::Display| {
            Error::input(format!("{} is no report: {cause}", name_of(path)))
                .hint("save one with `polydet bench … --json`")
        };
        let report: Value = serde_json::from_slice(&read(path)?).map_err(|error| unfit(&error))?;
        let kind = KINDS.into_iter().find_map(|(list, keys, measure)| Some((report[list].as_array()?, keys, measure)));
        let (records, keys, measure) = kind.ok_or_else(|| unfit(&"it has no kernels, rates or runs"))?;
        let figure = |record: &Value| {
            let part = |key: &str| match record.get(key)? {
                Value::String(name) => Some(name.clone()),
                count => Some(format!("{key} = {count}")),
            };
            let figure = record[measure].as_f64().filter(|&figure| figure > 0.0)?;
            Some((Vec::from_iter(keys.into_iter().filter_map(part)).join(", "), figure))
        };
        let totals = ["work", "span"].into_iter().filter_map(|key| Some((key.into(), report[key].as_f64()?)));
        let figures = records.iter().filter_map(figure).chain(totals).collect();
        Ok(Self { report, measure, figures })
    }
}

impl Args {
    pub fn run(self) -> Result<Report> {
        let (first, second) = (Saved::of(&self.first)?, Saved::of(&self.second)?);
        let mut rows = heading([first.measure, "first", "second", "speed of second"]);
        let (mut records, mut alone) = (Vec::new(), Vec::new());
        for (name, a) in &first.figures {
            let Some((_, b)) = second.figures.iter().find(|other| other.0 == *name) else {
                alone.push(name.as_str());
                continue;
            };
            let speedup = if first.measure.ends_with("per_second") { b / a } else { a / b };
            rows.push(vec![name.clone(), format!("{a:.3e}"), format!("{b:.3e}"), format!("{speedup:.2}x")]);
            records.push(json!({"name": name, "first": a, "second": b, "speedup": speedup}));
        }
        if records.is_empty() {
            return Err(
                Error::input("the two reports have no measurement in common").hint("compare reports of one kind")
            );
        }
        let names = second.figures.iter().map(|figure| figure.0.as_str());
        alone.extend(names.filter(|&name| first.figures.iter().all(|other| other.0 != name)));
        let [a, b] = [&first, &second].map(|saved| signature(&saved.report));
        let mut text = format!("first:  {a}\nsecond: {b}\n\n{}", table(&rows));
        // A report of an older release has only some of the names of its job.
        let agrees = |key: &str| first.report.get(key).zip(second.report.get(key)).is_none_or(|(a, b)| a == b);
        let is_same_job =
            ["job", "identity", "h"].into_iter().all(agrees) && first.report["weak"] == second.report["weak"];
        if !is_same_job {
            text += "\nwarning: the two reports are of different jobs\n";
        }
        if !alone.is_empty() {
            text += &format!("\nIn one report only: {}\n", alone.join("; "));
        }
        let json = json!({"first": a, "second": b, "same_job": is_same_job, "measure": first.measure, "figures": records, "unmatched": alone});
        Ok(Report { json, text })
    }
}
