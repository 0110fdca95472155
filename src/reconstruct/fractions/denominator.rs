//! The denominator on the first lines of a grid, from the values of the mixture there.

use super::bands::{BandPass, Rows, add_band, band_exponents, take_differences, zero_grid};
use crate::field::{Element, Field, PrimeField, Residue};
use crate::matrix::echelon;
use crate::reconstruct::sparse::for_polys;
use crate::upoly::{Nodes, extended_sums};
use rustc_hash::FxHashMap;

/// Up to this many unknowns on a line, a linear system is about as quick as Euclid's algorithm.
const SMALL_SYSTEM: usize = 48;

/// The denominator, or the mixture's numerator.
struct FractionSide {
    roots: Vec<Residue>,
    /// Difference l has the first `lengths[l]` of these nodes.
    nodes: Vec<Residue>,
    lengths: Vec<usize>,
    /// The values of what is known of it.
    known: Rows,
    /// The differences of the rest, on the lines that are done.
    differences: Rows,
}

impl FractionSide {
    /// The differences past the first that are still unknown on a line.
    fn unknowns(&self, line: usize) -> usize {
        self.lengths[1..].partition_point(|&len| len > line)
    }

    /// By difference, its factor in each of so many rows.
    fn factors(&self, field: PrimeField, rows: usize) -> Rows {
        let mut factors = vec![Vec::from_iter(field.powers(self.roots[0]).take(rows))];
        for &root in &self.roots[1..] {
            let before = &factors[factors.len() - 1];
            let mut next = vec![Residue::ZERO];
            (1..rows).for_each(|row| next.push(field.add(before[row - 1], field.mul(root, next[row - 1]))));
            factors.push(next);
        }
        factors
    }

    /// A difference that has had all the lines it needs is known on the later ones too.
    fn settle(&mut self, field: PrimeField, factors: &Rows, done: usize) {
        for band in (1..self.lengths.len()).filter(|&band| self.lengths[band] == done) {
            let later = extended_sums(field, &self.nodes[..done], &self.differences[band], self.known[0].len());
            for (row, &factor) in self.known.iter_mut().zip(&factors[band]).filter(|(row, _)| row.len() > done) {
                field.add_multiple(&mut row[done..], &later[done..], factor);
            }
        }
    }
}

pub struct DenominatorSearch<'a> {
    pass: &'a BandPass<'a>,
    /// The denominator and the mixture's numerator.
    sides: [FractionSide; 2],
    /// If whole lines are taken: the degrees of the two in the free variable.
    degrees: Option<[usize; 2]>,
    /// The lines that each row needs.
    pub lengths: Vec<usize>,
}

impl<'a> DenominatorSearch<'a> {
    /// `passes` are those of the denominator and then of the numerators. A probe costs so many multiply-adds.
    pub fn new(passes: &'a [BandPass], weights: &[Residue], g: Residue, probe_cost: f64) -> Self {
        let pass = &passes[0];
        let field = passes[0].field;
        let lines = passes[0].lengths[0];
        let numerators = if lines > 0 { &passes[1..] } else { &[] };
        let exponents = band_exponents(numerators.iter().flat_map(|pass| &pass.bands.exponents).copied().collect());
        // The mixture's numerator: each band's known coefficients by node, and each unknown node's highest exponent.
        let mut mixed = vec![FxHashMap::default(); exponents.len()];
        let mut tops = FxHashMap::default();
        for (numerator, &weight) in numerators.iter().zip(weights) {
            for (band, &exponent) in numerator.bands.exponents.iter().enumerate() {
                let sums = &mut mixed[exponents.partition_point(|&lower| lower < exponent)];
                let terms = numerator.nodes.iter().zip(&numerator.bands.coefficients[band]);
                for (&node, &coefficient) in terms.filter(|(_, coefficient)| !coefficient.is_zero()) {
                    let sum = sums.entry(node).or_insert(Residue::ZERO);
                    *sum = field.add(*sum, field.mul(coefficient, weight));
                }
                let deeper = numerator.lengths.get(band + 1).copied().unwrap_or(0);
                for &node in &numerator.unknowns.nodes[deeper..numerator.lengths[band]] {
                    tops.entry(node).and_modify(|top: &mut u32| *top = exponent.max(*top)).or_insert(exponent);
                }
            }
        }
        let mut tops = Vec::from_iter(tops);
        tops.sort_unstable_by_key(|&(_, top)| std::cmp::Reverse(top));
        let side = |roots: Vec<Residue>, nodes, lengths| FractionSide {
            differences: vec![Vec::new(); roots.len()],
            roots,
            nodes,
            lengths,
            known: Rows::new(),
        };
        let mut sides = [
            side(pass.roots.clone(), pass.unknowns.nodes.clone(), pass.lengths.clone()),
            side(
                exponents.iter().map(|&exponent| field.pow(g, exponent.into())).collect(),
                tops.iter().map(|&(node, _)| node).collect(),
                exponents.iter().map(|&exponent| tops.partition_point(|&(_, top)| top >= exponent)).collect(),
            ),
        ];
        let unknowns = |line: usize| sides[0].unknowns(line) + sides[1].unknowns(line);
        // A system takes about the square of its size for each of its probes.
        let takes_whole_lines = unknowns(0) > SMALL_SYSTEM && unknowns(0).pow(2) as f64 > probe_cost;
        let degrees = [pass.bands.exponents.last(), exponents.last()].map(|top| top.map_or(0, |&top| top as usize));
        let lengths = if takes_whole_lines {
            vec![lines; degrees[0] + degrees[1] + 1]
        } else {
            let counts = Vec::from_iter((0..lines).map(unknowns));
            (0..=unknowns(0)).map(|row| counts.partition_point(|&count| count >= row)).collect()
        };
        sides[0].known = pass.values(&pass.bands.coefficients, &lengths);
        sides[1].known = zero_grid(&lengths);
        for (band, sums) in mixed.into_iter().enumerate() {
            let (nodes, coefficients): (Vec<_>, Vec<_>) = sums.into_iter().unzip();
            add_band(field, &mut sides[1].known, sides[1].roots[band], &nodes, &coefficients);
        }
        Self { pass, sides, degrees: takes_whole_lines.then_some(degrees), lengths }
    }

