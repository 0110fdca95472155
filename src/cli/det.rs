use super::input::Input;
use super::session::Session;
use polydet::{Result, Shape};

/// The determinant of a square matrix
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet det -e '[[x, 1/2], [y, x - 1]]'\n  polydet det matrix.txt --plan")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        session.finish_one(session.engine.det(&session.matrix(self.input.load()?, Shape::Square)?)?)
    }
}
