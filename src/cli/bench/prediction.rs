//! The speed-ups that a job's work and span allow on more cores than there are to measure on.

use super::{Report, heading, table};
use polydet::Parallelism;
use serde_json::json;

pub struct Prediction {
    pub parallelism: Parallelism,
    /// The threads that the job was cut for.
    pub threads: usize,
    /// The measured time on one thread.
    pub alone: f64,
    /// The most work that any round has recorded.
    pub most_work: f64,
    /// The share of each core that the host gave a plain busy loop on all the measured ones.
    pub host_efficiency: f64,
}

impl Prediction {
    /// The least and the most, by Brent's bounds. Cutting a job for many threads adds to its work, as their contention
    /// does. The best case is spared that, and what the host withholds.
    pub fn seconds(&self, cores: f64) -> [f64; 2] {
        let (work, span) = (self.parallelism.work(), self.parallelism.span());
        if cores <= 1.0 {
            return [self.alone; 2];
        }
        [
            (work.min(self.alone) / cores).max(span),
            self.most_work.max(self.alone) / (cores * self.host_efficiency) + span,
        ]
    }

    /// The least and the most. A slow run on one thread does not lift them above work/span.
    pub fn speedups(&self, cores: f64) -> [f64; 2] {
        let [least, most] = self.seconds(cores);
        let highest = (self.alone / least).min(cores).min(self.parallelism.work() / self.parallelism.span());
        [(self.alone / most).min(highest), highest]
    }

    pub fn report(&self, counts: &[usize]) -> Report {
        let (work, span, stages) = (self.parallelism.work(), self.parallelism.span(), self.parallelism.stages());
        let mut of_stages = heading(["stage", "work", "span", "share of span"]);
        let mut of_counts = heading(["cores", "predicted seconds", "predicted speedup"]);
        let (mut stage_records, mut records) = (Vec::new(), Vec::new());
        for stage in stages {
            let share = format!("{:.0}%", 100.0 * stage.span / span);
            of_stages.push(vec![stage.name.into(), format!("{:.4}", stage.work), format!("{:.4}", stage.span), share]);
            stage_records.push(json!({"stage": stage.name, "work": stage.work, "span": stage.span}));
        }
        for &cores in counts {
            let ([soonest, latest], [low, high]) = (self.seconds(cores as f64), self.speedups(cores as f64));
            of_counts.push(vec![
                cores.to_string(),
                format!("{soonest:.4} to {latest:.4}"),
                format!("{low:.2} to {high:.2}"),
            ]);
            records.push(json!({
                "cores": cores, "predicted": true, "speedup_low": low, "speedup_high": high,
                "seconds_low": soonest, "seconds_high": latest,
            }));
        }
        Report {
            json: json!({
                "work": work, "span": span, "parallelism": work / span, "recorded_threads": self.threads,
                "limiting_stage": stages[0].name, "stages": stage_records, "predictions": records,
                "most_work": self.most_work, "host_efficiency": self.host_efficiency,
            }),
            text: format!(
                "Cut for {} threads, the job has a work of {work:.4} s and a span of {span:.4} s: {:.1} times as much.\n\
                 The stage that limits the span is `{}`.\n\n{}\n\
                 Predictions from these two, not measured. They leave out memory bandwidth and the cost of waking threads.\n\n{}",
                self.threads,
                work / span,
                stages[0].name,
                table(&of_stages),
                table(&of_counts)
            ),
        }
    }
}
