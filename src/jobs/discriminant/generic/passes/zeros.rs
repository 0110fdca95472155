//! The places at which a pass found zero, in about a byte and a half each.

/// A rising list of keys, as gaps of seven bits a byte. A key is twice a place, plus one if the monomial's mirror image
/// is not computed and so counts too.
#[derive(Default)]
pub struct Zeros {
    gaps: Vec<u8>,
    last: u64,
}

const MORE: u8 = 0x80;

impl Zeros {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { gaps: Vec::with_capacity(bytes), last: 0 }
    }

    /// A list that is only read.
    pub fn from_bytes(gaps: Vec<u8>) -> Self {
        Self { gaps, last: 0 }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.gaps
    }

    #[inline]
    pub fn push(&mut self, place: usize, has_mirror_image: bool) {
        self.push_key(2 * place as u64 + u64::from(has_mirror_image));
    }

    #[inline]
    fn push_key(&mut self, key: u64) {
        let mut gap = key - std::mem::replace(&mut self.last, key);
        while gap >= MORE.into() {
            self.gaps.push(gap as u8 | MORE);
            gap >>= 7;
        }
        self.gaps.push(gap as u8);
    }

    /// `later` has only places beyond these.
    pub fn append(&mut self, later: &Self) {
        if let Some(first) = later.keys().next() {
            self.push_key(first);
            self.gaps.extend(&later.gaps[1 + later.gaps.iter().take_while(|&&byte| byte >= MORE).count()..]);
            self.last = later.last;
        }
    }

    fn keys(&self) -> impl Iterator<Item = u64> {
        self.gaps.split_inclusive(|&byte| byte < MORE).scan(0u64, |key, gap| {
            *key = key.wrapping_add(gap.iter().rev().fold(0, |gap, &byte| gap << 7 | u64::from(byte & !MORE)));
            Some(*key)
        })
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let mut both = Self::with_capacity(self.gaps.len());
        let mut others = other.keys().peekable();
        for key in self.keys() {
            while others.next_if(|&other| other < key).is_some() {}
            if others.peek() == Some(&key) {
                both.push_key(key);
            }
        }
        both
    }

    /// The zeros of the whole discriminant that these stand for.
    pub fn count(&self) -> u64 {
        self.keys().map(|key| 1 + key % 2).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_common_zeros_are_counted() {
        let list = |places: &[usize]| {
            let mut all = Zeros::default();
            for part in places.chunks(2) {
                let mut piece = Zeros::default();
                part.iter().for_each(|&place| piece.push(place, place % 2 == 1));
                all.append(&piece);
            }
            all
        };
        let both =
            list(&[0, 63, 64, 9000, (1 << 40) + 1]).intersection(&list(&[0, 5, 64, 8999, (1 << 40) + 1, 1 << 41]));
        assert_eq!(Vec::from_iter(both.keys()), [0, 128, (1 << 41) + 3]);
        assert_eq!(both.count(), 4);
    }
}
