//! Variables' names as each format needs them.

use super::Format;
use crate::text::greek;

/// Python's keywords, and the short names to which SymPy gives a meaning of its own.
const TAKEN_IN_PYTHON: &str = "False None True and as assert async await break class continue def del elif else except \
    finally for from global if import in is lambda nonlocal not or pass raise return try while with yield \
    CC Ci E E1 EX Ei Eq FF FU GF Ge Gt I ITE Id LC LM LT Le Li Lt N Ne O Or Q QQ RR Rational S Si Symbol ZZ \
    arg beta chi cos cot deg det diff div erf exp ff gamma gcd im jn lcm li ln log nan oo pi rad re rem rf root \
    sec sign sin tan var yn zeta zoo";

pub fn spelled(format: Format, names: &[String]) -> Vec<String> {
    let spell = |name: &String| match format {
        Format::Python if name.contains('[') || TAKEN_IN_PYTHON.split(' ').any(|taken| taken == name) => {
            format!("Symbol('{name}')")
        }
        // No name holds a character that JSON would escape.
        Format::Json => format!("\"{name}\""),
        Format::Latex => latex(name),
        _ => name.clone(),
    };
    let spelled: Vec<String> = names.iter().map(spell).collect();
    // `a1` and `a_1` would look the same.
    if std::collections::BTreeSet::from_iter(&spelled).len() < names.len() {
        names.iter().map(|name| verbatim(name)).collect()
    } else {
        spelled
    }
}

fn verbatim(name: &str) -> String {
    format!("\\mathit{{{}}}", name.replace('_', "\\_"))
}

/// A letter, with what follows its first digit or underscore as a subscript.
fn latex(name: &str) -> String {
    if let Some((sequence, index)) = name.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
        return format!("{{{}}}_{{{index}}}", latex(sequence));
    }
    let (stem, index) = name.split_at(name.find(|c: char| c == '_' || c.is_ascii_digit()).unwrap_or(name.len()));
    let parts: Vec<&str> = index.strip_prefix('_').unwrap_or(index).split('_').collect();
    if stem.is_empty() || !index.is_empty() && parts.contains(&"") {
        return verbatim(name);
    }
    let stem = match greek::command(stem) {
        Some(command) => format!("\\{command}"),
        None if stem.chars().count() == 1 => stem.into(),
        None => verbatim(stem),
    };
    if index.is_empty() { stem } else { format!("{stem}_{{{}}}", parts.join(",")) }
}
