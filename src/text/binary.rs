//! The binary format of results. `docs/long-jobs.md` specifies it.

use super::limits::MAX_DEGREE;
use crate::domain::atom::is_atom;
use crate::integer::Int;
use crate::poly::{Poly, PolyBuilder, Var, natural_order};
use crate::reconstruct::Terms;
use crate::store::record::checksum;
use crate::sys::parallel::*;
use crate::{Error, Result};
use std::io::{self, Read, Write};
use std::ops::Range;

pub const MAGIC: &[u8; 8] = b"\x89polydet";
/// A result that version 1 can hold is written as that, so that older readers take it.
const VERSION: u32 = 2;

/// What a result's names do not tell of its coefficients.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct StoredDomain {
    pub modulus: Option<u64>,
    pub relations: Vec<String>,
}

impl StoredDomain {
    /// Without relations.
    pub fn modulo(modulus: Option<u64>) -> Self {
        Self { modulus, relations: Vec::new() }
    }
}

pub enum BinaryFrame {
    Names(Vec<String>),
    /// From version 2 on, in place of the names: the modulus or zero, the relations, and the names.
    Domain(StoredDomain, Vec<String>),
    /// Starts a result, with its label.
    Item(String),
    /// Two polynomials follow.
    Quotient,
    /// That many rows and columns of quotients follow, or of sums.
    Matrix(u64, u64),
    /// That many products follow.
    Sum(u64),
    /// That many powers follow.
    Product(u64),
    /// A polynomial follows.
    Power(i64),
    Terms(Vec<u8>),
    EndOfTerms,
    End,
}

fn put(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn take(bytes: &mut &[u8]) -> Option<u64> {
    let len = bytes.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
    Some(bytes.split_off(..len)?.iter().rev().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f)))
}

impl BinaryFrame {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let numbers = |numbers: &[u64]| {
            let mut bytes = Vec::new();
            numbers.iter().for_each(|&number| put(number, &mut bytes));
            bytes
        };
        let (kind, payload): (u8, &[u8]) = match self {
            Self::Names(names) => (b'N', &names.join(" ").into_bytes()),
            Self::Domain(StoredDomain { modulus, relations }, names) => {
                let lines = relations.iter().chain(names).map(|line| line.replace('\n', " ") + "\n");
                (
                    b'D',
                    &[numbers(&[modulus.unwrap_or(0), relations.len() as u64]), String::from_iter(lines).into_bytes()]
                        .concat(),
                )
            }
            Self::Item(label) => (b'I', label.as_bytes()),
            Self::Quotient => (b'Q', &[]),
            Self::Matrix(rows, columns) => (b'M', &numbers(&[*rows, *columns])),
            Self::Sum(len) => (b'S', &numbers(&[*len])),
            Self::Product(len) => (b'P', &numbers(&[*len])),
            Self::Power(exponent) => (b'^', &numbers(&[exponent.unsigned_abs(), (*exponent < 0).into()])),
            Self::Terms(bytes) => (b'T', bytes),
            Self::EndOfTerms => (b'.', &[]),
            Self::End => (b'E', &[]),
        };
        let head = [&[kind][..], &u32::try_from(payload.len()).map_err(io::Error::other)?.to_le_bytes()].concat();
        [&head, payload, &checksum(&[&head, payload]).to_le_bytes()]
            .into_iter()
            .try_for_each(|part| out.write_all(part))
    }

    pub fn read(input: &mut dyn Read) -> Result<Self> {
        let head: [u8; 5] = read_array(input)?;
        let len = u32::from_le_bytes([head[1], head[2], head[3], head[4]]);
        let mut payload = Vec::new();
        // The length is not trusted with an allocation.
        input.take(len.into()).read_to_end(&mut payload).map_err(unreadable)?;
        if read_array(input)? != checksum(&[&head, &payload]).to_le_bytes() {
            return Err(damaged("a checksum does not match"));
        }
        Self::parse(head[0], payload).ok_or_else(|| damaged("a frame is malformed"))
    }

    fn parse(kind: u8, payload: Vec<u8>) -> Option<Self> {
        let bytes = &mut &payload[..];
        Some(match kind {
            b'N' => Self::Names(String::from_utf8(payload).ok()?.split_whitespace().map(String::from).collect()),
            b'D' => {
                let modulus = take(bytes)?;
                let count = take(bytes)? as usize;
                let mut relations = Vec::from_iter(str::from_utf8(bytes).ok()?.lines().map(String::from));
                let names = (count <= relations.len()).then(|| relations.split_off(count))?;
                Self::Domain(StoredDomain { modulus: (modulus > 0).then_some(modulus), relations }, names)
            }
            b'I' => Self::Item(String::from_utf8(payload).ok()?),
            b'Q' => Self::Quotient,
            b'M' => Self::Matrix(take(bytes)?, take(bytes)?),
            b'S' => Self::Sum(take(bytes)?),
            b'P' => Self::Product(take(bytes)?),
            b'^' => Self::Power(i64::from(u32::try_from(take(bytes)?).ok()?) * if take(bytes)? == 1 { -1 } else { 1 }),
            b'T' => Self::Terms(payload),
            b'.' => Self::EndOfTerms,
            b'E' => Self::End,
            _ => return None,
        })
    }
}

pub fn damaged(how: &str) -> Error {
    Error::input(format!("the binary result is damaged: {how}"))
}

fn unreadable(error: io::Error) -> Error {
    if error.kind() == io::ErrorKind::UnexpectedEof {
        damaged("it ends too soon")
    } else {
        Error::input(format!("cannot read the binary result: {error}"))
    }
}

fn read_array<const N: usize>(input: &mut dyn Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map(|()| bytes).map_err(unreadable)
}

