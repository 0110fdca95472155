//! Fractions modulo one prime, one variable after another (Zippel). The variables that are not yet free stay at a
//! random *anchor*, and each is scaled so that it is one there.

use super::bands::{BandPass, Bands, Rows, take_differences};
use super::denominator::DenominatorSearch;
use super::line::{Course, Line, Probe};
use crate::Error;
use crate::field::{Element, Field, Residue};
use crate::poly::Point;
use crate::reconstruct::sparse::{Attempt, MAX_PASSES, Monomials, Progression, Setback, SparseImage, Systems};
use crate::reconstruct::sparse::{for_polys, mixture, products, require_luck};
use std::ops::Range;

/// A polynomial's total degree is guessed only if that saves this many probes.
const LEAST_SAVING: usize = 8;
/// What is held for one output at one probe, with the term that it gives.
const VALUE_BYTES: f64 = 64.0;

pub struct Zippel {
    anchor: Vec<Residue>,
    /// The variables that are free.
    pub done: usize,
    /// The denominator and then the numerators. Their monomials ascend lexicographically.
    pub polys: Vec<SparseImage>,
    /// The line along each variable through the anchor, if the monomials are still to be found.
    pub axes: Vec<Line>,
}

impl Zippel {
    /// Starts the search for the monomials.
    pub fn new(probe: &mut Probe) -> Attempt<Self> {
        let anchor = probe.random_point();
        let course = |var: usize| {
            let part = |moves: bool| {
                (0..anchor.len()).map(|k| if (k == var) == moves { anchor[k] } else { Residue::ZERO }).collect()
            };
            Course { base: part(false), direction: part(true) }
        };
        let axes = probe.lines(&Vec::from_iter((0..anchor.len()).map(course)))?;
        let polys = axes[0]
            .polys
            .iter()
            .map(|poly| SparseImage::constant((!poly.is_zero()).then(|| poly.value(probe.field.one()))));
        Ok(Self { done: 0, polys: polys.collect(), anchor, axes })
    }

    /// The coefficients of monomials that another prime has shown, in the order of `polys`.
    pub fn repeat(probe: &mut Probe, supports: &[Monomials]) -> Attempt<Vec<Vec<Residue>>> {
        let anchor = probe.random_point();
        let values = [probe.field.one()].into_iter().chain(probe.values_at(&anchor)?);
        let polys =
            values.zip(supports).map(|(value, support)| SparseImage::constant((support.len() > 0).then_some(value)));
        let mut zippel = Self { done: 0, polys: polys.collect(), anchor, axes: Vec::new() };
        while zippel.done < zippel.anchor.len() {
            let next = zippel.for_each(|poly| children(&supports[poly], zippel.done));
            let bands = zippel.for_each(|poly| {
                let exponents = next[poly].concat();
                Bands::new(&zippel.polys[poly].coefficients, exponents, |parent| {
                    next[poly][parent].last().copied().unwrap_or(0)
                })
            });
            let bands = zippel.solve(probe, bands)?;
            zippel.polys =
                zippel.collect(&bands, |poly, parent, exponent, _| next[poly][parent].binary_search(&exponent).is_ok());
            zippel.done += 1;
        }
        require_luck(zippel.holds(probe, &zippel.polys, zippel.done)?)?;
        Ok(zippel.finish(probe).into_iter().map(|poly| poly.coefficients).collect())
    }

    pub fn is_finished(&self) -> bool {
        self.done == self.anchor.len()
    }

    /// The polynomials, with the scaling by the anchor undone.
    pub fn finish(mut self, probe: &Probe) -> Vec<SparseImage> {
        let inverse = Point::new(probe.field, self.anchor.iter().map(|&value| probe.field.inv(value)));
        let scales = self.for_each(|poly| self.polys[poly].monomials.at(&inverse));
        for (poly, scales) in self.polys.iter_mut().zip(scales) {
            poly.coefficients = products(probe.field, &poly.coefficients, &scales);
        }
        self.polys
    }

    fn for_each<T: Send>(&self, map: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        for_polys(self.polys.len(), self.polys.iter().map(SparseImage::len).max().unwrap_or(0), map)
    }

