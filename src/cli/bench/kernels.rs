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

/// The best rate of any call, since noise only ever slows a call down.
fn rate(workload: &mut Workload, time: Duration) -> f64 {
    let (start, mut best) = (Instant::now(), Duration::MAX);
    while best == Duration::MAX || start.elapsed() < time {
        let call = Instant::now();
        (workload.run)();
        best = best.min(call.elapsed());
    }
    workload.products / best.as_secs_f64().max(1e-9)
}

impl Args {
    pub fn run(self, flags: &Flags) -> Result<Report> {
        let context = Context::new(&flags.options_for(Some(1)))?;
        let levels: Vec<Simd> =
            if flags.simd == SimdLevel::Auto { Simd::native().collect() } else { vec![context.simd] };
        let measure = |&simd: &Simd| {
            let rates = workloads::kernels(simd)
                .into_iter()
                .map(|mut workload| (rate(&mut workload, Duration::from_millis(self.milliseconds)), workload.name));
            rates.collect::<Vec<_>>()
        };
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
