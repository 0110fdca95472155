//! The names of roots and functions, read back.

use super::Parser;
use crate::domain::atom::{Atom, is_group};
use crate::text::expr::names::Variables;
use crate::text::input::scan::in_order;
use crate::text::{Dialect, Source};
use crate::{Error, Result};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// Each step of a job reads the same names again, so a thread remembers those that it has read, up to so many bytes.
const REMEMBERED_BYTES: usize = 1 << 16;

thread_local!(static REMEMBERED: RefCell<(FxHashMap<String, Atom>, usize)> = RefCell::default());

/// What the name of a root or a function stands for.
pub fn read_atom(name: &str) -> Result<Atom> {
    if let Some(known) = REMEMBERED.with_borrow(|(known, _)| known.get(name).cloned()) {
        return Ok(known);
    }
    let atom = parsed(name)?;
    let factors = atom.arguments.expressions.iter().flat_map(|argument| argument.factors());
    let size = name.len() + factors.map(|factor| factor.0.len()).sum::<usize>();
    REMEMBERED.with_borrow_mut(|(known, bytes)| {
        if *bytes + size > REMEMBERED_BYTES {
            (*known, *bytes) = Default::default();
        }
        if size <= REMEMBERED_BYTES {
            *bytes += size;
            known.insert(name.into(), atom.clone());
        }
    });
    Ok(atom)
}

fn parsed(name: &str) -> Result<Atom> {
    let unfit = || Error::input(format!("`{name}` is not the name of a root or a function"));
    let (function, arguments) = name.strip_suffix(')').and_then(|call| call.split_once('(')).ok_or_else(unfit)?;
    let mut source = Source::new(name, arguments.into()).stating(Dialect::Plain);
    (source.sequences, source.has_equations) = (true, true);
    source.is_typed = is_group(name);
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
