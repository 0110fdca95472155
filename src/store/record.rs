//! Stored records: a payload that is taken only if its name, its length and its checksum are right.

use crate::integer::Int;
use crate::poly::{Fraction, Poly};
const MAGIC: &[u8; 8] = b"\x89pdpart1";

pub const HEADER_BYTES: usize = MAGIC.len() + 12;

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

/// The payload of a record, unless the record is cut short, damaged or stored under another name.
pub fn payload<'a>(name: &str, record: &'a [u8]) -> Option<&'a [u8]> {
    let (head, payload) = record.split_at_checked(HEADER_BYTES)?;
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

    pub fn integer(&mut self, value: &Int) {
        self.number(2 * value.bits() + u64::from(value.is_negative()));
        value.for_each_limb(|limb| self.number(limb));
    }

    pub fn polys(&mut self, polys: &[Poly]) {
        for poly in polys {
            self.number(poly.len() as u64);
            for (key, coefficient) in poly.terms() {
                self.integer(coefficient);
                poly.for_each_power(key, |var, exponent| {
                    [var.into(), exponent].into_iter().for_each(|number| self.number(number))
                });
            }
        }
    }

    pub fn fraction(&mut self, fraction: &Fraction) {
        [fraction.constant().numerator(), fraction.constant().denominator()]
            .into_iter()
            .for_each(|part| self.integer(part));
        for &(var, exponent) in fraction.monomial() {
            [var.into(), exponent as u64].into_iter().for_each(|number| self.number(number));
        }
        for (factor, exponent) in fraction.factors() {
            self.polys(std::slice::from_ref(factor));
            self.number(*exponent as u64);
        }
    }

    pub fn integers<'a>(&mut self, values: impl IntoIterator<Item = &'a Int>) {
        values.into_iter().for_each(|value| self.integer(value));
    }

    /// That of a part of this step.
    pub fn with(mut self, numbers: impl IntoIterator<Item = u64>) -> Self {
        numbers.into_iter().for_each(|number| self.number(number));
        self
    }

    pub fn word(self) -> u64 {
        (self.0 >> 64) as u64 ^ self.0 as u64
    }

    pub fn hex(self) -> String {
        format!("{:016x}", self.word())
    }
}

/// A payload of 64-bit numbers and lists of them. A list starts with its length.
#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    pub fn number(&mut self, number: i64) {
        self.0.extend(number.to_le_bytes());
    }

    pub fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.number(items.len() as i64);
        items.iter().for_each(|item| write(self, item));
    }

    pub fn numbers(&mut self, numbers: &[i64]) {
        self.list(numbers, |writer, &number| writer.number(number));
    }
}

/// Reads what a `Writer` wrote. Each method gives `None` if the payload ends or a number is out of range.
pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    pub fn number<T: TryFrom<i64>>(&mut self) -> Option<T> {
        i64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?).try_into().ok()
    }

    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number::<usize>()?).map(|_| read(self)).collect()
    }
}
