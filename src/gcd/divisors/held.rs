//! The planes of a polynomial that is held expanded. From one plane to the next, each term takes one product.

use super::{NextPlanes, Origin, Plane, Planes};
use crate::field::{Element, JobField, PrimeField, Residue};
use crate::poly::{Point, Poly, Var};
use crate::reconstruct::sparse::Progression;
use crate::sys::parallel::*;
use crate::upoly::UPoly;

/// Terms that agree in the variables that are still free, as one of them and the value of all their fixed parts.
type Merged = Vec<(u32, Residue)>;

pub struct Held<'a, F: JobField = PrimeField> {
    poly: &'a Poly,
    origin: &'a Origin<F>,
    /// For each stage, the terms with the later variables at the origin. They descend in the main variable.
    stages: Vec<Merged>,
    /// In the main variable, at the origin.
    pub image: UPoly<F>,
}

impl<'a, F: JobField> Held<'a, F> {
    /// The origin's other variables ascend. A variable that it lacks is set to one, and must follow them.
    pub fn new(poly: &'a Poly, origin: &'a Origin<F>) -> Self {
        let (field, layout) = (&origin.field, poly.layout());
        let exponent = |var: Var| {
            let slot = layout.slot(var);
            move |term: u32| slot.map_or(0, |slot| slot.get(poly.key(term as usize)))
        };
        let mut terms: Merged = (0..).zip(poly.coefficients()).map(|(term, value)| (term, field.of(value))).collect();
        let main = exponent(origin.main);
        terms.sort_by_key(|term| std::cmp::Reverse(main(term.0)));
        let mut stages = Vec::new();
        let start = Point::new(*field, origin.values.iter().copied());
        for (stage, &var) in origin.others.iter().enumerate().rev() {
            let power = exponent(var);
            let first_fixed = layout.slots().partition_point(|slot| slot.var < var);
            let agree = |a: &(u32, Residue), b: &(u32, Residue)| {
                let [first, second] = [a, b].map(|term| poly.key(term.0 as usize));
                main(a.0) == main(b.0) && layout.first_difference(first, second) >= first_fixed
            };
            let sum = |run: &[(u32, Residue)]| {
                let value = |&(term, value): &(u32, Residue)| field.mul(value, start.power(stage as Var, power(term)));
                (run[0].0, run.iter().map(value).fold(Residue::ZERO, |sum, value| field.add(sum, value)))
            };
            let merged = terms.chunk_by(agree).map(sum).collect();
            stages.push(std::mem::replace(&mut terms, merged));
        }
        stages.reverse();
        let mut image = vec![Residue::ZERO; terms.first().map_or(0, |term| main(term.0) as usize + 1)];
        terms
            .iter()
            .for_each(|&(term, value)| image[main(term) as usize] = field.add(image[main(term) as usize], value));
        Self { poly, origin, stages, image: UPoly::new(*field, image) }
    }
}

/// The terms of one coefficient of a plane, as values at the last point and ratios to the next.
#[derive(Clone, Default)]
struct Cell {
    values: Vec<Residue>,
    ratios: Vec<Residue>,
}

impl Cell {
    /// The sums at the next `count` points, or nothing if it has no terms.
    fn advance<F: JobField>(&mut self, field: F, count: usize) -> Vec<Residue> {
        /// With this many powers at hand, a step is an inner product, whose terms need no reduction of their own.
        const STRIDE: usize = 8;
        const RUN: usize = 256;
        let mut sums = vec![Residue::ZERO; if self.values.is_empty() { 0 } else { count }];
        let stride = if count < 2 * STRIDE { 1 } else { STRIDE };
        for (values, ratios) in self.values.chunks_mut(RUN).zip(self.ratios.chunks(RUN)) {
            let mut powers = ratios.to_vec();
            (0..(stride - 1) * ratios.len()).for_each(|k| powers.push(field.mul(powers[k], powers[k % ratios.len()])));
            for sums in sums.chunks_mut(stride) {
                for (sum, powers) in sums.iter_mut().zip(powers.chunks(ratios.len())) {
                    *sum = field.add(*sum, field.dot(values, powers));
                }
                let last = &powers[(sums.len() - 1) * ratios.len()..];
                values.iter_mut().zip(last).for_each(|(value, &power)| *value = field.mul(*value, power));
            }
        }
        sums
    }
}

impl<F: JobField> Planes<F> for Held<'_, F> {
    fn through<'a>(&'a self, stage: usize, points: &'a Progression<F>, _: usize) -> NextPlanes<'a> {
        let poly = self.poly;
        let field = self.origin.field;
        let terms = &self.stages[stage];
        let [x, y] = [self.origin.main, self.origin.others[stage]].map(|var| poly.layout().slot(var));
        let place = |term: u32| [x, y].map(|slot| slot.map_or(0, |slot| slot.get(poly.key(term as usize)) as usize));
        let width = place(terms[0].0)[0] + 1;
        let height = terms.iter().map(|term| place(term.0)[1]).max().unwrap_or(0) + 1;
        let ratio = &points.ratio;
        let slots = Vec::from_iter(
            (0..).zip(&self.origin.others[..stage]).filter_map(|(k, &var)| Some((k, poly.layout().slot(var)?))),
        );
        let mut cells = vec![Cell::default(); width * height];
        for &(term, value) in terms {
            let [i, j] = place(term);
            let key = poly.key(term as usize);
            let powers = slots.iter().map(|&(k, slot)| (k, slot.get(key))).filter(|power| power.1 > 0);
            cells[j * width + i]
                .ratios
                .push(powers.fold(field.one(), |all, (k, exponent)| field.mul(all, ratio.power(k, exponent))));
            cells[j * width + i].values.push(value);
        }
        let least = 1 + cells.len() * 256 / terms.len();
        Box::new(move |count| {
            let sums: Vec<Vec<Residue>> =
                cells.par_iter_mut().with_min_len(least).map(|cell| cell.advance(field, count)).collect();
            let row = |point: usize, cells: &[Vec<Residue>]| {
                cells.iter().map(|sums| sums.get(point).copied().unwrap_or_default()).collect()
            };
            Some((0..count).map(|point| Plane(sums.chunks(width).map(|cells| row(point, cells)).collect())).collect())
        })
    }
}
