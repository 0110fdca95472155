//! What a spreadsheet makes of a cell, and would be read as some other value.

use crate::text::Dialect;

/// The months' abbreviations in English, and those that differ in German, French, Spanish and Italian.
const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec mrz mär mai okt dez janv févr mars avr \
                      juin juil août déc ene abr ago dic gen mag giu lug set ott";

/// The code at the start of a text, such as `#NAME?`, `#DIV/0!` or `#N/A`, or the signs that fill a narrow column.
pub fn error_code(text: &str) -> Option<&str> {
    let end = text.find([',', ';', '\t', ' ', '\n', '"']).unwrap_or(text.len());
    let word = text[..end].strip_prefix('#')?;
    let is_shouted = word.len() > 1 && !word.contains(char::is_lowercase);
    let is_code = is_shouted && word.ends_with(['?', '!']) || ["N/A", "NV", "N/D", "N/B"].contains(&word);
    let is_filler =
        word.len() > 1 && word.bytes().all(|byte| byte == b'#') && text[end..].starts_with([',', ';', '\t']);
    (is_code || is_filler).then_some(&text[..end])
}

fn is_date(cell: &str) -> bool {
    let is_digits = |part: &str| (1..=4).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_month = |part: &str| MONTHS.split(' ').any(|month| part.to_lowercase() == month);
    let numeric = |mark: char| {
        let lengths: Option<Vec<usize>> = cell.split(mark).map(|part| is_digits(part).then_some(part.len())).collect();
        matches!(lengths.as_deref(), Some([1 | 2, 1 | 2, 2 | 4] | [4, 1 | 2, 1 | 2]))
    };
    let parts: Vec<&str> = cell.split(['-', '/', ' ', '.']).filter(|part| !part.is_empty()).collect();
    let named = (2..=3).contains(&parts.len())
        && parts.iter().filter(|part| is_month(part)).count() == 1
        && parts.iter().filter(|part| is_digits(part)).count() == parts.len() - 1;
    let is_east_asian = cell.starts_with(|c: char| c.is_ascii_digit()) && cell.contains(['月', '월']);
    numeric('/') || numeric('-') || named || is_east_asian
}

/// What is wrong with a cell, and what to do about it.
pub fn damage(cell: &str, stated: Dialect) -> Option<(&'static str, &'static str)> {
    /// No date or code is longer.
    const MAX_LEN: usize = 24;
    let only =
        |text: &str, marks: &str| text.bytes().all(|byte| byte.is_ascii_digit() || marks.as_bytes().contains(&byte));
    let has_decimal_commas = stated == Dialect::DecimalComma;
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    Some(match cell {
        _ if only(cell.trim_start_matches('-'), "") => return None,
        _ if cell.eq_ignore_ascii_case("n/a") && stated != Dialect::Plain => (
            "this looks like a missing value, but could be a quotient",
            "fill it in, or read it as a quotient with --from plain",
        ),
        _ if error_code(cell).is_some() => (
            "this is a spreadsheet's error code, and neither an entry nor a comment",
            "the spreadsheet took the cell for a formula; format the cells as text, and type it again",
        ),
        _ if !has_decimal_commas && cell.contains(',') && only(cell, ",.+- eE") => (
            "this comma could be a decimal comma, or could separate thousands",
            "--from decimal-comma reads it as a decimal comma; otherwise remove it",
        ),
        _ if cell.len() <= MAX_LEN && stated != Dialect::Plain && is_date(cell) => (
            "this looks like a date, but could be arithmetic",
            "a spreadsheet may have turned a fraction into one; format the cells as text, or use --from plain to read \
             it as arithmetic",
        ),
        _ if has_decimal_commas && cell.contains('.') => {
            ("with decimal commas, a point would separate thousands", "remove it")
        }
        _ if bracketed.is_some_and(|inside| !inside.is_empty() && only(inside, ".")) => {
            ("a number in brackets could be an accountant's negative", "write a minus sign, or remove the brackets")
        }
        _ => return None,
    })
}
