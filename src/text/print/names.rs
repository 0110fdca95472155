//! Variables' names as each format needs them. Whatever a name holds, it stays text.

use super::Format;
use crate::domain::atom::is_pi;
use crate::text::input::greek;
use crate::text::input::spelling::words;
use rustc_hash::{FxHashMap, FxHashSet};

/// Python's keywords and built-in functions, and the names that `sympify` gives a meaning of its own (SymPy 1.14).
const TAKEN_IN_PYTHON: &str = include_str!("taken_in_python.txt");
/// Python's keywords, and the names that the format itself needs.
const NOT_ASSIGNABLE_IN_PYTHON: &str = "False None True and as assert async await break class continue def del elif \
                                        else except finally for from global if import in is lambda nonlocal not or \
                                        pass raise return try while with yield Symbol Rational";
/// The functions and constants of PARI/GP 2.15.
const TAKEN_IN_GP: &str = include_str!("taken_in_gp.txt");

pub fn spelled(format: Format, names: &[String]) -> Vec<String> {
    let each = |spell: &dyn Fn(&str) -> String| names.iter().map(|name| spell(name)).collect::<Vec<_>>();
    match format {
        Format::Python => {
            let taken = FxHashSet::from_iter(TAKEN_IN_PYTHON.split_ascii_whitespace());
            each(&|name| if is_python_name(name) && !taken.contains(name) { name.into() } else { python_symbol(name) })
        }
        Format::Gp => in_gp(names),
        Format::Json => each(&json_string),
        Format::Latex => {
            let spelled = each(&latex);
            // `a1` and `a_1` would look the same.
            if FxHashSet::from_iter(&spelled).len() < names.len() { each(&verbatim) } else { spelled }
        }
        Format::Mathematica | Format::Form => alphanumeric(format, names),
        _ => names.to_vec(),
    }
}

/// How a format that knows π writes it.
pub fn pi(format: Format) -> Option<&'static str> {
    match format {
        Format::Python => Some("pi"),
        Format::Gp => Some("Pi"),
        Format::Latex => Some("\\pi"),
        _ => None,
    }
}

pub fn holds_pi(name: &str) -> bool {
    words(name).any(is_pi)
}

/// Each label as the left side of an assignment, beside variables with these `names`.
pub fn labels(format: Format, labels: &[&str], names: &[String]) -> Vec<String> {
    let known = FxHashSet::from_iter(names.iter().map(String::as_str));
    let others = labels.iter().filter(|label| !known.contains(**label)).map(|label| label.to_string());
    let all = Vec::from_iter(names.iter().cloned().chain(others));
    let spelled = match format {
        Format::Gp => in_gp(&all),
        Format::Python => identifiers(&all, NOT_ASSIGNABLE_IN_PYTHON, is_python_name),
        _ => return labels.iter().map(|text| label(format, text)).collect(),
    };
    let spellings = FxHashMap::from_iter(all.iter().map(String::as_str).zip(&spelled));
    labels.iter().map(|label| spellings[label].clone()).collect()
}

pub fn label(format: Format, label: &str) -> String {
    match format {
        Format::Json => json_string(label),
        Format::Latex => latex(label),
        _ => label.into(),
    }
}

/// Python folds some letters into others, such as `ℓ` into `l`. These ranges hold none of them.
fn is_python_name(name: &str) -> bool {
    let is_stable = |c: char| matches!(c, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ' | 'Α'..='Ρ' | 'Σ'..='Ω' | 'α'..='ω' | 'А'..='я' | 'ぁ'..='ん' | 'ァ'..='ン' | '一'..='龥');
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || is_stable(c))
}

/// Python and JSON share these escapes.
fn quoted(name: &str, quote: char) -> String {
    let escaped = |c: char| match c {
        _ if c == quote || c == '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        _ => c.into(),
    };
    format!("{quote}{}{quote}", name.chars().map(escaped).collect::<String>())
}

fn python_symbol(name: &str) -> String {
    format!("Symbol({})", quoted(name, if name.contains('\'') { '"' } else { '\'' }))
}

fn json_string(name: &str) -> String {
    quoted(name, '"')
}

/// GP has no way to quote a name, so one that it cannot take gives way to a similar one.
fn in_gp(names: &[String]) -> Vec<String> {
    identifiers(names, TAKEN_IN_GP, |_| false)
}

