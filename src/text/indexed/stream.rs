//! A file's bytes, a block at a time, unpacked if they are gzipped.

use crate::sys::checkpoint;
use crate::units::bytes;
use crate::{Error, Result};
use flate2::read::MultiGzDecoder;
use std::cell::Cell;
use std::io::{self, Read};

const BLOCK_BYTES: usize = 1 << 18;
/// The most that a line or an equation of a list may have.
const MAX_ITEM_BYTES: usize = 1 << 28;
/// A gzipped file may unpack to this much, and beyond that to so many times its own size. Real systems reach about 30.
const FREE_BYTES: u64 = 1 << 28;
const MAX_RATIO: u64 = 300;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

struct Counted<'a, R>(R, &'a Cell<u64>);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}

/// Takes a block and whether the file ends with it, and returns how many of its bytes it has used.
type Consumer<'a> = dyn FnMut(&[u8], bool) -> Result<usize> + 'a;

/// The bytes that are not used begin the next block.
pub fn in_blocks(name: &str, file: &mut dyn Read, consume: &mut Consumer) -> Result<()> {
    let unreadable = |error: io::Error| Error::input(format!("cannot read {name}: {error}"));
    let mut start = Vec::new();
    file.take(GZIP_MAGIC.len() as u64).read_to_end(&mut start).map_err(unreadable)?;
    let (packed, mut unpacked) = (Cell::new(0), 0);
    let whole = Counted(start.chain(file), &packed);
    let mut source: Box<dyn Read> =
        if start == GZIP_MAGIC { Box::new(MultiGzDecoder::new(whole)) } else { Box::new(whole) };
    let mut block = Vec::new();
    loop {
        checkpoint();
        let wanted = BLOCK_BYTES.max(block.len());
        block.reserve(wanted);
        let count = source.by_ref().take(wanted as u64).read_to_end(&mut block).map_err(unreadable)?;
        if unpacked == 0 && block.starts_with(BYTE_ORDER_MARK) {
            block.drain(..BYTE_ORDER_MARK.len());
        }
        unpacked += count as u64;
        if unpacked > FREE_BYTES.max(MAX_RATIO * packed.get()) {
            return Err(
                Error::limit(format!("{name} unpacks to over {MAX_RATIO} times its size")).hint("unpack it first")
            );
        }
        let used = consume(&block, count < wanted)?;
        block.drain(..used);
        if count < wanted {
            return Ok(());
        } else if block.len() >= MAX_ITEM_BYTES {
            let limit = bytes(MAX_ITEM_BYTES as f64);
            return Err(Error::limit(format!("{name} has a line or an equation over the limit of {limit}")));
        }
    }
}
