//! The norm of a polynomial over a simple extension, which is its resultant with the relation.

use crate::Result;
use crate::domain::{Context, Relation};
use crate::field::{Field, PrimeField};
use crate::kernel::Prime;
use crate::poly::{Poly, Var};
use crate::reconstruct::{Magnitude, Rounds};
use crate::upoly::{Nodes, UPoly};

/// A norm of lower degree is found as fast by subresultants.
const LEAST_INTERPOLATED_DEGREE: u64 = 64;

/// Of a polynomial in `var`, up to a power of the relation's leading coefficient.
pub fn of(poly: &Poly, var: Var, relation: &Relation, context: &Context) -> Result<Poly> {
    let degree = poly.degree_in(var) * relation.degree;
    let has_parameters = relation.poly.variables().len() > 1
        || poly.variables().iter().any(|&other| other != var && other != relation.var);
    if has_parameters || degree < LEAST_INTERPOLATED_DEGREE {
        return Ok(poly.norm_by(&relation.poly, relation.var));
    }
    let (lead, height) = (relation.poly.leading_coefficient(), poly.degree_in(relation.var));
    let bits = relation.degree as f64 * poly.log2_norm() + height as f64 * relation.poly.log2_norm();
    let columns = Vec::from_iter(poly.coefficients_in(relation.var).iter().map(Poly::dense));
    let image = |prime: Prime| {
        let field = PrimeField::of_lanes(prime, context.simd);
        let nodes = Nodes::consecutive(field, 0, degree as usize + 1);
        let values = Vec::from_iter(columns.iter().map(|column| nodes.values_of(&UPoly::of(field, column))));
        let (monic, scale) = (UPoly::of(field, &relation.poly.dense()).monic(), field.pow(field.of(lead), height));
        let at = |node: usize| {
            field.mul(scale, monic.resultant(&UPoly::new(field, values.iter().map(|column| column[node]).collect())))
        };
        let norm = nodes.interpolate(&Vec::from_iter((0..nodes.len()).map(at)));
        Vec::from_iter((0..nodes.len()).map(|power| field.lift(norm.coefficient(power)) as u32))
    };
    let magnitude = Magnitude { avoid: lead.abs(), ..Magnitude::unscaled(bits) };
    let mut rounds: Rounds = Rounds::new(magnitude.primes(1, |_| true)?, 1);
    rounds.take(rounds.left, |primes| context.units(primes.len(), |(), place| Ok(image(primes[place]))))?;
    Ok(Poly::univariate(var, rounds.combine(context)?))
}
