//! The Jordan blocks at the roots of one factor F, and a *generator* for each: a vector over the matrix's own field that
//! F(A) takes to zero in as many steps as the block is long. Chains are independent if their last vectors' orbits are.

use super::minimal::{shuffle, unit_vectors};
use super::operator::Image;
use super::{Factor, Operator, Spectrum};
use crate::domain::{Scalars, Univariate, at_place};
use crate::gcd::gcd_of;
use crate::jobs::algebra::{Rows, Span, identity};
use crate::poly::Fraction;
use crate::{Error, Result};
use std::cell::OnceCell;

/// The generators of the blocks of one size.
pub struct Generators {
    pub size: usize,
    pub vectors: Rows,
}

/// The exponents of the minimal polynomial, once they have been needed.
pub type Exponents = OnceCell<Result<Vec<usize>>>;

fn uneven() -> Error {
    Error::limit("the roots of one factor have different Jordan blocks, so it splits, but its factors were not found")
}

/// F(A).
fn value_of(operator: &Operator, factor: &Factor) -> Result<Rows> {
    Ok(operator.horner(&factor.poly, &identity(operator.order()), drop)?.transposed())
}

/// From the largest. `value` is F(A), and has this nullity.
fn sizes_from(value: &Rows, nullity: usize, factor: &Factor, operator: &Operator) -> Result<Vec<usize>> {
    let per_root = |nullity: usize| {
        Some(nullity / factor.degree()).filter(|each| each * factor.degree() == nullity).ok_or_else(uneven)
    };
    let mut found = per_root(nullity)?;
    let (mut sizes, mut growing, mut power) = (vec![1; found], found, None);
    while found < factor.multiplicity {
        if growing > 1 && found + 1 < factor.multiplicity {
            let next = operator.algebra.times(power.as_ref().unwrap_or(value), value)?;
            growing = per_root(value.columns - operator.algebra.rank(&next)?)?.saturating_sub(found);
            power = Some(next);
        } else {
            growing = 1;
        }
        sizes
            .get_mut(..growing)
            .filter(|longer| !longer.is_empty())
            .ok_or_else(uneven)?
            .iter_mut()
            .for_each(|size| *size += 1);
        found += growing;
    }
    Ok(sizes)
}

/// The sizes of the Jordan blocks at each root of the factor, from the largest.
pub fn block_sizes(operator: &Operator, factor: &Factor) -> Result<Vec<usize>> {
    if factor.multiplicity == 1 {
        return Ok(vec![1]);
    }
    let value = value_of(operator, factor)?;
    sizes_from(&value, value.columns - operator.algebra.rank(&value)?, factor, operator)
}

impl Spectrum {
    /// The sizes of the blocks of factor `k`, and their generators from the largest. Without `wants_chains` each block
    /// has only its last vector, as if its size were one.
    pub fn generators(
        &self,
        k: usize,
        wants_chains: bool,
        exponents: &Exponents,
    ) -> Result<(Vec<usize>, Vec<Generators>)> {
        let (operator, algebra, factor) = (&self.operator, self.algebra(), &self.factors[k]);
        let n = operator.order();
        // F(A) takes as many products of matrices as F has degrees, and its cofactor fewer than n products with vectors.
        if factor.degree() > 1 && factor.degree().pow(2) >= n {
            let exponents = match factor.multiplicity {
                1 => self.factors.iter().map(|factor| factor.multiplicity).collect(),
                _ => exponents.get_or_init(|| self.minimal_exponents()).clone()?,
            };
            if exponents[k] == 1 {
                let vectors = self.by_cofactor(k, &exponents)?;
                return Ok((vec![1; factor.multiplicity], vec![Generators { size: 1, vectors }]));
            }
        }
        let value = value_of(operator, factor)?;
        let kernel = algebra.null_space(&value)?;
        let sizes = sizes_from(&value, kernel.rows.len(), factor, operator)?;
        let heights = if wants_chains { sizes.clone() } else { vec![1; sizes.len()] };
        if factor.degree() == 1 && heights[0] == 1 {
            return Ok((sizes, vec![Generators { size: 1, vectors: kernel }]));
        }
        let level = |alike: &[usize]| {
            let vectors = match alike[0] {
                1 => kernel.clone(),
                size if size == sizes[0] && factor.degree() * factor.multiplicity == n => identity(n),
                size => algebra.null_space(&algebra.power(&value, &size.into())?)?,
            };
            Ok((alike.len(), Generators { size: alike[0], vectors }))
        };
        let levels: Vec<_> = heights.chunk_by(|a, b| a == b).map(level).collect::<Result<_>>()?;
        let chosen = algebra.probe(&operator.matrix, |place| {
            at_place!(place, scalars => independent(&Image::new(scalars, &operator.matrix)?, &factor.poly, &levels))
        })?;
        Ok((sizes, chosen))
    }

