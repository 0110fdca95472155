//! A result whose coefficients read the same from both ends, up to a sign, is sampled at only half its nodes.
//!
//! With y = x^step, a node holds x^low·Pⱼ(y) for each class j of the coefficients. Reversal takes class j to the class
//! k with j + k + m·radix = len − 1, and then Pₖ(1/y) = ±y⁻ᵐ·Pⱼ(y).

use super::plan::DensePlan;
use crate::Result;
use crate::kernel::Prime;
use crate::store::Region;

/// Fills in the values at the inverses of the sampled nodes.
pub fn complete(plan: &DensePlan, is_negative: bool, prime: Prime, values: &Region) -> Result<()> {
    let line = plan.lines[0];
    let last = plan.frame.axes[0].len as usize - 1;
    let nodes = plan.nodes(prime);
    let mut sampled = vec![0; line.radix];
    let mut mirrored = vec![0; line.radix];
    // The classes up to that of the last coefficient have the larger m.
    let top = last % line.radix;
    let shorter = (last / line.radix).saturating_sub(1);
    let [long, short] = [last / line.radix, shorter].map(|m| nodes[0].powers(2 * line.low + m as u64 * line.step()));
    for (index, (long, short)) in long.zip(short).enumerate().skip(plan.sampled_points()) {
        values.read(line.opposite(index) * line.radix, &mut sampled)?;
        for (class, value) in mirrored.iter_mut().enumerate() {
            let (source, factor) = if class <= top { (top - class, long) } else { (top + line.radix - class, short) };
            *value = prime.mul(sampled[source], if is_negative { prime.neg(factor) } else { factor });
        }
        values.write(index * line.radix, &mirrored)?;
    }
    Ok(())
}
