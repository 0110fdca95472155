use super::{Activity, Flags, Report, table, timed, write_text};
use crate::cli::input::InputFlags;
use crate::cli::plot::{COLOURS, Plot};
use polydet::{Destination, Engine, Result, Shape};
use serde_json::json;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

/// About a tenth of a second on one thread.
const BUSY_STEPS: u64 = 40_000_000;

/// Time, speed-up, efficiency and serial fraction over the thread counts in --threads
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputFlags,
    /// Without an input, the Pollaczek minors of this h are timed
    #[arg(long, default_value_t = 53, conflicts_with_all = ["file", "text"])]
    h: u64,
    /// How many of the five minors
    #[arg(long, value_name = "K", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=5))]
    minors: u8,
    /// Runs at each thread count; the fastest counts
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    repeat: u32,
    /// Also write the table as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Also draw the speed-up as SVG
    #[arg(long, visible_alias = "svg", value_name = "FILE")]
    plot: Option<PathBuf>,
}

fn speedup_plot(title: &str, points: &[(f64, f64)]) -> String {
    let most = points.iter().map(|point| point.0.max(point.1)).fold(2.0, f64::max);
    let mut plot =
        Plot::new(title, ["threads", "speed-up over one thread"], (0.0, 0.0), (1.05 * most, 1.05 * most), 1.0);
    plot.line(&[(0.0, 0.0), (most, most)], COLOURS[7], true);
    plot.line(points, COLOURS[0], false);
    plot.dots(points, COLOURS[0], 4.0);
    plot.legend(&[("measured", COLOURS[0]), ("ideal (dashed)", COLOURS[7])]);
    plot.finish()
}

/// The seconds in which so many threads get through one plain loop between them. No program can scale better.
fn busy_seconds(threads: usize) -> f64 {
    let start = Instant::now();
    let busy =
        || (0..BUSY_STEPS / threads as u64).fold(1, |state: u64, step| black_box(state.wrapping_mul(state) ^ step));
    std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(busy)));
    start.elapsed().as_secs_f64()
}

impl Args {
    pub fn run(self, flags: &Flags, activity: &Activity) -> Result<Report> {
        [&self.csv, &self.plot].into_iter().try_for_each(|path| Destination::open(path.as_deref()).map(drop))?;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let mut counts = if flags.threads.is_empty() {
            (0..=cores.ilog2()).map(|power| 1 << power).chain([cores]).collect()
        } else {
            flags.threads.clone()
        };
        // Speed-up is measured against one thread, so that is always run.
        counts.push(1);
        counts.sort_unstable();
        counts.dedup();
        let read = || {
            Engine::new(&flags.options_for(None))?
                .read_matrix(self.input.load()?.in_dialect(flags.from), Shape::Square)?
                .into_value()
        };
        let matrix = self.input.is_given().then(read).transpose()?;
        let job = |engine: &Engine| match &matrix {
            Some(matrix) => engine.det(matrix).map(drop),
            None => engine.pollaczek_minors(self.h, self.minors.into()).map(drop),
        };
        let [mut seconds, mut busy] = [(); 2].map(|()| vec![f64::INFINITY; counts.len()]);
        // The counts take turns, so that a slow spell of the machine does not fall on one of them.
        for round in 1..=self.repeat {
            for ((best, busy), &threads) in seconds.iter_mut().zip(&mut busy).zip(&counts) {
                activity.begin(format!("round {round} of {}, --threads {threads}", self.repeat));
                let engine = Engine::new(&flags.options_for(Some(threads)))?;
                *best = best.min(timed(|| job(&engine))?.0);
                *busy = busy.min(busy_seconds(threads));
            }
        }
        let mut rows =
            vec![["threads", "seconds", "speedup", "efficiency", "serial_fraction"].map(String::from).to_vec()];
        let (mut records, mut points) = (Vec::new(), Vec::new());
        for ((&threads, &time), &busy_time) in counts.iter().zip(&seconds).zip(&busy) {
            let (p, speedup) = (threads as f64, seconds[0] / time);
            // Karp and Flatt's measure.
            let serial = (threads > 1).then(|| (1.0 / speedup - 1.0 / p) / (1.0 - 1.0 / p));
            let figures = [Some(time), Some(speedup), Some(speedup / p), serial]
                .map(|figure| figure.map_or(String::new(), |figure| format!("{figure:.4}")));
            rows.push([threads.to_string()].into_iter().chain(figures).collect());
            records.push(json!({"threads": threads, "seconds": time, "speedup": speedup, "efficiency": speedup / p, "serial_fraction": serial, "busy_loop_speedup": busy[0] / busy_time}));
            points.push((p, speedup));
        }
        let given = counts.iter().zip(&busy).map(|(threads, time)| format!("{:.2} on {threads}", busy[0] / time));
        let given = Vec::from_iter(given).join(", ");
        let title = match &matrix {
            Some(matrix) => format!("{0}×{0} determinant", matrix.shape().0),
            None => format!("Pollaczek h = {}, {} minors", self.h, self.minors),
        };
        if let Some(path) = &self.csv {
            write_text(Some(path), &rows.iter().map(|row| row.join(",") + "\n").collect::<String>())?;
        }
        if let Some(path) = &self.plot {
            write_text(Some(path), &speedup_plot(&format!("{title}, on {cores} cores"), &points))?;
        }
        Ok(Report {
            json: json!({"job": title, "cores": cores, "runs": records}),
            text: format!(
                "{title}, on {cores} cores\n\n{}\nThe host sped a plain busy loop up by {given}.\n",
                table(&rows)
            ),
        })
    }
}
