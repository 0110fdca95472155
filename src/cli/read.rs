use super::input::Input;
use super::session::Session;
use polydet::{Result, Shape};

/// The input as polydet understands it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet read table.csv")]
pub struct Args {
    #[command(flatten)]
    input: Input,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        session.print_text(&format!("{}\n", session.matrix(self.input.load()?, Shape::Any)?))
    }
}
