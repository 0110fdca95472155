//! Results as functions of floats.

use super::engine::Engine;
use super::outcome::Outcome;
use super::value::{Value, common_context, common_names};
use crate::formula::{Float, FloatProgram};
use crate::integer::WideFloat;
use crate::{Error, Result, text};
use num_complex::Complex64;
use std::sync::Arc;

/// An imaginary part of at most this share of the real one comes from rounding.
const IMAGINARY_NOISE: f64 = 1e-9;

/// Values that are ready to be evaluated in floating point, at many points at once. It computes what the formats for
/// code print, on the caller's thread. Where a product would leave the range of floats, it takes wider ones.
#[derive(Clone)]
pub struct Compiled {
    program: Arc<FloatProgram>,
    variables: Vec<String>,
    is_complex: bool,
}

impl Engine {
    /// The values of one operation as one function of the variables that occur in them.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.det(&"[[x, 1], [y, x]]".parse()?)?.into_value()?;
    /// let function = engine.compile(&[value])?.into_value()?;
    /// assert_eq!(function.real(&[&[1.0, 2.0, 3.0], &[0.5]])?, [0.5, 3.5, 8.5]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn compile(&self, values: &[Value]) -> Result<Outcome<Compiled>> {
        let names = common_names(values)?;
        self.perform(|context| {
            let context = &common_context(values, context);
            let held = values.iter().map(|value| value.held(context)).collect::<Result<Vec<_>>>()?;
            let formula = text::float_formula(&Vec::from_iter(held.iter().map(|value| &**value)), &names, context)?;
            let is_complex = formula.is_complex();
            Ok(Compiled { program: FloatProgram::new(&formula).into(), variables: formula.variables, is_complex })
        })
    }
}

impl Compiled {
    /// Its arguments, in natural order. A function for which there is no formula, such as `q(t)`, is one.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// Whether it has a constant that is not real, and so needs [`Compiled::complex`].
    pub fn is_complex(&self) -> bool {
        self.is_complex
    }

    /// The operations for one point.
    pub fn operation_count(&self) -> usize {
        self.program.operation_count()
    }

    /// Each argument has a value for each point, or one for all. The result has all values at the first point, a matrix
    /// row after row, then all at the second, and so on.
    pub fn real(&self, arguments: &[&[f64]]) -> Result<Vec<f64>> {
        if self.is_complex {
            return Err(Error::input("the function has a constant that is not real, so its values are complex"));
        }
        // Roots of negative numbers may still give a real value.
        let real =
            |value: Complex64| if value.im.abs() <= IMAGINARY_NOISE * value.re.abs() { value.re } else { f64::NAN };
        self.run(arguments, |value| value, real)
    }

    /// The same for numbers with a real and an imaginary part.
    pub fn complex(&self, arguments: &[&[[f64; 2]]]) -> Result<Vec<[f64; 2]>> {
        let values = self.run(arguments, |[re, im]| Complex64::new(re, im), |value| value)?;
        Ok(values.into_iter().map(|value| [value.re, value.im]).collect())
    }

    /// A point at which a value is NaN goes again in wide complex floats, which `narrow` takes back.
    fn run<G: Copy, T: Float + Into<WideFloat>>(
        &self,
        arguments: &[&[G]],
        convert: impl Fn(G) -> T,
        narrow: impl Fn(Complex64) -> T,
    ) -> Result<Vec<T>> {
        let (given, wanted) = (arguments.len(), self.variables.len());
        let mut lengths = arguments.iter().map(|argument| argument.len()).filter(|&len| len != 1);
        let points = lengths.next().unwrap_or(1);
        if given != wanted {
            return Err(Error::input(format!("the function takes {wanted} arguments, and not {given}")));
        } else if let Some(other) = lengths.find(|&len| len != points) {
            return Err(Error::input(format!("one argument has {points} values, and another has {other}")));
        }
        let input =
            |variable: usize, point: usize| convert(arguments[variable][point.min(arguments[variable].len() - 1)]);
        let mut values = self.program.run(points, input, wanted);
        let len = (values.len() / points.max(1)).max(1);
        let is_open = |point: &(usize, &mut [T])| point.1.iter().any(|value| value.size().is_nan());
        let (places, open): (Vec<usize>, Vec<_>) = values.chunks_mut(len).enumerate().filter(is_open).unzip();
        let again = self.program.run::<WideFloat>(
            places.len(),
            |variable, place| input(variable, places[place]).into(),
            wanted,
        );
        for (value, wide) in open.into_iter().flatten().zip(again).filter(|pair| pair.0.size().is_nan()) {
            *value = narrow(wide.into());
        }
        Ok(values)
    }
}
