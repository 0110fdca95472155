//! Roots and other functions of expressions. Until an operation needs its relations, each is a variable whose name says
//! what it stands for, such as `sin(a + b)`, `sqrt(2)` or `root(x, 3)`.

use crate::Result;
use crate::integer::Int;
use crate::poly::{Fraction, Poly, System};

pub const IMAGINARY_UNIT: &str = "sqrt(-1)";
/// The function for a power whose exponent is no number. Only results have it.
pub const POWER: &str = "Pow";
/// An argument is part of a name, so a longer one is refused.
const MAX_ARGUMENT_BYTES: f64 = 1e8;

pub struct Atom {
    pub function: String,
    pub arguments: System,
}

/// Gives what the name of a root or a function stands for.
pub type ReadAtom = fn(&str) -> Result<Atom>;

pub fn is_atom(name: &str) -> bool {
    name.contains('(')
}

/// Whether a variable of this name is the constant π inside a circular or exponential function.
pub fn is_pi(name: &str) -> bool {
    ["pi", "Pi", "π"].contains(&name)
}

pub fn name(function: &str, arguments: &[Fraction], names: &[String]) -> Result<String> {
    let bracketed =
        |poly: &Poly, is_simple: bool| if is_simple { poly.text(names) } else { format!("({})", poly.text(names)) };
    let text = |argument: &Fraction| {
        let (above, below) = argument.clone().reduced()?.expand_parts(MAX_ARGUMENT_BYTES)?;
        Ok(if below.is_one() {
            above.text(names)
        } else {
            format!("{}/{}", bracketed(&above, above.len() == 1), bracketed(&below, below.is_constant()))
        })
    };
    Ok(format!("{function}({})", arguments.iter().map(text).collect::<Result<Vec<_>>>()?.join(", ")))
}

pub fn name_of_root(radicand: &Fraction, index: u64, names: &[String]) -> Result<String> {
    let arguments = [radicand.clone(), Int::from(index).into()];
    if index == 2 { name("sqrt", &arguments[..1], names) } else { name("root", &arguments, names) }
}

/// Whether a variable is the `inner` one, or has it inside.
pub fn depends(name: &str, inner: &str, read: ReadAtom) -> Result<bool> {
    if name == inner || !is_atom(name) {
        return Ok(name == inner);
    }
    read(name)?.arguments.names.iter().try_fold(false, |found, name| Ok(found || depends(name, inner, read)?))
}
