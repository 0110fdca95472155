//! The triangular factors of one matrix a lane, and the register tiles that extend them.
//!
//! Each block of four rows of −L, and of four columns of U, is a contiguous *panel*. A lane holds two neighbouring
//! entries of a line, which halves the memory and lets them share the end of their reduction.

use super::entries::LaneEntries;
use super::{BLOCK, Block};
use crate::kernel::lanes::montgomery::{Montgomery, SHORT_PRODUCTS};
use crate::kernel::lanes::{Lanes, unrolled};

/// Two entries of each line of a panel.
pub type Step<V> = [V; BLOCK];
/// With what a fold leaves, the products of this many steps stay within the range of `reduce_loosely`.
const STEPS_PER_FOLD: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Triangle {
    Lower,
    Upper,
}

/// Some rows of −L or columns of U, from `line` of a block on, where they cross the block `stage`.
#[derive(Clone, Copy)]
struct Tile {
    side: Triangle,
    block: usize,
    line: usize,
    stage: usize,
}

/// The first block takes the remainder of the order, so that every later tile is whole.
#[derive(Clone, Copy)]
pub struct PivotBlocks {
    pub first: usize,
    pub count: usize,
}

impl PivotBlocks {
    pub fn new(order: usize) -> Self {
        Self { first: (order - 1) % BLOCK + 1, count: order.div_ceil(BLOCK) }
    }

    #[inline(always)]
    pub fn start(self, block: usize) -> usize {
        (self.first + BLOCK * block).saturating_sub(BLOCK)
    }

    #[inline(always)]
    pub fn width(self, block: usize) -> usize {
        if block == 0 { self.first } else { BLOCK }
    }

    /// The steps that the blocks before this one fill.
    #[inline(always)]
    fn depth(self, block: usize) -> usize {
        self.start(block).div_ceil(2)
    }

    /// Every panel is followed by a step, since its high halves are read from a little further on.
    pub fn steps(self) -> usize {
        panel(self.count, Triangle::Lower) + 1
    }
}

/// Where a panel starts. Block b has room for 2b steps on each side.
#[inline(always)]
fn panel(block: usize, side: Triangle) -> usize {
    2 * block * (block + side as usize) - 2 * block
}

/// An entry enters its sum unscaled, so everything past the first block comes out divided by R.
pub struct CroutFactors<'a, V> {
    pub blocks: PivotBlocks,
    pub entries: LaneEntries<'a, V>,
    pub steps: &'a mut [Step<V>],
}

