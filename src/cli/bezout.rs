use super::input::Input;
use super::session::Session;
use polydet::Result;

/// A, B and C with A·F + B·G = C, and C free of the variable
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet bezout -e 'x^2 - a, x + b' --var x")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// The variable; may be left out if the input has only one
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        session.finish(
            session
                .engine
                .bezout(&session.system(self.input.load()?.of_length(2))?, self.var.as_deref())?
                .map(Vec::from),
        )
    }
}
