//! Roots and other functions of expressions. Until an operation needs its relations, each is a variable whose name says
//! what it stands for, such as `sin(a + b)`, `sqrt(2)` or `root(x, 3)`.

use crate::Result;
use crate::integer::Int;
use crate::poly::{Fraction, Poly, System, merge_powers};

pub const IMAGINARY_UNIT: &str = "sqrt(-1)";
/// The function for a power whose exponent is no number. Only results have it.
pub const POWER: &str = "Pow";
/// An argument is part of a name, so a longer one is refused.
const MAX_ARGUMENT_BYTES: f64 = 1e8;

#[derive(Clone)]
pub struct Atom {
    pub function: String,
    pub arguments: System,
}

/// Gives what the name of a root or a function stands for.
pub type ReadAtom = fn(&str) -> Result<Atom>;

pub fn is_atom(name: &str) -> bool {
    name.contains('(')
}

pub fn is_root(name: &str) -> bool {
    name.starts_with("sqrt(") || name.starts_with("root(")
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

/// A group is a sum in brackets that is kept as it was typed. Its name is that text, so it is the function without a name.
pub fn is_group(name: &str) -> bool {
    name.starts_with('(')
}

/// Whether it is one sum of terms, whose exponents may be negative.
pub fn can_be_grouped(value: &Fraction) -> bool {
    matches!(value.factors(), [(_, 1)])
}

/// Each term has its own denominator, so that no further brackets are needed.
pub fn name_of_group(sum: &Fraction, names: &[String]) -> String {
    let poly = &sum.factors()[0].0;
    let term = |(key, coefficient): (&[u64], &Int)| {
        let number = sum.constant() * &coefficient.clone().into();
        let sign = if number.numerator().is_negative() { '-' } else { '+' };
        let own = Vec::from_iter(poly.powers(key).into_iter().map(|(var, exponent)| (var, exponent as i64)));
        let powers = merge_powers(&own, sum.monomial(), |a, b| a + b).into_iter().filter(|power| power.1 != 0);
        let mut factors = Vec::from_iter(powers.map(|(var, exponent)| match exponent {
            1 => names[var as usize].clone(),
            _ => format!("{}^({exponent})", names[var as usize]),
        }));
        let (above, below) = (number.numerator().abs(), number.denominator());
        if !below.is_one() || !above.is_one() || factors.is_empty() {
            factors.insert(0, if below.is_one() { above.to_string() } else { format!("{above}/{below}") });
        }
        format!(" {sign} {}", factors.join("*"))
    };
    format!("({})", String::from_iter(poly.terms().map(term)).trim_start_matches([' ', '+']))
}

/// The variable and the summand of a `RootSum` with these arguments. `None` if its second is no `Lambda`.
pub fn lambda_of(arguments: &System, read: ReadAtom) -> Result<Option<System>> {
    let second = arguments.expressions.get(1).filter(|second| second.is_variable());
    let name = second.map(|second| &arguments.names[second.variables()[0] as usize]);
    name.filter(|name| name.starts_with("Lambda(")).map(|name| Ok(read(name)?.arguments)).transpose()
}
