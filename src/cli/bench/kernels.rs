use super::{Activity, Flags, Report, table};
use polydet::{Engine, Result, SimdLevel};
use serde_json::json;
use std::time::{Duration, Instant};

/// No kernel is faster than the peak, but the two are timed apart.
const MAX_SHARE_OF_PEAK: f64 = 1.02;
/// A process that ran for less of the time than this has had to share its core.
const LEAST_SHARE_OF_CORE: f64 = 0.8;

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
    pub fn run(self, flags: &Flags, activity: &Activity) -> Result<Report> {
        let time = Duration::from_millis(self.milliseconds);
        let start = Instant::now();
        let used_before = processor_seconds();
        let mut report = if self.rates { rates(flags, time) } else { kernels(flags, time, activity) }?;
        let used = processor_seconds().zip(used_before).map(|(now, before)| now - before);
        let kernels = report.json["kernels"].as_array().into_iter().flatten();
        let share_of_peak = kernels.filter_map(|kernel| kernel["share_of_peak"].as_f64()).fold(0.0, f64::max);
        if let Some(warning) = warning(share_of_peak, used.map(|used| used / start.elapsed().as_secs_f64())) {
            report.text += &format!("\nwarning: {warning}\n");
            report.json["warning"] = warning.into();
        }
        Ok(report)
    }
}

#[cfg(unix)]
fn processor_seconds() -> Option<f64> {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    Duration::try_from(time).ok().map(|time| time.as_secs_f64())
}

#[cfg(not(unix))]
fn processor_seconds() -> Option<f64> {
    None
}

/// Why the figures cannot be trusted, from the fastest kernel's share of the peak and the process's share of a core.
fn warning(share_of_peak: f64, share_of_core: Option<f64>) -> Option<String> {
    let sign = if share_of_peak > MAX_SHARE_OF_PEAK {
        format!("a kernel shows {:.0}% of the peak, so the peak was measured too low", 100.0 * share_of_peak)
    } else {
        let share = share_of_core.filter(|&share| share < LEAST_SHARE_OF_CORE)?;
        format!("the host is busy, and gave this process {:.0}% of a core", 100.0 * share)
    };
    Some(format!("{sign}; measure again on an idle host, or with more --milliseconds"))
}

fn kernels(flags: &Flags, time: Duration, activity: &Activity) -> Result<Report> {
    let levels = if flags.simd == SimdLevel::Auto { SimdLevel::available() } else { vec![flags.simd] };
    let measure = |&level: &SimdLevel| {
        activity.begin(format!("the kernels with {}", level.name()));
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
    Ok(Report { json: json!({"kernels": records}), text }
        .signed(levels.iter().map(|level| level.name()).collect(), 1.into()))
}

fn rates(flags: &Flags, time: Duration) -> Result<Report> {
    let mut text = format!("{:26} {:>9} {:>9}  nanoseconds for\n", "rate", "assumed", "measured");
    let mut records = Vec::new();
    let engine = Engine::new(&flags.options_for(Some(1)))?;
    for rate in engine.rates(time)? {
        let measured = rate.measured_seconds.map_or("-".into(), |seconds| format!("{:.3}", seconds * 1e9));
        text += &format!("{:26} {:9.3} {measured:>9}  {}\n", rate.name, rate.assumed_seconds * 1e9, rate.unit);
        records.push(json!({
            "rate": rate.name, "unit": rate.unit, "assumed_seconds": rate.assumed_seconds, "measured_seconds": rate.measured_seconds,
        }));
    }
    Ok(Report { json: json!({"rates": records}), text }.signed(engine.simd().name().into(), 1.into()))
}

#[cfg(test)]
mod tests {
    use super::warning;

    #[test]
    fn figures_from_a_busy_host_get_a_warning() {
        assert!(warning(2.72, Some(1.0)).unwrap().contains("272% of the peak"));
        assert!(warning(1.0, Some(0.5)).unwrap().contains("50% of a core"));
        assert_eq!((warning(1.0, Some(0.97)), warning(1.0, None)), (None, None));
    }
}
