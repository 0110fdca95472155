//! The subresultant sequence of two polynomials (Collins), which needs no gcd and no fraction.

use super::{Poly, Var};

fn exact(above: Poly, below: &Poly) -> Poly {
    above.div_exact(below).expect("subresultants are polynomials")
}

/// The last two members and their scale, once the second has at most this degree. The first has the higher degree.
fn down_to(degree: u64, [mut a, mut b]: [Poly; 2], var: Var) -> [Poly; 3] {
    let mut lead = Poly::one();
    let mut scale = Poly::one();
    while b.degree_in(var) > degree {
        crate::sys::checkpoint();
        let gap = a.degree_in(var) - b.degree_in(var);
        let (rest, steps) = a.pseudo_remainder(&b, var);
        let next_lead = b.leading_in(var);
        (a, b) = (b, exact(rest.times(&next_lead.pow(gap + 1 - steps)), &lead.times(&scale.pow(gap))));
        (scale, lead) = (exact(next_lead.pow(gap), &scale.pow(gap - 1)), next_lead);
    }
    [a, b, scale]
}

impl Poly {
    /// The resultant with a relation of higher degree, up to a power of that one's leading coefficient.
    pub fn norm_by(&self, relation: &Self, var: Var) -> Self {
        let [a, b, scale] = down_to(0, [relation.clone(), self.clone()], var);
        exact(b.pow(a.degree_in(var)), &scale.pow(a.degree_in(var) - 1))
    }

    /// A cofactor, and its product with this modulo a relation of higher degree. That product lacks `var`, and is zero if the
    /// two share a factor.
    pub fn rationalised_by(&self, relation: &Self, var: Var) -> [Self; 2] {
        // Each member carries its cofactor in the low powers, where it changes no quotient.
        let room = relation.degree_in(var) + 1;
        let shift = Self::variable(var).pow(room);
        let [_, last, _] = down_to(room, [relation * &shift, &(self * &shift) + &Self::one()], var);
        let product = last.split(var).remove(&room).unwrap_or_else(Self::zero);
        [&last - &(&product * &shift), product]
    }
}
