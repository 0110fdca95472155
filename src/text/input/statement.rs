//! What surrounds the mathematics in a pasted session: declarations before it, a name for it, and a closing mark.

use super::declarations::{holds_data, is_declaration};
use super::ledger::Reason;
use super::rings;
use super::scan::Span;
use super::signs::is_julia_header;
use super::spelling::{is_name, runs};
use crate::Result;
use crate::text::{Dialect, Source};

/// A declaration is shorter.
const MAX_DECLARATION_LEN: usize = 4000;
/// The sign of an assignment stands within this many bytes.
const MAX_NAME_LEN: usize = 80;

/// `M = …`, `M := …`, `M : …` or `f(x) = …`.
pub struct Assignment<'a> {
    pub name: &'a str,
    /// What stands in the brackets after the name.
    pub arguments: Option<&'a str>,
    /// Whether the sign cannot be that of an equation.
    pub is_certain: bool,
    /// All before the value.
    pub head: Span,
    pub value: Span,
}

/// `eq`, `eq1`, `eqn_2` or `Eq[3]`.
pub fn is_equation_label(text: &str) -> bool {
    let stem = text.trim_end_matches(|c: char| c.is_ascii_digit() || "_[]()".contains(c));
    ["eq", "eqn", "eqs", "equ", "equation"].iter().any(|known| stem.eq_ignore_ascii_case(known))
}

impl Source {
    /// The text without the declarations before it and the mark after it.
    pub fn body(&mut self) -> Result<Span> {
        for command in &self.commands {
            rings::heed_command(self, command)?;
        }
        let rest = self.without_declarations()?;
        let mut text = self.at(&rest);
        if ["$", "\\["].iter().any(|mark| text.starts_with(mark))
            && ["$", "\\]"].iter().any(|mark| text.ends_with(mark))
        {
            text = text.trim_start_matches("\\[").trim_end_matches("\\]").trim_start_matches('$');
        }
        let body = self.span_of(text.trim_end_matches([';', ':', '$', ' ', '\n', '\t']).trim_ascii_start());
        self.take_around_as_layout(&rest, &body);
        if body.is_empty() { Err(self.error(0..0, "the input is empty")) } else { Ok(body) }
    }

    /// All of `outer` but `inner`.
    pub fn take_around_as_layout(&self, outer: &Span, inner: &Span) {
        self.take_as_layout(outer.start..inner.start);
        self.take_as_layout(inner.end..outer.end);
    }

    fn without_declarations(&mut self) -> Result<Span> {
        let mut rest = self.trimmed(0..self.text.len());
        loop {
            let start = &self.at(&rest)[..self.at(&rest).ceil_char_boundary(MAX_DECLARATION_LEN)];
            let head = start.split([';', '\n']).next().filter(|head| head.len() < MAX_DECLARATION_LEN).unwrap_or("");
            let statement = rest.start..rest.start + head.len();
            // An expression may hold such a word as a variable, and is left to the parser.
            if !holds_data(head) && head.contains(['=', ':']) && statement.end < rest.end {
                rings::heed_finite(self, &statement)?;
            }
            if !is_declaration(head) {
                return Ok(rest);
            }
            rings::heed_declared(self, &statement)?;
            self.record(statement.clone(), Reason::skipped("a declaration"));
            let ring = head.strip_prefix("ring ").map(String::from);
            if is_julia_header(head) {
                self.recognise(Dialect::Julia);
            }
            if let Some(ring) = ring {
                self.recognise(Dialect::Singular);
                self.declared = runs(&ring).skip(1).map(String::from).collect();
            }
            rest = self.trimmed((statement.end + 1).min(rest.end)..rest.end);
        }
    }

    pub fn assignment(&self, span: &Span) -> Option<Assignment<'_>> {
        let text = self.at(span);
        let sign = text.bytes().take(MAX_NAME_LEN).position(|byte| byte == b'=' || byte == b':')?;
        let left = text[..sign].trim_end();
        let right = text[sign..].strip_prefix(":=").unwrap_or(&text[sign + 1..]);
        let typed = ["poly ", "ideal ", "const ", "var "].iter().find_map(|word| left.strip_prefix(word));
        let call = left.strip_suffix(')').and_then(|call| call.split_once('('));
        let call = call.filter(|(_, arguments)| arguments.split(',').all(|argument| is_name(argument.trim())));
        let name = call.map_or(typed.unwrap_or(left), |(name, _)| name);
        let value = self.span_of(right.trim_ascii());
        ((is_name(name) || is_equation_label(name)) && !right.starts_with('=')).then(|| Assignment {
            name,
            arguments: call.map(|(_, arguments)| arguments),
            is_certain: typed.is_some() || text[sign..].starts_with(':'),
            head: span.start..value.start,
            value,
        })
    }
}
