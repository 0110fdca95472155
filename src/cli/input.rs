//! Where a command's input comes from.

use super::Session;
use polydet::algebra::{NamedMatrix, System};
use polydet::text::{self, Source};
use polydet::{Error, Result};
use std::io::Read;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Input {
    /// The input file, or - for standard input
    pub file: Option<PathBuf>,
    /// The input itself
    #[arg(short = 'e', long = "expr", value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "file")]
    pub text: Option<String>,
}

pub fn load(path: &Path) -> Result<Source> {
    let (name, mut bytes) =
        (if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }, Vec::new());
    let read = if path == Path::new("-") {
        std::io::stdin().read_to_end(&mut bytes).map(drop)
    } else {
        std::fs::read(path).map(|all| bytes = all)
    };
    read.map_err(|error| Error::input(format!("cannot read {name}: {error}")))?;
    let text = String::from_utf8(bytes).map_err(|error| Error::input(format!("{name} is not UTF-8 text: {error}")))?;
    Ok(Source::new(&name, text))
}

impl Input {
    pub fn is_given(&self) -> bool {
        self.file.is_some() || self.text.is_some()
    }

    pub fn source(&self) -> Result<Source> {
        match (&self.file, &self.text) {
            (Some(path), _) => load(path),
            (_, Some(text)) => Ok(Source::new("-e", text.clone())),
            _ => Err(Error::input("no input was given")
                .hint("name a file, use - for standard input, or give the text with -e")),
        }
    }

    pub fn square_matrix(&self, session: &Session) -> Result<NamedMatrix> {
        session.context.stage("reading", || text::read_matrix(&self.source()?, text::Shape::Square))
    }

    pub fn system(&self, session: &Session) -> Result<System> {
        session.context.stage("reading", || text::read_system(&self.source()?))
    }
}
