//! What one pass finds, and its record in a work directory.

use super::zeros::Zeros;
use crate::Result;
use crate::kernel::Prime;
use crate::store::WorkDir;

const PREFIX: &str = "recurrence.pass-";
/// It covers the layout of the record, the primes and the order of the places.
const FORMAT: u64 = 1;

pub struct PassRecord {
    /// The points at which it was checked.
    pub checks: usize,
    /// Those of the chosen coefficients.
    pub residues: Vec<u32>,
    pub zeros: Zeros,
}

/// The slab and the place of a chosen coefficient. One outside the Newton polytope has none.
pub type Chosen = Option<(usize, usize)>;

pub fn has_passes(dir: &WorkDir) -> bool {
    dir.count(PREFIX) > 0
}

/// What a record must begin with.
fn identity(prime: Prime, chosen: &[Chosen]) -> Vec<u8> {
    let places =
        chosen.iter().flat_map(|choice| choice.map_or([u64::MAX; 2], |(slab, place)| [slab as u64, place as u64]));
    [FORMAT, prime.get().into(), chosen.len() as u64].into_iter().chain(places).flat_map(u64::to_le_bytes).collect()
}

impl PassRecord {
    /// The identity, the count of checks and the residues in 32 bits each, and then the zeros.
    pub fn save(&self, dir: &WorkDir, index: usize, prime: Prime, chosen: &[Chosen]) -> Result<()> {
        let mut bytes = identity(prime, chosen);
        bytes.extend([self.checks as u32].iter().chain(&self.residues).flat_map(|word| word.to_le_bytes()));
        bytes.extend_from_slice(self.zeros.bytes());
        dir.save(&format!("{PREFIX}{index}"), &bytes)
    }

    pub fn load(dir: &WorkDir, index: usize, prime: Prime, chosen: &[Chosen]) -> Option<Self> {
        let mut bytes = dir.load(&format!("{PREFIX}{index}"))?;
        let (words, zeros) =
            bytes.strip_prefix(&identity(prime, chosen)[..])?.split_at_checked(4 + 4 * chosen.len())?;
        let mut words = words.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
        let checks = words.next()? as usize;
        let residues = words.collect();
        bytes.drain(..bytes.len() - zeros.len());
        Some(Self { checks, residues, zeros: Zeros::from_bytes(bytes) })
    }
}
