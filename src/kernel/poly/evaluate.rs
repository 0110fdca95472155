//! Polynomials at many points: a table of monomials, then inner products with the coefficients.

use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD, SHORT_PRODUCTS};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, unrolled};
use crate::kernel::{Buffer, LaneField};

const UNROLLED_TERMS: usize = 4;
const TWINS: usize = 4;

/// Sparse rows: row `r` has the terms `ends[r - 1]..ends[r]`, and term `t` takes table entry `columns[t]`.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub ends: Vec<u32>,
    pub columns: Vec<u32>,
    /// What `find_twins` found.
    pub twins: Twins,
}

/// Which blocks of `TWINS` polynomials have the same monomials. Those share their loads from the table.
#[derive(Clone, Debug, Default)]
pub struct Twins {
    /// The rows of one polynomial.
    period: usize,
    blocks: Vec<bool>,
}

impl Rows {
    fn start(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
    }

    /// Each polynomial has `period` rows.
    pub fn find_twins(mut self, period: usize) -> Self {
        let are_twins = |first: usize, second: usize| {
            let [a, b] = [first, second].map(|row| self.start(row)..self.start(row + period));
            (0..period).all(|row| self.start(first + row) - a.start == self.start(second + row) - b.start)
                && self.columns[a] == self.columns[b]
        };
        let is_shared =
            |block: usize| (1..TWINS).all(|k| are_twins(block * TWINS * period, (block * TWINS + k) * period));
        self.twins = Twins { period, blocks: (0..self.ends.len() / (TWINS * period)).map(is_shared).collect() };
        self
    }
}

/// Completes a table of `groups` vectors an entry. Entry 0 becomes one, the next `variables` entries
/// hold the coordinates, and each step appends the product of two earlier entries.
pub fn power_table(field: &LaneField, variables: usize, steps: &[[u32; 2]], groups: usize, table: &mut Buffer) {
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
    field: &LaneField,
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
    let (table, mut out) = (table.as_chunks::<GROUPS>().0, out.as_chunks_mut::<GROUPS>().0);
    // Eight groups share the loads of the coefficients well enough.
    let blocks = if GROUPS <= 4 { &rows.twins.blocks[..] } else { &[] };
    let mut first = 0;
    for run in blocks.chunk_by(|&a, &b| !a && !b) {
        let of_run = out.split_off_mut(..run.len() * TWINS * rows.twins.period).expect("the blocks are among the rows");
        if run[0] && GROUPS == 4 && V::WIDTH < 8 {
            // Sixteen sums need the 32 registers that come with eight lanes.
            for half in [0, 2] {
                twin_rows::<V, GROUPS, 2>(m, rows, first, coefficients, (table, half), of_run);
            }
        } else if run[0] {
            twin_rows::<V, GROUPS, GROUPS>(m, rows, first, coefficients, (table, 0), of_run);
        } else {
            single_rows(m, rows, first, coefficients, table, of_run);
        }
        first += of_run.len();
    }
    single_rows(m, rows, first, coefficients, table, out);
}

/// One block of twins, from row `first` on, in `SPAN` of the groups from `group` on.
#[inline(always)]
fn twin_rows<V: Lanes, const GROUPS: usize, const SPAN: usize>(
    m: &Montgomery<V>,
    rows: &Rows,
    first: usize,
    coefficients: &[u32],
    (table, group): (&[[V; GROUPS]], usize),
    out: &mut [[V; GROUPS]],
) {
    let period = rows.twins.period;
    let base = rows.start(first);
    let len = rows.start(first + period) - base;
    let mut start = 0;
    let columns = &rows.columns[base..][..len];
    let mut of_twins = [&coefficients[..0]; TWINS];
    unrolled!(k < TWINS => of_twins[k] = &coefficients[base + k * len..][..len]);
    for (row, &end) in rows.ends[first..][..period].iter().enumerate() {
        let end = len.min(end as usize - base);
        let needs_fold = end - start > SHORT_PRODUCTS;
        let mut sums = [[V::zero(); SPAN]; TWINS];
        while start < end {
            let stop = end.min(start + PRODUCTS_PER_FOLD);
            for term in start..stop {
                let powers =
                    table[columns[term] as usize][group..].first_chunk().expect("the span is within the groups");
                unrolled!(k < TWINS => add_term(&mut sums[k], powers, of_twins[k][term]));
            }
            if needs_fold {
                for sum in sums.as_flattened_mut() {
                    *sum = m.fold(*sum);
                }
            }
            start = stop;
        }
        unrolled!(k < TWINS => for (out, sum) in out[k * period + row][group..].iter_mut().zip(sums[k]) {
            *out = m.reduce_short(sum);
        });
    }
}

