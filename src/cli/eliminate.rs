use super::input::Input;
use super::session::Session;
use polydet::Result;

/// The condition on the parameters for equations to have a solution, with no extraneous factor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  polydet eliminate -e 'x = (1 - t^2)/(1 + t^2), y = 2*t/(1 + t^2)' --var t")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// The unknowns to eliminate; may be left out if the input has only one variable
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    var: Vec<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let unknowns: Vec<&str> = self.var.iter().map(|name| name.trim()).collect();
        let equations = session.equations(self.input.load()?, &unknowns)?;
        session.finish_one(session.engine.eliminate(&equations, &unknowns)?)
    }
}
