use super::input::Input;
use super::session::Session;
use polydet::Result;

/// The resultant of two polynomials, or the eliminant of k + 1 polynomials in k variables
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  polydet resultant -e 'x^2 + y^2 - 1, x - y' --var x\n  polydet resultant -e 'x + y - a, x*y - b, x^2 + y^2 - c' --var x,y"
)]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// The variables to eliminate; may be left out if the input has only one
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    var: Vec<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let variables: Vec<&str> = self.var.iter().map(|name| name.trim()).collect();
        session.finish_one(
            session
                .engine
                .resultant(&session.system(self.input.load()?.of_length(variables.len().max(1) + 1))?, &variables)?,
        )
    }
}
