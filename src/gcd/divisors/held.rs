//! The planes of a polynomial that is held expanded. From one plane to the next, each term takes one product.

use super::{NextPlanes, Origin, Plane, Planes};
use crate::field::Field;
use crate::gcd::sparse::Progression;
use crate::poly::{Point, Poly, Var};
use crate::sys::parallel::*;
use crate::upoly::dense;

/// Terms that agree in the variables that are still free, as one of them and the value of all their fixed parts.
type Merged = Vec<(u32, u64)>;

pub struct Held<'a> {
    poly: &'a Poly,
    origin: &'a Origin,
    /// For each stage, the terms with the later variables at the origin. They descend in the main variable.
    stages: Vec<Merged>,
    /// In the main variable, at the origin.
    pub image: Vec<u64>,
}

impl<'a> Held<'a> {
    /// The origin's other variables ascend. A variable that it lacks is set to one, and must follow them.
    pub fn new(poly: &'a Poly, origin: &'a Origin) -> Self {
        let (m, layout) = (&origin.modulus, poly.layout());
        let exponent = |var: Var| {
            let slot = layout.slot(var);
            move |term: u32| slot.map_or(0, |slot| slot.get(poly.key(term as usize)))
        };
        let mut terms: Merged = (0..).zip(poly.coefficients()).map(|(term, value)| (term, m.of(value))).collect();
        let main = exponent(origin.main);
        terms.sort_by_key(|term| std::cmp::Reverse(main(term.0)));
        let (mut stages, start) = (Vec::new(), Point::new(*m, origin.values.iter().copied()));
        for (stage, &var) in origin.others.iter().enumerate().rev() {
            let (own, first_fixed) = (exponent(var), layout.slots().partition_point(|slot| slot.var < var));
            let agree = |a: &(u32, u64), b: &(u32, u64)| {
                let [first, second] = [a, b].map(|term| poly.key(term.0 as usize));
                main(a.0) == main(b.0) && layout.first_difference(first, second) >= first_fixed
            };
            let sum = |run: &[(u32, u64)]| {
                let value = |&(term, value): &(u32, u64)| m.mul(value, start.power(stage as Var, own(term)));
                (run[0].0, run.iter().map(value).fold(0, |sum, value| m.add(sum, value)))
            };
            let merged = terms.chunk_by(agree).map(sum).collect();
            stages.push(std::mem::replace(&mut terms, merged));
        }
        stages.reverse();
        let mut image = vec![0; terms.first().map_or(0, |term| main(term.0) as usize + 1)];
        terms.iter().for_each(|&(term, value)| image[main(term) as usize] = m.add(image[main(term) as usize], value));
        Self { poly, origin, stages, image: dense::trimmed(image) }
    }
}

/// The terms of one coefficient of a plane, as values at the last point and ratios to the next.
#[derive(Clone, Default)]
struct Cell {
    values: Vec<u64>,
    ratios: Vec<u64>,
}

impl Planes for Held<'_> {
    fn through<'a>(&'a self, stage: usize, points: &'a Progression) -> NextPlanes<'a> {
        let (poly, m, terms) = (self.poly, points.modulus, &self.stages[stage]);
        let [x, y] = [self.origin.main, self.origin.others[stage]].map(|var| poly.layout().slot(var));
        let place = |term: u32| [x, y].map(|slot| slot.map_or(0, |slot| slot.get(poly.key(term as usize)) as usize));
        let (width, height) =
            (place(terms[0].0)[0] + 1, terms.iter().map(|term| place(term.0)[1]).max().unwrap_or(0) + 1);
        let ratio = Point::new(m, points.ratio.iter().copied());
        let slots = Vec::from_iter(
            (0..).zip(&self.origin.others[..stage]).filter_map(|(k, &var)| Some((k, poly.layout().slot(var)?))),
        );
        let mut cells = vec![Cell::default(); width * height];
        for &(term, value) in terms {
            let ([i, j], key) = (place(term), poly.key(term as usize));
            let powers = slots.iter().map(|&(k, slot)| (k, slot.get(key))).filter(|power| power.1 > 0);
            cells[j * width + i]
                .ratios
                .push(powers.fold(m.one(), |all, (k, exponent)| m.mul(all, ratio.power(k, exponent))));
            cells[j * width + i].values.push(value);
        }
        let least = 1 + cells.len() * 256 / terms.len();
        Box::new(move |count| {
            let sums: Vec<Vec<u64>> = cells
                .par_iter_mut()
                .with_min_len(least)
                .map(|cell| dense::power_sums(&m, &mut cell.values, &cell.ratios, count))
                .collect();
            let row = |point: usize, cells: &[Vec<u64>]| {
                cells.iter().map(|own| own.get(point).copied().unwrap_or(0)).collect()
            };
            Some((0..count).map(|point| Plane(sums.chunks(width).map(|cells| row(point, cells)).collect())).collect())
        })
    }
}
