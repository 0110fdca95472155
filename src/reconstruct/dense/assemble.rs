//! From coefficients modulo each prime to polynomials over the integers.

use super::plan::DensePlan;
use crate::Result;
use crate::integer::Int;
use crate::kernel::Prime;
use crate::poly::Poly;
use crate::reconstruct::runs::{Run, Runs};
use crate::reconstruct::{Crt, Terms};
use crate::runtime::Runtime;
use crate::store::{Region, Storage};
use crate::sys::parallel::*;
use std::ops::Range;

/// One result for each of the black box's outputs.
pub fn assemble(
    plan: &DensePlan,
    primes: &[Prime],
    coefficients: Vec<Region>,
    storage: &Storage,
    runtime: &Runtime,
) -> Result<Vec<Terms>> {
    let crt = Crt::for_integers(primes, plan.points.len() * plan.width());
    let layout = &plan.frame.layout;
    let points = plan.points.len();
    let term_bytes = 8.0 * layout.words() as f64 + Int::footprint_of(crt.modulus().bits() as f64);
    let small = (points * plan.width()) as f64 * term_bytes <= runtime.limits.expanded_bytes.min(runtime.memory / 8.0);
    // A piece is held about three times while it is sorted.
    let affordable = (runtime.working_bytes() / (3.0 * term_bytes + 8.0 * primes.len() as f64)) as usize;
    let piece = (affordable / plan.width())
        .min(points.div_ceil((16 * runtime.threads - 12).min(4 * runtime.threads + 64)))
        .max(256usize.div_ceil(plan.width()).min(runtime.limits.chunk_terms));
    let polys = |index: usize| piece_of(plan, &crt, &coefficients, index * piece..points.min((index + 1) * piece));
    let outputs = 0..plan.black_box.outputs();
    if small {
        let mut pieces = runtime.units(points.div_ceil(piece), |(), index| Ok(polys(index)?.into_iter()))?;
        let by_output: Vec<Vec<Poly>> =
            outputs.map(|_| pieces.iter_mut().filter_map(Iterator::next).collect()).collect();
        return Ok(by_output.into_par_iter().map(|pieces| Poly::concat(layout.clone(), pieces).into()).collect());
    }
    let stored = |index| polys(index)?.iter().map(|poly| Run::store(poly, storage)).collect::<Result<Vec<Run>>>();
    let mut pieces = runtime.units(points.div_ceil(piece), |(), index| Ok(stored(index)?.into_iter()))?;

    let for_each_thread =
        (points * plan.width() / (2 * runtime.threads)).max(runtime.limits.chunk_terms / term_bytes as usize);
    let chunk_terms = (affordable / 2).min(for_each_thread).clamp(1, 4 * runtime.limits.chunk_terms);
    let by_output: Vec<Vec<Run>> = outputs.map(|_| pieces.iter_mut().filter_map(Iterator::next).collect()).collect();
    let merge = || by_output.into_par_iter().map(|runs| Runs::merge(layout.clone(), runs, chunk_terms)).collect();
    join(|| drop(coefficients), merge).1
}

fn piece_of(plan: &DensePlan, crt: &Crt, coefficients: &[Region], points: Range<usize>) -> Result<Vec<Poly>> {
    let radix = plan.radix();
    let len = points.len() * plan.width();
    // An odd pitch keeps the primes' residues in different cache sets.
    let pitch = len | 17;
    let mut loaded = vec![0; pitch * coefficients.len()];
    for (region, loaded) in coefficients.iter().zip(loaded.chunks_exact_mut(pitch)) {
        region.read(points.start * plan.width(), &mut loaded[..len])?;
    }
    let mut outputs = vec![(Vec::new(), Vec::new()); plan.black_box.outputs()];
    let mut exponents = Vec::new();
    let mut at = Vec::new();
    let mut position = 0;
    plan.points.for_each_row(points, |indices, count, _| {
        let last = indices.len() - 1;
        for index in indices[last]..indices[last] + count as u32 {
            for (keys, residues) in &mut outputs {
                for class in 0..radix as u32 {
                    let column = loaded[position..].iter().step_by(pitch);
                    position += 1;
                    if column.clone().any(|&residue| residue != 0) {
                        residues.extend(column);
                        indices.clone_into(&mut at);
                        at[last] = index * radix as u32 + class;
                        plan.frame.push_key(&at, &mut exponents, keys);
                    }
                }
            }
        }
    });
    let poly =
        |(keys, residues): (_, Vec<u32>)| Poly::from_terms(plan.frame.layout.clone(), keys, crt.combine_all(&residues));
    Ok(outputs.into_iter().map(poly).collect())
}
