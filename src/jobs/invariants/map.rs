//! From equations to an explicit rational map.

use crate::domain::Context;
use crate::field::Field;
use crate::integer::{Int, Rational};
use crate::jobs::det;
use crate::matrix::Grid;
use crate::poly::{Fraction, Names, Point, Poly, System, Var, natural_order};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::checkpoint;
use crate::{Error, Result};

pub struct RationalMap {
    pub names: Names,
    pub state: Vec<Var>,
    pub parameters: Vec<Var>,
    /// The values that were fixed, by variable.
    fixed: Vec<Option<Rational>>,
    /// For each state variable: its next value's numerator and denominator.
    pub next: Vec<[Poly; 2]>,
}

/// `u[n-1]` as `("u[n", -1)`.
fn indexed(name: &str) -> Option<(&str, i64)> {
    let body = name.strip_suffix(']')?;
    Some(body.rfind(['+', '-']).map_or((body, 0), |sign| (&body[..sign], body[sign..].parse().unwrap_or(i64::MAX))))
}

const MAX_DIMENSION: usize = 40;

/// Each state variable's name with that of its next value.
fn successors(names: &[String]) -> Result<Vec<(String, String)>> {
    let mut shifts = Vec::from_iter(names.iter().filter_map(|name| indexed(name)));
    shifts.order_by(Ord::cmp);
    let mut pairs: Vec<(String, String)> =
        names.iter().filter_map(|name| Some((name.strip_suffix('\'')?.into(), name.clone()))).collect();
    if let Some((_, name)) = pairs.iter().find(|pair| pair.0.ends_with('\'')) {
        return Err(Error::input(format!("`{name}` has more than one prime"))
            .hint("write a recurrence, such as u[n+2] = u[n+1] + u[n]"));
    }
    if !pairs.is_empty() && !shifts.is_empty() {
        return Err(Error::input("the equations mix primed names with a recurrence's indices"));
    }
    let index = shifts.first().and_then(|(stem, _)| stem.split_once('[')).map(|parts| parts.1);
    for of_stem in shifts.chunk_by(|a, b| a.0 == b.0) {
        let (stem, low) = of_stem[0];
        let (_, high) = of_stem[of_stem.len() - 1];
        let (sequence, its_index) = stem.split_once('[').expect("an indexed name has a bracket");
        let clash = names.iter().map(String::as_str).find(|name| [sequence, its_index].contains(name));
        if let Some(name) = clash.or((Some(its_index) != index).then_some(its_index)) {
            return Err(Error::input(format!(
                "`{name}` stands beside {stem}]; a recurrence must have one index, and not depend on it"
            )));
        }
        let name = |shift: i64| if shift == 0 { format!("{stem}]") } else { format!("{stem}{shift:+}]") };
        pairs.extend((low.min(high - 1)..high).take(MAX_DIMENSION + 1).map(|shift| (name(shift), name(shift + 1))));
    }
    match pairs.len() {
        0 => Err(Error::input("the equations have no next state").hint("write u' = v, or u[n+1] = u[n] + u[n-1]")),
        1..=MAX_DIMENSION => Ok(pairs),
        _ => Err(Error::limit(format!("the map has more than {MAX_DIMENSION} state variables"))),
    }
}

fn listed(variables: &[Var], names: &[String]) -> String {
    Vec::from_iter(variables.iter().map(|&var| names[var as usize].as_str())).join(", ")
}

impl RationalMap {
    /// Each of `equations` is zero.
    pub fn new(equations: System, values: &[(String, Rational)], context: &Context) -> Result<Self> {
        let pairs = successors(&equations.names)?;
        let mut all: Vec<String> = pairs.iter().flat_map(|pair| [pair.0.clone(), pair.1.clone()]).collect();
        all.order_by(|a, b| natural_order(a, b));
        let System { names, expressions } =
            System::join(vec![equations, System { names: all.into(), expressions: Vec::new() }]);
        let var = |name: &String| names.iter().position(|known| known == name).expect("it was joined") as Var;
        let (state, next): (Vec<Var>, Vec<Var>) = pairs.iter().map(|pair| (var(&pair.0), var(&pair.1))).unzip();
        let unknowns: Vec<Var> = next.iter().copied().filter(|var| !state.contains(var)).collect();
        let is_parameter = |var: &Var| !state.contains(var) && !next.contains(var);
        if let Some((name, _)) = values.iter().find(|value| !names.contains(&value.0) || !is_parameter(&var(&value.0)))
        {
            return Err(Error::input(format!("`{name}` is not a parameter of the map")));
        }
        if expressions.len() != unknowns.len() {
            let wanted = unknowns.len();
            let listed = listed(&unknowns, &names);
            let what = if expressions.len() < wanted { "few" } else { "many" };
            let count = expressions.len();
            return Err(Error::input(format!("too {what} equations: {count} for the {wanted} unknowns {listed}")));
        }
        let fixed: Vec<Option<Rational>> = names
            .iter()
            .map(|name| values.iter().find(|value| value.0 == *name).map(|value| value.1.clone()))
            .collect();
        let parameters =
            (0..names.len() as Var).filter(|var| is_parameter(var) && fixed[*var as usize].is_none()).collect();
        let mut map = Self { names: names.clone(), state, parameters, fixed, next: Vec::new() };
        let solved = map.solve(&expressions, &unknowns, &context.with_method(Method::Auto).without_work_dir())?;
        let value = |var: &Var| match unknowns.iter().position(|unknown| unknown == var) {
            Some(place) => solved[place].clone(),
            None => [Poly::variable(*var), Poly::one()],
        };
        map.next = next.iter().map(value).collect();
        Ok(map)
    }

