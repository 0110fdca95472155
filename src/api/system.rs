//! Lists of expressions, as the input of an operation.

use super::background::in_a_pool;
use super::engine::Engine;
use super::expression::{Expression, joined};
use crate::domain::Context;
use crate::domain::atom::is_atom;
use crate::jobs::discriminant::generic_polynomial;
use crate::poly::{self, Fraction, Poly, Var};
use crate::text::{self, Source};
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use std::str::FromStr;

/// Expressions in common variables. An equation stands for the difference of its sides.
///
/// Unlike an [`Expression`], it keeps products and powers as they were written, so `(x + y)^1000/(x - 1)` costs nothing
/// until an operation needs its terms.
///
/// ```
/// use polydet::{Expression, System};
///
/// let read: System = "x^2 + y^2 = 1, x = y".parse()?;
/// let built: System = ["x^2 + y^2 - 1".parse::<Expression>()?, "x - y".parse()?].iter().collect();
/// assert_eq!(read.variables(), built.variables());
/// # Ok::<(), polydet::Error>(())
/// ```
#[derive(Clone)]
pub struct System(
    pub(super) poly::System,
    /// The modulus, if the input named one, as `GF(7)` does.
    pub(super) Option<u64>,
    /// What the text of equations divides by, also where that has cancelled.
    pub(super) Option<poly::System>,
);

impl System {
    /// The one polynomial aN·x^N + … + a1·x + a0.
    pub fn generic_polynomial(degree: usize) -> Result<Self> {
        Ok(Self(in_a_pool(|| generic_polynomial(degree))?, None, None))
    }

    /// The names of the variables, in natural order.
    pub fn variables(&self) -> &[String] {
        &self.0.names
    }

    /// The equations, then the `further` expressions, and then the reciprocal of each divisor, which may have cancelled.
    pub(super) fn with_poles(&self, further: Vec<Fraction>) -> Self {
        let own =
            poly::System { names: self.0.names.clone(), expressions: [&self.0.expressions[..], &further].concat() };
        let reciprocals = self.2.iter().map(|divisors| poly::System {
            names: divisors.names.clone(),
            expressions: divisors.expressions.iter().map(|divisor| divisor.clone().pow(-1)).collect(),
        });
        Self(poly::System::join([own].into_iter().chain(reciprocals).collect()), self.1, None)
    }
}

impl Engine {
    /// A variable's name as the input would have it, such as `x_1` for `x[1]`.
    pub(super) fn name(&self, spelled: &str) -> Result<String> {
        self.context.install(|| text::read_name(spelled))
    }
}

/// The named variable, or the only one that is free. A name may be spelled as in the input, such as `x[1]`.
pub(super) fn variable(system: &mut poly::System, name: Option<&str>, context: &Context) -> Result<Var> {
    let var = match (name, &free_variables(system, context)[..]) {
        (Some(spelled), _) if !system.names.iter().any(|known| known == spelled) => {
            let name = text::read_name(spelled)?;
            require_free(&name, context).and_then(|()| system.variable(Some(&name)))?
        }
        (None, &[only]) => only,
        (name, _) => system.variable(name)?,
    };
    require_free(&system.names[var as usize], context).map(|()| var)
}

/// The same for many names, without a search through all the variables for each.
pub(super) fn variables_named(system: &mut poly::System, names: &[&str], context: &Context) -> Result<Vec<Var>> {
    let free = FxHashSet::from_iter(free_variables(system, context));
    let known = system.names.clone();
    let places: FxHashMap<&str, Var> = known.iter().map(String::as_str).zip(0..).collect();
    let named = |name: &&str| match places.get(name).filter(|var| free.contains(var)) {
        Some(&var) => Ok(var),
        None => variable(system, Some(name), context),
    };
    names.iter().map(named).collect()
}

/// An empty list stands for the input's only variable.
pub(super) fn variables(system: &mut poly::System, names: &[&str], context: &Context) -> Result<Vec<Var>> {
    let names = if names.is_empty() { vec![None] } else { names.iter().copied().map(Some).collect() };
    names.into_iter().map(|name| variable(system, name, context)).collect()
}

pub(super) fn free_variables(system: &poly::System, context: &Context) -> Vec<Var> {
    let is_free = |name: &String| !is_atom(name) && require_free(name, context).is_ok();
    (0..).zip(system.names.iter()).filter(|named| is_free(named.1)).map(|named| named.0).collect()
}

/// The variable of a name that the operation has said it needs.
pub(super) fn new_variable(name: &str, names: &[String], context: &Context) -> Result<Var> {
    require_free(name, context).map(|()| names.iter().position(|known| known == name).expect("it is needed") as Var)
}

/// A variable in which an operation takes polynomials must be free of the domain.
pub(super) fn require_free(name: &str, context: &Context) -> Result<()> {
    let Some(domain) = &context.domain else { return Ok(()) };
    let has_it = |relation: &Poly| relation.variables().into_iter().any(|var| domain.names[var as usize] == name);
    if domain.enclosed.iter().any(|listed| listed == name)
        || domain.relations.iter().any(|relation| has_it(&relation.poly))
    {
        return Err(Error::input(format!(
            "`{name}` is inside a root, a function or a relation, so the input is no polynomial in it"
        ))
        .nonlinear());
    }
    Ok(())
}

impl<'a> FromIterator<&'a Expression> for System {
    fn from_iter<I: IntoIterator<Item = &'a Expression>>(expressions: I) -> Self {
        Self(joined(expressions), None, None)
    }
}

impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut source = Source::new("input", text.into());
        Engine::shared()?
            .perform(|_| Ok(Self(text::read_system(&mut source)?, source.modulus.take(), None)))?
            .into_value()
    }
}
