use super::input::Input;
use super::session::Session;
use polydet::{Result, Text};

/// An expression modulo a minimal polynomial, with the variable out of its denominator
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet rationalize -e '1/(3*w + 5)' --minpoly 'w^2 + w + 1'")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// The polynomial that the variable is a zero of
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    minpoly: String,
    /// The variable; may be left out if the input has only one
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let minimal = session.system(Text::new("--minpoly", self.minpoly))?;
        session.finish_one(session.engine.rationalize(
            &session.system(self.input.load()?.of_length(1))?,
            &minimal,
            self.var.as_deref(),
        )?)
    }
}
