//! How the inputs are evaluated. The outer axes are put in one at a time, so that their partial values serve
//! every point below; the inner axes go through a power table on lanes.

use super::input_terms::InputTerms;
use crate::kernel::{Digits, Prime, Rows};
use crate::poly::{Poly, par_polys};
use crate::reconstruct::power_table::{Formulas, PowerTable};
use crate::slices::split_into;
use crate::sys::parallel::*;
use rustc_hash::FxHashSet;

const TASK_TERMS: usize = 1 << 14;

/// Putting in one outer axis: new term `i` sums the old terms of row `i`, whose columns index `exponents`.
struct Stage {
    rows: Rows,
    exponents: Vec<u64>,
}

pub struct InputEvaluator {
    /// In the order that `substitute` and `inner` expect.
    pub coefficients: Digits,
    stages: Vec<Stage>,
    /// In the inner axes: one polynomial for each input and each class of the last axis's exponents modulo the radix.
    pub inner: Formulas,
}

impl InputEvaluator {
    /// The first `split` axes are the outer ones.
    pub fn new(inputs: &[Poly], terms: &InputTerms, split: usize, radix: usize) -> Self {
        let class = |term: usize| terms.tail(term, terms.axes - 1)[0] as usize & (radix - 1);
        let mut order = vec![0; terms.origins.len()];
        let mut ends = vec![0u32; inputs.len() * radix];
        let shares = Vec::from_iter(split_into(&mut order, inputs.iter().map(Poly::len)));
        // Each input's terms are counted into their classes, which keeps their order within each.
        par_polys(inputs)
            .zip(shares.into_par_iter())
            .zip(ends.par_chunks_mut(radix))
            .zip(terms.ends.par_iter())
            .for_each(|(((_, order), places), &end)| {
                let of_poly = end - order.len()..end;
                of_poly.clone().for_each(|term| places[class(term)] += 1);
                places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
                for term in of_poly {
                    order[places[class(term)] as usize] = term;
                    places[class(term)] += 1;
                }
            });
        let coefficients = Digits::new(order.len(), |place| {
            let (input, term) = terms.origins[order[place]];
            &inputs[input as usize].coefficients()[term as usize]
        });
        let mut stages = Vec::new();
        for depth in 0..split {
            let exponent = |&term: &usize| terms.tail(term, depth)[0];
            let mut exponents = Vec::from_iter(FxHashSet::from_iter(order.iter().map(exponent)));
            exponents.sort_unstable();
            let column = |term| exponents.partition_point(|&known| known < exponent(term)) as u32;
            let mut rows =
                Rows { columns: order.par_iter().with_min_len(TASK_TERMS).map(column).collect(), ..Rows::default() };
            let mut merged = Vec::new();
            for run in order.chunk_by(|&a, &b| terms.same_tail(a, b, depth + 1)) {
                rows.ends.push(rows.ends.last().unwrap_or(&0) + run.len() as u32);
                merged.push(run[0]);
            }
            stages.push(Stage { rows, exponents });
            order = merged;
        }
        let variables = terms.axes - split;
        let mut table = PowerTable::new(variables);
        // Inputs mostly share their monomials. One that repeats the input before it takes that one's columns.
        let of_inputs = Vec::from_iter(order.chunk_by(|&a, &b| terms.origins[a].0 == terms.origins[b].0));
        let repeats = |index: usize| {
            let (own, before) = (of_inputs[index], of_inputs[index.saturating_sub(1)]);
            let is_same = |(&a, &b): (&usize, &usize)| terms.tail(a, split).iter().eq(terms.tail(b, split));
            index > 0 && own.len() == before.len() && own.iter().zip(before).all(is_same)
        };
        let least = 1 + TASK_TERMS * of_inputs.len() / (order.len() + 1);
        let repeats: Vec<bool> = (0..of_inputs.len()).into_par_iter().with_min_len(least).map(repeats).collect();
        let mut columns = Vec::with_capacity(order.len());
        for (own, repeats) in of_inputs.into_iter().zip(repeats) {
            match repeats {
                true => columns.extend_from_within(columns.len() - own.len()..),
                false => columns
                    .extend(own.iter().map(|&term| table.entry(terms.tail(term, split).iter().copied().enumerate()))),
            }
        }
        if split > 0 {
            ends.fill(0);
            order.iter().for_each(|&term| ends[terms.origins[term].0 as usize * radix + class(term)] += 1);
            (1..ends.len()).for_each(|index| ends[index] += ends[index - 1]);
        } else {
            let starts = [0].into_iter().chain(terms.ends.iter().copied());
            ends.chunks_mut(radix)
                .zip(starts)
                .for_each(|(ends, start)| ends.iter_mut().for_each(|end| *end += start as u32));
        }
        let rows = Rows { ends, columns, ..Rows::default() }.find_twins(radix);
        Self { coefficients, stages, inner: Formulas { variables, steps: table.steps, rows } }
    }

    pub fn split(&self) -> usize {
        self.stages.len()
    }

    /// Puts the plain `value` in for the outer axis `depth`.
    pub fn substitute(
        &self,
        prime: Prime,
        depth: usize,
        value: u32,
        old: &[u32],
        new: &mut Vec<u32>,
        powers: &mut Vec<u32>,
    ) {
        let stage = &self.stages[depth];
        let (mut power, mut last) = (1, 0);
        powers.clear();
        powers.extend(stage.exponents.iter().map(|&exponent| {
            power = prime.mul(power, if exponent == last + 1 { value } else { prime.pow(value, exponent - last) });
            last = exponent;
            power
        }));
        new.clear();
        let mut start = 0;
        new.extend(stage.rows.ends.iter().map(|&end| {
            let mut sum = 0;
            for term in std::mem::replace(&mut start, end as usize)..end as usize {
                sum += u64::from(old[term]) * u64::from(powers[stage.rows.columns[term] as usize]);
                if sum >> 63 == 1 {
                    sum = prime.reduce(sum).into();
                }
            }
            prime.reduce(sum)
        }));
    }
}
