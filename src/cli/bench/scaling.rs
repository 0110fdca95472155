use super::{Flags, Report, table, timed, write_text};
use crate::cli::input::Input;
use crate::cli::plot::{COLOURS, Plot};
use polydet::{Destination, Engine, Result, Shape};
use serde_json::json;
use std::path::PathBuf;

/// Time, speed-up, efficiency and serial fraction over the thread counts in --threads
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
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

impl Args {
    pub fn run(self, flags: &Flags) -> Result<Report> {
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
        let mut seconds = vec![f64::INFINITY; counts.len()];
        // The counts take turns, so that a slow spell of the machine does not fall on one of them.
        for _ in 0..self.repeat {
            for (best, &threads) in seconds.iter_mut().zip(&counts) {
                let engine = Engine::new(&flags.options_for(Some(threads)))?;
                *best = best.min(timed(|| job(&engine))?.0);
            }
        }
        let mut rows =
            vec![["threads", "seconds", "speedup", "efficiency", "serial_fraction"].map(String::from).to_vec()];
        let (mut records, mut points) = (Vec::new(), Vec::new());
        for (&threads, &time) in counts.iter().zip(&seconds) {
            let (p, speedup) = (threads as f64, seconds[0] / time);
            // Karp and Flatt's measure.
            let serial = (threads > 1).then(|| (1.0 / speedup - 1.0 / p) / (1.0 - 1.0 / p));
            let figures = [Some(time), Some(speedup), Some(speedup / p), serial]
                .map(|figure| figure.map_or(String::new(), |figure| format!("{figure:.4}")));
            rows.push([threads.to_string()].into_iter().chain(figures).collect());
            records.push(json!({"threads": threads, "seconds": time, "speedup": speedup, "efficiency": speedup / p, "serial_fraction": serial}));
            points.push((p, speedup));
        }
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
            text: format!("{title}, on {cores} cores\n\n{}", table(&rows)),
        })
    }
}
