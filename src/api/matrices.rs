//! The operations on matrices.

use super::coefficients::{Traits, require_rational};
use super::engine::Engine;
use super::matrix::Matrix;
use super::outcome::Outcome;
use super::system::{System, require_free};
use super::value::{Value, as_value};
use crate::domain::in_normal_form;
use crate::factor::integer;
use crate::jobs::{charpoly, det, extension_field, pollaczek, prime_field};
use crate::matrix::Entries;
use crate::plan::Task;
use crate::text::{self, Printable};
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
        self.operate_on([matrix], Traits::DETERMINANT, &|[mut matrix], context| {
            if let Entries::Sparse(sparse) = &*matrix.entries {
                let may_be_dense = text::may_be_dense(matrix.order()?, context.memory);
                if let Some(task) = det::of_sparse(sparse, may_be_dense, context)? {
                    return as_value(&matrix.names, task, context);
                }
                matrix.entries = text::densified(&matrix.entries, context.memory)?;
            }
            let direct =
                prime_field::determinant(&matrix, context)?.or_else(|| extension_field::determinant(&matrix, context));
            as_value(&matrix.names, direct.map_or_else(|| det::plan(&matrix, context), Ok)?, context)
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
        charpoly::require_absent(&matrix.0, &needed[0])?;
        self.operate_on([matrix], Traits { needed, ..Traits::DETERMINANT }, &|[mut matrix], context| {
            require_free(&needed[0], context)?;
            let var = matrix.names.iter().position(|name| *name == needed[0]).expect("it is needed") as poly::Var;
            let is_whole = matches!(*matrix.entries, Entries::Sparse(_)) && context.domain.is_none();
            if matrix.entries.is_sparse() {
                let present = matrix.entries.present();
                let has_symbols = present.values().any(|entry| entry.as_constant().is_none());
                let must_stay = !is_whole && !text::may_be_dense(matrix.order()?, context.memory);
                if has_symbols || must_stay || charpoly::is_thin(&present, context) {
                    matrix.entries = Entries::SparseGeneral(present).into();
                } else if !is_whole {
                    matrix.entries = text::densified(&matrix.entries, context.memory)?;
                }
            }
            let direct = prime_field::characteristic(&matrix, var, context)?
                .or_else(|| extension_field::characteristic(&matrix, var, context));
            as_value(&matrix.names, direct.map_or_else(|| charpoly::plan(&matrix, &needed[0], context), Ok)?, context)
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
        let system = System(poly::System { names: pollaczek::names(), expressions: Vec::new() }, None);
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
