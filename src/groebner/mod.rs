//! Gröbner bases over a finite field, by Faugère's F4 in the graded reverse lexicographic order. Each run is recorded, so
//! that the lanes can repeat it. Every operation draws on an allowance, and gives `None` once that is spent.

mod basis;
mod matrix;
mod monomial;
mod powers;
mod quotient;
mod record;

pub use monomial::{MAX_VARIABLES, Monomial};
pub use powers::Trace;
pub use quotient::{Image, Multiplication};

use crate::field::{Element, Field, ScalarField};
use crate::random::Random;
use crate::runtime::{Runtime, Snapshots};
use crate::slices::Sorting;
use crate::store::Stored;
use basis::Basis;
use matrix::Matrix;
use monomial::{Id, Monomials};
use powers::Powers;
use record::{Record, Row};

/// So many entries of a matrix, or products in its reduction, count as one operation of the allowance.
const ENTRIES_PER_OPERATION: usize = 2;
const PRODUCTS_PER_OPERATION: usize = 32;

/// Terms in any order. Those that an `Ideal` returns descend, and none of them is zero.
pub type Sparse<F = ScalarField> = Vec<(Monomial, <F as Field>::Element)>;

pub fn multiple<F: Field>(m: &F, poly: &Sparse<F>, (monomial, factor): &(Monomial, F::Element)) -> Sparse<F> {
    poly.iter().map(|(term, value)| (term.times(monomial), m.mul(*value, *factor))).collect()
}

pub struct Ideal<F: Field = ScalarField> {
    field: F,
    basis: Basis<F::Element>,
    /// The generators that no matrix has taken yet.
    waiting: Vec<Row<F::Element>>,
    record: Record,
    /// How far the search for a minimal polynomial has come.
    powers: Powers<F::Element>,
    allowance: usize,
    random: Random,
    snapshots: Option<Snapshots>,
}

impl<F: Field<Element: Stored>> Ideal<F> {
    pub fn zero(field: F, variables: usize, allowance: usize, random: Random) -> Self {
        let (waiting, record, powers) = (Vec::new(), Record::default(), Powers::default());
        Self { field, basis: Basis::new(variables), waiting, record, powers, allowance, random, snapshots: None }
    }

    /// With a complete basis, and an allowance that has no end. It goes on from its snapshot in a work directory.
    pub fn generated_by(field: F, variables: usize, generators: Vec<Sparse<F>>, runtime: &Runtime) -> Self {
        let snapshots = runtime.snapshots(runtime.identity("F4", |digest| {
            digest.stored(&[field.order(), variables as u64]);
            digest.stored(&generators);
        }));
        let mut ideal = Self::zero(field, variables, usize::MAX, runtime.random());
        let restored = snapshots.restore(Stored::read);
        let missing = if restored.is_some() { Vec::new() } else { generators };
        if let Some(state) = restored {
            ((ideal.basis, ideal.waiting), (ideal.record, ideal.powers)) = state;
        }
        ideal.snapshots = Some(snapshots);
        ideal.extend(missing).expect("the allowance has no end");
        ideal
    }

    fn offer_snapshot(&mut self) {
        let Some(snapshots) = &mut self.snapshots else { return };
        snapshots.offer(|out| {
            self.basis.write(out);
            self.waiting.write(out);
            self.record.write(out);
            self.powers.write(out);
        });
    }

    /// The operations that are left.
    pub fn allowance(&self) -> usize {
        self.allowance.saturating_sub(self.record.operations / PRODUCTS_PER_OPERATION)
    }

    fn spend(&mut self, operations: usize) -> Option<()> {
        (operations <= self.allowance()).then(|| self.allowance -= operations)
    }

    fn matrix(&mut self, rows: Vec<Row<F::Element>>, further: &[Id]) -> Option<Matrix<F>> {
        let most_entries = self.allowance().saturating_mul(ENTRIES_PER_OPERATION);
        let matrix = Matrix::new(self.field, &mut self.basis, rows, further, most_entries)?;
        self.spend(matrix.entries() / ENTRIES_PER_OPERATION + matrix.monomials.len()).map(|()| matrix)
    }

    fn generator(&mut self, poly: &Sparse<F>) -> Row<F::Element> {
        let (columns, values) =
            poly.iter().map(|(monomial, value)| (self.basis.monomials.of(monomial), *value)).unzip();
        self.record.generator(columns, values)
    }

    /// Whether it holds 1, so that its polynomials have no common zero.
    pub fn is_whole_ring(&self) -> bool {
        self.basis.divisor(Monomials::ONE).is_some()
    }

