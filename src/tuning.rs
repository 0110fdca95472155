//! What a profile may change. None of it enters a choice of method or a stored part, so no result depends on it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

/// A block size or a threshold. It is the same in all of the process, since arithmetic has no context to ask.
pub struct Knob {
    pub name: &'static str,
    pub meaning: &'static str,
    /// What `polydet tune` tries, with the default first. A profile may have any value within their range.
    pub candidates: &'static [usize],
    value: AtomicUsize,
}

impl Knob {
    #[inline]
    pub fn get(&self) -> usize {
        self.value.load(Relaxed)
    }

    pub fn set(&self, value: usize) {
        self.value.store(value, Relaxed);
    }
}

macro_rules! knobs {
    ($($knob:ident, $name:literal = [$default:expr, $($other:expr),*], $meaning:literal;)*) => {
        $(
            #[doc = $meaning]
            pub static $knob: Knob =
                Knob { name: $name, meaning: $meaning, candidates: &[$default, $($other),*], value: AtomicUsize::new($default) };
        )*

        pub static KNOBS: &[&Knob] = &[$(&$knob),*];
    };
}

knobs! {
    LOCKSTEP_KIB, "lockstep_kib" = [1100, 128, 280, 550, 2200, 4400],
        "The factors of the small matrices that share their inversions. Half should fit the second-level cache.";
    BATCH_KIB, "batch_kib" = [340, 85, 170, 680, 1360], "The inputs of one batch of points.";
    TASK_KIB, "task_kib" = [512, 128, 256, 1024, 2048], "The residues of one task of interpolation.";
    PRODUCT_ROWS, "product_rows" = [48, 16, 32, 96, 192], "The rows in one piece of a large matrix product.";
    INTEGER_THRESHOLD, "integer_threshold" = [100, 50, 70, 140, 200],
        "Long integers are multiplied by transforms if those would win at this percentage of their estimated time.";
    POLYNOMIAL_THRESHOLD, "polynomial_threshold" = [100, 50, 70, 140, 200],
        "Polynomials are multiplied by transforms from this percentage of the usual length on.";
}

/// The scale of a method that has none of its own.
pub const OTHER_METHODS: &str = "other";

/// For each method, its time on this machine over the cost model's. It is empty without a profile.
static TIME_SCALES: RwLock<Vec<(String, f64)>> = RwLock::new(Vec::new());

pub fn set_time_scales(scales: Vec<(String, f64)>) {
    *TIME_SCALES.write().unwrap_or_else(PoisonError::into_inner) = scales;
}

/// `None` without a profile.
pub fn time_scale(method: &str) -> Option<f64> {
    let scales = TIME_SCALES.read().unwrap_or_else(PoisonError::into_inner);
    [method, OTHER_METHODS].into_iter().find_map(|name| Some(scales.iter().find(|scale| scale.0 == name)?.1))
}
