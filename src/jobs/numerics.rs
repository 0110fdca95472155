//! The numerical values of expressions, as discs that hold them. A root or a function gets its value from its name.

use crate::domain::atom::{Atom, IMAGINARY_UNIT, ReadAtom, is_atom, is_pi};
use crate::domain::{Context, Domain};
use crate::integer::Ball;
use crate::poly::{Fraction, Poly, Var};
use crate::{Error, Result};
use rustc_hash::FxHashMap;

/// The precision at which the sign of a real argument is looked for.
const SIGN_BITS: u64 = 1 << 10;

/// `None` if a divisor is near zero, or if a variable has no value.
pub fn value_of(element: &Fraction, precision: u64, variable: &mut dyn FnMut(Var) -> Option<Ball>) -> Option<Ball> {
    let mut of_poly = |poly: &Poly| {
        crate::sys::checkpoint();
        poly.terms().try_fold(Ball::real(0.into(), 0, precision), |sum, (key, coefficient)| {
            let times = |term: Ball, (var, exponent): (Var, u64)| Some(term.times(&variable(var)?.pow(exponent)));
            Some(sum.plus(&poly.powers(key).into_iter().try_fold(Ball::integer(coefficient, precision), times)?))
        })
    };
    element.powers().try_fold(Ball::rational(element.constant(), precision), |product, (base, exponent)| {
        let power = of_poly(&base)?.pow(exponent.unsigned_abs());
        Some(product.times(&if exponent < 0 { power.reciprocal()? } else { power }))
    })
}

/// The function in lower case, with `a` for `arc`.
pub fn short_name(function: &str) -> String {
    let name = function.to_lowercase();
    name.strip_prefix("arc").map_or(name.clone(), |direct| format!("a{direct}"))
}

/// For `cot`, `sec`, `csc` and their hyperbolic kin: the function that is one over it.
pub fn reciprocal_function(function: &str) -> String {
    function.replace("cot", "tan").replace("sec", "cos").replace("csc", "sin")
}

/// `None` for a function that is not known, and `Some(None)` if the precision is too low or it has a pole there.
pub fn applied(function: &str, x: &Ball) -> Option<Option<Ball>> {
    let over = |a: Option<Ball>, b: Option<Ball>| Some(a?.times(&b?.reciprocal()?));
    let mean =
        |x: &Ball, sign: i64| x.exp().and_then(|up| Some(up.plus(&up.reciprocal()?.times(&x.number(sign))).scaled(-1)));
    let over_i = |value: Option<Ball>| value.map(|value| value.times_i().negated());
    let (one, turned) = (x.number(1), x.times_i());
    let asinh = |x: &Ball| x.plus(&x.pow(2).plus(&one).root(2)?).log();
    let atanh = |x: &Ball| Some(one.plus(x).log()?.minus(&one.minus(x).log()?).scaled(-1));
    Some(match function {
        "sqrt" => x.root(2),
        "exp" => x.exp(),
        "log" => x.log(),
        "abs" => x.real_part().pow(2).plus(&turned.real_part().pow(2)).root(2),
        "cosh" => mean(x, 1),
        "sinh" => mean(x, -1),
        "tanh" => over(mean(x, -1), mean(x, 1)),
        "cos" => mean(&turned, 1),
        "sin" => over_i(mean(&turned, -1)),
        "tan" => over_i(over(mean(&turned, -1), mean(&turned, 1))),
        "cot" | "coth" | "sec" | "sech" | "csc" | "csch" => {
            over(Some(one.clone()), applied(&reciprocal_function(function), x)?)
        }
        "asinh" => asinh(x),
        "acosh" => x.plus(&one).root(2).zip(x.minus(&one).root(2)).and_then(|(a, b)| x.plus(&a.times(&b)).log()),
        "atanh" => atanh(x),
        "asin" => over_i(asinh(&turned)),
        "atan" => over_i(atanh(&turned)),
        "acos" => over_i(one.minus(&x.pow(2)).root(2).and_then(|sine| x.plus(&sine.times_i()).log())),
        _ => return None,
    })
}

pub struct Numerics<'a> {
    precision: u64,
    read: ReadAtom,
    /// Gives a parameter a value.
    parameter: &'a dyn Fn(&str) -> Option<Ball>,
    known: FxHashMap<String, Option<Ball>>,
}

impl<'a> Numerics<'a> {
    pub fn new(precision: u64, read: ReadAtom, parameter: &'a dyn Fn(&str) -> Option<Ball>) -> Self {
        Self { precision, read, parameter, known: FxHashMap::default() }
    }

    /// `None` if the precision is too low. A parameter without a value is an error.
    pub fn value(&mut self, element: &Fraction, names: &[String]) -> Result<Option<Ball>> {
        element.variables().into_iter().try_for_each(|var| self.learn(&names[var as usize]))?;
        Ok(value_of(element, self.precision, &mut |var| self.known[&names[var as usize]].clone()))
    }

    fn learn(&mut self, name: &str) -> Result<()> {
        if !self.known.contains_key(name) {
            let value = self.of_name(name)?;
            self.known.insert(name.into(), value);
        }
        Ok(())
    }

