//! Zippel's sparse interpolation of a gcd from its images in one variable.

use crate::algebra::Random;
use crate::algebra::modular::{Modulus, Point, dense};
use crate::algebra::{Int, Poly, PolyBuilder, Var};
use std::collections::BTreeMap;

/// A term's degree in the main variable, and its other powers.
type Monomial = (usize, Vec<(Var, u64)>);

/// Sums the values of `poly`'s terms by their degree in `var`; `None` if the leading sum vanishes.
pub fn collect(m: &Modulus, poly: &Poly, var: Var, values: &[u64]) -> Option<Vec<u64>> {
    let slot = poly.layout().slot(var);
    let mut image = Vec::new();
    for ((key, _), &value) in poly.terms().zip(values) {
        let degree = slot.map_or(0, |slot| slot.get(key)) as usize;
        image.resize(image.len().max(degree + 1), 0);
        image[degree] = m.add(image[degree], value);
    }
    (image.last() != Some(&0)).then_some(image)
}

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
    let images = Images { polys: [a, b, lead], main, degree, variables };
    let mut point = Point::random(variables, random);
    point.set(main, point.modulus.one());
    let m = point.modulus;
    let mut monomials: Vec<Monomial> = (0..=degree).map(|degree| (degree, Vec::new())).collect();
    let (mut known, mut residues) = (Vec::new(), images.solve(&point, &[], &monomials, random)?);
    for &(var, bound) in bounds.iter().filter(|bound| bound.0 != main) {
        let nodes: Vec<u64> = (0..=bound + lead.degree_in(var)).map(|_| m.random_unit(random)).collect();
        let mut rows = vec![vec![0; nodes.len()]; monomials.len()];
        for (&node, basis) in nodes.iter().zip(dense::lagrange_basis(&m, &nodes)) {
            point.set(var, node);
            let basis = basis?;
            for (row, value) in rows.iter_mut().zip(images.solve(&point, &known, &monomials, random)?) {
                row.iter_mut().zip(&basis).for_each(|(sum, &weight)| *sum = m.add(*sum, m.mul(value, weight)));
            }
        }
        let terms = monomials.iter().zip(rows).flat_map(|((degree, powers), row)| {
            let present = (0..).zip(row).filter(|&(_, value)| value != 0);
            present.map(move |(exponent, value)| ((*degree, [&powers[..], &[(var, exponent)]].concat()), value))
        });
        (monomials, residues) = terms.unzip();
        known.push(var);
    }
    // Further primes reuse the support, until the coefficients are well inside the modulus. Mignotte's bound ends
    // a run that has gone wrong.
    let limit =
        a.log2_norm() + lead.log2_norm() + a.degrees().iter().map(|degree| degree.1 as f64).sum::<f64>() + 100.0;
    let (mut modulus, mut coefficients) = (Int::ONE, vec![Int::ZERO; monomials.len()]);
    loop {
        let m = point.modulus;
        let (prime, inverse) = (Int::from(m.get()), m.div(m.one(), m.of(&modulus))?);
        for (coefficient, &residue) in coefficients.iter_mut().zip(&residues) {
            let digit = m.balanced(m.mul(m.sub(residue, m.of(coefficient)), inverse));
            *coefficient = &*coefficient + &(&digit * &modulus);
        }
        modulus = &modulus * &prime;
        if coefficients.iter().all(|coefficient| coefficient.bits() + 24 < modulus.bits()) {
            break;
        }
        if modulus.log2() > limit {
            return None;
        }
        point = Point::random(variables, random);
        point.set(main, point.modulus.one());
        residues = images.solve(&point, &known, &monomials, random)?;
    }
    let mut builder = PolyBuilder::default();
    for ((degree, powers), coefficient) in monomials.into_iter().zip(coefficients) {
        builder.push(coefficient, powers.into_iter().chain([(main, degree as u64)]));
    }
    Some(builder.finish())
}

struct Images<'a> {
    /// The two arguments, and the leading coefficient that scales each image.
    polys: [&'a Poly; 3],
    main: Var,
    degree: usize,
    variables: usize,
}

impl Images<'_> {
    /// The coefficients of `monomials` in the `free` variables, the others being fixed at `point`. The free ones
    /// run through the powers of a random point, which makes each system a transposed Vandermonde one.
    fn solve(&self, point: &Point, free: &[Var], monomials: &[Monomial], random: &mut Random) -> Option<Vec<u64>> {
        let m = &point.modulus;
        let (mut start, mut step) = (point.clone(), Point::new(*m, vec![m.one(); self.variables]));
        for &var in free {
            start.set(var, m.one());
            step.set(var, m.random_unit(random));
        }
        let mut values = self.polys.map(|poly| start.terms(poly, 0..poly.len()).collect::<Vec<_>>());
        let ratios =
            self.polys.map(|poly| poly.terms().map(|(key, _)| step.monomial(poly, key, m.one())).collect::<Vec<_>>());
        let mut nodes: BTreeMap<usize, Vec<u64>> = BTreeMap::new();
        for (degree, powers) in monomials {
            let node = powers.iter().fold(m.one(), |node, &(var, exponent)| m.mul(node, step.power(var, exponent)));
            nodes.entry(*degree).or_default().push(node);
        }
        let mut samples = vec![Vec::new(); self.degree + 1];
        for _ in 0..nodes.values().map(Vec::len).max()? {
            for (values, ratios) in values.iter_mut().zip(&ratios) {
                values.iter_mut().zip(ratios).for_each(|(value, &ratio)| *value = m.mul(*value, ratio));
            }
            let [a, b, lead] = [0, 1, 2].map(|k| collect(m, self.polys[k], self.main, &values[k]));
            let (image, lead) = (dense::gcd(m, a?, b?), lead?[0]);
            if image.len() != samples.len() {
                return None;
            }
            samples.iter_mut().zip(image).for_each(|(samples, value)| samples.push(m.mul(value, lead)));
        }
        let mut coefficients = Vec::new();
        for (degree, nodes) in &nodes {
            for (&node, basis) in nodes.iter().zip(dense::lagrange_basis(m, nodes)) {
                coefficients.push(m.div(m.dot(&basis?, &samples[*degree]), node)?);
            }
        }
        Some(coefficients)
    }
}
