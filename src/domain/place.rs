//! A place at which to probe or check a job in any domain: a random point at which its relations hold, or else the
//! domain's own arithmetic. What is not zero there is not zero in the domain.

use super::Domain;
use crate::field::{Element, ExtensionField, Field, PrimeField, Residue, ScalarField};
use crate::integer::Int;
use crate::matrix::SparseMatrix;
use crate::poly::{Fraction, Point, Poly};
use crate::random::Random;
use crate::{Error, Result};

/// So many points may fail to have roots of the relations, and so many places may be unlucky.
const DRAWS: usize = 40;
const ATTEMPTS: usize = 8;
/// A check with random vectors misses a fault with a chance of about 2 to minus this.
const CHECKED_BITS: f64 = 24.0;

/// The arithmetic of a place.
pub trait Scalars: Sync {
    type Value: Clone + Send + Sync;
    const ZERO: Self::Value;

    fn is_zero(value: &Self::Value) -> bool;

    /// A pole is a limit.
    fn of(&self, element: &Fraction) -> Result<Self::Value>;

    fn random(&self, random: &mut Random) -> Self::Value;

    /// How many random vectors a check needs.
    fn repeats(&self) -> usize;

    /// Σ entry·vector[place].
    fn row_times(&self, row: &[(u32, Self::Value)], vector: &[Self::Value]) -> Result<Self::Value>;

    fn add_multiple(&self, target: &mut [Self::Value], source: &[Self::Value], factor: &Self::Value) -> Result<()>;

    /// −1/value.
    fn minus_inverse(&self, value: &Self::Value) -> Result<Self::Value>;

    fn matrix(&self, matrix: &SparseMatrix<Fraction>) -> Result<SparseMatrix<Self::Value>> {
        matrix.try_map(|entry| self.of(entry))
    }

    /// A row with its zeros.
    fn vector(&self, row: &[(u32, Fraction)], len: usize) -> Result<Vec<Self::Value>> {
        let mut vector = vec![Self::ZERO; len];
        row.iter().try_for_each(|(j, entry)| self.of(entry).map(|value| vector[*j as usize] = value)).map(|()| vector)
    }

    fn random_vector(&self, len: usize, random: &mut Random) -> Vec<Self::Value> {
        (0..len).map(|_| self.random(random)).collect()
    }

    fn times(&self, matrix: &SparseMatrix<Self::Value>, vector: &[Self::Value]) -> Result<Vec<Self::Value>> {
        crate::sys::checkpoint();
        matrix.rows.iter().map(|row| self.row_times(row, vector)).collect()
    }

    fn are_equal(&self, mut a: Vec<Self::Value>, b: &[Self::Value]) -> Result<bool> {
        self.add_multiple(&mut a, b, &self.of(&-Fraction::ONE)?).map(|()| a.iter().all(Self::is_zero))
    }
}

fn unlucky() -> Error {
    Error::limit("no random point suits this job")
}

/// An integer as an element of the prime field, which is not its code in an extension.
fn number_in<F: Field>(field: &F, integer: &Int) -> F::Element {
    if field.order() == field.prime() { field.of(integer) } else { field.of(&(integer % &field.prime().into())) }
}

fn with_residues<F: Field>(field: &F, poly: Poly) -> Poly {
    if field.order() == field.prime() { poly } else { poly.map_coefficients(|term| term % &field.prime().into()) }
}

impl<F: Field> Scalars for Point<F> {
    type Value = F::Element;
    const ZERO: F::Element = Element::ZERO;

    fn is_zero(value: &F::Element) -> bool {
        value.is_zero()
    }

    fn of(&self, element: &Fraction) -> Result<F::Element> {
        let field = &self.field;
        if field.order() == field.prime() {
            return self.fraction(element).ok_or_else(unlucky);
        }
        let number = element.constant();
        let mut parts = [number.numerator(), number.denominator()].map(|part| number_in(field, part));
        for (base, exponent) in element.powers() {
            let part = &mut parts[usize::from(exponent < 0)];
            *part = field.mul(*part, field.pow(self.poly(&with_residues(field, base)), exponent.unsigned_abs()));
        }
        field.div(parts[0], parts[1]).ok_or_else(unlucky)
    }

    fn random(&self, random: &mut Random) -> F::Element {
        self.field.random_element(random)
    }

    fn repeats(&self) -> usize {
        (CHECKED_BITS / (self.field.order() as f64).log2()).ceil() as usize
    }

    fn row_times(&self, row: &[(u32, F::Element)], vector: &[F::Element]) -> Result<F::Element> {
        Ok(self.field.dot_of(row.iter().map(|&(j, entry)| (entry, vector[j as usize]))))
    }

    fn add_multiple(&self, target: &mut [F::Element], source: &[F::Element], factor: &F::Element) -> Result<()> {
        self.field.add_multiple(target, source, *factor);
        Ok(())
    }

