//! The systems whose spellings are read. They share one grammar; a dialect settles only what would be ambiguous.

/// The system whose spelling a text follows. It settles only what would be ambiguous.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Dialect {
    /// Recognise the form, and never guess in silence.
    #[default]
    Auto,
    /// Names are whole, `2E-3` is a number, and `1/2x` is (1/2)·x.
    Plain,
    /// SymPy and NumPy.
    #[cfg_attr(feature = "cli", value(alias = "numpy", alias = "python"))]
    Sympy,
    /// SageMath.
    Sage,
    /// A blank is a product, and `2E-3` is 2·E − 3.
    Mathematica,
    /// Maple.
    Maple,
    /// PARI/GP.
    #[cfg_attr(feature = "cli", value(alias = "gp"))]
    Pari,
    /// `a^b^c` is (a^b)^c.
    #[cfg_attr(feature = "cli", value(alias = "octave"))]
    Matlab,
    /// `1.5b-7` is a number.
    Maxima,
    /// Magma.
    Magma,
    /// `x2y` is x²·y, `x_0x_1` is a product, and `a^b^c` is (a^b)^c.
    Macaulay2,
    /// `x2y` is x²·y, `2x^2` is (2x)², `a^b^c` is (a^b)^c, and `x(1)` is a variable.
    Singular,
    /// `1/2x` is 1/(2x), and `1.5f-7` is a number.
    Julia,
    /// Each letter is a variable.
    Latex,
    /// Nested lists in JSON.
    Json,
    /// Rows of cells, of which the first is no header.
    #[cfg_attr(feature = "cli", value(alias = "csv", alias = "tsv"))]
    Table,
    /// A table whose first row and first column are labels.
    #[cfg_attr(feature = "cli", value(alias = "pandas", alias = "labeled"))]
    Labelled,
    /// A table whose numbers have decimal commas.
    DecimalComma,
    /// A table whose first row is a header.
    Header,
    /// A table whose first column is labels.
    Index,
    /// A table whose last column is remarks.
    Remarks,
    /// A flat list is a row.
    Row,
    /// A flat list is a column.
    Column,
    /// `f = …` is always an equation.
    Equations,
    /// `f = …` always names an expression.
    Named,
    /// A line that starts with a sign is a new expression.
    Lines,
    /// Only commas and semicolons part expressions.
    Wrapped,
}

impl Dialect {
    /// Whether it settles only how the text is laid out, and leaves the spelling to be recognised.
    pub(crate) fn is_layout(self) -> bool {
        let of_matrices = [Self::Header, Self::Index, Self::Remarks, Self::Row, Self::Column];
        of_matrices.contains(&self) || [Self::Equations, Self::Named, Self::Lines, Self::Wrapped].contains(&self)
    }

    /// Whether `a^b^c` is (a^b)^c.
    pub(crate) fn raises_from_the_left(self) -> bool {
        matches!(self, Self::Matlab | Self::Singular | Self::Macaulay2)
    }

    /// Whether a prime after a name is an operator, and so no part of the name.
    pub(crate) fn has_prime_operator(self) -> bool {
        matches!(self, Self::Matlab | Self::Pari | Self::Julia)
    }

    /// Whether a blank between two factors is the usual way to write their product.
    pub(crate) fn multiplies_by_blank(self) -> bool {
        matches!(self, Self::Mathematica | Self::Latex)
    }
}
