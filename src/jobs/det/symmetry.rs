//! A permutation of order two that fixes a matrix halves it: the vectors that it keeps and those that it negates give a
//! block each. The search refines colours, as for the automorphisms of a graph.

use crate::Result;
use crate::domain::Context;
use crate::matrix::Grid;
use crate::poly::Fraction;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// The search looks at no more entries than this.
const MAX_VISITS: usize = 20_000_000;
const MAX_ORDER: usize = 1024;

/// Two matrices whose determinants multiply to this one's, if a symmetry turns up.
pub fn halves(matrix: &Grid<Fraction>, context: &Context) -> Result<Option<[Grid<Fraction>; 2]>> {
    let n = matrix.rows();
    if !(2..=MAX_ORDER).contains(&n) {
        return Ok(None);
    }
    let hash = |entry: &Fraction| FxBuildHasher.hash_one((entry.constant(), entry.monomial(), entry.factors()));
    let mut search = SymmetrySearch { matrix, hashes: matrix.par_map(hash), visits: 0 };
    let diagonal = Vec::from_iter((0..n).map(|i| search.hashes[(i, i)]));
    let Some(image) = search.involution([diagonal.clone(), diagonal]) else { return Ok(None) };
    let block = |negated: bool| {
        let lines = Vec::from_iter((0..n).filter(|&i| i < image[i] || i == image[i] && !negated));
        Grid::from_fn(lines.len(), lines.len(), |i, j| (lines[i], lines[j])).try_map(|&(i, j)| {
            let other = if image[j] == j { Fraction::ZERO } else { matrix[(i, image[j])].clone() };
            Fraction::sum(vec![matrix[(i, j)].clone(), if negated { -other } else { other }], context.memory)
        })
    };
    Ok(Some([block(false)?, block(true)?]))
}

struct SymmetrySearch<'a> {
    matrix: &'a Grid<Fraction>,
    hashes: Grid<u64>,
    visits: usize,
}

fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b.rotate_left(23) ^ 0xd1b5_4a32_d192_ed03);
    (product >> 64) as u64 ^ product as u64
}

fn sorted(colours: &[u64]) -> Vec<u64> {
    let mut sorted = colours.to_vec();
    sorted.sort_unstable();
    sorted
}

impl SymmetrySearch<'_> {
    /// Gives each index a colour that also tells what colours its row and its column meet.
    fn refine(&mut self, colours: &mut Vec<u64>) {
        let n = colours.len();
        let count = |colours: &[u64]| sorted(colours).chunk_by(u64::eq).count();
        loop {
            let meeting = |i: usize, j: usize| mix(mix(self.hashes[(i, j)], self.hashes[(j, i)]), colours[j]);
            let next = Vec::from_iter(
                (0..n).map(|i| mix(colours[i], (0..n).fold(0, |sum, j| meeting(i, j).wrapping_add(sum)))),
            );
            self.visits += n * n;
            if count(&std::mem::replace(colours, next)) >= count(colours) {
                return;
            }
        }
    }

    /// One that is not the identity, and takes each index to one that has its colour in the second list.
    fn involution(&mut self, mut colours: [Vec<u64>; 2]) -> Option<Vec<usize>> {
        colours.iter_mut().for_each(|side| self.refine(side));
        let [before, after] = &colours;
        let n = self.hashes.rows();
        (self.visits < MAX_VISITS && sorted(before) == sorted(after)).then_some(())?;
        let targets = |i: usize| (0..n).rev().filter(move |&j| after[j] == before[i]);
        let Some(open) = (0..n).find(|&i| targets(i).nth(1).is_some()) else {
            let image: Vec<usize> = (0..n).filter_map(|i| targets(i).next()).collect();
            let same = |a: &Fraction, b: &Fraction| {
                (a.constant(), a.monomial(), a.factors()) == (b.constant(), b.monomial(), b.factors())
            };
            let fixes = |i: usize| {
                image[image[i]] == i && (0..n).all(|j| same(&self.matrix[(i, j)], &self.matrix[(image[i], image[j])]))
            };
            return ((0..n).any(|i| image[i] != i) && (0..n).all(fixes)).then_some(image);
        };
        targets(open).find_map(|target| {
            let mut marked = colours.clone();
            for (colouring, [first, second]) in marked.iter_mut().zip([[open, target], [target, open]]) {
                colouring[first] = mix(colouring[first], 1);
                colouring[second] = mix(colouring[second], 2);
            }
            (self.visits < MAX_VISITS).then(|| self.involution(marked))?
        })
    }
}