    fn of_name(&mut self, name: &str) -> Result<Option<Ball>> {
        if is_pi(name) {
            return Ok(Some(Ball::pi(self.precision)));
        } else if !is_atom(name) {
            let unfit =
                || Error::input(format!("there are no digits of something with a parameter, and `{name}` is one"));
            return (self.parameter)(name).map(Some).ok_or_else(|| match name {
                "I" => unfit().hint("--complex reads I as the imaginary unit"),
                _ => unfit().hint("give it a value first, as `polydet eval --at` does"),
            });
        }
        let Atom { function, arguments } = (self.read)(name)?;
        let values = arguments.expressions.iter().map(|argument| self.value(argument, &arguments.names));
        let Some(values) = values.collect::<Result<Option<Vec<_>>>>()? else { return Ok(None) };
        let index = || arguments.expressions[1].as_constant()?.numerator().small().map(i64::unsigned_abs);
        let value = match (short_name(&function).as_str(), &values[..]) {
            ("sqrt", [x]) if name == IMAGINARY_UNIT => Some(Some(x.negated().times_i())),
            ("root", [x, _]) => index().map(|index| x.root(index)),
            ("log", [x, base]) => Some(x.log().and_then(|log| Some(log.times(&base.log()?.reciprocal()?)))),
            (function, [x]) => applied(function, x),
            _ => None,
        };
        value.ok_or_else(|| Error::input(format!("polydet knows no digits of {name}")))
    }
}

/// Complex conjugation in a domain, whose parameters count as real, and their roots too.
pub struct Conjugation {
    /// By variable, where it is known.
    images: Vec<Option<Fraction>>,
}

impl Conjugation {
    pub fn new(domain: &Domain, read: ReadAtom) -> Result<Self> {
        let image = |(var, name): (Var, &String)| {
            let own = Fraction::variable(var);
            let is_stated = !is_atom(name) && domain.is_generator(var);
            Ok(match kind_of(name, read)? {
                Kind::Real if !is_stated => Some(own),
                Kind::Imaginary => Some(-own),
                Kind::OnUnitCircle => Some(own.pow(-1)),
                _ => None,
            })
        };
        Ok(Self { images: (0..).zip(domain.names.iter()).map(image).collect::<Result<_>>()? })
    }

    /// A variable of the element whose conjugate is not known, if there is one.
    pub fn unknown(&self, element: &Fraction) -> Option<Var> {
        element.variables().into_iter().find(|&var| self.images[var as usize].is_none())
    }

    /// Takes any of these variables whose conjugate is not known as real, with a note, unless its relation forbids that.
    pub fn admit_as_real(&self, mut variables: Vec<Var>, domain: &Domain, context: &Context) -> Result<()> {
        let relations = domain.relations_under(variables.clone());
        let is_unknown = |var: &Var| self.images[*var as usize].is_none();
        if let Some(relation) =
            relations.iter().find(|relation| is_unknown(&relation.var) && !self.fixes(&relation.poly.clone().into()))
        {
            return Err(Error::input(format!(
                "the conjugate of {} is not among the input's roots",
                domain.names[relation.var as usize]
            ))
            .hint("write that root by its real and its imaginary part"));
        }
        variables.retain(is_unknown);
        if let Some(&var) = variables.first() {
            context
                .monitor
                .note(format!("{} is taken as real, since its conjugate is not known", domain.names[var as usize]));
        }
        Ok(())
    }

    pub fn fixes(&self, element: &Fraction) -> bool {
        let is_fixed = |image: &Fraction| image.is_variable();
        element.variables().into_iter().all(|var| self.images[var as usize].as_ref().is_none_or(is_fixed))
    }

    /// Not yet in normal form. A variable whose conjugate is not known stays as it is.
    pub fn of(&self, element: &Fraction, budget: f64) -> Result<Fraction> {
        if self.fixes(element) {
            return Ok(element.clone());
        }
        let image = |(var, image): (Var, &Option<Fraction>)| image.clone().unwrap_or(Fraction::variable(var));
        element.composed(&Vec::from_iter((0..).zip(&self.images).map(image)), budget)?.ok_or_else(crate::domain::pole)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Real,
    Imaginary,
    OnUnitCircle,
    Unknown,
}

fn kind_of(name: &str, read: ReadAtom) -> Result<Kind> {
    if !is_atom(name) {
        return Ok(Kind::Real);
    }
    let Atom { function, arguments } = read(name)?;
    let (function, argument) = (short_name(&function), &arguments.expressions[0]);
    let mut complex = Vec::new();
    for var in arguments.expressions.iter().flat_map(Fraction::variables) {
        complex.extend((kind_of(&arguments.names[var as usize], read)? != Kind::Real).then_some(var));
    }
    if let [unit] = complex[..] {
        let is_turn = function == "exp"
            && arguments.names[unit as usize] == IMAGINARY_UNIT
            && !argument.clone().over(Fraction::variable(unit)).variables().contains(&unit);
        return Ok(if is_turn { Kind::OnUnitCircle } else { Kind::Unknown });
    }
    // An argument with parameters has no value.
    let Ok(value) = Numerics::new(SIGN_BITS, read, &|_| None).value(argument, &arguments.names) else {
        return Ok(if complex.is_empty() { Kind::Real } else { Kind::Unknown });
    };
    let sign = |value: Option<Ball>| value.filter(Ball::is_nonzero).map(|value| value.is_negative());
    let is_inside = || sign(value.as_ref().map(|value| value.number(1).minus(&value.pow(2)))) == Some(false);
    Ok(match (function.as_str(), sign(value.clone())) {
        _ if !complex.is_empty() => Kind::Unknown,
        ("sqrt", Some(true)) => Kind::Imaginary,
        ("root", _) if argument.is_negative_of(&Fraction::ONE) => Kind::OnUnitCircle,
        ("sqrt" | "root" | "log", Some(true) | None) => Kind::Unknown,
        ("asin" | "acos" | "atanh", _) if !is_inside() => Kind::Unknown,
        ("acosh", _) if sign(value.as_ref().map(|value| value.minus(&value.number(1)))) != Some(false) => Kind::Unknown,
        _ => Kind::Real,
    })
}
