//! Expansion by minors, a row at a time, with each minor computed once. It suits many variables and few terms.

mod cost;
mod frontier;
mod sample;

use super::growth::Growth;
use super::interpolate::PolyMatrix;
use crate::algebra::{Accumulator, Int, Layout, Poly, is_odd};
use crate::plan::{Estimate, Task};
use crate::store::Context;
use crate::units::bytes;
use crate::{Error, Result};
use frontier::{Columns, Frontier, Source};
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A large minor is stored in classes, by its keys modulo one of these primes. The class of a product is the sum of
/// its factors' classes, so each class of a new minor is a task of its own, with a table that fits in the cache.
const CLASS_COUNTS: [usize; 6] = [1, 11, 61, 373, 2213, 13163];
const TERMS_PER_CLASS: usize = 8000;
/// The share of a rival's time that the estimate may take.
const SEARCH_SHARE: f64 = 0.005;

/// Unsorted terms.
#[derive(Clone, Default)]
struct Class {
    keys: Vec<u64>,
    coefficients: Vec<Int>,
}

impl Class {
    fn bytes(&self) -> usize {
        80 + 8 * self.keys.len() + self.coefficients.iter().map(Int::footprint).sum::<usize>()
    }
}

struct Minor {
    columns: Columns,
    classes: Vec<Class>,
}

impl Minor {
    fn len(&self) -> usize {
        self.classes.iter().map(|class| class.coefficients.len()).sum()
    }

    fn reclassify(&mut self, words: usize, count: usize) {
        for class in std::mem::replace(&mut self.classes, vec![Class::default(); count]) {
            for (key, coefficient) in class.keys.chunks_exact(words).zip(class.coefficients) {
                let class = &mut self.classes[class_of(key, count)];
                class.keys.extend_from_slice(key);
                class.coefficients.push(coefficient);
            }
        }
    }
}

fn class_of(key: &[u64], count: usize) -> usize {
    key.iter().fold(0, |class, word| (3 * class + (word % count as u64) as usize) % count)
}

pub struct Minors<'a> {
    matrix: &'a Arc<PolyMatrix>,
    growth: &'a Growth,
    frontier: Frontier,
}

impl<'a> Minors<'a> {
    pub fn new(matrix: &'a Arc<PolyMatrix>, growth: &'a Growth) -> Self {
        Self { matrix, growth, frontier: Frontier::new(matrix) }
    }

    /// `rival_seconds` is what another method would take, which limits the work on this estimate.
    pub fn estimate(&self, rival_seconds: f64) -> Estimate {
        cost::estimate(self.matrix, self.growth, &self.frontier, rival_seconds * SEARCH_SHARE)
    }

    pub fn plan(self, rival_seconds: f64) -> Task<Poly> {
        let (estimate, matrix, layout) =
            (self.estimate(rival_seconds), self.matrix.clone(), Layout::new(self.growth.degrees()));
        let frontier = self.frontier;
        Task::new(estimate, move |context| context.stage("minors", || expand(&matrix, &frontier, layout, context)))
    }
}

fn expand(matrix: &PolyMatrix, frontier: &Frontier, layout: Arc<Layout>, context: &Context) -> Result<Poly> {
    let (words, sign) = (layout.words(), if is_odd(&frontier.rows) { -1i64 } else { 1 });
    let mut minors = vec![Minor {
        columns: frontier.start(),
        classes: vec![Class { keys: vec![0; words], coefficients: vec![sign.into()] }],
    }];
    let (mut held, mut count) = (0, 1);
    for (step, &row) in frontier.rows.iter().enumerate() {
        let used = AtomicUsize::new(held);
        let spend = |bytes: usize| {
            within_budget((used.fetch_add(bytes, Relaxed) + bytes) as f64, step, matrix.order(), context)
        };
        spend(minors.len() * frontier.entries[step].len() * cost::SOURCE_BYTES as usize)?;
        let next = frontier.advance(step, minors.iter().map(|minor| &minor.columns));
        let entries: Vec<_> = (0..matrix.order())
            .map(|column| (matrix.entry(row, column).keys_in(&layout), matrix.entry(row, column)))
            .collect();
        let products = |source: &Source| minors[source.minor as usize].len() * entries[source.column as usize].1.len();
        let longest = minors.iter().map(Minor::len).max().unwrap_or(0);
        let expected =
            next.iter().take(16).map(|minor| minor.1.iter().map(products).sum()).max().unwrap_or(0).min(8 * longest);
        if let Some(&more) =
            CLASS_COUNTS.iter().find(|&&count| count * TERMS_PER_CLASS >= expected).filter(|&&more| more > count)
        {
            count = more;
            minors.par_iter_mut().with_max_len(1).for_each(|minor| minor.reclassify(words, count));
        }
        let class = |unit: usize| {
            let (sources, class) = (&next[unit / count].1, unit % count);
            let mut sum = Accumulator::new(words, (expected / count / 2).min(TERMS_PER_CLASS));
            for source in sources {
                let ((keys, entry), minor) = (&entries[source.column as usize], &minors[source.minor as usize]);
                for (key, coefficient) in keys.chunks_exact(words).zip(entry.coefficients()) {
                    let other = &minor.classes[(class + count - class_of(key, count)) % count];
                    let coefficient = if source.negative { &-coefficient } else { coefficient };
                    sum.add_multiple(key, coefficient, (&other.keys, &other.coefficients));
                    // A class that is far larger than expected must not pass the budget unseen.
                    if sum.len() > 16 * TERMS_PER_CLASS {
                        within_budget(
                            (used.load(Relaxed) + context.threads * sum.len() * (96 + 16 * words)) as f64,
                            step,
                            matrix.order(),
                            context,
                        )?;
                    }
                }
            }
            let (keys, coefficients) = sum.finish();
            let class = Class { keys, coefficients };
            spend(class.bytes()).map(|()| class)
        };
        let mut classes = context.units(next.len() * count, |(), unit| class(unit))?.into_iter();
        std::mem::take(&mut minors).into_par_iter().with_min_len(1 + TERMS_PER_CLASS / (longest + 1)).for_each(drop);
        minors = next
            .into_iter()
            .map(|(columns, _)| Minor { columns, classes: classes.by_ref().take(count).collect() })
            .collect();
        minors.retain(|minor| minor.len() > 0);
        held = used.into_inner() - held;
    }
    let Some(minor) = minors.pop() else { return Ok(Poly::zero()) };
    within_budget((2 * held + 16 * minor.len()) as f64, matrix.order() - 1, matrix.order(), context)?;
    Ok(Poly::from_pieces(layout, minor.classes.into_iter().map(|class| (class.keys, class.coefficients)).collect()))
}

fn within_budget(used: f64, step: usize, order: usize, context: &Context) -> Result<()> {
    // The allocator's own overhead and the pieces in flight take the rest.
    if used <= 0.85 * context.memory {
        return Ok(());
    }
    let message = format!(
        "the expansion by minors reached the memory budget of {} at row {} of {order}",
        bytes(context.memory),
        step + 1
    );
    Err(Error::limit(message).hint("--plan shows the estimates, and --memory sets the budget"))
}
