//! A progress bar on standard error, shown on a terminal once a job has run for a second.

use indicatif::{ProgressBar, ProgressStyle};
use polydet::engine::Monitor;
use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

pub fn while_running<T>(monitor: &Monitor, job: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return job();
    }
    let (running, finished) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (mut wait, mut bar) = (DELAY, None);
            while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                wait = TICK;
                draw(bar.get_or_insert_with(ProgressBar::no_length), monitor);
            }
            bar.iter().for_each(ProgressBar::finish_and_clear);
        });
        let result = job();
        drop(running);
        result
    })
}

fn draw(bar: &ProgressBar, monitor: &Monitor) {
    let (stage, done, total) = monitor.progress();
    let fresh = bar.length() != Some(total) || bar.message() != stage || done < bar.position();
    let template = if total == 0 || fresh {
        "{msg:14} {elapsed}"
    } else {
        "{msg:14} [{bar:30}] {percent:>3}%  {elapsed} so far, about {eta} left"
    };
    bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid").progress_chars("=> "));
    bar.set_length(total);
    bar.set_position(done);
    bar.set_message(stage);
    if fresh {
        bar.reset_eta();
    }
}