    /// The bands of the next variable. Its line shows their exponents, and a total degree limits their monomials. If
    /// that is not given, the highest seen so far may stand in for it. The flag tells whether such a guess was
    /// made.
    fn bands(&self, total_degrees: Option<&[usize]>) -> (Vec<Bands>, bool) {
        let of_poly = |poly: usize| {
            let known = &self.polys[poly];
            let on_axis = &self.axes[self.done].polys[poly];
            let exponents =
                Vec::from_iter((0..on_axis.len() as u32).filter(|&power| !on_axis[power as usize].is_zero()));
            let degrees = Vec::from_iter(known.monomials.iter().map(|monomial| monomial.iter().sum::<u32>()));
            let within = |total: u32| {
                Bands::new(&known.coefficients, exponents.clone(), |term| total.saturating_sub(degrees[term]))
            };
            if let Some(totals) = total_degrees {
                return (within(totals[poly] as u32), false);
            }
            let seen =
                self.axes.iter().map(|axis| axis.polys[poly].degree() as u32).chain(degrees.iter().copied()).max();
            let [guessed, safe] = [seen.unwrap_or(0), u32::MAX].map(within);
            if guessed.probes() + LEAST_SAVING <= safe.probes() { (guessed, true) } else { (safe, false) }
        };
        let (bands, guesses): (_, Vec<bool>) = self.for_each(of_poly).into_iter().unzip();
        (bands, guesses.contains(&true))
    }

    /// Sets the next variable free. If a guess at the total degrees fails, they are measured.
    pub fn extend(&mut self, probe: &mut Probe, total_degrees: &mut Option<Vec<usize>>) -> Attempt<()> {
        let (bands, is_guess) = self.bands(total_degrees.as_deref());
        let polys = self.collect(&self.solve(probe, bands)?, |_, _, _, coefficient| !coefficient.is_zero());
        if self.done == 0 || self.holds(probe, &polys, self.done + 1)? {
            self.polys = polys;
            self.done += 1;
            return Ok(());
        }
        require_luck(is_guess)?;
        *total_degrees = Some(probe.total_degrees()?);
        self.extend(probe, total_degrees)
    }

    /// Whether polynomials in so many variables give the outputs at a random point.
    fn holds(&self, probe: &mut Probe, polys: &[SparseImage], variables: usize) -> Attempt<bool> {
        let field = probe.field;
        let mut scaled = probe.random_point();
        scaled[variables..].fill(field.one());
        let outputs = probe.values_at(&products(field, &scaled, &self.anchor))?;
        let point = Point::new(field, scaled);
        let values = self.for_each(|poly| polys[poly].value(&point));
        Ok(outputs.iter().zip(&values[1..]).all(|(&output, &numerator)| field.mul(output, values[0]) == numerator))
    }

    /// The terms that `keeps` takes, given their polynomial, their monomial's index, their exponent and their
    /// coefficient.
    fn collect(&self, bands: &[Bands], keeps: impl Fn(usize, usize, u32, Residue) -> bool + Sync) -> Vec<SparseImage> {
        self.for_each(|poly| {
            let Bands { exponents, order, coefficients, .. } = &bands[poly];
            let mut terms = SparseImage::default();
            let mut places = vec![0; order.len()];
            order.iter().enumerate().for_each(|(place, &monomial)| places[monomial as usize] = place);
            for (parent, monomial) in self.polys[poly].monomials.iter().enumerate() {
                for (&exponent, &coefficient) in
                    exponents.iter().zip(coefficients.iter().map_while(|band| band.get(places[parent])))
                {
                    if keeps(poly, parent, exponent, coefficient) {
                        terms.push(monomial.iter().copied().chain([exponent]), coefficient);
                    }
                }
            }
            terms
        })
    }

    /// Corrects the bands until none has pending coefficients.
    fn solve(&self, probe: &mut Probe, mut bands: Vec<Bands>) -> Attempt<Vec<Bands>> {
        let field = probe.field;
        let g = self.axes.get(self.done).map_or_else(|| field.random_unit(&mut probe.random), |axis| axis.ratio);
        for _ in 0..MAX_PASSES {
            if bands.iter().all(|bands| bands.pending.is_empty()) {
                return Ok(bands);
            }
            let ratio = Point::random_in(field, self.done, &mut probe.random);
            let passes =
                self.for_each(|poly| BandPass::new(field, &bands[poly], &self.polys[poly].monomials.at(&ratio), g));
            let lines = Progression { start: Point::new(field, self.anchor[..self.done].iter().copied()), ratio };
            let corrected = self.correct(probe, &passes, &lines, g)?;
            let collided = Vec::from_iter(passes.into_iter().map(|pass| pass.unknowns.collided));
            for ((bands, coefficients), collided) in bands.iter_mut().zip(corrected).zip(collided) {
                (bands.coefficients, bands.pending) = (coefficients, collided);
            }
        }
        Err(Setback::Unlucky)
    }

