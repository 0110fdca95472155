//! One run of a command: its engine, and the way from an outcome to the output.

use super::flags::{DenominatorStyle, Flags};
use super::{memory, progress, report, signals, tell};
use num_bigint::BigInt;
use polydet::{
    Certainty, Destination, Dialect, Engine, Error, Expression, Format, Job, Matrix, Method, Outcome, Result, Shape,
    Summary, System, Text, Value, WorkDir,
};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::io::Write;
use std::time::Instant;

pub struct Session {
    /// With `--plan` it only plans.
    pub engine: Engine,
    pub flags: Flags,
    /// A run that is timed has none, and tells nothing.
    destination: Option<Destination>,
    /// Inputs and results. The end of the process frees millions of terms faster than dropping them would.
    spent: RefCell<Vec<Box<dyn Any>>>,
    timings: RefCell<Vec<(&'static str, f64)>>,
    /// Whether the command has asked the engine for more than reading.
    has_operated: Cell<bool>,
    /// Set only in a rehearsal, which plans the command and prints nothing: whether the plan found stored parts.
    finds_parts: Option<Cell<bool>>,
}

type Rehearsal<'a> = &'a dyn Fn(&Session) -> Result<()>;

/// What a session starts from.
pub struct Start<'a> {
    pub flags: Flags,
    /// Given with a work directory.
    pub job: Option<Job>,
    pub takes_work_dir: bool,
    /// The same command, for a merge that has `--factor` where the manifest has not.
    pub rehearsal: Option<Rehearsal<'a>>,
}

impl Start<'_> {
    pub fn run(self, command: impl FnOnce(&Session) -> Result<()>) -> Result<()> {
        let Self { flags, job, takes_work_dir, rehearsal } = self;
        let start = Instant::now();
        let destination = Destination::open(flags.output.as_deref())?;
        if flags.format == Format::Binary && !flags.summary && !flags.plan && flags.writes_to_terminal() {
            return Err(Error::input("the binary format is not for a terminal").hint("use --output FILE"));
        }
        let mut engine = Engine::on_main_thread(&flags.options()?)?;
        memory::hold_to(engine.memory());
        if let Some((path, job)) = flags.work_dir.as_ref().zip(job) {
            engine = engine.with_work_dir(WorkDir::open(path, &job, flags.shard)?);
        }
        if flags.work_dir.is_some() || flags.output.is_some() {
            signals::report_interruptions(signals::Interruption {
                work_dir: flags.work_dir.clone(),
                takes_work_dir,
                writes_file: destination.is_file(),
            });
        }
        let session = progress::shown(engine, |engine| {
            let mut session = Session::new(engine.clone(), flags, Some(destination));
            // Keeping factors may split a job into other steps than the shards took. It is then factored afterwards.
            let factors_afterwards = rehearsal.is_some_and(|command| {
                !session.rehearse(command, &engine.in_factors()) && session.rehearse(command, &engine)
            });
            let engine = if session.flags.factor && !factors_afterwards { engine.in_factors() } else { engine };
            let engine = if session.flags.unexpanded { engine.unexpanded() } else { engine };
            session.engine = if session.flags.plan { engine.planning() } else { engine };
            command(&session).map(|()| session)
        });
        signals::mark_finished();
        let session = session?;
        if !session.has_operated.get() {
            tell_if_forced(session.flags.method);
        }
        if session.flags.timings {
            tell(report::timings(&session.timings.borrow(), start.elapsed().as_secs_f64()));
        }
        // The process is about to end, and need not wait for its threads to.
        std::mem::forget(session);
        Ok(())
    }
}

/// For a command in which no operation could take up a method. An operation has its own note.
pub fn tell_if_forced(method: Method) {
    if method != Method::Auto {
        tell(format_args!("note: the method {} was not used, since this command takes only auto", method.name()));
    }
}

impl Session {
    fn new(engine: Engine, flags: Flags, destination: Option<Destination>) -> Self {
        let (spent, timings, has_operated) = Default::default();
        Self { engine, flags, destination, spent, timings, has_operated, finds_parts: None }
    }

    /// For a run that is timed. Its result is put into text, which goes nowhere.
    pub fn silent(engine: &Engine, flags: Flags) -> Self {
        let engine = if flags.factor { engine.in_factors() } else { engine.clone() };
        Self::new(if flags.unexpanded { engine.unexpanded() } else { engine }, flags, None)
    }

