//! Monomials, and the table that numbers them in one ideal. Their order is the graded reverse lexicographic one.

use crate::store::record::{Reader, Writer};
use crate::store::{Stored, stored_by_fields};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// The table has a word for each variable in each monomial.
pub const MAX_VARIABLES: usize = 1000;
/// Higher degrees are out of reach, and sums of lower ones cannot overflow.
const MAX_DEGREE: u64 = 1 << 20;
/// A factor of up to this degree multiplies one variable at a time, through the table of products.
const MAX_STEPPED_DEGREE: u32 = 4;
const UNKNOWN: Id = Id::MAX;

/// The exponents, without zeros at the end. Its `Ord` only serves to sort.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(Vec<u32>);

stored_by_fields!(Monomial { 0 });

impl Monomial {
    /// `None` if the degree is too high.
    pub fn new(exponents: &[u64]) -> Option<Self> {
        let len = exponents.iter().rposition(|&exponent| exponent > 0).map_or(0, |last| last + 1);
        (exponents.iter().sum::<u64>() <= MAX_DEGREE)
            .then(|| Self(exponents[..len].iter().map(|&exponent| exponent as u32).collect()))
    }

    pub fn variable(index: usize) -> Self {
        Self((0..=index).map(|place| u32::from(place == index)).collect())
    }

    pub fn exponents(&self) -> &[u32] {
        &self.0
    }

    pub fn times(&self, other: &Self) -> Self {
        let exponent = |monomial: &Self, place: usize| monomial.0.get(place).copied().unwrap_or(0);
        Self((0..self.0.len().max(other.0.len())).map(|place| exponent(self, place) + exponent(other, place)).collect())
    }
}

/// A monomial's number in a table.
pub type Id = u32;

pub struct Monomials {
    pub variables: usize,
    /// Those of each monomial in turn.
    exponents: Vec<u32>,
    degrees: Vec<u32>,
    /// A divisor's bits are among those of its multiple.
    masks: Vec<u64>,
    ids: FxHashMap<Box<[u32]>, Id>,
    /// Each monomial times each variable, where that has been asked for.
    products: Vec<Id>,
}

pub fn divides(divisor: &[u32], multiple: &[u32]) -> bool {
    divisor.iter().zip(multiple).all(|(low, high)| low <= high)
}

impl Monomials {
    pub const ONE: Id = 0;

    pub fn new(variables: usize) -> Self {
        let (exponents, degrees, masks, ids, products) = Default::default();
        let mut table = Self { variables, exponents, degrees, masks, ids, products };
        table.of(&Monomial::default());
        table
    }

    pub fn len(&self) -> usize {
        self.degrees.len()
    }

    pub fn id(&mut self, exponents: &[u32]) -> Id {
        if let Some(&id) = self.ids.get(exponents) {
            return id;
        }
        let (id, share) = (self.len() as Id, (64 / self.variables.max(1)).clamp(1, 32) as u32);
        let bits = |(&exponent, var): (&u32, u32)| ((1u64 << exponent.min(share)) - 1).rotate_left(var * share);
        self.masks.push(exponents.iter().zip(0..).map(bits).fold(0, |mask, bits| mask | bits));
        self.degrees.push(exponents.iter().sum());
        self.exponents.extend(exponents);
        self.products.resize(self.exponents.len(), UNKNOWN);
        self.ids.insert(exponents.into(), id);
        id
    }

    pub fn of(&mut self, monomial: &Monomial) -> Id {
        let mut exponents = vec![0; self.variables];
        exponents[..monomial.0.len()].copy_from_slice(&monomial.0);
        self.id(&exponents)
    }

    pub fn monomial(&self, id: Id) -> Monomial {
        let exponents = self.exponents(id);
        Monomial(exponents[..exponents.iter().rposition(|&exponent| exponent > 0).map_or(0, |last| last + 1)].into())
    }

    pub fn exponents(&self, id: Id) -> &[u32] {
        &self.exponents[id as usize * self.variables..][..self.variables]
    }

    pub fn degree(&self, id: Id) -> u32 {
        self.degrees[id as usize]
    }

    pub fn compare(&self, a: Id, b: Id) -> Ordering {
        let from_last = |id: Id| self.exponents(id).iter().rev();
        self.degree(a).cmp(&self.degree(b)).then_with(|| from_last(b).cmp(from_last(a)))
    }

    #[inline]
    pub fn divides(&self, divisor: Id, multiple: Id) -> bool {
        self.masks[divisor as usize] & !self.masks[multiple as usize] == 0
            && divides(self.exponents(divisor), self.exponents(multiple))
    }

    pub fn lcm(&self, a: Id, b: Id) -> impl Iterator<Item = u32> {
        self.exponents(a).iter().zip(self.exponents(b)).map(|(&a, &b)| a.max(b))
    }

    #[inline]
    pub fn times_variable(&mut self, id: Id, var: usize) -> Id {
        let place = id as usize * self.variables + var;
        if self.products[place] == UNKNOWN {
            let mut exponents = self.exponents(id).to_vec();
            exponents[var] += 1;
            self.products[place] = self.id(&exponents);
        }
        self.products[place]
    }

    /// The terms times the monomial that takes the first to `lead`.
    pub fn shifted(&mut self, terms: &[Id], lead: Id) -> Vec<Id> {
        let factor =
            Vec::from_iter(self.exponents(lead).iter().zip(self.exponents(terms[0])).map(|(to, from)| to - from));
        let mut terms = terms.to_vec();
        if factor.iter().sum::<u32>() > MAX_STEPPED_DEGREE {
            for term in &mut terms {
                *term = self.id(&Vec::from_iter(self.exponents(*term).iter().zip(&factor).map(|(a, b)| a + b)));
            }
            return terms;
        }
        for var in factor.iter().enumerate().flat_map(|(var, &exponent)| std::iter::repeat_n(var, exponent as usize)) {
            terms.iter_mut().for_each(|term| *term = self.times_variable(*term, var));
        }
        terms
    }
}

impl Stored for Monomials {
    fn write(&self, out: &mut Writer) {
        self.variables.write(out);
        self.exponents.write(out);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        let mut table = Self::new(usize::read(input)?);
        Vec::<u32>::read(input)?.chunks_exact(table.variables.max(1)).for_each(|exponents| _ = table.id(exponents));
        Some(table)
    }
}
