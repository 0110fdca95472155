use super::input;
use super::session::Session;
use polydet::{Error, Result, Shape, Text};
use std::path::PathBuf;

/// The exact solution of A·X = B over the rationals
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet solve a.mtx b.txt\n  polydet solve -e '[[2, 1], [1, 3]]' -e '[1, 2]'")]
pub struct Args {
    /// The files of A and of B, or - for standard input
    #[arg(value_names = ["A", "B"], num_args = 0..=2)]
    files: Vec<PathBuf>,
    /// A matrix itself; those given so come after the files
    #[arg(short = 'e', long = "expr", value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        if self.files.len() + self.texts.len() != 2 {
            return Err(Error::input("solve takes two matrices, A and B")
                .hint("name two files, or give their text with -e twice"));
        }
        let text = |index: usize| match self.files.get(index) {
            Some(path) => input::load(path),
            None => Ok(Text::new("-e", self.texts[index - self.files.len()].clone())),
        };
        let a = session.matrix(text(0)?, Shape::Square)?;
        session.finish_one(session.engine.solve(&a, &session.matrix(text(1)?, Shape::Any)?)?)
    }
}
