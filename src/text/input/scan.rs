//! Finds the structure of a text by its brackets and separators, without reading what stands between them.

use crate::Result;
use crate::sys::parallel::*;
use crate::text::{Dialect, Source};
use memchr::{memchr, memchr3};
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

/// The place of the first bracket. The text is searched in runs, so that one kind of bracket is not sought far past
/// another.
pub fn first_bracket(text: &[u8]) -> Option<usize> {
    const RUN: usize = 1024;
    text.chunks(RUN).enumerate().find_map(|(index, run)| {
        let closer = memchr3(b')', b']', b'}', run);
        Some(RUN * index + memchr3(b'(', b'[', b'{', &run[..closer.unwrap_or(run.len())]).or(closer)?)
    })
}

/// The place of the bracket that closes one which was opened just before the text.
pub fn closing_bracket(text: &[u8], open: u8, close: u8) -> Option<usize> {
    let mut depth = 1;
    text.iter().position(|&byte| {
        depth += i32::from(byte == open) - i32::from(byte == close);
        depth == 0
    })
}

impl Source {
    /// The bytes that are worth a task of their own.
    pub const PIECE: usize = 1 << 18;

    pub fn at(&self, span: &Span) -> &str {
        &self.text[span.clone()]
    }

    pub fn trimmed(&self, span: Span) -> Span {
        self.span_of(self.text[span].trim_ascii())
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
        let bytes = &self.text.as_bytes()[span.clone()];
        if separator != b',' || first_bracket(bytes).is_some() {
            return self.split_where(span, false, |_, byte| byte == separator);
        }
        // Most rows of a large matrix are flat. Their cells' lengths vary, so the commas are found without branches.
        let mut parts = Vec::new();
        let mut start = span.start;
        let mut places = [0; 64];
        for (first, run) in (span.start..).step_by(places.len()).zip(bytes.chunks(places.len())) {
            // Long cells have whole runs without one.
            if memchr(separator, run).is_none() {
                continue;
            }
            let mut count = 0;
            for (at, &byte) in (first..).zip(run) {
                places[count] = at;
                count += usize::from(byte == separator);
            }
            for &at in &places[..count] {
                parts.push(self.trimmed(std::mem::replace(&mut start, at + 1)..at));
            }
        }
        parts.extend(Some(self.trimmed(start..span.end)).filter(|last| !last.is_empty()));
        Ok(parts)
    }

    /// Whether white space at `at` only breaks an expression: an operator stands before it, or a binary one after it.
    pub fn continues_at(&self, at: usize, within: &Span) -> bool {
        let after = self.text[at..within.end].trim_ascii_start().as_bytes();
        matches!(after, [b'+' | b'-', b' ', ..]) || self.is_unfinished_at(at, within)
    }

    /// The same, where the text on one side of it is no expression alone.
    pub fn is_unfinished_at(&self, at: usize, within: &Span) -> bool {
        let before = self.text[within.start..at].trim_ascii_end();
        let after = self.text[at..within.end].trim_ascii_start();
        let exponent = after
            .strip_prefix('E')
            .is_some_and(|rest| rest.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()))
            && before.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with('.');
        before.ends_with(['+', '-', '*', '/', '^', ',', '=', '~'])
            || exponent
            || matches!(
                after.as_bytes(),
                [b'*' | b'/' | b'^' | b',' | b'=' | b'~', ..] | [b'.', b'*' | b'/' | b'^', ..]
            )
    }

    /// Entries between blanks: `a -b` is two, and `a - b` is one.
    pub fn split_blanks(&self, span: Span) -> Result<Vec<Span>> {
        let span = self.trimmed(span);
        let bytes = self.text.as_bytes();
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

    /// A long sum without brackets in pieces that start with their signs; any other span as it is.
    pub fn between_terms(&self, span: &Span) -> Vec<Span> {
        const PLAIN: [bool; 256] = byte_set(b"0123456789 \n+-*/^_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
        let bytes = &self.text.as_bytes()[..span.end];
        let is_plain = |part: &[u8]| part.iter().fold(true, |plain, &byte| plain & PLAIN[usize::from(byte)]);
        if span.len() < 2 * Self::PIECE
            || self.dialect == Dialect::Latex
            || !bytes[span.start..].par_chunks(Self::PIECE).all(is_plain)
        {
            return vec![span.clone()];
        }
        // After an operator a sign is no sum's, and after some letters it may be that of a decimal exponent.
        let ends_term = |at: &usize| {
            matches!(bytes[*at], b'+' | b'-')
                && bytes[span.start..*at]
                    .trim_ascii_end()
                    .last()
                    .is_some_and(|last| last.is_ascii_alphanumeric() && !b"eEbdDf".contains(last))
        };
        let cuts = (1..span.len() / Self::PIECE).map(|piece| span.start + piece * Self::PIECE);
        let cuts = cuts.filter_map(|from| (from..from + Self::PIECE).find(ends_term));
        let ends = Vec::from_iter([span.start].into_iter().chain(cuts).chain([span.end]));
        ends.windows(2).map(|ends| ends[0]..ends[1]).collect()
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

/// In parallel, and with the first error in the text's order.
pub fn in_order<S: Sync, T: Send>(parts: &[S], read: impl Fn(&S) -> Result<T> + Sync + Send) -> Result<Vec<T>> {
    parts.par_iter().with_max_len(1 + parts.len() / 256).map(read).collect::<Vec<_>>().into_iter().collect()
}
