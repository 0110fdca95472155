//! Timing reports.

mod historic;
mod kernels;
mod scaling;

use super::flags::Flags;
use super::session::{tell_if_forced, write_text};
use super::tell;
use polydet::{Destination, Result};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

/// A report says what it is running at this interval. A progress bar would take time from the job that is measured.
const REMINDER: Duration = Duration::from_secs(2);

/// Timing reports
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet bench 1992\n  polydet bench scaling --threads 1,2,4 --plot \
                        scaling.svg\n  polydet bench kernels --json")]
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
}

/// The same figures for scripts and for people.
struct Report {
    json: serde_json::Value,
    text: String,
}

impl Args {
    pub fn run(self, flags: &Flags) -> Result<()> {
        Destination::open(flags.output.as_deref())?;
        if !matches!(self.report, Benchmark::Scaling(_)) {
            tell_if_forced(flags.method);
        }
        let activity = Activity::shown();
        let report = match self.report {
            Benchmark::Historic(args) => args.run(flags, &activity),
            Benchmark::Scaling(args) => args.run(flags, &activity),
            Benchmark::Kernels(args) => args.run(flags, &activity),
        }?;
        drop(activity);
        write_text(flags.output.as_deref(), &if self.json { format!("{}\n", report.json) } else { report.text })
    }
}

/// What is being timed. A report that takes long names it on standard error, until this is dropped.
struct Activity(Sender<String>);

impl Activity {
    fn shown() -> Self {
        let (sender, changes) = channel();
        std::thread::spawn(move || {
            let start = Instant::now();
            let mut due = REMINDER;
            let mut current = String::from("preparing");
            loop {
                match changes.recv_timeout(due.saturating_sub(start.elapsed())) {
                    Ok(next) => current = next,
                    Err(RecvTimeoutError::Timeout) => {
                        tell(format_args!("{:4} s: {current}", start.elapsed().as_secs()));
                        due = start.elapsed() + REMINDER;
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        });
        Self(sender)
    }

    fn begin(&self, activity: String) {
        _ = self.0.send(activity);
    }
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
