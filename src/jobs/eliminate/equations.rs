//! A system as polynomials, made smaller before any elimination.

use crate::domain::Context;
use crate::groebner::MAX_VARIABLES;
use crate::poly::{Fraction, Poly, System, Var, variables_of};
use crate::{Error, Result};
use num_integer::Integer;

pub struct Equations {
    /// None is zero.
    pub polys: Vec<Poly>,
    /// Each of these occurs.
    pub unknowns: Vec<Var>,
    pub parameters: Vec<Var>,
    /// One more than the highest variable.
    pub variable_count: usize,
    /// By variable, the power of it for which it stands here.
    strides: Vec<u64>,
}

/// The numerators. Poles, and the zeros of the further `poles`, are left out by one more unknown, which is the inverse of all
/// denominators. It comes after the system's names.
pub fn cleared(system: &System, mut poles: Vec<Poly>, context: &Context) -> Result<Vec<Poly>> {
    let mut polys = Vec::new();
    for expression in &system.expressions {
        let reduced: Fraction = expression.clone().reduced()?;
        let below = reduced.denominator();
        poles.extend(below.monomial().iter().map(|power| Poly::variable(power.0)));
        poles.extend(below.factors().iter().map(|factor| factor.0.clone()));
        polys.push(reduced.expand_parts(context.memory)?.0);
    }
    let mut distinct = vec![Poly::variable(system.names.len() as Var)];
    for pole in poles {
        distinct.extend((!distinct.contains(&pole)).then_some(pole));
    }
    polys.extend((distinct.len() > 1).then(|| &Poly::product(distinct) - &Poly::one()));
    Ok(polys)
}

/// Without the equations that give an unknown, and without zeros. `tidy` takes each polynomial that changes.
pub fn substituted(mut polys: Vec<Poly>, unknowns: &[Var], tidy: &dyn Fn(Poly) -> Poly) -> Vec<Poly> {
    while substitute_one(&mut polys, unknowns, tidy) {}
    polys.retain(|poly| !poly.is_zero());
    polys
}

impl Equations {
    /// As they stand.
    pub fn given(polys: Vec<Poly>, mut unknowns: Vec<Var>, variable_count: usize) -> Self {
        let mut parameters = variables_of(&polys);
        unknowns.retain(|var| parameters.contains(var));
        parameters.retain(|var| !unknowns.contains(var));
        Self { polys, unknowns, parameters, variable_count, strides: vec![1; variable_count] }
    }

    /// Made smaller, over the rationals.
    pub fn new(polys: Vec<Poly>, unknowns: Vec<Var>, variable_count: usize) -> Self {
        let given = Self::given(substituted(polys, &unknowns, &Poly::primitive), unknowns, variable_count);
        let mut strides = vec![0; variable_count];
        for poly in &given.polys {
            for (key, _) in poly.terms() {
                poly.for_each_power(key, |var, exponent| strides[var as usize] = exponent.gcd(&strides[var as usize]));
            }
        }
        let polys =
            given.polys.iter().map(|poly| with_exponents(poly, |var, exponent| exponent / strides[var as usize]));
        Self { polys: polys.collect(), strides, ..given }
    }

    /// From a square-free polynomial in the parameters here to the one in the user's.
    pub fn restored(&self, poly: Poly) -> Poly {
        let monomial = poly.monomial_content();
        let rest = with_exponents(&poly.unshifted(&monomial), |var, exponent| exponent * self.strides[var as usize]);
        rest.shifted(&monomial)
    }

    /// Refuses a Gröbner basis in the unknowns and so many parameters, if they are too many.
    pub fn require_room(&self, parameters: usize) -> Result<()> {
        let count = self.unknowns.len() + parameters;
        if count > MAX_VARIABLES {
            return Err(Error::limit(format!(
                "this elimination needs {count} variables at once, which is over the limit of {MAX_VARIABLES}"
            )));
        }
        Ok(())
    }
}

fn with_exponents(poly: &Poly, map: impl Fn(Var, u64) -> u64) -> Poly {
    poly.map_terms(|coefficient, powers| {
        powers.iter_mut().for_each(|power| power.1 = map(power.0, power.1));
        coefficient.clone()
    })
}

/// Removes an equation that gives an unknown without a division, if that raises no degree in the unknowns.
fn substitute_one(polys: &mut Vec<Poly>, unknowns: &[Var], tidy: &dyn Fn(Poly) -> Poly) -> bool {
    let is_linear = |poly: &Poly| poly.max_weight(|var| unknowns.contains(&var).into()) == Some(1);
    let is_alone = |var: Var| polys.iter().filter(|poly| poly.degree_in(var) > 0).count() == 1;
    let gives = |poly: &Poly, var: Var| {
        poly.degree_in(var) == 1 && poly.leading_in(var).is_constant() && (is_linear(poly) || is_alone(var))
    };
    let mut candidates = (0..polys.len()).flat_map(|index| unknowns.iter().map(move |&var| (index, var)));
    let Some((index, var)) = candidates.find(|&(index, var)| gives(&polys[index], var)) else { return false };
    let linear = polys.remove(index);
    for poly in polys.iter_mut().filter(|poly| poly.degree_in(var) > 0) {
        *poly = tidy(poly.pseudo_remainder(&linear, var).0);
    }
    true
}
