//! What is being timed. A report that takes long says so on standard error; a progress bar would take time from the job
//! that is measured.

use super::tell;
use polydet::{Engine, Progress};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const REMINDER: Duration = Duration::from_secs(2);

/// It is shown until this is dropped.
pub struct Activity {
    latest: Arc<Mutex<(String, Progress)>>,
    _running: Sender<()>,
}

impl Activity {
    pub fn shown() -> Self {
        let (running, finished) = channel();
        let latest = Arc::new(Mutex::new((String::from("preparing"), Progress::default())));
        let (seen, start) = (latest.clone(), Instant::now());
        std::thread::spawn(move || {
            while finished.recv_timeout(REMINDER) == Err(RecvTimeoutError::Timeout) {
                let Ok((activity, progress)) = seen.lock().map(|seen| seen.clone()) else { return };
                let stage = match progress {
                    Progress { stage: "", .. } => String::new(),
                    Progress { stage, total: 0, .. } => format!(", {stage}"),
                    Progress { stage, done, total, .. } => format!(", {stage} {}%", 100 * done / total),
                };
                let part = progress.part.map(|(part, count)| format!(", part {part} of {count}")).unwrap_or_default();
                tell(format_args!("{:4} s: {activity}{part}{stage}", start.elapsed().as_secs()));
            }
        });
        Self { latest, _running: running }
    }

    pub fn begin(&self, activity: String) {
        _ = self.latest.lock().map(|mut latest| *latest = (activity, Progress::default()));
    }

    /// The same engine, whose stages are shown too. No thread waits to report one.
    pub fn following(&self, engine: &Engine) -> Engine {
        let latest = self.latest.clone();
        engine.with_progress(move |progress| _ = latest.try_lock().map(|mut latest| latest.1 = progress))
    }
}
