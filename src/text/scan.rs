//! Finds the structure of a text by its brackets and separators, without reading what stands between them.

use super::Source;
use super::limits::MAX_NESTING;
use crate::{Error, Result};
use std::ops::Range;

pub type Span = Range<usize>;

pub const fn byte_set(members: &[u8]) -> [bool; 256] {
    let (mut set, mut index) = ([false; 256], 0);
    while index < members.len() {
        set[members[index] as usize] = true;
        index += 1;
    }
    set
}

/// The bytes that a walk stops at, with and without blanks.
const MARKS: [[bool; 256]; 2] = [byte_set(b"()[]{},;=|&:\n\t"), byte_set(b"()[]{},;=|&:\n\t ")];

impl Source {
    pub fn at(&self, span: &Span) -> &str {
        &self.text[span.clone()]
    }

    pub fn trimmed(&self, span: Span) -> Span {
        self.span_of(self.text[span].trim_ascii())
    }

    /// Shows `visit` each separator outside all brackets, and each bracket that closes at that level.
    pub fn walk(&self, span: Span, blanks: bool, mut visit: impl FnMut(usize, u8)) -> Result<()> {
        let (mut open, marks, bytes, mut at) =
            (Vec::new(), &MARKS[usize::from(blanks)], &self.text.as_bytes()[..span.end], span.start);
        let unclosed = |opener: usize| self.error(opener..opener + 1, "this bracket is never closed");
        while let Some(skipped) = bytes[at..].iter().position(|&byte| marks[usize::from(byte)]) {
            at += skipped + 1;
            match bytes[at - 1] {
                b'(' | b'[' | b'{' if open.len() > MAX_NESTING => {
                    return Err(self.locate(
                        Error::limit(format!("brackets are nested more than {MAX_NESTING} deep")),
                        at - 1..at,
                    ));
                }
                b'(' | b'[' | b'{' => open.push(at - 1),
                closer @ (b')' | b']' | b'}') => match open.pop() {
                    Some(opener) if closer - bytes[opener].min(closer) != 2 - u8::from(closer == b')') => {
                        return Err(unclosed(opener));
                    }
                    Some(_) if open.is_empty() => visit(at - 1, closer),
                    Some(_) => {}
                    None => return Err(self.error(at - 1..at, "this bracket was never opened")),
                },
                separator if open.is_empty() => visit(at - 1, separator),
                _ => {}
            }
        }
        open.pop().map_or(Ok(()), |opener| Err(unclosed(opener)))
    }

    /// The trimmed parts between the separators at which `cuts` says so. An empty last part is dropped.
    pub fn split_where(&self, span: Span, blanks: bool, mut cuts: impl FnMut(usize, u8) -> bool) -> Result<Vec<Span>> {
        let (mut parts, mut start) = (Vec::new(), span.start);
        self.walk(span.clone(), blanks, |at, byte| {
            if cuts(at, byte) {
                // A closing bracket belongs to the part that it ends.
                parts.push(self.trimmed(start..at + usize::from(matches!(byte, b')' | b']' | b'}'))));
                start = at + 1;
            }
        })?;
        parts.extend(Some(self.trimmed(start..span.end)).filter(|last| !last.is_empty()));
        Ok(parts)
    }

    pub fn split(&self, span: Span, separator: u8) -> Result<Vec<Span>> {
        self.split_where(span, false, |_, byte| byte == separator)
    }

    /// Whether white space at `at` only breaks an expression: an operator stands before it, or a binary one after it.
    pub fn continues_at(&self, at: usize, within: &Span) -> bool {
        let (before, after) =
            (self.text[within.start..at].trim_ascii_end(), self.text[at..within.end].trim_ascii_start());
        let exponent = after
            .strip_prefix('E')
            .is_some_and(|rest| rest.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()))
            && before.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with('.');
        before.ends_with(['+', '-', '*', '/', '^', ',', '='])
            || exponent
            || matches!(
                after.as_bytes(),
                [b'*' | b'/' | b'^' | b',' | b'=', ..] | [b'.', b'*' | b'/' | b'^', ..] | [b'+' | b'-', b' ', ..]
            )
    }

    /// Entries between blanks: `a -b` is two, and `a - b` is one.
    pub fn split_blanks(&self, span: Span) -> Result<Vec<Span>> {
        let (span, bytes) = (self.trimmed(span), self.text.as_bytes());
        self.split_where(span.clone(), true, |at, byte| {
            byte.is_ascii_whitespace() && !bytes[at - 1].is_ascii_whitespace() && !self.continues_at(at, &span)
        })
    }

    /// The non-empty parts between `separators` and between lines that do not continue each other.
    pub fn split_lines(&self, span: Span, separators: &[u8]) -> Result<Vec<Span>> {
        let mut blank_until = 0;
        let mut parts = self.split_where(span.clone(), false, |at, byte| match byte {
            // One look serves a whole run of empty lines.
            b'\n' if at >= blank_until => {
                blank_until = span.end - self.text[at..span.end].trim_ascii_start().len();
                !self.continues_at(at, &span)
            }
            _ => separators.contains(&byte),
        })?;
        parts.retain(|part| !part.is_empty());
        Ok(parts)
    }

    /// What is inside a span that starts with one of `openers` and ends with its partner.
    pub fn inside(&self, span: &Span, openers: &str) -> Option<Span> {
        let text = self.at(span);
        let pair = ["()", "[]", "{}", "<>", "||", "\"\"", "''"]
            .into_iter()
            .find(|pair| openers.contains(&pair[..1]) && text.starts_with(&pair[..1]))?;
        (text.len() >= 2 && text.ends_with(&pair[1..])).then(|| span.start + 1..span.end - 1)
    }

    /// The same, if that bracket closes only at the end.
    pub fn inside_whole(&self, span: &Span, openers: &str) -> Option<Span> {
        self.inside(span, openers).filter(|inside| self.walk(inside.clone(), false, |_, _| {}).is_ok())
    }

    pub fn count(&self, word: &Span) -> Result<usize> {
        let digits = !word.is_empty() && self.at(word).bytes().all(|byte| byte.is_ascii_digit());
        digits
            .then(|| self.at(word).parse().unwrap_or(usize::MAX))
            .ok_or_else(|| self.error(word.clone(), "expected a whole number"))
    }
}
