use super::{Session, input::Input};
use polydet::{Result, det};

/// The determinant of a square matrix
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet det -e '[[x, 1/2], [y, x - 1]]'\n  polydet det matrix.txt --plan")]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let matrix = self.input.square_matrix(session)?;
        session.finish_one(&matrix.names, det::plan(&matrix, &session.context)?)
    }
}