    /// The differences of the denominator's error, from the mixture's values past row 0. `None` if a line is unlucky.
    pub fn differences(self, mixture: &Rows, g: Residue) -> Option<Rows> {
        match self.degrees {
            Some(degrees) => self.by_whole_lines(mixture, degrees, g),
            None => self.by_systems(mixture),
        }
    }

    /// Each line gives a linear system for just those differences that are still unknown there.
    fn by_systems(mut self, mixture: &Rows) -> Option<Rows> {
        let (field, mut done) = (self.pass.field, 0);
        let factors = self.sides.each_ref().map(|side| side.factors(field, self.lengths.len()));
        while done < self.lengths[0] {
            let [below, above] = self.sides.each_ref().map(|side| side.unknowns(done));
            let ends = self
                .sides
                .iter()
                .zip([below, above])
                .filter(|&(_, count)| count > 0)
                .map(|(side, count)| side.lengths[count]);
            let end = ends.min()?;
            let [denominator, numerator] = &self.sides;
            let solve = |index: usize| {
                let equation = |row: usize| {
                    let line = done + index;
                    let value = mixture[row][done + index];
                    let rest = field.sub(numerator.known[row][line], field.mul(value, denominator.known[row][line]));
                    let of_numerator = (1..=above).map(|band| field.neg(factors[1][band][row]));
                    of_numerator
                        .chain((1..=below).map(|band| field.mul(value, factors[0][band][row])))
                        .chain([rest])
                        .collect()
                };
                let size = above + below;
                let mut rows = Vec::from_iter((1..=above + below).map(equation));
                let is_regular = echelon(&field, &mut rows, true).0.into_iter().eq(0..size);
                is_regular.then(|| Vec::from_iter(rows.iter().map(|row| row[size])))
            };
            for solution in for_polys(end - done, (above + below).pow(2), solve) {
                let solution = solution?;
                let [denominator, numerator] = &mut self.sides;
                let unknowns =
                    numerator.differences[1..=above].iter_mut().chain(&mut denominator.differences[1..=below]);
                unknowns.zip(solution).for_each(|(difference, value)| difference.push(value));
            }
            done = end;
            for (side, factors) in self.sides.iter_mut().zip(&factors).filter(|_| done < self.lengths[0]) {
                side.settle(field, factors, done);
            }
        }
        Some(std::mem::take(&mut self.sides[0].differences))
    }

    /// Euclid's algorithm finds each line's denominator, whatever is known of it.
    fn by_whole_lines(&self, mixture: &Rows, [_, above]: [usize; 2], g: Residue) -> Option<Rows> {
        let field = self.pass.field;
        let [denominator, numerator] = &self.sides;
        let nodes = Nodes::new(field, field.powers(g).take(self.lengths.len()).collect())?;
        let on_line = |line: usize| {
            let first = field.div(numerator.known[0][line], denominator.known[0][line])?;
            let values = Vec::from_iter([first].into_iter().chain(mixture[1..nodes.len()].iter().map(|row| row[line])));
            let [_, found] = nodes.interpolate(&values).fraction(nodes.master(), above + 1);
            Some(nodes.values_of(&found.scaled(field.div(denominator.known[0][line], found.value(field.one()))?)))
        };
        let lines = for_polys(self.lengths[0], nodes.len(), on_line).into_iter().collect::<Option<Vec<_>>>()?;
        let error = |(row, &len): (usize, &usize)| {
            (0..len).map(|line| field.sub(lines[line][row], denominator.known[row][line])).collect()
        };
        let mut errors = self.pass.lengths.iter().enumerate().map(error).collect();
        take_differences(field, &mut errors, &self.pass.roots);
        Some(errors)
    }
}
