//! Input text, and errors that point into it.

use crate::Error;
use std::ops::Range;

/// How much of a long line is shown on each side of the place, in characters.
const CONTEXT: usize = 40;

pub struct Source {
    name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: &str, text: String) -> Self {
        Self { name: name.into(), text }
    }

    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        self.locate(Error::input(message), span)
    }

    pub fn error_at_end(&self, message: impl Into<String>) -> Error {
        self.error(self.text.len()..self.text.len(), message)
    }

    /// Where a slice of the text lies in it.
    pub fn span_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        start..start + part.len()
    }

    /// Adds the line, cut down to the place, and a caret under `span`.
    pub fn locate(&self, error: Error, span: Range<usize>) -> Error {
        error.excerpt(|| {
            let start = span.start.min(self.text.trim_end().len());
            let (before, after) = self.text.split_at(start);
            let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
            let before = &before[before.rfind('\n').map_or(0, |newline| newline + 1)..];
            let column = before.chars().count();
            let after = after.lines().next().unwrap_or("");
            let visible = |c: char| if c.is_control() { ' ' } else { c };
            let left: String = before.chars().skip(column.saturating_sub(CONTEXT)).map(visible).collect();
            let right: String = after.chars().take(CONTEXT).map(visible).collect();
            let [cut_left, cut_right] = [column > CONTEXT, after.chars().nth(CONTEXT).is_some()].map(|cut| if cut { "..." } else { "" });
            let carets = "^".repeat(right.char_indices().take_while(|&(at, _)| at < span.len()).count().max(1));
            let (gutter, indent) = (" ".repeat(line.to_string().len()), " ".repeat(cut_left.len() + left.chars().count()));
            format!("{gutter}--> {}:{line}:{}\n{gutter} |\n{line} | {cut_left}{left}{right}{cut_right}\n{gutter} | {indent}{carets}", self.name, column + 1)
        })
    }
}
