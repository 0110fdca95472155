//! What the reader skipped or joined, and why.

use crate::slices::Sorting;
use std::ops::Range;

/// How much of a skipped text is quoted, in characters.
const QUOTED_LEN: usize = 60;

/// Why text was skipped, or a line was joined to the one before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reason {
    pub is_join: bool,
    what: &'static str,
    /// How to ask for the other reading, if there is one.
    pub other: &'static str,
    pub is_noted: bool,
}

impl Reason {
    pub const COMMENT: Self = Self::skipped("a comment").noted_if(false);
    pub const NAME: Self = Self::skipped("a name");

    pub const fn skipped(what: &'static str) -> Self {
        Self { is_join: false, what, other: "", is_noted: true }
    }

    pub const fn joined(what: &'static str) -> Self {
        Self { is_join: true, ..Self::skipped(what) }
    }

    pub const fn or(self, other: &'static str) -> Self {
        Self { other, ..self }
    }

    /// There is no note for what the user asked for, nor for a join that has no other reading.
    pub const fn noted_if(self, is_noted: bool) -> Self {
        Self { is_noted, ..self }
    }
}

/// Text that the reader skipped, or a line that it joined to the one before.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// Counted from one.
    pub line: usize,
    /// The start of the text.
    pub text: String,
    /// What it was taken for, such as "a comment".
    pub reason: &'static str,
    /// Whether it was joined, and so is in the result.
    pub is_joined: bool,
}

impl Skipped {
    pub(in crate::text) fn new(line: usize, text: &str, reason: Reason) -> Self {
        let text = text.trim_start();
        let first_line = text[..text.ceil_char_boundary(4 * QUOTED_LEN)].lines().next().unwrap_or("").trim_end();
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let quoted: String = first_line.chars().take(QUOTED_LEN).map(visible).collect();
        let is_cut = first_line.chars().nth(QUOTED_LEN).is_some();
        Self { line, text: quoted + if is_cut { "..." } else { "" }, reason: reason.what, is_joined: reason.is_join }
    }
}

impl std::fmt::Display for Skipped {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let action = if self.is_joined { "joined to the line before it" } else { "skipped" };
        write!(f, "line {}: `{}` was {action} as {}", self.line, self.text, self.reason)
    }
}

#[derive(Default)]
pub struct Ledger {
    /// What cleaning has replaced by blanks.
    pub blanked: Vec<(Skipped, Reason)>,
    pub recorded: Vec<(Range<usize>, Reason)>,
    pub layout: Vec<Range<usize>>,
}

/// Counts the lines up to places that come in order.
#[derive(Default)]
pub struct LineCounter {
    at: usize,
    line_ends: usize,
}

impl LineCounter {
    pub fn line_at(&mut self, text: &str, at: usize) -> usize {
        self.line_ends += memchr::memchr_iter(b'\n', &text.as_bytes()[self.at..at]).count();
        self.at = at;
        self.line_ends + 1
    }
}

impl Ledger {
    /// For the spans of `text` that are about to become blanks.
    pub fn of_blanked(text: &str, mut spans: Vec<(Range<usize>, Reason)>) -> Self {
        spans.order_by_key(|(span, _)| span.start);
        let mut lines = LineCounter::default();
        let entry = |(span, reason): (Range<usize>, Reason)| {
            (Skipped::new(lines.line_at(text, span.start), &text[span], reason), reason)
        };
        Self { blanked: spans.into_iter().map(entry).collect(), ..Self::default() }
    }
}
