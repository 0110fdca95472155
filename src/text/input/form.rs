//! The layouts that the reader tells apart.

/// How a text is laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TextForm {
    #[default]
    Expressions,
    Brackets,
    FlatList,
    Constructor,
    Latex,
    Table {
        has_delimiters: bool,
    },
    MatrixMarket,
    Sms,
    Json,
    Binary,
}

impl std::fmt::Display for TextForm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Expressions => "a list of expressions",
            Self::Brackets => "rows in brackets",
            Self::FlatList => "a flat list",
            Self::Constructor => "a constructor",
            Self::Latex => "a matrix environment",
            Self::Table { has_delimiters: true } => "cells between delimiters",
            Self::Table { has_delimiters: false } => "cells between blanks",
            Self::MatrixMarket => "Matrix Market",
            Self::Sms => "SMS",
            Self::Json => "a result in JSON",
            Self::Binary => "a binary result",
        })
    }
}
