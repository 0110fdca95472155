//! Finds cutting planes. Candidate weights get their bounds from the problem, and those that remove a good
//! share of a sample of the points are kept. Any weights are safe, since their bound is proved.

use super::lower_set::Cut;
use super::{Frame, LowerSet};
use crate::poly::Var;
use crate::rates::SECONDS;
use crate::reconstruct::Problem;
use crate::sys::parallel::*;
use num_integer::Integer;

const SAMPLE: usize = 600;
/// A cut must remove one sampled point in this many.
const WORTHWHILE: usize = 40;
const ROUNDS: usize = 4;
/// Up to this many axes, every subset is a candidate.
const ALL_SUBSETS: usize = 6;
const MAX_WEIGHT: f64 = 4096.0;
/// For each second that another method takes: the points that no cuts will make up for, and the edges of a tree that
/// can be built in a twentieth of that time.
const HOPELESS_POINTS_PER_SECOND: f64 = 2e10;
const EDGES_PER_SECOND: f64 = 0.05 / SECONDS.tree_edge;
const LEAST_EDGES: usize = 4000;
/// The points that are hopeless however slow the other method is. On many axes, cuts are costly to find and
/// seldom enough.
const HOPELESS_POINTS: f64 = 1e16;
const HOPELESS_POINTS_ON_MANY_AXES: f64 = 1e12;
const MANY_AXES: usize = 24;

/// The points under the cuts, and the cuts; `None` if they are too many to describe.
pub fn carve(
    problem: &dyn Problem,
    frame: &Frame,
    extra: &[Vec<(Var, i64)>],
    rival_seconds: f64,
) -> Option<(LowerSet, Vec<Cut>)> {
    let lengths = frame.lengths();
    if lengths.len() < 2 {
        return Some((LowerSet::new(&lengths, &[])?, Vec::new()));
    }
    let mut chosen = vec![bounded(problem, frame, &vec![1; lengths.len()])];
    for named in extra {
        let mut weights = vec![0; frame.weights_len()];
        named
            .iter()
            .filter(|(var, _)| (*var as usize) < frame.weights_len())
            .for_each(|&(var, weight)| weights[var as usize] = weight);
        chosen.push(bounded(problem, frame, &integral(&frame.on_axes(&weights))));
    }
    let mut points = LowerSet::new(&lengths, &chosen)?;
    let hopeless = if lengths.len() > MANY_AXES { HOPELESS_POINTS_ON_MANY_AXES } else { HOPELESS_POINTS };
    if points.len() as f64 > (rival_seconds * HOPELESS_POINTS_PER_SECOND).min(hopeless) {
        return Some((points, chosen));
    }
    // One bound costs about as much as some fifty evaluations; spend at most a few percent of the job on them.
    let affordable = (points.len() / 1500).clamp(2 * lengths.len().min(4), 400);
    let least = 1 + 100_000 / points.len();
    let weights = candidates(problem, frame);
    let mut candidates: Vec<Cut> = weights[..affordable.min(weights.len())]
        .par_iter()
        .with_min_len(least)
        .map(|weights| bounded(problem, frame, weights))
        .collect();
    let edges = LEAST_EDGES.max((rival_seconds * EDGES_PER_SECOND) as usize);
    for _ in 0..ROUNDS {
        let better = best_cuts(&points, &mut candidates);
        let more = [&chosen[..], &better].concat();
        let Some(fewer) = (!better.is_empty()).then(|| LowerSet::within(&lengths, &more, edges)).flatten() else {
            break;
        };
        (chosen, points) = (more, fewer);
    }
    Some((points, chosen))
}

/// The cut on the axes' indices for these weights on their exponents.
fn bounded(problem: &dyn Problem, frame: &Frame, weights: &[i64]) -> Cut {
    let mut by_variable = vec![0; frame.weights_len()];
    frame.axes.iter().zip(weights).for_each(|(axis, &weight)| by_variable[axis.var as usize] = weight);
    let lowest: i64 = frame.axes.iter().zip(weights).map(|(axis, weight)| weight * axis.low as i64).sum();
    Cut {
        weights: frame.axes.iter().zip(weights).map(|(axis, weight)| weight * axis.stride as i64).collect(),
        budget: problem.max_weight(&by_variable) - lowest,
    }
}