    /// A note on the result, which a silent session leaves out.
    pub fn note(&self, note: impl std::fmt::Display) {
        if self.destination.is_some() {
            tell(format_args!("note: {note}"));
        }
    }

    /// Keeps a value until the process ends.
    pub fn spend(&self, value: impl Any) {
        self.spent.borrow_mut().push(Box::new(value));
    }

    pub fn write<T>(&self, content: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>) -> Result<T> {
        match &self.destination {
            Some(destination) => destination.write(content),
            None => content(&mut std::io::sink()),
        }
    }

    /// Whether the command, as this engine plans it, would use parts of the work directory.
    fn rehearse(&mut self, command: Rehearsal, engine: &Engine) -> bool {
        self.engine = engine.planning();
        self.finds_parts = Some(false.into());
        // The run itself reports any error.
        _ = command(self);
        self.finds_parts.take().is_some_and(Cell::into_inner)
    }

    /// Prints an outcome's notes, and adds up its times. A rehearsal does neither.
    fn heed<T>(&self, outcome: &Outcome<T>) {
        if self.finds_parts.is_some() {
            return;
        }
        outcome.notes().iter().for_each(|note| self.note(note));
        self.timings.borrow_mut().extend(outcome.timings());
    }

    /// The value of a step on the way to the result.
    pub fn value_of<T>(&self, outcome: Outcome<T>) -> Result<T> {
        self.heed(&outcome);
        outcome.into_value()
    }

    pub fn matrix(&self, text: Text, shape: Shape) -> Result<Matrix> {
        self.accept(self.try_matrix(text, shape)?)
    }

    /// A reading whose notes are not told until it is accepted.
    pub fn try_matrix(&self, text: Text, shape: Shape) -> Result<Outcome<Matrix>> {
        self.engine.read_matrix(text.in_dialect(self.flags.from), shape)
    }

    pub fn accept(&self, reading: Outcome<Matrix>) -> Result<Matrix> {
        let matrix = self.value_of(reading)?;
        self.spend(self.finds_parts.is_none().then(|| matrix.clone()));
        Ok(matrix)
    }

    /// An unknown with a name such as `eq1` is no label.
    pub fn equations(&self, text: Text, unknowns: &[&str]) -> Result<System> {
        let is_like_label = unknowns.iter().any(|name| name.to_lowercase().starts_with("eq"));
        let dialect =
            if is_like_label && self.flags.from == Dialect::Auto { Dialect::Equations } else { self.flags.from };
        self.value_of(self.engine.read_system(text.of_equations().in_dialect(dialect))?)
    }

    pub fn operand(&self, text: Text) -> Result<polydet::Operand> {
        self.value_of(self.engine.read_operand(text.in_dialect(self.flags.from))?)
    }

    pub fn system(&self, text: Text) -> Result<System> {
        self.value_of(self.engine.read_system(text.in_dialect(self.flags.from))?)
    }

    /// The value of the command's own operation. If it only planned, this prints the plan.
    pub fn result_of<T>(&self, outcome: Outcome<T>) -> Result<Option<T>> {
        if let Some(finds_parts) = &self.finds_parts {
            finds_parts.set(outcome.plan().resumes());
            return Ok(None);
        }
        self.heed(&outcome);
        self.has_operated.set(true);
        if self.flags.plan {
            let factoring = if self.flags.factor { "then factoring, for which there is no estimate\n" } else { "" };
            return write_text(None, &format!("{}{factoring}", outcome.plan())).map(|()| None);
        }
        if outcome.is_finished_shard() { Ok(None) } else { outcome.into_value().map(Some) }
    }

    pub fn print_text(&self, text: &str) -> Result<()> {
        self.write(|out| Ok(out.write_all(text.as_bytes())?))
    }

    /// Prints the plan, the summary, or else the chosen coefficients.
    pub fn finish_survey(&self, outcome: Outcome<Summary>) -> Result<()> {
        let certainty = outcome.certainty();
        let Some(summary) = self.result_of(outcome)? else { return Ok(()) };
        if self.flags.summary {
            return self.print_text(&format!("{}\n", report::summary(None, &summary, certainty)));
        }
        self.print_values(summary.coefficients.into_iter().map(number).collect(), certainty)
    }

