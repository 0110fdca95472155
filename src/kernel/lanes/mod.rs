//! The thin layer under every kernel: a vector of 64-bit lanes, each holding one 32-bit residue or
//! one sum of products.

mod array;
pub mod buffer;
pub mod combination;
pub mod elementwise;
pub mod montgomery;
pub mod packed;
pub mod peak;
#[cfg(portable_simd)]
mod portable;
pub mod prime;
pub mod simd;
pub mod untwist;
pub mod word;
#[cfg(all(not(portable_simd), target_arch = "x86_64"))]
mod x86;

#[cfg(target_endian = "big")]
compile_error!("the kernels read pairs of 32-bit values as little-endian lanes");

pub type Scalar = array::Array<1>;

#[cfg(portable_simd)]
pub use portable::Lanes2 as Baseline;
#[cfg(all(portable_simd, test))]
pub use portable::Lanes8 as Wide;
#[cfg(all(portable_simd, target_arch = "x86_64"))]
pub use portable::{Lanes4 as Avx2, Lanes8 as Avx512};

#[cfg(all(not(portable_simd), target_arch = "x86_64"))]
pub use x86::{Avx2, Avx512, Sse2 as Baseline};
#[cfg(all(not(portable_simd), not(target_arch = "x86_64")))]
pub type Baseline = array::Array<2>;
#[cfg(all(not(portable_simd), test))]
pub type Wide = array::Array<8>;

/// The lane count of the widest level.
pub const MAX_WIDTH: usize = 8;

/// Lane-wise operations. Sums and differences wrap.
pub trait Lanes: bytemuck::Pod {
    const WIDTH: usize;

    fn splat(value: u64) -> Self;
    /// A factor for `mul_low`, in every lane. The high halves are unspecified, which makes it a plain load.
    fn factor(value: u32) -> Self;
    /// Widens the first `WIDTH` values.
    fn load(values: &[u32]) -> Self;
    /// Narrows into the first `WIDTH` values.
    fn store(self, values: &mut [u32]);
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    /// The full product of the low halves.
    fn mul_low(self, other: Self) -> Self;
    /// The high half, moved down.
    fn high(self) -> Self;
    /// The unsigned minimum of each 32-bit half on its own.
    fn min_halves(self, other: Self) -> Self;
    /// The wrapping difference of each 32-bit half on its own.
    fn sub_halves(self, other: Self) -> Self;
    /// The high half moved down, under the high half of `other`.
    fn pack_highs(self, other: Self) -> Self;
    /// Bit `i` is set when lane `i` is zero.
    fn zero_lanes(self) -> u32;

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0)
    }

    /// The low half, moved up.
    #[inline(always)]
    fn raised(self) -> Self {
        let half_way = self.mul_low(Self::splat(1 << 31));
        half_way.add(half_way)
    }

    /// The first vector's high halves as a factor for `mul_low`. Loading from half a lane further on costs no
    /// arithmetic, but needs a second vector behind the first.
    #[inline(always)]
    fn high_factor(vectors: &[Self]) -> Self {
        Self::from_pairs(&bytemuck::cast_slice(&vectors[..2])[1..])
    }

    /// Hides a loop's constant factor from the optimiser. Knowing its high halves to be zero, it would drop their
    /// mask and then fail to see that `mul_low` is one instruction.
    #[inline(always)]
    fn opaque(self) -> Self {
        std::hint::black_box(self)
    }

    /// For each lane, the word whose index is the high half of that lane's link. Plain loads are faster here than
    /// the processor's gather.
    #[inline(always)]
    fn gather(words: &[u64], links: &[u64]) -> Self {
        let mut gathered = [0; MAX_WIDTH];
        for (lane, link) in gathered.iter_mut().zip(&links[..Self::WIDTH]) {
            *lane = words[(link >> 32) as usize];
        }
        Self::from_words(&gathered)
    }

    /// The wrapping sum of the lanes.
    #[inline(always)]
    fn sum_lanes(self) -> u64 {
        self.words().iter().fold(0, |sum, &lane| sum.wrapping_add(lane))
    }

    #[inline(always)]
    fn all_lanes() -> u32 {
        (1 << Self::WIDTH) - 1
    }

    #[inline(always)]
    fn from_words(words: &[u64]) -> Self {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[..Self::WIDTH]))
    }

    /// Two values a lane, as they lie in memory.
    #[inline(always)]
    fn from_pairs(values: &[u32]) -> Self {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..2 * Self::WIDTH]))
    }

    #[inline(always)]
    fn words(&self) -> &[u64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    fn words_mut(&mut self) -> &mut [u64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }
}

#[inline(always)]
pub fn prefetch<T>(_address: *const T) {
    // SAFETY: a prefetch is only a hint and never faults, and every x86-64 processor has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast())
    }
}

/// The indices of the set bits of a lane mask.
pub fn lanes_in(mask: u32) -> impl Iterator<Item = usize> {
    (0..MAX_WIDTH).filter(move |lane| mask >> lane & 1 == 1)
}

/// A loop of at most four rounds, written out. The optimiser would leave a long body in a loop, and its array in
/// memory.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:expr) => {
        unrolled!($index in [0, 1, 2, 3] < $count => $body)
    };
    ($index:ident in [$($round:literal),*] < $count:expr => $body:expr) => {{$(
        let $index: usize = $round;
        if $index < $count {
            $body
        }
    )*}};
}
pub(crate) use unrolled;
