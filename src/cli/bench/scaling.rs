use super::prediction::Prediction;
use super::timed_job::{PLACEHOLDER, TimedJob};
use super::{Activity, Flags, Report, counted, heading, table, timed, write_text};
use crate::cli::input::InputFlags;
use crate::cli::plot::{COLOURS, Plot};
use clap::ArgMatches;
use clap::builder::RangedU64ValueParser;
use polydet::{Destination, Engine, Error, Parallelism, Result, Shape};
use serde_json::json;
use std::ffi::OsString;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

/// About a twentieth of a second on one thread.
const BUSY_STEPS: u64 = 40_000_000;
const MAX_PREDICTED_CORES: u64 = 1 << 20;
/// More threads would hardly cut a job finer, and the system may refuse them.
const MAX_RECORDED_THREADS: usize = 1024;
/// The points on each edge of the predicted band.
const BAND_POINTS: u32 = 64;

/// Time, speed-up, efficiency and serial fraction over the thread counts in --threads
#[derive(clap::Args)]
#[command(after_help = "Examples:
  polydet bench scaling matrix.txt --threads 1,2,4 --plot scaling.svg
  polydet bench scaling --predict 8,64,256 -- resultant pair.txt --var x
  polydet bench scaling --weak -- det 'matrix-{threads}.txt'")]
pub struct Args {
    #[command(flatten)]
    input: InputFlags,
    /// Without an input or a command, the Pollaczek minors of this h are timed
    #[arg(long, default_value_t = 53, conflicts_with_all = ["file", "text"])]
    h: u64,
    /// How many of the five minors
    #[arg(long, value_name = "K", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=5))]
    minors: u8,
    /// Runs at each thread count; the fastest counts
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,
    /// Also record the job's work and span, and predict its speed-up on these numbers of cores
    #[arg(long, value_name = "CORES", value_delimiter = ',')]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_PREDICTED_CORES))]
    predict: Vec<usize>,
    /// Grow the job with the threads: a larger h, the command with their number for {threads}, or else a copy for each
    #[arg(long)]
    weak: bool,
    /// Also write the table as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Also draw the speed-up as SVG
    #[arg(long, visible_alias = "svg", value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Any command to time, with its reading and printing
    #[arg(last = true, conflicts_with_all = ["file", "text", "h", "minors"])]
    command: Vec<OsString>,
}

/// The best times for one count of threads.
struct Run {
    threads: usize,
    /// The job, if it has grown.
    grown: Option<TimedJob>,
    /// How many of it run side by side.
    copies: usize,
    seconds: f64,
    /// Of the same work on one thread.
    alone: f64,
    busy_seconds: f64,
}

impl Run {
    fn speedup(&self) -> f64 {
        self.alone / self.seconds
    }

    fn title(&self, job: &TimedJob) -> String {
        let title = self.grown.as_ref().unwrap_or(job).title();
        if self.copies > 1 { format!("{} × {title}", self.copies) } else { title }
    }
}

/// The seconds in which so many threads get through one plain loop between them. No program can scale better.
fn busy_seconds(threads: usize) -> f64 {
    let start = Instant::now();
    let busy =
        || (0..BUSY_STEPS / threads as u64).fold(1, |state: u64, step| black_box(state.wrapping_mul(state) ^ step));
    std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(busy)));
    start.elapsed().as_secs_f64()
}

/// Of so many copies side by side, on one engine.
fn seconds_of(job: &TimedJob, copies: usize, engine: &Engine) -> Result<f64> {
    let once = || timed(job.prepared(engine)?).map(|(seconds, _)| seconds);
    if copies == 1 {
        return once();
    }
    let side_by_side = || {
        std::thread::scope(|scope| {
            let callers = Vec::from_iter((0..copies).map(|_| std::thread::Builder::new().spawn_scoped(scope, once)));
            callers.into_iter().try_for_each(|caller| caller?.join().expect("a job does not panic").map(drop))
        })
    };
    Ok(timed(side_by_side)?.0)
}

impl Args {
    fn job(&self, flags: &Flags, matches: &ArgMatches) -> Result<TimedJob> {
        if !self.command.is_empty() {
            return TimedJob::of_command(&self.command, matches, 1);
        } else if !self.input.is_given() {
            return Ok(TimedJob::Minors { h: self.h, count: self.minors.into() });
        }
        let text = self.input.load()?.in_dialect(flags.from);
        let matrix = Engine::new(&flags.options_for(None))?.read_matrix(text, Shape::Square)?.into_value()?;
        Ok(TimedJob::Determinant { checksum: crc32fast::hash(matrix.to_string().as_bytes()), matrix })
    }

