use super::input::{self, InputFlags};
use super::session::Session;
use polydet::Result;
use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::Path;

const BUFFER: usize = 1 << 18;

/// A saved result, text or binary, with values put in
#[derive(clap::Args)]
#[command(after_help = "Examples:
  polydet eval result.txt --at x=2,y=1/3
  polydet eval result.txt --at 's=2*pi*I*50' --digits 10
  polydet eval result.bin --format c")]
pub struct Args {
    #[command(flatten)]
    input: InputFlags,
    /// Numbers or expressions; the other variables stay
    #[arg(long, value_name = "VAR=VALUE,...")]
    at: Vec<String>,
    /// As decimals, with so many certified digits
    #[arg(long, value_name = "N")]
    digits: Option<usize>,
}

/// The items of a list, whose commas part them unless they are in brackets.
fn items(list: &str) -> impl Iterator<Item = String> {
    let mut depth = 0;
    let is_separator = move |letter: char| {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        letter == ',' && depth <= 0
    };
    list.split(is_separator).map(String::from)
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let values = input::values(&Vec::from_iter(self.at.iter().flat_map(|list| items(list))))?;
        let saved: Box<dyn Read + Send> = match &self.input.file {
            _ if session.flags.plan => Box::new(std::io::empty()),
            Some(path) if path == Path::new("-") => Box::new(std::io::stdin()),
            Some(path) => Box::new(File::open(path).map_err(|error| input::unreadable(path, error))?),
            None => Box::new(Cursor::new(self.input.bytes()?)),
        };
        let (name, saved) = (&self.input.name(), &mut BufReader::with_capacity(BUFFER, saved));
        session.finish(match self.digits {
            Some(digits) => session.engine.evaluate_to_digits(name, saved, &values, digits)?,
            None => session.engine.evaluate(name, saved, &values)?,
        })
    }
}
