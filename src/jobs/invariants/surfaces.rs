//! The relations as equations. A coefficient is a function of the parameters, perhaps times a conserved quantity:
//! one of the H, or a further K.

use super::RationalMap;
use super::orbit::plain;
use super::recover::{Evaluator, Function};
use super::relations::OrbitRelation;
use crate::Result;
use crate::domain::Context;
use crate::field::Field;
use crate::kernel::Prime;
use crate::poly::{Fraction, Point, Var};

/// A conserved quantity that has a name, with the gradient of its logarithm.
struct Symbol<'a> {
    slope: Vec<u32>,
    value: Evaluator<'a>,
}

/// Each surface as an expression that vanishes on it, and the number of K's. The H's are the variables after the
/// map's own, and the K's come after them.
pub fn surfaces(
    map: &RationalMap,
    prime: Prime,
    relations: &[OrbitRelation],
    quantities: &[(Fraction, Vec<u32>)],
    context: &Context,
) -> Result<(Vec<Fraction>, usize)> {
    let (simd, mut all) = (context.simd, Vec::new());
    let unkept = &context.without_work_dir();
    let symbol = |(quantity, slope): (Fraction, Vec<u32>)| Symbol {
        slope,
        value: Box::new(move |point| Some(plain(point, point.fraction(&quantity)?))),
    };
    let mut symbols: Vec<Symbol> = quantities.iter().cloned().map(symbol).collect();
    for relation in relations {
        let pivot = relation.classes()[0][0];
        let mut terms = Vec::new();
        for (j, monomial) in relation.monomials.iter().enumerate().rev() {
            let slope = relation.slope(prime, [j, pivot]);
            let coefficient = move |point: &Point| relation.ratio(map, point, [j, pivot], simd);
            let known = symbols.iter().position(|symbol| symbol.slope == slope);
            let value = |point: &Point| {
                let prime = Prime::new(point.field.prime() as u32);
                let divisor = known.map_or(Some(1), |index| (symbols[index].value)(point))?;
                Some(prime.mul(coefficient(point)?, prime.inv(divisor)))
            };
            let constant = known.is_some() || slope.iter().all(|&entry| entry == 0);
            let recover = || {
                Function::new(map, map.parameters.clone(), relation.name([j, pivot]), Box::new(value), unkept).recover()
            };
            let factor = constant.then(recover).transpose()?.flatten();
            let name = |index: usize| Fraction::variable((map.names.len() + index) as Var);
            let coefficient = match factor {
                Some(factor) => factor.times(known.map_or(Fraction::ONE, name)),
                None => {
                    symbols.push(Symbol { slope, value: Box::new(coefficient) });
                    name(symbols.len() - 1)
                }
            };
            let powers =
                map.state.iter().zip(monomial).map(|(&var, &exponent)| Fraction::variable(var).pow(exponent as i64));
            terms.push(powers.fold(coefficient, Fraction::times));
        }
        all.push(Fraction::sum(terms, context.memory)?.reduced()?.numerator());
    }
    Ok((all, symbols.len() - quantities.len()))
}
