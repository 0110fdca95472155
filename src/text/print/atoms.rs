//! Roots and functions as each format writes them.

use super::{Format, Printable, Printer, Product};
use crate::Result;
use crate::domain::atom::{Atom, IMAGINARY_UNIT, POWER, is_pi};
use crate::domain::{Context, Quotient};
use crate::integer::Int;
use crate::poly::{Fraction, Poly, Var};
use crate::reconstruct::Terms;
use crate::text::input::spelling::is_function;
use crate::text::read_atom;
use num_integer::Integer;

/// What the names of constants mean in the expression around an atom.
#[derive(Clone, Copy, Default)]
pub struct Constants {
    /// Whether `I` is a variable's name.
    pub is_i_taken: bool,
    /// Whether the names of π stand for the constant.
    pub has_pi: bool,
}

/// The name of a root or a function in a format.
pub fn spelled(name: &str, format: Format, constants: Constants, context: &Context) -> Result<String> {
    if name == IMAGINARY_UNIT && !constants.is_i_taken {
        return Ok(if format == Format::Latex { "i" } else { "I" }.into());
    }
    let Atom { function, arguments } = read_atom(name)?;
    let format = if matches!(format, Format::Json | Format::Terms) { Format::Text } else { format };
    let context = &context.over_rationals();
    // The names include those of functions further in. Spelling them here too would double the work with each level.
    let occurring = Vec::from_iter(arguments.expressions.iter().flat_map(Fraction::variables));
    let printer = Printer::beside(format, &arguments.names, &|var| occurring.contains(&var), constants, context);
    let text = |argument: &Fraction| {
        let mut text = Vec::new();
        printer.value(&Printable::factored(vec![argument.clone()]), &mut text)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    };
    let texts = arguments.expressions.iter().map(text).collect::<Result<Vec<_>>>()?;
    Ok(call(&function, &texts, format))
}

/// A root or a function of arguments that are spelled already.
pub fn call(function: &str, texts: &[String], format: Format) -> String {
    let is_simple = |text: &str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
    match (function, texts, format) {
        ("sqrt", [radicand], Format::Latex) => format!("\\sqrt{{{radicand}}}"),
        ("root", [radicand, index, power @ ..], _) => {
            let base = if is_simple(radicand) { radicand.clone() } else { format!("({radicand})") };
            match (format, power.first().map_or("1", String::as_str)) {
                (Format::Latex, "1") => format!("\\sqrt[{index}]{{{radicand}}}"),
                (Format::Latex, power) => format!("{base}^{{{power}/{index}}}"),
                (Format::Python, power) => format!("{base}**Rational({power}, {index})"),
                (_, power) => format!("{base}^({power}/{index})"),
            }
        }
        (POWER, [base, exponent], _) => {
            let bracketed = |text: &String| match format {
                _ if is_simple(text) => text.clone(),
                Format::Latex => format!("\\left({text}\\right)"),
                _ => format!("({text})"),
            };
            match format {
                Format::Latex => format!("{}^{{{exponent}}}", bracketed(base)),
                Format::Python => format!("{}**{}", bracketed(base), bracketed(exponent)),
                _ => format!("{}^{}", bracketed(base), bracketed(exponent)),
            }
        }
        (_, _, Format::Latex) => {
            let is_command = is_function(function)
                && !["abs", "factorial", "binomial", "asin", "acos", "atan", "sech", "csch"].contains(&function);
            let command = if is_command {
                format!("\\{function}")
            } else {
                format!("\\operatorname{{{}}}", function.replace('_', "\\_"))
            };
            format!("{command}\\left({}\\right)", texts.join(", "))
        }
        ("Lambda", [bound, body], Format::Gp) => format!("{bound} -> {body}"),
        ("RootSum", [poly, function, ..], Format::Gp) => format!("vecsum(apply({function}, polroots({poly})))"),
        ("log", [argument, base], Format::Gp) => format!("(log({argument})/log({base}))"),
        (_, _, Format::Python | Format::Gp) => format!("{}({})", short_name(function), texts.join(", ")),
        _ => format!("{function}({})", texts.join(", ")),
    }
}

/// SymPy and PARI/GP write `asin` for `arcsin` and Mathematica's `ArcSin`, and `gamma` for its `Gamma`.
fn short_name(function: &str) -> String {
    let lower = function.to_lowercase();
    match lower.strip_prefix("arc") {
        Some(direct) if is_function(direct) => format!("a{direct}"),
        _ if function == "Gamma" => lower,
        _ => function.into(),
    }
}