impl<V: Lanes> CroutFactors<'_, V> {
    /// Sixteen sums need the 32 registers that come with eight lanes.
    const WHOLE_TILES: bool = V::WIDTH == 8;

    /// What is left of the matrix in the rows of `block` and the columns of `stage`, padded with the identity.
    #[inline(always)]
    pub fn remainder(&self, m: &Montgomery<V>, block: usize, stage: usize) -> Block<V> {
        let mut tile = [[V::zero(); BLOCK]; BLOCK];
        if stage == 0 {
            let (top, rows) = (self.blocks.start(block), self.blocks.width(block));
            if self.blocks.first == BLOCK {
                return self.entries.rectangle(top, 0);
            }
            unrolled!(i < BLOCK => if i < rows {
                unrolled!(j < self.blocks.first => tile[i][j] = self.entries.get(top + i, j));
            } else {
                tile[i][i] = m.one;
            });
            return tile;
        }
        if Self::WHOLE_TILES {
            tile = self.sums::<4, BLOCK>(m, Tile { side: Triangle::Lower, block, line: 0, stage }).0;
        } else {
            for (half, rows) in tile.as_chunks_mut().0.iter_mut().enumerate() {
                *rows = self.sums::<2, BLOCK>(m, Tile { side: Triangle::Lower, block, line: 2 * half, stage }).0;
            }
        }
        if 2 * self.blocks.depth(stage) > SHORT_PRODUCTS {
            unrolled!(i < BLOCK => unrolled!(j < BLOCK => tile[i][j] = m.fold(tile[i][j])));
        }
        unrolled!(i < BLOCK => unrolled!(j < BLOCK => tile[i][j] = m.reduce_short(tile[i][j])));
        tile
    }

    /// Appends the columns of −L and the rows of U of one `stage`, given minus the inverse of its pivot block.
    #[inline(always)]
    pub fn extend<const W: usize>(&mut self, m: &Montgomery<V>, stage: usize, multiplier: &[[V; W]; W]) {
        if Self::WHOLE_TILES {
            self.extend_by::<4, W>(m, stage, multiplier)
        } else {
            self.extend_by::<2, W>(m, stage, multiplier)
        }
    }

    #[inline(always)]
    fn extend_by<const LINES: usize, const W: usize>(
        &mut self,
        m: &Montgomery<V>,
        stage: usize,
        multiplier: &[[V; W]; W],
    ) {
        let pieces = (stage + 1) * BLOCK / LINES..self.blocks.count * BLOCK / LINES;
        let tile = |side: Triangle, piece: usize| Tile {
            side,
            block: piece * LINES / BLOCK,
            line: piece * LINES % BLOCK,
            stage,
        };
        for tile in pieces.clone().map(|piece| tile(Triangle::Upper, piece)) {
            let (sums, products) = self.sums::<LINES, W>(m, tile);
            self.store(m, tile, sums, (stage > 0).then_some(products));
        }
        for tile in pieces.map(|piece| tile(Triangle::Lower, piece)) {
            let (mut sums, products) = self.sums::<LINES, W>(m, tile);
            if stage > 0 {
                unrolled!(i < LINES => unrolled!(j < W => sums[i][j] = m.reduce_loosely(sums[i][j])));
            }
            unrolled!(i < LINES => {
                // Read where they are needed, the multipliers take no registers.
                let multiplier = std::hint::black_box(multiplier);
                let row = std::mem::replace(&mut sums[i], [V::zero(); W]);
                unrolled!(k < W => unrolled!(j < W => sums[i][j] = sums[i][j].add(row[k].mul_low(multiplier[k][j]))));
            });
            self.store(m, tile, sums, Some(W + W * products / SHORT_PRODUCTS));
        }
    }

    #[inline(always)]
    fn entries_of<const LINES: usize, const W: usize>(
        &self,
        side: Triangle,
        along: usize,
        across: usize,
    ) -> [[V; W]; LINES] {
        if side == Triangle::Lower {
            return self.entries.rectangle(along, across);
        }
        let (rows, mut columns) = (self.entries.rectangle::<W, LINES>(across, along), [[V::zero(); W]; LINES]);
        unrolled!(i < LINES => unrolled!(j < W => columns[i][j] = rows[j][i]));
        columns
    }

    /// A tile's entries plus the products of the earlier stages, and how many products such a sum is worth at most.
    #[inline(always)]
    fn sums<const LINES: usize, const W: usize>(
        &self,
        m: &Montgomery<V>,
        Tile { side, block, line, stage }: Tile,
    ) -> ([[V; W]; LINES], usize) {
        let along = self.blocks.start(block) + line;
        let across = self.blocks.start(stage);
        // Only the first stage is narrow.
        let depth = if W < BLOCK { 0 } else { self.blocks.depth(stage) };
        let other_side = if side == Triangle::Lower { Triangle::Upper } else { Triangle::Lower };
        let mut near = &self.steps[panel(block, side)..][..depth + 1];
        let mut other = &self.steps[panel(stage, other_side)..][..depth + 1];
        // Entries mostly come from the second-level cache. With registers to spare, they are best added last.
        let mut sums = if Self::WHOLE_TILES { [[V::zero(); W]; LINES] } else { self.entries_of(side, along, across) };
        let mut folded = 0;
        loop {
            let len = STEPS_PER_FOLD.min(near.len() - 1);
            for (near, other) in near[..len + 1].windows(2).zip(other[..len + 1].windows(2)) {
                let near = &near.as_flattened()[line..];
                let other = other.as_flattened();
                for (i, row) in sums.iter_mut().enumerate() {
                    for (j, sum) in row.iter_mut().enumerate() {
                        *sum = sum.add(near[i].mul_low(other[j]));
                    }
                }
                for (i, row) in sums.iter_mut().enumerate() {
                    for (j, sum) in row.iter_mut().enumerate() {
                        *sum = sum.add(V::high_factor(&near[i..]).mul_low(V::high_factor(&other[j..])));
                    }
                }
            }
            if len + 1 == near.len() {
                if Self::WHOLE_TILES {
                    let entries = self.entries_of::<LINES, W>(side, along, across);
                    unrolled!(i < LINES => unrolled!(j < W => sums[i][j] = sums[i][j].add(entries[i][j])));
                }
                return (sums, folded + 2 * len);
            }
            for sum in sums.as_flattened_mut() {
                *sum = m.fold(*sum);
            }
            (near, other, folded) = (&near[len..], &other[len..], SHORT_PRODUCTS);
        }
    }

    /// Sums of no `products` are residues already.
    #[inline(always)]
    fn store<const LINES: usize, const W: usize>(
        &mut self,
        m: &Montgomery<V>,
        Tile { side, block, line, stage }: Tile,
        sums: [[V; W]; LINES],
        products: Option<usize>,
    ) {
        let mut packed = [V::zero(); 2 * BLOCK];
        let pairs = sums.as_flattened().as_chunks().0;
        match products {
            Some(products) => m.reduce_pairs(pairs, products, &mut packed[..LINES * W / 2]),
            None => {
                for (packed, [low, high]) in packed.iter_mut().zip(pairs) {
                    *packed = low.add(high.raised());
                }
            }
        }
        let steps = &mut self.steps[panel(block, side) + self.blocks.depth(stage)..][..W / 2];
        for (k, step) in steps.iter_mut().enumerate() {
            for (i, pair) in step[line..][..LINES].iter_mut().enumerate() {
                *pair = packed[i * W / 2 + k];
            }
        }
    }

    /// Exchanges two rows that have had no pivot before `stage`.
    #[inline(never)]
    pub fn swap_rows(&mut self, stage: usize, rows: [usize; 2]) {
        self.entries.swap_rows(rows);
        let [a, b] = rows
            .map(|row| row + BLOCK - self.blocks.first)
            .map(|row| panel(row / BLOCK, Triangle::Lower) * BLOCK + row % BLOCK);
        (0..self.blocks.depth(stage)).for_each(|k| self.steps.as_flattened_mut().swap(a + k * BLOCK, b + k * BLOCK));
    }
}
