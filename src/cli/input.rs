//! Where a command's input comes from.

use polydet::{Error, Expression, Result, Text};
use std::io::Read;
use std::path::{Path, PathBuf};

pub const VARIABLE_HELP: &str = "The variable; may be left out if the input has only one";

#[derive(clap::Args)]
pub struct InputFlags {
    /// The input file, or - for standard input
    pub file: Option<PathBuf>,
    /// The input itself
    #[arg(short = 'e', long = "expr", value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "file")]
    pub text: Option<String>,
    #[arg(skip)]
    held: Option<Vec<u8>>,
}

/// For a command that takes a matrix or expressions alike.
#[derive(clap::Args)]
pub struct OperandFlags {
    #[command(flatten)]
    pub input: InputFlags,
    /// What the input is [default: decided from its form]
    #[arg(long = "as", value_name = "KIND")]
    kind: Option<InputKind>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum InputKind {
    Matrix,
    #[value(alias = "expressions")]
    Equations,
}

impl OperandFlags {
    pub fn load(&self) -> Result<Text> {
        self.input.load().map(|text| match self.kind {
            Some(InputKind::Matrix) => text.of_matrix(),
            Some(InputKind::Equations) => text.of_equations(),
            None => text,
        })
    }
}

pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub fn unreadable(path: &Path, error: std::io::Error) -> Error {
    Error::input(format!("cannot read {}: {error}", name_of(path)))
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut piped = Vec::new();
    let bytes = if path == Path::new("-") {
        std::io::stdin().read_to_end(&mut piped).map(|_| piped)
    } else {
        std::fs::read(path)
    };
    bytes.map_err(|error| unreadable(path, error))
}

impl InputFlags {
    pub fn is_given(&self) -> bool {
        self.file.is_some() || self.text.is_some()
    }

    pub fn name(&self) -> String {
        self.file.as_deref().map_or("-e".into(), name_of)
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
        self.held = if self.is_given() && stored.is_none() { Some(self.bytes()?) } else { stored };
        Ok(self.held.clone().unwrap_or_default())
    }

    pub fn load(&self) -> Result<Text> {
        Ok(Text::new(self.name(), self.bytes()?))
    }
}

/// Separates the inputs in a work directory. No text holds it in any encoding.
const SEPARATOR: &[u8] = b"\0\0\0\0polydet\0\0\0\0";

/// Several inputs, from files and then from the command line. It is empty unless they were read ahead.
#[derive(Default)]
pub struct Inputs(Vec<Vec<u8>>);

impl Inputs {
    fn read(files: &[PathBuf], texts: &[String]) -> Result<Vec<Vec<u8>>> {
        files.iter().map(|path| read(path)).chain(texts.iter().map(|text| Ok(text.clone().into()))).collect()
    }

    /// Reads them now, unless they are `stored`, and keeps them.
    pub fn hold(&mut self, files: &[PathBuf], texts: &[String], stored: Option<Vec<u8>>) -> Result<Vec<u8>> {
        let split = |all: Vec<u8>| {
            let mut start = 0;
            let ends = memchr::memmem::find_iter(&all, SEPARATOR).chain([all.len()]);
            Ok(ends.map(|end| all[std::mem::replace(&mut start, end + SEPARATOR.len())..end].to_vec()).collect())
        };
        self.0 = stored.map_or_else(|| Self::read(files, texts), split)?;
        Ok(self.0.join(SEPARATOR))
    }

    pub fn load(self, files: &[PathBuf], texts: &[String]) -> Result<Vec<Text>> {
        let inputs = if self.0.is_empty() { Self::read(files, texts)? } else { self.0 };
        let names = files.iter().map(|path| name_of(path)).chain(std::iter::repeat("-e".into()));
        Ok(names.zip(inputs).map(|(name, bytes)| Text::new(name, bytes)).collect())
    }
}

/// The names in a list such as `--var 'x, y'`.
pub fn trimmed(names: &[String]) -> Vec<&str> {
    names.iter().map(|name| name.trim()).collect()
}

/// The name and the value in one item of `--at`.
pub fn sides(assignment: &str) -> Result<(&str, &str)> {
    let unfit = || Error::input(format!("`{assignment}` in --at has no value")).hint("write --at x=2,y=1/3");
    assignment.split_once('=').ok_or_else(unfit)
}

/// The values of `--at`.
pub fn values(assignments: &[String]) -> Result<Vec<(String, Expression)>> {
    let value = |assignment: &String| sides(assignment).and_then(|(name, value)| Ok((name.into(), value.parse()?)));
    assignments.iter().map(value).collect()
}
