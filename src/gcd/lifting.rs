//! A gcd by Hensel lifting. It divides a + c·b, and for most c it is coprime to its cofactor there.

use super::divisors::{self, Held, Origin, Seed};
use crate::Result;
use crate::field::{Field, PrimeField, WORD_PRIME_BITS};
use crate::integer::Int;
use crate::poly::{Poly, Var};
use crate::random::Random;
use crate::reconstruct::Rounds;

/// Which part of a + c·b is lifted. The smaller is much the faster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Gcd,
    Cofactor,
}

/// The gcd, perhaps without its content in `main`, where it has this `degree`. It is only probably right, and `None`
/// if a choice was seen to be unlucky.
pub fn lifted_gcd(
    a: &Poly,
    b: &Poly,
    main: Var,
    degree: usize,
    part: Part,
    random: &mut Random,
) -> Result<Option<Poly>> {
    let mixture = a + &b.clone().scaled(&random.i64(2..200).into());
    let others = Vec::from_iter(mixture.variables().into_iter().filter(|&var| var != main));
    let lead = if part == Part::Gcd { a.leading_coefficient().gcd(b.leading_coefficient()) } else { Int::ONE };
    // Mignotte's bound ends a run that has gone wrong.
    let limit = 2.0 * (mixture.log2_norm() + mixture.degrees().iter().map(|degree| degree.1 as f64).sum::<f64>());
    let mut for_primes = random.fork();
    let mut image = |&field: &PrimeField| {
        let origin = Origin { field, main, values: field.random_units(others.len(), random), others: others.clone() };
        let held = Held::new(&mixture, &origin);
        let common = Some(held.image.gcd(&Held::new(b, &origin).image)).filter(|image| image.degree() == degree)?;
        let image = if part == Part::Gcd { common } else { &held.image / &common };
        let seeds = (image.degree() > 0).then_some([Seed { image, multiplicity: 1 }])?;
        divisors::lift(&held, &origin, &seeds, random)
    };
    // Coefficients can look small by chance. The ends of a true divisor divide those of its multiple.
    let may_divide = |found: &Poly| {
        let divides =
            |end: fn(&[Int]) -> Option<&Int>| end(mixture.coefficients())?.div_exact(end(found.coefficients())?);
        divides(<[Int]>::first).and(divides(<[Int]>::last)).is_some()
    };
    let found = Rounds::within_bits(limit, WORD_PRIME_BITS, move || PrimeField::random(&mut for_primes)).run(
        usize::MAX,
        |fields| Ok(fields.iter().map(&mut image).collect()),
        |rounds| Ok(rounds.candidate(0, &lead).filter(may_divide)),
    )?;
    Ok(if part == Part::Gcd {
        found
    } else {
        found.and_then(|cofactor| mixture.div_exact(&cofactor)).map(Poly::primitive)
    })
}
