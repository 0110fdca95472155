//! A progress bar on standard error, shown on a terminal once a job has run for a second.

use indicatif::{ProgressBar, ProgressStyle};
use polydet::{Engine, Progress};
use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

/// Runs a job with an engine whose progress is shown.
pub fn shown<T>(engine: Engine, job: impl FnOnce(Engine) -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return job(engine);
    }
    let latest: Arc<Mutex<Progress>> = Arc::default();
    let engine = engine.with_progress({
        let latest = latest.clone();
        move |progress| _ = latest.lock().map(|mut latest| *latest = progress)
    });
    let (running, finished) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (mut wait, mut bar) = (DELAY, None);
            while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                wait = TICK;
                draw(
                    bar.get_or_insert_with(ProgressBar::no_length),
                    latest.lock().map(|latest| *latest).unwrap_or_default(),
                );
            }
            bar.iter().for_each(ProgressBar::finish_and_clear);
        });
        let result = job(engine);
        drop(running);
        result
    })
}

fn draw(bar: &ProgressBar, Progress { stage, done, total, probes, functions, part, .. }: Progress) {
    let is_new_stage = bar.length() != Some(total) || bar.message() != stage || done < bar.position();
    let template = if total == 0 || is_new_stage {
        "{msg:14} {elapsed}{prefix}"
    } else {
        "{msg:14} [{bar:30}] {percent:>3}%  {elapsed} so far, about {eta} left{prefix}"
    };
    bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid").progress_chars("=> "));
    let counts = |(done, all): (u64, u64)| format!("; {probes} probes, {done} of {all} coefficients");
    let part = part.map(|(part, count)| format!("; part {part} of {count}")).unwrap_or_default();
    bar.set_prefix(part + &functions.map(counts).unwrap_or_default());
    bar.set_length(total);
    bar.set_position(done);
    bar.set_message(stage);
    if is_new_stage {
        bar.reset_eta();
    }
}
