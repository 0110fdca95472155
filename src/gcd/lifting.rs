//! A gcd by Hensel lifting. It divides a + c·b, and for most c it is coprime to its cofactor there.

use super::Projective;
use super::divisors::{self, Held, Origin, Seed};
use crate::field::{Field, ScalarField};
use crate::integer::Int;
use crate::kernel::checkpoint;
use crate::poly::{Poly, Var};
use crate::random::Random;
use crate::upoly::dense;

/// Which part of a + c·b is lifted. The smaller is much the faster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Gcd,
    Cofactor,
}

/// The gcd, perhaps without its content in `main`, where it has this `degree`. It is only probably right, and `None`
/// if a choice was seen to be unlucky.
pub fn lifted_gcd(a: &Poly, b: &Poly, main: Var, degree: usize, part: Part, random: &mut Random) -> Option<Poly> {
    let mixture = a + &b.clone().scaled(&random.i64(2..200).into());
    let others = Vec::from_iter(mixture.variables().into_iter().filter(|&var| var != main));
    let lead = if part == Part::Gcd { a.leading_coefficient().gcd(b.leading_coefficient()) } else { Int::ONE };
    // Mignotte's bound ends a run that has gone wrong.
    let limit =
        2.0 * (mixture.log2_norm() + mixture.degrees().iter().map(|degree| degree.1 as f64).sum::<f64>()) + 200.0;
    let mut images = Projective::default();
    while images.modulus_bits() < limit {
        let m = ScalarField::random(random);
        let origin = Origin {
            modulus: m,
            main,
            values: others.iter().map(|_| m.random_unit(random)).collect(),
            others: others.clone(),
        };
        let held = Held::new(&mixture, &origin);
        let common = Some(dense::gcd(&m, held.image.clone(), Held::new(b, &origin).image))
            .filter(|image| image.len() == degree + 1)?;
        let image = if part == Part::Gcd { common } else { dense::div_rem(&m, &held.image, &common).0 };
        let seeds = (image.len() > 1).then_some([Seed { image, multiplicity: 1 }])?;
        images.push(&m, divisors::lift(&held, &origin, &seeds, random, &checkpoint)?);
        if let Some(found) = images.candidate(&lead).map(|mut polys| polys.remove(0)) {
            // Coefficients can look small by chance. The ends of a true divisor divide those of its multiple.
            let divides =
                |end: fn(&[Int]) -> Option<&Int>| end(mixture.coefficients())?.div_exact(end(found.coefficients())?);
            if divides(<[Int]>::first).and(divides(<[Int]>::last)).is_some() {
                return if part == Part::Gcd { Some(found) } else { mixture.div_exact(&found).map(Poly::primitive) };
            }
        }
    }
    None
}
