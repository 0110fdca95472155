//! Gröbner bases modulo a prime, by Buchberger's algorithm in the graded reverse lexicographic order.
//! Every operation draws on an allowance, and gives `None` once that is spent.

mod monomial;
mod reducer;
mod trace;

pub use monomial::{MAX_VARIABLES, Monomial};
pub use trace::Trace;

use crate::field::{Field, ScalarField};
use crate::runtime::{Runtime, Snapshots};
use crate::slices::Sorting;
use crate::store::{Stored, stored_by_fields};
use reducer::BasisReducer;
use std::cmp::Reverse;

/// Terms in any order. Those that an `Ideal` returns descend, and none of them is zero.
pub type Sparse<F = ScalarField> = Vec<(Monomial, <F as Field>::Element)>;

pub fn multiple<F: Field>(
    m: &F,
    poly: &[(Monomial, F::Element)],
    (monomial, factor): (Monomial, F::Element),
) -> Sparse<F> {
    poly.iter().map(|&(term, value)| (term.times(monomial), m.mul(value, factor))).collect()
}

/// Two polynomials whose S-polynomial is still to be reduced.
struct CriticalPair {
    lcm: Monomial,
    polys: [usize; 2],
}

stored_by_fields!(CriticalPair { lcm, polys });

pub struct Ideal<F: Field = ScalarField> {
    reducer: BasisReducer<F>,
    /// The lowest is the last.
    pairs: Vec<CriticalPair>,
    /// In the search for a minimal polynomial, the remainder of the last power.
    power: Option<usize>,
    snapshots: Option<Snapshots>,
}

impl<F: Field<Element: Stored>> Ideal<F> {
    pub fn zero(field: F, allowance: usize) -> Self {
        Self { reducer: BasisReducer::new(field, allowance), pairs: Vec::new(), power: None, snapshots: None }
    }

    /// With a complete basis, and an allowance that has no end. It goes on from its snapshot in a work directory.
    pub fn generated_by(field: F, generators: Vec<Sparse<F>>, runtime: &Runtime) -> Self {
        let snapshots = runtime.snapshots(runtime.identity("ideal", |digest| {
            digest.number(field.order());
            digest.stored(&generators);
        }));
        let restored = snapshots.restore(|input| {
            let reducer = BasisReducer::read(field, input)?;
            Some(Self { reducer, pairs: Stored::read(input)?, power: Stored::read(input)?, snapshots: None })
        });
        let missing = if restored.is_some() { Vec::new() } else { generators };
        let mut ideal = restored.unwrap_or_else(|| Self::zero(field, usize::MAX));
        ideal.snapshots = Some(snapshots);
        ideal.extend(missing).expect("the allowance has no end");
        ideal
    }

    fn offer_snapshot(&mut self) {
        let Some(snapshots) = &mut self.snapshots else { return };
        snapshots.offer(|out| {
            self.reducer.write(out);
            self.pairs.write(out);
            self.power.write(out);
        });
    }

    /// The operations on terms that are left.
    pub fn allowance(&self) -> usize {
        self.reducer.allowance
    }

    /// Whether it holds 1, so that its polynomials have no common zero.
    pub fn is_whole_ring(&self) -> bool {
        self.reducer.basis.last().is_some_and(|&poly| self.reducer.lead(poly) == Monomial::default())
    }

    /// The normal form.
    pub fn reduce(&mut self, poly: Sparse<F>) -> Option<Sparse<F>> {
        self.reducer.normal_form(poly)
    }

    /// The normal form of a product.
    pub fn product(&mut self, a: &Sparse<F>, b: &Sparse<F>) -> Option<Sparse<F>> {
        self.reducer.spend(a.len() * b.len())?;
        self.reduce(a.iter().flat_map(|&term| multiple(&self.reducer.field, b, term)).collect())
    }