/// Distinct weights on the axes, the most promising first.
fn candidates(problem: &dyn Problem, frame: &Frame) -> Vec<Vec<i64>> {
    let axes = frame.axes.len();
    // A dropped variable's own bounds become planes through the axes.
    let dropped = frame.ranges().filter(|range| frame.axes.iter().all(|axis| axis.var != range.0));
    let units = dropped
        .flat_map(|(var, _)| [-1, 1].map(|sign| (0..=var).map(|other| sign * i64::from(other == var)).collect()));
    let mut all: Vec<Vec<i64>> = units
        .chain(problem.suggested_weights(frame.weights_len()))
        .map(|weights| integral(&frame.on_axes(&weights)))
        .collect();
    let spans: Vec<f64> = frame.axes.iter().map(|axis| ((axis.len - 1) * axis.stride).max(1) as f64).collect();
    all.push(integral(&spans.iter().map(|span| spans.iter().copied().fold(0.0, f64::max) / span).collect::<Vec<_>>()));
    // Structured matrices have cuts that follow the order of the names, or that of the degrees.
    let by_name: Vec<i64> =
        frame.axes.iter().map(|axis| frame.axes.iter().filter(|other| other.var < axis.var).count() as i64).collect();
    for ranks in [by_name, (0..axes as i64).collect()] {
        for (edge, sign) in (0..axes as i64).flat_map(|edge| [(edge, 1), (edge, -1)]) {
            let ramp: Vec<i64> = ranks.iter().map(|rank| (sign * (rank - edge) + 1).max(0)).collect();
            all.push(ramp.iter().map(|&weight| weight.min(1)).collect());
            all.push(ramp);
        }
    }
    if axes <= ALL_SUBSETS {
        all.extend((1..1 << axes).map(|subset: i64| (0..axes).map(|axis| subset >> axis & 1).collect()));
    } else {
        let pairs = (0..axes).flat_map(|a| (0..a).map(move |b| (a, b)));
        all.extend(pairs.map(|(a, b)| (0..axes).map(|axis| i64::from(axis == a || axis == b)).collect()));
    }
    let mut seen = rustc_hash::FxHashSet::from_iter([vec![1; axes]]);
    all.retain(|weights| weights.iter().filter(|&&weight| weight > 0).count() > 1 && seen.insert(weights.clone()));
    all
}

/// Small integers in about the same proportion, with zero for what is negative.
fn integral(weights: &[f64]) -> Vec<i64> {
    let exact = |scale: &f64| {
        weights.iter().all(|weight| *weight < 0.0 || (weight * scale - (weight * scale).round()).abs() < 1e-6)
    };
    let largest = weights.iter().copied().fold(1.0, f64::max);
    let scale = (1..=32).map(f64::from).find(exact).unwrap_or(4.0).min(MAX_WEIGHT / largest);
    let rounded: Vec<i64> = weights.iter().map(|weight| (weight * scale).round().max(0.0) as i64).collect();
    let divisor = rounded.iter().fold(0, |gcd: i64, weight| gcd.gcd(weight)).max(1);
    rounded.into_iter().map(|weight| weight / divisor).collect()
}

/// Greedily takes the candidates that remove the most of an evenly spread sample.
fn best_cuts(points: &LowerSet, candidates: &mut Vec<Cut>) -> Vec<Cut> {
    let mut sample = Vec::new();
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..SAMPLE.min(points.len()) {
        let position = random.u64(..points.len() as u64) as usize;
        points.for_each_row(position..position + 1, |indices, _, _| sample.push(indices.to_vec()));
    }
    let columns = Vec::from_iter((0..points.axes()).map(|axis| Vec::from_iter(sample.iter().map(|point| point[axis]))));
    // Sets of sampled points, as bits.
    let set = |sums: &[f64], budget: f64| -> Vec<u64> {
        sums.chunks(64).map(|sums| sums.iter().fold(0, |word, &sum| word << 1 | u64::from(sum > budget))).collect()
    };
    let outside = |cut: &Cut| {
        let mut sums = vec![0.0; sample.len()];
        for (&weight, column) in cut.weights.iter().zip(&columns).filter(|pair| *pair.0 != 0) {
            sums.iter_mut().zip(column).for_each(|(sum, &index)| *sum += weight as f64 * f64::from(index));
        }
        set(&sums, cut.budget as f64)
    };
    let shared = |a: &[u64], b: &[u64]| a.iter().zip(b).map(|(a, b)| (a & b).count_ones() as usize).sum::<usize>();
    let mut removed: Vec<Vec<u64>> = candidates.iter().map(outside).collect();
    let mut best = Vec::new();
    let mut left = set(&vec![1.0; sample.len()], 0.0);
    let mut count = sample.len();
    while count > sample.len() / 8 {
        let scores = removed.iter().map(|cut| shared(cut, &left)).enumerate();
        let Some((index, score)) = scores.max_by_key(|score| score.1).filter(|score| score.1 * WORTHWHILE > count)
        else {
            break;
        };
        left.iter_mut().zip(removed.swap_remove(index)).for_each(|(word, gone)| *word &= !gone);
        count -= score;
        best.push(candidates.swap_remove(index));
    }
    best
}
