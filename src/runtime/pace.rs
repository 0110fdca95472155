//! Runs of short parallel steps, on a host that may not give every thread its core.
//!
//! A step ends when its last task does. A thread that shares its core with another program loses it for milliseconds at
//! a time, and every step then waits for that thread. If all the threads together get no more done than one, the steps
//! go to a single thread for a while, which the system may put on any core.

use crate::sys::clock::process_seconds;
use std::time::{Duration, Instant};

/// The steps of this long are judged together. One step that is longer does not suffer from a lost time slice.
const WINDOW: Duration = Duration::from_millis(40);
/// The threads must keep this many cores busy.
const LEAST_CORES: f64 = 1.15;
/// After this many poor windows in a row, one thread takes the steps for `REST`.
const POOR_WINDOWS: u32 = 2;
const REST: Duration = Duration::from_millis(1000);

/// Judges the steps of one run.
struct Pace {
    window_start: Instant,
    /// The processor time then.
    used: Option<Duration>,
    step_start: Instant,
    poor_windows: u32,
}

impl Pace {
    fn new(now: Instant, used: Option<Duration>) -> Self {
        Self { window_start: now, used, step_start: now, poor_windows: 0 }
    }

    /// After each step. `clock` gives the processor time, and is read only at the end of a window.
    fn is_stalled(&mut self, now: Instant, clock: impl FnOnce() -> Option<Duration>) -> bool {
        let step = now - std::mem::replace(&mut self.step_start, now);
        let window = now - self.window_start;
        if window >= WINDOW {
            let used = clock();
            let is_poor = used.zip(self.used).is_some_and(|(used, before)| used < before + window.mul_f64(LEAST_CORES));
            let poor_windows = if is_poor && step < WINDOW { self.poor_windows + 1 } else { 0 };
            *self = Self { poor_windows, ..Self::new(now, used) };
        }
        self.poor_windows >= POOR_WINDOWS
    }
}

fn processor_time() -> Option<Duration> {
    process_seconds().map(Duration::from_secs_f64)
}

/// Calls `step` until it returns false. `alone` runs a job on the single thread, or does nothing if there is none.
pub fn run(step: &mut (dyn FnMut() -> bool + Send), alone: impl Fn(&mut (dyn FnMut() + Send))) {
    let mut pace = Pace::new(Instant::now(), processor_time());
    let mut is_going = true;
    while is_going && step() {
        if pace.is_stalled(Instant::now(), processor_time) {
            let end = Instant::now() + REST;
            alone(&mut || {
                while is_going && Instant::now() < end {
                    is_going = step();
                }
            });
            pace = Pace::new(Instant::now(), processor_time());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_short_steps_that_keep_too_few_cores_busy_are_stalled() {
        let stalls = |step_millis: u64, cores: f64| {
            let start = Instant::now();
            let step = Duration::from_millis(step_millis);
            let mut pace = Pace::new(start, Some(Duration::ZERO));
            (1..200).any(|k| pace.is_stalled(start + step * k, || Some((step * k).mul_f64(cores))))
        };
        assert_eq!([stalls(2, 0.7), stalls(2, 1.8), stalls(500, 0.7)], [true, false, false]);
    }

    /// Steps that sleep use no processor time, as if the host gave none.
    #[cfg(target_os = "linux")]
    #[test]
    fn every_step_runs_once_and_in_order_wherever_it_runs() {
        let options = crate::Options { threads: Some(2), ..Default::default() };
        let runtime = crate::runtime::Runtime::new(&options, crate::runtime::Maker::Waits).unwrap();
        let mut seen = Vec::new();
        let step = |index: usize| {
            std::thread::sleep(WINDOW / 10);
            seen.push(index);
            (index == 39).then_some(index)
        };
        assert_eq!(runtime.install(|| runtime.steps(0..50, step)), Some(39));
        assert!(seen.into_iter().eq(0..40));
    }
}
