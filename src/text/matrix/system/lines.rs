//! Where one expression of a list ends and the next begins.

use crate::Result;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::Span;
use crate::text::input::spelling::words;
use crate::text::{Dialect, Source};

/// Systems wrap their output at about this column or later.
const LEAST_WRAPPED_LEN: usize = 60;

const UNFINISHED: Reason = Reason::joined("the rest of an unfinished expression").noted_if(false);
const BETWEEN_COMMAS: Reason = Reason::joined("the rest of an item of a list with commas").noted_if(false);
const WRAPPED: Reason =
    Reason::joined("the rest of a wrapped sum").or("--from lines reads it as an expression of its own");

/// What a line's end means, where the line before it is complete.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineEnds {
    /// Only commas part the expressions.
    AreBlanks,
    /// Commas should, but there are none. A line that starts with a sign goes on.
    SeldomPart,
    MayPart,
}

fn is_equation(source: &Source, span: &Span) -> bool {
    source.holds(span, "=") || source.holds(span, "~") || source.at(span).starts_with("Eq(")
}

fn has_spaced_sign(line: &str) -> bool {
    line.starts_with("+ ") || line.starts_with("- ")
}

/// A line such as the format `terms` has.
fn is_one_term(line: &str) -> bool {
    let mut depth = 0;
    let adds = |pair: &[u8]| {
        depth += i32::from(b"([".contains(&pair[0])) - i32::from(b")]".contains(&pair[0]));
        depth == 0 && matches!(pair[1], b'+' | b'-') && !b"^*/".contains(&pair[0])
    };
    has_spaced_sign(line) && !line.as_bytes().windows(2).any(adds)
}

fn has_one_name(text: &str) -> bool {
    let mut names = words(text);
    let first = names.next();
    names.all(|name| Some(name) == first)
}

/// An expression as far as it has been read.
struct Open {
    span: Span,
    last_line: Span,
    is_equation: bool,
    /// Whether a line has been joined to it already.
    is_wrapped: bool,
}

struct Joiner<'a> {
    source: &'a Source,
    line_ends: LineEnds,
    /// Whether some line ends with a separator, so that one without it is likely to go on.
    has_terminators: bool,
    /// Whether there are as many expressions as there should be, if no line with a sign starts one.
    joins_signs: bool,
}

impl Joiner<'_> {
    /// Whether `line`, which follows `open` without a separator, is more of it. A guess is noted either way.
    fn joins(&self, open: &Open, line: &Span) -> bool {
        let source = self.source;
        let text = source.at(line);
        let join = |reason: Reason| {
            source.record(line.clone(), reason);
            true
        };
        if source.is_unfinished_at(open.span.end, &(open.span.start..line.end)) {
            return is_one_term(text) || join(UNFINISHED);
        }
        if source.layout == Dialect::Lines || open.is_equation && is_equation(source, line) {
            return false;
        }
        if self.line_ends == LineEnds::AreBlanks || source.layout == Dialect::Wrapped {
            return join(BETWEEN_COMMAS);
        }
        if !text.starts_with(['+', '-']) {
            return false;
        }
        // The format `terms` has a blank line between two results.
        let before = source.at(&open.last_line);
        let has_blank_line = source.at(&(open.span.end..line.start)).matches('\n').count() > 1;
        let ends_result = has_blank_line && (before == "0" || before.ends_with("\n)") || before.ends_with("\n]]"));
        if is_one_term(text) && (ends_result || is_one_term(before)) {
            return !has_blank_line;
        }
        if self.seems_wrapped(open, line) {
            return join(WRAPPED);
        }
        source.note(
            "a line that starts with a sign is read as a new expression; --from wrapped joins it to the line before \
             it, and --from lines confirms",
        );
        false
    }

    /// For a line that starts with a sign.
    fn seems_wrapped(&self, open: &Open, line: &Span) -> bool {
        let source = self.source;
        let text = source.at(line);
        let column = |at: usize| at - source.text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let is_indented = column(line.start) > column(open.span.start);
        if !has_spaced_sign(text) {
            return self.has_terminators || is_indented && text.starts_with('+');
        }
        self.has_terminators
            || self.joins_signs
            || is_indented
            || text.starts_with('+')
            || is_one_term(text)
            || open.is_wrapped
            || open.is_equation != is_equation(source, line)
            || open.last_line.len() >= LEAST_WRAPPED_LEN
            || has_one_name(source.at(&(open.last_line.start..line.end)))
    }
}

