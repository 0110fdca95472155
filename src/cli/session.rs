//! One run of a command: its threads, and the way from a planned task to its output.

use super::{Flags, output, progress, report, tell};
use polydet::Result;
use polydet::engine::{Context, Quotient, Task};
use polydet::text::{Printer, Value};
use std::time::Instant;

pub struct Session {
    pub flags: Flags,
    pub context: Context,
}

/// One result, with a name if the command has several kinds.
pub type Item = (Option<String>, Value);

impl Session {
    pub fn run(flags: Flags, command: impl FnOnce(&Self) -> Result<()> + Send) -> Result<()> {
        let start = Instant::now();
        output::probe(flags.output.as_deref())?;
        let session = Self { context: Context::new(&flags.options()?)?, flags };
        let monitor = &session.context.monitor;
        let result = progress::while_running(monitor, || session.context.install(|| command(&session)));
        session.tell_notes();
        if session.flags.timings && result.is_ok() {
            tell(report::timings(&monitor.take_timings(), start.elapsed().as_secs_f64()));
        }
        result
    }

    fn tell_notes(&self) {
        self.context.monitor.take_notes().iter().for_each(|note| tell(format_args!("note: {note}")));
    }

    pub fn finish_one(&self, names: &[String], task: Task<Quotient>) -> Result<()> {
        self.finish(names, task.then(|result, _| Ok(vec![(None, Value::Quotient(result))])))
    }

    /// Shows the plan, or runs the task and writes its results.
    pub fn finish(&self, names: &[String], task: Task<Vec<Item>>) -> Result<()> {
        self.tell_notes();
        self.context.options.check_weights(names)?;
        if self.flags.plan {
            return output::write_text(None, &report::plan(&task.steps, &self.context));
        }
        let items = task.run(&self.context)?;
        let printer = Printer::new(self.flags.format, names, &self.context);
        self.context.stage("printing", || {
            output::write(self.flags.output.as_deref(), |out| {
                for (label, value) in &items {
                    if self.flags.summary {
                        write!(out, "{}", report::summary(label.as_deref(), value, &self.context)?)?;
                    } else {
                        label.iter().try_for_each(|label| write!(out, "{label} = "))?;
                        printer.value(value, out)?;
                    }
                    writeln!(out)?;
                }
                Ok(())
            })
        })?;
        // The process is about to end, which frees millions of terms faster than dropping them would.
        std::mem::forget(items);
        Ok(())
    }
}