pub fn write_header(
    names: &[String],
    domain: &StoredDomain,
    has_factored_matrix: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let is_new = has_factored_matrix || *domain != StoredDomain::default() || names.iter().any(|name| is_atom(name));
    out.write_all(&[&MAGIC[..], &if is_new { VERSION } else { 1 }.to_le_bytes()].concat())?;
    if is_new { BinaryFrame::Domain(domain.clone(), names.to_vec()) } else { BinaryFrame::Names(names.to_vec()) }
        .write(out)
}

/// The names and the domain. The magic bytes have been read.
pub fn read_header(input: &mut dyn Read) -> Result<(Vec<String>, StoredDomain)> {
    let is_sorted = |names: &[String]| names.is_sorted_by(|a, b| natural_order(a, b).is_lt());
    match (u32::from_le_bytes(read_array(input)?), input) {
        (1..=VERSION, input) => match BinaryFrame::read(input)? {
            BinaryFrame::Names(names) if is_sorted(&names) => Ok((names, StoredDomain::default())),
            BinaryFrame::Domain(domain, names) if is_sorted(&names) => Ok((names, domain)),
            _ => Err(damaged("it does not start with its variables")),
        },
        (version, _) => Err(Error::input(format!(
            "the binary result has format version {version}, and this polydet reads up to {VERSION}"
        ))
        .hint("use a newer polydet")),
    }
}

/// A polynomial in frames that end where its own terms say, so that the bytes do not depend on how it was computed.
pub fn write_terms(terms: &Terms, batch: usize, out: &mut dyn Write) -> Result<()> {
    const FRAME_WEIGHT: u64 = 1 << 17;
    let count = terms.chunk_count();
    let mut pending = Poly::zero();
    for first in (0..count).step_by(batch) {
        let chunks = (first..count.min(first + batch)).into_par_iter().map(|index| terms.chunk(index));
        pending = Poly::sum([&pending].into_iter().chain(&chunks.collect::<Result<Vec<_>>>()?));
        let (mut ends, mut weight) = (vec![0], 0);
        for (term, coefficient) in pending.coefficients().iter().enumerate() {
            weight += 16 + coefficient.bits() / 8;
            if weight >= FRAME_WEIGHT {
                ends.push(term + 1);
                weight = 0;
            }
        }
        ends.extend((first + batch >= count).then_some(pending.len()));
        let frames: Vec<Vec<u8>> =
            (1..ends.len()).into_par_iter().map(|k| terms_frame(&pending, ends[k - 1]..ends[k])).collect();
        frames.iter().try_for_each(|frame| out.write_all(frame))?;
        pending = pending.slice(ends[ends.len() - 1]..pending.len());
    }
    Ok(())
}

/// One whole frame, or nothing for no terms. A term repeats only the powers in which it differs from the one before.
pub fn terms_frame(poly: &Poly, range: Range<usize>) -> Vec<u8> {
    let mut payload = Vec::new();
    let mut previous = Vec::new();
    let mut powers = Vec::new();
    let mut frame = Vec::new();
    for term in range {
        powers.clear();
        poly.for_each_power(poly.key(term), |var, exponent| powers.push((var, exponent)));
        let shared = powers.iter().zip(&previous).take_while(|(a, b)| a == b).count();
        put(shared as u64, &mut payload);
        let mut next_var = shared.checked_sub(1).map_or(0, |last| powers[last].0 + 1);
        for &(var, exponent) in &powers[shared..] {
            // The usual short step to the next variable shares the exponent's byte.
            let gap = u64::from(var - next_var);
            put(exponent << 2 | gap.min(3), &mut payload);
            gap.checked_sub(3).into_iter().for_each(|rest| put(rest, &mut payload));
            next_var = var + 1;
        }
        let coefficient = &poly.coefficients()[term];
        let len = poly.coefficients()[term].bits().div_ceil(8);
        put(0, &mut payload);
        put(len << 1 | u64::from(coefficient.is_negative()), &mut payload);
        let end = payload.len() + len as usize;
        coefficient.for_each_limb(|limb| payload.extend_from_slice(&limb.to_le_bytes()));
        payload.truncate(end);
        std::mem::swap(&mut previous, &mut powers);
    }
    if !payload.is_empty() {
        BinaryFrame::Terms(payload).write(&mut frame).expect("a chunk is far below 4 GiB");
    }
    frame
}

pub fn parse_terms(mut payload: &[u8], variables: usize) -> Result<Poly> {
    let mut builder = PolyBuilder::default();
    let mut powers = Vec::<(Var, u64)>::new();
    let mut digits = Vec::new();
    let bytes = &mut payload;
    let mut term = |bytes: &mut &[u8]| {
        let shared = take(bytes).filter(|&shared| shared <= powers.len() as u64)?;
        powers.truncate(shared as usize);
        while let packed @ 1.. = take(bytes)? {
            let gap = (packed & 3).checked_add(if packed & 3 == 3 { take(bytes)? } else { 0 })?;
            let var = gap
                .checked_add(powers.last().map_or(0, |last| u64::from(last.0) + 1))
                .filter(|&var| var < variables as u64)?;
            powers.push((var as Var, Some(packed >> 2).filter(|&exponent| exponent <= MAX_DEGREE << 14)?));
        }
        let head = take(bytes)?;
        digits.clear();
        digits.extend(
            bytes
                .split_off(..usize::try_from(head >> 1).ok()?)?
                .chunks(4)
                .map(|digit| digit.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))),
        );
        builder.push(Int::from_digits(head & 1 == 1, &digits), powers.iter().copied());
        Some(())
    };
    while !bytes.is_empty() {
        term(bytes).ok_or_else(|| damaged("a term is malformed"))?;
    }
    Ok(builder.finish())
}
