//! What a pasted text holds besides its mathematics: prompts, comments and annotations.

use super::census::Census;
use super::spreadsheet::error_code;
use rayon::prelude::*;
use std::ops::Range;

const PROMPTS: [&str; 10] = ["sage:", "....:", ">>>", "... ", "julia>", "gp >", ">>", "? ", "> ", "/R/"];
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

/// The length of a prompt, an output label or a Markdown fence at the start of a line.
fn prompt_len(line: &str) -> usize {
    let numbered = |before: &str, after: &[&str]| {
        let rest = line.strip_prefix(before)?;
        let tail = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        after
            .iter()
            .find(|after| tail.len() < rest.len() && tail.starts_with(**after))
            .map(|after| line.len() - tail.len() + after.len())
    };
    let labels: [(&str, &[&str]); 7] = [
        ("In[", &["]:="]),
        ("Out[", &["]=", "]:", "]//InputForm="]),
        ("In [", &["]:"]),
        ("(%o", &[")"]),
        ("(%i", &[")"]),
        ("%", &[" ="]),
        ("i", &[" : "]),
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
    let own = PROMPTS.iter().find(|prompt| line.starts_with(**prompt)).map(|prompt| prompt.len());
    type_line
        .or(answer)
        .or(fence)
        .or(own)
        .or_else(|| labels.iter().find_map(|(before, after)| numbered(before, after)))
        .unwrap_or(0)
}

/// Prompts, comments and SymPy's annotations. A sign that could be an operator starts a comment only where an
/// operator cannot stand.
pub fn ignored(text: &str, census: &Census) -> Vec<Range<usize>> {
    let has = |mark: &str| census.finds(text, mark);
    let (mut spans, latex) = (Vec::new(), has("\\") && (has("\\begin") || has("matrix{")));
    for (open, close) in [("/*", "*/"), ("(*", "*)"), (", domain='", "'")].into_iter().filter(|marks| has(marks.0)) {
        let mut at = 0;
        while let Some((start, len)) =
            text[at..].find(open).and_then(|start| Some((at + start, text[at + start + open.len()..].find(close)?)))
        {
            at = start + open.len() + len + close.len();
            // A finite field is no annotation.
            let is_finite = [", domain='GF", ", domain='FF"].iter().any(|mark| text[start..at].starts_with(mark));
            spans.extend((!is_finite).then_some(start..at));
        }
    }
    for filler in TEX_FILLERS.into_iter().filter(|filler| has(filler)) {
        let places = text.match_indices(filler).map(|found| found.0).filter(|&at| !text[..at].ends_with('\\'));
        spans.extend(places.map(|at| at..at + filler.len()));
    }
    let markers: Vec<&str> = ["#", "%", "//", "-- ", "\\\\"]
        .into_iter()
        .filter(|marker| has(marker) && !(latex && *marker == "\\\\"))
        .collect();
    let in_line = |line: &str| {
        let start = line.as_ptr() as usize - text.as_ptr() as usize;
        let mut body = line.trim_start();
        while let len @ 1.. = prompt_len(body) {
            body = body[len..].trim_start();
        }
        let indent = line.len() - body.len();
        let prompt = (!line[..indent].trim().is_empty()).then_some(start..start + indent);
        let is_comment = |&(at, marker): &(usize, &str)| {
            let (before, after) = (body[..at].trim_end(), &body[at + marker.len()..]);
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
                // Mathematica's `// Inverse` is no comment.
                "//" if before.ends_with('}') => word.ends_with("Form") || !word.starts_with(char::is_uppercase),
                _ => between_entries,
            }
        };
        let first =
            markers.iter().filter_map(|marker| body.match_indices(marker).find(is_comment)).map(|found| found.0).min();
        prompt.into_iter().chain(first.map(|at| start + indent + at..start + line.len()))
    };
    if text.len() < 1 << 20 {
        spans.extend(text.split_inclusive('\n').flat_map(in_line));
    } else {
        spans.par_extend(text.par_split_inclusive('\n').flat_map_iter(in_line));
    }
    spans
}