    fn minus_inverse(&self, value: &F::Element) -> Result<F::Element> {
        Ok(self.field.neg(self.field.inv(*value)))
    }
}

impl Scalars for Domain {
    type Value = Fraction;
    const ZERO: Fraction = Fraction::ZERO;

    fn is_zero(value: &Fraction) -> bool {
        value.is_zero()
    }

    fn of(&self, element: &Fraction) -> Result<Fraction> {
        self.normal(element.clone())
    }

    fn random(&self, random: &mut Random) -> Fraction {
        Int::from(random.u64(0..self.field.map_or(Place::LEAST_ORDER, |field| field.prime()))).into()
    }

    fn repeats(&self) -> usize {
        self.field.map_or(1, |field| Point::new(field, []).repeats())
    }

    fn row_times(&self, row: &[(u32, Fraction)], vector: &[Fraction]) -> Result<Fraction> {
        self.sum(row.iter().map(|(j, entry)| entry.clone().times(vector[*j as usize].clone())).collect())
    }

    fn add_multiple(&self, target: &mut [Fraction], source: &[Fraction], factor: &Fraction) -> Result<()> {
        let negative = -factor.clone();
        let mut pairs = target.iter_mut().zip(source);
        pairs.try_for_each(|(sum, term)| self.minus_product(sum, term, &negative).map(|new| *sum = new))
    }

    fn minus_inverse(&self, value: &Fraction) -> Result<Fraction> {
        self.reciprocal(&-value.clone())
    }
}

pub enum Place<'a> {
    Scalar(Point<ScalarField>),
    Prime(Point<PrimeField>),
    Extension(Point<ExtensionField>),
    Exact(&'a Domain),
}

impl Place<'_> {
    /// The parameters of a finite field take their values in one of at least so many elements, where a point is rarely
    /// unlucky.
    pub const LEAST_ORDER: u64 = 1 << 24;
}

/// Evaluates `$body` with `$scalars` standing for the arithmetic of a place.
macro_rules! at_place {
    ($place:expr, $scalars:ident => $body:expr) => {
        match $place {
            $crate::domain::Place::Scalar($scalars) => $body,
            $crate::domain::Place::Prime($scalars) => $body,
            $crate::domain::Place::Extension($scalars) => $body,
            &$crate::domain::Place::Exact($scalars) => $body,
        }
    };
}
pub(crate) use at_place;

impl Domain {
    /// What `job` finds at the first place that suits it. `None` or a limit tells it to try another. Without
    /// `has_parameters`, its input has only numbers.
    pub fn at_lucky_place<T>(
        &self,
        has_parameters: bool,
        random: &mut Random,
        mut job: impl FnMut(&Place) -> Result<Option<T>>,
    ) -> Result<T> {
        let mut failure = crate::check::mismatch();
        for _ in 0..ATTEMPTS {
            match job(&self.place(has_parameters, random).unwrap_or(Place::Exact(self))) {
                Ok(Some(found)) => return Ok(found),
                Ok(None) => {}
                Err(error) if error.is_limit_of_method() => failure = error,
                Err(error) => return Err(error),
            }
        }
        Err(failure)
    }

    fn place(&self, has_parameters: bool, random: &mut Random) -> Option<Place<'_>> {
        let Some(base) = self.field else {
            let point = match self.relations.is_empty() {
                true => Point::random(self.names.len(), random),
                false => self.witness().and_then(|_| self.random_point(random))?,
            };
            return Some(Place::Scalar(point));
        };
        self.finite_place(base, if has_parameters || self.has_functions() { Place::LEAST_ORDER } else { 0 }, random)
    }

    /// A random point in a field of at least so many elements, if one that fits a word has any.
    pub fn finite_place(&self, base: PrimeField, least_order: u64, random: &mut Random) -> Option<Place<'_>> {
        let step = self.numbers().degree();
        let mut orders = (1..).map_while(|k: u32| {
            k.checked_mul(step).and_then(|degree| Some((degree, base.prime().checked_pow(degree)?)))
        });
        match orders.find(|&(_, order)| order >= least_order)?.0 {
            1 => self.point_in(base, random).map(Place::Prime),
            degree => self.point_in(ExtensionField::new(base, degree as usize), random).map(Place::Extension),
        }
    }

    fn point_in<F: Field<Element = Residue>>(&self, field: F, random: &mut Random) -> Option<Point<F>> {
        (0..DRAWS).find_map(|_| {
            let mut point = Point::new(field, Vec::from_iter(self.names.iter().map(|_| field.random_element(random))));
            for relation in &self.relations {
                let image = point.image(&with_residues(&field, relation.poly.clone()), relation.var);
                let root = (image.degree() as u64 == relation.degree).then(|| image.roots(random).pop())??;
                point.set(relation.var, root);
            }
            Some(point)
        })
    }
}