/// The numerator and the denominator of the multiple of π·i of which this is the exponential, and the name of π·i.
fn parts_of_root_of_unity(name: &str) -> Option<(u64, u64, &str)> {
    let (above, below) = name.strip_prefix("exp(")?.strip_suffix(')')?.split_once('/')?;
    let numbered = above.split_once('*').and_then(|(number, rest)| Some((number.parse().ok()?, rest)));
    let (number, rest) = numbered.unwrap_or((1, above));
    let (first, second) = rest.split_once('*')?;
    let is_half_turn = is_pi(first) && second == IMAGINARY_UNIT || is_pi(second) && first == IMAGINARY_UNIT;
    is_half_turn.then_some((number, below.parse().ok()?, rest))
}

fn is_root_of_unity(name: &str) -> bool {
    parts_of_root_of_unity(name).is_some()
}

/// The name of a power of a higher root or of a root of unity.
fn raised(name: &str, exponent: u64) -> String {
    let Some((above, below, half_turn)) = parts_of_root_of_unity(name) else {
        return format!("{}, {exponent})", &name[..name.len() - 1]);
    };
    let above = exponent % (2 * below) * above % (2 * below);
    let common = above.gcd(&below);
    format!("exp({}*{half_turn}/{})", above / common, below / common)
}

/// Rewrites monomials as people write them: `sqrt(6)` for `sqrt(2)*sqrt(3)`, and one exponent for a power of a root.
/// Each such factor gets a name of its own.
pub struct Merger {
    pub names: Vec<String>,
    /// By variable: the number under a square root, and whether it is a higher root or a root of unity.
    squares: Vec<Option<Int>>,
    is_higher: Vec<bool>,
}

impl Merger {
    /// `None` if there is nothing to merge.
    pub fn new(names: &[String]) -> Option<Self> {
        let square = |name: &String| {
            name.strip_prefix("sqrt(")?.strip_suffix(')')?.parse::<num_bigint::BigUint>().ok().map(Int::from)
        };
        let squares = Vec::from_iter(names.iter().map(square));
        let is_higher = Vec::from_iter(names.iter().map(|name| name.starts_with("root(") || is_root_of_unity(name)));
        (squares.iter().flatten().count() > 1 || is_higher.contains(&true)).then(|| Self {
            names: names.to_vec(),
            squares,
            is_higher,
        })
    }

    fn variable(&mut self, name: String) -> Var {
        self.names.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.names.push(name);
            self.names.len() - 1
        }) as Var
    }

    fn poly(&mut self, poly: &Poly) -> Poly {
        poly.map_terms(|coefficient, powers| {
            let mut radicand = Int::ONE;
            powers.retain(|&(var, exponent)| {
                self.squares[var as usize]
                    .as_ref()
                    .filter(|_| exponent == 1)
                    .map(|factor| radicand = &radicand * factor)
                    .is_none()
            });
            for (var, exponent) in powers.iter_mut().filter(|power| power.1 > 1) {
                if self.is_higher[*var as usize] {
                    (*var, *exponent) = (self.variable(raised(&self.names[*var as usize], *exponent)), 1);
                }
            }
            powers.extend((!radicand.is_one()).then(|| (self.variable(format!("sqrt({radicand})")), 1)));
            coefficient.clone()
        })
    }

    fn quotient(&mut self, quotient: &Quotient) -> Quotient {
        let Terms::Expanded(numerator) = &quotient.numerator else { return quotient.clone() };
        Quotient { numerator: self.poly(numerator).into(), denominator: self.poly(&quotient.denominator) }
    }

    fn products(&mut self, products: &[Product]) -> Vec<Product> {
        let mut power = |(base, exponent): &(Poly, i64)| match base.variables()[..] {
            [var] if base.len() == 1 && self.is_higher[var as usize] => {
                (self.poly(&base.pow(exponent.unsigned_abs())), exponent.signum())
            }
            _ => (self.poly(base), *exponent),
        };
        products.iter().map(|product| product.iter().map(&mut power).collect()).collect()
    }

    pub fn value(&mut self, value: &Printable) -> Printable {
        match value {
            Printable::Quotient(quotient) => Printable::Quotient(self.quotient(quotient)),
            Printable::Matrix(matrix) => Printable::Matrix(matrix.map(|entry| self.quotient(entry))),
            Printable::Factored(products) => Printable::Factored(self.products(products)),
            Printable::Unexpanded(_) => value.clone(),
            Printable::FactoredMatrix(matrix) => Printable::FactoredMatrix(matrix.map(|entry| self.products(entry))),
        }
    }
}