    /// For blocks of size one. The other factors, to these `exponents`, take any vector into the kernel of this one.
    fn by_cofactor(&self, k: usize, exponents: &[usize]) -> Result<Rows> {
        let (algebra, matrix) = (self.algebra(), &self.operator.matrix);
        let others = self.factors.iter().zip(exponents).enumerate().filter(|other| other.0 != k);
        let cofactor = Vec::from_iter(others.map(|(_, (other, &exponent))| (&other.poly, exponent)));
        let places =
            algebra.probe(matrix, |place| at_place!(place, scalars => self.telling_places(scalars, k, &cofactor)))?;
        let mut vectors = self.operator.apply_product(cofactor, unit_vectors(&places, matrix.columns))?;
        for row in vectors.rows.iter_mut().filter(|_| algebra.context.domain.is_none()) {
            Fraction::take_common_factor(&mut Vec::from_iter(row.iter_mut().map(|entry| &mut entry.1)));
            let polys =
                row.iter().map(|entry| entry.1.clone().expand(algebra.context.memory)).collect::<Result<Vec<_>>>()?;
            let common = gcd_of(&polys)?;
            row.iter_mut()
                .zip(polys)
                .for_each(|(entry, poly)| entry.1 = poly.div_exact(&common).expect("a gcd divides").into());
        }
        Ok(vectors)
    }

    /// The places of unit vectors that the cofactor takes to independent generators.
    fn telling_places<S: Scalars>(
        &self,
        scalars: &S,
        k: usize,
        cofactor: &[(&Univariate, usize)],
    ) -> Result<Option<Vec<usize>>> {
        let (factor, n) = (&self.factors[k], self.operator.order());
        let image = Image::new(scalars, &self.operator.matrix)?;
        // A random combination of the cofactor's rows shows which of its columns are zero.
        let combination = scalars.random_vector(n, &mut self.algebra().context.random());
        let shown = Image { scalars, matrix: image.matrix.transposed() }
            .apply_product(cofactor.iter().copied(), combination)?;
        let mut places = Vec::from_iter(0..n);
        if factor.multiplicity > 1 {
            shuffle(&mut places);
        }
        // In a tiny field a zero there may be an accident, which must not change the order.
        if scalars.repeats() == 1 {
            places.retain(|&place| !S::is_zero(&shown[place]));
        }
        let (mut span, mut chosen) = (Span::new(scalars), Vec::new());
        for place in places {
            let vector =
                image.apply_product(cofactor.iter().copied(), scalars.vector(&[(place as u32, Fraction::ONE)], n)?)?;
            match span.insert_orbit(&image.matrix, vector)? {
                0 => continue,
                len if len == factor.degree() => chosen.push(place),
                _ => return Err(uneven()),
            }
            if chosen.len() == factor.multiplicity {
                return Ok(Some(chosen));
            }
        }
        Ok(None)
    }
}

/// So many of each level's candidates. `None` if the place is unlucky.
fn independent<S: Scalars>(
    image: &Image<S>,
    factor: &Univariate,
    levels: &[(usize, Generators)],
) -> Result<Option<Vec<Generators>>> {
    let (mut span, mut all) = (Span::new(image.scalars), Vec::new());
    for (count, Generators { size, vectors }) in levels {
        let mut chosen = Vec::new();
        for (index, row) in vectors.rows.iter().enumerate() {
            if chosen.len() == *count {
                break;
            }
            let last = image.apply_product([(factor, size - 1)], image.scalars.vector(row, vectors.columns)?)?;
            match span.insert_orbit(&image.matrix, last)? {
                0 => {}
                len if len == factor.degree() => chosen.push(index),
                _ => return Err(uneven()),
            }
        }
        if chosen.len() < *count {
            return Ok(None);
        }
        all.push(Generators { size: *size, vectors: vectors.select_rows(chosen) });
    }
    Ok(Some(all))
}
