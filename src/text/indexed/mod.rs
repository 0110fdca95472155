//! Large systems in indexed unknowns, as the programs for Feynman integrals write them. They are read as a stream, and
//! each distinct unknown and coefficient is parsed once.

mod collector;
mod kira;
mod mathematica;
mod stream;
mod unknown;

pub use collector::{Collector, IndexedSystem};
pub use unknown::{Unknown, read_list};

use crate::Result;
use std::io::Read;

impl Collector {
    /// Adds the equations of one file, which may be gzipped.
    pub fn read(&mut self, name: &str, file: &mut dyn Read) -> Result<()> {
        self.begin_file(name);
        let mut list = None;
        stream::in_blocks(name, file, &mut |block, is_last| {
            if list.is_none() {
                let Some(first) = block.iter().position(|byte| !byte.is_ascii_whitespace()) else {
                    self.line += memchr::memchr_iter(b'\n', block).count();
                    return Ok(block.len());
                };
                list = Some(mathematica::begins(&block[first..]).then(mathematica::List::default));
            }
            let used = match list.as_mut().and_then(Option::as_mut) {
                Some(list) => list.read(block, is_last, self)?,
                None => kira::read(block, is_last, self)?,
            };
            self.require_room().map(|()| used)
        })?;
        self.end_equation();
        Ok(())
    }
}
