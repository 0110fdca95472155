//! The expansion itself. Each row takes two turns: one finds the next minors, and the other multiplies them out.

use super::class::{Class, TermFormat};
use super::cost::{Modelled, SOURCE_BYTES};
use super::frontier::{Columns, Frontier, MinorSource};
use super::sum::{self, ClassProduct, ClassSum};
use crate::domain::Context;
use crate::integer::{Int, log2_sum};
use crate::jobs::det::PolyMatrix;
use crate::matrix::is_odd;
use crate::plan::{Runner, Turn};
use crate::poly::{CLASS_COUNTS, Layout, Poly, WordTable, class_of};
use crate::rates::SECONDS;
use crate::sys::parallel::*;
use crate::units::bytes;
use crate::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// A large minor is stored in classes of about this many terms, and each class of a new minor is a task.
const TERMS_PER_CLASS: usize = 8000;
/// The same for terms of two words, whose table gives each a cache line.
const WORD_TERMS_PER_CLASS: usize = 3000;
/// A table of more bytes counts against the budget.
const COUNTED_TABLE_BYTES: usize = 8 << 20;

/// A part in a work directory has about this many products of terms, but a row has enough parts for the threads.
const PART_PRODUCTS: usize = 1 << 22;
const LEAST_PARTS: usize = 64;

/// Longer coefficients are not packed, since their arithmetic then outweighs fetching them.
const MAX_LIMBS: usize = 12;

struct Minor {
    columns: Columns,
    classes: Vec<Class>,
}

impl Minor {
    fn len(&self, format: TermFormat) -> usize {
        self.classes.iter().map(|class| class.keys.len()).sum::<usize>() / format.key_words
    }

    fn reclassify(&mut self, format: TermFormat, count: usize) {
        let old = std::mem::replace(&mut self.classes, vec![Class::default(); count]);
        old.into_iter().for_each(|class| class.distribute(&mut self.classes, format));
    }

    fn multiply_by(&mut self, key: &[u64], coefficient: &Int, format: TermFormat) {
        self.classes.iter_mut().for_each(|class| class.multiply_by(key, coefficient, format.limbs));
        let shift = class_of(key, self.classes.len());
        self.classes.rotate_right(shift);
    }
}

/// The minors of the next row, each with the ways to reach it.
type Next = Vec<(Columns, Vec<MinorSource>)>;

pub struct MinorExpansion {
    matrix: Arc<PolyMatrix>,
    frontier: Arc<Frontier>,
    layout: Arc<Layout>,
    model: Arc<[Modelled]>,
    /// The rows that are done, their non-zero minors, and the bytes and the classes of those.
    step: usize,
    minors: Vec<Minor>,
    held: usize,
    class_count: usize,
    format: TermFormat,
    /// A bound on the bits of the minors' coefficients.
    bits: f64,
    /// With the counted cost of multiplying them out.
    next: Option<(Next, f64)>,
    /// The last counted cost over the modelled one.
    shortfall: f64,
    /// The share of the last row's products that ended as terms of their own.
    stored_share: f64,
}

impl MinorExpansion {
    pub fn new(matrix: Arc<PolyMatrix>, frontier: Arc<Frontier>, layout: Arc<Layout>, model: Arc<[Modelled]>) -> Self {
        let sign = if is_odd(&frontier.rows) { -1i64 } else { 1 };
        let format = TermFormat { key_words: layout.words(), limbs: 0 };
        let empty = Class::constant(sign.into(), format.key_words);
        let minors = vec![Minor { columns: frontier.start(), classes: vec![empty] }];
        Self {
            matrix,
            frontier,
            layout,
            model,
            step: 0,
            minors,
            held: 0,
            class_count: 1,
            format,
            bits: 0.0,
            next: None,
            shortfall: 1.0,
            stored_share: 1.0,
        }
    }

