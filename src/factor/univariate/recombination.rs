//! From factors modulo a prime to factors over the integers. Precision grows only until the factors show, so a bound on
//! their coefficients is never paid for.

use super::hensel::{HenselTree, product, reduced};
use super::knapsack::{Knapsack, LogDerivatives, bound_bits};
use crate::domain::Context;
use crate::field::Field;
use crate::integer::{Int, reconstruct_all};
use crate::poly::{Poly, Var};
use crate::slices::Sorting;
use crate::upoly::UPoly;

/// A product whose coefficients are this many bits short of the modulus is worth a division.
const SLACK_BITS: u64 = 8;
/// A column is worth feeding with this many bits, and this many more for each local factor.
const LEAST_COLUMN_BITS: f64 = 20.0;
const COLUMN_BITS_PER_FACTOR: f64 = 0.6;
/// After this many columns in a row that tell nothing, and more at each precision, the precision grows.
const IDLE_COLUMNS: usize = 6;

/// The irreducible factors of a square-free polynomial with these monic `images`. The prime divides neither end.
pub fn factors(mut poly: Poly, var: Var, mut images: Vec<UPoly>, context: &Context) -> Vec<Poly> {
    let mut found = Vec::new();
    while images.len() > 1 {
        let mut search =
            Recombination { rest: poly, var, is_taken: vec![false; images.len()], found: &mut found, context };
        search.run(&images);
        let mut is_taken = search.is_taken.into_iter();
        images.retain(|_| is_taken.next() == Some(false));
        poly = search.rest;
    }
    found.extend((!poly.is_constant()).then_some(poly));
    found
}

struct Recombination<'a> {
    rest: Poly,
    var: Var,
    /// The local factors of what has been found.
    is_taken: Vec<bool>,
    found: &'a mut Vec<Poly>,
    context: &'a Context,
}

impl Recombination<'_> {
    /// Ends once it has taken half the local factors, since the lattice for the rest is then much smaller.
    fn run(&mut self, images: &[UPoly]) {
        let poly = self.rest.dense();
        let lifted = Vec::from_iter(images.iter().map(UPoly::lifted));
        let prime = images[0].field.prime();
        let singles = Vec::from_iter((0..images.len()).map(|index| vec![index]));
        if self.take(&singles, &Vec::from_iter(lifted.iter().map(Vec::as_slice)), &prime.into()) {
            return;
        }
        let mut lifting = HenselTree::new(images);
        let mut knapsack = Knapsack::new(images.len());
        let logs = Vec::from_iter(poly.iter().map(Int::log2));
        let least = LEAST_COLUMN_BITS + COLUMN_BITS_PER_FACTOR * images.len() as f64;
        let cheapest = bound_bits(&logs, 1).min(bound_bits(&Vec::from_iter(logs.iter().rev().copied()), 1));
        let mut wanted = ((cheapest + 3.0 * least) / (prime as f64).log2()) as u64 + 1;
        for round in 1.. {
            while lifting.exponent < wanted {
                self.context.monitor.stop_if_cancelled();
                let next = std::iter::successors(Some(wanted), |exponent| Some(exponent.div_ceil(2)))
                    .take_while(|&exponent| exponent > lifting.exponent)
                    .last();
                lifting.advance(&poly, next.unwrap_or(wanted), self.context);
                if knapsack.classes().is_some_and(|classes| self.take(&classes, &lifting.factors(), &lifting.modulus)) {
                    return;
                }
            }
            let factors = lifting.factors();
            let modulus = &lifting.modulus;
            let reversed = |list: &[Int]| Vec::from_iter(list.iter().rev().cloned());
            let mut ends = [
                LogDerivatives::new(reversed(&poly), factors.iter().map(|factor| reversed(factor)), modulus),
                LogDerivatives::new(poly.clone(), factors.iter().map(|factor| factor.to_vec()), modulus),
            ];
            let mut idle = 0;
            let mut available = ends.each_ref().map(LogDerivatives::next_available);
            while idle < IDLE_COLUMNS << (round - 1).min(20) && available[0].max(available[1]) >= least {
                let end = usize::from(available[1] > available[0]);
                idle = if knapsack.feed(&ends[end].next_column(), self.context) { 0 } else { idle + 1 };
                available[end] = ends[end].next_available();
                if idle == 0 && knapsack.classes().is_some_and(|classes| self.take(&classes, &factors, modulus)) {
                    return;
                }
            }
            wanted = 2 * lifting.exponent;
        }
    }

    /// Takes out each class that is a true factor, and so an irreducible one. Returns whether the search should end.
    fn take(&mut self, classes: &[Vec<usize>], factors: &[&[Int]], modulus: &Int) -> bool {
        let mut classes =
            Vec::from_iter(classes.iter().filter(|class| class.iter().all(|&index| !self.is_taken[index])));
        classes.order_by_key(|class| class.iter().map(|&index| factors[index].len() - 1).sum::<usize>());

        for class in classes {
            self.context.monitor.stop_if_cancelled();
            let is_all =
                || class.len() + self.is_taken.iter().filter(|&&is_taken| is_taken).count() == self.is_taken.len();
            let split =
                if is_all() { Some((self.rest.clone(), Poly::one())) } else { self.split(class, factors, modulus) };
            if let Some((factor, rest)) = split {
                class.iter().for_each(|&index| self.is_taken[index] = true);
                self.found.push(factor);
                self.rest = rest;
            }
        }
        2 * self.is_taken.iter().filter(|&&is_taken| is_taken).count() >= self.is_taken.len()
    }

    /// The factor and its cofactor. Its leading coefficient divides that of the rest, or shows as a denominator.
    fn split(&self, class: &[usize], factors: &[&[Int]], modulus: &Int) -> Option<(Poly, Poly)> {
        let monic = class_product(class, factors, modulus);
        let lead = self.rest.leading_coefficient();
        let scaled = |term: &Int| {
            Some((term * lead).symmetric_mod(modulus))
                .filter(|coefficient| coefficient.bits() + SLACK_BITS <= modulus.bits())
        };
        let coefficients =
            monic.iter().rev().map(scaled).collect::<Option<Vec<_>>>().map(|terms| terms.into_iter().rev().collect());
        let coefficients = coefficients
            .or_else(|| (!lead.is_one()).then(|| reconstruct_all(&monic, modulus))?.map(|found| found.0))?;
        let factor = Poly::univariate(self.var, coefficients).primitive();
        // A failing division can grow very long coefficients, so a value is tried first.
        let at_one = |poly: &Poly| poly.coefficients().iter().fold(Int::ZERO, |sum, term| &sum + term);
        let value = (factor.total_degree() + 1 == monic.len() as u64).then(|| at_one(&factor))?;
        self.rest.coefficients().last()?.div_exact(factor.coefficients().last()?)?;
        (value.is_zero() || at_one(&self.rest).div_exact(&value).is_some()).then_some(())?;
        self.rest.div_exact(&factor).map(|rest| (factor, rest))
    }
}

fn class_product(class: &[usize], factors: &[&[Int]], modulus: &Int) -> Vec<Int> {
    let [index] = class else {
        let (first, second) = class.split_at(class.len() / 2);
        return reduced(
            &product(&class_product(first, factors, modulus), &class_product(second, factors, modulus)),
            modulus,
        );
    };
    factors[*index].to_vec()
}
