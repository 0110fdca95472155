//! The names of roots and functions, read back.

use super::Parser;
use crate::domain::atom::Atom;
use crate::text::expr::names::Variables;
use crate::text::input::scan::in_order;
use crate::text::{Dialect, Source};
use crate::{Error, Result};

/// What the name of a root or a function stands for.
pub fn read_atom(name: &str) -> Result<Atom> {
    let unfit = || Error::input(format!("`{name}` is not the name of a root or a function"));
    let (function, arguments) = name.strip_suffix(')').and_then(|call| call.split_once('(')).ok_or_else(unfit)?;
    let mut source = Source::new(name, arguments.into()).stating(Dialect::Plain);
    (source.sequences, source.has_equations) = (true, true);
    source.is_result = name.contains(crate::domain::atom::POWER);
    let spans = source.split(0..source.text.len(), b',')?;
    if spans.is_empty() {
        return Err(unfit());
    }
    let arguments = Variables::parsing(&source, &Vec::from_iter(&spans), Vec::new(), &|variables| {
        in_order(&spans, |span| Parser::parse(&source, variables, span.clone()))
    })?;
    Ok(Atom { function: function.into(), arguments })
}
