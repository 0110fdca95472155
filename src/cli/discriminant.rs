use super::{Session, input::Input};
use polydet::{Result, discriminant};

/// The discriminant of a polynomial
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet discriminant -e 'x^3 + p*x + q' --var x")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The polynomial's variable; may be left out if the input has only one
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let mut system = self.input.system(session)?;
        let var = system.variable(self.var.as_deref())?;
        session.finish_one(&system.names, discriminant::plan(&system, var, &session.context)?)
    }
}