    /// Adds generators, and completes the basis.
    pub fn extend(&mut self, generators: Vec<Sparse<F>>) -> Option<()> {
        let highest = |poly: &Sparse<F>| poly.iter().map(|term| term.0).max();
        let mut waiting = Vec::from_iter(generators.iter().map(|poly| (highest(poly), self.reducer.input(poly))));
        waiting.order_by_key(|item| Reverse(item.0));
        while !self.is_whole_ring() {
            if waiting.is_empty() {
                self.offer_snapshot();
            }
            let remainder = if let Some((_, generator)) = waiting.pop() {
                self.reducer.reduce(&[(generator, Monomial::default())])?
            } else if let Some(CriticalPair { lcm, polys }) = self.pairs.pop() {
                self.reducer.reduce(&polys.map(|poly| (poly, lcm.over(self.reducer.lead(poly)))))?
            } else {
                break;
            };
            if let Some(poly) = remainder {
                self.reducer.spend(self.pairs.len() + self.reducer.basis.len().pow(2) / 4)?;
                self.update_pairs(poly);
                self.reducer.admit(poly);
            }
        }
        Some(())
    }

    /// Gebauer and Möller's criteria, for a new polynomial of the basis.
    fn update_pairs(&mut self, new: usize) {
        let reducer = &self.reducer;
        let lead = self.reducer.lead(new);
        self.pairs.retain(|pair| {
            !lead.divides(&pair.lcm) || pair.polys.iter().any(|&poly| reducer.lead(poly).lcm(lead) == pair.lcm)
        });
        // A pair with coprime leading monomials reduces to zero, so it comes first among those of its lcm.
        let candidate = |&poly: &usize| {
            let lcm = lead.lcm(reducer.lead(poly));
            (lcm, lcm != lead.times(reducer.lead(poly)), poly)
        };
        let mut candidates = Vec::from_iter(reducer.basis.iter().map(candidate));
        let mut minimal = Vec::<Monomial>::new();
        candidates.sort_unstable();
        for (lcm, is_needed, poly) in candidates {
            if !minimal.iter().any(|lower| lower.divides(&lcm)) {
                minimal.push(lcm);
                self.pairs.extend(is_needed.then_some(CriticalPair { lcm, polys: [poly, new] }));
            }
        }
        self.pairs.sort_by_key(|pair| Reverse(pair.lcm));
    }

    /// Whether `poly` vanishes at every zero of the ideal. The last variable must be unused: by Rabinowitsch's trick it
    /// becomes the inverse of `poly`, and the ideal is of no use afterwards.
    pub fn radical_holds(&mut self, poly: &Sparse<F>) -> Option<bool> {
        let m = self.reducer.field;
        let mut inverted = multiple(&m, poly, (Monomial::variable(MAX_VARIABLES - 1), m.one()));
        inverted.push((Monomial::default(), m.neg(m.one())));
        self.extend(vec![inverted])?;
        Some(self.is_whole_ring())
    }

    /// The monic polynomial of the least degree in one variable that the ideal holds, from its lowest coefficient, and
    /// the record of how it follows from the generators. There must be one.
    ///
    /// Each power of the variable is reduced by the basis and by the lower powers. Tagged terms keep account of the
    /// polynomial that a remainder stands for, and once only they are left, it is in the ideal.
    pub fn minimal_polynomial(mut self, variable: usize) -> Option<(Vec<F::Element>, Trace)> {
        loop {
            let multiple = match self.power {
                Some(power) => (power, Monomial::variable(variable)),
                None => (self.reducer.ones(&[Monomial::default(), Monomial::tag()]), Monomial::default()),
            };
            let power = self.reducer.reduce(&[multiple])?.expect("the highest tagged term stays");
            if self.reducer.lead(power).is_tagged() {
                return Some(self.reducer.into_result(power, variable));
            }
            self.reducer.admit_without_multiples(power);
            self.power = Some(power);
            self.offer_snapshot();
        }
    }
}
