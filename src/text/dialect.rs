//! The systems whose spellings are read. They share one grammar; a dialect settles only what would be ambiguous.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Dialect {
    /// Recognise the form, and never guess in silence.
    #[default]
    Auto,
    /// Names are whole, `2E-3` is a number, and `1/2x` is (1/2)·x.
    Plain,
    #[cfg_attr(feature = "cli", value(alias = "numpy", alias = "python"))]
    Sympy,
    Sage,
    /// A blank is a product, and `2E-3` is 2·E − 3.
    Mathematica,
    Maple,
    #[cfg_attr(feature = "cli", value(alias = "gp"))]
    Pari,
    /// `a^b^c` is (a^b)^c.
    #[cfg_attr(feature = "cli", value(alias = "octave"))]
    Matlab,
    /// `1.5b-7` is a number.
    Maxima,
    Magma,
    /// `x2y` is x²·y.
    Macaulay2,
    /// `x2y` is x²·y, and `x(1)` is a variable.
    Singular,
    /// `1/2x` is 1/(2x).
    Julia,
    /// Each letter is a variable.
    Latex,
    Json,
    /// Rows of cells, of which the first is no header.
    #[cfg_attr(feature = "cli", value(alias = "csv", alias = "tsv"))]
    Table,
    /// A table whose numbers have decimal commas.
    DecimalComma,
}

impl Dialect {
    pub fn has_short_form(self) -> bool {
        matches!(self, Self::Singular | Self::Macaulay2)
    }

    /// Whether a blank between two factors is the usual way to write their product.
    pub fn multiplies_by_blank(self) -> bool {
        matches!(self, Self::Mathematica | Self::Latex)
    }
}
