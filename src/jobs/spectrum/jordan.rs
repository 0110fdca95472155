//! The Jordan form. Where the roots of a factor are no nested square roots, its companion matrix stands in their place.

use super::chains::Exponents;
use super::eigen::block_diagonal;
use super::radicals::Radicals;
use super::{Spectrum, Symbols};
use crate::Result;
use crate::domain::Univariate;
use crate::jobs::algebra::{Rows, companion, row_of, stacked};
use crate::poly::Fraction;
use crate::sys::parallel::*;

/// So many copies of a block along the diagonal. From the second on, each has a one in these `links` to the one before.
fn chained(block: &Rows, count: usize, links: &[(usize, usize)]) -> Rows {
    let mut whole = block_diagonal(std::iter::repeat_n(block, count));
    for (copy, &(i, j)) in (1..count).flat_map(|copy| links.iter().map(move |link| (copy, link))) {
        whole.rows[copy * block.columns + i].insert(0, (((copy - 1) * block.columns + j) as u32, Fraction::ONE));
    }
    whole
}

impl Spectrum {
    /// J and P with A·P = P·J, in the names of the symbols.
    pub fn jordan_form(&self, symbols: &mut Symbols) -> Result<[Rows; 2]> {
        self.require_separable()?;
        let (algebra, n, exponents) = (self.algebra(), self.operator.order(), Exponents::new());
        // Both are transposed.
        let (mut blocks, mut basis) = (Vec::new(), Vec::new());
        for (k, factor) in self.factors.iter().map(|factor| &factor.poly).enumerate() {
            let levels = self.generators(k, true, &exponents)?.1;
            let generators = levels
                .iter()
                .flat_map(|level| (0..level.vectors.rows.len()).map(|i| (level.size, level.vectors.select_rows([i]))));
            let Some(radicals) = Radicals::of(factor, self.var, algebra)? else {
                let text = algebra.domain.numerator_at(factor, self.var)?.describe(&algebra.names);
                algebra.context.monitor.note(format!(
                    "J has the companion matrix of {text} in place of its roots, which square roots do not give; `eigen` has the eigenvectors at them"
                ));
                for (size, generator) in generators {
                    basis.push(self.rational_chain(factor, size, generator)?);
                    blocks.push(chained(&companion(factor).transposed(), size, &[(factor.degree() - 1, 0)]));
                    self.operator.check_action(&basis[basis.len() - 1], &blocks[blocks.len() - 1])?;
                }
                continue;
            };
            let chains =
                generators.map(|(size, generator)| self.chain(factor, size, generator)).collect::<Result<Vec<_>>>()?;
            for root in radicals.roots(symbols)? {
                let powers = symbols.powers(&root, factor.degree())?;
                for chain in &chains {
                    blocks.push(chained(
                        &Rows { columns: 1, rows: vec![row_of([root.clone()])] },
                        chain.len(),
                        &[(0, 0)],
                    ));
                    let rows = chain.iter().map(|vector| {
                        let entry = |terms: Vec<(u32, Fraction)>| {
                            symbols.combination(terms.iter().map(|(j, term)| (term, &powers[*j as usize])))
                        };
                        vector.transposed().rows.into_par_iter().map(entry).collect::<Result<Vec<_>>>().map(row_of)
                    });
                    basis.push(Rows { columns: n, rows: rows.collect::<Result<_>>()? });
                }
            }
        }
        Ok([block_diagonal(&blocks).transposed(), stacked(n, basis).transposed()])
    }

    /// The vectors Aⁱ·F(A)ʲ·w, from the highest j and the lowest i.
    fn rational_chain(&self, factor: &Univariate, size: usize, mut generator: Rows) -> Result<Rows> {
        let mut parts = Vec::new();
        for _ in 0..size {
            let mut orbit = vec![generator.clone()];
            for i in 1..factor.degree() {
                orbit.push(self.operator.apply(&orbit[i - 1])?);
            }
            parts.push(stacked(generator.columns, orbit));
            generator = self.operator.horner(factor, &generator, drop)?;
        }
        Ok(stacked(generator.columns, parts.into_iter().rev()))
    }

    /// A Jordan chain at a root x of F, from the eigenvector on. Each vector has a row for each power of x. The last is
    /// (F(A)/(A − x))^size·w.
    fn chain(&self, factor: &Univariate, size: usize, generator: Rows) -> Result<Vec<Rows>> {
        let (algebra, n, degree) = (self.algebra(), generator.columns, factor.degree());
        let times_x =
            |vector: &Rows| algebra.unchecked_times(&companion(factor), &algebra.right_factor(vector.clone()));
        let mut vector = stacked(n, [generator, Rows::zero(degree - 1, n)]);
        for _ in (0..size).filter(|_| degree > 1) {
            let mut partials = Vec::new();
            self.operator.horner(factor, &vector, |partial| partials.push(partial))?;
            let add = |sum: Rows, partial: &Rows| algebra.plus_multiple(times_x(&sum)?, &Fraction::ONE, partial);
            vector = partials.iter().try_fold(Rows::zero(degree, n), add)?;
        }
        let mut chain = vec![vector];
        for k in 1..size {
            chain.push(algebra.plus_multiple(
                self.operator.apply(&chain[k - 1])?,
                &-Fraction::ONE,
                &times_x(&chain[k - 1])?,
            )?);
        }
        chain.reverse();
        let links = Vec::from_iter((0..degree).map(|j| (j, j)));
        self.operator.check_action(&stacked(n, chain.clone()), &chained(&companion(factor), size, &links))?;
        Ok(chain)
    }
}
