//! What a pasted text holds besides its mathematics: prompts, comments and annotations.

use super::census::ByteCensus;
use super::ledger::Reason;
use super::spelling::is_name;
use super::spreadsheet::error_code;
use crate::sys::parallel::*;
use std::ops::Range;

pub const PROMPT: Reason = Reason::skipped("a prompt, a label or a fence");
const INPUT_PROMPTS: [&str; 7] = ["sage:", ">>>", "julia>", "gp >", ">>", "? ", "> "];
const CONTINUATION_PROMPTS: [&str; 3] = ["....:", "...:", "... "];
/// TeX's thin spaces, and the switch with which Maxima's `tex` serves both plain TeX and LaTeX.
const TEX_FILLERS: [&str; 5] =
    [r"\,", r"\;", r"\ifx\endpmatrix\undefined\pmatrix{\else", r"\ifx\endpmatrix\undefined}\else", r"\fi "];

/// What follows the comment signs of a Matrix Market banner. Files with one sign, or with three, are about too.
pub fn banner(line: &str) -> Option<&str> {
    let rest = line.strip_prefix('%')?.trim_start_matches('%').trim_start_matches(' ');
    let (word, after) = rest.split_at_checked("MatrixMarket".len())?;
    let is_banner = line.starts_with("%%M")
        || after.trim_start().get(.."matrix ".len()).is_some_and(|next| next.eq_ignore_ascii_case("matrix "));
    (word.eq_ignore_ascii_case("MatrixMarket") && is_banner).then_some(rest)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prompt {
    Input,
    Continuation,
    Output,
    /// A Markdown fence, or a line that only describes the output.
    Other,
}

/// The prompt, output label or Markdown fence at the start of a line, and its length.
pub fn prompt(line: &str) -> Option<(Prompt, usize)> {
    let numbered = |before: &str, after: &[&str]| {
        let rest = line.strip_prefix(before)?;
        let tail = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        after
            .iter()
            .find(|after| tail.len() < rest.len() && tail.starts_with(**after))
            .map(|after| line.len() - tail.len() + after.len())
    };
    let labels: [(Prompt, &str, &[&str]); 7] = [
        (Prompt::Input, "In[", &["]:="]),
        (Prompt::Output, "Out[", &["]=", "]:", "]//InputForm=", "]//MatrixForm="]),
        (Prompt::Input, "In [", &["]:"]),
        (Prompt::Output, "(%o", &[")"]),
        (Prompt::Input, "(%i", &[")"]),
        (Prompt::Output, "%", &[" ="]),
        (Prompt::Input, "i", &[" : "]),
    ];
    // Macaulay2 ends with a line that gives the type.
    let type_line = numbered("o", &[" : "]).map(|_| line.trim_end().len());
    // Its last prompt may have lost the blank at its end.
    let type_line = type_line.or(numbered("i", &[" :"]).filter(|&len| len == line.trim_end().len()));
    // Maxima's commands that only print answer with a word.
    let answer = numbered("(%o", &[")"])
        .filter(|&len| ["false", "done"].contains(&line[len..].trim()))
        .map(|_| line.trim_end().len());
    let fence = line
        .starts_with("```")
        .then(|| line.bytes().take_while(|&byte| byte == b'`' || byte.is_ascii_alphabetic()).count());
    let fixed =
        |kind: Prompt, prompts: &[&str]| Some((kind, prompts.iter().find(|prompt| line.starts_with(**prompt))?.len()));
    (type_line.or(answer).or(fence).map(|len| (Prompt::Other, len)))
        .or_else(|| fixed(Prompt::Input, &INPUT_PROMPTS))
        .or_else(|| fixed(Prompt::Continuation, &CONTINUATION_PROMPTS))
        .or_else(|| fixed(Prompt::Other, &["/R/"]))
        .or_else(|| labels.iter().find_map(|(kind, before, after)| Some((*kind, numbered(before, after)?))))
}

/// A number, a letter or a bracket, and nothing more.
fn is_divisor(text: &str) -> bool {
    let is_bracket = text.starts_with('(') && text.ends_with(')') && text.contains(['+', '-', '*', '^']);
    is_bracket || text.trim_end_matches(';').parse::<f64>().is_ok() || text.len() == 1 && is_name(text)
}

/// Prompts, comments and SymPy's annotations. A sign that could be an operator starts a comment only where an
/// operator cannot stand. What has no reason is only a way to write a blank.
pub fn ignored(text: &str, census: &ByteCensus) -> Vec<(Range<usize>, Option<Reason>)> {
    let has = |mark: &str| census.finds(text, mark);
    let mut spans = Vec::new();
    let latex = has("\\") && (has("\\begin") || has("matrix{"));
    for (open, close) in [("/*", "*/"), ("(*", "*)"), (", domain='", "'")].into_iter().filter(|marks| has(marks.0)) {
        let mut at = 0;
        while let Some((start, len)) =
            text[at..].find(open).and_then(|start| Some((at + start, text[at + start + open.len()..].find(close)?)))
        {
            at = start + open.len() + len + close.len();
            // A finite field is no annotation.
            let is_finite = [", domain='GF", ", domain='FF"].iter().any(|mark| text[start..at].starts_with(mark));
            let reason = if open.starts_with(',') { Reason::skipped("an option") } else { Reason::COMMENT };
            spans.extend((!is_finite).then_some((start..at, Some(reason))));
        }
    }
    for filler in TEX_FILLERS.into_iter().filter(|filler| has(filler)) {
        let places = text.match_indices(filler).map(|found| found.0).filter(|&at| !text[..at].ends_with('\\'));
        spans.extend(places.map(|at| (at..at + filler.len(), None)));
    }
    let markers: Vec<&str> = ["#", "%", "//", "-- ", "\\\\"]
        .into_iter()
        .filter(|marker| has(marker) && !(latex && *marker == "\\\\"))
        .collect();
    let in_line = |line: &str| {
        let start = line.as_ptr() as usize - text.as_ptr() as usize;
        let mut body = line.trim_start();
        while let Some((_, len)) = prompt(body) {
            body = body[len..].trim_start();
        }
        let indent = line.len() - body.len();
        let prompt = (!line[..indent].trim().is_empty()).then_some((start..start + indent, Some(PROMPT)));
        let is_comment = |&(at, marker): &(usize, &str)| {
            let before = body[..at].trim_end();
            let after = &body[at + marker.len()..];
            let spaced = before.len() < at;
            let between_entries = before.is_empty()
                || before.ends_with([';', ',', '\\'])
                || before.ends_with("...")
                || spaced && before.ends_with([']', '}', '[']);
            let word = after.trim_start().split(|c: char| !c.is_alphanumeric()).next().unwrap_or("");
            match marker {
                "#" => (before.is_empty() || spaced) && error_code(&body[at..]).is_none(),
                "%" => {
                    (between_entries || latex)
                        && !(after.starts_with(word) && ["pi", "i", "e", "phi", "gamma"].contains(&word))
                        && banner(&body[at..]).is_none()
                        && !before.ends_with('%')
                }
                // Julia divides a matrix so.
                "//" if before.ends_with(']') && is_divisor(after.trim()) => false,
                // Mathematica's `// Inverse` is no comment.
                "//" if before.ends_with('}') => word.ends_with("Form") || !word.starts_with(char::is_uppercase),
                _ => between_entries,
            }
        };
        let first =
            markers.iter().filter_map(|marker| body.match_indices(marker).find(is_comment)).map(|found| found.0).min();
        prompt.into_iter().chain(first.map(|at| (start + indent + at..start + line.len(), Some(Reason::COMMENT))))
    };
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    let least_lines = lines.len() * (1 << 19) / text.len().max(1);
    spans.extend(lines.into_par_iter().with_min_len(least_lines).flat_collect(in_line));
    spans
}
