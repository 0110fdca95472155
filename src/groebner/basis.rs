//! A growing basis, and the pairs whose S-polynomials are still to be reduced.

use super::monomial::{Id, Monomials, divides};
use super::record::Row;
use crate::slices::Sorting;
use crate::store::record::{Reader, Writer};
use crate::store::{Stored, stored_by_fields};

pub struct CriticalPair {
    pub lcm: Id,
    pub polys: [usize; 2],
}

stored_by_fields!(CriticalPair { lcm, polys });

pub struct Basis<E> {
    pub monomials: Monomials,
    /// All that have ever been in it. They are monic, and their terms descend.
    pub polys: Vec<Row<E>>,
    /// The leading monomials that no other divides, from the highest, each with its polynomial.
    pub minimal: Vec<(Id, usize)>,
    pub pairs: Vec<CriticalPair>,
}

impl<E> Basis<E> {
    pub fn new(variables: usize) -> Self {
        Self { monomials: Monomials::new(variables), polys: Vec::new(), minimal: Vec::new(), pairs: Vec::new() }
    }

    /// The polynomial that clears a monomial. The highest one needs a factor of low degree in the last variables, and such
    /// multiples need the fewest others.
    pub fn divisor(&self, monomial: Id) -> Option<usize> {
        self.minimal.iter().find(|(lead, _)| self.monomials.divides(*lead, monomial)).map(|found| found.1)
    }

    /// The multiple of a polynomial that has this leading monomial.
    pub fn multiple(&mut self, poly: usize, lead: Id) -> Row<E> {
        self.polys[poly].moved(self.monomials.shifted(&self.polys[poly].columns, lead))
    }

    /// No leading monomial of the basis divides the new one.
    pub fn insert(&mut self, poly: Row<E>) {
        let (lead, new) = (poly.lead(), self.polys.len());
        self.polys.push(poly);
        self.update_pairs(lead, new);
        self.minimal.retain(|(old, _)| !self.monomials.divides(lead, *old));
        let place = self.minimal.partition_point(|(old, _)| self.monomials.compare(*old, lead).is_gt());
        self.minimal.insert(place, (lead, new));
    }

    /// Gebauer and Möller's criteria.
    fn update_pairs(&mut self, lead: Id, new: usize) {
        crate::sys::checkpoint();
        let Self { monomials, polys, minimal, pairs } = self;
        pairs.retain(|pair| {
            let has_same_lcm =
                |&poly: &usize| monomials.lcm(polys[poly].lead(), lead).sum::<u32>() == monomials.degree(pair.lcm);
            !monomials.divides(lead, pair.lcm) || pair.polys.iter().any(has_same_lcm)
        });
        // A pair with coprime leading monomials reduces to zero, so it comes first among those of its lcm.
        let candidate = |&(old, poly): &(Id, usize)| {
            let degree: u32 = monomials.lcm(lead, old).sum();
            (degree, degree != monomials.degree(lead) + monomials.degree(old), poly)
        };
        let mut candidates = Vec::from_iter(minimal.iter().map(candidate));
        candidates.order_by(Ord::cmp);
        let (mut least, mut lcm) = (Vec::<Vec<u32>>::new(), Vec::new());
        for (_, is_needed, poly) in candidates {
            lcm.clear();
            lcm.extend(monomials.lcm(lead, polys[poly].lead()));
            if !least.iter().any(|lower| divides(lower, &lcm)) {
                pairs.extend(is_needed.then(|| CriticalPair { lcm: monomials.id(&lcm), polys: [poly, new] }));
                least.push(lcm.clone());
            }
        }
    }
}

impl<E: Stored> Stored for Basis<E> {
    fn write(&self, out: &mut Writer) {
        self.monomials.write(out);
        self.polys.write(out);
        self.minimal.write(out);
        self.pairs.write(out);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        let (monomials, polys) = Stored::read(input)?;
        let (minimal, pairs) = Stored::read(input)?;
        Some(Self { monomials, polys, minimal, pairs })
    }
}
