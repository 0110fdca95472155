//! The separators of a text that stand outside all brackets.

use super::scan::{Span, byte_set, first_bracket};
use crate::sys::parallel::*;
use crate::text::Source;
use crate::text::limits::MAX_NESTING;
use crate::{Error, Result};

/// The bytes that a walk stops at, with and without blanks.
const MARKS: [[bool; 256]; 2] = [byte_set(b"()[]{},;=~|&:\n\t"), byte_set(b"()[]{},;=~|&:\n\t ")];

/// The places of the marks in a span.
fn marks(text: &[u8], span: Span, blanks: bool) -> impl Iterator<Item = usize> {
    let (text, mut at) = (&text[..span.end], span.start);
    let is_mark = move |byte: &u8| MARKS[usize::from(blanks)][usize::from(*byte)];
    std::iter::from_fn(move || {
        while text[at..]
            .first_chunk::<8>()
            .is_some_and(|bytes| !bytes.iter().fold(false, |any, byte| any | is_mark(byte)))
        {
            at += 8;
        }
        at += text[at..].iter().position(is_mark)? + 1;
        Some(at - 1)
    })
}

fn are_partners(opener: u8, closer: u8) -> bool {
    matches!((opener, closer), (b'(', b')') | (b'[', b']') | (b'{', b'}'))
}

/// The marks of one piece, without those inside brackets that it both opens and closes.
fn outer_marks(text: &[u8], piece: Span, blanks: bool) -> Vec<usize> {
    let mut kept = Vec::new();
    let mut open = Vec::new();
    let mut next = piece.start;
    while let Some(at) = marks(text, next..piece.end, blanks).next() {
        next = at + 1;
        match text[at] {
            opener @ (b'(' | b'[' | b'{') => {
                open.push(kept.len());
                // The marks before its partner would only be dropped again.
                let closes = |&len: &usize| are_partners(opener, text[next + len]);
                next += first_bracket(&text[next..piece.end]).filter(closes).unwrap_or(0);
            }
            closer @ (b')' | b']' | b'}') => match open.pop() {
                Some(place) if open.len() < MAX_NESTING && are_partners(text[kept[place]], closer) => {
                    kept.truncate(place + 1)
                }
                // The walk reports this.
                _ => open.clear(),
            },
            _ => {}
        }
        kept.push(at);
    }
    kept
}

impl Source {
    /// Shows `visit` each separator outside all brackets, and each bracket that closes at that level.
    pub fn walk(&self, span: Span, blanks: bool, visit: impl FnMut(usize, u8)) -> Result<()> {
        let text = self.text.as_bytes();
        if span.len() < 2 * Self::PIECE {
            return self.walk_over(marks(text, span, blanks), visit);
        }
        let starts = span.clone().into_par_iter().step_by(Self::PIECE);
        let pieces: Vec<_> =
            starts.map(|start| outer_marks(text, start..span.end.min(start + Self::PIECE), blanks)).collect();
        self.walk_over(pieces.into_iter().flatten(), visit)
    }

    fn walk_over(&self, marks: impl Iterator<Item = usize>, mut visit: impl FnMut(usize, u8)) -> Result<()> {
        let mut open = Vec::new();
        let text = self.text.as_bytes();
        let unclosed = |opener: usize| self.error(opener..opener + 1, "this bracket is never closed");
        for at in marks {
            match text[at] {
                b'(' | b'[' | b'{' if open.len() > MAX_NESTING => {
                    let error = Error::limit(format!("brackets are nested more than {MAX_NESTING} deep"));
                    return Err(self.locate(error, at..at + 1));
                }
                b'(' | b'[' | b'{' => open.push(at),
                closer @ (b')' | b']' | b'}') => match open.pop() {
                    Some(opener) if !are_partners(text[opener], closer) => return Err(unclosed(opener)),
                    Some(_) if open.is_empty() => visit(at, closer),
                    Some(_) => {}
                    None => return Err(self.error(at..at + 1, "this bracket was never opened")),
                },
                separator if open.is_empty() => visit(at, separator),
                _ => {}
            }
        }
        open.pop().map_or(Ok(()), |opener| Err(unclosed(opener)))
    }
}