/// As many rows as `out` has, from row `first` on.
#[inline(always)]
fn single_rows<V: Lanes, const GROUPS: usize>(
    m: &Montgomery<V>,
    rows: &Rows,
    first: usize,
    coefficients: &[u32],
    table: &[[V; GROUPS]],
    out: &mut [[V; GROUPS]],
) {
    let mut start = rows.start(first);
    for (&end, out) in rows.ends[first..].iter().zip(out) {
        let end = end as usize;
        let needs_fold = end - start > SHORT_PRODUCTS;
        let mut sums = [V::zero(); GROUPS];
        // A high radix leaves few terms in a row and few groups in a batch. A loop would then cost more than its body.
        if GROUPS <= 2 && end - start <= UNROLLED_TERMS {
            let columns = &rows.columns[start..end];
            let coefficients = &coefficients[start..end];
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
pub fn horner(field: &LaneField, len: usize, coefficients: &[u32], points: &Buffer, out: &mut Buffer) {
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
        let rows = Rows { ends: vec![len as u32], columns: (0..len as u32).collect(), ..Rows::default() };
        for simd in Simd::all() {
            let field = LaneField::uniform(simd, prime);
            let lanes = 4 * simd.width();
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

    #[test]
    fn twins_and_single_rows_give_the_plain_sums() {
        let prime = Prime::descending(1).next().unwrap();
        let mut random = fastrand::Rng::with_seed(7);
        let period = 4;
        let mut rows = Rows::default();
        for polynomial in 0..4 * TWINS + 1 {
            // The second block differs in a column, and the third in where its rows end.
            for len in if polynomial == 2 * TWINS + 1 { [1, 7, 9, 130] } else { [0, 8, 9, 130] } {
                let done = rows.columns.len() as u32 % 147;
                rows.columns.extend((done..done + len).map(|column| column + u32::from(polynomial == TWINS + 3)));
                rows.ends.push(rows.columns.len() as u32);
            }
        }
        let rows = rows.find_twins(period);
        assert_eq!(rows.twins.blocks, [true, false, false, true]);
        let mut large = |len: usize| Vec::from_iter((0..len).map(|_| prime.get() - 1 - random.u32(..100)));
        let coefficients = large(rows.columns.len());
        for (simd, groups) in Simd::all().flat_map(|simd| [1, 2, 4, 8].map(|groups| (simd, groups))) {
            let lanes = groups * simd.width();
            let mut table = Buffer::default();
            let mut out = Buffer::default();
            let powers = large(148 * lanes);
            table.words_mut(powers.len()).iter_mut().zip(&powers).for_each(|(word, &power)| *word = power.into());
            inner_products(&LaneField::uniform(simd, prime), &rows, &coefficients, groups, &table, &mut out);
            for (index, &word) in out.words()[..rows.ends.len() * lanes].iter().enumerate() {
                let product = |term: usize| {
                    prime.mul(coefficients[term], powers[rows.columns[term] as usize * lanes + index % lanes])
                };
                let sum = (rows.start(index / lanes)..rows.start(index / lanes + 1))
                    .fold(0, |sum, term| prime.add(sum, product(term)));
                assert_eq!(prime.montgomery(word as u32), sum, "{simd:?} {groups}");
            }
        }
    }
}
