//! Spellings that mean different things in different systems. Each gets an error or a note, unless a dialect settles
//! it.

use super::lexer::{Token, TokenKind};
use super::names::Variables;
use crate::Result;
use crate::text::input::spelling::{FUNCTION_HINT, INDEX_HINT, is_function};
use crate::text::{Dialect, Source};

const CONJUNCTIONS: [&str; 5] = ["and", "or", "where", "for", "with"];

fn is_number(token: Token) -> bool {
    matches!(token.kind, TokenKind::Integer | TokenKind::Decimal | TokenKind::Hexadecimal)
}

/// Checks a product without a sign, of the factor from `first` to `last` and the one that starts with `next`.
/// Returns whether that one divides too, given whether the first does.
pub fn side_by_side(source: &Source, first: Token, last: Token, next: Token, dividing: bool) -> Result<bool> {
    let dialect = source.dialect;
    let gap = &source.text[last.end..next.start];
    let text = |token: Token| source.at(&token.span());
    let refuse = |message: String, hint: &str| Err(source.error(first.start..next.end, message).hint(hint));
    // In LaTeX a word is a run of one-letter names.
    let word = if dialect == Dialect::Latex {
        source.text[first.start..].split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or("")
    } else {
        text(first)
    };
    let applied = last.kind == TokenKind::Name
        && gap.is_empty()
        && next.kind == TokenKind::Open
        && (!dialect.multiplies_by_blank() || text(next) == "{");

    if first.kind == TokenKind::Name && is_function(word) || applied {
        let name = if applied { text(last) } else { word };
        let hint = if source.text[next.end..].starts_with(|c: char| c.is_ascii_digit()) && !is_function(name) {
            INDEX_HINT
        } else {
            FUNCTION_HINT
        };
        return refuse(format!("`{name}` is used as a function"), hint);
    }
    let number_may_follow =
        dialect.multiplies_by_blank() && !is_number(last) || source.stated == Dialect::Mathematica && !gap.is_empty();
    if is_number(next) && !number_may_follow || gap.contains('\n') && !dialect.multiplies_by_blank() {
        return refuse(
            "an operator or a comma is missing here".into(),
            "write products with `*`, and numbers without blanks or separators",
        );
    }
    if is_number(last) && gap.is_empty() && next.kind == TokenKind::Name {
        let name = text(next);
        let after = &source.text.as_bytes()[next.start + 1..];
        let exponent = last.kind == TokenKind::Decimal
            && name.starts_with(['b', 'd', 'D', 'f'])
            && matches!(after, [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..]);
        if exponent && source.stated == Dialect::Auto && !source.has_short_form() {
            return refuse(
                format!("this could be one number with an exponent, or a product with the variable `{name}`"),
                "--from julia reads `1.5f-7` as a number, --from maxima `1.5b-7`, and --from plain both as products",
            );
        }
        if name == "f" && matches!(after, [b'+' | b'-', b'0'..=b'9', ..]) && dialect == Dialect::Auto {
            source.note("`f` after a number is read as a variable; --from julia reads it as the exponent of a Float32");
        }
        if name.starts_with('_') || text(last) == "0" && name.len() > 1 {
            return refuse(
                "this could be one number, or a product".into(),
                "write a number in decimal digits with an exponent in `e`, and a product with `*`",
            );
        }
        if ["i", "j"].contains(&name) && source.stated == Dialect::Auto {
            source.note(format!(
                "`{name}` is read as a plain variable, and not as the imaginary unit; --complex reads `2{name}` so"
            ));
        }
    }
    if let Some(word) = [last, next].map(text).into_iter().find(|word| CONJUNCTIONS.contains(word) && !gap.is_empty())
        && source.stated != Dialect::Mathematica
    {
        return refuse(format!("`{word}` would be a variable here"), "write equations one a line, or between commas");
    }
    if source.is_result && dialect != Dialect::Latex {
        source.note("factors side by side are read as a product, from left to right; `*` confirms that");
    }
    if source.stated == Dialect::Auto && is_number(last) && source.text[next.start..].starts_with("\\frac") {
        source.note(
            "a number before \\frac is read as a factor, and not as the whole part of a mixed number; --from latex \
             confirms that",
        );
    }
    if source.stated == Dialect::Auto {
        if !gap.is_empty() && !dialect.multiplies_by_blank() {
            source.note("a blank between two factors is read as a product; --from mathematica confirms that");
        } else if dialect == Dialect::Latex
            && last.kind == TokenKind::Name
            && gap.is_empty()
            && matches!(next.kind, TokenKind::Name | TokenKind::Open)
        {
            source.note(
                "letters side by side, and a letter before a bracket, are read as products; --from latex confirms that",
            );
        }
    }
    match dialect {
        _ if !dividing => Ok(false),
        // Macaulay2 displays a monomial below the bar without brackets.
        Dialect::Macaulay2 if source.has_short_form() => Ok(gap.is_empty() && first.kind == TokenKind::Name),
        Dialect::Singular | Dialect::Mathematica => Ok(false),
        _ if source.stated == Dialect::Plain => Ok(false),
        Dialect::Julia if gap.is_empty() && is_number(first) => Ok(true),
        _ => refuse(
            "it is not clear whether the last factor multiplies or divides".into(),
            "add brackets, or use --from singular for (1/2)*x and --from julia for 1/(2*x)",
        ),
    }
}

/// Julia reads `2^3x` as 2^(3x), which is no polynomial.
#[inline]
pub fn after_exponent(source: &Source, exponent: Token, next: Token) -> Result<()> {
    if source.dialect == Dialect::Julia && next.kind == TokenKind::Name && next.start == exponent.end {
        return Err(source
            .error(exponent.start..next.end, "in Julia this variable is part of the exponent")
            .hint("write the product with `*`"));
    }
    Ok(())
}

/// `2E-3`, where `E` is a variable too.
pub fn exponent_letter(source: &Source, variables: &Variables, number: Token) -> Result<()> {
    let text = source.at(&number.span());
    match text
        .matches(['e', 'E', 'f'])
        .find(|letter| source.stated == Dialect::Auto && variables.letter(letter).is_some())
    {
        // Systems that print decimals in this way also print every product with its sign.
        Some(letter) if !text.contains('.') || source.dialect.multiplies_by_blank() || !source.text.contains('*') => {
            let error = source
                .error(number.span(), format!("`{letter}` is a variable here, so this could be a number or a sum"));
            Err(error.hint("--from plain reads it as a number, and --from mathematica as a product"))
        }
        Some(letter) => {
            source.note(format!(
                "`{text}` is read as a number, though `{letter}` is a variable too; --from plain confirms that"
            ));
            Ok(())
        }
        None => Ok(()),
    }
}

/// `a^b^c`, which is read from the right.
#[cold]
pub fn tower(source: &Source) {
    if source.dialect == Dialect::Auto {
        source.note(
            "`a^b^c` is read as a^(b^c); --from singular, macaulay2 or matlab reads it as (a^b)^c, and --from plain \
             confirms",
        );
    }
}
