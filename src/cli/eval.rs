use super::input::{self, InputFlags};
use super::session::Session;
use polydet::Result;
use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::Path;

const BUFFER: usize = 1 << 18;

/// A saved result, text or binary, with values put in
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet eval result.txt --at x=2,y=1/3\n  polydet eval result.bin --format text")]
pub struct Args {
    #[command(flatten)]
    input: InputFlags,
    /// Rational values; the other variables stay
    #[arg(long, value_name = "VAR=VALUE,...", value_delimiter = ',')]
    at: Vec<String>,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let values = input::values(&self.at)?;
        let saved: Box<dyn Read + Send> = match &self.input.file {
            _ if session.flags.plan => Box::new(std::io::empty()),
            Some(path) if path == Path::new("-") => Box::new(std::io::stdin()),
            Some(path) => Box::new(File::open(path).map_err(|error| input::unreadable(path, error))?),
            None => Box::new(Cursor::new(self.input.bytes()?)),
        };
        session.finish(session.engine.evaluate(
            &self.input.name(),
            &mut BufReader::with_capacity(BUFFER, saved),
            &values,
        )?)
    }
}
