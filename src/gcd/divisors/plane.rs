//! Hensel lifting in two variables over a finite field: x is the main one, and y the one that is lifted.

use crate::field::{Element, JobField, Residue};
use crate::sys::checkpoint;
use crate::sys::parallel::*;
use crate::upoly::{Recurrence, UPoly};
use std::ops::Range;

/// A polynomial in x and y. Row j holds the coefficients of yʲ, and all rows are equally long.
pub struct Plane(pub Vec<Vec<Residue>>);

/// A divisor's degree in y, and that of its leading coefficient in x.
#[derive(Clone, Copy)]
pub struct PlaneShape {
    degree: usize,
    lead_degree: usize,
}

impl Plane {
    pub fn len(&self) -> usize {
        self.0.len() * self.0[0].len()
    }

    /// `mixer` is a random value of x that owes nothing to the centre: a divisor in x − y would lose its terms there.
    pub fn around<F: JobField>(self, field: F, centre: Residue, mixer: Residue) -> Series<F> {
        Series { field, rows: self.0, centre, mixer, shifted: 0 }
    }
}

/// A plane in powers of y − centre. Only the rows that are asked for are converted.
pub struct Series<F: JobField> {
    field: F,
    rows: Vec<Vec<Residue>>,
    centre: Residue,
    /// A value of x, at which a divisor's coefficients mix into one series.
    mixer: Residue,
    shifted: usize,
}

/// One pass of Horner's rule, which leaves the value at `centre` in the first row and the quotient in the others.
fn divide_rows<F: JobField>(field: F, rows: &mut [Vec<Residue>], centre: Residue) {
    for upper in (1..rows.len()).rev() {
        let (below, above) = rows.split_at_mut(upper);
        field.add_multiple(&mut below[upper - 1], &above[0], centre);
    }
}

impl<F: JobField> Series<F> {
    /// For each monic factor f of the polynomial F at the centre, the series F·f′/f with the derivative in x. Only the
    /// `powers` are given, one after another, each with a coefficient for every power of x. `None` unless the factors
    /// are simple.
    pub fn logarithmic_derivatives(&mut self, factors: &[UPoly<F>], powers: Range<usize>) -> Option<Vec<Vec<Residue>>> {
        let width = self.rows[0].len();
        let rows = Vec::from_iter((0..powers.end).map(|power| self.coefficient(power, 0)));
        let of_factor = |factor: &UPoly<F>| {
            let mut lifting = PlaneLifting::new(factor.clone(), &rows[0])?;
            for row in &rows[1..] {
                checkpoint();
                lifting.step(row);
            }
            let slopes = Vec::from_iter(lifting.divisor.iter().map(UPoly::derivative));
            let of_power = |power: usize| {
                let pairs = slopes.iter().zip(lifting.cofactor[..=power].iter().rev());
                let mut product = self.field.sum_of_products(pairs.map(|(a, b)| (&a[..], &b[..])));
                product.resize(width, Residue::ZERO);
                product
            };
            Some(powers.clone().flat_map(of_power).collect())
        };
        factors.par_iter().with_max_len(1).map(of_factor).collect()
    }

    /// A derivative in x of the coefficient of one power.
    fn coefficient(&mut self, power: usize, derivatives: usize) -> UPoly<F> {
        while self.shifted <= power && self.shifted < self.rows.len() {
            divide_rows(self.field, &mut self.rows[self.shifted..], self.centre);
            self.shifted += 1;
        }
        let row = UPoly::new(self.field, self.rows.get(power).cloned().unwrap_or_default());
        (0..derivatives).fold(row, |row, _| row.derivative())
    }

