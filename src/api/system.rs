//! Lists of expressions, as the input of an operation.

use super::engine::Engine;
use super::expression::{Expression, joined};
use crate::algebra::{self, Var};
use crate::jobs::discriminant::generic_polynomial;
use crate::text::{self, Source};
use crate::{Error, Result};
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
pub struct System(pub(super) algebra::System);

impl System {
    /// The one polynomial aN·x^N + … + a1·x + a0.
    pub fn generic_polynomial(degree: usize) -> Result<Self> {
        generic_polynomial(degree).map(Self)
    }

    /// The names of the variables, in natural order.
    pub fn variables(&self) -> &[String] {
        &self.0.names
    }

    /// The expressions with the named variable, or the only one. A name may be spelled as in the input, such as `x[1]`.
    pub(super) fn with_variable(&self, name: Option<&str>) -> Result<(algebra::System, Var)> {
        let mut system = self.0.clone();
        variable(&mut system, name).map(|var| (system, var))
    }
}

pub(super) fn variable(system: &mut algebra::System, name: Option<&str>) -> Result<Var> {
    match name {
        Some(spelled) if !system.names.iter().any(|known| known == spelled) => {
            system.variable(Some(&text::read_name(spelled)?))
        }
        name => system.variable(name),
    }
}

impl<'a> FromIterator<&'a Expression> for System {
    fn from_iter<I: IntoIterator<Item = &'a Expression>>(expressions: I) -> Self {
        Self(joined(expressions))
    }
}

impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Engine::shared()?.perform(|_| text::read_system(&mut Source::new("input", text.into())).map(Self))?.into_value()
    }
}
