//! One run of a command: its threads, and the way from a planned task to its output.

use super::{Flags, memory, output, progress, report, signals, tell};
use polydet::engine::{Context, Job, Quotient, Shard, Task, WorkDir};
use polydet::factor::{self, integer};
use polydet::text::{Format, Item, Out, Printer, Source, Value};
use polydet::{Error, ErrorKind, Result};
use std::io::IsTerminal;
use std::time::Instant;

pub struct Session {
    pub flags: Flags,
    pub context: Context,
}

impl Session {
    pub fn run(flags: Flags, job: Option<Job>, command: impl FnOnce(&Self) -> Result<()> + Send) -> Result<()> {
        let start = Instant::now();
        output::probe(flags.output.as_deref())?;
        if flags.format == Format::Binary
            && flags.output.is_none()
            && !flags.summary
            && !flags.plan
            && std::io::stdout().is_terminal()
        {
            return Err(Error::input("the binary format is not for a terminal").hint("use --output FILE"));
        }
        let mut context = Context::new(&flags.options()?)?;
        memory::hold_to(context.memory);
        if let Some((path, job)) = flags.work_dir.as_ref().zip(job) {
            context.work_dir = Some(WorkDir::open(path, &job, flags.shard)?.into());
        }
        if flags.work_dir.is_some() || flags.output.is_some() {
            signals::report_interruptions(flags.work_dir.clone());
        }
        let session = Self { context, flags };
        let monitor = &session.context.monitor;
        let result = progress::while_running(monitor, || session.context.install(|| command(&session)));
        session.tell_notes();
        if session.flags.timings && result.is_ok() {
            tell(report::timings(&monitor.take_timings(), start.elapsed().as_secs_f64()));
        }
        // The process is about to end, and need not wait for its threads to.
        std::mem::forget(session);
        result
    }

    /// Reads in the stated dialect, and passes the reader's notes on.
    pub fn read<T>(
        &self,
        source: impl FnOnce() -> Result<Source>,
        read: impl FnOnce(&mut Source) -> Result<T>,
    ) -> Result<T> {
        self.context.stage("reading", || {
            let mut source = source()?.stating(self.flags.from);
            source.budget = self.context.memory;
            let result = read(&mut source);
            source.take_notes().into_iter().for_each(|note| self.context.monitor.note(note));
            result
        })
    }

    /// A result that cannot be factored is printed as it is, with a note, so that it is not lost.
    fn factored(&self, names: &[String], value: Value) -> Result<Value> {
        let (Value::Quotient(quotient), context) = (&value, &self.context) else { return Ok(value) };
        let fraction = quotient.clone().into_fraction(context)?;
        let factored = match fraction.variables()[..] {
            [] => {
                let below = integer::factors(fraction.constant().denominator(), context)
                    .into_iter()
                    .map(|(prime, exponent)| (prime, -exponent));
                Ok(Value::Factored(vec![
                    integer::factors(fraction.constant().numerator(), context).into_iter().chain(below).collect(),
                ]))
            }
            [var] => {
                factor::factored(&fraction, var, names.len(), context).map(|product| Value::factored(vec![product]))
            }
            _ => Err(Error::limit("--factor applies to results in one variable")),
        };
        match factored {
            Err(error) if error.kind() == ErrorKind::Limit => {
                context.monitor.note(format!("the result is not factored: {error}"))
            }
            factored => return factored,
        }
        Ok(value)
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
        let items = match (task.run(&self.context), self.context.work_dir.as_ref().zip(self.flags.shard)) {
            (Err(error), _) if !error.is_left_to_merge() => return Err(error),
            (_, Some((dir, Shard { index, count }))) => {
                self.context
                    .monitor
                    .note(format!("shard {index}/{count} is done; `polydet merge` assembles the result"));
                return dir.mark_shard_done();
            }
            (items, None) => items?,
        };
        let factored = |(label, value)| {
            Ok((label, if self.flags.factor && !self.flags.summary { self.factored(names, value)? } else { value }))
        };
        let items = items.into_iter().map(factored).collect::<Result<Vec<Item>>>()?;
        let summaries = |out: Out| {
            items.iter().try_for_each(|(label, value)| {
                Ok(writeln!(out, "{}", report::summary(label.as_deref(), value, &self.context)?)?)
            })
        };
        let content = |out: Out| {
            if self.flags.summary {
                summaries(out)
            } else {
                Printer::new(self.flags.format, names, &self.context).document(&items, out)
            }
        };
        self.context.stage("printing", || output::write(self.flags.output.as_deref(), content))?;
        // The process is about to end, which frees millions of terms faster than dropping them would.
        std::mem::forget(items);
        Ok(())
    }
}
