//! Pfaffians by expansion, and the determinant of a skew matrix as the square of one, which has far fewer terms.

use crate::Result;
use crate::domain::Context;
use crate::matrix::{Grid, SparseMatrix};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Poly};
use crate::rates::SECONDS;
use crate::runtime::Method;
use rustc_hash::{FxHashMap, FxHashSet};

/// With fewer variables than one for this many entries above the diagonal, terms may cancel or form a product. The
/// factors are then better found from values.
const ENTRIES_PER_VARIABLE: usize = 3;
const MAX_MINORS: usize = 1 << 18;
/// A term is held in a product, in the sum and while that is sorted.
const TERM_BYTES: f64 = 200.0;

/// The indices of a principal minor, as bits.
type Subset = u128;

/// Plans the determinant if the matrix is skew, and has so many variables that expansion suits it.
pub fn squared(matrix: &SparseMatrix<Fraction>, context: &Context) -> Result<Option<Task<Fraction>>> {
    let n = matrix.columns;
    if n > Subset::BITS as usize || !is_skew(matrix) || !has_many_variables(matrix) {
        return Ok(None);
    }
    let task = by_expansion(&matrix.try_map(|entry| entry.clone().expand(context.memory))?);
    let squared = |task: Task<Poly>| task.then(|pfaffian, _| Ok(Fraction::from(pfaffian).pow(2)));
    Ok(task.filter(|task| task.fits(context)).map(|task| squared(task).titled(format!("{n}×{n} Pfaffian"))))
}

/// Plans the Pfaffian, with each smaller one found once. `None` if those are too many.
pub fn by_expansion(matrix: &SparseMatrix<Poly>) -> Option<Task<Poly>> {
    let matrix =
        (2..=Subset::BITS as usize).contains(&matrix.columns).then(|| matrix.clone().into_grid(Poly::zero()))?;
    let levels = levels(&matrix)?;
    let mut counts = FxHashMap::from_iter([(0, 1.0)]);
    for &subset in levels.iter().rev().flatten() {
        let terms: f64 = pairings(&matrix, subset).map(|(_, entry, rest)| entry.len() as f64 * counts[&rest]).sum();
        counts.insert(subset, terms);
    }
    let terms: f64 = counts.values().sum();
    let estimate =
        Estimate::new(Method::Minors, terms * (SECONDS.term_product + SECONDS.sorted_term), terms * TERM_BYTES);
    Some(Task::new(estimate, move |context| {
        let identity = context.identity("pfaffian", |digest| digest.polys(matrix.entries()));
        context.kept(identity, || context.stage("minors", || expanded(&matrix, &levels, context)))
    }))
}

pub fn is_skew(matrix: &SparseMatrix<Fraction>) -> bool {
    matrix.triples().all(|(i, j, entry)| matrix.find(j, i).is_some_and(|other| entry.is_negative_of(other)))
}

fn has_many_variables(matrix: &SparseMatrix<Fraction>) -> bool {
    let variables = FxHashSet::from_iter(matrix.values().flat_map(Fraction::variables));
    matrix.values().all(|entry| entry.is_polynomial() && entry.constant().is_integer())
        && matrix.entry_count() / 2 <= ENTRIES_PER_VARIABLE * variables.len()
}

/// For each index that the first can be paired with: whether the sign is negative, their entry, and the indices left.
fn pairings(matrix: &Grid<Poly>, subset: Subset) -> impl Iterator<Item = (bool, &Poly, Subset)> {
    let first = subset.trailing_zeros() as usize;
    let others = (first + 1..matrix.rows()).filter(move |other| subset >> other & 1 == 1);
    let pairing = move |(place, other): (usize, usize)| {
        (place % 2 == 1, &matrix[(first, other)], subset ^ 1 << first ^ 1 << other)
    };
    others.enumerate().map(pairing).filter(|pairing| !pairing.1.is_zero())
}

/// The minors that the expansion needs, by descending order and without the empty one; `None` if they are too many.
fn levels(matrix: &Grid<Poly>) -> Option<Vec<Vec<Subset>>> {
    let mut levels = vec![vec![Subset::MAX >> (Subset::BITS as usize - matrix.rows())]];
    while 2 * levels.len() < matrix.rows() {
        let rests = levels.last()?.iter().flat_map(|&subset| pairings(matrix, subset)).map(|pairing| pairing.2);
        levels.push(FxHashSet::from_iter(rests).into_iter().collect());
        (levels.iter().map(Vec::len).sum::<usize>() <= MAX_MINORS).then_some(())?;
    }
    Some(levels)
}

fn expanded(matrix: &Grid<Poly>, levels: &[Vec<Subset>], context: &Context) -> Result<Poly> {
    let mut known = FxHashMap::from_iter([(0, Poly::one())]);
    for level in levels.iter().rev() {
        let product = |(is_negative, entry, rest): (bool, &Poly, Subset)| {
            let product = entry * &known[&rest];
            if is_negative { -product } else { product }
        };
        let minors = context
            .units(level.len(), |(), index| Ok(Poly::sum_of(pairings(matrix, level[index]).map(product).collect())))?;
        known = level.iter().copied().zip(minors).collect();
    }
    Ok(known.into_values().next().expect("the whole matrix is the last minor"))
}
