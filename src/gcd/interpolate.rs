//! A gcd from its images in one variable, by sparse interpolation in the others (Hu and Monagan).
//! It suits few terms of high degree.

use super::images::collect;
use super::sparse::{ByOutput, Progression, Search};
use crate::field::{Field, ScalarField};
use crate::integer::Int;
use crate::kernel::checkpoint;
use crate::poly::{Point, Poly, Var};
use crate::random::Random;

/// Coefficients that are this many bits short of the modulus are taken to be complete.
const SLACK_BITS: u64 = 24;

/// The multiple of the gcd's primitive part in `main` whose leading coefficient is `lead`. It is only
/// probably right, and `None` if a choice was seen to be unlucky.
pub fn scaled_gcd(
    a: &Poly,
    b: &Poly,
    lead: &Poly,
    main: Var,
    bounds: &[(Var, u64)],
    variables: usize,
    random: &mut Random,
) -> Option<Poly> {
    let degree = bounds.iter().find(|bound| bound.0 == main)?.1 as usize;
    let others = bounds.iter().filter(|bound| bound.0 != main).map(|&(var, bound)| (var, bound + lead.degree_in(var)));
    let (others, degrees): (Vec<Var>, Vec<u64>) = others.unzip();
    let images = Images { polys: [a, b, lead], main, degree, others: &others, variables };
    let probe = &mut |points: &Progression| images.at(points);

    let mut m = ScalarField::random(random);
    let mut search = Search::new(m, others.len(), degree + 1, random);
    search.settle(usize::MAX, probe)?;
    let (monomials, mut residues) = search.finish(&degrees, probe, random)?;

    // Further primes reuse the monomials. Mignotte's bound ends a run that has gone wrong.
    let limit =
        a.log2_norm() + lead.log2_norm() + a.degrees().iter().map(|degree| degree.1 as f64).sum::<f64>() + 100.0;
    let (mut modulus, mut coefficients) = (Int::ONE, vec![Int::ZERO; monomials.counts().sum()]);
    loop {
        let inverse = m.div(m.one(), m.of(&modulus))?;
        for (coefficient, &residue) in coefficients.iter_mut().zip(residues.iter().flatten()) {
            let digit = m.balanced(m.mul(m.sub(residue, m.of(coefficient)), inverse));
            *coefficient = &*coefficient + &(&digit * &modulus);
        }
        modulus = &modulus * &m.prime().into();
        if coefficients.iter().all(|coefficient| coefficient.bits() + SLACK_BITS < modulus.bits()) {
            return Some(Poly::from_coefficients(main, monomials.polys(coefficients, &others)));
        }
        if modulus.log2() > limit {
            return None;
        }
        m = ScalarField::random(random);
        residues = monomials.coefficients(m, probe, random)?;
    }
}

struct Images<'a> {
    /// The two arguments, and the leading coefficient that scales each image.
    polys: [&'a Poly; 3],
    main: Var,
    degree: usize,
    others: &'a [Var],
    variables: usize,
}

impl Images<'_> {
    /// The scaled gcd's coefficients in the main variable. From one point to the next, each term takes one product.
    fn at(&self, points: &Progression) -> Option<ByOutput> {
        let m = &points.modulus;
        if self.others.is_empty() && points.count > 1 {
            let once = self.at(&Progression { count: 1, ..points.clone() })?;
            return Some(once.into_iter().map(|value| value.repeat(points.count)).collect());
        }
        let [start, ratio] = [&points.start, &points.ratio].map(|values| {
            let mut point = Point::new(*m, vec![m.one(); self.variables]);
            self.others.iter().zip(values).for_each(|(&var, &value)| point.set(var, value));
            point
        });
        let mut terms = self.polys.map(|poly| start.terms(poly, 0..poly.len()).collect::<Vec<_>>());
        let ratios =
            self.polys.map(|poly| poly.terms().map(|(key, _)| ratio.monomial(poly, key, m.one())).collect::<Vec<_>>());
        let mut outputs = vec![Vec::new(); self.degree + 1];
        for _ in 0..points.count {
            checkpoint();
            let [a, b, lead] = [0, 1, 2].map(|k| collect(*m, self.polys[k], self.main, &terms[k]));
            let (image, lead) =
                (Some(a?.gcd(&b?).into_coefficients()).filter(|image| image.len() == outputs.len())?, lead?[0]);
            outputs.iter_mut().zip(image).for_each(|(values, value)| values.push(m.mul(value, lead)));
            for (term, &ratio) in terms.iter_mut().flatten().zip(ratios.iter().flatten()) {
                *term = m.mul(*term, ratio);
            }
        }
        Some(outputs)
    }
}
