//! Interpolation as Suzuki did it in 1992: a linear solve with the Vandermonde matrix of 0, 1, …, m.

use crate::Result;
use crate::kernel::Prime;
use crate::matrix::{Goal, ModMatrix};
use crate::runtime::Runtime;
use crate::store::Region;

pub fn interpolate(len: usize, primes: &[Prime], values: &[Region], runtime: &Runtime) -> Result<()> {
    let solve = |_: &mut (), index: usize| {
        let (prime, mut column) = (primes[index], vec![0; len]);
        values[index].read(0, &mut column)?;
        let mut system = ModMatrix::zero(runtime.simd, prime, len, len + 1);
        for (node, &value) in column.iter().enumerate() {
            let powers = prime.geometric(1, node as u32).take(len);
            system.row_mut(node).iter_mut().zip(powers.chain([value])).for_each(|(entry, value)| *entry = value);
        }
        // Every leading minor is a Vandermonde determinant too, so no column moves.
        system.eliminate(Goal::Echelon, primes.len() < runtime.threads);
        values[index].write(0, &(0..len).map(|row| system.row(row)[len]).collect::<Vec<_>>())
    };
    runtime.units(primes.len(), solve).map(drop)
}
