//! Stored records: a payload that is taken only if its name, its length and its checksum are right.

const MAGIC: &[u8; 8] = b"\x89pdpart1";

/// CRC-32, as in zlib.
pub fn checksum(parts: &[&[u8]]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    parts.iter().for_each(|part| hasher.update(part));
    hasher.finalize()
}

/// What goes in front of a payload. The name is checksummed too, so that a record cannot stand in for another.
pub fn header(name: &str, payload: &[u8]) -> Vec<u8> {
    [&MAGIC[..], &(payload.len() as u64).to_le_bytes(), &checksum(&[name.as_bytes(), payload]).to_le_bytes()].concat()
}

pub fn payload<'a>(name: &str, record: &'a [u8]) -> Option<&'a [u8]> {
    let (head, payload) = record.split_at_checked(MAGIC.len() + 12)?;
    (head == header(name, payload)).then_some(payload)
}

/// FNV-1a on 128 bits: a name for a job or a step that is the same in every release.
#[derive(Clone, Copy)]
pub struct Digest(u128);

impl Default for Digest {
    fn default() -> Self {
        Self(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d)
    }
}

impl Digest {
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |state, &byte| (state ^ u128::from(byte)).wrapping_mul(1 << 88 | 0x13b));
    }

    pub fn number(&mut self, number: u64) {
        self.bytes(&number.to_le_bytes());
    }

    pub fn hex(self) -> String {
        format!("{:016x}", (self.0 >> 64) as u64 ^ self.0 as u64)
    }
}
