//! A set of columns that gives up its highest first.

const BITS: usize = u64::BITS as usize;

pub struct Descending {
    words: Vec<u64>,
    /// A bit for each word that is not zero.
    summary: Vec<u64>,
    /// No summary word past this one has a bit.
    top: usize,
}

impl Descending {
    pub fn new(columns: usize) -> Self {
        Self { words: vec![0; columns / BITS + 1], summary: vec![0; columns / BITS / BITS + 1], top: 0 }
    }

    /// Returns whether it is new.
    #[inline]
    pub fn insert(&mut self, column: u32) -> bool {
        let (word, bit) = (column as usize / BITS, 1 << (column as usize % BITS));
        let is_new = self.words[word] & bit == 0;
        self.words[word] |= bit;
        self.summary[word / BITS] |= 1 << (word % BITS);
        self.top = self.top.max(word / BITS);
        is_new
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        while self.summary[self.top] == 0 {
            self.top = self.top.checked_sub(1)?;
        }
        let word = self.top * BITS + self.summary[self.top].ilog2() as usize;
        let bit = self.words[word].ilog2();
        self.words[word] ^= 1 << bit;
        self.summary[self.top] ^= u64::from(self.words[word] == 0) << (word % BITS);
        Some((word * BITS) as u32 + bit)
    }

    /// Empties it, given a list that has all its members.
    #[inline]
    pub fn clear(&mut self, members: &[u32]) {
        for &column in members {
            self.words[column as usize / BITS] = 0;
            self.summary[column as usize / BITS / BITS] = 0;
        }
        self.top = 0;
    }
}
