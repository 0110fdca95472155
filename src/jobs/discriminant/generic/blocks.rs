//! The dense layout of a discriminant's monomials.
//!
//! With f = a₀xⁿ + … + aₙ, a *block* holds the monomials in a₀..a_level of one degree and one weight that lie in the
//! Newton polytope, ordered by the last exponent, then by the one before. Its shape does not depend on n, and no
//! exponent is stored: a table of counts gives every place.

use crate::kernel::MAX_WIDTH;
use std::ops::Range;
use std::sync::OnceLock;

/// Blocks at this level are not divided further, and have tables.
const LEAF_LEVEL: usize = 5;

/// The exponents of a leaf's variables.
pub type Monomial = [u8; LEAF_LEVEL + 1];

#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub level: usize,
    pub degree: i32,
    pub weight: i32,
}

impl Block {
    /// The whole discriminant of degree `n`.
    pub fn root(n: usize) -> Self {
        Self { level: n, degree: 2 * n as i32 - 2, weight: (n * (n - 1)) as i32 }
    }

    /// The part with this exponent of the last variable.
    #[inline]
    pub fn child(self, exponent: usize) -> Self {
        Self {
            level: self.level - 1,
            degree: self.degree - exponent as i32,
            weight: self.weight - (self.level * exponent) as i32,
        }
    }

    #[inline]
    pub fn exponents(self) -> Range<usize> {
        0..(self.degree.min(self.weight / self.level as i32) + 1).max(0) as usize
    }

    /// Where the sources of this block's targets lie.
    #[inline]
    pub fn heavier(self) -> Self {
        Self { weight: self.weight + 1, ..self }
    }
}

pub struct Leaf {
    pub monomials: Vec<Monomial>,
    /// For a_(i−1)·∂/∂a_i, each monomial's source in the heavier block, as `kernel::Scattered` wants them.
    pub links: Vec<u64>,
}

pub struct Blocks {
    degrees: usize,
    weights: usize,
    counts: Vec<u64>,
    pub leaf_level: usize,
    leaves: Vec<OnceLock<Leaf>>,
}

impl Blocks {
    /// For degree `n`, to be walked from `top_level` down.
    pub fn new(n: usize, top_level: usize) -> Self {
        let (degrees, weights) = (2 * n - 1, n * (n - 1) + 2);
        // A small discriminant uses each table too seldom to pay for large ones.
        let leaf_level = top_level.min(LEAF_LEVEL).min((n.max(5) - 1) / 2 - usize::from(n < 10));
        let leaves = (0..degrees * weights).map(|_| OnceLock::new()).collect();
        let mut blocks = Self { degrees, weights, counts: Vec::new(), leaf_level, leaves };
        for level in 0..n {
            // The sums over the children. All but a block's first are those of one with a last exponent lower by one.
            let mut totals: Vec<u64> = Vec::with_capacity(degrees * weights);
            for (degree, weight) in (0..degrees).flat_map(|degree| (0..weights).map(move |weight| (degree, weight))) {
                let block = Block { level, degree: degree as i32, weight: weight as i32 };
                totals.push(match level {
                    0 => u64::from(weight == 0),
                    _ if degree == 0 || weight < level => blocks.len(block.child(0)) as u64,
                    _ => totals[totals.len() - weights - level].saturating_add(blocks.len(block.child(0)) as u64),
                });
                // The polytope's facet: Σ (k − i)·eᵢ ≥ k(k − 1) over i < k.
                let k = level as i32 + 1;
                let is_inside = k * block.degree - block.weight >= k * (k - 1);
                blocks.counts.push(if is_inside { totals[totals.len() - 1] } else { 0 });
            }
        }
        blocks
    }

    pub fn leaf_count(&self) -> usize {
        self.leaves.len()
    }

    #[inline]
    pub fn leaf_index(&self, block: Block) -> usize {
        block.degree as usize * self.weights + block.weight as usize
    }

    /// For blocks below the root.
    #[inline]
    pub fn len(&self, block: Block) -> usize {
        let inside = (block.degree as usize) < self.degrees && (block.weight as usize) < self.weights;
        if inside { self.counts[block.level * self.leaves.len() + self.leaf_index(block)] as usize } else { 0 }
    }

