//! Bezout identities, inverses and partial fractions over a domain, by Euclid's algorithm. Each is checked by its
//! identity.
//!
//! Euclid's normal forms have the conjugates' poles. So where denominators keep their generators, the job is first done
//! over the integers with those taken for variables. That holds unless one of its denominators vanishes by the
//! relations.

use crate::domain::{Context, Domain, Scalars, Univariate, at_place};
use crate::jobs::resultant::pair::InVariable;
use crate::jobs::{bezout as over_integers, factor};
use crate::poly::{Fraction, System, Var};
use crate::runtime::Method;
use crate::{Error, ErrorKind, Result, check};

/// A short expression has at most so many variables, this degree in each, and a field of this degree.
const MAX_SHORT_VARIABLES: usize = 3;
const MAX_SHORT_DEGREE: f64 = 12.0;
const MAX_SHORT_FIELD: u32 = 2;

/// Below this degree, Euclid's algorithm has few steps in which to swell.
const LEAST_LIFTED_DEGREE: usize = 4;
/// Partial fractions take the inverse modulo a whole power of up to this degree.
const MAX_INVERTED_DEGREE: usize = 6;
const MAX_SEPARATE_FACTORS: usize = 8;

fn in_variable(expression: &Fraction, var: Var, domain: &Domain, context: &Context) -> Result<Univariate> {
    let InVariable { factor, coefficients } = InVariable::new(expression, var, &domain.names, context)?;
    domain.scaled(&Univariate(coefficients.into_iter().map(Fraction::from).collect()), &factor)
}

fn expressions<'a, const N: usize>(system: &'a System, wanted: &str) -> Result<&'a [Fraction; N]> {
    system.expressions[..]
        .try_into()
        .map_err(|_| Error::input(format!("{wanted}, but the input has {}", system.expressions.len())))
}

/// Of `a` modulo `b`.
fn inverse(a: &Univariate, b: &Univariate, var: Var, domain: &Domain, context: &Context) -> Result<Univariate> {
    if let Some(inverse) = lifted_inverse(a, b, var, domain, context)? {
        return Ok(inverse);
    }
    let (common, cofactor) = if b.is_zero() { (a.clone(), b.clone()) } else { domain.gcd_with_cofactor(a, b)? };
    if common.degree() == 0 && !b.is_zero() {
        return Ok(cofactor);
    }
    let factor = domain.numerator_at(&common, var)?.describe(&domain.names);
    Err(Error::input(format!("the polynomials share the factor {factor}, so there is no inverse")))
}

/// With parameters, Euclid's algorithm would swell. The inverse over the integers, with the generators taken for
/// variables, is the one over the domain if its denominator is a unit there.
fn lifted_inverse(
    a: &Univariate,
    b: &Univariate,
    var: Var,
    domain: &Domain,
    context: &Context,
) -> Result<Option<Univariate>> {
    let mut variables = a.0.iter().chain(&b.0).flat_map(Fraction::variables);
    if a.degree().min(b.degree()) < LEAST_LIFTED_DEGREE || variables.all(|other| domain.is_generator(other)) {
        return Ok(None);
    }
    let expressions = vec![domain.balanced(a.joined(var, domain)?), domain.balanced(b.joined(var, domain)?)];
    let context = &context.over_rationals().with_method(Method::Auto);
    let inverse = || {
        let system = System { names: domain.names.clone(), expressions };
        let [above, _, below] = over_integers::plan(&system, var, context)?.run(context)?;
        let coefficients = above.coefficients_in(var).into_iter().map(|part| domain.normal(part.into()));
        domain.scaled(
            &Univariate(coefficients.collect::<Result<_>>()?),
            &domain.reciprocal(&domain.normal(below.into())?)?,
        )
    };
    match inverse() {
        Err(error) if error.kind() == ErrorKind::Input => Ok(None),
        inverse => inverse.map(Some),
    }
}

fn checked<T>(result: T, vanishing: Vec<Fraction>, domain: &Domain, context: &Context) -> Result<T> {
    // Denominators with functions are not unique, so their product may be far longer than the result.
    let holds = match domain.keeps_denominators() {
        true => domain.at_lucky_place(true, &mut context.random(), |place| {
            at_place!(place, scalars => has_zero_sum(&vanishing, scalars)).map(Some)
        }),
        false => domain.vanishes(&summed(vanishing, domain, context)?),
    };
    holds?.then_some(result).ok_or_else(check::mismatch)
}

fn has_zero_sum<S: Scalars>(parts: &[Fraction], scalars: &S) -> Result<bool> {
    let row = parts.iter().map(|part| Ok((0, scalars.of(part)?))).collect::<Result<Vec<_>>>()?;
    Ok(S::is_zero(&scalars.row_times(&row, &[scalars.of(&Fraction::ONE)?])?))
}

