//! Eigenvalues, eigenvectors, Jordan forms and functions of a matrix. All go by the irreducible factors of the
//! characteristic polynomial, and so need no arithmetic with their roots until the end.

pub mod algebraic;
mod chains;
pub mod closed_form;
pub mod eigen;
mod factors;
pub mod jordan;
mod laurent;
mod minimal;
mod operator;
mod radicals;
mod symbols;

pub use chains::block_sizes;
pub use factors::{Factor, Splitting, factors, require_field};
pub use operator::Operator;
pub use radicals::Radicals;
pub use symbols::{Renaming, Symbols};

use super::algebra::{Algebra, Rows};
use super::square;
use crate::domain::Context;
use crate::plan::Task;
use crate::poly::Var;
use crate::{Error, Result};

/// A square matrix with the factors of its characteristic polynomial.
pub struct Spectrum {
    pub operator: Operator,
    /// The polynomial's variable.
    pub var: Var,
    pub factors: Vec<Factor>,
}

/// The planned step is the characteristic polynomial.
pub fn plan(
    matrix: Rows,
    var: Var,
    splitting: Splitting,
    algebra: Algebra,
    context: &Context,
) -> Result<Task<Spectrum>> {
    if let Some(doubt) = &algebra.domain.doubt {
        return Err(doubt.clone());
    }
    require_field(&algebra)?;
    let mut inner = context.multiplying();
    inner.keeps_factors = true;
    let named = crate::matrix::NamedMatrix { names: algebra.names.clone(), ..algebra.named(&matrix) };
    named.order()?;
    let task = square::characteristic(named, var, &inner)?.in_context(inner);
    Ok(task.then(move |polynomial, context| {
        let factors = factors(polynomial.into_fraction(context)?, var, splitting, &algebra)?;
        if factors.iter().map(|factor| factor.degree() * factor.multiplicity).sum::<usize>() != matrix.columns {
            return Err(Error::limit("the characteristic polynomial cannot be factored over these coefficients"));
        }
        Ok(Spectrum { operator: Operator::new(matrix, algebra), var, factors })
    }))
}

impl Spectrum {
    pub fn algebra(&self) -> &Algebra {
        &self.operator.algebra
    }

    /// Says so if the matrix has parameters.
    pub fn note_generic(&self) {
        let algebra = self.algebra();
        let is_parameter =
            |var: Var| !algebra.domain.is_numeric(var) && !crate::domain::atom::is_pi(&algebra.names[var as usize]);
        if self.operator.matrix.values().flat_map(|entry| entry.variables()).any(is_parameter) {
            algebra
                .context
                .monitor
                .note("this holds for generic values of the parameters, and may fail where eigenvalues meet");
        }
    }

    /// Modulo a prime, an irreducible polynomial with parameters may have multiple roots.
    fn require_separable(&self) -> Result<()> {
        let algebra = self.algebra();
        for factor in self.factors.iter().filter(|_| algebra.domain.field.is_some()) {
            if algebra.domain.derivative(&factor.poly)?.is_zero() {
                let text = algebra.domain.numerator_at(&factor.poly, self.var)?.describe(&algebra.names);
                return Err(Error::input(format!(
                    "the factor {text} is irreducible modulo the prime, yet has multiple roots"
                ))
                .hint("put a power of a new parameter in place of each old one, such as b^p for a"));
            }
        }
        Ok(())
    }
}
