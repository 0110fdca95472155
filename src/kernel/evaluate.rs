//! Polynomials at many points: a table of monomials, then inner products with the coefficients.

use super::lanes::{Lanes, unrolled};
use super::montgomery::{Montgomery, PRODUCTS_PER_FOLD, SHORT_PRODUCTS};
use super::simd::on_lanes;
use super::{Buffer, Field};

const UNROLLED_TERMS: usize = 4;

/// Sparse rows: row `r` has the terms `ends[r - 1]..ends[r]`, and term `t` takes table entry `columns[t]`.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub ends: Vec<u32>,
    pub columns: Vec<u32>,
}

/// Completes a table of `groups` vectors an entry. Entry 0 becomes one, the next `variables` entries
/// hold the coordinates, and each step appends the product of two earlier entries.
pub fn power_table(field: &Field, variables: usize, steps: &[[u32; 2]], groups: usize, table: &mut Buffer) {
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let table = table.vectors_mut::<V>((1 + variables + steps.len()) * groups);
        table[..groups].fill(m.one);
        for (entry, &[a, b]) in (1 + variables..).zip(steps) {
            let (known, rest) = table.split_at_mut(entry * groups);
            let (a, b) = (&known[a as usize * groups..][..groups], &known[b as usize * groups..][..groups]);
            for ((product, a), b) in rest.iter_mut().zip(a).zip(b) {
                *product = m.mul(*a, *b);
            }
        }
    })
}

/// Each row's inner product with the table, as `groups` vectors; `groups` is 1, 2, 4 or 8.
pub fn inner_products(
    field: &Field,
    rows: &Rows,
    coefficients: &[u32],
    groups: usize,
    table: &Buffer,
    out: &mut Buffer,
) {
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let out = out.vectors_mut::<V>(rows.ends.len() * groups);
        match groups {
            1 => inner_products_on::<V, 1>(&m, rows, coefficients, table.vectors(), out),
            2 => inner_products_on::<V, 2>(&m, rows, coefficients, table.vectors(), out),
            4 => inner_products_on::<V, 4>(&m, rows, coefficients, table.vectors(), out),
            8 => inner_products_on::<V, 8>(&m, rows, coefficients, table.vectors(), out),
            _ => unreachable!("the number of groups is a small power of two"),
        }
    })
}

#[inline(always)]
fn inner_products_on<V: Lanes, const GROUPS: usize>(
    m: &Montgomery<V>,
    rows: &Rows,
    coefficients: &[u32],
    table: &[V],
    out: &mut [V],
) {
    let (table, _) = table.as_chunks::<GROUPS>();
    let mut start = 0;
    for (&end, out) in rows.ends.iter().zip(out.as_chunks_mut::<GROUPS>().0) {
        let end = end as usize;
        let needs_fold = end - start > SHORT_PRODUCTS;
        let mut sums = [V::zero(); GROUPS];
        // A high radix leaves few terms in a row and few groups in a batch. A loop would then cost more than its body.
        if GROUPS <= 2 && end - start <= UNROLLED_TERMS {
            let (columns, coefficients) = (&rows.columns[start..end], &coefficients[start..end]);
            unrolled!(term < columns.len() => add_term(&mut sums, &table[columns[term] as usize], coefficients[term]));
            start = end;
        }
        while start < end {
            let stop = end.min(start + PRODUCTS_PER_FOLD);
            for (&column, &coefficient) in rows.columns[start..stop].iter().zip(&coefficients[start..stop]) {
                add_term(&mut sums, &table[column as usize], coefficient);
            }
            if needs_fold {
                for sum in &mut sums {
                    *sum = m.fold(*sum);
                }
            }
            start = stop;
        }
        for (out, sum) in out.iter_mut().zip(sums) {
            *out = m.reduce_short(sum);
        }
    }
}

#[inline(always)]
fn add_term<V: Lanes, const GROUPS: usize>(sums: &mut [V; GROUPS], powers: &[V; GROUPS], coefficient: u32) {
    for (sum, power) in sums.iter_mut().zip(powers) {
        *sum = sum.add(power.mul_low(V::factor(coefficient)));
    }
}

/// Dense polynomials of `len` ascending coefficients each, by Horner's rule at the four vectors of
/// `points`. It is the yardstick for `inner_products`, which reduces once a row and not once a term.
pub fn horner(field: &Field, len: usize, coefficients: &[u32], points: &Buffer, out: &mut Buffer) {
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let points = &points.vectors::<V>()[..4];
        let out = out.vectors_mut::<V>(coefficients.len() / len * 4);
        for (polynomial, out) in coefficients.chunks_exact(len).zip(out.chunks_exact_mut(4)) {
            let mut values = [V::zero(); 4];
            for &coefficient in polynomial.iter().rev() {
                for (value, point) in values.iter_mut().zip(points) {
                    *value = m.add(m.mul(*value, *point), V::splat(coefficient.into()));
                }
            }
            out.copy_from_slice(&values);
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Prime, Simd};

    #[test]
    fn the_power_table_agrees_with_horner() {
        let prime = Prime::descending(1).next().unwrap();
        let len = 130;
        let coefficients = vec![prime.get() - 1; len];
        let steps: Vec<[u32; 2]> = (2..len as u32).map(|k| [k - 1, 1]).collect();
        let rows = Rows { ends: vec![len as u32], columns: (0..len as u32).collect() };
        for simd in Simd::all() {
            let (field, lanes) = (Field::uniform(simd, prime), 4 * simd.width());
            let [mut points, mut table, mut by_table, mut by_horner] = <[Buffer; 4]>::default();
            let values: Vec<u64> = (0..lanes as u32).map(|k| prime.montgomery(prime.neg(k)).into()).collect();
            points.words_mut(lanes).copy_from_slice(&values);
            table.words_mut(2 * lanes)[lanes..].copy_from_slice(&values);
            power_table(&field, 1, &steps, 4, &mut table);
            inner_products(&field, &rows, &coefficients, 4, &table, &mut by_table);
            horner(&field, len, &coefficients, &points, &mut by_horner);
            assert_eq!(by_table.words()[..lanes], by_horner.words()[..lanes]);
            assert_eq!(by_table.words()[0], u64::from(prime.get() - 1));
        }
    }
}
