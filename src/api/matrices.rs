//! The operations on matrices.

use super::coefficients::{Traits, require_rational};
use super::engine::Engine;
use super::matrix::Matrix;
use super::outcome::Outcome;
use super::system::{System, new_variable};
use super::value::{Value, as_value};
use crate::domain::in_normal_form;
use crate::factor::integer;
use crate::jobs::{charpoly, pollaczek, square};
use crate::plan::Task;
use crate::text::Printable;
use crate::{Error, Result, poly};

const PROVES: &str = "modulo any prime that does not divide this number, the five minors have no common zero other \
                      than 0 and the zeros of their cyclotomic factors; this is the computational step of Pollaczek's \
                      criterion, not the whole proof";
const PROVES_NOTHING: &str = "every resultant is zero, so these five minors prove nothing for this h";

impl Engine {
    /// The determinant of a square matrix.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.det(&"[[x, 1], [y, x]]".parse()?)?.into_value()?.to_string(), "x^2 - y");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn det(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        if self.context.is_unexpanded {
            return self.unexpanded_det(matrix);
        }
        self.operate_on([matrix], Traits::FORMAL, &|[matrix], context| {
            as_value(&matrix.names.clone(), square::determinant(matrix, context)?, context)
        })
    }

    /// The characteristic polynomial det(x·I − A), in a `variable` that does not occur in the matrix.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.charpoly(&"[[1, 2], [3, 4]]".parse()?, "t")?;
    /// assert_eq!(outcome.into_value()?.to_string(), "t^2 - 5*t - 2");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn charpoly(&self, matrix: &Matrix, variable: &str) -> Result<Outcome<Value>> {
        let needed = &[self.name(variable)?];
        charpoly::require_absent(&matrix.0.names, &needed[0])?;
        self.operate_on([matrix], Traits { needed, ..Traits::FORMAL }, &|[matrix], context| {
            let var = new_variable(&needed[0], &matrix.names, context)?;
            as_value(&matrix.names.clone(), square::characteristic(matrix, var, context)?, context)
        })
    }

    /// Pollaczek's 2φ(h) × φ(h) matrix of powers of x.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.pollaczek_matrix(2)?.into_value()?.to_string(), "[[x], [x^2]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn pollaczek_matrix(&self, h: u64) -> Result<Outcome<Value>> {
        self.operate(|context| {
            let entries = Printable::matrix(&pollaczek::matrix(h)?.entries, context)?;
            Ok(Task::ready(Value::new(&pollaczek::names(), entries)))
        })
    }

    /// The determinants of the first `count` of five minors of that matrix, as in Suzuki's computation of 1992.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let minors = engine.pollaczek_minors(8, 1)?.into_value()?;
    /// assert!(minors[0].to_string().starts_with("x^16 - x^15"));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn pollaczek_minors(&self, h: u64, count: usize) -> Result<Outcome<Vec<Value>>> {
        if count > pollaczek::MINORS {
            return Err(Error::input(format!("there are only {} minors", pollaczek::MINORS)));
        }
        let system = System(poly::System { names: pollaczek::names(), expressions: Vec::new() }, None, None);
        self.operate_on_system(&system, false, &|poly::System { names, .. }, context| {
            if names != pollaczek::names() {
                return Err(Error::input("a relation for Pollaczek's minors must be in x alone"));
            }
            context.options.check_weights(&names)?;
            Ok(pollaczek::plan(h, count, context)?.then(move |minors, context| {
                let value = |minor| Value::new(&names, Printable::Quotient(minor)).of_domain(context);
                Ok(in_normal_form(minors, context)?.into_iter().map(value).collect())
            }))
        })
    }

    /// The gcd of the resultants of the five minors' cofactors, in prime factors.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.pollaczek_criterion(17)?.into_value()?.to_string(), "2^46 * 73^4");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn pollaczek_criterion(&self, h: u64) -> Result<Outcome<Value>> {
        self.operate(|context| {
            require_rational("the criterion", &System::from_iter([]), context)?;
            Ok(pollaczek::criterion(h, context)?.then(|gcd, context| {
                context.monitor.note(if gcd.is_zero() { PROVES_NOTHING } else { PROVES });
                let factors = context.stage("factoring", || integer::factors(&gcd, context));
                Ok(Value::new(&pollaczek::names(), Printable::Factored(vec![factors])))
            }))
        })
    }
}
