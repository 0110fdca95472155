//! The user's own relations. Their roots have no one value, and they need not be irreducible.

use super::pass::{Meaning, Pass};
use super::roots;
use crate::domain::{Univariate, atom};
use crate::poly::{Fraction, Var};
use crate::{Error, Result};

pub fn unfit(text: &str, cause: &str) -> Error {
    Error::input(format!("the relation `{text}` {cause}"))
        .hint("write it as a polynomial in one new variable, such as w^2 + w + 1")
}

/// Adjoins a root of `expression`, in the first new variable that its `text` names.
pub fn adjoin(pass: &mut Pass, text: &str, expression: &Fraction) -> Result<()> {
    let poly = expression.clone().expand_parts(pass.context.memory)?.0;
    let is_new = |&var: &Var| !pass.domain.is_related(var) && !atom::is_atom(&pass.names[var as usize]);
    let written_at = |&var: &Var| {
        text.split(|c: char| !c.is_alphanumeric() && c != '_').position(|word| word == pass.names[var as usize])
    };
    let var = poly.variables().into_iter().filter(is_new).min_by_key(|var| written_at(var).unwrap_or(usize::MAX));
    let var = var.ok_or_else(|| unfit(text, "has no new variable"))?;
    if poly.degree_in(var) > roots::MAX_INDEX {
        return Err(Error::limit(format!("the relation `{text}` has a degree over the limit of {}", roots::MAX_INDEX)));
    }
    pass.domain.stated.push(text.into());
    pass.meanings.insert(var, Meaning::Stated);
    pass.domain.adjoin(var, &Univariate::of_poly(&poly, var))
}

/// A square root of −1 that the relations so far give, if they are irreducible and do.
pub fn imaginary_unit(pass: &Pass) -> Option<Fraction> {
    let poly = Univariate::binomial(&-Fraction::ONE, 2);
    let factors = crate::factor::over_extension(&poly, &pass.domain, pass.context).ok()?;
    let positive = factors.iter().filter(|factor| factor.degree() == 1).map(|factor| factor.0[0].clone());
    positive.into_iter().find(|root| !root.constant().numerator().is_negative())
}

/// Angles that are independent beside a reducible relation need not be so at each of its roots: with w² = 1, exp(w·x)
/// is exp(x) or its inverse. Then nothing is known not to be zero.
pub fn doubt(pass: &Pass) -> Option<Error> {
    let angle =
        pass.angles.iter().find(|angle| pass.has_stated_root(&angle.value)).filter(|_| pass.angles.len() > 1)?;
    let relations = &pass.domain.relations;
    let is_irreducible = |place: usize| {
        let earlier = pass.domain.restricted(|other| relations[..place].iter().any(|known| known.var == other.var));
        let poly = Univariate::of_poly(&relations[place].poly, relations[place].var);
        let is_sine = matches!(pass.meanings[&relations[place].var], Meaning::Function(..))
            && !pass.domain.is_number(&relations[place].poly);
        is_sine
            || earlier.has_irreducible_image(&poly, &mut pass.context.random())
            || crate::factor::over_extension(&poly, &earlier, pass.context).is_ok_and(|factors| factors.len() == 1)
    };
    let place = (0..relations.len()).find(|&place| !is_irreducible(place))?;
    let message = format!(
        "the relation {} is reducible, and the functions of the angle {} depend on which factor vanishes",
        relations[place].poly.describe(&pass.names),
        pass.text(&angle.value).ok()?
    );
    Some(Error::input(message).hint("write the root itself, such as sqrt(-1), in place of its name and --where"))
}
