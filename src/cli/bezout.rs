use super::Session;
use super::input::{self, Input};
use polydet::text::Value;
use polydet::{Result, bezout};

/// A, B and C with A·F + B·G = C, and C free of the variable
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet bezout -e 'x^2 - a, x + b' --var x")]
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
        let labelled =
            |(label, poly): (&str, polydet::algebra::Poly)| (Some(label.to_owned()), Value::Quotient(poly.into()));
        let task = bezout::plan(&system, var, &session.context)?;
        session.finish(
            &system.names,
            task.then(move |identity, _| Ok(["A", "B", "C"].into_iter().zip(identity).map(labelled).collect())),
        )
    }
}
