//! Derivatives. Roots and functions are still variables whose names spell them, so the chain rule works on those names.

use crate::Result;
use crate::domain::Context;
use crate::domain::atom::{self, Atom, ReadAtom, is_atom};
use crate::field::Field;
use crate::integer::Int;
use crate::poly::{Fraction, Point, Poly, System, Var};
use crate::sys::parallel::*;

/// A function's derivatives by its arguments. `#` stands for the first, `@` for the second, and `$` for the whole call.
fn formula(function: &str, arguments: usize) -> Option<&'static str> {
    Some(match (super::numerics::short_name(function).as_str(), arguments) {
        ("sqrt", 1) => "1/(2*$)",
        ("root", 2) => "1/(@*$^(@ - 1))",
        ("exp", 1) => "$",
        ("log", 1) => "1/#",
        ("sin", 1) => "cos(#)",
        ("cos", 1) => "-sin(#)",
        ("tan", 1) => "1/cos(#)^2",
        ("cot", 1) => "-1/sin(#)^2",
        ("sec", 1) => "sin(#)/cos(#)^2",
        ("csc", 1) => "-cos(#)/sin(#)^2",
        ("sinh", 1) => "cosh(#)",
        ("cosh", 1) => "sinh(#)",
        ("tanh", 1) => "1/cosh(#)^2",
        ("coth", 1) => "-1/sinh(#)^2",
        ("sech", 1) => "-sinh(#)/cosh(#)^2",
        ("csch", 1) => "-cosh(#)/sinh(#)^2",
        ("asin", 1) => "1/sqrt(1 - #^2)",
        ("acos", 1) => "-1/sqrt(1 - #^2)",
        ("atan", 1) => "1/(1 + #^2)",
        ("acot", 1) => "-1/(1 + #^2)",
        ("asinh", 1) => "1/sqrt(#^2 + 1)",
        ("acosh", 1) => "1/(sqrt(# - 1)*sqrt(# + 1))",
        ("atanh" | "acoth", 1) => "1/(1 - #^2)",
        ("log", 2) => "1/(#*log(@)), -log(#)/(@*log(@)^2)",
        ("pow", 2) => "@*$/#, $*log(#)",
        ("atan2", 2) => "@/(#^2 + @^2), -#/(#^2 + @^2)",
        _ => return None,
    })
}

pub fn is_unknown_function(name: &str) -> bool {
    name.split_once('(').is_some_and(|(function, _)| (1..=2).all(|arguments| formula(function, arguments).is_none()))
}

fn constant(value: Fraction) -> System {
    System { names: Default::default(), expressions: vec![value] }
}

/// The derivative of a variable, a root or a function, as one expression.
fn of_name(name: &str, variable: &str, read: ReadAtom, context: &Context) -> Result<System> {
    if !is_atom(name) || name == variable {
        return Ok(constant(if name == variable { Fraction::ONE } else { Fraction::ZERO }));
    }
    let Atom { function, arguments } = read(name)?;
    let inner = derivatives(&arguments, variable, read, context)?;
    let varying = Vec::from_iter((0..inner.expressions.len()).filter(|&place| !inner.expressions[place].is_zero()));
    if varying.is_empty() {
        return Ok(constant(Fraction::ZERO));
    }
    let expressions_of = |text: &str| read(&format!("list({text})")).map(|list| list.arguments);
    let text = |system: &System, place: usize| atom::name("", &system.expressions[place..=place], &system.names);
    // Roots that do not move leave only the summand to change.
    if function == "RootSum"
        && varying == [1]
        && let Some(lambda) = atom::lambda_of(&arguments, read)?
    {
        let rates = derivatives(&lambda, variable, read, context)?;
        let [poly, root, rate] = [text(&arguments, 0)?, text(&lambda, 0)?, text(&rates, rates.expressions.len() - 1)?];
        return expressions_of(&format!("RootSum({poly}, Lambda({root}, {rate}))"));
    }
    let Some(formula) = formula(&function, arguments.expressions.len()) else {
        let differentiated = name.strip_prefix("Derivative(").and_then(|rest| rest.strip_suffix(')'));
        // As in Lagrange's equations, a function's own derivatives are independent of it.
        if is_atom(variable) && differentiated.is_some_and(|inner| inner.starts_with(&format!("{variable},"))) {
            return Ok(constant(Fraction::ZERO));
        }
        return expressions_of(&format!("Derivative({}, {variable})", differentiated.unwrap_or(name)));
    };
    let spelled = formula.chars().map(|letter| match letter {
        '#' => text(&arguments, 0),
        '@' => text(&arguments, 1),
        '$' => Ok(name.into()),
        _ => Ok(letter.into()),
    });
    let count = inner.expressions.len();
    let System { names, expressions } =
        System::join(vec![inner, expressions_of(&spelled.collect::<Result<String>>()?)?]);
    let products =
        varying.into_iter().map(|place| expressions[place].clone().times(expressions[count + place].clone()));
    Ok(System { names, expressions: vec![Fraction::sum(products.collect(), context.memory)?] })
}

