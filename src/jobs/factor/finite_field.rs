//! Factoring modulo a prime: by distinct degrees, then by Cantor and Zassenhaus's random splitting.

use crate::algebra::Random;
use crate::algebra::modular::{Modulus, dense};

/// Degrees whose gcds are taken together.
const BLOCK: usize = 24;

/// A monic, square-free polynomial with the matrix of its Frobenius map.
pub struct Frobenius {
    m: Modulus,
    f: Vec<u64>,
    /// Row j holds coefficient j of x^(p·i), for each i.
    rows: Vec<Vec<u64>>,
}

impl Frobenius {
    pub fn new(m: Modulus, f: Vec<u64>) -> Self {
        let (degree, step) = (f.len() - 1, dense::pow_mod(&m, &[0, m.one()], m.get(), &f));
        let (mut rows, mut power) = (vec![vec![0; degree]; degree], vec![m.one()]);
        for i in 0..degree {
            rows.iter_mut().zip(&power).for_each(|(row, &coefficient)| row[i] = coefficient);
            power = dense::mul_mod(&m, &power, &step, &f);
        }
        Self { m, f, rows }
    }

    /// a^p modulo the polynomial.
    fn apply(&self, a: &[u64]) -> Vec<u64> {
        dense::trimmed(self.rows.iter().map(|row| self.m.dot(row, a)).collect())
    }

    /// Each degree that occurs, with the product of the irreducible factors of that degree.
    pub fn distinct_degrees(&self) -> Vec<(usize, Vec<u64>)> {
        let (m, x) = (&self.m, vec![0, self.m.one()]);
        let (mut found, mut rest, mut power, mut done) = (Vec::new(), self.f.clone(), x.clone(), 0);
        while 2 * (done + 1) < rest.len() {
            let next = |_| {
                power = self.apply(&power);
                dense::div_rem(m, &dense::sub(m, &power, &x), &rest).1
            };
            let differences: Vec<Vec<u64>> = (0..BLOCK.min(rest.len() / 2 - done)).map(next).collect();
            let product = differences
                .iter()
                .fold(vec![m.one()], |product, difference| dense::mul_mod(m, &product, difference, &rest));
            let mut common = dense::gcd(m, rest.clone(), product);
            rest = dense::div_rem(m, &rest, &common).0;
            for difference in differences {
                done += 1;
                let own = dense::gcd(m, difference, common.clone());
                common = dense::div_rem(m, &common, &own).0;
                found.extend((own.len() > 1).then_some((done, own)));
            }
        }
        found.extend((rest.len() > 1).then(|| (rest.len() - 1, rest)));
        found
    }

    /// The irreducible factors of a product of those of one degree.
    pub fn split(&self, degree: usize, product: Vec<u64>, random: &mut Random) -> Vec<Vec<u64>> {
        let m = &self.m;
        while product.len() - 1 > degree {
            // The trace lies in the prime field modulo each factor, and is a square for about half of them.
            let mut conjugate: Vec<u64> = (1..product.len()).map(|_| m.random_unit(random)).collect();
            let mut trace = Vec::new();
            for _ in 0..degree {
                trace = dense::sub(m, &trace, &conjugate);
                conjugate = dense::div_rem(m, &self.apply(&conjugate), &product).1;
            }
            let half = dense::gcd(
                m,
                product.clone(),
                dense::sub(m, &dense::pow_mod(m, &trace, m.get() / 2, &product), &[m.one()]),
            );
            if (2..product.len()).contains(&half.len()) {
                let other = dense::div_rem(m, &product, &half).0;
                return [self.split(degree, half, random), self.split(degree, other, random)].concat();
            }
        }
        vec![product]
    }
}
