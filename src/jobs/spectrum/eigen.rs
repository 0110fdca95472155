//! Eigenvectors whose entries are polynomials in the eigenvalue x. If F(A)·w is zero, then (F(A) − F(x))/(A − x)·w is one
//! at every root of F. Its coefficients are the partial results of Horner's rule for F(A)·w.

use super::chains::Exponents;
use super::radicals::Radicals;
use super::{Spectrum, Symbols};
use crate::Result;
use crate::jobs::algebra::{Rows, companion, row_of, stacked};
use crate::jobs::roots::{self, Wanted};
use crate::poly::Fraction;
use crate::sys::parallel::*;

/// What belongs to one irreducible factor.
pub struct Eigenspace {
    pub factor: Fraction,
    pub multiplicity: usize,
    /// The sizes of the Jordan blocks, and a basis of eigenvectors.
    pub structure: Option<(Vec<usize>, Rows)>,
    /// In the names of the symbols.
    pub roots: Option<Vec<Fraction>>,
}

/// Along the diagonal.
pub fn block_diagonal<'a>(blocks: impl IntoIterator<Item = &'a Rows>) -> Rows {
    let mut whole = Rows::zero(0, 0);
    for block in blocks {
        let shifted = |row: &Vec<(u32, Fraction)>| {
            row.iter().map(|(j, entry)| (j + whole.columns as u32, entry.clone())).collect()
        };
        whole.rows.append(&mut block.rows.iter().map(shifted).collect());
        whole.columns += block.columns;
    }
    whole
}

impl Spectrum {
    /// With `digits` the roots are decimals. Without, they are there if they are nested square roots.
    pub fn eigenspaces(
        &self,
        wants_vectors: bool,
        digits: Option<Wanted>,
        symbols: &mut Symbols,
    ) -> Result<Vec<Eigenspace>> {
        self.require_separable()?;
        let (algebra, exponents) = (self.algebra(), Exponents::new());
        let mut spaces = Vec::new();
        for (k, factor) in self.factors.iter().enumerate() {
            let joined = algebra.joined(&factor.poly, self.var)?;
            let roots = match digits {
                Some(wanted) => {
                    let found = roots::find(&joined, self.var, wanted, algebra)?;
                    Some(found.into_iter().map(|root| symbols.complex(root.parts)).collect::<Result<_>>()?)
                }
                None => Radicals::of(&factor.poly, self.var, algebra)?
                    .map(|radicals| radicals.roots(symbols))
                    .transpose()?,
            };
            let structure = wants_vectors.then(|| self.eigenvectors(k, &exponents)).transpose()?;
            spaces.push(Eigenspace { factor: joined, multiplicity: factor.multiplicity, structure, roots });
        }
        Ok(spaces)
    }

    fn eigenvectors(&self, k: usize, exponents: &Exponents) -> Result<(Vec<usize>, Rows)> {
        let (algebra, factor, n) = (self.algebra(), &self.factors[k].poly, self.operator.order());
        let (sizes, generators) = self.generators(k, false, exponents)?;
        let mut partials = Vec::new();
        self.operator.horner(factor, &generators[0].vectors, |partial| partials.push(partial))?;
        let coefficients = |i: usize| stacked(n, partials.iter().rev().map(|partial| partial.select_rows([i])));
        let all = stacked(n, (0..sizes.len()).map(coefficients));
        self.operator.check_action(&all, &block_diagonal(std::iter::repeat_n(&companion(factor), sizes.len())))?;
        let vector = |rows: &[Vec<(u32, Fraction)>]| {
            let entry = |terms: Vec<(u32, Fraction)>| {
                let terms =
                    terms.into_iter().map(|(power, term)| term.times(Fraction::variable(self.var).pow(power.into())));
                Fraction::sum(terms.collect(), algebra.context.memory)
            };
            let columns = Rows { columns: n, rows: rows.to_vec() }.transposed().rows;
            let mut entries: Vec<Fraction> = columns.into_par_iter().map(entry).collect::<Result<_>>()?;
            if factor.degree() > 1 {
                Fraction::take_common_factor(&mut Vec::from_iter(&mut entries));
            }
            entries.into_par_iter().map(|entry| algebra.normal(entry)).collect::<Result<Vec<_>>>().map(row_of)
        };
        let rows = all.rows.chunks(factor.degree()).map(vector).collect::<Result<_>>()?;
        Ok((sizes, Rows { columns: n, rows }))
    }
}
