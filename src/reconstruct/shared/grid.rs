//! Newton's interpolation on a lower set, for many polynomials at once. The point of a monomial is the grid's origin
//! plus its exponents.

use crate::field::{Element, Field, PrimeField, Residue};
use crate::kernel::{self, Buffer, LaneField, Rows};
use crate::poly::Var;

pub const MAX_VARIABLES: usize = 7;
/// `inner_products` takes at most so many vectors for an entry.
const MAX_GROUPS: usize = 8;
const NONE: u32 = u32::MAX;

pub type Exponents = [u16; MAX_VARIABLES];

/// A bound on the degree in a set of variables, which has a bit for each.
pub type Bound = (u32, usize);

/// Monomials in ascending lexicographic order. With each one, those that divide it are there.
pub struct LowerSet {
    pub variables: usize,
    pub monomials: Vec<Exponents>,
    /// By variable, the place of each monomial times that.
    above: Vec<Vec<u32>>,
}

impl LowerSet {
    pub fn new(variables: usize, mut monomials: Vec<Exponents>) -> Self {
        monomials.sort();
        monomials.dedup();
        let above = |var: usize| {
            let mut next = 0;
            let place = |monomial: &Exponents| {
                let mut multiple = *monomial;
                multiple[var] += 1;
                next += monomials[next..].iter().take_while(|&&other| other < multiple).count();
                if monomials.get(next) == Some(&multiple) { next as u32 } else { NONE }
            };
            monomials.iter().map(place).collect()
        };
        Self { variables, above: (0..variables).map(above).collect(), monomials }
    }

    /// The monomials within the bounds, of which each variable has one. `None` if they are more than `most`.
    pub fn within(variables: usize, bounds: &[Bound], most: usize) -> Option<Vec<Exponents>> {
        let mut monomials = vec![Exponents::default()];
        for var in 0..variables {
            let mut longer = Vec::new();
            for mut monomial in monomials {
                let degree =
                    |set: u32| (0..var).filter(|k| set >> k & 1 == 1).map(|k| usize::from(monomial[k])).sum::<usize>();
                let room = bounds.iter().filter(|bound| bound.0 >> var & 1 == 1).map(|&(set, top)| top - degree(set));
                for exponent in 0..=room.min()? {
                    monomial[var] = exponent as u16;
                    longer.push(monomial);
                }
                (longer.len() <= most).then_some(())?;
            }
            monomials = longer;
        }
        Some(monomials)
    }

    pub fn len(&self) -> usize {
        self.monomials.len()
    }

    /// The places of some of its monomials, which ascend.
    pub fn places_of(&self, monomials: &[Exponents]) -> Vec<u32> {
        let mut next = 0;
        let place = |monomial: &Exponents| {
            if self.monomials[next] != *monomial {
                next += self.monomials[next..].partition_point(|other| other < monomial);
            }
            next += 1;
            next as u32 - 1
        };
        monomials.iter().map(place).collect()
    }

    /// The places of the monomials that divide one at the given places.
    pub fn closure(&self, places: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut is_in = vec![false; self.len()];
        places.for_each(|place| is_in[place as usize] = true);
        for place in (0..self.len()).rev() {
            is_in[place] =
                is_in[place] || self.above.iter().any(|above| is_in.get(above[place] as usize) == Some(&true));
        }
        (0..self.len() as u32).filter(|&place| is_in[place as usize]).collect()
    }

    pub fn subset(&self, places: &[u32]) -> Self {
        Self::new(self.variables, places.iter().map(|&place| self.monomials[place as usize]).collect())
    }

    pub fn degree(&self, var: usize) -> usize {
        self.monomials.iter().map(|monomial| monomial[var].into()).max().unwrap_or(0)
    }

