//! Polynomials of about one size are interpolated together, as a *tile*, on a lower set that holds them all.

use super::grid::{Column, Grid, GridScratch, LowerSet};
use super::rescaled::Source;
use crate::field::{Element, Field, PrimeField, Residue};
use crate::reconstruct::Sampler;
use crate::reconstruct::sampler::{Points, Words};
use crate::reconstruct::sparse::{Attempt, require_luck};
use crate::upoly::Nodes;
use std::ops::Range;

/// The polynomials in a tile. It does not depend on the machine, so that every shard asks for the same points.
pub const TILE: usize = 32;
/// A black box that fails at more than these points, and one in so many, fails for a reason other than chance.
const FEW_FAILURES: usize = 4;
const POINTS_PER_FAILURE: usize = 200;
/// A band that would save fewer values than this is not worth a round of its own.
const LEAST_BAND_VALUES: usize = 100_000;

/// Terms, each as a place in a lower set and a plain residue.
pub type Image = Vec<(u32, u32)>;

pub struct Tile {
    pub outputs: Vec<usize>,
    /// Those of its monomials in the set of all.
    pub places: Vec<u32>,
}

/// The points that some tiles add to those of the smaller ones. The larger tiles need them too.
struct Band<'a> {
    tiles: Range<usize>,
    places: Vec<u32>,
    /// For the outputs of these tiles and of all later ones.
    sampler: Sampler<'a>,
}

pub struct Tiling<'a> {
    /// From the smallest. All but the last are full.
    pub tiles: Vec<Tile>,
    bands: Vec<Band<'a>>,
}

impl<'a> Tiling<'a> {
    pub fn new(tiles: Vec<Tile>, set: &LowerSet, source: &Source<'a>) -> Self {
        let mut is_taken = vec![false; set.len()];
        let (mut bands, mut places) = (Vec::new(), Vec::new());
        let (mut first, mut taken) = (0, 0);
        for (index, tile) in tiles.iter().enumerate() {
            let before = places.len();
            places.extend(tile.places.iter().filter(|&&place| !std::mem::replace(&mut is_taken[place as usize], true)));
            taken += places.len() - before;
            // A band ends once the next tile is far larger than all before the band.
            let saved = TILE * (index + 1 - first) * tiles[tiles.len() - 1].places.len().saturating_sub(taken);
            if index + 1 == tiles.len() || 2 * places.len() > taken && saved >= LEAST_BAND_VALUES {
                let outputs = Vec::from_iter(tiles[first..].iter().flat_map(|tile| &tile.outputs).copied());
                let places = std::mem::take(&mut places);
                bands.push(Band { tiles: first..index + 1, places, sampler: source.sampler(&outputs) });
                first = index + 1;
            }
        }
        Self { tiles, bands }
    }

    /// It has all the outputs, in the order of the tiles.
    pub fn sampler(&self) -> &Sampler<'a> {
        &self.bands[0].sampler
    }

    /// The values that one prime takes.
    pub fn values(&self) -> usize {
        self.bands.iter().map(|band| band.places.len() * band.sampler.outputs()).sum()
    }

    /// The polynomials modulo the grid's prime, in the order of the tiles. None has a higher total degree than `degree`.
    pub fn images(&self, grid: &Grid, set: &LowerSet, degree: usize) -> Attempt<Vec<Image>> {
        let runtime = &self.sampler().runtime;
        let sample = |band: &Band| {
            let point = |&place: &u32| grid.point(&set.monomials[place as usize]);
            let points = |range: Range<usize>| band.places[range].iter().flat_map(point).collect();
            values(&band.sampler, grid.field, band.places.len(), &points, degree)
        };
        let words: Vec<Words> =
            runtime.stage("evaluation", || self.bands.iter().map(sample).collect::<Attempt<_>>())?;
        let of_tile = |(scratch, own_places): &mut (GridScratch, Vec<u32>), index: usize| {
            let tile = &self.tiles[index];
            own_places.clear();
            own_places.resize(set.len(), u32::MAX);
            tile.places.iter().zip(0..).for_each(|(&place, own)| own_places[place as usize] = own);
            let fill = |poly: usize, column: &mut Column| {
                for (band, words) in self.bands.iter().zip(&words).take_while(|(band, _)| band.tiles.start <= index) {
                    let mut places = band.places.iter().map(|&place| own_places[place as usize]);
                    words.of(TILE * (index - band.tiles.start) + poly).for_each(|word| {
                        if let Some(own) = places.next().filter(|&own| own != u32::MAX) {
                            column.set(own as usize, word);
                        }
                    });
                }
            };
            let mut images = grid.interpolate(&set.subset(&tile.places), tile.outputs.len(), &fill, scratch);
            images.iter_mut().flatten().for_each(|term| term.0 = tile.places[term.0 as usize]);
            Ok(images)
        };
        let runtime = runtime.with_room_for((4 * TILE * size_of::<u64>() * set.len()) as f64);
        let images = runtime.stage("interpolation", || runtime.units(self.tiles.len(), of_tile))?;
        Ok(images.into_iter().flatten().collect())
    }
}

/// The values of polynomials of at most this total degree. Where the black box fails by chance, as at a zero pivot, a
/// line through the point gives them.
pub fn values(sampler: &Sampler, field: PrimeField, count: usize, points: &Points, degree: usize) -> Attempt<Words> {
    let mut words = sampler.sample_words(field, count, points)?;
    let failed = words.failed();
    require_luck(failed.len() <= FEW_FAILURES + count / POINTS_PER_FAILURE)?;
    for point in failed {
        let base = points(point..point + 1);
        let direction = field.random_units(base.len(), &mut sampler.random()?);
        let nodes = Nodes::consecutive(field, 1, degree + 1);
        let along = |&node: &Residue| base.iter().zip(&direction).map(move |(&a, &b)| field.add(a, field.mul(b, node)));
        let line = sampler.sample_at(field, nodes.len(), &Vec::from_iter(nodes.points.iter().flat_map(along)))?;
        require_luck(line.failed.is_empty())?;
        let weights = nodes.basis_at(Residue::ZERO);
        words.set(point, line.values.iter().map(|values| field.to_lane(field.dot(values, &weights))));
    }
    Ok(words)
}
