//! What the benchmarks, the fuzzers and the tests need beyond the API. It may change in any release.

pub use super::workloads::Workload;
pub use crate::store::record::{checksum, header as record_header, payload as record_payload};

use super::engine::Engine;
use super::workloads;
use crate::SimdLevel;
use crate::kernel::{Prime, Simd};

/// One typical call of each kernel, if this processor has the level.
pub fn kernels(level: SimdLevel) -> Vec<Workload> {
    Simd::new(level).map_or(Vec::new(), workloads::kernels)
}

/// The primes of a job whose transforms have this length, in order.
pub fn primes(radix: u32) -> impl Iterator<Item = u32> {
    Prime::descending(radix).map(Prime::get)
}

/// With thresholds so low that a small job takes the paths of a large one, and keeps its progress at every step.
/// It is cut for all the threads, however few the cores.
pub fn in_small_pieces(engine: &Engine) -> Engine {
    let mut engine = engine.clone();
    engine.context.threads = engine.threads();
    let limits = &mut engine.context.limits;
    (limits.task_words, limits.expanded_bytes, limits.chunk_terms, limits.order_across_primes) = (24, 0.0, 5, 0);
    (limits.checkpoint_ratio, limits.saving_scale) = (0.0, 0.0);
    limits.folding_bias = f64::INFINITY;
    engine
}