    /// Each polynomial's coefficients, from one grid. With the denominator known, the numerators are polynomials.
    fn correct(
        &self,
        probe: &mut Probe,
        passes: &[BandPass],
        lines: &Progression,
        g: Residue,
    ) -> Attempt<Vec<Vec<Vec<Residue>>>> {
        let field = probe.field;
        let denominator = DenominatorSearch::new(passes, &probe.weights, g, probe.sampler.point_cost);
        let of_numerators = widest(passes[1..].iter().map(|pass| &pass.lengths));
        let lengths = widest([&denominator.lengths, &of_numerators].into_iter());
        let grids = self.sample(probe, &lengths, lines, g)?;
        let row = |(row, &len): (usize, &usize)| {
            mixture(field, &probe.weights, grids.iter().map(|grid| &grid[row][..len.min(grid[row].len())]))
        };
        let mixed = denominator.lengths.iter().enumerate().map(row).collect();
        let systems = Systems::new(field, passes.iter().flat_map(BandPass::node_lists)).ok_or(Setback::Unlucky)?;
        let differences = denominator.differences(&mixed, g).ok_or(Setback::Unlucky)?;
        let below = passes[0].corrected(&differences, &systems).ok_or(Setback::Unlucky)?;
        let below_values = passes[0].values(&below, &of_numerators);
        let corrected = |poly: usize| {
            let pass = &passes[poly];
            let Some(grid) = poly.checked_sub(1).map(|output| &grids[output]) else { return Some(below.clone()) };
            let mut errors = pass.values(&pass.bands.coefficients, &pass.lengths);
            errors[0].fill(Residue::ZERO);
            for ((errors, values), below) in errors.iter_mut().zip(grid).zip(&below_values).skip(1) {
                for ((known, &value), &below) in errors.iter_mut().zip(values).zip(below) {
                    *known = field.sub(field.mul(value, below), *known);
                }
            }
            take_differences(field, &mut errors, &pass.roots);
            pass.corrected(&errors, &systems)
        };
        self.for_each(corrected).into_iter().collect::<Option<_>>().ok_or(Setback::Unlucky)
    }

    /// Each output's values on a grid. Row 0 is left empty, and line 0 is the axis if that has been sampled.
    fn sample(&self, probe: &mut Probe, lengths: &[usize], lines: &Progression, g: Residue) -> Attempt<Vec<Rows>> {
        let field = probe.field;
        let axis = self.axes.get(self.done);
        let first = |row: usize| {
            if row == 0 {
                lengths[0]
            } else {
                usize::from(axis.is_some_and(|axis| row < axis.values[0].len())).min(lengths[row])
            }
        };
        let mut starts = vec![0];
        lengths.iter().enumerate().for_each(|(row, &len)| starts.push(starts[row] + len - first(row)));
        let count = starts[lengths.len()];
        if VALUE_BYTES * (count * probe.weights.len()) as f64 > probe.sampler.runtime.memory {
            return Err(Error::limit("the fractions are too large for the memory budget").into());
        }
        let earlier = lines.points(0..lengths[0]);
        let free =
            Vec::from_iter(field.powers(g).take(lengths.len()).map(|power| field.mul(power, self.anchor[self.done])));
        let points = |range: Range<usize>| {
            let mut points = Vec::with_capacity(range.len() * self.anchor.len());
            for index in range {
                let row = starts.partition_point(|&start| start <= index) - 1;
                points.extend(&earlier[(index - starts[row] + first(row)) * self.done..][..self.done]);
                points.push(free[row]);
                points.extend(&self.anchor[self.done + 1..]);
            }
            points
        };
        let grid = |(output, values): (usize, Vec<Residue>)| {
            let on_axis = |row: usize| {
                axis.filter(|_| row > 0)
                    .map_or(&[][..], |axis| &axis.values[output][row.min(axis.values[0].len())..][..first(row)])
            };
            (0..lengths.len()).map(|row| [on_axis(row), &values[starts[row]..starts[row + 1]]].concat()).collect()
        };
        Ok(probe.values(count, &points)?.into_iter().enumerate().map(grid).collect())
    }
}

/// The lengths of the least grid that holds these.
fn widest<'a>(grids: impl Iterator<Item = &'a Vec<usize>>) -> Vec<usize> {
    let mut widest = Vec::new();
    for lengths in grids {
        widest.resize(widest.len().max(lengths.len()), 0);
        widest.iter_mut().zip(lengths).for_each(|(most, &len)| *most = len.max(*most));
    }
    widest
}

/// For each distinct monomial in the variables before `var`, the exponents of `var` that go with it.
fn children(support: &Monomials, var: usize) -> Vec<Vec<u32>> {
    let monomials = Vec::from_iter(support.iter());
    let exponents = |family: &[&[u32]]| family.chunk_by(|a, b| a[var] == b[var]).map(|run| run[0][var]).collect();
    monomials.chunk_by(|a, b| a[..var] == b[..var]).map(exponents).collect()
}
