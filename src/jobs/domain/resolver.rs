//! From the names of roots and functions to a domain in which they are independent, but for its relations.
//!
//! A generator depends on all the input: `sin(x)` is none beside `sin(x/2)`. So passes are repeated, each with what the
//! earlier ones have learnt, until one learns nothing.

use super::pass::{Lessons, Meaning, Pass};
use super::{angles, basis, roots, splitting, stated, unity};
use crate::domain::atom::{Atom, is_pi};
use crate::domain::{Context, Domain, Univariate, atom, pole};
use crate::field::PrimeField;
use crate::integer::{Int, Rational};
use crate::kernel::is_prime;
use crate::poly::{Fraction, Poly, System, Var, natural_order};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::{Error, Result};
use rustc_hash::FxHashSet;

/// Modulo a prime, binomial coefficients of numbers are worked out if they choose fewer than this.
const MAX_BINOMIAL_COUNT: i64 = 100_000;
/// A sum over roots is worked out up to this degree.
const MAX_SUMMED_DEGREE: f64 = 1e6;
/// Each level of nesting takes at most three.
const MAX_PASSES: usize = 200;
/// Learning more names than this one by one would take longer than a pass.
const MANY_NAMES: usize = 500;

/// The form in which expressions are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Result,
    Input,
    /// The same, but a function stays as it was typed where that is shorter.
    TypedInput,
}

pub struct Request<'a> {
    pub modulus: Option<u64>,
    /// Each as it was written, and as one expression.
    pub relations: Vec<(String, System)>,
    /// Numbers for variables, which count inside functions too.
    pub values: &'a [(String, Rational)],
    /// Variables that the job needs even if they do not occur.
    pub needed: &'a [String],
    pub form: Form,
    /// If equations are to be solved: their unknowns, of which a root keeps all its values.
    pub unknowns: &'a [String],
    /// Whether logarithms of numbers are written in independent ones, where released output has no say.
    pub relates_logarithms: bool,
    /// Whether the functions of parameters stay as they were typed. Only a job that never asks what is zero can do so.
    pub keeps_functions: bool,
    /// What the name of a root or a function stands for.
    pub read: atom::ReadAtom,
}

/// The expressions in their domain's names.
pub fn resolve(system: &System, request: &Request, context: &Context) -> Result<(System, Domain)> {
    if let Some(modulus) = request.modulus.filter(|&modulus| !is_prime(modulus)) {
        return Err(Error::input(format!("the modulus {modulus} is not prime"))
            .hint("for a field of p² elements, use --mod p with --where"));
    }
    let field = request.modulus.map(|modulus| PrimeField::new(modulus, context.simd));
    let occurring = FxHashSet::from_iter(system.expressions.iter().flat_map(Fraction::variables));
    let is_idle = |var: Var| {
        let name = &system.names[var as usize];
        !occurring.contains(&var)
            && !request.needed.contains(name)
            && (atom::is_atom(name) || ["E", "e"].contains(&name.as_str()))
    };
    let mut order = Vec::from_iter((0..system.names.len() as Var).filter(|&var| !is_idle(var)));
    sort_roots(&mut order, &system.names, request)?;
    let mut lessons = Lessons::default();
    // Plain names are known at once. A pass that learns them copies the list for each.
    let is_plain = request.relations.is_empty()
        && request.values.is_empty()
        && !system.names.iter().any(|name| atom::is_atom(name));
    if is_plain || system.names.len() > MANY_NAMES {
        let names = order.iter().map(|&var| &system.names[var as usize]);
        lessons.names = names.filter(|name| !atom::is_atom(name)).cloned().collect();
    }
    for _ in 0..MAX_PASSES {
        let domain = Domain::new(lessons.names.clone().into(), field, context.memory);
        let mut pass = Pass::new(domain, &lessons, request.read, context);
        pass.unknowns = request.unknowns;
        let values = pass.values_of(request, &system.names, &order);
        // A pass that learns something had generators that depend on each other, so its errors do not count either.
        if pass.is_stale() {
            lessons = pass.lessons;
            continue;
        }
        let values = values?;
        pass.notes.iter().for_each(|note| context.monitor.note(note));
        let doubt = stated::doubt(&pass);
        let mut domain = pass.domain;
        domain.doubt = doubt;
        domain.has_pi = lessons.pi.is_some();
        domain.has_plain_denominators = context.options.plain_denominators;
        let form = request.form;
        let in_form = |expression: &Fraction| {
            let composed = expression.composed(&values, context.memory)?.ok_or_else(pole)?;
            if form == Form::Result { domain.lowest_terms(composed) } else { domain.input_form(composed) }
        };
        let expressions: Vec<Result<Fraction>> = system.expressions.par_iter().map(in_form).collect();
        let expressions: Vec<Fraction> = expressions.into_iter().collect::<Result<_>>()?;
        let factors = expressions.iter().filter(|_| field.is_some()).flat_map(Fraction::factors);
        let poles = FxHashSet::from_iter(factors.filter(|factor| factor.1 < 0).map(|factor| &factor.0));
        domain.pole_degree = poles.into_iter().map(Poly::total_degree).fold(0, u64::saturating_add);
        return Ok((System { names: domain.names.clone(), expressions }, domain));
    }
    Err(Error::limit("the roots and functions are nested too deeply"))
}