    /// Before any time is known.
    fn run_for(&self, threads: usize, job: &TimedJob, flags: &Flags, matches: &ArgMatches) -> Result<Run> {
        let grown = match self.command.iter().any(|word| word.to_string_lossy().contains(PLACEHOLDER)) {
            _ if !self.weak || threads == 1 => None,
            true => Some(TimedJob::of_command(&self.command, matches, threads)?),
            false => job.grown(threads, &Engine::new(&flags.options_for(Some(threads)))?)?,
        };
        let copies = if self.weak && grown.is_none() { threads } else { 1 };
        Ok(Run { threads, grown, copies, seconds: f64::INFINITY, alone: f64::INFINITY, busy_seconds: f64::INFINITY })
    }

    pub fn run(mut self, flags: &Flags, matches: &ArgMatches, activity: &Activity) -> Result<Report> {
        [&self.csv, &self.plot].into_iter().try_for_each(|path| Destination::open(path.as_deref()).map(drop))?;
        let files = Vec::from_iter([&self.csv, &self.plot, &flags.output].into_iter().flatten());
        if let Some(place) = (1..files.len()).find(|&place| files[..place].contains(&files[place])) {
            return Err(Error::input(format!("{} is named for two outputs", files[place].display())));
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let mut counts = if flags.threads.is_empty() {
            (0..=cores.ilog2()).map(|power| 1 << power).chain([cores]).collect()
        } else {
            flags.threads.clone()
        };
        // Speed-up is measured against one thread, so that is always run.
        counts.push(1);
        for list in [&mut counts, &mut self.predict] {
            list.sort_unstable();
            list.dedup();
        }
        let job = self.job(flags, matches)?;
        let flags = &job.flags(flags);
        let engine = |threads: usize| Engine::new(&flags.options_for(Some(threads)));
        let mut runs: Vec<Run> =
            counts.iter().map(|&threads| self.run_for(threads, &job, flags, matches)).collect::<Result<_>>()?;
        let most = if Parallelism::ALLOWS_SHARED_CORES { MAX_RECORDED_THREADS } else { cores };
        let recorded_threads = self.predict.last().map(|&count| count.clamp(2, most.max(2)));
        let mut recordings = Vec::new();
        // The counts take turns, so that a slow spell of the machine does not fall on one of them.
        for round in 1..=self.repeat {
            for run in &mut runs {
                activity.begin(format!("round {round} of {}, --threads {}", self.repeat, run.threads));
                let seconds = seconds_of(run.grown.as_ref().unwrap_or(&job), run.copies, &engine(run.threads)?)?;
                run.seconds = run.seconds.min(seconds);
                run.busy_seconds = run.busy_seconds.min(busy_seconds(run.threads));
                if let Some(grown) = &run.grown {
                    run.alone = run.alone.min(seconds_of(grown, 1, &engine(1)?)?);
                }
            }
            if let Some(threads) = recorded_threads {
                activity.begin(format!("round {round} of {}, the work and the span", self.repeat));
                let (outcome, recording) = Parallelism::of(job.prepared(&engine(threads)?)?);
                recordings.push(outcome.map(|_| recording)?);
            }
        }
        let alone = runs[0].seconds;
        runs.iter_mut().filter(|run| run.grown.is_none()).for_each(|run| run.alone = alone * run.copies as f64);
        let most_work = recordings.iter().map(Parallelism::work).fold(0.0, f64::max);
        let widest = runs.iter().rfind(|run| run.threads <= cores).unwrap_or(&runs[0]);
        let host_efficiency = (runs[0].busy_seconds / widest.busy_seconds / widest.threads as f64).min(1.0);
        let shortest = recordings.into_iter().min_by(|a, b| a.span().total_cmp(&b.span()));
        let predicted = |(parallelism, threads)| Prediction { parallelism, threads, alone, most_work, host_efficiency };
        let prediction = shortest.zip(recorded_threads).map(predicted);
        let mut report = self.report(&job, cores, &runs, prediction.as_ref())?;
        report.json["identity"] = job.identity(matches).into();
        Ok(report.signed(engine(1)?.simd().name().into(), counts.into()))
    }

    /// It also writes the files.
    fn report(&self, job: &TimedJob, cores: usize, runs: &[Run], prediction: Option<&Prediction>) -> Result<Report> {
        let mut rows = heading(["threads", "seconds", "speedup", "efficiency", "serial_fraction"]);
        let (mut records, mut given, mut jobs) = (Vec::new(), Vec::new(), String::new());
        for run in runs {
            let (threads, p, speedup) = (run.threads, run.threads as f64, run.speedup());
            // By Gustafson's law for a job that grows, and else by Karp and Flatt's measure.
            let serial =
                if self.weak { (p - speedup) / (p - 1.0) } else { (1.0 / speedup - 1.0 / p) / (1.0 - 1.0 / p) };
            let serial = (threads > 1).then_some(serial);
            let figures = [Some(run.seconds), Some(speedup), Some(speedup / p), serial]
                .map(|figure| figure.map_or(String::new(), |figure| format!("{figure:.4}")));
            rows.push([threads.to_string()].into_iter().chain(figures).collect());
            let busy = runs[0].busy_seconds / run.busy_seconds;
            given.push(format!("{busy:.2} on {threads}"));
            records.push(json!({
                "threads": threads, "seconds": run.seconds, "speedup": speedup, "efficiency": speedup / p,
                "serial_fraction": serial, "busy_loop_speedup": busy, "job": run.title(job), "seconds_on_one_thread": run.alone,
            }));
            if self.weak {
                jobs += &format!(
                    "The job for {threads} is {}, and takes {:.4} s on one thread.\n",
                    run.title(job),
                    run.alone
                );
            }
        }
        let growth = if self.weak { ", growing with the threads" } else { "" };
        let title = format!("{}{growth}, on {}", job.title(), counted(cores, "core"));
        let mut report = Report {
            json: json!({"job": job.title(), "cores": cores, "runs": records}),
            text: format!(
                "{title}\n\n{}\n{jobs}The host sped a plain busy loop up by {}.\n",
                table(&rows),
                given.join(", ")
            ),
        };
        if self.weak {
            report.json["weak"] = true.into();
        }
        if let Some(prediction) = prediction {
            let Report { json, text } = prediction.report(&self.predict);
            json.as_object().into_iter().flatten().for_each(|(key, value)| report.json[key] = value.clone());
            report.text +=
                &format!("\n{}{text}", if self.weak { "What follows is for the job of one thread.\n" } else { "" });
            rows.iter_mut().for_each(|row| row.extend([String::new(), String::new()]));
            rows[0].splice(5.., ["predicted_speedup_low".into(), "predicted_speedup_high".into()]);
            for &count in &self.predict {
                let [low, high] = prediction.speedups(count as f64);
                rows.push(vec![format!("{count},,,,,{low:.4},{high:.4}")]);
            }
        }
        if let Some(path) = &self.csv {
            write_text(Some(path), &rows.iter().map(|row| row.join(",") + "\n").collect::<String>())?;
        }
        if let Some(path) = &self.plot {
            write_text(Some(path), &self.plotted(&title, runs, prediction))?;
        }
        Ok(report)
    }

    fn plotted(&self, title: &str, runs: &[Run], prediction: Option<&Prediction>) -> String {
        let labels = ["threads", "speed-up over one thread"];
        let points = Vec::from_iter(runs.iter().map(|run| (run.threads as f64, run.speedup())));
        let cores = self.predict.last().map_or(1.0, |&count| count as f64);
        let most = points.iter().map(|point| point.0.max(point.1)).fold(cores.max(2.0), f64::max);
        let mut legend = vec![("measured", COLOURS[0]), ("ideal (dashed)", COLOURS[7])];
        let mut plot = match prediction {
            None => Plot::new(title, labels, (0.0, 0.0), (1.05 * most, 1.05 * most), 1.0),
            Some(prediction) => {
                let counts = (0..=BAND_POINTS).map(|step| cores.powf(f64::from(step) / f64::from(BAND_POINTS)));
                let edge = |side: usize| counts.clone().map(move |count| (count, prediction.speedups(count)[side]));
                let outline = Vec::from_iter(edge(0).chain(edge(1).rev()));
                let least = points.iter().chain(&outline).map(|point| point.1).fold(1.0, f64::min);
                let mut plot = Plot::logarithmic(title, labels, least, most);
                plot.band(&outline, COLOURS[1]);
                for count in self.predict.iter().map(|&count| count as f64) {
                    plot.line(&prediction.speedups(count).map(|speedup| (count, speedup)), COLOURS[1], false);
                }
                legend.push(("predicted from work and span (band)", COLOURS[1]));
                plot
            }
        };
        plot.line(&[(1.0, 1.0), (most, most)], COLOURS[7], true);
        plot.line(&points, COLOURS[0], false);
        plot.dots(&points, COLOURS[0], 4.0);
        plot.legend(&legend);
        plot.finish()
    }
}
