//! The choice of instruction set, made at run time.

use crate::rates::SECONDS;

/// An instruction set for the kernels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum SimdLevel {
    /// The widest level that the processor has.
    #[default]
    Auto,
    /// One lane: the reference.
    Scalar,
    /// Two lanes: SSE2 or NEON.
    Baseline,
    /// Four lanes.
    Avx2,
    /// Eight lanes.
    Avx512,
    /// In the unit tests, eight lanes on baseline instructions, so that every machine tests the widest code. Elsewhere
    /// it is `Baseline`.
    #[doc(hidden)]
    #[cfg_attr(feature = "cli", value(hide = true))]
    Wide,
}

impl SimdLevel {
    /// The levels of real hardware that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        Simd::native().map(Simd::level).collect()
    }

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Scalar => "scalar",
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Wide => "wide",
        }
    }
}

/// A level that this processor has; never `Auto`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(SimdLevel);

impl Simd {
    pub const SCALAR: Self = Self(SimdLevel::Scalar);

    pub fn new(level: SimdLevel) -> Option<Self> {
        let present = match level {
            SimdLevel::Auto => return Some(Self::best()),
            SimdLevel::Wide if !cfg!(test) => return Self::new(SimdLevel::Baseline),
            SimdLevel::Scalar | SimdLevel::Baseline | SimdLevel::Wide => true,
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx512 => {
                is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512vl")
            }
            #[cfg(not(target_arch = "x86_64"))]
            SimdLevel::Avx2 | SimdLevel::Avx512 => false,
        };
        present.then_some(Self(level))
    }

    pub fn best() -> Self {
        Self::new(SimdLevel::Avx512).or_else(|| Self::new(SimdLevel::Avx2)).unwrap_or(Self(SimdLevel::Baseline))
    }

    /// The levels of real hardware, narrowest first.
    pub fn native() -> impl Iterator<Item = Self> {
        [SimdLevel::Scalar, SimdLevel::Baseline, SimdLevel::Avx2, SimdLevel::Avx512].into_iter().filter_map(Self::new)
    }

    /// Every level that can run here.
    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = Self> {
        Self::native().chain([Self(SimdLevel::Wide)])
    }

    pub fn level(self) -> SimdLevel {
        self.0
    }

    pub fn width(self) -> usize {
        match self.0 {
            SimdLevel::Scalar => 1,
            SimdLevel::Auto | SimdLevel::Baseline => 2,
            SimdLevel::Avx2 => 4,
            SimdLevel::Avx512 | SimdLevel::Wide => 8,
        }
    }

    /// The cost model's rough time, in seconds, for one multiply-add in one lane.
    pub fn seconds_per_product(self) -> f64 {
        match self.0 {
            SimdLevel::Avx512 => SECONDS.lane_product_avx512,
            SimdLevel::Avx2 => SECONDS.lane_product_avx2,
            SimdLevel::Scalar => SECONDS.lane_product_scalar,
            _ => SECONDS.lane_product_baseline,
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(in crate::kernel) fn with_avx2<T>(self, kernel: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma")]
        fn run<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        assert_eq!(self.0, SimdLevel::Avx2);
        // SAFETY: `new` makes a `Simd` of this level only after detecting the features.
        unsafe { run(kernel) }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(in crate::kernel) fn with_avx512<T>(self, kernel: impl FnOnce() -> T) -> T {
        // Without DQ, the compiler cannot choose its full 64-bit multiply, which is three times slower.
        #[target_feature(enable = "avx512f,avx512bw,avx512vl")]
        fn run<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        assert_eq!(self.0, SimdLevel::Avx512);
        // SAFETY: `new` makes a `Simd` of this level only after detecting the features.
        unsafe { run(kernel) }
    }
}

/// Evaluates `$body` with the type `$lanes` standing for the vectors of `$simd`.
///
/// The body is compiled once for each level. Whatever it calls on vectors must be `#[inline(always)]`,
/// or it loses the level's instructions.
macro_rules! on_lanes {
    ($simd:expr, $lanes:ident => $body:expr) => {{
        use $crate::kernel::{SimdLevel, lanes};
        let simd: $crate::kernel::Simd = $simd;
        match simd.level() {
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx512 => simd.with_avx512(
                #[inline(always)]
                || {
                    type $lanes = lanes::Avx512;
                    $body
                },
            ),
            #[cfg(target_arch = "x86_64")]
            SimdLevel::Avx2 => simd.with_avx2(
                #[inline(always)]
                || {
                    type $lanes = lanes::Avx2;
                    $body
                },
            ),
            #[cfg(test)]
            SimdLevel::Wide => {
                type $lanes = lanes::Wide;
                $body
            }
            SimdLevel::Scalar => {
                type $lanes = lanes::Scalar;
                $body
            }
            _ => {
                type $lanes = lanes::Baseline;
                $body
            }
        }
    }};
}
pub(crate) use on_lanes;
