//! A rational function from its values modulo primes.
//!
//! Along the line from a fixed origin to a point it is a quotient in one variable, whose parts are scaled alike for
//! every point. That gives the numerator and the denominator values of their own (Kaltofen and Trager), from which
//! they are interpolated as sparse polynomials.

use super::Map;
use super::orbit::{plain, random_point};
use crate::field::{Field, random_prime};
use crate::gcd::sparse::{ByOutput, Progression, Search};
use crate::integer::{Int, reconstruct_all};
use crate::kernel::{Prime, Simd};
use crate::matrix::ModMatrix;
use crate::poly::{Fraction, Point, Var};
use crate::random::Random;
use crate::reconstruct::{Crt, by_integer};
use crate::sys::parallel::*;

const MAX_DEGREE: usize = 60;
/// Two points for each term of the numerator or the denominator.
const MAX_POINTS: usize = 7000;
const MAX_PRIMES: usize = 400;
/// Points in a row at which a function may be undefined.
const PATIENCE: usize = 8;

/// A value modulo the point's prime; `None` at an unlucky point.
pub type Evaluator<'a> = Box<dyn Fn(&Point) -> Option<u32> + Sync + 'a>;

pub struct Function<'a> {
    pub map: &'a Map,
    /// Those that it may depend on.
    pub variables: Vec<Var>,
    /// `None` at an unlucky point.
    pub value: Evaluator<'a>,
}

impl Function<'_> {
    /// The larger of the degrees above and below, along a random line in the `moving` variables: the depth at which
    /// Thiele's continued fraction predicts its next value.
    pub fn degree(&self, moving: &[Var], random: &mut Random) -> Option<u64> {
        let p = random_prime(random);
        let [origin, direction] = [(); 2].map(|()| random_point(self.map, p, random));
        let (m, mut nodes) = (origin.field, Vec::<(u32, u32)>::new());
        'points: for _ in 0..2 * MAX_DEGREE + PATIENCE {
            let (t, mut point) = (m.random_unit(random), origin.clone());
            moving.iter().for_each(|&var| point.set(var, m.add(origin.get(var), m.mul(t, direction.get(var)))));
            let (Some(mut value), t) = ((self.value)(&point), plain(&origin, t)) else { continue };
            for (depth, &(node, coefficient)) in nodes.iter().enumerate() {
                match (value == coefficient, depth + 1 == nodes.len()) {
                    (true, true) => return Some(nodes.len() as u64 / 2),
                    (true, false) => continue 'points,
                    _ => value = p.mul(p.sub(t, node), p.inv(p.sub(value, coefficient))),
                }
            }
            nodes.push((t, value));
        }
        None
    }

    /// The numerator and the denominator at `target`, over the denominator at the origin. `total` bounds their degrees.
    fn parts_at(&self, origin: &Point, target: &[u64], total: usize, simd: Simd) -> Option<[u64; 2]> {
        let (m, p) = (origin.field, Prime::new(origin.field.prime() as u32));
        // The unknowns alternate between the two parts, so the first null vector is the quotient in lowest terms.
        let row = |t: u32| {
            let mut point = origin.clone();
            for (&var, &end) in self.variables.iter().zip(target) {
                point.set(var, m.add(origin.get(var), m.mul(m.residue(t.into()), m.sub(end, origin.get(var)))));
            }
            let value = p.neg((self.value)(&point)?);
            Some(p.geometric(1, t).take(total + 1).flat_map(|power| [power, p.mul(power, value)]).collect())
        };
        let unknowns = 2 * (total + 1);
        let rows: Vec<Vec<u32>> = (1..(unknowns + PATIENCE) as u32).filter_map(row).take(unknowns - 1).collect();
        let vector = ModMatrix::null_space(simd, p, &rows, unknowns)
            .into_iter()
            .next()
            .filter(|_| rows.len() == unknowns - 1)?;
        let at_target =
            |part: usize| vector[part..].iter().step_by(2).fold(0, |sum, &c| m.add(sum, m.residue(c.into())));
        let scale = m.div(m.one(), m.residue(vector[1].into()))?;
        Some([0, 1].map(|part| m.mul(at_target(part), scale)))
    }

    fn probe(&self, origin: &Point, points: &Progression, total: usize, simd: Simd) -> Option<ByOutput> {
        let parts =
            (0..points.count).into_par_iter().map(|index| self.parts_at(origin, &points.point(index), total, simd));
        let (above, below) =
            parts.map(|parts| parts.map(<(u64, u64)>::from)).collect::<Option<_>>()?.into_iter().unzip();
        Some(vec![above, below])
    }

    /// Most likely right; `None` if it is too large or a choice was unlucky.
    pub fn recover(&self, simd: Simd, random: &mut Random) -> Option<Fraction> {
        let total = self.degree(&self.variables, random)? as usize;
        let degrees: Vec<u64> = self.variables.iter().map(|&var| self.degree(&[var], random)).collect::<Option<_>>()?;
        let mut origin = random_point(self.map, random_prime(random), random);
        let mut search = Search::new(origin.field, degrees.len(), 2, random);
        let probe = &mut |points: &Progression| self.probe(&origin, points, total, simd);
        search.settle(MAX_POINTS, probe)?;
        let (monomials, first) = search.finish(&degrees, probe, random)?;

        let (mut primes, mut images, mut residues) = (Vec::new(), Vec::new(), Some(first));
        for _ in 0..MAX_PRIMES {
            // Each prime has its own origin, so the last coefficient is made one.
            let (m, prime) = (origin.field, Prime::new(origin.field.prime() as u32));
            let last = residues.iter().flatten().flatten().last().and_then(|&last| m.div(m.one(), last));
            if let Some((residues, scale)) = residues.zip(last).filter(|_| !primes.contains(&prime)) {
                primes.push(prime);
                images
                    .push(residues.concat().into_iter().map(|residue| plain(&origin, m.mul(residue, scale))).collect());
                if let Some(numerators) = small_numerators(&primes, &images) {
                    let [above, below] = monomials.polys(numerators, &self.variables).try_into().ok()?;
                    let (found, fresh) = (
                        Fraction::from(above).over(below.into()),
                        random_point(self.map, random_prime(random), random),
                    );
                    if fresh.fraction(&found).map(|value| plain(&fresh, value)) == (self.value)(&fresh) {
                        return Some(found);
                    }
                }
            }
            origin = random_point(self.map, random_prime(random), random);
            residues =
                monomials.coefficients(origin.field, &mut |points| self.probe(&origin, points, total, simd), random);
        }
        None
    }
}

/// The numerators, over one denominator, of the small fractions that have these images.
fn small_numerators(primes: &[Prime], images: &[Vec<u32>]) -> Option<Vec<Int>> {
    let crt = Crt::new(primes);
    reconstruct_all(&crt.combine_all(&by_integer(images, 0..images[0].len())), crt.modulus())
        .map(|fractions| fractions.0)
}
