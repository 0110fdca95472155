use super::{Flags, Report, table};
use polydet::{Engine, Result, SimdLevel};
use serde_json::json;
use std::time::Duration;

/// Each kernel's multiply-adds a second at each SIMD level, beside the measured peak
#[derive(clap::Args)]
pub struct Args {
    /// How long to run each kernel
    #[arg(long, value_name = "MS", default_value_t = 150)]
    milliseconds: u64,
    /// Instead, list the cost model's rates, beside those that can be measured
    #[arg(long)]
    rates: bool,
}

impl Args {
    pub fn run(self, flags: &Flags) -> Result<Report> {
        let time = Duration::from_millis(self.milliseconds);
        if self.rates { rates(flags, time) } else { kernels(flags, time) }
    }
}

fn kernels(flags: &Flags, time: Duration) -> Result<Report> {
    let levels = if flags.simd == SimdLevel::Auto { SimdLevel::available() } else { vec![flags.simd] };
    let measure = |&level: &SimdLevel| {
        let mut options = flags.options_for(Some(1));
        options.simd = level;
        Engine::new(&options)?.kernel_speeds(time)
    };
    let columns = levels.iter().map(measure).collect::<Result<Vec<_>>>()?;
    let mut rows =
        vec![["kernel"].into_iter().chain(levels.iter().map(|level| level.name())).map(String::from).collect()];
    let mut records = Vec::new();
    for (index, kernel) in columns[0].iter().enumerate() {
        let mut row = vec![kernel.name.clone()];
        for (level, column) in levels.iter().zip(&columns) {
            let speed = column[index].multiply_adds_per_second;
            let share = speed / column[0].multiply_adds_per_second;
            row.push(format!("{:.2} {:3.0}%", speed / 1e9, 100.0 * share));
            records.push(json!({"kernel": kernel.name, "simd": level.name(), "multiply_adds_per_second": speed, "share_of_peak": share}));
        }
        rows.push(row);
    }
    let text =
        format!("10^9 multiply-adds a second on one core, and the share of that level's peak\n\n{}", table(&rows));
    Ok(Report { json: json!({"kernels": records}), text })
}

fn rates(flags: &Flags, time: Duration) -> Result<Report> {
    let (mut text, mut records) =
        (format!("{:26} {:>9} {:>9}  nanoseconds for\n", "rate", "assumed", "measured"), Vec::new());
    for rate in Engine::new(&flags.options_for(Some(1)))?.rates(time)? {
        let measured = rate.measured_seconds.map_or("-".into(), |seconds| format!("{:.3}", seconds * 1e9));
        text += &format!("{:26} {:9.3} {measured:>9}  {}\n", rate.name, rate.assumed_seconds * 1e9, rate.unit);
        records.push(json!({
            "rate": rate.name, "unit": rate.unit, "assumed_seconds": rate.assumed_seconds, "measured_seconds": rate.measured_seconds,
        }));
    }
    Ok(Report { json: json!({"rates": records}), text })
}