/// By halves. Many denominators are multiplied in the domain, since their product would swell outside it.
fn summed(mut parts: Vec<Fraction>, domain: &Domain, context: &Context) -> Result<Fraction> {
    if parts.len() <= MAX_SEPARATE_FACTORS {
        return Fraction::sum(parts, context.memory);
    }
    let second = parts.split_off(parts.len() / 2);
    let sum = Fraction::sum(vec![summed(parts, domain, context)?, summed(second, domain, context)?], context.memory)?;
    let below = Some(sum.denominator()).filter(|below| below.factors().len() > MAX_SEPARATE_FACTORS);
    Ok(domain.normal(sum.numerator())?.over(below.map_or_else(|| Ok(sum.denominator()), |below| domain.normal(below))?))
}

/// The result of a job over the integers; `None` if the domain has no need of that, or if it meets a common factor.
fn lifted<T>(domain: &Domain, context: &Context, job: impl FnOnce(&Context) -> Result<T>) -> Result<Option<T>> {
    if let Some(doubt) = &domain.doubt {
        return Err(doubt.clone());
    }
    let context = context.over_rationals().with_method(Method::Auto);
    match domain.keeps_denominators().then(|| job(&context)) {
        Some(Err(error)) if error.kind() == ErrorKind::Input => Ok(None),
        result => result.transpose(),
    }
}

/// The same for a prime field with parameters, in which Euclid's algorithm would swell.
fn modulo_prime<T>(
    system: &System,
    domain: &Domain,
    context: &Context,
    job: impl FnOnce(&System, &Context) -> Result<T>,
) -> Result<Option<T>> {
    if domain.field.is_none() || !domain.relations.is_empty() || system.names.len() < 2 {
        return Ok(None);
    }
    let expressions = system.expressions.iter().map(|expression| domain.balanced(expression.clone())).collect();
    match job(&System { names: system.names.clone(), expressions }, &context.over_rationals().with_method(Method::Auto))
    {
        Err(error) if error.kind() == ErrorKind::Input => Ok(None),
        result => result.map(Some),
    }
}

/// A, B and C, where C is the least common denominator of the identity that gives one.
pub fn bezout(system: &System, var: Var, domain: &Domain, context: &Context) -> Result<[Fraction; 3]> {
    let [first, second] = expressions(system, "a Bezout identity takes two polynomials")?;
    let verified = |[a, b, c]: [Fraction; 3]| {
        let vanishing = vec![a.clone().times(first.clone()), b.clone().times(second.clone()), -c.clone()];
        checked([a, b, c], vanishing, domain, context)
    };
    let identity = lifted(domain, context, |context| {
        let identity = over_integers::plan(system, var, context)?.run(context)?;
        domain.lowest_terms(Fraction::from(identity[2].clone()).pow(-1))?;
        domain.primitive(identity.into(), 2)
    })?;
    if let Some(identity) = identity {
        return verified(std::array::from_fn(|place| identity[place].clone().into()));
    }
    let [a, b] = match modulo_prime(system, domain, context, |system, context| {
        let [a, b, c] = over_integers::plan(system, var, context)?.run(context)?.map(Fraction::from);
        Ok([domain.normal(a.over(c.clone()))?, domain.normal(b.over(c))?])
    })? {
        Some(cofactors) => cofactors,
        None => {
            let (f, g) = (in_variable(first, var, domain, context)?, in_variable(second, var, domain, context)?);
            let b = inverse(&g, &f, var, domain, context)?;
            let a = domain.div_rem(&domain.less_product(&Univariate(vec![Fraction::ONE]), &b, &g)?, &f)?.0;
            [domain.normal(a.joined(var, domain)?)?, domain.normal(b.joined(var, domain)?)?]
        }
    };
    let c = domain.product(&domain.product(&b, &a.denominator())?.denominator(), &a.denominator())?;
    let (a, b) = (domain.product(&a, &c)?, domain.product(&b, &c)?);
    verified([a, b, c])
}

pub fn rationalize(system: &System, var: Var, domain: &Domain, context: &Context) -> Result<Fraction> {
    let [expression, minimal] = expressions(system, "rationalize takes one expression and one minimal polynomial")?;
    let job = |system: &System, context: &Context| {
        let value = over_integers::rationalize::plan(system, var, context)?.run(context)?;
        domain.lowest_terms(value.into_fraction(context)?)
    };
    if let Some(value) =
        lifted(domain, context, |context| job(system, context))?.or(modulo_prime(system, domain, context, job)?)
    {
        return Ok(value);
    }
    let [above, below, modulus] = [&expression.numerator(), &expression.denominator(), minimal]
        .map(|poly| in_variable(poly, var, domain, context));
    let (above, below, modulus) = (above?, below?, modulus?);
    if modulus.degree() == 0 {
        return Err(Error::input(format!("the minimal polynomial does not have {}", domain.names[var as usize])));
    }
    let value = domain.div_rem(&domain.times(&above, &inverse(&below, &modulus, var, domain, context)?)?, &modulus)?.1;
    let error = domain.div_rem(&domain.less_product(&above, &value, &below)?, &modulus)?.1;
    checked(domain.value_at(&value, var)?, error.0, domain, context)
}

