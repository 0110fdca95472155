//! A conserved quantity as a black box.

use super::RationalMap;
use crate::Result;
use crate::check::random_point;
use crate::domain::Context;
use crate::field::{Field, PrimeField, Residue, ScalarField, random_prime};
use crate::poly::{Fraction, Point, Poly, Var};
use crate::rates::COST;
use crate::reconstruct::fractions::{Fractions, SearchLimits};
use crate::reconstruct::{Pointwise, Sampler};
use std::sync::Arc;

/// A quantity beyond these is left, with a note.
const LIMITS: SearchLimits = SearchLimits { degree: 60, terms: 50_000, primes: 400 };

/// A value modulo the point's prime; `None` at an unlucky point.
pub type Evaluator<'a> = Box<dyn Fn(&Point) -> Option<u32> + Send + Sync + 'a>;

pub struct Function<'a>(Fractions<'a>);

/// `None` in place of a limit.
fn within_limits<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|error| if error.is_limit_of_method() { Ok(None) } else { Err(error) })
}

impl<'a> Function<'a> {
    /// It may depend on the `variables` alone. `name` tells it from the map's other functions in a work directory.
    pub fn new(
        map: &RationalMap,
        mut variables: Vec<Var>,
        name: Vec<u32>,
        value: Evaluator<'a>,
        context: &Context,
    ) -> Self {
        variables.sort_unstable();
        let inputs = Vec::from_iter(variables.iter().map(|&var| Poly::variable(var)));
        let count = map.names.len();
        // The other variables get values that no pole of a map is likely to have.
        let others = random_point(random_prime(&mut context.random()), count, &mut context.random()).values();
        let function = move |field: PrimeField, coordinates: &[Residue]| {
            let scalars = ScalarField::new(field.prime());
            let mut values = Vec::from_iter(others.iter().map(|&other| scalars.residue(other)));
            variables
                .iter()
                .zip(coordinates)
                .for_each(|(&var, &value)| values[var as usize] = scalars.residue(field.lift(value)));
            Some(vec![field.residue(value(&Point::new(scalars, values))?.into())])
        };
        let black_box = Pointwise {
            inputs: inputs.len(),
            outputs: 1,
            cost: COST.orbit,
            wiring: name,
            function: Box::new(function),
        };
        Self(Fractions::new(Sampler::new(&inputs, Arc::new(black_box), context), LIMITS))
    }

    /// The larger of the total degrees above and below; `None` if it is too high.
    pub fn degree(&mut self) -> Result<Option<usize>> {
        Ok(within_limits(self.0.measure_degrees())?.map(|[below, above]| below.max(above)))
    }

    /// Most likely right; `None` if it is too large.
    pub fn recover(&mut self) -> Result<Option<Fraction>> {
        let polys = within_limits(self.0.run())?;
        Ok(polys.map(|mut polys| Fraction::from(polys.remove(1)).over(polys.remove(0).into())))
    }
}
