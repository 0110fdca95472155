//! What an expansion by minors would cost.

use super::frontier::Frontier;
use super::sample::terms_of_minors;
use crate::jobs::det::PolyMatrix;
use crate::jobs::det::growth::Growth;
use crate::plan::Estimate;
use crate::poly::monomial_count;
use crate::rates::SECONDS;
use crate::runtime::Method;
use crate::units::count;

/// The bookkeeping for one minor and one of its sources.
pub const SOURCE_BYTES: f64 = 40.0;
const MAX_TRACED_SOURCES: f64 = 4e5;

/// One row's step: the minors after it, the ways to reach them, their terms, and the products of terms.
#[derive(Clone, Copy)]
struct RowModel {
    minors: f64,
    sources: f64,
    terms: f64,
    products: f64,
}

/// What the bounds say of one row's step: its time, and that of one product of terms in it.
#[derive(Clone, Copy)]
pub struct Modelled {
    pub seconds: f64,
    pub product_seconds: f64,
}

/// A sparse matrix's sets of columns are traced one by one, for up to about `seconds`; the rest is counted by formula.
pub fn estimate(matrix: &PolyMatrix, growth: &Growth, frontier: &Frontier, seconds: f64) -> (Estimate, Vec<Modelled>) {
    let n = matrix.order();
    let length = |i, j| matrix.entry(i, j).len();
    let mut sizes = growth.sizes(frontier.rows.iter().copied());
    let present: usize = frontier.entries.iter().map(Vec::len).sum();
    let mut allowance =
        if present == n * n { 0.0 } else { (seconds / SECONDS.minor_source).clamp(2e3, MAX_TRACED_SOURCES) };
    let variables = growth.degrees().len();
    let mut sampled = false;
    if (2..present).contains(&variables) {
        for (size, terms) in sizes.iter_mut().zip(terms_of_minors(matrix, &frontier.rows, seconds)) {
            sampled |= terms < size.monomials;
            size.monomials = size.monomials.min(terms);
        }
    }
    let mut traced = vec![(frontier.start(), 1.0)];
    let mut level = RowModel { minors: 1.0, sources: 0.0, terms: 1.0, products: 0.0 };
    let mut model = Vec::new();
    let mut bytes = 0.0f64;
    let mut most_minors = 1.0f64;
    for (step, ((&row, size), (opened, closed))) in frontier.rows.iter().zip(&sizes).zip(frontier.widths()).enumerate()
    {
        let before = level;
        let entries = frontier.entries[step].len() as f64;
        allowance -= before.minors * entries;
        if allowance > 0.0 {
            level = RowModel { minors: 0.0, sources: 0.0, terms: 0.0, products: 0.0 };
            let grow = |(columns, sources): (_, Vec<super::frontier::MinorSource>)| {
                let products: f64 = sources
                    .iter()
                    .map(|source| traced[source.minor as usize].1 * length(row, source.column as usize) as f64)
                    .sum();
                let terms = products.min(size.monomials);
                level = RowModel {
                    minors: level.minors + 1.0,
                    sources: level.sources + sources.len() as f64,
                    terms: level.terms + terms,
                    products: level.products + products,
                };
                (columns, terms)
            };
            traced = frontier.advance(step, traced.iter().map(|minor| &minor.0)).into_iter().map(grow).collect();
        } else {
            let open = (opened - closed) as f64;
            let used = (step + 1).saturating_sub(closed) as f64;
            let choices = entries * opened.saturating_sub(step).max(1) as f64
                / (open + frontier.entries[step].len().min(closed) as f64).max(entries);
            let minors = monomial_count((open - used).max(0.0), used).min(before.minors * choices.max(1.0));
            let sources = (before.minors * choices).max(minors);
            let products = sources * before.terms / before.minors.max(1.0)
                * frontier.entries[step].iter().map(|&j| length(row, j)).sum::<usize>() as f64
                / entries.max(1.0);
            level = RowModel { minors, sources, terms: products.min(minors * size.monomials), products };
        }
        let entry_bits = size.bits - step.checked_sub(1).map_or(0.0, |last| sizes[last].bits);
        let product_seconds = size.product_seconds(entry_bits);
        let seconds =
            level.sources * SECONDS.minor_source + level.products * product_seconds + level.terms * SECONDS.stored_term;
        model.push(Modelled { seconds, product_seconds });
        bytes = bytes.max(
            (before.terms + level.terms) * size.term_bytes() + level.sources * SOURCE_BYTES + 200.0 * level.minors,
        );
        most_minors = most_minors.max(level.minors);
    }
    // Sorting the result holds it twice, with an index.
    bytes = bytes.max(level.terms * (2.0 * sizes[n - 1].term_bytes() + 16.0));
    // Where every entry has a variable of its own, nothing cancels.
    let exact = variables >= present && (allowance > 0.0 || present == n * n);
    let finite = |value: f64| if value.is_nan() { f64::INFINITY } else { value };
    let seconds: f64 = model.iter().map(|step| step.seconds).sum();
    let estimate = Estimate {
        may_be_smaller: !exact,
        ..Estimate::new(Method::Minors, finite(seconds + level.terms * SECONDS.finished_term), finite(bytes))
    }
    .detail("minors at once", count(most_minors))
    .detail(if sampled { "terms, about" } else { "terms, at most" }, count(level.terms));
    (estimate, model)
}
