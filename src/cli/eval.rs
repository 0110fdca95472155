use super::{Session, input::Input, output};
use polydet::algebra::{Grid, Rational, System};
use polydet::engine::{Quotient, Task};
use polydet::text::{self, Evaluator, Source, Value};
use polydet::{Error, Result};
use std::io::BufReader;
use std::path::Path;

/// A saved result, text or binary, with values put in
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet eval result.txt --at x=2,y=1/3\n  polydet eval result.bin --format text")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Rational values; the other variables stay
    #[arg(long, value_name = "VAR=VALUE,...", value_delimiter = ',')]
    at: Vec<String>,
}

/// The values of `--at`.
pub fn values(assignments: &[String]) -> Result<Vec<(String, Rational)>> {
    let mut values: Vec<(String, Rational)> = Vec::new();
    for assignment in assignments {
        let bad = |why: &str| Error::input(format!("`{assignment}` in --at {why}")).hint("write --at x=2,y=1/3");
        let (name, value) = assignment.split_once('=').ok_or_else(|| bad("has no value"))?;
        let (name, value) = (text::read_name(name)?, text::read_system(&mut Source::new("--at", value.into()))?);
        let number =
            value.expressions.first().and_then(|value| value.as_constant()).filter(|_| value.expressions.len() == 1);
        if values.iter().any(|known| known.0 == name) {
            return Err(bad("gives a second value"));
        }
        values.push((name, number.ok_or_else(|| bad("is not a rational number"))?.clone()));
    }
    Ok(values)
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let (values, context, budget) = (values(&self.at)?, &session.context, session.context.memory);
        if session.flags.plan {
            return output::write_text(None, "method: one pass over the saved result\n");
        }
        let results = context.stage("reading", || match &self.input.file {
            Some(path) if path == Path::new("-") => {
                Evaluator { name: "standard input", values: &values, budget }.read(&mut std::io::stdin().lock())
            }
            Some(path) => {
                let name = &path.display().to_string();
                let file =
                    std::fs::File::open(path).map_err(|error| Error::input(format!("cannot read {name}: {error}")))?;
                Evaluator { name, values: &values, budget }.read(&mut BufReader::with_capacity(1 << 18, file))
            }
            None => Evaluator { name: "-e", values: &values, budget }.read(&mut &self.input.bytes()?[..]),
        })?;
        let System { names, expressions } = System::join(results.iter().map(|result| result.entries.clone()).collect());
        for (name, _) in values.iter().filter(|value| !names.contains(&value.0)) {
            context.monitor.note(format!("`{name}` does not occur in the result"));
        }
        let mut entries = expressions.into_iter().map(|expression| Quotient::from_fraction(expression, context));
        let items = results.into_iter().map(|result| {
            let mut own = entries.by_ref().take(result.entries.expressions.len()).collect::<Result<Vec<_>>>()?;
            let value = match result.shape {
                Some((rows, columns)) => Value::Matrix(Grid::new(rows, columns, own)),
                None => Value::Quotient(own.remove(0)),
            };
            Ok((result.label, value))
        });
        session.finish(&names, Task::ready(items.collect::<Result<_>>()?))
    }
}