    pub fn finish(mut self, context: &Context) -> Result<Poly> {
        while self.step < self.matrix.order() {
            let next = self.find_next(context)?;
            self.multiply(next, context)?;
        }
        self.determinant(context)
    }

    /// At most so many ways lead to the next minors.
    fn sources(&self) -> usize {
        self.minors.len() * self.frontier.entries[self.step].len()
    }

    fn find_next(&self, context: &Context) -> Result<Next> {
        within_budget(
            self.held as f64 + self.sources() as f64 * SOURCE_BYTES,
            self.step,
            self.matrix.order(),
            context,
        )?;
        Ok(self.frontier.advance(self.step, self.minors.iter().map(|minor| &minor.columns)))
    }

    /// The products of terms that make each of these minors.
    fn products<'a>(&'a self, next: &'a Next) -> impl Iterator<Item = usize> + 'a {
        let row = self.frontier.rows[self.step];
        let lengths = Vec::from_iter(self.minors.iter().map(|minor| minor.len(self.format)));
        next.iter().map(move |(_, sources)| {
            let products = |source: &MinorSource| {
                lengths[source.minor as usize] * self.matrix.entry(row, source.column as usize).len()
            };
            sources.iter().map(products).sum()
        })
    }

    /// Packs the coefficients for the next row if whole terms fit two words, or if some are long and all will fit a
    /// few.
    fn choose_format(&mut self) {
        let row = self.frontier.rows[self.step];
        let columns = &self.frontier.entries[self.step];
        let entries = || columns.iter().map(|&column| self.matrix.entry(row, column));
        let row_bits = log2_sum(entries().map(Poly::log2_norm)).max(0.0);
        // The bound is a sum of the rows' norms. It starts again from the truth when it passes a word.
        if self.format.limbs <= 1 && self.bits + row_bits >= WordTable::SUM_BITS {
            let max_bits = |minor: &Minor| minor.classes.iter().map(Class::max_bits).max().unwrap_or(0);
            self.bits = self.minors.par_iter().map(max_bits).reduce(|| 0, Ord::max) as f64;
        }
        let has_long = self.bits >= 64.0;
        self.bits += row_bits;
        let needed = (self.bits + 2.0) as usize / 64 + 1;
        let fits_words = self.bits < WordTable::SUM_BITS && self.format.key_words == 1;
        let fits_limbs = has_long && needed <= MAX_LIMBS && entries().all(|entry| entry.max_bits() < 64);
        self.repack(if (fits_words || fits_limbs) && !self.frontier.is_disjoint[self.step] { needed } else { 0 });
    }

    fn repack(&mut self, limbs: usize) {
        let old = std::mem::replace(&mut self.format.limbs, limbs);
        if old != limbs {
            let classes = Vec::from_iter(self.minors.iter_mut().flat_map(|minor| &mut minor.classes));
            classes.into_par_iter().for_each(|class| class.repack(old, limbs));
        }
    }

