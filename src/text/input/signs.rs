//! Other ways to write characters: Unicode's signs, JSON's escapes and a terminal's colours.

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
/// Julia prints this for a structural zero, and others write it for a product.
const DOT: char = '⋅';

pub fn subscript_digit(c: char) -> Option<char> {
    u32::from(c).checked_sub('₀'.into()).and_then(|digit| char::from_digit(digit, 10))
}

fn superscript(c: char) -> Option<char> {
    SUPERSCRIPTS.chars().position(|superscript| superscript == c).map(|index| b"0123456789+-"[index] as char)
}

/// PARI/GP colours its output even in a pipe.
pub fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let first = pieces.next().unwrap_or("").to_owned();
    pieces.fold(first, |plain, piece| {
        match piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix('m') {
            Some(rest) => plain + rest,
            None => plain + "\u{1b}[" + piece,
        }
    })
}

/// Any text that is not JSON stays as it is.
pub fn unescaped_json(text: String) -> String {
    if !text.trim_start_matches(['\u{feff}', ' ', '\n']).starts_with(['[', '{']) {
        return text;
    }
    let mut plain = String::new();
    let mut rest = text.as_str();
    while let Some((before, after)) = rest.split_once('\\') {
        plain.push_str(before);
        let unit = |text: &str| u16::from_str_radix(text.strip_prefix('u')?.get(..4)?, 16).ok();
        // A letter past the basic plane takes two escapes.
        let units = [unit(after), after.get(5..).and_then(|next| unit(next.strip_prefix('\\')?))];
        let (c, len) = match char::decode_utf16(units.into_iter().map_while(|unit| unit)).next() {
            Some(Ok(c)) if !c.is_control() => (c, 6 * c.len_utf16() - 1),
            _ if after.starts_with('/') => ('/', 1),
            _ => ('\\', 0),
        };
        plain.push(c);
        rest = &after[len..];
    }
    plain + rest
}

/// Julia's `big"5"` as `big(5)`.
pub fn with_calls_for_big_literals(text: &str) -> String {
    let mut pieces = text.split("big\"");
    let first = pieces.next().unwrap_or("").to_owned();
    pieces.fold(first, |plain, piece| match piece.split_once('"') {
        Some((number, rest)) if number.parse::<f64>().is_ok() => plain + "big(" + number + ")" + rest,
        _ => plain + "big\"" + piece,
    })
}

/// Whether the dots that stand alone are zeros: Julia's header says so, or one of them lacks an operand.
fn has_structural_zeros(text: &str) -> bool {
    let lacks_operand = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_dot = |word: &&str| word.chars().eq([DOT]);
        words.first().is_some_and(is_dot)
            || words.last().is_some_and(is_dot)
            || words.windows(2).any(|pair| pair.iter().all(is_dot))
    };
    text.contains(DOT) && text.lines().any(|line| is_julia_header(line) || lacks_operand(line))
}

pub fn plain_signs(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut chars = text.chars().peekable();
    let has_zeros = has_structural_zeros(text);
    while let Some(c) = chars.next() {
        if !c.is_ascii() && superscript(c).is_some() {
            let run =
                std::iter::once(c).chain(std::iter::from_fn(|| chars.next_if(|&next| superscript(next).is_some())));
            plain.extend("^(".chars().chain(run.filter_map(superscript)).chain([')']));
            continue;
        }
        if c == DOT
            && has_zeros
            && [plain.chars().last(), chars.peek().copied()].into_iter().flatten().all(char::is_whitespace)
        {
            plain.push('0');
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

/// Julia's line above a matrix, such as `2×2 Diagonal{Int64, Vector{Int64}}:`. The cross may have become a star.
pub fn is_julia_header(line: &str) -> bool {
    let Some((size, kind)) = line.trim().split_once(' ') else { return false };
    let lengths = size.strip_suffix("-element").map(|len| (len, "1")).or(size.split_once(['×', '*']));
    let is_size = lengths.is_some_and(|(rows, columns)| [rows, columns].iter().all(|len| len.parse::<u64>().is_ok()));
    is_size && kind.ends_with(':') && kind.starts_with(char::is_alphabetic) && kind.contains('{')
}
