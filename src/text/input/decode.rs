//! From bytes to text.

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text and, if its encoding had to be guessed, that encoding's name. The error says what the bytes seem to be.
pub fn decode(bytes: Vec<u8>) -> Result<(String, Option<&'static str>), &'static str> {
    for (start, what) in [
        (&crate::text::binary::MAGIC[..], "a binary result, and no text"),
        (b"PK\x03\x04", "a zip file or a spreadsheet; save it as CSV"),
        (b"\x1f\x8b", "compressed; unpack it first"),
        (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    ] {
        if bytes.starts_with(start) {
            return Err(what);
        }
    }
    let strictly = |encoding: &'static Encoding, bytes: &[u8]| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
    };
    let zeros = |parity: usize| bytes.iter().take(400).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let unmarked = [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))]
        .into_iter()
        .find(|&(_, high, low)| high > 4 * low && 8 * high >= bytes.len().min(400))
        .map(|found| (found.0, 0));
    let (text, guess) = match Encoding::for_bom(&bytes).or(unmarked) {
        Some((encoding, mark)) => (
            strictly(encoding, &bytes[mark..]).ok_or(if encoding == UTF_8 {
                "marked as UTF-8, but is not"
            } else {
                "broken UTF-16"
            })?,
            None,
        ),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => match strictly(SHIFT_JIS, error.as_bytes()).filter(|text| looks_japanese(text)) {
                Some(text) => (text, Some("Shift_JIS")),
                None => (WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into(), Some("Windows-1252")),
            },
        },
    };
    Ok((text, guess))
}

/// Western accents and signs also decode as Shift_JIS, but only as lone kanji and half-width kana.
fn looks_japanese(text: &str) -> bool {
    let is_kanji = |c: char| ('\u{4e00}'..='\u{9fff}').contains(&c);
    let is_half_width = |c: char| ('\u{ff61}'..='\u{ff9f}').contains(&c);
    text.chars().any(|c| {
        !c.is_ascii() && !is_kanji(c) && !is_half_width(c) && c > '\u{a0}' && !('\u{e000}'..='\u{f8ff}').contains(&c)
    }) || text.chars().zip(text.chars().skip(1)).any(|(a, b)| is_kanji(a) && is_kanji(b))
}