/// The terms of the polynomial part by descending degree, then those of each irreducible factor by ascending power.
pub fn apart(system: &System, var: Var, domain: &Domain, context: &Context) -> Result<Vec<Fraction>> {
    let [expression] = expressions(system, "apart takes one expression")?;
    let verified = |terms: Vec<Fraction>| {
        let vanishing = terms.iter().cloned().chain([-expression.clone()]).collect();
        checked(terms, vanishing, domain, context)
    };

    // Users rely on the way in which this groups the denominators, and a short expression needs nothing faster.
    let is_short = |expression: &Fraction| {
        let parameters = expression.variables().into_iter().filter(|&other| !domain.is_generator(other)).count();
        parameters <= MAX_SHORT_VARIABLES && expression.max_degree() <= MAX_SHORT_DEGREE
    };
    if !domain.keeps_denominators() && domain.degree() <= MAX_SHORT_FIELD && is_short(expression) {
        return verified(by_factors(&domain.normal(expression.clone())?, var, domain, context)?);
    }
    let in_domain = context;
    let terms = lifted(domain, context, |context| {
        let expressions = vec![expression.numerator().over(factored(expression.denominator(), domain, in_domain)?)];
        let terms = over_integers::apart::plan(&System { names: system.names.clone(), expressions }, var, context)?;
        let in_lowest_terms = |term: Fraction| {
            let below = term.denominator().partition(&[var]).0;
            Ok(domain.lowest_terms(term.times(below.clone()))?.over(below))
        };
        terms.run(context)?.into_iter().map(in_lowest_terms).collect::<Result<Vec<_>>>()
    })?;
    if let Some(terms) = terms {
        return verified(terms.into_iter().filter(|term| !term.is_zero()).collect());
    }
    // A normal form's denominator is a norm, whose degree is many times the typed one's.
    if !domain.keeps_denominators() && !domain.vanishes(&expression.denominator())? {
        match by_factors(expression, var, domain, context) {
            Err(error) if error.kind() == ErrorKind::Input => {}
            terms => return verified(terms?),
        }
    }
    // Its factors have no generator, so they share nothing by the relations.
    verified(by_factors(&domain.normal(expression.clone())?, var, domain, context)?)
}

fn factored(denominator: Fraction, domain: &Domain, context: &Context) -> Result<Fraction> {
    Ok(factor::factored(vec![denominator], &domain.names, context)?.remove(0))
}

/// The terms of `apart`, without a check.
fn by_factors(expression: &Fraction, var: Var, domain: &Domain, context: &Context) -> Result<Vec<Fraction>> {
    let above = in_variable(&expression.numerator(), var, domain, context)?;
    let below = in_variable(&expression.denominator(), var, domain, context)?;
    let (whole, above) = domain.div_rem(&above, &below)?;
    let mut terms = Vec::from_iter(
        (0..whole.0.len()).rev().map(|k| whole.0[k].clone().times(Fraction::variable(var).pow(k as i64))),
    );
    for (factor, exponent) in factored(expression.denominator(), domain, context)?.partition(&[var]).0.powers() {
        let factor = Fraction::from(factor);
        let base = in_variable(&factor, var, domain, context)?;
        let power = (1..exponent).try_fold(base.clone(), |power, _| domain.times(&power, &base))?;
        let cofactor = domain.div_rem(&below, &power)?.0;
        let start = terms.len();
        for (k, digit) in (1..=exponent).rev().zip(digits(&above, &cofactor, [&base, &power], var, domain, context)?) {
            let digit = domain.value_at(&digit, var)?;
            let numerator = Fraction::from(digit.numerator().expand(context.memory)?);
            terms.insert(start, numerator.over(digit.denominator()).over(factor.clone().pow(k)));
        }
    }
    terms.retain(|term| !term.is_zero());
    Ok(terms)
}

/// The digits of `above` over `below` modulo a power of the base, from the lowest. The inverse modulo a high power
/// would be long, so there each digit is found by itself.
fn digits(
    above: &Univariate,
    below: &Univariate,
    [base, power]: [&Univariate; 2],
    var: Var,
    domain: &Domain,
    context: &Context,
) -> Result<Vec<Univariate>> {
    let modulus = if power.degree() <= MAX_INVERTED_DEGREE { power } else { base };
    let inverse = inverse(below, modulus, var, domain, context)?;
    let (mut rest, mut digits) = (above.clone(), Vec::new());
    loop {
        let low = domain.div_rem(&domain.times(&rest, &inverse)?, modulus)?.1;
        let mut left = low.clone();
        for _ in 0..modulus.degree() / base.degree() {
            let (quotient, digit) = domain.div_rem(&left, base)?;
            digits.push(digit);
            left = quotient;
        }
        if digits.len() * base.degree() == power.degree() {
            return Ok(digits);
        }
        rest = domain.div_rem(&domain.less_product(&rest, &low, below)?, modulus)?.0;
    }
}
