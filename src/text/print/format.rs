//! The formats of results.

use crate::Result;

/// How results are written.
// A checkpoint stores a format by its place in this list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// One line a result, with `*` and `^`.
    #[default]
    Text,
    /// For SymPy.
    Python,
    /// For LaTeX's math mode, with amsmath.
    Latex,
    /// One object a result, with each term's coefficient and exponents.
    Json,
    /// One term a line.
    Terms,
    /// Compact and checksummed; `polydet eval` reads it.
    Binary,
    /// For PARI/GP.
    #[cfg_attr(feature = "cli", value(alias = "pari"))]
    Gp,
    /// For reductions: a list of Mathematica's rules.
    Mathematica,
    /// For reductions: FORM's `id` statements.
    Form,
    /// For reductions: equations as Kira reads them.
    Kira,
    /// A function in C99.
    C,
    /// A function of NumPy's arrays.
    Numpy,
    /// A function in Julia.
    Julia,
    /// A module with a function, in Fortran 2008.
    Fortran,
    /// A function in Rust.
    Rust,
}

impl Format {
    /// Whether only a reduction can be written in it.
    pub fn is_for_reductions(self) -> bool {
        matches!(self, Self::Mathematica | Self::Form | Self::Kira)
    }

    /// Whether it is a function of floats in a programming language.
    pub fn is_code(self) -> bool {
        matches!(self, Self::C | Self::Numpy | Self::Julia | Self::Fortran | Self::Rust)
    }

    pub(crate) fn require_general(self) -> Result<()> {
        let error = || crate::Error::input("the formats mathematica, form and kira are for `reduce` alone");
        (!self.is_for_reductions()).then_some(()).ok_or_else(error)
    }
}
