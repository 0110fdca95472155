//! Whether `E` or `e` is Euler's number. In one input a name is the constant everywhere, or nowhere.

use crate::text::input::spelling::words;
use crate::text::{Dialect, Source};

/// The constant's name among the variables.
pub const CONSTANT: &str = "exp(1)";
/// The names that may be the base of an exponential.
pub const BASES: [&str; 3] = ["E", "e", "ℯ"];

/// What the passes over a text have shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Euler {
    /// For each of `BASES`.
    pub is_base: [bool; 3],
    /// Whether there are exponentials beside a name that the dialect has for the constant.
    is_implied: bool,
}

fn is_constant_in_dialect(source: &Source, spelling: &str) -> bool {
    match spelling {
        "%e" | "ℯ" | "\\mathrm{e}" => true,
        "E" => matches!(source.dialect, Dialect::Mathematica | Dialect::Sympy),
        "e" => source.dialect == Dialect::Sage,
        _ => false,
    }
}

fn has_exponential<'a>(mut names: impl Iterator<Item = &'a String>) -> bool {
    names.any(|name| ["exp(", "sinh(", "cosh(", "tanh("].iter().any(|function| name.starts_with(function)))
}

impl Euler {
    /// Whether a spelling of this name stands for the constant.
    pub fn is_meant(self, source: &Source, spelling: &str, name: &str) -> bool {
        BASES.iter().zip(self.is_base).any(|(base, is_base)| is_base && *base == name)
            || self.is_implied && is_constant_in_dialect(source, spelling)
    }

    /// After a pass that met these bases, spellings, and roots and functions.
    pub fn updated<'a>(
        self,
        source: &Source,
        is_base: [bool; 3],
        mut spellings: impl Iterator<Item = &'a str>,
        atoms: impl Iterator<Item = &'a String>,
    ) -> Self {
        let is_implied = has_exponential(atoms) && spellings.any(|spelling| is_constant_in_dialect(source, spelling));
        Self {
            is_base: std::array::from_fn(|index| self.is_base[index] || is_base[index]),
            is_implied: self.is_implied || is_implied,
        }
    }

    /// Notes the reading, where the other one is likely too.
    pub fn note(self, source: &Source, names: &[String]) {
        let has_variable = names.iter().any(|name| name == "E");
        if has_variable && source.contains("%e") {
            source.note("`E` is read as a plain variable, and not as a constant");
        } else if has_variable && has_exponential(names.iter()) {
            source.note_guess("`E` is read as a variable; --from sympy reads it as exp(1), and --from plain confirms");
        }
        let stands_alone = |word: &str| {
            let after = source.text[source.span_of(word).end..].trim_start();
            !after.starts_with('^') && !after.starts_with("**")
        };
        for (base, _) in BASES.into_iter().zip(self.is_base).filter(|&(_, is_base)| is_base && !self.is_implied) {
            if words(&source.text).any(|word| word == base && stands_alone(word)) {
                source.note(format!(
                    "`{base}` is read as exp(1) everywhere, since it is the base of an exponential; to keep it a \
                     variable, write exp(…) for those"
                ));
            }
        }
    }
}
