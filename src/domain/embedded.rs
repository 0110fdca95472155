//! Gcds and inverses of polynomials over a number field, from their images in every embedding modulo primes at which
//! the relations split (Langemyr and McCallum). Euclid's algorithm over the field itself would swell.

use super::tower::Tower;
use super::{Domain, Univariate};
use crate::Result;
use crate::field::{Field, PrimeField, Residue};
use crate::integer::Int;
use crate::kernel::{Prime, Simd};
use crate::poly::{Fraction, Poly};
use crate::reconstruct::{Crt, Rounds, small_fractions};
use crate::sys::checkpoint;
use crate::upoly::UPoly;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Euclid's algorithm is as fast below this degree.
const LEAST_DEGREE: usize = 4;
/// Primes that split are too rare if there is none among so many.
const SEARCHED_PRIMES: usize = 3000;
const MAX_PRIMES: usize = 3000;

/// A number's coordinates with their places in the tower's basis, and their denominator.
type Coordinates = (Vec<(usize, Int)>, Int);
/// The result's coefficients in one embedding; `None` if that is unlucky. Of several lengths the least is right.
type Image<'a> = &'a dyn Fn(&UPoly, &UPoly) -> Option<Vec<Residue>>;

struct Pair {
    tower: Arc<Tower>,
    basis: Vec<Poly>,
    polys: [Vec<Coordinates>; 2],
}

impl Domain {
    /// Monic. `None` if the coefficients do not suit the method.
    pub(super) fn embedded_gcd(&self, a: &Univariate, b: &Univariate) -> Result<Option<Univariate>> {
        let Some(pair) = Pair::new([a, b], self) else { return Ok(None) };
        pair.reconstructed(&|a, b| Some(a.gcd(b).into_coefficients()), &|common| {
            Ok(common.degree() == 0 || self.div_rem(a, common)?.1.is_zero() && self.div_rem(b, common)?.1.is_zero())
        })
    }

    /// Of `a` modulo `b`. `None` also if there is none.
    pub(super) fn embedded_inverse(&self, a: &Univariate, b: &Univariate) -> Result<Option<Univariate>> {
        let Some(pair) = Pair::new([a, b], self) else { return Ok(None) };
        let image = |a: &UPoly, b: &UPoly| {
            let inverse = a.inverse_mod(b)?;
            Some((0..b.degree()).map(|power| inverse.coefficient(power)).collect())
        };
        let one = Univariate(vec![Fraction::ONE]);
        pair.reconstructed(&image, &|inverse| Ok(self.div_rem(&self.less_product(&one, a, inverse)?, b)?.1.is_zero()))
    }
}

impl Pair {
    fn new(polys: [&Univariate; 2], domain: &Domain) -> Option<Self> {
        polys.iter().all(|poly| poly.degree() >= LEAST_DEGREE).then_some(())?;
        let variables = polys.iter().flat_map(|poly| &poly.0).flat_map(Fraction::variables).collect();
        let needed = Vec::from_iter(domain.relations_under(variables).into_iter().map(|relation| relation.var));
        let towers = || domain.towers.lock().expect("no panic under this lock");
        let known = towers().get(&needed).cloned();
        let tower =
            known.unwrap_or_else(|| domain.restricted(|relation| needed.contains(&relation.var)).tower(Simd::best()));
        towers().insert(needed, tower.clone());
        let tower = tower?;
        let basis = tower.basis();
        let places = FxHashMap::from_iter(basis.iter().map(|monomial| monomial.powers(monomial.key(0))).zip(0..));
        let coordinates = |number: &Fraction| {
            let (above, below) = number.clone().expand_parts(domain.budget).ok()?;
            let placed = above.terms().map(|(key, value)| Some((*places.get(&above.powers(key))?, value.clone())));
            Some((placed.collect::<Option<_>>()?, below.as_constant()?.clone()))
        };
        let [a, b] = polys.map(|poly| poly.0.iter().map(coordinates).collect::<Option<_>>());
        Some(Self { tower, basis, polys: [a?, b?] })
    }

    /// The coordinates of each coefficient of the result.
    fn modulo(&self, prime: Prime, image: Image) -> Option<Vec<u32>> {
        checkpoint();
        let embeddings = self.tower.embeddings(prime)?;
        let field = PrimeField::of_lanes(prime, Simd::best());
        let reduced = |(above, below): &Coordinates| {
            let scale = field.div(field.one(), field.of(below))?;
            Some(Vec::from_iter(above.iter().map(|(place, value)| (*place, field.mul(field.of(value), scale)))))
        };
        let [a, b] = self.polys.each_ref().map(|poly| poly.iter().map(reduced).collect::<Option<Vec<_>>>());
        let polys = [a?, b?];
        let mut sums: Option<Vec<Residue>> = None;
        for (values, idempotent) in embeddings.values.iter().zip(&embeddings.idempotents) {
            let [values, idempotent] =
                [values, idempotent].map(|words| Vec::from_iter(words.iter().map(|&word| field.of_lane(word))));
            let value = |number: &Vec<(usize, Residue)>| {
                field.dot_of(number.iter().map(|&(place, share)| (share, values[place])))
            };
            let [a, b] = polys.each_ref().map(|poly| UPoly::new(field, poly.iter().map(value).collect()));
            (a.len() == polys[0].len() && b.len() == polys[1].len()).then_some(())?;
            let result = image(&a, &b)?;
            let len = result.len() * self.basis.len();
            let sums =
                Some(sums.get_or_insert_with(|| vec![Residue::default(); len])).filter(|sums| sums.len() == len)?;
            for (sum, coefficient) in sums.chunks_exact_mut(self.basis.len()).zip(result) {
                field.add_multiple(sum, &idempotent, coefficient);
            }
        }
        Some(sums?.into_iter().map(|sum| field.lift(sum) as u32).collect())
    }

    /// The first candidate for which the exact test `holds`.
    fn reconstructed(&self, image: Image, holds: &dyn Fn(&Univariate) -> Result<bool>) -> Result<Option<Univariate>> {
        let tower = self.tower.clone();
        let mut primes = Prime::descending(1);
        let draw = move || {
            let splitting = primes.by_ref().take(SEARCHED_PRIMES).find(|&prime| tower.embeddings(prime).is_some());
            splitting.or_else(|| primes.next()).expect("the primes outlast the search")
        };
        let solve = |primes: &[Prime]| Ok(primes.iter().map(|&prime| self.modulo(prime, image)).collect());
        Rounds::<Prime, Vec<u32>>::drawn(MAX_PRIMES, 1, draw).run(MAX_PRIMES, solve, |rounds| {
            let least = rounds.images.iter().map(Vec::len).min();
            let lucky = rounds.primes.iter().zip(&rounds.images).filter(|(_, image)| Some(image.len()) == least);
            let (primes, images): (Vec<Prime>, Vec<_>) = lucky.unzip();
            let Some((above, below)) = small_fractions(&Crt::new(&primes), &images, &Int::ONE) else { return Ok(None) };
            let number = |coordinates: &[Int]| {
                let terms = self.basis.iter().zip(coordinates).map(|(monomial, value)| monomial.clone().scaled(value));
                Fraction::from(Poly::sum_of(terms.collect())).over(below.clone().into())
            };
            let candidate = Univariate::new(above.chunks(self.basis.len()).map(number).collect());
            Ok(holds(&candidate)?.then_some(candidate))
        })
    }
}
