//! The ring modulo an ideal. The *standard* monomials, which the basis does not divide, are a basis of it.

use super::Ideal;
use super::monomial::{Id, Monomials};
use crate::field::Field;
use crate::kernel::Replay;
use crate::slices::Sorting;
use crate::store::Stored;
use rustc_hash::FxHashMap;

/// A monomial in that ring.
#[derive(Clone, Copy)]
pub enum Image {
    Standard(u32),
    /// It is the combination that this row gives.
    Row(u32),
}

/// The pattern of the matrix by which the last variable multiplies the standard monomials, of which the first is 1. The
/// *table* has the values of the rows, one row after another, each behind a −1.
pub struct Multiplication {
    /// Of each standard monomial with the last variable.
    pub products: Vec<Image>,
    pub variables: Vec<Image>,
    /// The standard monomials in each.
    pub rows: Vec<Vec<u32>>,
    /// From the generators' terms to the table. It repeats the whole basis, so where it succeeds, the ring has at most
    /// this dimension.
    pub replay: Replay,
}

/// Finds the fewest variables of which each support has one.
struct Cover<'a> {
    supports: &'a [Vec<usize>],
    chosen: Vec<usize>,
    best: Vec<usize>,
}

impl Cover<'_> {
    fn search(&mut self) {
        crate::sys::checkpoint();
        // Supports that share no variable need one each.
        let (mut taken, mut apart) = (self.chosen.clone(), Vec::new());
        for support in self.supports {
            if !support.iter().any(|var| taken.contains(var)) {
                taken.extend(support);
                apart.push(support);
            }
        }
        if self.chosen.len() + apart.len() >= self.best.len() {
            return;
        }
        let Some(&first) = apart.first() else { return self.best.clone_from(&self.chosen) };
        for &var in first {
            self.chosen.push(var);
            self.search();
            self.chosen.pop();
        }
    }
}

impl<F: Field<Element: Stored>> Ideal<F> {
    /// As many variables as can be chosen freely on its zeros, with a preference for the last. So their number is the
    /// dimension of those.
    pub fn free_variables(&self) -> Vec<usize> {
        let monomials = &self.basis.monomials;
        let all = 0..monomials.variables;
        let support =
            |(lead, _): &(Id, usize)| Vec::from_iter(all.clone().filter(|&var| monomials.exponents(*lead)[var] > 0));
        let mut supports = Vec::from_iter(self.basis.minimal.iter().map(support));
        supports.order_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        supports.dedup();
        let mut cover = Cover { supports: &supports, chosen: Vec::new(), best: all.clone().collect() };
        cover.search();
        all.filter(|var| !cover.best.contains(var)).collect()
    }

    /// From the lowest. `None` if there are more than `most`.
    fn standard_monomials(&mut self, most: usize) -> Option<Vec<Id>> {
        // Each comes from the one that lacks its last variable.
        let mut found = Vec::from_iter((!self.is_whole_ring()).then_some((Monomials::ONE, 0)));
        let mut done = 0;
        while let Some(&(monomial, last)) = found.get(done).filter(|_| found.len() <= most) {
            for var in last..self.basis.monomials.variables {
                let product = self.basis.monomials.times_variable(monomial, var);
                found.extend(self.basis.divisor(product).is_none().then_some((product, var)));
            }
            done += 1;
        }
        found.order_by(|a, b| self.basis.monomials.compare(a.0, b.0));
        (found.len() <= most).then(|| found.into_iter().map(|found| found.0).collect())
    }

    /// With its table. `None` if the ring's dimension is over `most`.
    pub fn multiplication(&mut self, most: usize) -> Option<(Multiplication, Vec<F::Element>)> {
        let standard = self.standard_monomials(most)?;
        let places = FxHashMap::from_iter(standard.iter().copied().zip(0..));
        let (monomials, mut divisible) = (&mut self.basis.monomials, Vec::new());
        let (variables, mut rows) = (monomials.variables, FxHashMap::default());
        let mut image = |monomial: Id, var: usize| {
            let product = monomials.times_variable(monomial, var);
            let new_row = || {
                divisible.push(product);
                divisible.len() as u32 - 1
            };
            places.get(&product).map_or_else(
                || Image::Row(*rows.entry(product).or_insert_with(new_row)),
                |&place| Image::Standard(place),
            )
        };
        let products = standard.iter().map(|&monomial| image(monomial, variables - 1)).collect();
        let variables = (0..variables).map(|var| image(Monomials::ONE, var)).collect();
        let rules = self.rules(&divisible)?;
        let table = rules.iter().flat_map(|rule| &rule.values[..]).map(|&value| self.field.neg(value)).collect();
        let rows = rules.iter().map(|rule| rule.columns[1..].iter().map(|term| places[term]).collect()).collect();
        let basis = self.basis.minimal.iter().map(|&(_, poly)| self.basis.polys[poly].poly);
        let replay = self.record.replay(basis, &Vec::from_iter(rules.iter().map(|rule| rule.poly)));
        Some((Multiplication { products, variables, rows, replay }, table))
    }
}