/// The derivative of each expression, with its products kept. It is checked with dual numbers at a random point.
pub fn derivatives(system: &System, variable: &str, read: ReadAtom, context: &Context) -> Result<System> {
    let mut occurring = Vec::from_iter(system.expressions.iter().flat_map(Fraction::variables));
    occurring.sort_unstable();
    occurring.dedup();
    let (mut varying, mut all) = (Vec::new(), vec![system.clone()]);
    for name in occurring.into_iter().map(|var| &system.names[var as usize]) {
        let rate = of_name(name, variable, read, context)?;
        if !rate.expressions[0].is_zero() {
            varying.push(name);
            all.push(rate);
        }
    }
    let System { names, mut expressions } = System::join(all);
    let place = |name: &String| names.iter().position(|known| known == name).expect("the names were joined") as Var;
    let rates = Vec::from_iter(varying.into_iter().map(place).zip(expressions.split_off(system.expressions.len())));
    let derivative = |expression: &Fraction| {
        let mut terms = Vec::new();
        for (base, exponent) in expression.powers() {
            for (var, rate) in rates.iter().filter(|rate| base.degree_in(rate.0) > 0) {
                let share = Fraction::from(base.derivative(*var)).over(base.clone().into());
                terms.push(share.times(Int::from(exponent).into()).times(rate.clone()));
            }
        }
        Ok(Fraction::sum(terms, context.memory)?.times(expression.clone()))
    };
    let results: Vec<Fraction> = expressions.par_iter().map(derivative).collect::<Result<_>>()?;
    context.over_rationals().verify(names.len(), |point| {
        let agrees = |(given, result)| Some(slope(given, &rates, point)? == point.fraction(result)?);
        Ok(expressions.iter().zip(&results).map(agrees).try_fold(true, |all, holds| Some(all & holds?)))
    })?;
    Ok(System { names, expressions: results })
}

/// The derivative at a point, as the value times the sum of its factors' relative changes.
fn slope(expression: &Fraction, rates: &[(Var, Fraction)], point: &Point) -> Option<u64> {
    let field = point.field;
    let relative = |(var, rate): &(Var, Fraction)| Some((*var, field.div(point.fraction(rate)?, point.get(*var))?));
    let relative: Vec<(Var, u64)> = rates.iter().map(relative).collect::<Option<_>>()?;
    let change = |poly: &Poly| {
        let weight = |term: usize| {
            let weighted = |(var, exponent): (Var, u64)| {
                relative.iter().find(|rate| rate.0 == var).map(|rate| (rate.1, field.residue(exponent)))
            };
            field.dot_of(poly.powers(poly.key(term)).into_iter().filter_map(weighted))
        };
        field.div(field.dot_of(point.terms(poly, 0..poly.len()).zip((0..poly.len()).map(weight))), point.poly(poly))
    };
    let add = |sum, (base, exponent): (Poly, i64)| {
        Some(field.add(sum, field.mul(change(&base)?, field.of(&exponent.into()))))
    };
    Some(field.mul(expression.powers().try_fold(0, add)?, point.fraction(expression)?))
}
