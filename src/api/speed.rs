//! How fast the kernels are on this machine, and what the cost model assumes.

use super::engine::Engine;
use super::workloads::{self, Workload};
use crate::{Result, rates};
use std::time::{Duration, Instant};

/// Long enough to span the bursts in which a processor runs wide vectors above its sustained clock.
const SLICE: Duration = Duration::from_millis(5);

/// One kernel's speed on one core.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct KernelSpeed {
    /// The kernel and its size.
    pub name: String,
    /// The multiply-adds of the textbook algorithm that it gets through in a second, over all lanes.
    pub multiply_adds_per_second: f64,
}

/// One rate of the cost model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rate {
    /// Its name in the source.
    pub name: &'static str,
    /// The work that it is the time for.
    pub unit: &'static str,
    /// The seconds that plans assume.
    pub assumed_seconds: f64,
    /// The seconds on this machine, for those rates that have a benchmark of their own.
    pub measured_seconds: Option<f64>,
}

fn speed(workload: &mut Workload, time: Duration) -> f64 {
    let (start, mut calls) = (Instant::now(), 0.0);
    while calls == 0.0 || start.elapsed() < time {
        (workload.run)();
        calls += 1.0;
    }
    calls * workload.operations / start.elapsed().as_secs_f64().max(f64::MIN_POSITIVE)
}

/// The workloads take turns in slices of equal length. The best of each counts, since noise only ever slows one down.
pub(super) fn speeds(workloads: &mut [Workload], time: Duration) -> Vec<f64> {
    let (mut best, start) = (vec![0.0f64; workloads.len()], Instant::now());
    while best.contains(&0.0) || start.elapsed() < time.saturating_mul(workloads.len() as u32) {
        best.iter_mut()
            .zip(&mut *workloads)
            .for_each(|(best, workload)| *best = best.max(speed(workload, SLICE.min(time))));
    }
    best
}

impl Engine {
    /// Runs each kernel for `time` at this engine's SIMD level. The first is the processor's peak.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.kernel_speeds(std::time::Duration::ZERO)?[0].name, "peak");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn kernel_speeds(&self, time: Duration) -> Result<Vec<KernelSpeed>> {
        let measure = |context: &crate::domain::Context| {
            let mut kernels = workloads::kernels(context.simd);
            let speeds = speeds(&mut kernels, time).into_iter().zip(kernels);
            Ok(speeds
                .map(|(speed, kernel)| KernelSpeed { name: kernel.name, multiply_adds_per_second: speed })
                .collect())
        };
        self.perform(measure)?.into_value()
    }

    /// The rates of the cost model. Those that have a benchmark are measured for `time` each.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert!(engine.rates(std::time::Duration::ZERO)?.iter().any(|rate| rate.measured_seconds.is_some()));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn rates(&self, time: Duration) -> Result<Vec<Rate>> {
        let measure = |_: &_| {
            let mut benchmarks = workloads::of_rates();
            let speeds = speeds(&mut benchmarks, time);
            let rate = |&(name, assumed_seconds, unit): &(&'static str, f64, &'static str)| {
                let place = benchmarks.iter().position(|benchmark| benchmark.name == name);
                Rate { name, unit, assumed_seconds, measured_seconds: place.map(|place| 1.0 / speeds[place]) }
            };
            Ok(rates::LISTED.iter().map(rate).collect())
        };
        self.perform(measure)?.into_value()
    }
}
