//! The linear assignment problem, by shortest augmenting paths with column prices (Jonker and Volgenant).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const FREE: usize = usize::MAX;

/// The column of each row in a heaviest perfect matching, if there is one. `rows[i]` lists the
/// columns that row `i` may take, each with its weight.
pub fn heaviest_assignment(rows: &[Vec<(usize, i64)>]) -> Option<Vec<usize>> {
    let n = rows.len();
    let (mut column_of, mut row_of) = (vec![FREE; n], vec![FREE; n]);
    // Invariant: a matched row's column has the highest weight less price in that row.
    let (mut price, mut matched_weight) = (vec![0; n], vec![0; n]);
    let mut distance = vec![i64::MAX; n];
    let mut reached_from = vec![(FREE, 0); n];
    let (mut queue, mut touched) = (BinaryHeap::new(), Vec::new());
    // At first there are no prices, so a row may take any free column that has its highest weight.
    for (row, edges) in rows.iter().enumerate() {
        let highest = edges.iter().map(|edge| edge.1).max()?;
        let mut best = edges.iter().filter(|edge| edge.1 == highest);
        let Some(&(column, _)) = best.find(|edge| row_of[edge.0] == FREE) else { break };
        (column_of[row], row_of[column], matched_weight[row]) = (column, row, highest);
    }
    for start in column_of.iter().take_while(|&&column| column != FREE).count()..n {
        let (mut row, mut offset) = (start, 0);
        let (end, length) = loop {
            for &(column, weight) in &rows[row] {
                let through = offset + price[column] - weight;
                if through < distance[column] {
                    if distance[column] == i64::MAX {
                        touched.push(column);
                    }
                    (distance[column], reached_from[column]) = (through, (row, weight));
                    // Among equals a free column comes first, which ends the search.
                    queue.push(Reverse((through, row_of[column] != FREE, column)));
                }
            }
            let (length, _, column) =
                std::iter::from_fn(|| queue.pop().map(|next| next.0)).find(|next| next.0 == distance[next.2])?;
            row = row_of[column];
            if row == FREE {
                break (column, length);
            }
            offset = length - price[column] + matched_weight[row];
        };
        for column in touched.drain(..) {
            price[column] += (length - distance[column]).max(0);
            distance[column] = i64::MAX;
        }
        queue.clear();
        let mut column = end;
        while column != FREE {
            let (row, weight) = reached_from[column];
            (row_of[column], matched_weight[row]) = (row, weight);
            column = std::mem::replace(&mut column_of[row], column);
        }
    }
    Some(column_of)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn brute_force(rows: &[Vec<(usize, i64)>], used: u32) -> Option<i64> {
        let Some((row, rest)) = rows.split_first() else { return Some(0) };
        row.iter()
            .filter(|edge| used >> edge.0 & 1 == 0)
            .filter_map(|edge| Some(edge.1 + brute_force(rest, used | 1 << edge.0)?))
            .max()
    }

    #[test]
    fn agrees_with_trying_every_permutation() {
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..500 {
            let n = random.usize(..7);
            let density = random.u32(3..11);
            let mut row =
                || (0..n).filter_map(|j| (random.u32(..10) < density).then_some((j, random.i64(-9..9)))).collect();
            let rows: Vec<Vec<_>> = (0..n).map(|_| row()).collect();
            let weight = |(row, j): (&Vec<(usize, i64)>, usize)| row.iter().find(|edge| edge.0 == j).unwrap().1;
            let found = heaviest_assignment(&rows).map(|columns| rows.iter().zip(columns).map(weight).sum());
            assert_eq!(found, brute_force(&rows, 0));
        }
    }
}
