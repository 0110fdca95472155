//! The pass over a schedule: batches of slabs in parallel, each kept until its last use.

use super::audit::{Audit, Findings};
use super::recurrence;
use super::schedule::{Order, Schedule};
use super::store::Store;
use crate::Result;
use crate::domain::Context;
use crate::kernel::WideInts;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use std::ops::Range;
use std::sync::Arc;

/// Takes a batch of slabs, each with its index, and the findings on them.
type Finished<'a> = dyn FnMut(&mut Store, &[(usize, Arc<WideInts>)], &[Findings]) -> Result<()> + Send + 'a;

/// Computes the slabs from `first` on. Each piece of one is audited by the thread that made it.
pub fn run(
    store: &mut Store,
    batch_len: usize,
    first: usize,
    audit: Option<&Audit>,
    context: &Context,
    finished: &mut Finished,
) -> Result<()> {
    let (schedule, extra) = (store.schedule, store.extra);
    let inspect =
        |index: usize, start: usize, values: &WideInts| audit.map(|audit| audit.slab(schedule, index, start, values));
    let seeds = layers(schedule.level + 1, extra, context)?;
    context.monitor.expect(schedule.slabs[first..].iter().map(|slab| slab.len as u64).sum());
    let mut step = |batch: Range<usize>| {
        let total: usize = schedule.slabs[batch.clone()].iter().map(|slab| slab.len).sum();
        let piece_len = if context.threads > 1 {
            (total / (6 * context.threads).min(2 * context.threads + 32)).max(context.limits.chunk_terms / 2)
        } else {
            total
        };
        let compute = |index: usize| -> Result<_> {
            let slab = &schedule.slabs[index];
            let sources = schedule.sources(index);
            let spent: Vec<usize> = sources
                .iter()
                .map(|source| source.slab)
                .filter(|&source| schedule.slabs[source].last_use == index)
                .collect();
            let (found, values) = if schedule.is_seed(slab) {
                let seed = seeds[usize::from(slab.divisor)].clone();
                (inspect(index, 0, &seed), seed)
            } else {
                let sources = sources
                    .into_iter()
                    .map(|source| store.get(source.slab).map(|values| (source, values)))
                    .collect::<Result<Vec<_>>>()?;
                let piece = |piece: Range<usize>| {
                    let values = recurrence::slab(schedule, index, piece.clone(), &sources, extra, context.simd)?;
                    Ok((inspect(index, piece.start, &values), values))
                };
                let pieces = schedule.blocks.pieces(slab.block, piece_len, |block| schedule.blocks.len(block));
                let pieces = pieces.into_par_iter().with_max_len(1);
                let (found, pieces): (Vec<_>, _) = pieces.map(piece).collect::<Result<_>>()?.into_iter().unzip();
                (audit.map(|audit| audit.total(found)), WideInts::concat(pieces).into())
            };
            context.monitor.advance(slab.len as u64);
            Ok((found, ((index, values), spent)))
        };
        // Small batches are not worth waking another thread for.
        let least = if total < 4000 { batch.len() } else { 1 };
        let (found, (slabs, spent)): (Vec<_>, (Vec<_>, Vec<_>)) = batch
            .into_par_iter()
            .with_min_len(least)
            .with_max_len(least)
            .map(compute)
            .collect::<Result<_>>()?
            .into_iter()
            .unzip();
        // Giving pages back to the system takes long enough to be shared.
        let released = Vec::from_iter(spent.into_iter().flatten().filter_map(|index| store.release(index)));
        released.into_par_iter().with_min_len(least).for_each(drop);
        for (index, values) in slabs.iter().filter(|slab| schedule.slabs[slab.0].last_use > slab.0) {
            store.insert(*index, values.clone())?;
        }
        finished(store, &slabs, &Vec::from_iter(found.into_iter().flatten()))
    };
    let batches = schedule.batches(batch_len).into_iter().filter(|batch| batch.start >= first);
    context.steps(batches, |batch| step(batch).err()).map_or(Ok(()), Err)
}

/// The discriminant of degree `n`, by the exponent of its last variable.
pub fn layers(n: usize, extra: usize, context: &Context) -> Result<Vec<Arc<WideInts>>> {
    if n == 1 {
        let mut one = WideInts::new(1, extra);
        one.fill(0..1, 1);
        return Ok(vec![one.into()]);
    }
    let schedule = Schedule::new(n, n - 2, Order::Printed);
    let mut all = Vec::new();
    let mut store = Store::new(&schedule, extra, usize::MAX, None);
    run(&mut store, usize::MAX, 0, None, context, &mut |_, slabs, _| {
        all.extend(slabs.iter().map(|(index, values)| (&schedule.slabs[*index].exponents[n - 1..=n], values.clone())));
        Ok(())
    })?;
    all.order_by_key(|(exponents, _)| (exponents[1], exponents[0]));
    let join = |layer: &[(&[u8], Arc<WideInts>)]| {
        WideInts::concat(layer.iter().map(|slab| WideInts::clone(&slab.1)).collect()).into()
    };
    Ok(all.chunk_by(|a, b| a.0[1] == b.0[1]).map(join).collect())
}
