//! One polynomial while a variable y is set free: for each power of y, a *band* of coefficients in the earlier
//! variables.
//!
//! Its values lie on a grid. Line k puts the earlier variables at point k of a progression, and row j puts y at gʲ.
//! Differences down the rows remove one band after another, so that difference l has only the bands from l on. It is
//! known from as many lines as those have monomials, and so the grid has just one point for each coefficient.

use crate::field::{Element, Field, PrimeField, Residue};
use crate::reconstruct::sparse::{Systems, Unknowns};
use crate::upoly::power_sums;

/// Values by row, and then by line. No row is longer than the one before.
pub type Rows = Vec<Vec<Residue>>;

/// Adds one band's values on the lines to a grid. `root` is g to its exponent.
pub fn add_band(field: PrimeField, grid: &mut Rows, root: Residue, nodes: &[Residue], coefficients: &[Residue]) {
    if coefficients.iter().any(|coefficient| !coefficient.is_zero()) {
        let on_lines = power_sums(field, &nodes[..coefficients.len()], coefficients, grid[0].len());
        grid.iter_mut().zip(field.powers(root)).for_each(|(row, power)| field.add_multiple(row, &on_lines, power));
    }
}

pub fn zero_grid(lengths: &[usize]) -> Rows {
    lengths.iter().map(|&len| vec![Residue::ZERO; len]).collect()
}

/// Replaces row l by difference l.
pub fn take_differences(field: PrimeField, rows: &mut Rows, roots: &[Residue]) {
    for (band, &root) in roots.iter().enumerate() {
        for row in (band + 1..rows.len()).rev() {
            let (above, below) = rows.split_at_mut(row);
            field.add_multiple(&mut below[0], &above[row - 1], field.neg(root));
        }
    }
}

/// The distinct exponents, ascending. Without any there is still one band, for y⁰.
pub fn band_exponents(mut exponents: Vec<u32>) -> Vec<u32> {
    exponents.sort_unstable();
    exponents.dedup();
    if exponents.is_empty() { vec![0] } else { exponents }
}

pub struct Bands {
    /// The bands' exponents of y, ascending. There is at least one.
    pub exponents: Vec<u32>,
    /// The monomials in the earlier variables, by their indices. Those that may be in more bands come first.
    pub order: Vec<u32>,
    /// For each band, the coefficients of a prefix of `order`.
    pub coefficients: Vec<Vec<Residue>>,
    /// The places in the order at which the coefficients may still be wrong.
    pub pending: Vec<u32>,
}

impl Bands {
    /// Starts with the coefficients at y = 1, all in the lowest band. `top` gives a monomial's highest exponent of y.
    pub fn new(at_one: &[Residue], exponents: Vec<u32>, top: impl Fn(usize) -> u32) -> Self {
        let exponents = band_exponents(exponents);
        let depth = |monomial: usize| exponents.partition_point(|&exponent| exponent <= top(monomial)).max(1);
        let depths = Vec::from_iter((0..at_one.len()).map(depth));
        let mut order = Vec::from_iter(0..at_one.len() as u32);
        order.sort_by_key(|&monomial| std::cmp::Reverse(depths[monomial as usize]));
        let len = |band: usize| order.partition_point(|&monomial| depths[monomial as usize] > band);
        let mut coefficients = zero_grid(&Vec::from_iter((0..exponents.len()).map(len)));
        coefficients[0] = order.iter().map(|&monomial| at_one[monomial as usize]).collect();
        let pending = (0..len(1) as u32).collect();
        Self { exponents, order, coefficients, pending }
    }

    /// The points of the grid beyond its first line and row.
    pub fn probes(&self) -> usize {
        self.coefficients[1..].iter().map(|band| band.len().saturating_sub(1)).sum()
    }
}

/// A polynomial's bands with the nodes of one progression.
pub struct BandPass<'a> {
    pub field: PrimeField,
    pub bands: &'a Bands,
    /// The monomials' values at the progression's ratio, by place in the order.
    pub nodes: Vec<Residue>,
    pub unknowns: Unknowns,
    /// g to each band's exponent.
    pub roots: Vec<Residue>,
    /// The lines that each row needs: its band's unknowns. Row 0 is known, and has as many as row 1.
    pub lengths: Vec<usize>,
}

impl<'a> BandPass<'a> {
    /// `values` are those of the monomials at the progression's ratio, by their indices.
    pub fn new(field: PrimeField, bands: &'a Bands, values: &[Residue], g: Residue) -> Self {
        let nodes = Vec::from_iter(bands.order.iter().map(|&monomial| values[monomial as usize]));
        let unknowns = Unknowns::new(&bands.pending, &nodes);
        let len = |band: &Vec<Residue>| unknowns.places.partition_point(|&place| (place as usize) < band.len());
        let lengths = bands.coefficients.iter().map(len).collect();
        let roots = bands.exponents.iter().map(|&exponent| field.pow(g, exponent.into())).collect();
        Self { field, bands, nodes, unknowns, roots, lengths }
    }

    pub fn node_lists(&self) -> impl Iterator<Item = &[Residue]> {
        self.lengths[1..].iter().map(|&len| &self.unknowns.nodes[..len])
    }

    /// The values of these coefficients on a grid.
    pub fn values(&self, coefficients: &[Vec<Residue>], lengths: &[usize]) -> Rows {
        let mut grid = zero_grid(lengths);
        coefficients
            .iter()
            .zip(&self.roots)
            .for_each(|(band, &root)| add_band(self.field, &mut grid, root, &self.nodes, band));
        grid
    }

    /// The coefficients, given the differences of their error. That vanishes at y = 1. `None` if two roots are equal.
    pub fn corrected(&self, differences: &Rows, systems: &Systems) -> Option<Vec<Vec<Residue>>> {
        let field = self.field;
        let mut coefficients = self.bands.coefficients.clone();
        let solved = differences[1..].iter().zip(self.node_lists()).map(|(sums, nodes)| systems.of(nodes).solve(sums));
        let mut errors = Vec::from_iter([vec![Residue::ZERO; self.lengths[0]]].into_iter().chain(solved));
        // Band b is in difference l with the factor (root b − root 0) ⋯ (root b − root (l − 1)).
        for band in (0..errors.len()).rev() {
            let (lower, rest) = errors.split_at_mut(band);
            let mut factors = vec![field.one()];
            self.roots[..band].iter().for_each(|&root| {
                factors.push(field.mul(factors[factors.len() - 1], field.sub(self.roots[band], root)))
            });
            let scale = field.div(field.one(), factors[band])?;
            for (difference, &factor) in lower.iter_mut().zip(&factors) {
                field.add_multiple(difference, &rest[0], field.neg(field.mul(factor, scale)));
            }
            for (&place, &error) in self.unknowns.places.iter().zip(&rest[0]) {
                let coefficient = &mut coefficients[band][place as usize];
                *coefficient = field.add(*coefficient, field.mul(error, scale));
            }
        }
        Some(coefficients)
    }
}
