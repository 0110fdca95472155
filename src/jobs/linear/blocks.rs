//! A regular system in block-triangular form. Each block is solved for its own unknowns, in terms of the earlier ones,
//! which are then put in. Blocks that no wanted unknown depends on are left out.

use super::block;
use crate::Result;
use crate::bounds::heaviest_assignment;
use crate::domain::Context;
use crate::jobs::det;
use crate::matrix::Grid;
use crate::matrix::components;
use crate::plan::Task;
use crate::poly::Fraction;
use crate::sys::parallel::*;
use rustc_hash::FxHashSet;

/// With so few variables, one interpolation of blocks that depend on each other beats putting one into the next.
const MAX_INTERPOLATED_VARIABLES: usize = 2;
/// Where factors are wanted, blocks that each use at most this many earlier unknowns stay apart all the same.
const MAX_CHAIN_LINKS: usize = 2;

/// What the solution of one block stands for.
struct Subsystem {
    /// Its rows.
    unknowns: Vec<usize>,
    /// Its columns: the right-hand sides that are not zero in the block, and then the coefficients of earlier
    /// unknowns.
    sides: Vec<usize>,
    earlier: Vec<usize>,
}

/// Plans the `wanted` rows of the solution, in lowest terms.
pub fn plan(
    a: &Grid<Fraction>,
    b: &Grid<Fraction>,
    wanted: &[usize],
    names: &[String],
    context: &Context,
) -> Result<Task<Grid<Fraction>>> {
    let (n, count) = (a.rows(), b.columns());
    let present = |i: usize| (0..n).filter(move |&j| !a[(i, j)].is_zero());
    let edges = Vec::from_iter((0..n).map(|i| present(i).map(|j| (j, i64::from(i == j))).collect()));
    let mut equation_of = vec![0; n];
    for (row, unknown) in heaviest_assignment(&edges).expect("the matrix is regular").into_iter().enumerate() {
        equation_of[unknown] = row;
    }
    let mut depends_on = vec![Vec::new(); n];
    let mut waiting = wanted.to_vec();
    while let Some(unknown) = waiting.pop() {
        if depends_on[unknown].is_empty() {
            depends_on[unknown] = present(equation_of[unknown]).collect();
            waiting.extend(&depends_on[unknown]);
        }
    }
    let variables = FxHashSet::from_iter(a.entries().iter().flat_map(Fraction::variables));
    if variables.len() <= MAX_INTERPOLATED_VARIABLES && !(context.keeps_factors && is_chain(&depends_on)) {
        for (unknown, others) in depends_on.clone().into_iter().enumerate() {
            others.into_iter().for_each(|other| depends_on[other].push(unknown));
        }
    }
    // The last block comes first, so that each knows which of its unknowns are used.
    let mut used = FxHashSet::from_iter(wanted.iter().copied());
    let mut parts = Vec::new();
    let mut tasks = Vec::new();
    for component in components(&depends_on).into_iter().rev().filter(|component| !depends_on[component[0]].is_empty())
    {
        let rows = Vec::from_iter(component.iter().map(|&unknown| equation_of[unknown]));
        let sides = Vec::from_iter((0..count).filter(|&j| rows.iter().any(|&i| !b[(i, j)].is_zero())));
        let is_earlier =
            |&j: &usize| component.binary_search(&j).is_err() && rows.iter().any(|&i| !a[(i, j)].is_zero());
        let earlier = Vec::from_iter((0..n).filter(is_earlier));
        let right = Grid::from_fn(rows.len(), sides.len() + earlier.len(), |i, j| match sides.get(j) {
            Some(&side) => b[(rows[i], side)].clone(),
            None => -a[(rows[i], earlier[j - sides.len()])].clone(),
        });
        let places = Vec::from_iter((0..component.len()).filter(|&place| used.contains(&component[place])));
        tasks.push(block::plan(a.select(&rows, &component), right, &places, names, context)?);
        used.extend(&earlier);
        parts.push(Subsystem { unknowns: places.into_iter().map(|place| component[place]).collect(), sides, earlier });
    }
    let wanted = wanted.to_vec();
    Ok(Task::all(tasks).then(move |solutions, context| {
        let mut rows = vec![Vec::new(); n];
        for (part, mut solution) in parts.into_iter().zip(solutions).rev() {
            for (place, &unknown) in part.unknowns.iter().enumerate() {
                rows[unknown] = context
                    .stage("substitution", || part.substitute(solution.row_mut(place), &rows, count, context))?;
            }
        }
        let entries = wanted.iter().flat_map(|&unknown| std::mem::take(&mut rows[unknown]));
        Ok(Grid::new(wanted.len(), count, entries.collect()))
    }))
}

fn is_chain(depends_on: &[Vec<usize>]) -> bool {
    components(depends_on).iter().all(|component| {
        let used = FxHashSet::from_iter(component.iter().flat_map(|&unknown| &depends_on[unknown]));
        used.len() <= component.len() + MAX_CHAIN_LINKS
    })
}

impl Subsystem {
    /// One unknown for every right-hand side, from its row of the block's solution and the `known` rows.
    fn substitute(
        &self,
        solved: &mut [Fraction],
        known: &[Vec<Fraction>],
        count: usize,
        context: &Context,
    ) -> Result<Vec<Fraction>> {
        let mut row = vec![Fraction::ZERO; count];
        let (direct, weights) = solved.split_at_mut(self.sides.len());
        self.sides.iter().zip(direct).for_each(|(&side, value)| row[side] = std::mem::take(value));
        let entry = |(side, direct): (usize, Fraction)| {
            context.monitor.stop_if_cancelled();
            let pairs = weights.iter().zip(&self.earlier).map(|(weight, &other)| (weight, &known[other][side]));
            let pairs = Vec::from_iter(pairs.filter(|(weight, value)| !weight.is_zero() && !value.is_zero()));
            match pairs[..] {
                [] => return Ok(direct),
                [(weight, value)] if direct.is_zero() => return weight.reduced_product(value),
                _ => {}
            }
            let mut parts = Vec::from_iter(pairs.iter().map(|&(weight, value)| weight.clone().times(value.clone())));
            parts.push(direct);
            det::share_denominators(&mut parts)?;
            Fraction::sum(parts, context.memory)?.reduced()
        };
        row.into_par_iter().enumerate().map(entry).collect()
    }
}
