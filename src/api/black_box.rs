//! Rational functions from a user's own code.

use super::engine::Engine;
use super::expression::Expression;
use super::outcome::Outcome;
use super::residues::Residues;
use super::value::Value;
use crate::domain::Context;
use crate::domain::Quotient;
use crate::gcd::cancel;
use crate::kernel::PACKED_GROUPS;
use crate::kernel::{Batch, LaneField, Packed, Prime, Simd};
use crate::plan::{Estimate, Task, interpolation};
use crate::poly::{Fraction, Names, Poly};
use crate::reconstruct::fractions::{Fractions, SearchLimits};
use crate::reconstruct::{self, Sampler};
use crate::reconstruct::{Lattice, Magnitude, Problem, Terms, confirms};
use crate::runtime::Method;
use crate::text::Printable;
use crate::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The multiply-adds that a point is taken to cost. It makes a part of a round three batches long.
const ASSUMED_COST: f64 = 2e4;

type Function = dyn for<'a> Fn(&[Residues<'a>]) -> Vec<Residues<'a>> + Send + Sync;

/// Rational functions that are known only by a program that evaluates them. [`Engine::reconstruct`] finds their
/// formulas.
#[derive(Clone)]
pub struct BlackBox {
    names: Names,
    /// The variables, in the order in which the function takes them.
    inputs: Vec<Poly>,
    function: Arc<Function>,
    bounds: Option<Promise>,
}

#[derive(Clone, Copy)]
struct Promise {
    degree: u32,
    bits: u32,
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
        Ok(Self { names, inputs, function: Arc::new(function), bounds: None })
    }

    /// Promises that the outputs are polynomials of at most this total degree, with integer coefficients of at most so
    /// many bits, and that the function never divides by zero. Their formulas can then be proved.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let black_box = polydet::BlackBox::new(&["x", "y"], |z| vec![(z[0] - z[1]).pow(2)])?.with_bounds(2, 8);
    /// let outcome = engine.reconstruct(&black_box)?;
    /// assert_eq!(outcome.certainty(), polydet::Certainty::Proved);
    /// assert_eq!(outcome.into_value()?[0].to_string(), "x^2 - 2*x*y + y^2");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn with_bounds(self, degree: u32, bits: u32) -> Self {
        Self { bounds: Some(Promise { degree, bits }), ..self }
    }

    fn call<'a>(&self, field: &'a LaneField, batch: &Batch) -> Vec<Residues<'a>> {
        let argument = |index| Residues(Packed::input(field, batch, index));
        (self.function)(&Vec::from_iter((0..self.inputs.len()).map(argument)))
    }

    /// The outputs at one fixed point. They tell this function's values in a work directory from any other's.
    fn fingerprint(&self) -> Vec<u32> {
        let prime = Prime::descending(1).next().expect("there are primes");
        let field = LaneField::uniform(Simd::SCALAR, prime);
        let mut batch = Batch { groups: 1, ..Batch::default() };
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
    /// Whether some point has had no value.
    has_failed: AtomicBool,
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

    /// The function takes only a few groups at once.
    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        let width = field.simd().width();
        let lanes = batch.groups * width;
        let mut part = Batch::default();
        for first in (0..batch.groups).step_by(PACKED_GROUPS) {
            part.groups = PACKED_GROUPS.min(batch.groups - first);
            let len = part.groups * width;
            let inputs = part.inputs.words_mut(self.black_box.inputs.len() * len).chunks_exact_mut(len);
            for (target, all) in inputs.zip(batch.inputs.words().chunks_exact(lanes)) {
                target.copy_from_slice(&all[first * width..][..len]);
            }
            let results = self.black_box.call(field, &part);
            part.failed = if results.len() == self.outputs() { 0 } else { u64::MAX };
            results.iter().enumerate().for_each(|(index, result)| result.0.write_output(&mut part, index));
            let outputs = batch.outputs.words_mut(self.outputs() * lanes).chunks_exact_mut(lanes);
            for (all, source) in outputs.zip(part.outputs.words().chunks_exact(len)) {
                all[first * width..][..len].copy_from_slice(source);
            }
            batch.failed |= part.failed.unbounded_shl((first * width) as u32);
            self.has_failed.fetch_or(part.failed != 0, Relaxed);
        }
    }
}