    pub fn finish_one(&self, outcome: Outcome<Value>) -> Result<()> {
        self.finish(outcome.map(|value| vec![value]))
    }

    /// A count is not to be factored.
    pub fn finish_count(&self, outcome: Outcome<usize>) -> Result<()> {
        let certainty = outcome.certainty();
        self.result_of(outcome)?.map_or(Ok(()), |count| self.print_as_they_are(vec![number(count.into())], certainty))
    }

    /// Prints the plan, the summaries or the values.
    pub fn finish(&self, outcome: Outcome<Vec<Value>>) -> Result<()> {
        let certainty = outcome.certainty();
        self.result_of(outcome)?.map_or(Ok(()), |values| self.print_values(values, certainty))
    }

    /// The same for the solutions of equations that are not linear.
    pub fn finish_solutions(&self, outcome: Outcome<Vec<polydet::Solution>>) -> Result<()> {
        let certainty = outcome.certainty();
        let Some(mut lines) = self.result_of(outcome)? else { return Ok(()) };
        if self.flags.denominator == DenominatorStyle::Common {
            return Err(Error::input("--denominator common is for the solutions of linear equations"));
        } else if self.flags.summary {
            let values = lines.into_iter().flat_map(|line| line.values.into_iter().chain(line.relation));
            return self.print_values(values.collect(), certainty);
        }
        // A number would be split into its primes.
        let is_factored = |value: &&mut Value| self.flags.factor && value.digits().is_none();
        for value in lines.iter_mut().flat_map(|line| &mut line.values).filter(is_factored) {
            *value = self.value_of(self.engine.factor(value)?)?;
        }
        self.collect(lines.iter_mut().flat_map(|line| line.values.iter_mut().chain(&mut line.relation)))?;
        self.heed(&self.write(|out| self.engine.write_solutions(&lines, self.flags.format, out))?);
        self.spend(lines);
        Ok(())
    }

    /// The values of one result have the same variables, so the first has all the notes.
    pub fn collect<'a>(&self, values: impl IntoIterator<Item = &'a mut Value>) -> Result<()> {
        let Some(variable) = &self.flags.collect else { return Ok(()) };
        for (index, value) in values.into_iter().enumerate() {
            let outcome = self.engine.collect(value, variable.trim())?;
            *value = if index == 0 { self.value_of(outcome) } else { outcome.into_value() }?;
        }
        Ok(())
    }

    fn print_values(&self, mut values: Vec<Value>, mut certainty: Certainty) -> Result<()> {
        if self.flags.denominator == DenominatorStyle::Common {
            values = self.value_of(self.engine.over_common_denominator(&values)?)?.into();
        }
        for value in values.iter_mut().filter(|_| self.flags.factor) {
            let factored = self.engine.factor(value)?;
            certainty = certainty.max(factored.certainty());
            *value = self.value_of(factored)?;
        }
        self.collect(&mut values)?;
        self.print_as_they_are(values, certainty)
    }

    fn print_as_they_are(&self, values: Vec<Value>, certainty: Certainty) -> Result<()> {
        if self.flags.summary {
            let line = |value: &Value| {
                Ok(format!(
                    "{}\n",
                    report::summary(value.label(), &self.value_of(self.engine.summarize(value)?)?, certainty)
                ))
            };
            self.print_text(&values.iter().map(line).collect::<Result<String>>()?)?;
        } else {
            if let Some(bytes) = values
                .iter()
                .find_map(Value::streamed_bytes)
                .filter(|_| self.destination.is_some() && self.flags.writes_to_terminal())
            {
                return Err(Error::limit(format!(
                    "the result is about {:.1} GB of text, too much for a terminal",
                    bytes / 1e9
                ))
                .hint("use --summary, or --output FILE, perhaps with --format binary"));
            }
            self.heed(&self.write(|out| self.engine.write(&values, self.flags.format, out))?);
        }
        self.spend(values);
        Ok(())
    }
}

pub fn number(integer: BigInt) -> Value {
    Value::from(&Expression::from(integer))
}

/// Without a path, to standard output.
pub fn write_text(path: Option<&std::path::Path>, text: &str) -> Result<()> {
    Destination::open(path)?.write(|out| Ok(out.write_all(text.as_bytes())?))
}
