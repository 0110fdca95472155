//! The name that a spelling stands for, and whether two spellings are one.

use super::signs::subscript_digit;

const FUNCTIONS: [&str; 30] = [
    "sin",
    "cos",
    "tan",
    "cot",
    "sec",
    "csc",
    "sinh",
    "cosh",
    "tanh",
    "coth",
    "sech",
    "csch",
    "asin",
    "acos",
    "atan",
    "arcsin",
    "arccos",
    "arctan",
    "exp",
    "log",
    "ln",
    "sqrt",
    "cbrt",
    "cuberoot",
    "surd",
    "abs",
    "factorial",
    "binomial",
    "mod",
    "sqrtn",
];
/// LaTeX's ways to set a name in another font.
pub const STYLES: [&str; 5] = ["\\text", "\\mathrm", "\\mathit", "\\mathtt", "{\\it "];

pub const FUNCTION_HINT: &str = "write a function as in sin(x), and products with `*`";
pub const INDEX_HINT: &str = "for an indexed variable write x_1, or use --from singular; for a product write `*`";

/// The runs of letters, digits and underscores. Two other characters in a row have an empty run between them.
pub fn runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

/// The names in a text, without a coefficient that stands before one.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    runs(text).map(|run| run.trim_start_matches(|c: char| c.is_ascii_digit())).filter(|word| !word.is_empty())
}

pub fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

pub fn is_function(word: &str) -> bool {
    FUNCTIONS.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// A recurrence's index, such as `n - 1`: its letter and its shift.
pub fn shift(index: &str) -> Option<(&str, i32)> {
    let (letter, shift) = index.find(['+', '-']).map_or((index, "0"), |sign| index.split_at(sign));
    Some((letter.trim(), shift.replace(' ', "").parse().ok()?)).filter(|found| is_name(found.0))
}

/// `u[n - 1]` and `u(n-1)` as `u[n-1]`.
fn member_of_sequence(spelling: &str) -> Option<String> {
    let (stem, index) = spelling.strip_suffix([']', ')'])?.split_once(['[', '(']).filter(|parts| is_name(parts.0))?;
    let (letter, shift) = shift(index)?;
    Some(if shift == 0 { format!("{stem}[{letter}]") } else { format!("{stem}[{letter}{shift:+}]") })
}

/// SymPy's constructors that take a quoted name.
pub const QUOTING: [&str; 3] = ["Symbol", "Dummy", "Function"];

/// The name in SymPy's `Symbol('x', real=True)`, and its assumptions.
pub fn symbol(spelling: &str) -> Option<(&str, &str)> {
    let (_, quoted) = spelling.split_once('(').filter(|(call, _)| QUOTING.contains(call))?;
    let (name, rest) = quoted.get(1..)?.split_once(quoted.get(..1)?)?;
    Some((name, rest.strip_suffix(')').unwrap_or(rest)))
}

fn with_plain_subscripts(name: &str) -> String {
    let Some(start) = name.find(|c| subscript_digit(c).is_some()) else { return name.into() };
    name[..start].chars().chain(['_']).chain(name[start..].chars().map(|c| subscript_digit(c).unwrap_or(c))).collect()
}

/// What a blank between the indices of `a_{1 2}` becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blanks {
    Dropped,
    /// Where dropping them would make two names one.
    Kept,
}

/// `x[1, 2]`, `x(1)(2)`, `x_(1,2)`, `Subscript[x, 1, 2]` and `x_{1,2}` are all `x_1_2`.
pub fn canonical(spelling: &str, blanks: Blanks) -> String {
    if let Some((name, _)) = symbol(spelling) {
        // SymPy prints a dummy with an underscore.
        return if spelling.starts_with("Dummy") { "_" } else { "" }.to_owned() + &with_plain_subscripts(name);
    }
    if let Some(parts) = spelling.strip_prefix("Subscript[").and_then(|rest| rest.strip_suffix(']')) {
        let part = |part: &str| {
            let is_plain =
                is_name(part) || part.parse::<i32>().is_ok() || part.starts_with("\\[") && part.ends_with(']');
            if is_plain { canonical(part, blanks) } else { part.into() }
        };
        return parts.split(',').map(str::trim).map(part).collect::<Vec<_>>().join("_");
    }
    if let Some(letter) = spelling.strip_prefix("\\[") {
        return letter.strip_prefix("Capital").map_or(letter.to_lowercase(), String::from).replace(']', "");
    }
    if let Some(member) = member_of_sequence(spelling) {
        return member;
    }
    let spelling = match spelling {
        "%i" => "I",
        "%e" => "E",
        _ => STYLES.iter().find_map(|style| spelling.strip_prefix(style)).unwrap_or(spelling),
    };
    let spelling =
        if blanks == Blanks::Kept { without_idle_blanks(spelling).replace(' ', "_") } else { spelling.into() };
    let kept = with_plain_subscripts(&spelling)
        .replace("$.", "x_")
        .replace("_(", "_")
        .replace(['[', '(', ','], "_")
        .replace('-', "m");
    kept.chars().filter(|&c| c.is_alphanumeric() || c == '_' || c == '\'').collect()
}

/// Only a blank between two letters or digits parts anything.
fn without_idle_blanks(spelling: &str) -> String {
    spelling.split_whitespace().fold(String::new(), |kept, word| {
        let parts = kept.ends_with(char::is_alphanumeric) && word.starts_with(char::is_alphanumeric);
        kept + if parts { " " } else { "" } + word
    })
}

/// Equal for two spellings only if the system that wrote them means the same thing by both.
pub fn identity(spelling: &str) -> String {
    match symbol(spelling) {
        Some((name, assumptions)) => name.to_owned() + &assumptions.replace(' ', ""),
        None => member_of_sequence(spelling).unwrap_or_else(|| without_idle_blanks(spelling).replace(['{', '}'], "")),
    }
}

/// Whether the text format can hold a name, so that it is read back as the same.
pub fn is_writable(name: &str) -> bool {
    is_name(name.trim_end_matches('\'')) || member_of_sequence(name).is_some_and(|member| member == name)
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_') && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}