    fn multiply(&mut self, mut next: Next, context: &Context) -> Result<()> {
        self.choose_format();
        let format = self.format;
        let words = self.format.key_words;
        let step = self.step;
        let longest = self.minors.iter().map(|minor| minor.len(format)).max().unwrap_or(0);
        let expected = self.products(&next).take(16).max().unwrap_or(0).max(longest).min(8 * longest);
        let per_class = if format.limbs == 1 { WORD_TERMS_PER_CLASS } else { TERMS_PER_CLASS };
        let enough = CLASS_COUNTS.iter().find(|&&count| count * per_class >= expected);
        // Without tables there is no cache to fit, and one class keeps its order.
        let is_disjoint = self.frontier.is_disjoint[step];
        if let Some(&more) = enough.filter(|&&more| more > self.class_count && !is_disjoint) {
            self.class_count = more;
            self.minors.par_iter_mut().with_max_len(1).for_each(|minor| minor.reclassify(format, more));
        }
        let row = self.frontier.rows[step];
        let count = self.class_count;
        let present = &self.matrix.present().rows[row];
        let entries = present.iter().map(|&(_, slot)| &self.matrix.distinct[slot as usize]);
        let entries: Vec<_> = entries.map(|entry| (entry.keys_in(&self.layout), entry)).collect();
        let entry_of = |source: &MinorSource| &entries[present.partition_point(|entry| entry.0 < source.column)];
        // A new minor that is just one term times an old one takes over its storage, once the others have read it.
        let mut heirs: Vec<Option<(Columns, MinorSource)>> = vec![None; self.minors.len()];
        next.retain_mut(|(columns, sources)| match sources[..] {
            [only] if entry_of(&only).1.len() == 1 && heirs[only.minor as usize].is_none() => {
                heirs[only.minor as usize] = Some((std::mem::take(columns), only));
                false
            }
            _ => true,
        });
        let used = AtomicUsize::new(self.held + self.sources() * SOURCE_BYTES as usize);
        let class = |table: &mut WordTable, unit: usize| {
            let sources = &next[unit / count].1;
            let class = unit % count;
            let products = sources.iter().flat_map(|source| {
                let (keys, entry) = entry_of(source);
                let minor = &self.minors[source.minor as usize];
                keys.chunks_exact(words).zip(entry.coefficients()).map(move |(key, coefficient)| ClassProduct {
                    key,
                    coefficient: if source.negative { -coefficient } else { coefficient.clone() },
                    class: &minor.classes[(class + count - class_of(key, count)) % count],
                })
            });
            self.sum(products, (expected / count / 2).min(TERMS_PER_CLASS), table, &used, context)
        };
        let mut classes = self.in_parts(&next, class, &used, context)?.into_iter();
        let inherit = |(mut minor, heir): (Minor, Option<(Columns, MinorSource)>)| {
            let (columns, source) = heir?;
            let (key, entry) = entry_of(&source);
            let coefficient = entry.leading_coefficient();
            minor.multiply_by(key, &if source.negative { -coefficient } else { coefficient.clone() }, format);
            used.fetch_add(minor.classes.iter().map(Class::bytes).sum(), Relaxed);
            Some(Minor { columns, ..minor })
        };
        let old = std::mem::take(&mut self.minors).into_par_iter().zip(heirs.into_par_iter());
        let inherited: Vec<Minor> = old.with_min_len(1 + TERMS_PER_CLASS / (longest + 1)).flat_collect(inherit);
        let summed =
            next.into_iter().map(|(columns, _)| Minor { columns, classes: classes.by_ref().take(count).collect() });
        self.minors = summed.filter(|minor| minor.len(format) > 0).chain(inherited).collect();
        self.held = used.into_inner() - self.held;
        self.step += 1;
        Ok(())
    }

    /// All the classes of the next minors. A work directory keeps them in parts, unless they are mere copies of terms.
    fn in_parts(
        &self,
        next: &Next,
        class: impl Fn(&mut WordTable, usize) -> Result<Class> + Sync,
        used: &AtomicUsize,
        context: &Context,
    ) -> Result<Vec<Class>> {
        let count = next.len() * self.class_count;
        if context.work_dir.is_none() || self.frontier.is_disjoint[self.step] {
            return context.units(count, class);
        }
        let products = self.products(next).sum::<usize>().max(1);
        let len = (PART_PRODUCTS * count / products).min(count / LEAST_PARTS).max(1);
        let identity = context.identity("minors", |digest| {
            self.matrix.identify(digest);
            digest.stored(&vec![self.step, self.class_count, self.format.limbs, count, len]);
        });
        let part = |table: &mut WordTable, part: usize| {
            let mut is_recalled = true;
            let classes: Vec<Class> = context.kept(identity.with([part as u64]), || {
                is_recalled = false;
                (part * len..count.min((part + 1) * len)).map(|unit| class(table, unit)).collect()
            })?;
            if is_recalled {
                used.fetch_add(classes.iter().map(Class::bytes).sum(), Relaxed);
            }
            Ok(classes)
        };
        Ok(context.units(count.div_ceil(len), part)?.into_iter().flatten().collect())
    }

