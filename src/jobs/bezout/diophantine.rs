//! The step that all polynomial lifting shares: α·f + β·g ≡ c modulo a prime.

use crate::field::ScalarField;
use crate::poly::{Poly, Var};
use crate::upoly::dense;

pub struct Diophantine {
    modulus: ScalarField,
    var: Var,
    f: Vec<u64>,
    g: Vec<u64>,
    /// g⁻¹ modulo f.
    inverse: Vec<u64>,
}

impl Diophantine {
    /// For polynomials in `var` alone, f not constant. `None` if the prime is unlucky: it divides f's leading
    /// coefficient, or the two have a common factor modulo it.
    pub fn new(modulus: ScalarField, f: &Poly, g: &Poly, var: Var) -> Option<Self> {
        let [image, g] = [f, g].map(|poly| dense::of(&modulus, &poly.dense()));
        let inverse = (image.len() as u64 > f.total_degree()).then(|| dense::inverse(&modulus, &g, &image))??;
        Some(Self { modulus, var, f: image, g, inverse })
    }

    /// α and β with balanced coefficients and deg β < deg f.
    pub fn solve(&self, c: &Poly) -> [Poly; 2] {
        let (m, c) = (&self.modulus, dense::of(&self.modulus, &c.dense()));
        let beta = dense::mul_mod(m, &dense::div_rem(m, &c, &self.f).1, &self.inverse, &self.f);
        let alpha = dense::div_rem(m, &dense::sub(m, &c, &dense::mul(m, &beta, &self.g)), &self.f).0;
        [alpha, beta]
            .map(|part| Poly::univariate(self.var, part.into_iter().map(|residue| m.balanced(residue)).collect()))
    }
}