/// The expressions of a list, which stand between `separators` or on lines of their own.
pub fn parts(source: &Source, body: Span, separators: &[u8], line_ends: LineEnds) -> Result<Vec<Span>> {
    let mut has_terminators = line_ends == LineEnds::SeldomPart;
    let mut pieces = source.split_where(body.clone(), false, |at, byte| {
        let is_decimal = source.dialect == Dialect::DecimalComma && is_comma_in_digits(source, at);
        let separates = separators.contains(&byte) && !is_decimal;
        has_terminators |= separates && source.text[at + 1..body.end].trim_start_matches([' ', '\t']).starts_with('\n');
        separates || byte == b'\n'
    })?;
    pieces.retain(|piece| !piece.is_empty());
    if pieces.len() == 1 {
        return Ok(pieces);
    }
    let starts = pieces.iter().skip(1).filter(|piece| !has_spaced_sign(source.at(piece))).count();
    let joiner = Joiner { source, line_ends, has_terminators, joins_signs: source.height == Some(1 + starts) };
    let mut parts: Vec<Open> = Vec::new();
    for piece in pieces {
        let follows = |open: &&mut Open| source.at(&(open.span.end..piece.start)).trim_ascii().is_empty();
        let is_equation = is_equation(source, &piece);
        match parts.last_mut().filter(follows).filter(|open| joiner.joins(open, &piece)) {
            Some(open) => {
                let span = open.span.start..piece.end;
                *open = Open { span, last_line: piece, is_equation: open.is_equation || is_equation, is_wrapped: true };
            }
            None => parts.push(Open { span: piece.clone(), last_line: piece, is_equation, is_wrapped: false }),
        }
    }
    if source.stated == Dialect::Auto {
        question_commas(source, &parts)?;
    }
    Ok(parts.into_iter().map(|part| part.span).collect())
}

fn is_comma_in_digits(source: &Source, at: usize) -> bool {
    matches!(source.text.as_bytes().get(at.wrapping_sub(1)..at + 2), Some([b'0'..=b'9', b',', b'0'..=b'9']))
}

/// A comma between digits may belong to a number, as in `x = 1,000` or `1,5*x = y`.
fn question_commas(source: &Source, parts: &[Open]) -> Result<()> {
    const HINT: &str =
        "--from decimal-comma reads a decimal comma, and --from plain a separator; write thousands without one";
    let has_equations = parts.iter().any(|part| part.is_equation);
    let is_in_digits = |pair: &[Open]| is_comma_in_digits(source, pair[0].span.end);
    let has_other_separators = !parts.windows(2).all(|pair| source.at(&(pair[0].span.end..pair[1].span.start)) == ",");
    for pair in parts.windows(2).filter(|pair| is_in_digits(pair)) {
        let [before, after] = [&pair[0], &pair[1]].map(|part| source.at(&part.span));
        let stem = before.trim_end_matches(|c: char| c.is_ascii_digit());
        if stem.ends_with(|c: char| c.is_alphabetic() || c == '_' || c == '^') || stem.ends_with("**") {
            continue;
        }
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let number = pair[0].span.start + stem.len()..pair[1].span.start + digits;
        let has_bare_number = [before, after].iter().any(|part| part.parse::<f64>().is_ok());
        let both_are_equations = pair.iter().all(|part| part.is_equation);
        if digits > 1 && after.starts_with('0')
            || has_equations && (has_bare_number || digits == 3 && !both_are_equations)
        {
            let message =
                "this could be one number with a comma, or the end of one expression and the start of another";
            return Err(source.error(number, message).hint(HINT));
        }
        if !both_are_equations && (has_equations || has_other_separators || digits == 3) {
            let number = source.at(&number);
            source.note(format!("the comma in `{number}` is read as a separator, and not as part of a number; {HINT}"));
        }
    }
    Ok(())
}
