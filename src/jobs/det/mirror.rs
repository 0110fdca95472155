//! Matrices in one variable that 1/x turns into themselves, as in Alexander's polynomials and Bloch's Hamiltonians. The
//! coefficients of their determinants read the same from both ends.

use crate::matrix::SparseMatrix;
use crate::poly::{Poly, Var, variables_of};
use crate::reconstruct::Mirror;

/// The matrix may be transposed, and its rows or its columns may be reversed. Each line may gain a sign and a power of
/// x. The matrix holds the places of its entries among the `distinct` ones.
pub fn find(distinct: &[Poly], by_rows: &SparseMatrix<u32>) -> Option<Mirror> {
    let [var] = variables_of(distinct)[..] else { return None };
    let n = by_rows.columns;
    let zero = Poly::zero();
    let entry = |i: usize, j: usize| by_rows.find(i, j).map_or(&zero, |&slot| &distinct[slot as usize]);
    // If the entries that are present have their images, the zeros have theirs.
    let by_columns = by_rows.transposed();
    let mut ways = (0..8).map(|way| [way & 1 == 1, way & 2 == 2, way & 4 == 4]);
    ways.find_map(|[transposes, reverses_rows, reverses_columns]| {
        let place = |index: usize, reverses: bool| if reverses { n - 1 - index } else { index };
        let image = |i: usize, j: usize| {
            let (i, j) = (place(i, reverses_rows), place(j, reverses_columns));
            if transposes { entry(j, i) } else { entry(i, j) }
        };
        let is_odd = reverses_rows != reverses_columns && n / 2 % 2 == 1;
        let lines = of_lines(by_rows, &by_columns, |i, j| between(entry(i, j), image(i, j), var))?;
        Some(lines.times(Mirror { degree: 0, is_negative: is_odd }))
    })
}

/// The signed power of x that takes `entry` at 1/x to its `image`, if there is one. For two zeros any will do.
fn between(entry: &Poly, image: &Poly, var: Var) -> Option<Mirror> {
    let exponent = |poly: &Poly, key: &[u64]| poly.layout().slot(var).map_or(0, |slot| slot.get(key)) as i64;
    let mut ratios = entry.terms().zip(image.terms().rev()).map(|((entry_key, original), (key, coefficient))| {
        let degree = exponent(entry, entry_key) + exponent(image, key);
        (original == coefficient || *original == -coefficient)
            .then_some(Mirror { degree, is_negative: original != coefficient })
    });
    let first = ratios.next().unwrap_or(Some(Mirror::ONE));
    first.filter(|_| entry.len() == image.len() && ratios.all(|ratio| ratio == first))
}

/// If each entry's ratio is one for its row times one for its column, the product of all those.
fn of_lines(
    by_rows: &SparseMatrix<u32>,
    by_columns: &SparseMatrix<u32>,
    ratio: impl Fn(usize, usize) -> Option<Mirror>,
) -> Option<Mirror> {
    let n = by_rows.columns;
    let (mut rows, mut columns) = (vec![None; n], vec![None; n]);
    for root in 0..n {
        let mut waiting = Vec::from_iter(rows[root].is_none().then_some((root, Mirror::ONE)));
        rows[root].get_or_insert(Mirror::ONE);
        while let Some((i, of_row)) = waiting.pop() {
            for j in by_rows.rows[i].iter().map(|entry| entry.0 as usize) {
                let of_column = ratio(i, j)?.over(of_row);
                if let Some(known) = columns[j] {
                    (known == of_column).then_some(())?;
                    continue;
                }
                columns[j] = Some(of_column);
                for other in by_columns.rows[j].iter().map(|entry| entry.0 as usize) {
                    if rows[other].is_none() {
                        waiting.push((other, *rows[other].insert(ratio(other, j)?.over(of_column))));
                    }
                }
            }
        }
    }
    rows.into_iter().chain(columns).try_fold(Mirror::ONE, |product, line| Some(product.times(line?)))
}
