use super::input::Input;
use super::session::Session;
use super::tell;
use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use polydet::{Dialect, Format, Result, Value};

/// The input as polydet understands it, with all that was skipped; --format converts it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  polydet read table.csv
  polydet read -e 'x + y, x - y' --as matrix
  polydet read matrix.mtx --format python")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// What the input is [default: decided from its form]
    #[arg(long = "as", value_name = "KIND")]
    kind: Option<Kind>,
    #[command(flatten)]
    common: CommonFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Matrix,
    Equations,
}

/// Flags that the program defines for all commands. Here `--format text` differs from giving no format.
struct CommonFlags {
    from: Dialect,
    format: Option<Format>,
}

impl clap::FromArgMatches for CommonFlags {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let is_given = matches.value_source("format") == Some(ValueSource::CommandLine);
        Ok(Self {
            from: matches.get_one("from").copied().unwrap_or_default(),
            format: matches.get_one("format").copied().filter(|_| is_given),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl clap::Args for CommonFlags {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

/// Only the binary format holds the domain.
fn note_lost_domain(value: &Value) {
    if let Some(modulus) = value.modulus() {
        tell(format_args!("note: this format keeps no modulus; read it with --mod {modulus}"));
    }
    if value.variables().iter().any(|name| name == "sqrt(-1)") {
        tell("note: this format has a name for the imaginary unit; read it with --complex");
    }
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let text = self.input.load()?.in_dialect(self.common.from);
        let outcome = session.engine.read(match self.kind {
            Some(Kind::Matrix) => text.of_matrix(),
            Some(Kind::Equations) => text.of_equations(),
            None => text,
        })?;
        let (Some(format), Some(reading)) = (self.common.format, outcome.value()) else {
            return session.print_text(&session.value_of(outcome)?.to_string());
        };
        let values = reading.to_values(&session.engine)?;
        values.first().filter(|_| format != Format::Binary).into_iter().for_each(note_lost_domain);
        session.finish(outcome.map(|_| values))
    }
}