    /// Each monomial's value at a point.
    pub fn at(&self, field: PrimeField, point: &[Residue]) -> Vec<Residue> {
        let mut values = vec![field.one(); self.len()];
        for place in 0..self.len() {
            for (above, &coordinate) in self.above.iter().zip(point).filter(|(above, _)| above[place] != NONE) {
                values[above[place] as usize] = field.mul(values[place], coordinate);
            }
        }
        values
    }
}

pub fn powers<'a>(monomial: &'a Exponents, variables: &'a [Var]) -> impl Iterator<Item = (Var, u64)> {
    variables.iter().copied().zip(monomial.iter().map(|&exponent| exponent.into()))
}

/// Consecutive nodes for each variable, with the triangular matrices that take values there to coefficients.
pub struct Grid {
    pub field: PrimeField,
    pub origin: Vec<Residue>,
    /// Row i gives the divided difference on the first i + 1 nodes. All entries are in the form of the lanes.
    differences: Vec<Vec<u32>>,
    /// By variable, row i has the coefficients of the product over the first i nodes.
    bases: Vec<Vec<Vec<u32>>>,
}

impl Grid {
    pub fn new(field: PrimeField, origin: Vec<Residue>, set: &LowerSet) -> Self {
        let on_lanes = |row: &[Residue]| Vec::from_iter(row.iter().map(|&entry| field.to_lane(entry)));
        // Multiplies by x − node, again and again.
        let rows = |count: usize, node: &dyn Fn(u64) -> Residue, scale: &dyn Fn(u64) -> Residue| {
            let mut row = vec![field.one()];
            let mut rows = vec![on_lanes(&row)];
            for k in 0..count as u64 {
                let mut next = vec![Residue::ZERO; row.len() + 1];
                field.add_linear_multiple(&mut next, &row, [field.neg(field.mul(node(k), scale(k))), scale(k)]);
                row = next;
                rows.push(on_lanes(&row));
            }
            rows
        };
        let degrees = Vec::from_iter((0..set.variables).map(|var| set.degree(var)));
        let most = degrees.iter().copied().max().unwrap_or(0);
        let basis = |(&start, &degree)| rows(degree, &|k| field.add(start, field.residue(k)), &|_| field.one());
        Self {
            differences: rows(most, &|_| field.one(), &|k| field.inv(field.residue(k + 1))),
            bases: origin.iter().zip(&degrees).map(basis).collect(),
            field,
            origin,
        }
    }

    pub fn point(&self, monomial: &Exponents) -> impl Iterator<Item = Residue> {
        let field = self.field;
        self.origin.iter().zip(monomial).map(move |(&start, &step)| field.add(start, field.residue(step.into())))
    }

    /// One pass along a variable: to divided differences, or from those to coefficients.
    fn pass(&self, set: &LowerSet, var: usize, is_first: bool, scratch: &mut GridScratch) {
        let GridScratch { rows, weights, starts, .. } = scratch;
        rows.ends.clear();
        rows.columns.clear();
        weights.clear();
        let above = &set.above[var];
        let line = |start: u32| {
            std::iter::successors(Some(start), |&place| Some(above[place as usize]).filter(|&next| next != NONE))
        };
        starts.clear();
        starts.extend(0..set.len() as u32);
        for (place, monomial) in set.monomials.iter().enumerate() {
            let exponent = usize::from(monomial[var]);
            if is_first {
                rows.columns.extend(line(starts[place]).take(exponent + 1));
                weights.extend(&self.differences[exponent]);
                if above[place] != NONE {
                    starts[above[place] as usize] = starts[place];
                }
            } else {
                rows.columns.extend(line(place as u32));
                let len = rows.columns.len() - weights.len();
                weights.extend(self.bases[var][exponent..][..len].iter().map(|basis| basis[exponent]));
            }
            rows.ends.push(rows.columns.len() as u32);
        }
    }