    /// The sum over the children, which is the length of the root too.
    pub fn total(&self, block: Block) -> u64 {
        block.exponents().fold(0, |sum, exponent| sum.saturating_add(self.len(block.child(exponent)) as u64))
    }

    fn list(&self, block: Block, monomial: &mut Monomial, all: &mut Vec<Monomial>) {
        if self.len(block) > 0 && block.level == 0 {
            monomial[0] = block.degree as u8;
            all.push(*monomial);
        } else if self.len(block) > 0 {
            for exponent in block.exponents() {
                monomial[block.level] = exponent as u8;
                self.list(block.child(exponent), monomial, all);
            }
        }
    }

    /// Those of a leaf, in order.
    pub fn monomials(&self, block: Block) -> Vec<Monomial> {
        let mut all = Vec::with_capacity(self.len(block));
        self.list(block, &mut Monomial::default(), &mut all);
        all
    }

    pub fn leaf(&self, block: Block) -> &Leaf {
        self.leaves[self.leaf_index(block)].get_or_init(|| {
            let [monomials, sources] = [block, block.heavier()].map(|block| self.monomials(block));
            let link = |target: usize, i: usize| {
                let mut source = *monomials.get(target)?;
                (source[i - 1], source[i]) = (source[i - 1].checked_sub(1)?, source[i] + 1);
                let index = sources.binary_search_by(|known| known.iter().rev().cmp(source.iter().rev())).ok()?;
                Some((index as u64) << 32 | u64::from(source[i]))
            };
            let rows =
                (0..monomials.len()).step_by(MAX_WIDTH).flat_map(|first| (1..=block.level).map(move |i| (first, i)));
            let links = rows
                .flat_map(|(first, i)| (first..first + MAX_WIDTH).map(move |target| link(target, i).unwrap_or(0)))
                .collect();
            Leaf { monomials, links }
        })
    }

    /// Visits the leaves of a block that meet `range`, in order, each with its start. `exponents` holds those of the
    /// levels above the leaves; `visit` is also told the highest of them that has changed.
    pub fn for_each_leaf(
        &self,
        block: Block,
        range: &Range<usize>,
        exponents: &mut [u8],
        visit: &mut impl FnMut(Block, usize, &[u8], usize),
    ) {
        self.descend(block, 0, range, exponents, &mut { block.level }, visit);
    }

    /// Ranges of whole leaves that make up a block, each of about `len` coefficients. `len_of` counts those of a block.
    pub fn pieces(&self, whole: Block, len: usize, len_of: impl Fn(Block) -> usize) -> Vec<Range<usize>> {
        let start_of_leaf = |place: usize| {
            let (mut block, mut start) = (whole, 0);
            while block.level > self.leaf_level {
                let mut exponent = 0;
                while start + len_of(block.child(exponent)) <= place {
                    (start, exponent) = (start + len_of(block.child(exponent)), exponent + 1);
                }
                block = block.child(exponent);
            }
            start
        };
        let total = len_of(whole);
        let count = total.div_ceil(len);
        let mut starts = Vec::from_iter((0..count).map(|piece| start_of_leaf(piece * total / count)).chain([total]));
        starts.dedup();
        starts.windows(2).map(|ends| ends[0]..ends[1]).collect()
    }

    fn descend(
        &self,
        block: Block,
        mut start: usize,
        range: &Range<usize>,
        exponents: &mut [u8],
        changed: &mut usize,
        visit: &mut impl FnMut(Block, usize, &[u8], usize),
    ) {
        if block.level == self.leaf_level {
            return visit(block, start, exponents, std::mem::take(changed));
        }
        for exponent in block.exponents() {
            let len = self.len(block.child(exponent));
            if len > 0 && start < range.end && start + len > range.start {
                (exponents[block.level], *changed) = (exponent as u8, block.level.max(*changed));
                self.descend(block.child(exponent), start, range, exponents, changed, visit);
            }
            start += len;
        }
    }
}
