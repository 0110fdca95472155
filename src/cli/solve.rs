use super::{Session, input};
use polydet::text::{self, Shape, Source, Value};
use polydet::{Error, Result, solve};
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
        let source = |index: usize| {
            self.files.get(index).map_or_else(
                || Ok(Source::new("-e", self.texts[index - self.files.len()].clone())),
                |path| input::load(path),
            )
        };
        let a = session.read(|| source(0), |source| text::read_matrix(source, Shape::Square))?;
        let b = session.read(|| source(1), |source| text::read_matrix(source, Shape::Any))?;
        session.finish(
            &[],
            solve::plan(&a, &b, &session.context)?.then(|solution, _| Ok(vec![(None, Value::Matrix(solution))])),
        )
    }
}
