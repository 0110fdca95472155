//! The short form of Singular and Macaulay2, in which `x2y` is x²·y.

use crate::text::input::greek;
use crate::text::{Dialect, Source};

/// Names with their exponents.
pub type Powers = Vec<(String, i64)>;

/// The short form never repeats a letter, and never has an exponent of zero or one.
fn as_powers(word: &str) -> Option<Powers> {
    let power = |piece: &[u8]| {
        let exponent = match &piece[1..] {
            [] => 1,
            [b'0', ..] => return None,
            digits => str::from_utf8(digits).ok()?.parse().ok().filter(|&exponent| exponent > 1)?,
        };
        piece[0].is_ascii_alphabetic().then(|| (char::from(piece[0]).to_string(), exponent))
    };
    word.as_bytes().chunk_by(|_, next| next.is_ascii_digit()).map(power).collect()
}

fn repeats_a_letter(powers: &Powers) -> bool {
    powers.iter().enumerate().any(|(index, power)| powers[..index].iter().any(|earlier| earlier.0 == power.0))
}

fn has_digit(word: &str) -> bool {
    word.bytes().any(|byte| byte.is_ascii_digit())
}

/// Letters and digits alone, and more than one.
fn is_word(spelling: &str) -> bool {
    spelling.len() > 1 && spelling.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// What a whole text shows about its names.
pub struct ShortForm<'a> {
    source: &'a Source,
    /// Whether every word could be in the short form. Singular uses it for all names or for none.
    is_possible: bool,
    /// Whether it has powers, or products of names, with signs that the short form leaves out.
    has_power_signs: bool,
    has_product_signs: bool,
}

impl<'a> ShortForm<'a> {
    pub fn new(source: &'a Source, spellings: &[&str]) -> Self {
        let mut words = spellings.iter().filter(|spelling| is_word(spelling)).peekable();
        let is_display = source.dialect == Dialect::Macaulay2 && source.has_short_form();
        let is_possible = is_display
            || words.peek().is_some()
                && words.all(|word| as_powers(word).is_some_and(|powers| !repeats_a_letter(&powers)));
        let text = if is_possible { source.text.as_str() } else { "" };
        let word_before =
            |at: usize| text[..at].rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or("");
        // Macaulay2's display keeps the sign of a power after a long or a subscripted name.
        let is_telling = |at: usize| {
            !is_display || word_before(at).len() == 1 && !has_digit(word_before(at)) && !text[..at - 1].ends_with(',')
        };
        // In a ring with parameters, Singular keeps the sign of a product after a coefficient.
        let follows_name = |at: usize| word_before(at).contains(char::is_alphabetic);
        let shown = Self {
            source,
            is_possible,
            has_power_signs: text.contains("**") || text.match_indices('^').any(|found| is_telling(found.0)),
            has_product_signs: text.contains('*')
                && (!text.contains('(') && !spellings.iter().any(|word| is_word(word) && has_digit(word))
                    || text.match_indices('*').any(|found| follows_name(found.0))),
        };
        if source.declared.is_empty() {
            shown.note_guesses(spellings);
        }
        shown
    }

    /// `None` if the spelling is one name.
    pub fn split(&self, spelling: &str) -> Option<Powers> {
        let is_declared = |name: &str| self.source.declared.iter().any(|known| known == name);
        if !self.source.has_short_form() || is_declared(spelling) {
            return None;
        }
        if !self.source.declared.is_empty() {
            return as_powers(spelling)
                .filter(|powers| is_word(spelling) && powers.iter().all(|power| is_declared(&power.0)));
        }
        let (stem, subscript) = self.stem_and_subscript(spelling);
        let mut powers =
            as_powers(stem).filter(|powers| self.is_possible && is_word(stem) && !repeats_a_letter(powers))?;
        if !subscript.is_empty() {
            let last = powers.last_mut().filter(|last| last.1 == 1 && greek::command(stem).is_none())?;
            last.0 += subscript;
        }
        (has_digit(stem) || !self.has_power_signs && !self.has_product_signs).then_some(powers)
    }

    /// In Macaulay2's `ax_0` the subscript belongs to the last letter.
    fn stem_and_subscript<'s>(&self, spelling: &'s str) -> (&'s str, &'s str) {
        let start = spelling.find('_').filter(|_| self.source.dialect == Dialect::Macaulay2);
        let is_numeric = |&start: &usize| !spelling[start..].contains(char::is_alphabetic);
        spelling.split_at(start.filter(is_numeric).unwrap_or(spelling.len()))
    }

    fn note_guesses(&self, spellings: &[&str]) {
        let source = self.source;
        let long = || spellings.iter().copied().filter(|spelling| is_word(self.stem_and_subscript(spelling).0));
        if let Some(name) = long().find(|spelling| self.split(spelling).is_some()) {
            source.note_guess(format!(
                "`{name}` is read in the short form, as a product of powers; --from plain keeps names whole"
            ));
        }
        if !self.is_possible || self.has_power_signs {
            return;
        }
        let occurs = |power: &(String, i64)| spellings.contains(&power.0.as_str());
        let is_suspect = |word: &&str| {
            let powers = as_powers(word).unwrap_or_default();
            has_digit(word)
                || source.resembles_singular
                || powers.iter().all(occurs)
                || !self.has_product_signs && powers.iter().any(occurs)
        };
        if source.has_short_form() {
            if let Some(name) = long().find(|spelling| self.split(spelling).is_none()) {
                source.note(format!(
                    "`{name}` is read as one variable, though it could be a product; write products with `*` to be \
                     sure"
                ));
            }
        } else if let Some(name) = long().filter(|_| source.dialect == Dialect::Auto).find(is_suspect) {
            source.note(format!(
                "`{name}` is read as one variable; --from singular reads it as a product of powers, and --from plain \
                 confirms"
            ));
        }
    }
}
