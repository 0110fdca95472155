//! The solutions sorted by which coordinates vanish, or are equal up to sign. That does not depend on the prime, so it splits
//! T's polynomial into parts that are reconstructed apart. Under a symmetry they are far shorter than their product.

use super::representation::Representation;
use crate::upoly::{ResidueRing, UPoly};

/// Pairs of coordinates are compared if there are at most this many tests for each solution.
const TESTS_PER_SOLUTION: usize = 2;

#[derive(Clone, Copy)]
enum Test {
    Zero(usize),
    Equal(usize, usize),
    Opposite(usize, usize),
}

impl Test {
    /// It vanishes at the solutions that pass.
    fn poly(self, coordinates: &[UPoly]) -> UPoly {
        match self {
            Self::Zero(i) => coordinates[i].clone(),
            Self::Equal(i, j) => &coordinates[i] - &coordinates[j],
            Self::Opposite(i, j) => &coordinates[i] + &coordinates[j],
        }
    }
}

/// Some of the solutions: the roots of a polynomial, with a common multiple of each coordinate there.
struct Part {
    poly: UPoly,
    coordinates: Vec<UPoly>,
}

impl Part {
    fn new(poly: UPoly, coordinates: &[UPoly]) -> Self {
        Self { coordinates: coordinates.iter().map(|coordinate| coordinate % &poly).collect(), poly }
    }

    /// Those that pass the test and those that do not, if there are both.
    fn split(&self, test: Test) -> Option<[Self; 2]> {
        let passing = self.poly.gcd(&test.poly(&self.coordinates));
        let others = (1..self.poly.degree()).contains(&passing.degree()).then(|| &self.poly / &passing)?;
        Some([passing, others].map(|poly| Self::new(poly, &self.coordinates)))
    }
}

/// How the parts were found modulo one prime.
pub struct Partition {
    /// For each part that comes off the stack in turn, the test that splits it.
    splits: Vec<Option<Test>>,
    pub degrees: Vec<usize>,
}

impl Partition {
    /// Of the solutions at the roots of a monic `factor`.
    pub fn new(solutions: &Representation, factor: UPoly) -> Self {
        let whole = Part::new(factor, &solutions.numerators[1..]);
        let tests = passed_tests(&whole);
        let (mut stack, mut splits, mut degrees) = (vec![(whole, 0)], Vec::new(), Vec::new());
        while let Some((part, first)) = stack.pop() {
            crate::sys::checkpoint();
            let found = (first..tests.len()).find_map(|place| Some((place, part.split(tests[place])?)));
            splits.push(found.as_ref().map(|found| tests[found.0]));
            match found {
                Some((place, halves)) => stack.extend(halves.map(|half| (half, place + 1))),
                None => degrees.push(part.poly.degree()),
            }
        }
        Self { splits, degrees }
    }

    /// The monic polynomials of the parts modulo another prime. `None` if it is unlucky.
    pub fn parts(&self, solutions: &Representation, factor: UPoly) -> Option<Vec<UPoly>> {
        let (mut stack, mut polys) = (vec![Part::new(factor, &solutions.numerators[1..])], Vec::new());
        for split in &self.splits {
            let part = stack.pop()?;
            match split {
                Some(test) => stack.extend(part.split(*test)?),
                None => polys.push(part.poly),
            }
        }
        polys.iter().map(UPoly::degree).eq(self.degrees.iter().copied()).then_some(polys)
    }
}

/// Those that some solution passes. Mostly there are few, so one gcd with the product of all comes first.
fn passed_tests(Part { poly, coordinates }: &Part) -> Vec<Test> {
    let count = coordinates.len();
    let mut tests = Vec::from_iter((0..count).map(Test::Zero));
    if count * count <= TESTS_PER_SOLUTION * poly.degree() {
        let pairs = (0..count).flat_map(|j| (0..j).map(move |i| (i, j)));
        tests.extend(pairs.flat_map(|(i, j)| [Test::Equal(i, j), Test::Opposite(i, j)]));
    }
    tests.retain(|test| !test.poly(coordinates).is_zero());
    let ring = ResidueRing::new(poly.clone());
    let product = tests.iter().fold(UPoly::one(poly.field), |all, test| ring.mul(&all, &test.poly(coordinates)));
    let passing = Part::new(poly.gcd(&product), coordinates);
    tests.retain(|test| passing.poly.gcd(&test.poly(&passing.coordinates)).degree() > 0);
    tests
}
