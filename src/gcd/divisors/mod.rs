//! Divisors of a polynomial in several variables, from their images in one: sparse Hensel lifting, after Chen and
//! Monagan. It serves gcds and factoring alike.
//!
//! The polynomial is seen only through its images on planes, so it may be a black box. A divisor's image on a plane is
//! lifted from its image on a line, which is known and fixes its scale. So no leading coefficient has to be foreseen.

mod held;
mod plane;

pub use held::Held;
pub use plane::Plane;

use crate::field::{Element, JobField, PrimeField, Residue};
use crate::poly::{Point, Poly, Var};
use crate::random::Random;
use crate::reconstruct::sparse::{Progression, SparseImage, Systems, for_polys, products};
use crate::sys::checkpoint;
use crate::sys::parallel::*;
use crate::upoly::{Nodes, UPoly, power_sums};
use plane::PlaneShape;

/// One plane more than the most terms shows a lost monomial at once, which is worth it from this many on.
const CHECKED_TERMS: usize = 6;
/// The planes that are held at once have about this many coefficients.
const HELD_COEFFICIENTS: usize = 1 << 20;

/// A main variable, the others in the order of lifting, and the values at which those start.
pub struct Origin<F: JobField = PrimeField> {
    pub field: F,
    pub main: Var,
    pub others: Vec<Var>,
    pub values: Vec<Residue>,
}

/// Gives the planes through so many more points.
pub type NextPlanes<'a> = Box<dyn FnMut(usize) -> Option<Vec<Plane>> + 'a>;

/// A polynomial modulo the prime of one origin.
pub trait Planes<F: JobField = PrimeField> {
    /// The planes of the main variable and `others[stage]`. The variables before that are at `count` of the `points`,
    /// and those after it at the origin.
    fn through<'a>(&'a self, stage: usize, points: &'a Progression<F>, count: usize) -> NextPlanes<'a>;
}

/// A divisor's image at the origin, in the main variable. It is coprime to its cofactor. With a multiplicity above one
/// it is square-free.
#[derive(Clone)]
pub struct Seed<F: JobField = PrimeField> {
    pub image: UPoly<F>,
    pub multiplicity: usize,
}

/// For each of the divisors' coefficients in the main variable, its coefficients in the new variable on one plane.
type Lifted = Vec<Vec<Residue>>;

/// The divisors that have these images and no content in the main variable, with residues as coefficients. `None` if
/// there are none, or if the origin is unlucky.
///
/// The other variables are set free one after another (Zippel). A coefficient that vanishes by chance loses a monomial,
/// so callers prove the result.
pub fn lift<F: JobField>(
    poly: &dyn Planes<F>,
    origin: &Origin<F>,
    seeds: &[Seed<F>],
    random: &mut Random,
) -> Option<Vec<Poly>> {
    let field = origin.field;
    let constant = |&value: &Residue| SparseImage::constant(Some(value).filter(|value| !value.is_zero()));
    let mut coefficients = Vec::from_iter(seeds.iter().flat_map(|seed| seed.image.iter().map(constant)));
    for (stage, &centre) in origin.values.iter().enumerate() {
        let most = coefficients.iter().map(SparseImage::len).max().unwrap_or(0).max(1);
        let count = most + usize::from(most >= CHECKED_TERMS);
        let ratio = Point::random_in(field, stage, random);
        let mixer = field.random_unit(random);
        let points = Progression { start: ratio.clone(), ratio };
        let nodes = for_polys(coefficients.len(), most, |index| coefficients[index].monomials.at(&points.ratio));
        let systems = Systems::new(field, nodes.iter().map(Vec::as_slice))?;
        let at_centre = for_polys(nodes.len(), most, |index| {
            power_sums(field, &nodes[index], &products(field, &nodes[index], &coefficients[index].coefficients), count)
        });
        let lifted = |point: usize, plane: Plane, shapes: &mut [Option<PlaneShape>]| {
            checkpoint();
            let mut series = plane.around(field, centre, mixer);
            let mut known = at_centre.iter().map(|values| values[point]);
            let divisor = |(seed, shape): (&Seed<F>, _)| {
                let image = Vec::from_iter(known.by_ref().take(seed.image.len()));
                series.divisor(&image, seed.multiplicity, shape)
            };
            Some(seeds.iter().zip(shapes).map(divisor).collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
        };
        // The first plane shows the divisors' degrees, which saves half the precision on the others.
        let mut next_planes = poly.through(stage, &points, count);
        let mut shapes = vec![None; seeds.len()];
        let first = next_planes(1)?.remove(0);
        let batch = 1 + HELD_COEFFICIENTS / first.len();
        let mut planes: Vec<Lifted> = vec![lifted(0, first, &mut shapes)?];
        for start in (1..count).step_by(batch) {
            let next = next_planes(batch.min(count - start))?.into_par_iter().enumerate();
            planes.extend(
                next.map(|(index, plane)| lifted(start + index, plane, &mut shapes.clone()))
                    .collect::<Option<Vec<_>>>()?,
            );
        }
        let extend = |index: usize| extended(&coefficients[index], systems.of(&nodes[index]), &planes, index);
        coefficients = for_polys(coefficients.len(), most, extend).into_iter().collect::<Option<Vec<_>>>()?;
    }
    let poly = |image: SparseImage| {
        image.monomials.poly(image.coefficients.iter().map(|&term| field.lift(term).into()), &origin.others)
    };
    let mut polys = coefficients.into_iter().map(poly);
    let divisor =
        |seed: &Seed<F>| Poly::from_coefficients(origin.main, Vec::from_iter(polys.by_ref().take(seed.image.len())));
    Some(seeds.iter().map(divisor).collect())
}

/// One coefficient with the new variable. `None` if the planes do not fit its known monomials.
fn extended<F: JobField>(
    known: &SparseImage,
    system: &Nodes<F>,
    planes: &[Lifted],
    index: usize,
) -> Option<SparseImage> {
    let field = system.master().field;
    let len = planes.iter().map(|plane| plane[index].len()).max().unwrap_or(0);
    let of_power = |power: usize| {
        let values = Vec::from_iter(planes.iter().map(|plane| plane[index].get(power).copied().unwrap_or_default()));
        if values.iter().all(|value| value.is_zero()) {
            return Some(Vec::new());
        }
        (values.len() == system.len() || system.admits(&values)).then(|| system.solve(&values))
    };
    let solved = for_polys(len, system.len(), of_power).into_iter().collect::<Option<Vec<_>>>()?;
    // The first point is the ratio itself, so each solution is a coefficient times its node.
    let scales = field.inverses(&system.points)?;
    let mut extended = SparseImage::default();
    for (term, monomial) in known.monomials.iter().enumerate() {
        for (power, solution) in
            (0..).zip(&solved).filter(|(_, solution)| solution.get(term).is_some_and(|c| !c.is_zero()))
        {
            extended.push(monomial.iter().copied().chain([power]), field.mul(solution[term], scales[term]));
        }
    }
    Some(extended)
}
