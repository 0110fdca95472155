//! Rational maps and their conserved quantities.

use super::coefficients::require_rational;
use super::engine::Engine;
use super::expression::Expression;
use super::outcome::Outcome;
use super::reading::rational_values;
use super::system::System;
use super::value::Value;
use crate::domain::Quotient;
use crate::jobs::invariants;
use crate::poly::{Fraction, Names, Var, monomial_count};
use crate::text::Printable;
use crate::{Error, Result};

/// A rational map, or a recurrence as one. [`Engine::map`] makes it from equations.
pub struct Map(invariants::RationalMap);

/// Where conserved quantities are looked for. Start from `Search::default()` and set fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Search {
    /// The highest degree of the surfaces that hold the orbits; 6 by default.
    pub max_degree: u64,
    /// Monomials in the state, to use in place of all those up to a degree.
    pub basis: Option<System>,
    /// Whether the surfaces are returned too. They are not proved.
    pub surfaces: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self { max_degree: 6, basis: None, surfaces: false }
    }
}

impl Map {
    fn names(&self, variables: &[Var]) -> Vec<&str> {
        variables.iter().map(|&var| self.0.names[var as usize].as_str()).collect()
    }

    /// The variables that the map moves.
    pub fn state(&self) -> Vec<&str> {
        self.names(&self.0.state)
    }

    /// The other variables, apart from those that were given values.
    pub fn parameters(&self) -> Vec<&str> {
        self.names(&self.0.parameters)
    }

    /// The orbit of a state in floating point, for drawing. It ends where it leaves the finite numbers.
    pub fn orbit(&self, start: Vec<f64>) -> Result<impl Iterator<Item = Vec<f64>>> {
        if start.len() != self.0.state.len() || !self.0.parameters.is_empty() {
            return Err(Error::input("an orbit needs a number for each state variable, and a map without parameters"));
        }
        Ok(self.0.real_orbit(start))
    }

    fn plan(&self, max_degree: u64, basis: Option<&[Fraction]>) -> String {
        let (state, parameters) = (self.0.state.len(), self.0.parameters.len());
        let degree = invariants::reachable_degree(&self.0, max_degree);
        let monomials = basis.map_or(monomial_count(state as f64, degree as f64), |basis| basis.len() as f64);
        format!(
            "method: implicit interpolation\nstate variables: {state}\nparameters: {parameters}\nmonomials and orbit \
             points, at most: {monomials}\n"
        )
    }
}

impl Engine {
    /// Solves equations for the next state, with rational values for some of the parameters.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let text = polydet::Text::new("map", "u[n+1] = (a + u[n])/u[n-1]").of_map();
    /// let map = engine.map(&engine.read_system(text)?.into_value()?, &[])?.into_value()?;
    /// assert_eq!((map.state(), map.parameters()), (vec!["u[n-1]", "u[n]"], vec!["a"]));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn map(&self, equations: &System, values: &[(String, Expression)]) -> Result<Outcome<Map>> {
        self.perform(|context| {
            require_rational("the search for conserved quantities", equations, context)?;
            invariants::RationalMap::new(equations.0.clone(), &rational_values(values)?, context).map(Map)
        })
    }

    /// Independent conserved quantities, each proved, under the labels `H1`, `H2` and so on. Surfaces follow as `S1`
    /// and so on.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let map = engine.map(&"x' = (3*x - 4*y)/5, y' = (4*x + 3*y)/5".parse()?, &[])?.into_value()?;
    /// assert_eq!(engine.invariants(&map, &Default::default())?.into_value()?[0].to_string(), "x^2 + y^2");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn invariants(&self, map: &Map, search: &Search) -> Result<Outcome<Vec<Value>>> {
        let adopted = |basis: &System| self.perform(|_| map.0.adopt(basis.0.clone()))?.into_value();
        let basis = search.basis.as_ref().map(adopted).transpose()?;
        self.operate_as_described(map.plan(search.max_degree, basis.as_deref()), |context| {
            let scope =
                basis.map_or(invariants::Candidates::UpToDegree(search.max_degree), invariants::Candidates::Basis);
            let found = invariants::find(&map.0, &scope, search.surfaces, context)?;
            let names = Names::from(found.names);
            let mut values = Vec::new();
            for (letter, fractions) in [('H', found.quantities), ('S', found.surfaces)] {
                for (number, fraction) in (1..).zip(fractions) {
                    let value = Value::new(&names, Printable::Quotient(Quotient::from_fraction(fraction, context)?));
                    values.push(value.labelled(Some(format!("{letter}{number}"))));
                }
            }
            Ok(values)
        })
    }

    /// Proves or refutes that each candidate is conserved.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let map = engine.map(&"x' = y, y' = -x".parse()?, &[])?.into_value()?;
    /// assert_eq!(engine.is_conserved(&map, &"x^2 + y^2, x*y".parse()?)?.into_value()?, [true, false]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn is_conserved(&self, map: &Map, candidates: &System) -> Result<Outcome<Vec<bool>>> {
        self.operate_as_described("method: exact substitution\n".into(), |context| {
            map.0
                .adopt(candidates.0.clone())?
                .iter()
                .map(|candidate| invariants::is_conserved(&map.0, candidate, context))
                .collect()
        })
    }
}
