//! Which bytes a text has. Most marks that the readers look for never occur, and this spares them their searches.

use crate::sys::parallel::*;

#[derive(Clone, Copy)]
pub struct ByteCensus([bool; 256]);

impl Default for ByteCensus {
    fn default() -> Self {
        Self([false; 256])
    }
}

impl ByteCensus {
    pub fn of(text: &[u8]) -> Self {
        let part = |bytes: &[u8]| {
            let mut seen = [false; 256];
            bytes.iter().for_each(|&byte| seen[usize::from(byte)] = true);
            seen
        };
        if text.len() < 1 << 20 {
            return Self(part(text));
        }
        Self(text.par_chunks(1 << 18).map(part).reduce(|| [false; 256], |a, b| std::array::from_fn(|k| a[k] | b[k])))
    }

    /// Whether `text`, which is all or part of the text, contains the mark.
    pub fn finds(&self, text: &str, mark: &str) -> bool {
        mark.bytes().all(|byte| self.0[usize::from(byte)]) && text.contains(mark)
    }

    pub fn is_ascii(&self) -> bool {
        !self.0[128..].contains(&true)
    }
}
