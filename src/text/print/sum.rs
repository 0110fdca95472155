//! Joins rendered terms into a sum.
//!
//! Python and PARI/GP recurse once for each sign of a flat sum, so a long one is written for them as a tree: term i
//! opens a bracket for each power of `FAN_OUT` that divides i. That needs no knowledge of how many terms will follow.

use super::{Format, Out};
use crate::Result;

/// Python's parser takes a flat sum of nearly 3000 terms.
const MAX_FLAT_TERMS: usize = 2500;
const FAN_OUT: u64 = 8;

/// A sum that is being written. Its terms arrive with a separator, a sign and a blank in front of each; in JSON with a
/// comma alone.
pub struct OpenSum {
    format: Format,
    is_started: bool,
    /// The terms that have been written as part of a tree.
    pub tree_terms: u64,
    /// The first terms and their number, while the sum may still turn out to be short.
    held: Option<(Vec<u8>, usize)>,
}

impl Format {
    fn needs_tree(self) -> bool {
        matches!(self, Self::Python | Self::Gp)
    }

    /// What stands before each term's sign when it is rendered.
    pub(super) fn separator(self) -> u8 {
        if self == Self::Terms || self.needs_tree() { b'\n' } else { b' ' }
    }
}

/// The brackets that are open after term `index`.
fn depth(index: u64) -> usize {
    index.checked_ilog(FAN_OUT).unwrap_or(0) as usize
}

impl OpenSum {
    pub fn new(format: Format) -> Self {
        Self { format, is_started: false, tree_terms: 0, held: format.needs_tree().then(Default::default) }
    }

    /// One that is known to be long, so that nothing is held back.
    pub fn long(format: Format) -> Self {
        Self { held: None, ..Self::new(format) }
    }

    pub fn resumed(format: Format, tree_terms: u64) -> Self {
        Self { is_started: true, tree_terms, ..Self::long(format) }
    }

    pub fn push(&mut self, mut terms: Vec<u8>, out: Out) -> Result<()> {
        if let Some((held, count)) = &mut self.held {
            *count += terms.iter().filter(|&&byte| byte == b'\n').count();
            held.append(&mut terms);
            if *count <= MAX_FLAT_TERMS {
                return Ok(());
            }
            terms = std::mem::take(held);
            self.held = None;
        }
        let text = if self.format.needs_tree() { self.as_tree(&terms) } else { terms };
        self.write(text, out)
    }

    fn as_tree(&mut self, terms: &[u8]) -> Vec<u8> {
        let mut text = Vec::with_capacity(terms.len() + terms.len() / 16);
        for term in terms.split(|&byte| byte == b'\n').skip(1) {
            let index = self.tree_terms;
            self.tree_terms += 1;
            let opened =
                (1..=depth(index) as u32).take_while(|&level| index.is_multiple_of(FAN_OUT.pow(level))).count();
            if opened == 0 {
                text.push(b' ');
                text.extend_from_slice(term);
                continue;
            }
            let closed = opened - (depth(index) - depth(index - 1));
            let sign = if term[0] == b'-' { "-" } else { "" };
            text.extend(format!("{} + {}{sign}", ")".repeat(closed), "(".repeat(opened)).bytes());
            text.extend_from_slice(&term[2..]);
        }
        text
    }

    /// The first term needs no separator, and no plus sign.
    fn write(&mut self, mut text: Vec<u8>, out: Out) -> Result<()> {
        let is_first = !text.is_empty() && !std::mem::replace(&mut self.is_started, true);
        let start = match self.format {
            _ if !is_first => 0,
            Format::Binary => 0,
            Format::Json | Format::Terms => 1,
            _ if text[1] == b'-' => {
                text[2] = b'-';
                2
            }
            _ => 3,
        };
        Ok(out.write_all(&text[start..])?)
    }

    /// A sum of no terms is zero.
    pub fn finish(mut self, out: Out) -> Result<()> {
        if let Some((held, _)) = self.held.take() {
            self.write(held.into_iter().map(|byte| if byte == b'\n' { b' ' } else { byte }).collect(), out)?;
        }
        if !self.is_started && !matches!(self.format, Format::Json | Format::Binary) {
            out.write_all(b"0")?;
        }
        Ok(out.write_all(")".repeat(depth(self.tree_terms.saturating_sub(1))).as_bytes())?)
    }
}
