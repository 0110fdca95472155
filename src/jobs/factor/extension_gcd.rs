//! Gcds over a number field with parameters. Euclid's algorithm swells in the parameters, so they get random values, and
//! the gcd is interpolated (Brown).

use crate::Result;
use crate::algebra::domain::{Domain, Univariate};
use crate::algebra::{Fraction, Int, Poly, Rational, Var, variables_of};
use crate::store::Context;

/// The values of a parameter are below this, so that hardly any is unlucky.
const VALUES: u64 = 1 << 20;

/// Monic, and proved by division. `a` is not zero.
pub fn gcd(a: &Univariate, b: &Univariate, domain: &Domain, context: &Context) -> Result<Univariate> {
    let var = domain.names.len() as Var;
    let cleared = |own: &Univariate| own.joined(var, domain)?.numerator().expand(context.memory);
    let wholes = [cleared(a)?, cleared(b)?];
    let is_parameter = |&own: &Var| own != var && !domain.is_generator(own);
    let parameters = variables_of(&wholes).into_iter().filter(is_parameter).map(|own| (own, wholes[0].degree_in(own)));
    let parameters = Vec::from_iter(parameters);
    if parameters.is_empty() || !domain.relations.iter().all(|own| domain.is_number(&Poly::variable(own.var))) {
        return domain.gcd(a, b);
    }
    let [a, b] = wholes.map(|whole| Univariate::of_poly(&whole, var));
    loop {
        let common = domain.monic(&interpolated(&a, &b, &parameters, domain, context)?)?;
        if domain.div_rem(&a, &common)?.1.is_zero() && domain.div_rem(&b, &common)?.1.is_zero() {
            return Ok(common);
        }
    }
}

/// The gcd with the leading coefficient of `a`, which makes it a polynomial within the `parameters`' degrees in `a`.
/// Unlucky values give a wrong one, but never one of too low a degree.
fn interpolated(
    a: &Univariate,
    b: &Univariate,
    parameters: &[(Var, u64)],
    domain: &Domain,
    context: &Context,
) -> Result<Univariate> {
    let lead = &a.0[a.degree()];
    let Some((&(var, degree), others)) = parameters.split_last() else {
        return domain.scaled(&domain.gcd(a, b)?, lead);
    };
    let (mut sum, mut vanishing, mut points, mut random) = (Univariate::default(), Poly::one(), 0, context.random());
    while points <= degree {
        context.monitor.stop_if_cancelled();
        let value = Int::from(random.u64(1..VALUES));
        let (number, mut values) = (Rational::from(value.clone()), vec![None; domain.names.len()]);
        values[var as usize] = Some(&number);
        let at = |own: &Univariate| {
            Univariate::new(own.0.iter().map(|part| part.substituted(&values).expect("there are no poles")).collect())
        };
        let (own, weight) = (at(a), vanishing.at(&values).0);
        if own.0.len() < a.0.len() || weight.is_zero() {
            continue;
        }
        let image = interpolated(&own, &at(b), others, domain, context)?;
        if image.degree() == 0 {
            return Ok(Univariate(vec![lead.clone()]));
        } else if points > 0 && image.degree() < sum.degree() {
            (sum, vanishing, points) = (Univariate::default(), Poly::one(), 0);
        } else if points == 0 || image.degree() == sum.degree() {
            let excess = domain.less_product(&at(&sum), &image, &Univariate(vec![Fraction::ONE]))?;
            if excess.is_zero() {
                break;
            }
            let basis = Fraction::from(vanishing.clone()).over(weight.into());
            sum = domain.less_product(&sum, &excess, &Univariate(vec![basis]))?;
            (vanishing, points) = (&vanishing * &(&Poly::variable(var) - &Poly::constant(value)), points + 1);
        }
    }
    Ok(sum)
}
