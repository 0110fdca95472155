//! Rational functions from a user's own code.

use super::engine::Engine;
use super::expression::Expression;
use super::outcome::Outcome;
use super::residues::Residues;
use super::value::Value;
use crate::domain::Quotient;
use crate::gcd::cancel;
use crate::kernel::{Batch, LaneField, Packed, Prime, Simd};
use crate::poly::{Names, Poly};
use crate::reconstruct::fractions::{Fractions, Limits};
use crate::reconstruct::{self, Sampler};
use crate::text::Printable;
use crate::{Error, Result};
use std::sync::Arc;

/// The multiply-adds that a point is taken to cost. It makes a part of a round three batches long.
const ASSUMED_COST: f64 = 2e4;

type Function = dyn for<'a> Fn(&[Residues<'a>]) -> Vec<Residues<'a>> + Send + Sync;

/// Rational functions that are known only by a program that evaluates them. [`Engine::reconstruct`] finds their formulas.
#[derive(Clone)]
pub struct BlackBox {
    names: Names,
    /// The variables, in the order in which the function takes them.
    inputs: Vec<Poly>,
    function: Arc<Function>,
}

impl BlackBox {
    /// The function gets one argument for each variable, in this order. It must return the same rational functions of
    /// them in every call. Threads call it at the same time.
    pub fn new(
        variables: &[impl AsRef<str>],
        function: impl for<'a> Fn(&[Residues<'a>]) -> Vec<Residues<'a>> + Send + Sync + 'static,
    ) -> Result<Self> {
        if variables.is_empty() {
            return Err(Error::input("a black box needs a variable"));
        }
        let names = Expression::from_terms(variables, [])?.names;
        let input =
            |name: &str| (0..).zip(names.iter()).find(|(_, known)| *known == name).map(|(var, _)| Poly::variable(var));
        let inputs = variables.iter().filter_map(|name| input(name.as_ref())).collect();
        Ok(Self { names, inputs, function: Arc::new(function) })
    }

    fn call<'a>(&self, field: &'a LaneField, batch: &Batch) -> Vec<Residues<'a>> {
        let argument = |index| Residues(Packed::input(field, batch, index));
        (self.function)(&Vec::from_iter((0..self.inputs.len()).map(argument)))
    }

    /// The outputs at one fixed point. They tell this function's values in a work directory from any other's.
    fn fingerprint(&self) -> Vec<u32> {
        let prime = Prime::descending(1).next().expect("there are primes");
        let (field, mut batch) = (LaneField::uniform(Simd::SCALAR, prime), Batch { groups: 1, ..Batch::default() });
        let mut random = crate::random::Random::fixed(0);
        batch.inputs.words_mut(self.inputs.len()).fill_with(|| random.u64(1..prime.get().into()));
        let outputs = self.call(&field, &batch);
        outputs.iter().enumerate().for_each(|(index, output)| output.0.write_output(&mut batch, index));
        batch.outputs.words()[..outputs.len()].iter().map(|&word| word as u32).collect()
    }
}

struct Fingerprinted {
    black_box: BlackBox,
    fingerprint: Vec<u32>,
}

impl reconstruct::BlackBox for Fingerprinted {
    fn outputs(&self) -> usize {
        self.fingerprint.len()
    }

    fn cost(&self) -> f64 {
        ASSUMED_COST
    }

    fn scratch(&self) -> usize {
        0
    }

    fn wiring(&self) -> Vec<u32> {
        self.fingerprint.clone()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        let outputs = self.black_box.call(field, batch);
        batch.outputs.words_mut(self.outputs() * batch.groups * field.simd().width());
        if outputs.len() == self.outputs() {
            outputs.iter().enumerate().for_each(|(index, output)| output.0.write_output(batch, index));
        } else {
            batch.failed = u64::MAX;
        }
    }
}

impl Engine {
    /// A black box's outputs as rational functions over the rationals, each in lowest terms. They are probable, since
    /// nothing bounds them: they agree with the black box at fresh points modulo fresh primes.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let black_box = polydet::BlackBox::new(&["x", "y"], |z| vec![1 / z[0] + 1 / z[1]])?;
    /// assert_eq!(engine.reconstruct(&black_box)?.into_value()?[0].to_string(), "(x + y)/(x*y)");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn reconstruct(&self, black_box: &BlackBox) -> Result<Outcome<Vec<Value>>> {
        let options = &self.context.options;
        if options.prove {
            return Err(Error::input("a black box has no bounds, so its functions cannot be proved"));
        } else if options.modulus.is_some() || !options.relations.is_empty() {
            return Err(Error::input(
                "a black box is reconstructed over the rationals, without a modulus or relations",
            ));
        }
        self.operate_as_described("method: sparse interpolation of fractions\n".into(), |context| {
            let marked = Fingerprinted { black_box: black_box.clone(), fingerprint: black_box.fingerprint() };
            if marked.fingerprint.is_empty() {
                return Ok(Vec::new());
            }
            let sampler = Sampler::new(&black_box.inputs, Arc::new(marked), context);
            let mut fractions = Fractions::new(sampler, Limits::within(context.memory));
            let mut numerators = context.stage("reconstruction", || fractions.confirmed())?;
            let denominator = numerators.remove(0).into();
            context.monitor.mark_probable("the result is probable, not proved: a black box has no bounds");
            let value = |fraction| {
                Ok(Value::new(&black_box.names, Printable::Quotient(Quotient::of_reduced(fraction, context)?)))
            };
            cancel(numerators, &denominator)?.into_iter().map(value).collect()
        })
    }
}
