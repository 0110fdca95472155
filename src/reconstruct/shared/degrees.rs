//! The monomials that the numerators may have. Scaling some of the variables shows the degree in those together.

use super::grid::{Bound, Column, Grid, GridScratch, LowerSet};
use super::rescaled::Source;
use super::tiles::{self, TILE, Tile};
use crate::field::{Field, random_prime};
use crate::reconstruct::sparse::Attempt;
use crate::sys::parallel::*;
use std::ops::Range;

/// If the lines along the axes suggest less than this share of the terms, only so many points are spent on them.
const LEAST_DENSITY: f64 = 0.1;
const CHEAP_POINTS: usize = 20_000;
/// What one point of the largest tile takes, with its tables and its rows of a pass.
const POINT_BYTES: f64 = 2000.0;

/// The tiles of the first prime, and the set of all their monomials. `None` if those would be too many.
pub fn first_plan(source: &Source, totals: &[usize]) -> Attempt<Option<(LowerSet, Vec<Tile>)>> {
    let variables = source.whole.variables.len();
    let all = (1u32 << variables) - 1;
    let sets = Vec::from_iter((1..all).filter(|set| set.count_ones() <= 2 || (all ^ set).count_ones() == 1));
    let exponents = exponents(source, &sets, totals.iter().copied().max().unwrap_or(0))?;
    let degrees = |output: usize| exponents[output].iter().map(|present| present.last().map_or(0, |&top| top as usize));
    let bounds = |output: usize| Vec::from_iter([totals[output]].into_iter().chain(degrees(output)));
    let mut outputs = Vec::from_iter((0..totals.len()).map(|output| (bounds(output), output)));
    outputs.sort_by_cached_key(|(bounds, _)| (bounds.iter().sum::<usize>(), bounds.clone()));
    let (largest, output) = &outputs[outputs.len() - 1];
    let on_axes = sets.iter().zip(&exponents[*output]).zip(&largest[1..]).filter(|((set, _), _)| set.is_power_of_two());
    let density: f64 = on_axes.map(|((_, present), &degree)| present.len() as f64 / (degree + 1) as f64).product();
    let affordable = (source.whole.runtime.memory / POINT_BYTES) as usize;
    let most = if density < LEAST_DENSITY { affordable.min(CHEAP_POINTS) } else { affordable };
    let monomials = |tile: &[(Vec<usize>, usize)]| {
        let highest =
            |(place, &set): (usize, &u32)| (set, tile.iter().map(|output| output.0[place]).max().unwrap_or(0));
        let bounds: Vec<Bound> = [all].iter().chain(&sets).enumerate().map(highest).collect();
        LowerSet::within(variables, &bounds, most)
    };
    let Some(of_tiles) = outputs.par_chunks(TILE).map(monomials).collect::<Option<Vec<_>>>() else { return Ok(None) };
    let set = LowerSet::new(variables, of_tiles.concat());
    let tile = |(outputs, monomials): (&[(Vec<usize>, usize)], &Vec<_>)| Tile {
        outputs: outputs.iter().map(|output| output.1).collect(),
        places: set.places_of(monomials),
    };
    let tiles = outputs.par_chunks(TILE).zip(of_tiles.par_iter()).map(tile).collect();
    Ok(Some((set, tiles)))
}

/// By output and then by set of variables, the degrees in those that its terms have.
fn exponents(source: &Source, sets: &[u32], degree: usize) -> Attempt<Vec<Vec<Vec<u32>>>> {
    let count = source.whole.outputs();
    if sets.is_empty() {
        return Ok(vec![Vec::new(); count]);
    }
    let sampler = source.sampler(&Vec::from_iter(0..count));
    let mut random = sampler.random()?;
    let field = sampler.field(random_prime(&mut random));
    let line = LowerSet::new(1, LowerSet::within(1, &[(1, degree)], usize::MAX).expect("there is no limit"));
    let grid = Grid::new(field, field.random_units(1, &mut random), &line);
    let anchor = field.random_units(sampler.variables.len(), &mut random);
    let point = |index: usize| {
        let (set, scale) =
            (sets[index / line.len()], field.add(grid.origin[0], field.residue((index % line.len()) as u64)));
        anchor
            .iter()
            .enumerate()
            .map(move |(var, &value)| if set >> var & 1 == 1 { field.mul(value, scale) } else { value })
    };
    let points = |range: Range<usize>| range.flat_map(point).collect();
    let words = tiles::values(&sampler, field, sets.len() * line.len(), &points, degree)?;
    let of_tile = |scratch: &mut GridScratch, tile: usize| {
        let values =
            Vec::from_iter((tile * TILE..count.min((tile + 1) * TILE)).map(|output| Vec::from_iter(words.of(output))));
        let fill = |poly: usize, column: &mut Column| {
            let on_line = &values[poly / sets.len()][poly % sets.len() * line.len()..][..line.len()];
            on_line.iter().enumerate().for_each(|(place, &word)| column.set(place, word));
        };
        let images = grid.interpolate(&line, values.len() * sets.len(), &fill, scratch);
        let present = |image: &Vec<(u32, u32)>| Vec::from_iter(image.iter().map(|term| term.0));
        Ok(Vec::from_iter(images.chunks(sets.len()).map(|images| Vec::from_iter(images.iter().map(present)))))
    };
    Ok(sampler.runtime.units(count.div_ceil(TILE), of_tile)?.into_iter().flatten().collect())
}
