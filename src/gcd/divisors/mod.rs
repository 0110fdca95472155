//! Divisors of a polynomial in several variables, from their images in one: sparse Hensel lifting, after Chen and
//! Monagan. It serves gcds and factoring alike.
//!
//! The polynomial is seen only through its images on planes, so it may be a black box. A divisor's image on a plane is
//! lifted from its image on a line, which is known and fixes its scale. So no leading coefficient has to be foreseen.

mod held;
mod plane;

pub use held::Held;
pub use plane::Plane;

use super::sparse::Progression;
use super::zippel::{Line, Zippel};
use crate::field::{Field, ScalarField};
use crate::poly::{Poly, Var};
use crate::random::Random;
use crate::sys::parallel::*;
use plane::Shape;

/// The planes that are held at once have about this many coefficients.
const HELD_COEFFICIENTS: usize = 1 << 20;

/// A main variable, the others in the order of lifting, and the values at which those start.
pub struct Origin {
    pub modulus: ScalarField,
    pub main: Var,
    pub others: Vec<Var>,
    pub values: Vec<u64>,
}

/// Gives the planes through so many more points.
pub type NextPlanes<'a> = Box<dyn FnMut(usize) -> Option<Vec<Plane>> + 'a>;

/// A polynomial modulo the prime of one origin.
pub trait Planes {
    /// The planes of the main variable and `others[stage]`. The variables before that are at the `points`, and those
    /// after it at the origin.
    fn through<'a>(&'a self, stage: usize, points: &'a Progression) -> NextPlanes<'a>;
}

/// A divisor's image at the origin, in the main variable. It is coprime to its cofactor. With a multiplicity above one
/// it is square-free.
#[derive(Clone)]
pub struct Seed {
    pub image: Vec<u64>,
    pub multiplicity: usize,
}

/// The divisors that have these images and no content in the main variable, with residues as coefficients. `None` if
/// there are none, or if the origin is unlucky. `tick` is called between pieces of work.
pub fn lift(
    poly: &dyn Planes,
    origin: &Origin,
    seeds: &[Seed],
    random: &mut Random,
    tick: &(dyn Fn() + Sync),
) -> Option<Vec<Poly>> {
    let m = &origin.modulus;
    let mut zippel = Zippel::new(*m, seeds.iter().flat_map(|seed| seed.image.iter().copied()));
    for (index, &value) in origin.values.iter().enumerate() {
        let stage = zippel.stage(random)?;
        let mixer = m.random_unit(random);
        let line = |plane: Plane, known: &[u64], shapes: &mut [Option<Shape>]| {
            tick();
            let (mut series, mut rest, mut line) = (plane.around(value, mixer), known, Line::new());
            for (seed, shape) in seeds.iter().zip(shapes) {
                line.extend(series.divisor(m, rest.split_off(..seed.image.len())?, seed.multiplicity, shape)?);
            }
            Some(line)
        };
        // The first plane shows the divisors' degrees, which saves half the precision on the others.
        let (mut next_planes, mut shapes) = (poly.through(index, &stage.points), vec![None; seeds.len()]);
        let first = next_planes(1)?.remove(0);
        let batch = 1 + HELD_COEFFICIENTS / first.len();
        let mut lines = vec![line(first, &stage.known[0], &mut shapes)?];
        for known in stage.known[1..].chunks(batch) {
            let planes = next_planes(known.len())?.into_par_iter().zip(known.par_iter());
            lines.extend(
                planes.map(|(plane, known)| line(plane, known, &mut shapes.clone())).collect::<Option<Vec<_>>>()?,
            );
        }
        zippel.extend(&stage, &lines)?;
    }
    let mut coefficients = zippel.polys(&origin.others).into_iter();
    let divisor = |seed: &Seed| {
        Poly::from_coefficients(origin.main, Vec::from_iter(coefficients.by_ref().take(seed.image.len())))
    };
    Some(seeds.iter().map(divisor).collect())
}
