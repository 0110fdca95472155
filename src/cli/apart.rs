use super::Session;
use super::input::{self, Input};
use polydet::Result;
use polydet::bezout::apart;
use polydet::text::Value;

/// Partial fractions
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet apart -e 'x^4/(x^3 - 1)'\n  polydet apart -e '1/(x*(x - a)^2)' --var x")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The variable; may be left out if the input has only one
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let mut system = self.input.system(session)?;
        let var = input::variable(&mut system, self.var.as_deref())?;
        session.finish(
            &system.names,
            apart::plan(&system, var, &session.context)?.then(|terms, _| Ok(vec![(None, Value::factored(terms))])),
        )
    }
}