    /// The normal form.
    pub fn reduce(&mut self, poly: Sparse<F>) -> Option<Sparse<F>> {
        let row = self.generator(&poly);
        let matrix = self.matrix(vec![row], &[])?;
        let sums = matrix.remainder(&matrix.rows[0], &mut self.record).sums;
        let terms = matrix.monomials.iter().zip(sums).filter(|term| !term.1.is_zero());
        Some(terms.map(|(&monomial, value)| (self.basis.monomials.monomial(monomial), value)).collect())
    }

    /// The normal form of a product.
    pub fn product(&mut self, a: &Sparse<F>, b: &Sparse<F>) -> Option<Sparse<F>> {
        self.spend(a.len() * b.len())?;
        self.reduce(a.iter().flat_map(|term| multiple(&self.field, b, term)).collect())
    }

    /// Adds generators, and completes the basis.
    pub fn extend(&mut self, generators: Vec<Sparse<F>>) -> Option<()> {
        for poly in generators.iter().filter(|poly| !poly.is_empty()) {
            let row = self.generator(poly);
            self.waiting.push(row);
        }
        while let Some(rows) = self.lowest_rows() {
            let matrix = self.matrix(rows, &[])?;
            for poly in matrix.new_polynomials(&mut self.record, &mut self.random) {
                self.spend(self.basis.minimal.len())?;
                self.basis.insert(poly);
            }
            self.offer_snapshot();
        }
        Some(())
    }

    /// The generators of the least degree that is left, and the two halves of each such pair. `None` once it is complete.
    fn lowest_rows(&mut self) -> Option<Vec<Row<F::Element>>> {
        let is_whole_ring = self.is_whole_ring();
        let Self { basis, waiting, .. } = self;
        let degree_of = |row: &Row<_>| row.columns.iter().map(|&term| basis.monomials.degree(term)).max().unwrap_or(0);
        let of_pairs = basis.pairs.iter().map(|pair| basis.monomials.degree(pair.lcm));
        let degree = waiting.iter().map(degree_of).chain(of_pairs).min().filter(|_| !is_whole_ring)?;
        let mut rows = Vec::from_iter(waiting.extract_if(.., |row| degree_of(row) == degree));
        let pairs = basis.pairs.extract_if(.., |pair| basis.monomials.degree(pair.lcm) == degree);
        let mut halves = Vec::from_iter(pairs.flat_map(|pair| pair.polys.map(|poly| (pair.lcm, poly))));
        // The lower a row begins, the fewer multiples it needs.
        halves.order_by(|a, b| basis.monomials.compare(a.0, b.0).then(b.1.cmp(&a.1)));
        halves.dedup();
        halves.retain(|&(lcm, poly)| basis.divisor(lcm) != Some(poly));
        rows.extend(halves.into_iter().map(|(lcm, poly)| basis.multiple(poly, lcm)));
        Some(rows)
    }

    /// Each monomial less its normal form. They are distinct, and the basis divides each.
    fn rules(&mut self, monomials: &[Id]) -> Option<Vec<Row<F::Element>>> {
        let mut matrix = self.matrix(Vec::new(), monomials)?;
        let mut reducers = std::mem::take(&mut matrix.reducers);
        let place = |&monomial: &Id| {
            let compare = |row: &Row<_>| self.basis.monomials.compare(monomial, matrix.monomials[row.lead() as usize]);
            reducers.binary_search_by(compare).expect("it has a reducer")
        };
        let places = Vec::from_iter(monomials.iter().map(place));
        let mut ascending = places.clone();
        ascending.order_by(|a, b| b.cmp(a));
        ascending.into_iter().for_each(|row| matrix.reduce_tail(&mut reducers, row, &mut self.record));
        Some(places.into_iter().map(|row| matrix.polynomial(&reducers[row])).collect())
    }

    /// Whether `poly` vanishes at every zero of the ideal. The last variable must be unused: by Rabinowitsch's trick it
    /// becomes the inverse of `poly`, and the ideal is of no use afterwards.
    pub fn radical_holds(&mut self, poly: &Sparse<F>) -> Option<bool> {
        let m = self.field;
        let mut inverted = multiple(&m, poly, &(Monomial::variable(self.basis.monomials.variables - 1), m.one()));
        inverted.push((Monomial::default(), m.neg(m.one())));
        self.extend(vec![inverted])?;
        Some(self.is_whole_ring())
    }
}
