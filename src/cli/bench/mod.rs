//! Timing reports.

mod compare;
mod historic;
mod kernels;
mod prediction;
mod scaling;
mod timed_job;

use super::activity::Activity;
use super::flags::Flags;
use super::session::{tell_if_forced, write_text};
use clap::ArgMatches;
use polydet::{Destination, Engine, Result};
use serde_json::json;
use std::ffi::OsString;
use std::time::Instant;

/// Timing reports
#[derive(clap::Args)]
#[command(after_help = "Examples:
  polydet bench 1992
  polydet bench scaling --threads 1,2,4 --plot scaling.svg
  polydet bench scaling --predict 8,64,256 -- resultant pair.txt --var x
  polydet bench kernels --json -o new.json
  polydet bench compare old.json new.json")]
pub struct Args {
    #[command(subcommand)]
    report: Benchmark,
    /// Print JSON instead of a table
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Benchmark {
    #[command(name = "1992")]
    Historic(historic::Args),
    Scaling(scaling::Args),
    Kernels(kernels::Args),
    Compare(compare::Args),
}

/// The same figures for scripts and for people.
struct Report {
    json: serde_json::Value,
    text: String,
}

impl Report {
    /// Adds what the figures were measured on. `simd` and `threads` are lists where the report has several.
    fn signed(mut self, simd: serde_json::Value, threads: serde_json::Value) -> Self {
        let setting = json!({"processor": Engine::processor(), "simd": simd, "threads": threads, "version": env!("CARGO_PKG_VERSION")});
        self.text += &format!("\n{}\n", signature(&setting));
        setting.as_object().into_iter().flatten().for_each(|(key, value)| self.json[key] = value.clone());
        self
    }
}

/// What a report was measured on, in one line.
fn signature(report: &serde_json::Value) -> String {
    let shown = |key: &str| match &report[key] {
        serde_json::Value::Null => "unknown".into(),
        value => value.to_string().replace(['"', '[', ']'], ""),
    };
    format!(
        "processor: {}; level: {}; threads: {}; version: {}",
        shown("processor"),
        shown("simd"),
        shown("threads"),
        shown("version")
    )
}

impl Args {
    pub fn run(self, flags: &Flags, matches: &ArgMatches) -> Result<()> {
        if flags.plan {
            return Err(polydet::Error::input("`bench` runs its job, and takes no --plan"));
        }
        Destination::open(flags.output.as_deref())?;
        if !matches!(self.report, Benchmark::Scaling(_)) {
            tell_if_forced(flags.method);
        }
        let activity = Activity::shown();
        let report = match self.report {
            Benchmark::Historic(args) => args.run(flags, &activity),
            Benchmark::Scaling(args) => args.run(flags, matches, &activity),
            Benchmark::Kernels(args) => args.run(flags, &activity),
            Benchmark::Compare(args) => args.run(),
        }?;
        drop(activity);
        write_text(flags.output.as_deref(), &if self.json { format!("{}\n", report.json) } else { report.text })
    }
}

/// The arguments of `bench scaling` with the `--` that a command to be timed lacks, if it does.
pub fn with_command_set_off(mut arguments: Vec<OsString>, parser: &clap::Command) -> Option<Vec<OsString>> {
    let start = arguments.iter().position(|word| word == "scaling").filter(|_| !arguments.contains(&"--".into()))?;
    let command = (start..arguments.len()).find(|&place| parser.find_subcommand(&arguments[place]).is_some())?;
    arguments.insert(command, "--".into());
    Some(arguments)
}

/// The seconds that `job` takes, and its value.
fn timed<T>(job: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    job().map(|value| (start.elapsed().as_secs_f64(), value))
}

/// The first column is aligned left, the others right.
fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let cell = |(column, text): (usize, &String)| {
        if column == 0 { format!("{text:<0$}", width(0)) } else { format!("{text:>0$}", width(column) + 2) }
    };
    rows.iter().map(|row| row.iter().enumerate().map(cell).collect::<String>() + "\n").collect()
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn heading<const N: usize>(labels: [&str; N]) -> Vec<Vec<String>> {
    vec![labels.map(String::from).to_vec()]
}
