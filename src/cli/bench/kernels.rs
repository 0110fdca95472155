use super::{Flags, Report, table};
use polydet::engine::Context;
use polydet::kernel::Simd;
use polydet::workloads::{self, Workload};
use polydet::{Result, SimdLevel};
use serde_json::json;
use std::time::{Duration, Instant};

/// Each kernel's multiply-adds a second at each SIMD level, beside the measured peak
#[derive(clap::Args)]
pub struct Args {
    /// How long to run each kernel
    #[arg(long, value_name = "MS", default_value_t = 150)]
    milliseconds: u64,
}

/// Long enough to span the bursts in which a processor runs wide vectors above its sustained clock.
const SLICE: Duration = Duration::from_millis(5);

fn rate(workload: &mut Workload, time: Duration) -> f64 {
    let (start, mut calls) = (Instant::now(), 0.0);
    while calls == 0.0 || start.elapsed() < time {
        (workload.run)();
        calls += 1.0;
    }
    calls * workload.products / start.elapsed().as_secs_f64().max(1e-9)
}

/// The kernels take turns in slices of equal length. The best of each counts, since noise only ever slows one down.
fn rates(simd: Simd, time: Duration) -> Vec<(f64, String)> {
    let mut all: Vec<(f64, Workload)> = workloads::kernels(simd).into_iter().map(|workload| (0.0, workload)).collect();
    for _ in 0..time.as_nanos().div_ceil(SLICE.as_nanos()).max(1) {
        all.iter_mut().for_each(|(best, workload)| *best = best.max(rate(workload, SLICE.min(time))));
    }
    all.into_iter().map(|(best, workload)| (best, workload.name)).collect()
}

impl Args {
    pub fn run(self, flags: &Flags) -> Result<Report> {
        let context = Context::new(&flags.options_for(Some(1)))?;
        let levels: Vec<Simd> =
            if flags.simd == SimdLevel::Auto { Simd::native().collect() } else { vec![context.simd] };
        let measure = |&simd: &Simd| rates(simd, Duration::from_millis(self.milliseconds));
        let columns: Vec<Vec<(f64, String)>> = context.install(|| levels.iter().map(measure).collect());
        let mut rows = vec![
            ["kernel"].into_iter().chain(levels.iter().map(|simd| simd.level().name())).map(String::from).collect(),
        ];
        let mut records = Vec::new();
        for (index, (_, name)) in columns[0].iter().enumerate() {
            let mut row = vec![name.clone()];
            for (simd, column) in levels.iter().zip(&columns) {
                let (rate, share) = (column[index].0, column[index].0 / column[0].0);
                row.push(format!("{:.2} {:3.0}%", rate / 1e9, 100.0 * share));
                records.push(json!({"kernel": name, "simd": simd.level().name(), "multiply_adds_per_second": rate, "share_of_peak": share}));
            }
            rows.push(row);
        }
        let text =
            format!("10^9 multiply-adds a second on one core, and the share of that level's peak\n\n{}", table(&rows));
        Ok(Report { json: json!({"kernels": records}), text })
    }
}
