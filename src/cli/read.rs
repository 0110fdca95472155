use super::input::OperandFlags;
use super::session::Session;
use polydet::{Format, Result, Value};

/// The input as polydet understands it, with all that was skipped; --format converts it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  polydet read table.csv
  polydet read -e 'x + y, x - y' --as matrix
  polydet read matrix.mtx --format python")]
pub struct Args {
    #[command(flatten)]
    pub input: OperandFlags,
}

/// Only the binary format holds the domain.
fn note_lost_domain(value: &Value, session: &Session) {
    if let Some(modulus) = value.modulus() {
        session.note(format_args!("this format keeps no modulus; read it with --mod {modulus}"));
    }
    if value.variables().iter().any(|name| name == "sqrt(-1)") {
        session.note("this format has a name for the imaginary unit; read it with --complex");
    }
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let outcome = session.engine.read(self.input.load()?.in_dialect(session.flags.from))?;
        let Some(reading) = outcome.value().filter(|_| session.flags.is_format_given) else {
            return session.print_text(&session.value_of(outcome)?.to_string());
        };
        let values = reading.values().to_vec();
        values
            .first()
            .filter(|_| session.flags.format != Format::Binary)
            .into_iter()
            .for_each(|value| note_lost_domain(value, session));
        session.finish(outcome.map(|_| values))
    }
}