    /// The divisor that is `image` at the centre and has no content in x: for each power of x, its coefficients in y.
    /// `shape` is found if it is not given.
    pub fn divisor(
        &mut self,
        image: &[Residue],
        multiplicity: usize,
        shape: &mut Option<PlaneShape>,
    ) -> Option<Vec<Vec<Residue>>> {
        let Self { field, centre, mixer, .. } = *self;
        // A factor of multiplicity e is a simple one of the derivative of order e − 1.
        let degree = image.len() - 1;
        let derivatives = multiplicity - 1;
        let start = Some(UPoly::new(field, image.to_vec())).filter(|start| start.len() == image.len())?;
        let mut lifting = PlaneLifting::new(start.monic(), &self.coefficient(0, derivatives))?;
        // The monic divisor is the wanted one over its leading coefficient, which a mixture's recurrence shows.
        let mut mixture = vec![field.sub(lifting.divisor[0].value(mixer), field.pow(mixer, degree as u64))];
        let most = 2 * self.rows.len() + 2;
        // Around a random centre a polynomial has every power up to its degree, unless the prime divides its binomials.
        let has_no_gaps = field.prime() > 2 * most as u64;
        let mut step = |mixture: &mut Vec<Residue>| {
            lifting.step(&self.coefficient(mixture.len(), derivatives));
            let newest = &lifting.divisor[mixture.len()];
            mixture.push(newest.value(mixer));
            !newest.is_zero()
        };
        let lead = match *shape {
            Some(PlaneShape { degree, lead_degree }) => {
                (0..degree + lead_degree).for_each(|_| _ = step(&mut mixture));
                let recurrence = Recurrence::of(mixture[degree + 1 - lead_degree..].iter().copied(), &field);
                UPoly::new(field, recurrence.denominator())
            }
            None => {
                let mut recurrence = Recurrence::of([mixture[0]], &field);
                loop {
                    if !step(&mut mixture) && has_no_gaps {
                        *shape = Some(PlaneShape { degree: mixture.len() - 2, lead_degree: 0 });
                        break UPoly::one(field);
                    }
                    recurrence.push(mixture[mixture.len() - 1], &field)?;
                    if has_no_gaps && recurrence.is_settled() && recurrence.length() > 0
                        || !has_no_gaps && mixture.len() > most
                    {
                        let lead = UPoly::new(field, recurrence.denominator());
                        *shape = Some(PlaneShape {
                            degree: recurrence.length().max(lead.len()) - 1,
                            lead_degree: lead.degree(),
                        });
                        break lead;
                    }
                    (mixture.len() <= most).then_some(())?;
                }
            }
        };
        let lead = lead.scaled(image[degree]);
        let row = |power: usize| {
            let mut row = vec![Residue::ZERO; degree + 1];
            for (&factor, monic) in lead.iter().zip(lifting.divisor[..=power].iter().rev()) {
                field.add_multiple(&mut row, monic, factor);
            }
            row
        };
        let mut rows = Vec::from_iter((0..=shape.as_ref()?.degree).map(row));
        (0..rows.len()).for_each(|first| divide_rows(field, &mut rows[first..], field.neg(centre)));
        Some((0..=degree).map(|power| rows.iter().map(|row| row[power]).collect()).collect())
    }
}

/// A series as a monic divisor times a cofactor, each by powers of y − centre.
struct PlaneLifting<F: JobField> {
    divisor: Vec<UPoly<F>>,
    cofactor: Vec<UPoly<F>>,
    /// The inverse of the cofactor modulo the divisor, at the centre.
    inverse: UPoly<F>,
}

impl<F: JobField> PlaneLifting<F> {
    fn new(monic: UPoly<F>, whole: &UPoly<F>) -> Option<Self> {
        let (cofactor, remainder) = whole.div_rem(&monic);
        let inverse = cofactor.inverse_mod(&monic).filter(|_| remainder.is_zero())?;
        Some(Self { divisor: vec![monic], cofactor: vec![cofactor], inverse })
    }

    fn step(&mut self, coefficient: &UPoly<F>) {
        let known = self.divisor[1..].iter().zip(self.cofactor[1..].iter().rev()).map(|(a, b)| (&a[..], &b[..]));
        let error = coefficient - &coefficient.sibling(coefficient.field.sum_of_products(known));
        let monic = &self.divisor[0];
        let of_divisor = &(&(&error % monic) * &self.inverse) % monic;
        self.cofactor.push(&(&error - &(&of_divisor * &self.cofactor[0])) / monic);
        self.divisor.push(of_divisor);
    }
}