/// Polynomials within the user's bounds.
struct Bounded(Arc<Fingerprinted>, Promise);

impl Problem for Bounded {
    fn inputs(&self) -> &[Poly] {
        &self.0.black_box.inputs
    }

    fn black_box(&self) -> Arc<dyn reconstruct::BlackBox> {
        self.0.clone()
    }

    fn span(&self, lattice: &mut Lattice) -> bool {
        for input in self.inputs() {
            lattice.add(lattice.exponents(input, 0));
        }
        true
    }

    fn max_weight(&self, weights: &[i64]) -> i64 {
        weights.iter().fold(0, |most, &weight| weight.max(most)).saturating_mul(self.1.degree.into())
    }
}

fn polynomials(marked: Fingerprinted, bounds: Promise, context: &Context) -> Result<Task<Vec<Value>>> {
    let names = marked.black_box.names.clone();
    let problem = Arc::new(Bounded(marked.into(), bounds));
    let magnitude = Magnitude::unscaled(bounds.bits.into());
    let task = interpolation(problem.clone(), magnitude.clone(), Method::Newton, f64::INFINITY, &names, context)?;
    Ok(task.then(move |outputs, context| {
        if problem.0.has_failed.load(Relaxed) {
            return Err(Error::input("the black box has bounds, but no value at some point")
                .hint("leave out the bounds if it divides"));
        } else if !confirms(&*problem, &magnitude, &outputs, context)? {
            return Err(Error::input("the black box's outputs are not polynomials within its bounds")
                .hint("raise the bounds, or leave them out"));
        }
        let value = |terms: Terms| {
            Ok(Value::new(&names, Printable::Quotient(Quotient::product(Fraction::ONE, vec![terms], context)?)))
        };
        outputs.into_iter().map(value).collect()
    }))
}

fn fractions(marked: Fingerprinted, context: &Context) -> Result<Vec<Value>> {
    let marked = Arc::new(marked);
    let BlackBox { names, inputs, .. } = &marked.black_box;
    let mut fractions =
        Fractions::new(Sampler::new(inputs, marked.clone(), context), SearchLimits::within(context.memory));
    let mut numerators = context.stage("reconstruction", || fractions.confirmed())?;
    let denominator = numerators.remove(0).into();
    if !context.is_shard() {
        context.monitor.mark_probable("the result is probable, not proved: the black box has no bounds");
    }
    let value = |fraction| Ok(Value::new(names, Printable::Quotient(Quotient::of_reduced(fraction, context)?)));
    cancel(numerators, &denominator)?.into_iter().map(value).collect()
}

impl Engine {
    /// A black box's outputs as rational functions over the rationals, each in lowest terms. Without
    /// [bounds](BlackBox::with_bounds) they are probable: they agree with the black box at fresh points modulo
    /// fresh primes.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let black_box = polydet::BlackBox::new(&["x", "y"], |z| vec![1 / z[0] + 1 / z[1]])?;
    /// assert_eq!(engine.reconstruct(&black_box)?.into_value()?[0].to_string(), "(x + y)/(x*y)");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn reconstruct(&self, black_box: &BlackBox) -> Result<Outcome<Vec<Value>>> {
        let options = &self.context.options;
        if options.prove && black_box.bounds.is_none() {
            return Err(Error::input("the black box has no bounds, so its functions cannot be proved"));
        } else if options.modulus.is_some() || !options.relations.is_empty() {
            return Err(Error::input(
                "a black box is reconstructed over the rationals, without a modulus or relations",
            ));
        }
        self.operate(|context| {
            let fingerprint = black_box.fingerprint();
            if fingerprint.is_empty() {
                return Ok(Task::ready(Vec::new()));
            }
            let marked = Fingerprinted { black_box: black_box.clone(), fingerprint, has_failed: false.into() };
            let Some(bounds) = black_box.bounds else {
                let task =
                    Task::new(Estimate::unknown(Method::Reduced).shareable(), |context| fractions(marked, context));
                return Ok(task.titled("fractions from a black box".into()));
            };
            polynomials(marked, bounds, context)
        })
    }
}
