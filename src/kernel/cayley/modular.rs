//! The inner loops of Cayley's recurrence modulo a prime of 31 bits.

use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, MAX_WIDTH};
use crate::kernel::{LaneField, Prime, Simd};

/// The residues that a [`Link`] can reach. With this length a lookup needs no test of its index.
pub type Reach = [u32; 1 << 16];

/// The targets of one round at the widest level. Runs and tables are read in whole rounds.
pub const ROUND: usize = 2 * MAX_WIDTH;

/// One scattered source of a target. A source that does not exist has the weight zero.
#[derive(Clone, Copy, Default)]
pub struct Link {
    pub index: u16,
    pub weight: u16,
}

/// The scattered sources of one target.
#[derive(Clone, Copy, Default)]
pub struct Links {
    pub inner: [Link; 5],
    pub tail: Link,
}

/// Contiguous sources with one weight. The target at `place` takes the value at `place + shift`, wrapping.
#[derive(Clone, Copy)]
pub struct ResidueRun<'a> {
    pub values: &'a [u32],
    pub shift: usize,
    pub weight: u32,
}

/// The sources of consecutive targets. The weights of one target sum to less than 2^32.
pub struct ResidueSources<'a> {
    pub runs: &'a [ResidueRun<'a>],
    /// The first target's place in the runs.
    pub place: usize,
    pub links: &'a [Links],
    pub inner: &'a [u32],
    pub tail: &'a [u32],
    pub tail_weight: u32,
}

/// One step of the recurrence: each target is minus its weighted sources' sum over a divisor.
pub struct ModularRecurrence {
    field: LaneField,
    /// −R²/divisor, which two Montgomery reductions bring to −1/divisor.
    scale: u32,
    scattered_sums: Vec<u64>,
}

impl ModularRecurrence {
    /// `divisor` is positive and below the prime.
    pub fn new(simd: Simd, prime: Prime, divisor: u32) -> Self {
        let scale = prime.montgomery(prime.montgomery(prime.neg(prime.inv(divisor))));
        Self { field: LaneField::uniform(simd, prime), scale, scattered_sums: Vec::new() }
    }

    /// Writes a target for each link, and overwrites the rest of the last round.
    pub fn apply(&mut self, sources: &ResidueSources, out: &mut [u32]) {
        if self.scattered_sums.len() < sources.links.len() + ROUND {
            self.scattered_sums.resize(sources.links.len() + ROUND, 0);
        }
        let reach = |values| <[u32]>::first_chunk(values).map(|window: &Reach| &window[..]);
        // The two calls differ in what the compiler knows of the lengths.
        match (reach(sources.inner), reach(sources.tail)) {
            (Some(inner), Some(tail)) => self.add_links(sources, inner, tail),
            _ => self.add_links(sources, sources.inner, sources.tail),
        }
        on_lanes!(self.field.simd(), V => self.add_runs::<V>(sources, out))
    }

    #[inline(always)]
    fn add_links(&mut self, sources: &ResidueSources, inner: &[u32], tail: &[u32]) {
        let term = |values: &[u32], link: Link| u64::from(values[usize::from(link.index)]) * u64::from(link.weight);
        for (sum, links) in self.scattered_sums.iter_mut().zip(sources.links) {
            *sum = links.inner.iter().map(|&link| term(inner, link)).sum::<u64>()
                + term(tail, links.tail) * u64::from(sources.tail_weight);
        }
    }

    #[inline(always)]
    fn add_runs<V: Lanes>(&self, sources: &ResidueSources, out: &mut [u32]) {
        let field = Montgomery::<V>::new(&self.field);
        let scale = V::factor(self.scale);
        for first in (0..sources.links.len()).step_by(2 * V::WIDTH) {
            let scattered = &self.scattered_sums[first..][..2 * V::WIDTH];
            let mut front = V::from_words(scattered);
            let mut back = V::from_words(&scattered[V::WIDTH..]);
            for run in sources.runs {
                let values = &run.values[(sources.place + first).wrapping_add(run.shift)..][..2 * V::WIDTH];
                front = front.add(V::load(values).mul_low(V::factor(run.weight)));
                back = back.add(V::load(&values[V::WIDTH..]).mul_low(V::factor(run.weight)));
            }
            let out = &mut out[first..][..2 * V::WIDTH];
            field.mul(field.reduce_short(front), scale).store(out);
            field.mul(field.reduce_short(back), scale).store(&mut out[V::WIDTH..]);
        }
    }
}

/// The exact inner products of `values[..len]` with the rows of `table`, which lie `stride` apart. All numbers are
/// below 2^31, and a round of zeros follows the values.
pub fn exact_inner_products(simd: Simd, values: &[u32], len: usize, table: &[u32], stride: usize, out: &mut [u128]) {
    on_lanes!(simd, V => {
        let values = &values[..len.next_multiple_of(2 * V::WIDTH)];
        for (row, out) in out.iter_mut().enumerate() {
            let row = &table[row * stride..][..values.len()];
            // The wrapping sum and the sum of the high halves determine the true sum.
            let (mut wrapped, mut high) = (V::zero(), V::zero());
            for (values, row) in values.chunks_exact(2 * V::WIDTH).zip(row.chunks_exact(2 * V::WIDTH)) {
                let (values, row) = (V::from_pairs(values), V::from_pairs(row));
                let pair = values.mul_low(row).add(values.high().mul_low(row.high()));
                (wrapped, high) = (wrapped.add(pair), high.add(pair.high()));
            }
            let high = high.sum_lanes();
            *out = (u128::from(high) << 32) + u128::from(wrapped.sum_lanes().wrapping_sub(high << 32));
        }
    })
}
