//! Where a command's input comes from.

use super::Session;
use polydet::algebra::{NamedMatrix, System, Var};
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
    #[arg(skip)]
    held: Option<Vec<u8>>,
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut piped = Vec::new();
    let bytes = if path == Path::new("-") {
        std::io::stdin().read_to_end(&mut piped).map(|_| piped)
    } else {
        std::fs::read(path)
    };
    bytes.map_err(|error| Error::input(format!("cannot read {}: {error}", name_of(path))))
}

pub fn load(path: &Path) -> Result<Source> {
    Source::from_bytes(&name_of(path), read(path)?)
}

impl Input {
    pub fn is_given(&self) -> bool {
        self.file.is_some() || self.text.is_some()
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        match (&self.held, &self.file, &self.text) {
            (Some(bytes), ..) => Ok(bytes.clone()),
            (_, Some(path), _) => read(path),
            (.., Some(text)) => Ok(text.clone().into_bytes()),
            _ => Err(Error::input("no input was given")
                .hint("name a file, use - for standard input, or give the text with -e")),
        }
    }

    /// Reads the input now, unless it is `stored`, and keeps it: standard input cannot be read twice.
    pub fn hold(&mut self, stored: Option<Vec<u8>>) -> Result<Vec<u8>> {
        self.held = if self.is_given() { Some(self.bytes()?) } else { stored };
        Ok(self.held.clone().unwrap_or_default())
    }

    pub fn source(&self) -> Result<Source> {
        Source::from_bytes(&self.file.as_deref().map_or("-e".into(), name_of), self.bytes()?)
    }

    pub fn square_matrix(&self, session: &Session) -> Result<NamedMatrix> {
        let matrix = session.read(|| self.source(), |source| text::read_matrix(source, text::Shape::Square))?;
        // The end of the process frees millions of entries faster than dropping them would.
        std::mem::forget(matrix.clone());
        Ok(matrix)
    }

    pub fn system(&self, session: &Session) -> Result<System> {
        session.read(|| self.source(), text::read_system)
    }
}

/// The variable that `--var` names, or the only one.
pub fn variable(system: &mut System, name: Option<&str>) -> Result<Var> {
    system.variable(name.map(text::read_name).transpose()?.as_deref())
}
