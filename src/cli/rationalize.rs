use super::Session;
use super::input::{self, Input};
use polydet::Result;
use polydet::algebra::System;
use polydet::bezout::rationalize;
use polydet::text::{self, Source};

/// An expression modulo a minimal polynomial, with the variable out of its denominator
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet rationalize -e '1/(3*w + 5)' --minpoly 'w^2 + w + 1'")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The polynomial that the variable is a zero of
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    minpoly: String,
    /// The variable; may be left out if the input has only one
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let minimal = session.read(|| Ok(Source::new("--minpoly", self.minpoly)), text::read_system)?;
        let mut system = System::join(vec![self.input.system(session)?, minimal]);
        let var = input::variable(&mut system, self.var.as_deref())?;
        session.finish_one(&system.names, rationalize::plan(&system, var, &session.context)?)
    }
}