/// Puts the roots of lower degree first. So √(ab) is √a·√b, where the other way √b would get a pole at a = 0.
fn sort_roots(order: &mut [Var], names: &[String], request: &Request) -> Result<()> {
    let is_root = |var: &&mut Var| atom::is_root(&names[**var as usize]);
    let places = Vec::from_iter(order.iter_mut().filter(is_root));
    let with_degree = |var: &&mut Var| {
        let arguments = (request.read)(&names[**var as usize])?.arguments;
        let is_parameter = |var: Var| !atom::is_atom(&arguments.names[var as usize]);
        let degree = |(base, exponent): (Poly, i64)| {
            base.max_weight(|var| is_parameter(var).into()).unwrap_or(0) * exponent.abs()
        };
        Ok((arguments.expressions.iter().flat_map(Fraction::powers).map(degree).sum::<i64>().max(1), **var))
    };
    let mut roots = places.iter().map(with_degree).collect::<Result<Vec<_>>>()?;
    roots.order_by(Ord::cmp);
    places.into_iter().zip(roots).for_each(|(place, (_, var))| *place = var);
    Ok(())
}

impl Pass<'_> {
    /// One whole pass: the value of each of the input's names. It visits those that are needed, in this `order`.
    fn values_of(&mut self, request: &Request, names: &[String], order: &[Var]) -> Result<Vec<Fraction>> {
        unity::adjoin_rotations(self)?;
        for (text, relation) in &request.relations {
            match &self.arguments(request, relation)?[..] {
                [expression] => stated::adjoin(self, text, expression)?,
                _ => return Err(stated::unfit(text, "is not one expression")),
            }
        }
        if self.lessons.hides_imaginary_unit {
            let has_own_unit =
                basis::imaginary_unit(self).is_some() || names.iter().any(|name| name == atom::IMAGINARY_UNIT);
            self.stated_unit =
                (!request.relations.is_empty() && !has_own_unit).then(|| stated::imaginary_unit(self)).flatten();
            if self.stated_unit.is_none() {
                roots::imaginary_unit(self)?;
            }
        }
        let mut values = vec![Fraction::ONE; names.len()];
        for &var in order {
            values[var as usize] = self.value_of(request, &names[var as usize])?;
        }
        self.lessons.hides_imaginary_unit =
            self.lessons.hides_imaginary_unit || !self.is_stale() && self.may_hide_imaginary_unit();
        if request.form == Form::TypedInput && request.relations.is_empty() {
            self.abbreviate(request, names, &mut values)?;
        }
        self.lessons.names = self.used.iter().cloned().collect();
        self.lessons.names.order_by(|a, b| natural_order(a, b).then_with(|| a.cmp(b)));
        Ok(values)
    }

    /// Whether there are exponents of both kinds, and roots that may give a square root of −1 under another name.
    fn may_hide_imaginary_unit(&self) -> bool {
        let has_both = [true, false].iter().all(|&kind| self.angles.iter().any(|angle| angle.is_circular == kind));
        let may_be_complex = |meaning: &Meaning| match meaning {
            Meaning::Root(radicand, _) => radicand.as_constant().is_none_or(|number| number.numerator().is_negative()),
            Meaning::Function(..) => false,
            Meaning::Stated => true,
        };
        has_both
            && self.meanings.values().any(may_be_complex)
            && (basis::imaginary_unit(self).is_some()
                || splitting::may_be_reducible(&self.domain, &-Fraction::ONE, 2, self.context))
    }

    /// Puts a variable of its own in place of each function whose expansion is longer than its name.
    fn abbreviate(&mut self, request: &Request, names: &[String], values: &mut [Fraction]) -> Result<()> {
        let mut sines = Vec::new();
        for (name, value) in names.iter().zip(values) {
            let function = name.split('(').next().filter(|function| angles::FUNCTIONS.contains(function));
            let Some(function) = function.filter(|_| atom::is_atom(name) && !self.is_number(value)) else { continue };
            let argument = self.arguments(request, &(request.read)(name)?.arguments)?.remove(0);
            // All but the exponential are even or odd, so one name serves an argument and its negative.
            let is_turned = function != "exp" && argument.constant().numerator().is_negative();
            let argument = if is_turned { -argument } else { argument };
            let is_negated = is_turned && !function.starts_with("cos") && !function.starts_with("sec");
            let typed = atom::name(function, std::slice::from_ref(&argument), &self.names)?;
            // The name of a lone variable counts its denominator 1 too.
            if self.domain.text_len(value) <= typed.len() + 1 + usize::from(is_negated) {
                continue;
            }
            let var = self.variable(&typed);
            let signed = |element: Fraction| if is_negated { -element } else { element };
            if !self.domain.is_abbreviation(var) {
                self.domain.abbreviate(var, signed(value.clone()));
                sines.extend(
                    function.starts_with("sin").then(|| (var, typed.replacen("sin", "cos", 1), function == "sin")),
                );
            }
            *value = signed(Fraction::variable(var));
        }
        for (sine, cosine, is_circular) in sines {
            if self.used.contains(&cosine) {
                let cosine = Fraction::variable(self.variable(&cosine));
                let square = angles::square_of_sine(self, cosine, is_circular)?;
                self.domain.relate_abbreviation(sine, &Univariate::binomial(&square, 2))?;
            }
        }
        Ok(())
    }

    fn is_number(&self, element: &Fraction) -> bool {
        element.powers().all(|(base, _)| self.domain.is_number(&base))
    }

    /// In lowest terms and in this pass's variables.
    fn arguments(&mut self, request: &Request, system: &System) -> Result<Vec<Fraction>> {
        let occurring = FxHashSet::from_iter(system.expressions.iter().flat_map(Fraction::variables));
        let value = |(var, name): (Var, &String)| {
            if occurring.contains(&var) { self.value_of(request, name) } else { Ok(Fraction::ONE) }
        };
        let values = (0..).zip(system.names.iter()).map(value).collect::<Result<Vec<_>>>()?;
        let in_form = |argument: &Fraction| {
            self.domain.lowest_terms(argument.composed(&values, self.context.memory)?.ok_or_else(pole)?)
        };
        system.expressions.iter().map(in_form).collect()
    }

    fn value_of(&mut self, request: &Request, name: &str) -> Result<Fraction> {
        if let Some(known) = self.known.get(name) {
            return Ok(known.clone());
        }
        if !atom::is_atom(name) {
            if let Some((_, value)) = request.values.iter().find(|value| value.0 == name) {
                return Ok(value.clone().into());
            }
            let constant = self.lessons.pi.clone().filter(|_| is_pi(name));
            return Ok(Fraction::variable(self.variable(constant.as_deref().unwrap_or(name))));
        }
        self.context.monitor.stop_if_cancelled();
        let Atom { function, arguments: given } = (request.read)(name)?;
        if function == "RootSum"
            && let Some(sum) = self.sum_over_roots(request, &given)?
        {
            return Ok(sum);
        }
        if self.domain.field.is_some() && ![atom::POWER, "binomial"].contains(&function.as_str()) {
            return Err(Error::input(format!("{name} has no meaning modulo a prime"))
                .hint("for a root, name it and give its relation with --where"));
        }
        self.domain.enclosed.extend(given.names.iter().cloned());
        require_unbound(&function, &given, request)?;
        let mut arguments = self.arguments(request, &given)?;
        if self.domain.field.is_some() {
            // An exponent is an integer, and no residue. So are the arguments of a binomial coefficient.
            let values = Vec::from_iter(
                given.names.iter().map(|name| Some(&request.values.iter().find(|value| value.0 == *name)?.1)),
            );
            for (argument, given) in
                arguments.iter_mut().zip(&given.expressions).skip(usize::from(function == atom::POWER))
            {
                let value = given.substituted(&values).ok_or_else(pole)?;
                if value.as_constant().is_some() {
                    *argument = value;
                } else if argument.as_constant().is_some() || value.variables() != given.variables() {
                    return Err(Error::input(format!(
                        "modulo a prime, {name} needs a value for all of its exponent, or for none"
                    )));
                }
            }
        }
        let integer = arguments.get(1).and_then(Fraction::as_constant).filter(|number| number.is_integer());
        let index = integer.and_then(|number| number.numerator().small()).filter(|&index| index > 0);
        let value = match (function.as_str(), &arguments[..], index) {
            _ if request.keeps_functions && self.may_stay_as_typed(&function, &arguments) => {
                Fraction::variable(self.variable(&atom::name(&function, &arguments, &self.names)?))
            }
            ("sqrt", [radicand], _) => roots::root(self, radicand, 2)?,
            // Beside multiples of π, a root of −1 joins their field.
            ("root", [radicand, order], Some(_))
                if self.lessons.pi.is_some() && radicand.as_constant() == Some(&-Rational::ONE) =>
            {
                unity::function(self, "exp", &order.constant().pow(-1))?
            }
            ("root", [radicand, _], Some(index)) => roots::root(self, radicand, index as u64)?,
            (atom::POWER, [base, exponent], _) if exponent.as_constant().is_some() => {
                roots::power(self, base, exponent.constant())?
            }
            ("binomial", [top, _], Some(count @ ..MAX_BINOMIAL_COUNT))
                if self.domain.field.is_some() && top.as_constant().is_some() =>
            {
                let factor =
                    |k: i64| &(top.constant() + &Int::from(-k).into()) * &Rational::new(&Int::ONE, &(k + 1).into());
                self.domain.normal((0..count).fold(Rational::ONE, |product, k| &product * &factor(k)).into())?
            }
            ("log", [argument], _)
                if request.relates_logarithms
                    && argument.as_constant().is_some_and(|number| *number > Rational::ZERO) =>
            {
                self.logarithm(argument.constant())?
            }
            (function, [angle], _) if angles::FUNCTIONS.contains(&function) => angles::function(self, function, angle)?,
            _ => Fraction::variable(self.symbol(function, arguments)?),
        };
        self.known.insert(name.into(), value.clone());
        Ok(value)
    }

    /// The sine and the cosine of a plain variable stay related, which shortens a result and costs no digits.
    fn may_stay_as_typed(&self, function: &str, arguments: &[Fraction]) -> bool {
        let is_parameter = |var: Var| !self.domain.is_numeric(var) && !is_pi(&self.names[var as usize]);
        let is_plain = ["sin", "cos"].contains(&function) && arguments.iter().all(Fraction::is_variable);
        let has_number_exponent =
            function == atom::POWER && arguments[1..].iter().all(|own| own.as_constant().is_some());
        !is_plain && !has_number_exponent && arguments.iter().flat_map(Fraction::variables).any(is_parameter)
    }

    /// Of a positive number, by the logarithms of coprime ones.
    fn logarithm(&mut self, number: &Rational) -> Result<Fraction> {
        let mut terms = Vec::new();
        for (part, sign) in [(number.numerator(), 1), (number.denominator(), -1)] {
            for (base, exponent) in roots::over_coprime_radicands(self, part.clone()) {
                let logarithm = Fraction::variable(self.variable(&format!("log({base})")));
                terms.push(logarithm.times(Int::from(sign * exponent as i64).into()));
            }
        }
        Fraction::sum(terms, self.context.memory)
    }

    /// The value of a `RootSum` with these arguments, if its summand is a rational function of the root.
    fn sum_over_roots(&mut self, request: &Request, given: &System) -> Result<Option<Fraction>> {
        let Some(lambda) = atom::lambda_of(given, request.read)? else { return Ok(None) };
        require_unbound("Lambda", &lambda, request)?;
        let poly = System { names: given.names.clone(), expressions: given.expressions[..1].into() };
        let arguments = self.arguments(request, &System::join(vec![poly, lambda]))?;
        let [poly, root, summand] = &arguments[..] else { return Ok(None) };
        let Some(var) = root.variables().pop().filter(|_| root.is_variable()) else { return Ok(None) };
        for other in [poly, summand].into_iter().flat_map(Fraction::variables).filter(|&other| other != var) {
            if atom::depends(&self.names[other as usize], &self.names[var as usize], request.read)? {
                return Ok(None);
            }
        }
        let is_dense = poly.max_degree().max(summand.max_degree()) <= MAX_SUMMED_DEGREE;
        let is_polynomial = poly.variables().contains(&var) && !poly.denominator().variables().contains(&var);
        (is_dense && is_polynomial).then(|| self.domain.sum_over_roots(summand, poly, var)).transpose()
    }

    /// The variable for a function that has no relations. Equal arguments are written alike, unless a denominator has a
    /// generator.
    fn symbol(&mut self, function: String, arguments: Vec<Fraction>) -> Result<Var> {
        let is_unique = |arguments: &[Fraction]| {
            arguments.iter().flat_map(Fraction::powers).all(|power| power.1 > 0 || !self.domain.has_generator(&power.0))
        };
        let is_this_unique = is_unique(&arguments);
        let are_equal = |(a, b): (&Fraction, &Fraction)| {
            Fraction::sum(vec![a.clone(), -b.clone()], self.context.memory)
                .and_then(|difference| self.domain.vanishes(&difference))
                .unwrap_or(false)
        };
        let same = self.symbols.iter().find(|(name, others, _)| {
            *name == function
                && others.len() == arguments.len()
                && !(is_this_unique && is_unique(others))
                && arguments.iter().zip(others).all(are_equal)
        });
        if let Some(&(_, _, var)) = same {
            return Ok(var);
        }
        let name = atom::name(&function, &arguments, &self.names)?;
        self.notes.push(format!("{name} is taken as an independent symbol, also in any rank or division"));
        let var = self.variable(&name);
        self.symbols.push((function, arguments, var));
        Ok(var)
    }
}

/// The variable of a sum over roots can have no value.
fn require_unbound(function: &str, arguments: &System, request: &Request) -> Result<()> {
    let bound =
        arguments.expressions.first().filter(|_| function == "Lambda").map_or_else(Vec::new, Fraction::variables);
    match bound
        .into_iter()
        .map(|var| &arguments.names[var as usize])
        .find(|name| request.values.iter().any(|value| value.0 == **name))
    {
        Some(name) => {
            Err(Error::input(format!("`{name}` runs over the roots of a RootSum, so it cannot be given a value")))
        }
        None => Ok(()),
    }
}
