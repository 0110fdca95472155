//! The inputs' terms with their exponents along the axes, ordered so that putting in the first axes merges neighbours.

use crate::poly::{Poly, par_polys};
use crate::reconstruct::support::Axis;
use crate::slices::split_into;
use crate::sys::parallel::*;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

pub struct InputTerms {
    pub axes: usize,
    /// Where each input's terms end.
    pub ends: Vec<usize>,
    /// The input, and the term's index in it.
    pub origins: Vec<(u32, u32)>,
    exponents: Vec<u64>,
    /// By depth, the terms that are left once that many axes have their values.
    pub counts: Vec<usize>,
    /// By depth, about how many products complete the power table of the other axes.
    pub table_lens: Vec<usize>,
}

impl InputTerms {
    pub fn new(inputs: &[Poly], axes: &[Axis]) -> Self {
        let ends = Vec::from_iter(inputs.iter().scan(0, |end, input| {
            *end += input.len();
            Some(*end)
        }));
        let len = ends.last().copied().unwrap_or(0);
        let mut origins = vec![(0, 0); len];
        let mut exponents = vec![0; len * axes.len()];
        let lengths = |each: usize| inputs.iter().map(move |input| input.len() * each);
        let shares =
            Vec::from_iter(split_into(&mut origins, lengths(1)).zip(split_into(&mut exponents, lengths(axes.len()))));
        par_polys(inputs).zip(shares.into_par_iter()).enumerate().for_each(|(index, (input, (origins, exponents)))| {
            origins
                .iter_mut()
                .zip((0..input.len() as u32).rev())
                .for_each(|(origin, term)| *origin = (index as u32, term));
            arrange(input, axes, origins, exponents);
        });
        let mut all = Self { axes: axes.len(), ends, origins, exponents, counts: Vec::new(), table_lens: Vec::new() };
        let depths = (0..axes.len()).into_par_iter().with_min_len(1 + 10_000 / (len + 1));
        (all.counts, all.table_lens) = depths.map(|depth| all.census(depth)).collect::<Vec<_>>().into_iter().unzip();
        all
    }

    /// A term's exponents from axis `depth` on.
    #[inline]
    pub fn tail(&self, term: usize, depth: usize) -> &[u64] {
        &self.exponents[term * self.axes..][depth..self.axes]
    }

    #[inline]
    pub fn same_tail(&self, a: usize, b: usize, depth: usize) -> bool {
        self.origins[a].0 == self.origins[b].0 && self.tail(a, depth).iter().eq(self.tail(b, depth))
    }

    fn census(&self, depth: usize) -> (usize, usize) {
        let mut count = 0;
        let mut highest = 0;
        let mut distinct = FxHashSet::default();
        let mut start = 0;
        let hash = |term: usize| FxBuildHasher.hash_one(self.tail(term, depth));
        for &end in &self.ends {
            let of_poly = std::mem::replace(&mut start, end)..end;
            let left =
                of_poly.clone().filter(|&term| depth == 0 || term == 0 || !self.same_tail(term - 1, term, depth));
            let len = if depth == 0 { of_poly.len() } else { left.clone().count() };
            count += len;
            // Inputs mostly share their monomials, so one is passed over if a sample of it is known.
            if len > distinct.len()
                || !of_poly.clone().rev().step_by(of_poly.len() / 4 + 1).all(|term| distinct.contains(&hash(term)))
            {
                for term in left {
                    distinct.insert(hash(term));
                    highest = highest.max(self.tail(term, depth).iter().sum());
                }
            }
        }
        (count, distinct.len() * (1 + (highest / distinct.len().max(1) as u64 + 1).ilog2() as usize))
    }
}

/// Orders one input's terms by their last exponent, then the one before, as far as those fit a word.
fn arrange(input: &Poly, axes: &[Axis], origins: &mut [(u32, u32)], exponents: &mut [u64]) {
    let slots = || axes.iter().map(|axis| input.layout().slot(axis.var));
    if input.layout().slots().len() > 1 {
        let fields = Vec::from_iter(slots().rev().flatten().scan(64u32, |free, slot| {
            *free = free.checked_sub(slot.capacity().count_ones())?;
            Some((slot, *free))
        }));
        let rank = |key: &[u64]| fields.iter().map(|(slot, shift)| slot.get(key) << shift).sum::<u64>();
        origins.sort_by_cached_key(|origin| rank(input.key(origin.1 as usize)));
    }
    for (index, (axis, slot)) in axes.iter().zip(slots()).enumerate() {
        let Some(slot) = slot else { continue };
        for (along_axes, origin) in exponents.chunks_exact_mut(axes.len()).zip(&*origins) {
            let exponent = slot.get(input.key(origin.1 as usize));
            along_axes[index] = if axis.unit == 1 { exponent } else { exponent / axis.unit };
        }
    }
}
