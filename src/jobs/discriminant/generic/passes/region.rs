//! The half of the discriminant that a pass computes.
//!
//! The discriminant is symmetric under aᵢ ↔ aₙ₋ᵢ, so the monomials with e₀ ≥ eₙ determine it, and the recurrence takes
//! their sources from among them. Within a leaf they are ordered by falling e₀. The part of a leaf with e₀ at or above
//! any *floor* is then a prefix of it.

use super::super::blocks::{Block, Monomial};
use super::super::schedule::{Exponents, Schedule};
use crate::kernel::{Link, Links};
use crate::slices::Sorting;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub struct SortedLeaf {
    pub monomials: Vec<Monomial>,
    /// Each one's place in the order of the exact recurrence.
    pub exact_places: Vec<u16>,
}

impl SortedLeaf {
    fn place(&self, monomial: &Monomial) -> Option<usize> {
        self.monomials.binary_search_by_key(&rank(monomial), rank).ok()
    }
}

fn rank(&[e0, e1, e2, e3, e4, e5]: &Monomial) -> (Reverse<u8>, u64) {
    (Reverse(e0), u64::from_le_bytes([e1, e2, e3, e4, e5, 0, 0, 0]))
}

pub struct TermRegion {
    pub schedule: Arc<Schedule>,
    /// By level, then shape, then floor.
    counts: Vec<u32>,
    floors: usize,
    leaves: Vec<OnceLock<SortedLeaf>>,
    /// By shape, then by the degree of the recurrence.
    links: Vec<OnceLock<Vec<Links>>>,
}

impl TermRegion {
    pub fn new(schedule: Arc<Schedule>) -> Self {
        let shapes = schedule.blocks.leaf_count();
        let floors = schedule.n + 1;
        let mut region = Self {
            counts: vec![0; (schedule.level + 1) * shapes * floors],
            floors,
            leaves: (0..shapes).map(|_| OnceLock::new()).collect(),
            links: (0..shapes * (schedule.n - schedule.level)).map(|_| OnceLock::new()).collect(),
            schedule: schedule.clone(),
        };
        let root = Block::root(schedule.n);
        for (level, degree) in
            (0..=schedule.level).flat_map(|level| (0..=root.degree).map(move |degree| (level, degree)))
        {
            let blocks = (0..=root.weight + 1).map(|weight| Block { level, degree, weight });
            for block in blocks.filter(|&block| schedule.blocks.len(block) > 0) {
                for floor in 0..floors {
                    let count = match level {
                        0 => usize::from(degree as usize >= floor),
                        _ => block.exponents().map(|exponent| region.len(block.child(exponent), floor)).sum(),
                    };
                    let index = region.index(block) + floor;
                    region.counts[index] = count as u32;
                }
            }
        }
        region
    }

    #[inline]
    fn index(&self, block: Block) -> usize {
        (block.level * self.leaves.len() + self.schedule.blocks.leaf_index(block)) * self.floors
    }

    /// The monomials of a block with e₀ ≥ `floor`.
    #[inline]
    pub fn len(&self, block: Block, floor: usize) -> usize {
        if (block.degree | block.weight) < 0 { 0 } else { self.counts[self.index(block) + floor] as usize }
    }

    /// A slab's eₙ.
    pub fn floor(&self, slab: usize) -> usize {
        self.schedule.slabs[slab].exponents[self.schedule.n].into()
    }

    pub fn slab_len(&self, slab: usize) -> usize {
        self.len(self.schedule.slabs[slab].block, self.floor(slab))
    }

    pub fn leaf(&self, block: Block) -> &SortedLeaf {
        self.leaves[self.schedule.blocks.leaf_index(block)].get_or_init(|| {
            let monomials = self.schedule.blocks.monomials(block);
            let mut exact_places = Vec::from_iter(0..u16::try_from(monomials.len()).expect("a leaf is small"));
            exact_places.order_by_key(|&place| rank(&monomials[usize::from(place)]));
            let monomials = exact_places.iter().map(|&place| monomials[usize::from(place)]).collect();
            SortedLeaf { monomials, exact_places }
        })
    }

    /// The sources of a leaf's monomials in the recurrence of degree `n`: in the heavier leaf for the terms
    /// a_(i−1)·∂/∂a_i within it, and in the tail for the term that multiplies by its last variable.
    pub fn links(&self, block: Block, n: usize) -> &[Links] {
        let schedule = &self.schedule;
        let slot = schedule.blocks.leaf_index(block) * (schedule.n - schedule.level) + schedule.n - n;
        self.links[slot].get_or_init(|| {
            let tail = Block { degree: block.degree - 1, weight: block.weight - block.level as i32, ..block };
            let link = |target: &Monomial, i: usize| {
                let mut source = *target;
                source[i - 1] = source[i - 1].checked_sub(1)?;
                if i > block.level {
                    return Some(Link { index: self.leaf(tail).place(&source)? as u16, weight: 1 });
                }
                source[i] += 1;
                let weight = (n + 1 - i) as u16 * u16::from(source[i]);
                Some(Link { index: self.leaf(block.heavier()).place(&source)? as u16, weight })
            };
            let links = |target: &Monomial| {
                let mut links = Links { tail: link(target, block.level + 1).unwrap_or_default(), ..Links::default() };
                (1..=block.level).for_each(|i| links.inner[i - 1] = link(target, i).unwrap_or_default());
                links
            };
            self.leaf(block).monomials.iter().map(links).collect()
        })
    }

    /// Ranges of whole leaves that make up a slab, each of about `len` coefficients.
    pub fn pieces(&self, slab: usize, len: usize) -> Vec<Range<usize>> {
        let floor = self.floor(slab);
        self.schedule.blocks.pieces(self.schedule.slabs[slab].block, len, |block| self.len(block, floor))
    }

    /// The slab of a monomial or of its mirror image, and its place there. `None` if it is outside the Newton polytope.
    pub fn locate(&self, mut exponents: Exponents) -> Option<(usize, usize)> {
        let schedule = &self.schedule;
        if exponents[0] < exponents[schedule.n] {
            exponents[..=schedule.n].reverse();
        }
        let slab = schedule.place(exponents)?;
        let mut block = schedule.slabs[slab].block;
        let mut start = 0;
        let floor = self.floor(slab);
        while block.level > schedule.blocks.leaf_level {
            let wanted = usize::from(exponents[block.level]);
            start += (0..wanted).map(|exponent| self.len(block.child(exponent), floor)).sum::<usize>();
            block = Some(block.child(wanted)).filter(|&child| self.len(child, floor) > 0)?;
        }
        let mut monomial = Monomial::default();
        monomial[..=block.level].copy_from_slice(&exponents[..=block.level]);
        Some((slab, start + self.leaf(block).place(&monomial)?))
    }
}
