use super::{Activity, Flags, Report, counted, table, timed};
use polydet::{Engine, Method, Result};
use serde_json::json;

const PAPER_H: u64 = 53;
const PAPER_SECONDS: f64 = 120.0;
const CAVEAT: &str = "Suzuki reports 120 s for h = 53 on a HITAC S-820/80 in 1992. That program computed five minors \
                      at once,
and the paper does not say which: the 1992 rows are unknown. So both one minor and five are set against it.
Its 200-digit coefficients belong to a larger case that it does not name, and are not reproduced here.
`vandermonde` is the paper's own algorithm (points 0..m, a cubic solve) on today's kernels, so its ratio is
due to hardware and tuning; the step from there to `newton` is due to the method.
";

/// The h = 53 run of 1992, stage by stage, by today's method and by the paper's
#[derive(clap::Args)]
pub struct Args {
    /// Another h, for which the paper gives no time
    #[arg(long, default_value_t = PAPER_H)]
    h: u64,
}

impl Args {
    pub fn run(self, flags: &Flags, activity: &Activity) -> Result<Report> {
        let options = flags.options()?;
        let engine = activity.following(&Engine::new(&options)?);
        let mut runs = Vec::new();
        for (method, minors) in
            [Method::Newton, Method::Vandermonde].into_iter().flat_map(|method| [(method, 1), (method, 5)])
        {
            activity.begin(format!("run {} of 4: {minors} of the minors by {}", runs.len() + 1, method.name()));
            let (seconds, outcome) = timed(|| engine.with_method(method).pollaczek_minors(self.h, minors))?;
            runs.push((method.name(), minors, seconds, outcome.timings().to_vec()));
        }
        let ratio = |seconds: f64| (self.h == PAPER_H && options.modulus.is_none()).then_some(PAPER_SECONDS / seconds);
        let row = |label: &str, cell: &dyn Fn(usize) -> String| {
            [label.to_owned()].into_iter().chain((0..runs.len()).map(cell)).collect::<Vec<_>>()
        };
        let mut rows = vec![row("method", &|run| runs[run].0.clone()), row("minors", &|run| runs[run].1.to_string())];
        for &(stage, _) in &runs[0].3 {
            let seconds = |run: usize| runs[run].3.iter().find(|time| time.0 == stage).map_or(0.0, |time| time.1);
            rows.push(row(&format!("{stage}, s"), &|run| format!("{:.4}", seconds(run))));
        }
        rows.push(row("total, s", &|run| format!("{:.4}", runs[run].2)));
        rows.push(row("120 s / total", &|run| ratio(runs[run].2).map_or("-".into(), |ratio| format!("{ratio:.0}x"))));
        let as_json = |(method, minors, seconds, stages): &(String, usize, f64, Vec<(&str, f64)>)| {
            let stages: serde_json::Map<_, _> =
                stages.iter().map(|&(stage, seconds)| (stage.to_owned(), seconds.into())).collect();
            json!({"method": method, "minors": minors, "seconds": seconds, "speedup_over_paper": ratio(*seconds), "stages": stages})
        };
        let simd = engine.simd().name();
        Ok(Report {
            json: json!({
                "h": self.h, "modulus": options.modulus, "threads": engine.threads(), "simd": simd, "paper_seconds": PAPER_SECONDS,
                "runs": runs.iter().map(as_json).collect::<Vec<_>>(), "caveat": CAVEAT.trim().replace('\n', " "),
            }),
            text: format!(
                "h = {}{}, {}, {simd}\n\n{}\n{CAVEAT}",
                self.h,
                options.modulus.map(|prime| format!(" modulo {prime}")).unwrap_or_default(),
                counted(engine.threads(), "thread"),
                table(&rows)
            ),
        }
        .signed(simd.into(), engine.threads().into()))
    }
}
