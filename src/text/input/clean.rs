//! Makes pasted text plain: ASCII signs, one kind of line end, and blanks in place of prompts and comments.

use super::census::ByteCensus;
use super::comments::{PROMPT, banner, ignored};
use super::ledger::{Ledger, Reason};
use super::signs::{plain_signs, unescaped_json, with_calls_for_big_literals, without_colours};
use super::transcript::{self, Commands};
use std::ops::Range;

const COMMAND: Reason = Reason::skipped("a command");

pub struct Cleaned {
    pub text: String,
    /// Where a continued line was joined to the next.
    pub joins: Vec<usize>,
    pub census: ByteCensus,
    /// With what was blanked.
    pub ledger: Ledger,
    /// The commands of a session that were blanked, and how many of them have output.
    pub commands: Vec<String>,
    pub answers: usize,
}

pub fn clean(mut text: String) -> Cleaned {
    let mut census = ByteCensus::of(text.as_bytes());
    let has_escapes = census.finds(&text, "\"") && census.finds(&text, "\\");
    let has_big_literals = census.finds(&text, "big\"");
    if has_escapes
        || has_big_literals
        || census.finds(&text, "\r")
        || census.finds(&text, "\u{1b}")
        || !census.is_ascii()
    {
        text = without_colours(&text.replace("\r\n", "\n").replace('\r', "\n"));
        text = if has_escapes { unescaped_json(text) } else { text };
        text = if has_big_literals { with_calls_for_big_literals(&text) } else { text };
        text = if text.is_ascii() { text } else { plain_signs(&text) };
        census = ByteCensus::of(text.as_bytes());
    }

    // Comments go first, since a mark at the end of one continues nothing.
    let wrapped =
        if census.finds(&text, "(%o") || census.finds(&text, "$$") { maxima_wraps(&text) } else { Vec::new() };
    let mut blanks = ignored(&text, &census);
    let mut session = Commands::default();
    let mut commands = Vec::new();
    let mut ledger = Ledger::default();
    if blanks.iter().any(|(_, reason)| *reason == Some(PROMPT)) {
        let blanked = with_blanks(text.clone(), &blanks);
        session = transcript::commands(&text, &blanked);
        commands = session.spans.iter().map(|span| blanked[span.clone()].trim().to_owned()).collect();
        // A command is listed with its prompt.
        let is_in_command = |at: usize| {
            session.spans.get(session.spans.partition_point(|span| span.end <= at)).is_some_and(|span| span.start <= at)
        };
        blanks.retain(|(span, reason)| *reason != Some(PROMPT) || !is_in_command(span.start));
        blanks.extend(session.spans.iter().map(|span| (span.clone(), Some(COMMAND))));
    }
    if !blanks.is_empty() {
        let listed = blanks.iter().filter_map(|(span, reason)| Some((span.clone(), (*reason)?)));
        ledger = Ledger::of_blanked(&text, listed.collect());
        text = with_blanks(text, &blanks);
        census = ByteCensus::of(text.as_bytes());
    }

    let is_continued = !wrapped.is_empty() || census.finds(&text, "\\\n") || census.finds(&text, "...");
    let (text, joins) = if is_continued && banner(text.trim_start()).is_none() {
        join_lines(&text, &wrapped)
    } else {
        (text, Vec::new())
    };
    Cleaned { text, joins, census, ledger, commands, answers: session.answers }
}

fn with_blanks(text: String, blanks: &[(Range<usize>, Option<Reason>)]) -> String {
    let mut bytes = text.into_bytes();
    for (span, _) in blanks {
        bytes[span.clone()].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    }
    String::from_utf8(bytes).expect("whole characters were blanked")
}

/// The indices of the lines that Maxima wrapped without a mark: in an output before an indented sign, and in TeX's
/// display anywhere.
fn maxima_wraps(text: &str) -> Vec<usize> {
    let mut wraps = Vec::new();
    let mut in_output = false;
    let mut in_display = false;
    for (index, line) in text.lines().enumerate() {
        let is_indented = line.starts_with(' ');
        if is_indented && (in_display || in_output && line.trim_start().starts_with(['+', '-'])) {
            wraps.push(index - 1);
        }
        in_output = line.starts_with("(%o") || in_output && is_indented;
        in_display ^= line.matches("$$").count() % 2 == 1;
    }
    wraps
}

/// Joins the `wrapped` lines to the next, and those that end in a lone backslash or in MATLAB's dots.
fn join_lines(text: &str, wrapped: &[usize]) -> (String, Vec<usize>) {
    let mut joined = String::new();
    let mut joins = Vec::new();
    let mut after_backslash = false;
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let line = if after_backslash { line.trim_start_matches([' ', '\t']) } else { line };
        let backslash = line.strip_suffix("\\\n").filter(|rest| !rest.ends_with('\\'));
        // Dots alone on a line are NumPy's mark for rows that it left out.
        let dots = line
            .trim_end()
            .strip_suffix("...")
            .filter(|rest| rest.ends_with([' ', ',', ';']) && !rest.trim().is_empty());
        let unmarked = line.strip_suffix('\n').filter(|_| wrapped.binary_search(&index).is_ok());
        let continued = backslash.or(dots.filter(|_| line.ends_with('\n'))).or(unmarked);
        joined.push_str(continued.unwrap_or(line));
        joins.extend(continued.map(|_| joined.len()));
        after_backslash = backslash.is_some();
    }
    (joined, joins)
}
