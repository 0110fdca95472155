use super::input::Input;
use super::session::Session;
use polydet::Result;

/// A number, polynomial or rational function in irreducible factors
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet factor -e 'x^4 - y^4'\n  polydet factor -e '2^128 + 1'")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        session.finish_one(session.engine.factor_expression(&session.system(self.input.load()?.of_length(1))?)?)
    }
}