    /// One class of a new minor, whose bytes are added to those that are `used`.
    fn sum<'a>(
        &self,
        products: impl Iterator<Item = ClassProduct<'a>>,
        expected_terms: usize,
        table: &mut WordTable,
        used: &AtomicUsize,
        context: &Context,
    ) -> Result<Class> {
        let require = |bytes: usize| within_budget(bytes as f64, self.step, self.matrix.order(), context);
        let class = if self.frontier.is_disjoint[self.step] {
            let mut products = Vec::from_iter(products);
            products.sort_unstable_by(|a, b| b.key.cmp(a.key));
            let bytes: usize = products.iter().map(|product| product.class.bytes()).sum();
            require(used.fetch_add(bytes, Relaxed) + bytes)?;
            let class = sum::of_disjoint(&products, self.format.key_words);
            used.fetch_sub(bytes, Relaxed);
            class
        } else {
            let mut sum = ClassSum::new(self.format, expected_terms, table);
            for product in products {
                sum.add(&product);
                // A class that is far larger than expected must not pass the budget unseen.
                if sum.bytes(self.format) > COUNTED_TABLE_BYTES {
                    require(used.load(Relaxed) + context.threads * sum.bytes(self.format))?;
                }
            }
            sum.finish()
        };
        let bytes = class.bytes();
        require(used.fetch_add(bytes, Relaxed) + bytes).map(|()| class)
    }

    fn determinant(&mut self, context: &Context) -> Result<Poly> {
        self.repack(0);
        let (Some(minor), order) = (self.minors.pop(), self.matrix.order()) else { return Ok(Poly::zero()) };
        within_budget((2 * self.held + 16 * minor.len(self.format)) as f64, order - 1, order, context)?;
        let pieces = minor.classes.into_iter().map(|class| (class.keys, class.integers));
        Ok(Poly::from_pieces(self.layout.clone(), pieces.collect()))
    }
}

impl Runner<Poly> for MinorExpansion {
    fn next_seconds(&self) -> f64 {
        self.next.as_ref().map_or(SECONDS.minor_source * self.sources() as f64, |next| next.1)
    }

    /// Later rows are taken to fall further short of their bounds, at the rate of the rows so far.
    fn remaining_seconds(&self) -> f64 {
        let per_row = self.shortfall.min(1.0).powf(1.0 / (self.step + 1) as f64);
        let shortfalls = std::iter::successors(Some(self.shortfall), |shortfall| Some(shortfall * per_row));
        // Smaller ones would become subnormal, which is slow.
        let shortfalls = shortfalls.take_while(|&shortfall| shortfall > f64::MIN_POSITIVE.sqrt());
        self.model[self.step..].iter().zip(shortfalls).map(|(step, shortfall)| step.seconds * shortfall).sum()
    }

    fn advance(&mut self, context: &Context) -> Result<Turn<Poly>> {
        context.stage("minors", || {
            let Some((next, _)) = self.next.take() else {
                let next = self.find_next(context)?;
                let model = self.model[self.step];
                let seconds = self.products(&next).sum::<usize>() as f64
                    * (model.product_seconds + self.stored_share * SECONDS.stored_term);
                self.shortfall = (self.next_seconds() + seconds) / model.seconds;
                self.next = Some((next, seconds));
                return Ok(Turn::Going);
            };
            let products = self.products(&next).sum::<usize>().max(1);
            self.multiply(next, context)?;
            self.stored_share =
                self.minors.iter().map(|minor| minor.len(self.format)).sum::<usize>() as f64 / products as f64;
            Ok(if self.step < self.matrix.order() { Turn::Going } else { Turn::proved(self.determinant(context)?) })
        })
    }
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
