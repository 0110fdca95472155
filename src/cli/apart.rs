use super::input::Input;
use super::session::Session;
use polydet::Result;

/// Partial fractions
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet apart -e 'x^4/(x^3 - 1)'\n  polydet apart -e '1/(x*(x - a)^2)' --var x")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// The variable; may be left out if the input has only one
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        session
            .finish_one(session.engine.apart(&session.system(self.input.load()?.of_length(1))?, self.var.as_deref())?)
    }
}
