//! The text of monomials that come in order, each power with its product sign. Neighbours share their first powers.

use super::Marks;
use crate::poly::Layout;
use crate::text::decimal;

/// Short texts are copied in whole blocks, which is much faster than copying their exact length.
const BLOCK: usize = 16;
/// The texts of lower powers are remembered.
const REMEMBERED: usize = 16;

/// Whether a name is written as a power, as a cube root is. Its own powers then need brackets.
pub fn is_power(name: &str) -> bool {
    let mut depth = 0;
    name.bytes().any(|byte| {
        depth += i32::from(matches!(byte, b'(' | b'{')) - i32::from(matches!(byte, b')' | b'}'));
        depth == 0 && matches!(byte, b'^' | b'*')
    })
}

pub struct PrintedMonomial<'a> {
    marks: &'a Marks,
    names: &'a [String],
    layout: &'a Layout,
    /// By slot and exponent: a text, with its length in the last byte, or zeros.
    known: Vec<[u8; BLOCK]>,
    key: Option<&'a [u64]>,
    text: Vec<u8>,
    /// The slot of each power, and where its text starts.
    powers: Vec<(usize, usize)>,
}

impl<'a> PrintedMonomial<'a> {
    pub(super) fn new(marks: &'a Marks, names: &'a [String], layout: &'a Layout) -> Self {
        let known = vec![[0; BLOCK]; layout.slots().len() * REMEMBERED];
        Self { marks, names, layout, known, key: None, text: Vec::new(), powers: Vec::new() }
    }

    #[inline]
    pub fn spell(&mut self, key: &'a [u64]) -> &[u8] {
        let first = self.key.replace(key).map_or(0, |previous| self.layout.first_difference(previous, key));
        let kept = self.powers.iter().rposition(|power| power.0 < first).map_or(0, |last| last + 1);
        self.text.truncate(self.powers.get(kept).map_or(usize::MAX, |power| power.1));
        self.powers.truncate(kept);
        self.layout.for_each_power_from(
            first,
            key,
            #[inline(always)]
            |slot, exponent| {
                let start = self.text.len();
                self.powers.push((slot, start));
                let place = (exponent < REMEMBERED as u64).then(|| slot * REMEMBERED + exponent as usize);
                match place.map(|place| &self.known[place]) {
                    Some(block @ &[.., len @ 1..=u8::MAX]) => {
                        self.text.extend_from_slice(block);
                        self.text.truncate(start + usize::from(len));
                    }
                    _ => self.append(slot, exponent, place),
                }
            },
        );
        &self.text
    }

    #[inline(never)]
    fn append(&mut self, slot: usize, exponent: u64, place: Option<usize>) {
        let start = self.text.len();
        let name = &self.names[self.layout.slots()[slot].var as usize];
        let put = |text: &mut Vec<u8>, mark: &str| mark.bytes().for_each(|byte| text.push(byte));
        let [open, close] = if exponent > 1 && is_power(name) { self.marks.brackets } else { [""; 2] };
        [self.marks.times, open, name, close].into_iter().for_each(|mark| put(&mut self.text, mark));
        if exponent > 1 {
            put(&mut self.text, self.marks.power[0]);
            decimal::write_word(exponent, &mut self.text);
            put(&mut self.text, self.marks.power[1]);
        }
        let text = &self.text[start..];
        if let Some(place) = place.filter(|_| text.len() < BLOCK) {
            self.known[place][..text.len()].copy_from_slice(text);
            self.known[place][BLOCK - 1] = text.len() as u8;
        }
    }
}