    /// Each polynomial's terms, as places in the set with plain residues. `fill` writes a polynomial's value at each
    /// point to its place, in the form of the lanes.
    pub fn interpolate(
        &self,
        set: &LowerSet,
        count: usize,
        fill: &dyn Fn(usize, &mut Column),
        scratch: &mut GridScratch,
    ) -> Vec<Vec<(u32, u32)>> {
        let prime = self.field.lane_prime();
        let lanes = LaneField::uniform(self.field.simd, prime);
        let groups = count.div_ceil(lanes.simd().width()).next_power_of_two().min(MAX_GROUPS);
        let pitch = groups * lanes.simd().width();
        let blocks = count.div_ceil(pitch);
        scratch.tables.resize_with(scratch.tables.len().max(blocks), Buffer::default);
        for (block, table) in scratch.tables[..blocks].iter_mut().enumerate() {
            let words = table.words_mut(set.len() * pitch);
            words.fill(0);
            for lane in 0..pitch.min(count - block * pitch) {
                fill(block * pitch + lane, &mut Column { words: &mut words[lane..], pitch });
            }
        }
        for pass in 0..2 * set.variables {
            self.pass(set, pass % set.variables, pass < set.variables, scratch);
            let GridScratch { rows, weights, tables, spare, .. } = scratch;
            if pass + 1 == 2 * set.variables {
                let to_plain = prime.montgomery_inverse();
                weights.iter_mut().for_each(|weight| *weight = prime.mul(*weight, to_plain));
            }
            for table in &mut tables[..blocks] {
                kernel::inner_products(&lanes, rows, weights, groups, table, spare);
                std::mem::swap(table, spare);
            }
        }
        let terms = |poly: usize| {
            let words = scratch.tables[poly / pitch].words()[poly % pitch..].iter().step_by(pitch);
            (0..set.len() as u32)
                .zip(words)
                .filter(|term| *term.1 != 0)
                .map(|(place, &word)| (place, word as u32))
                .collect()
        };
        (0..count).map(terms).collect()
    }
}

/// The values of one polynomial.
pub struct Column<'a> {
    words: &'a mut [u64],
    pitch: usize,
}

impl Column<'_> {
    #[inline]
    pub fn set(&mut self, place: usize, word: u32) {
        self.words[place * self.pitch] = word.into();
    }
}

#[derive(Default)]
pub struct GridScratch {
    rows: Rows,
    weights: Vec<u32>,
    /// The place at which each monomial's line starts.
    starts: Vec<u32>,
    tables: Vec<Buffer>,
    spare: Buffer,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;
    use crate::random::Random;

    #[test]
    fn polynomials_come_back_from_their_values_at_every_level() {
        let mut random = Random::fixed(2);
        let bounds = [(0b111, 9), (0b001, 7), (0b110, 5), (0b100, 2)];
        let set = LowerSet::new(3, LowerSet::within(3, &bounds, usize::MAX).unwrap());
        assert!(LowerSet::within(3, &bounds, set.len() - 1).is_none());
        assert_eq!(set.closure(set.places_of(&[[2, 0, 1, 0, 0, 0, 0]]).into_iter()).len(), 6);
        for simd in Simd::all() {
            let field = PrimeField::new((1 << 29) - 3, simd);
            let grid = Grid::new(field, field.random_units(3, &mut random), &set);
            let polys = Vec::from_iter((0..19).map(|_| field.random_units(set.len(), &mut random)));
            let fill = |poly: usize, column: &mut Column| {
                for (place, monomial) in set.monomials.iter().enumerate() {
                    let monomials = set.at(field, &Vec::from_iter(grid.point(monomial)));
                    column.set(place, field.to_lane(field.dot(&monomials, &polys[poly])));
                }
            };
            for (found, poly) in grid.interpolate(&set, 19, &fill, &mut GridScratch::default()).iter().zip(&polys) {
                assert!(found.iter().copied().eq((0..).zip(poly.iter().map(|&term| field.lift(term) as u32))));
            }
        }
    }
}
