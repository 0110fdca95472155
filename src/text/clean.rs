//! Makes pasted text plain: ASCII signs, one kind of line end, and blanks in place of prompts and comments.

use super::census::Census;
use rayon::prelude::*;
use std::ops::Range;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";
const PROMPTS: [&str; 10] = ["sage:", "....:", ">>>", "... ", "julia>", "gp >", ">>", "? ", "> ", "/R/"];

/// The text, the places where a continued line was joined to the next, and the bytes that it may have.
pub fn clean(mut text: String) -> (String, Vec<usize>, Census) {
    let mut census = Census::of(text.as_bytes());
    if census.finds(&text, "\r") || census.finds(&text, "\u{1b}") || !census.is_ascii() {
        text = without_colours(&text.replace("\r\n", "\n").replace('\r', "\n"));
        if !census.is_ascii() {
            text = plain_signs(&text);
        }
        census = Census::of(text.as_bytes());
    }
    let continued = census.finds(&text, "\\\n") || census.finds(&text, "...\n");
    let (text, joins) = if continued { join_lines(&text) } else { (text, Vec::new()) };
    let blanks = ignored(&text, &census);
    if blanks.is_empty() {
        return (text, joins, census);
    }
    let mut bytes = text.into_bytes();
    for span in blanks {
        bytes[span].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    }
    let census = Census::of(&bytes);
    (String::from_utf8(bytes).expect("whole characters were blanked"), joins, census)
}

/// PARI/GP colours its output even in a pipe.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let first = pieces.next().unwrap_or("").to_owned();
    pieces.fold(first, |plain, piece| {
        match piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix('m') {
            Some(rest) => plain + rest,
            None => plain + "\u{1b}[" + piece,
        }
    })
}

fn plain_signs(text: &str) -> String {
    let (mut plain, mut chars) = (String::with_capacity(text.len()), text.chars().peekable());
    let digit_in =
        |set: &str, c: char| set.chars().position(|own| own == c).map(|index| b"0123456789+-"[index] as char);
    while let Some(c) = chars.next() {
        let script = [(SUPERSCRIPTS, "^(", ")"), (SUBSCRIPTS, "_", "")]
            .into_iter()
            .find(|script| !c.is_ascii() && script.0.contains(c));
        if let Some((set, open, close)) = script {
            let run = std::iter::once(c).chain(std::iter::from_fn(|| chars.next_if(|&next| set.contains(next))));
            plain.extend(open.chars().chain(run.filter_map(|c| digit_in(set, c))).chain(close.chars()));
            continue;
        }
        plain.extend(match c {
            '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0),
            '−' | '‐' | '‑' | '–' => Some('-'),
            '×' | '·' | '⋅' | '∗' | '∙' | '・' => Some('*'),
            '÷' | '∕' | '⁄' => Some('/'),
            '′' | '’' | '‘' => Some('\''),
            '“' | '”' => Some('"'),
            '、' => Some(','),
            'µ' => Some('μ'),
            '\u{2028}' | '\u{85}' => Some('\n'),
            '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' => None,
            _ if !c.is_ascii() && c.is_whitespace() => Some(' '),
            _ => Some(c),
        });
    }
    plain
}

/// A lone backslash, or MATLAB's dots, at the end of a line.
fn join_lines(text: &str) -> (String, Vec<usize>) {
    let (mut joined, mut joins, mut after_backslash) = (String::new(), Vec::new(), false);
    for line in text.split_inclusive('\n') {
        let line = if after_backslash { line.trim_start_matches([' ', '\t']) } else { line };
        let backslash = line.strip_suffix("\\\n").filter(|rest| !rest.ends_with('\\'));
        // Dots alone on a line are NumPy's mark for rows that it left out.
        let continued = backslash
            .or(line.strip_suffix("...\n").filter(|rest| rest.ends_with([' ', ',', ';']) && !rest.trim().is_empty()));
        joined.push_str(continued.unwrap_or(line));
        joins.extend(continued.map(|_| joined.len()));
        after_backslash = backslash.is_some();
    }
    (joined, joins)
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
    let fence = line
        .starts_with("```")
        .then(|| line.bytes().take_while(|&byte| byte == b'`' || byte.is_ascii_alphabetic()).count());
    let own = PROMPTS.iter().find(|prompt| line.starts_with(**prompt)).map(|prompt| prompt.len());
    type_line
        .or(fence)
        .or(own)
        .or_else(|| labels.iter().find_map(|(before, after)| numbered(before, after)))
        .unwrap_or(0)
}

/// Prompts, comments and SymPy's annotations. A sign that could be an operator starts a comment only where an
/// operator cannot stand.
fn ignored(text: &str, census: &Census) -> Vec<Range<usize>> {
    let has = |mark: &str| census.finds(text, mark);
    let (mut spans, latex) = (Vec::new(), has("\\") && (has("\\begin") || has("matrix{")));
    for (open, close) in [("/*", "*/"), ("(*", "*)"), (", domain='", "'")].into_iter().filter(|marks| has(marks.0)) {
        let mut at = 0;
        while let Some((start, len)) =
            text[at..].find(open).and_then(|start| Some((at + start, text[at + start + open.len()..].find(close)?)))
        {
            at = start + open.len() + len + close.len();
            // A finite field is no annotation.
            spans.extend((!text[start..at].starts_with(", domain='GF")).then_some(start..at));
        }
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
            let between_entries =
                before.is_empty() || before.ends_with([';', ',', '\\']) || spaced && before.ends_with([']', '}', '[']);
            let word = after.trim_start().split(|c: char| !c.is_alphanumeric()).next().unwrap_or("");
            match marker {
                "#" => before.is_empty() || spaced,
                "%" => {
                    (between_entries || latex)
                        && !(after.starts_with(word) && ["pi", "i", "e", "phi", "gamma"].contains(&word))
                        && !after.get(..13).is_some_and(|banner| banner.eq_ignore_ascii_case("%matrixmarket"))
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
