//! A permutation of order two that fixes a matrix halves it: the vectors that it keeps and those that it negates give a
//! block each. The search refines colours, as for the automorphisms of a graph.

use crate::Result;
use crate::domain::Context;
use crate::matrix::SparseMatrix;
use crate::poly::Fraction;
use rustc_hash::FxBuildHasher;
use std::collections::BTreeSet;
use std::hash::BuildHasher;

/// The search looks at no more places than this, zeros included.
const MAX_VISITS: usize = 20_000_000;
const MAX_ORDER: usize = 1024;

/// Two matrices whose determinants multiply to this one's, if a symmetry turns up.
pub fn halves(matrix: &SparseMatrix<Fraction>, context: &Context) -> Result<Option<[SparseMatrix<Fraction>; 2]>> {
    let n = matrix.columns;
    if !(2..=MAX_ORDER).contains(&n) {
        return Ok(None);
    }
    let hashes = matrix.par_map(|entry| FxBuildHasher.hash_one((entry.constant(), entry.monomial(), entry.factors())));
    let diagonal = Vec::from_iter((0..n).map(|i| hashes.find(i, i).copied().unwrap_or(0)));
    let mut sums: Vec<u64> =
        hashes.rows.iter().map(|row| row.iter().fold(0, |sum: u64, entry| sum.wrapping_add(entry.1))).collect();
    sums.sort_unstable();
    // Two rows that change places have the same entries.
    if sums.windows(2).all(|pair| pair[0] != pair[1]) {
        return Ok(None);
    }
    let mut search = SymmetrySearch { matrix, hashes, visits: 0 };
    let Some(image) = search.involution([diagonal.clone(), diagonal]) else { return Ok(None) };
    let entry = |i: usize, j: usize| matrix.find(i, j).cloned().unwrap_or_default();
    let block = |negated: bool| {
        let lines = Vec::from_iter((0..n).filter(|&i| i < image[i] || i == image[i] && !negated));
        let row = |&i: &usize| {
            let met = matrix.rows[i].iter().map(|entry| image[entry.0 as usize].min(entry.0 as usize));
            let mut row = Vec::new();
            for place in BTreeSet::from_iter(met.filter_map(|j| lines.binary_search(&j).ok())) {
                let j = lines[place];
                let other = if image[j] == j { Fraction::ZERO } else { entry(i, image[j]) };
                let sum = Fraction::sum(vec![entry(i, j), if negated { -other } else { other }], context.memory)?;
                row.extend((!sum.is_zero()).then_some((place as u32, sum)));
            }
            Ok(row)
        };
        Result::Ok(SparseMatrix { columns: lines.len(), rows: lines.iter().map(row).collect::<Result<_>>()? })
    };
    Ok(Some([block(false)?, block(true)?]))
}

struct SymmetrySearch<'a> {
    matrix: &'a SparseMatrix<Fraction>,
    hashes: SparseMatrix<u64>,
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
        while self.visits < MAX_VISITS {
            let mut next = Vec::from_iter(colours.iter().map(|&colour| mix(colour, 0)));
            for (i, j, &hash) in self.hashes.triples() {
                next[i] = next[i].wrapping_add(mix(hash, colours[j]));
                next[j] = next[j].wrapping_add(mix(!hash, colours[i]));
            }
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
        let n = self.hashes.columns;
        (self.visits < MAX_VISITS && sorted(before) == sorted(after)).then_some(())?;
        let targets = |i: usize| (0..n).rev().filter(move |&j| after[j] == before[i]);
        let Some(open) = (0..n).find(|&i| targets(i).nth(1).is_some()) else {
            let image: Vec<usize> = (0..n).filter_map(|i| targets(i).next()).collect();
            let same = |a: &Fraction, b: &Fraction| {
                (a.constant(), a.monomial(), a.factors()) == (b.constant(), b.monomial(), b.factors())
            };
            let is_kept = |(i, j, entry): (usize, usize, &Fraction)| {
                self.matrix.find(image[i], image[j]).is_some_and(|other| same(entry, other))
            };
            let is_involution = (0..n).any(|i| image[i] != i) && (0..n).all(|i| image[image[i]] == i);
            return (is_involution && self.matrix.triples().all(is_kept)).then_some(image);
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
