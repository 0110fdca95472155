//! Normal forms. They are over the integers, or over the polynomials in the matrix's one variable. With a `variable` they
//! are in that one, and any others are parameters.

use super::algebra::{in_steps, labelled_matrices, matrix_value};
use super::coefficients::Traits;
use super::engine::Engine;
use super::matrix::Matrix;
use super::outcome::Outcome;
use super::spectrum::spare_name;
use super::system::{new_variable, require_free};
use super::value::Value;
use crate::Result;
use crate::jobs::algebra::{Algebra, Rows, row_of};
use crate::jobs::forms::Ring;
use crate::matrix::Entries;

impl Engine {
    fn in_ring<T: Send + 'static>(
        &self,
        matrix: &Matrix,
        variable: Option<&str>,
        job: fn(&Ring, &Entries) -> Result<T>,
    ) -> Result<Outcome<T>> {
        let named = variable.map(|spelled| self.name(spelled)).transpose()?;
        let has_modulus = matrix.1.or(self.context.options.modulus).is_some();
        let needed =
            Vec::from_iter(named.clone().or_else(|| has_modulus.then(|| spare_name(&matrix.0.names, &self.context))));
        self.operate_on([matrix], Traits { needed: &needed, ..Traits::ALGEBRA }, &|[mut matrix], context| {
            let var = needed.first().map(|name| new_variable(name, &matrix.names, context)).transpose()?;
            let ring = Ring::of(
                &mut matrix.entries,
                var.filter(|_| named.is_some()),
                var,
                Algebra::new(&matrix.names, context),
            )?;
            ring.var.map(|var| require_free(&matrix.names[var as usize], context)).transpose()?;
            let is_parameter = |other| Some(other) != ring.var && !ring.algebra.domain.is_numeric(other);
            if !matrix.entries.is_light()
                && matrix.entries.present().values().flat_map(|entry| entry.variables()).any(is_parameter)
            {
                context.monitor.note("this holds for generic values of the parameters");
            }
            Ok(in_steps("a determinant and linear systems", move |_| job(&ring, &matrix.entries)))
        })
    }

    /// The invariant factors as one row, which is as long as the shorter side. Polynomials are monic.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.smith(&"[[2, 0, 0], [0, 3, 0]]".parse()?, None)?.into_value()?.to_string(), "[[1, 6]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn smith(&self, matrix: &Matrix, variable: Option<&str>) -> Result<Outcome<Value>> {
        self.in_ring(matrix, variable, |ring, entries| {
            let factors = ring.invariant_factors(entries)?;
            matrix_value(Rows { columns: factors.len(), rows: vec![row_of(factors)] }, &ring.algebra)
        })
    }

    /// The Smith form `D`, and unimodular `U` and `V` with U·A·V = D.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let [form, ..] = engine.smith_with_transforms(&"[[x, 1], [0, x]]".parse()?, None)?.into_value()?;
    /// assert_eq!(form.to_string(), "[[1, 0], [0, x^2]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn smith_with_transforms(&self, matrix: &Matrix, variable: Option<&str>) -> Result<Outcome<[Value; 3]>> {
        self.in_ring(matrix, variable, |ring, entries| {
            labelled_matrices(["D", "U", "V"], ring.smith_with_transforms(&ring.rows(entries)?)?, &ring.algebra)
        })
    }

    /// The Hermite form of the rows, with its rows of zeros. Each pivot is positive or monic, and the entries above it are
    /// remainders.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.hermite(&"[[2, 3], [4, 1]]".parse()?, None)?.into_value()?.to_string(), "[[2, 3], [0, 5]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn hermite(&self, matrix: &Matrix, variable: Option<&str>) -> Result<Outcome<Value>> {
        self.in_ring(matrix, variable, |ring, entries| matrix_value(ring.hermite(entries)?, &ring.algebra))
    }

    /// That form `H`, and a unimodular `U` with U·A = H.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let [_, transform] = engine.hermite_with_transform(&"[[2, 3], [4, 1]]".parse()?, None)?.into_value()?;
    /// assert_eq!(transform.to_string(), "[[1, 0], [2, -1]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn hermite_with_transform(&self, matrix: &Matrix, variable: Option<&str>) -> Result<Outcome<[Value; 2]>> {
        self.in_ring(matrix, variable, |ring, entries| {
            labelled_matrices(["H", "U"], ring.hermite_with_transform(&ring.rows(entries)?)?, &ring.algebra)
        })
    }
}