/// An underscore makes a pattern in Mathematica, and a built-in name in FORM.
pub fn alphanumeric(format: Format, names: &[String]) -> Vec<String> {
    let reserved: &[&str] = if format == Format::Form { &["num", "den"] } else { &[] };
    let mut used: FxHashSet<String> = names.iter().cloned().collect();
    let spell = |(name, ascii): (&String, String)| {
        let mut spelled = ascii.replace('_', "");
        while reserved.contains(&spelled.as_str()) || spelled != *name && used.contains(&spelled) {
            spelled.push('x');
        }
        used.insert(spelled.clone());
        spelled
    };
    names.iter().zip(identifiers(names, "", |_| false)).map(spell).collect()
}

/// Distinct names that are not among the `reserved` words. Those that are not valid as they stand are spelled in ASCII.
pub fn identifiers(names: &[String], reserved: &str, is_valid: fn(&str) -> bool) -> Vec<String> {
    let reserved = FxHashSet::from_iter(reserved.split_ascii_whitespace());
    let mut used: FxHashSet<String> = names.iter().cloned().collect();
    let spell = |name: &String| {
        let letters = |c: char| match c {
            _ if c.is_ascii_alphanumeric() || c == '_' => c.into(),
            '\'' => "_prime".into(),
            '[' | '(' | ',' => "_".into(),
            ']' | ')' | ' ' => String::new(),
            '+' => "p".into(),
            '-' => "m".into(),
            _ => greek::command(&c.to_string()).map_or_else(|| format!("u{:04x}", u32::from(c)), String::from),
        };
        let mut spelled: String = if is_valid(name) { name.clone() } else { name.chars().map(letters).collect() };
        if !is_valid(name) && !spelled.starts_with(|c: char| c.is_ascii_alphabetic()) {
            spelled.insert(0, 'v');
        }
        while reserved.contains(spelled.as_str()) || spelled != *name && used.contains(&spelled) {
            spelled.push('_');
        }
        used.insert(spelled.clone());
        spelled
    };
    names.iter().map(spell).collect()
}

fn verbatim(name: &str) -> String {
    let escaped = |c: char| match c {
        '_' | '{' | '}' | '$' | '&' | '#' | '%' | ' ' => format!("\\{c}"),
        '\\' => "\\backslash{}".into(),
        '^' => "\\wedge{}".into(),
        '~' => "\\sim{}".into(),
        _ if c.is_control() => "?".into(),
        _ => c.into(),
    };
    format!("\\mathit{{{}}}", name.chars().map(escaped).collect::<String>())
}

/// A letter, with what follows its first digit or underscore as a subscript.
fn latex(name: &str) -> String {
    let is_plain = |text: &str, marks: &str| text.chars().all(|c| c.is_alphanumeric() || marks.contains(c));
    if let Some(stem) = name.strip_suffix('\'') {
        return latex(stem) + "'";
    }
    let member = name.strip_suffix(']').and_then(|rest| rest.split_once('['));
    if let Some((sequence, index)) = member.filter(|parts| is_plain(parts.1, "+-")) {
        return format!("{{{}}}_{{{index}}}", latex(sequence));
    }
    let (stem, index) = name.split_at(name.find(|c: char| c == '_' || c.is_ascii_digit()).unwrap_or(name.len()));
    let parts: Vec<&str> = index.strip_prefix('_').unwrap_or(index).split('_').collect();
    if stem.is_empty() || !index.is_empty() && parts.contains(&"") || !is_plain(name, "_") {
        return verbatim(name);
    }
    let stem = match greek::command(stem) {
        Some(command) => format!("\\{command}"),
        None if stem.chars().count() == 1 => stem.into(),
        None => verbatim(stem),
    };
    if index.is_empty() { stem } else { format!("{stem}_{{{}}}", parts.join(",")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The readers refuse such a name, but a binary result may hold one.
    #[test]
    fn a_hostile_name_stays_text() {
        let spell = |format| spelled(format, &["x[n]\\q\"}%".into()]).remove(0);
        assert_eq!(spell(Format::Json), r#""x[n]\\q\"}%""#);
        assert_eq!(spell(Format::Python), r#"Symbol('x[n]\\q"}%')"#);
        assert_eq!(spell(Format::Latex), r#"\mathit{x[n]\backslash{}q"\}\%}"#);
        assert_eq!(spell(Format::Gp), "x_nu005cqu0022u007du0025");
    }
}