    fn with_values(&self, expression: &Fraction) -> Result<Fraction> {
        let values: Vec<_> = self.fixed.iter().map(Option::as_ref).collect();
        expression
            .clone()
            .reduced()?
            .substituted(&values)
            .ok_or_else(|| Error::input("division by zero at the given values"))?
            .reduced()
    }

    /// By Cramer's rule.
    fn solve(&self, equations: &[Fraction], unknowns: &[Var], context: &Context) -> Result<Vec<[Poly; 2]>> {
        let (n, mut entries) = (unknowns.len(), Vec::new());
        for (number, equation) in (1..).zip(equations) {
            let poly = self.with_values(equation)?.numerator().expand(context.memory)?;
            if poly.max_weight(|var| unknowns.contains(&var).into()) > Some(1) {
                return Err(Error::input(format!("equation {number} is not linear in the next state"))
                    .hint("the next state must be a rational function of the present one"));
            }
            entries.extend(unknowns.iter().map(|&unknown| poly.derivative(unknown)));
            entries.push(-poly.substitute(|var| unknowns.contains(&var).then(Default::default)));
        }
        let augmented = Grid::new(n, n + 1, entries);
        let rows = Vec::from_iter(0..n);
        let determinant = |replaced: usize| {
            let columns: Vec<usize> = (0..n).map(|j| if j == replaced { n } else { j }).collect();
            det::of_polys(augmented.select(&rows, &columns), &self.names, context)?.run(context).map(Fraction::from)
        };
        let common = Some(determinant(n)?)
            .filter(|common| !common.is_zero())
            .ok_or_else(|| Error::input("the equations do not determine the next state"))?;
        (0..n)
            .map(|j| Ok(determinant(j)?.over(common.clone()).reduced()?.expand_parts(context.memory)?.into()))
            .collect()
    }

    /// Expressions in this map's variables, with its fixed values put in.
    pub fn adopt(&self, system: System) -> Result<Vec<Fraction>> {
        let known = |name: &String| self.names.iter().position(|known| known == name).map(|var| var as Var);
        let usable = |var: &Var| {
            self.state.contains(var) || self.parameters.contains(var) || self.fixed[*var as usize].is_some()
        };
        let indices = system.names.iter().map(|name| {
            known(name).filter(usable).ok_or_else(|| {
                Error::input(format!("`{name}` is neither a state variable nor a parameter of the map"))
                    .hint(format!("the state is {}", listed(&self.state, &self.names)))
            })
        });
        let indices = indices.collect::<Result<Vec<_>>>()?;
        system.expressions.into_iter().map(|expression| self.with_values(&expression.renamed(&indices))).collect()
    }

    /// Moves a point one step; `None` at a pole.
    pub fn step(&self, point: &mut Point) -> Option<()> {
        // Every long search iterates the map.
        checkpoint();
        let next: Vec<u64> = self
            .next
            .iter()
            .map(|[above, below]| point.field.div(point.poly(above), point.poly(below)))
            .collect::<Option<_>>()?;
        self.state.iter().zip(next).for_each(|(&var, value)| point.set(var, value));
        Some(())
    }

    /// An orbit in floating point, for a map without parameters. It ends where it leaves the finite numbers.
    pub fn real_orbit(&self, start: Vec<f64>) -> impl Iterator<Item = Vec<f64>> {
        let value = |poly: &Poly, state: &[f64]| -> f64 {
            let term = |(key, coefficient): (&[u64], &Int)| {
                let mut term = coefficient.small().map_or_else(
                    || coefficient.log2().exp2() * if coefficient.is_negative() { -1.0 } else { 1.0 },
                    |small| small as f64,
                );
                poly.for_each_power(key, |var, exponent| {
                    let place = self.state.iter().position(|&listed| listed == var);
                    term *= place.map_or(f64::NAN, |place| state[place].powf(exponent as f64));
                });
                term
            };
            poly.terms().map(term).sum()
        };
        let next = move |state: &Vec<f64>| {
            Some(self.next.iter().map(|[above, below]| value(above, state) / value(below, state)).collect())
        };
        std::iter::successors(Some(start), next)
            .take_while(|state| state.iter().all(|coordinate| coordinate.is_finite()))
    }
}
