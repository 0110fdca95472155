//! Kira's format: a line `UNKNOWN*(COEFFICIENT)` for each term, and a blank line after each equation.

use super::Collector;
use crate::Result;

/// Takes the whole lines of a block, and returns their length.
pub fn read(block: &[u8], is_last: bool, collector: &mut Collector) -> Result<usize> {
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', block).chain(is_last.then_some(block.len())) {
        let line = block[start..end].trim_ascii();
        match line.first() {
            None => collector.end_equation(),
            Some(b'#') => {}
            Some(_) => {
                let Some(star) = memchr::memchr(b'*', line) else {
                    return Err(collector.error("this line is no term", line).hint("write UNKNOWN*(COEFFICIENT)"));
                };
                collector.add_term(&line[..star], &line[star + 1..], false)?;
            }
        }
        collector.line += 1;
        start = end + 1;
    }
    Ok(start.min(block.len()))
}
