//! Hensel lifting in two variables modulo a prime: x is the main one, and y the one that is lifted.

use crate::field::{Field, ScalarField};
use crate::upoly::{Recurrence, dense};

/// A polynomial in x and y. Row j holds the coefficients of yʲ, and all rows are equally long.
pub struct Plane(pub Vec<Vec<u64>>);

/// A divisor's degree in y, and that of its leading coefficient in x.
#[derive(Clone, Copy)]
pub struct Shape {
    degree: usize,
    lead_degree: usize,
}

impl Plane {
    pub fn len(&self) -> usize {
        self.0.len() * self.0[0].len()
    }

    /// `mixer` is a random value of x that owes nothing to the centre: a divisor in x − y would lose its terms there.
    pub(super) fn around(self, centre: u64, mixer: u64) -> Series {
        Series { rows: self.0, centre, mixer, shifted: 0 }
    }
}

/// A plane in powers of y − centre. Only the rows that are asked for are converted.
pub struct Series {
    rows: Vec<Vec<u64>>,
    centre: u64,
    /// A value of x, at which a divisor's coefficients mix into one series.
    mixer: u64,
    shifted: usize,
}

/// One pass of Horner's rule, which leaves the value at `centre` in the first row and the quotient in the others.
fn divide_rows(m: &ScalarField, rows: &mut [Vec<u64>], centre: u64) {
    for upper in (1..rows.len()).rev() {
        let (below, above) = rows.split_at_mut(upper);
        below[upper - 1].iter_mut().zip(&above[0]).for_each(|(own, &other)| *own = m.add(*own, m.mul(other, centre)));
    }
}

impl Series {
    /// A derivative in x of the coefficient of one power.
    fn coefficient(&mut self, m: &ScalarField, power: usize, derivatives: usize) -> Vec<u64> {
        while self.shifted <= power && self.shifted < self.rows.len() {
            divide_rows(m, &mut self.rows[self.shifted..], self.centre);
            self.shifted += 1;
        }
        let row = dense::trimmed(self.rows.get(power).cloned().unwrap_or_default());
        (0..derivatives).fold(row, |row, _| dense::derivative(m, &row))
    }

    /// The divisor that is `image` at the centre and has no content in x: for each power of x, its coefficients in y.
    /// `shape` is found if it is not given.
    pub fn divisor(
        &mut self,
        m: &ScalarField,
        image: &[u64],
        multiplicity: usize,
        shape: &mut Option<Shape>,
    ) -> Option<Vec<Vec<u64>>> {
        // A factor of multiplicity e is a simple one of the derivative of order e − 1.
        let (degree, derivatives) = (image.len() - 1, multiplicity - 1);
        let mut lifting = Lifting::new(m, image, &self.coefficient(m, 0, derivatives))?;
        // The monic divisor is the wanted one over its leading coefficient, which a mixture's recurrence shows.
        let mixed = |monic: &[u64]| dense::value(m, &monic[..degree.min(monic.len())], self.mixer);
        let mut mixture = vec![mixed(&lifting.divisor[0])];
        let Self { centre, mixer, .. } = *self;
        let most = 2 * self.rows.len() + 2;
        let mut step = |mixture: &mut Vec<u64>| {
            lifting.step(m, self.coefficient(m, mixture.len(), derivatives));
            let newest = &lifting.divisor[mixture.len()];
            mixture.push(dense::value(m, newest, mixer));
            !newest.is_empty()
        };
        let lead = match *shape {
            Some(Shape { degree, lead_degree }) => {
                (0..degree + lead_degree).for_each(|_| _ = step(&mut mixture));
                dense::trimmed(Recurrence::of(mixture[degree + 1 - lead_degree..].iter().copied(), m).denominator())
            }
            None => {
                let mut recurrence = Recurrence::of([mixture[0]], m);
                loop {
                    // Around a random centre, a polynomial has every power up to its degree.
                    if !step(&mut mixture) {
                        *shape = Some(Shape { degree: mixture.len() - 2, lead_degree: 0 });
                        break vec![m.one()];
                    }
                    recurrence.push(mixture[mixture.len() - 1], m)?;
                    if recurrence.is_settled() && recurrence.length() > 0 {
                        let lead = dense::trimmed(recurrence.denominator());
                        *shape = Some(Shape {
                            degree: recurrence.length().max(lead.len()) - 1,
                            lead_degree: lead.len() - 1,
                        });
                        break lead;
                    }
                    (mixture.len() <= most).then_some(())?;
                }
            }
        };
        let lead = dense::scaled(m, &lead, image[degree]);
        let row = |power: usize| {
            let mut row = vec![0; degree + 1];
            for (&factor, monic) in lead.iter().zip(lifting.divisor[..=power].iter().rev()) {
                row.iter_mut().zip(monic).for_each(|(own, &other)| *own = m.add(*own, m.mul(other, factor)));
            }
            row
        };
        let mut rows: Vec<Vec<u64>> = (0..=shape.as_ref()?.degree).map(row).collect();
        (0..rows.len()).for_each(|first| divide_rows(m, &mut rows[first..], m.neg(centre)));
        Some((0..=degree).map(|power| rows.iter().map(|row| row[power]).collect()).collect())
    }
}

/// A series as a monic divisor times a cofactor, each by powers of y − centre.
struct Lifting {
    divisor: Vec<Vec<u64>>,
    cofactor: Vec<Vec<u64>>,
    /// Of the cofactor modulo the divisor, at the centre.
    inverse: Vec<u64>,
}

impl Lifting {
    fn new(m: &ScalarField, image: &[u64], whole: &[u64]) -> Option<Self> {
        let monic = (image.last() != Some(&0)).then(|| dense::monic(m, image))?;
        let (cofactor, remainder) = dense::div_rem(m, whole, &monic);
        let inverse = dense::inverse(m, &cofactor, &monic).filter(|_| remainder.is_empty())?;
        Some(Self { divisor: vec![monic], cofactor: vec![cofactor], inverse })
    }

    fn step(&mut self, m: &ScalarField, coefficient: Vec<u64>) {
        let known = self.divisor[1..].iter().zip(self.cofactor[1..].iter().rev());
        let (error, monic) = (dense::sub(m, &coefficient, &dense::sum_of_products(m, known)), &self.divisor[0]);
        let own = dense::mul_mod(m, &dense::div_rem(m, &error, monic).1, &self.inverse, monic);
        let other = dense::div_rem(m, &dense::sub(m, &error, &dense::mul(m, &own, &self.cofactor[0])), monic).0;
        self.divisor.push(own);
        self.cofactor.push(other);
    }
}
