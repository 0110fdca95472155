//! Roots of unknowns. The equations admit each of their values, and only the principal one is meant.

use crate::Result;
use crate::domain::Context;
use crate::jobs::algebra::Algebra;
use crate::jobs::roots::{self, Decimal, Wanted};
use crate::poly::Fraction;
use crate::text;
use std::f64::consts::PI;

/// Floats decide the sector of a higher root, unless its angle is this near to an edge.
const EDGE: f64 = 1e-9;

pub const TELLING_DIGITS: Wanted = Wanted { digits: 17, only_real: false, read: text::read_atom };

/// The place of each root among the coordinates, with its index.
#[derive(Default)]
pub struct Branches(Vec<(usize, u64)>);

impl Branches {
    pub(super) fn of(labels: &[String]) -> Self {
        let index = |label: &String| match label.split_once('(')?.0 {
            "sqrt" => Some(2),
            "root" => label.strip_suffix(')')?.rsplit_once(", ")?.1.parse().ok(),
            _ => None,
        };
        Self(labels.iter().enumerate().filter_map(|(place, label)| Some((place, index(label)?))).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn has_place(&self, place: usize) -> bool {
        self.0.iter().any(|root| root.0 == place)
    }

    /// Whether each root is the principal one in this solution.
    pub(super) fn admit(&self, values: &[Decimal], context: &Context) -> bool {
        self.0.iter().all(|&(place, index)| is_principal(&values[place], index, context))
    }

    /// The same for exact values, which `value` gives by their places.
    pub(super) fn admit_exact(&self, value: &dyn Fn(usize) -> Result<Fraction>, algebra: &Algebra) -> Result<bool> {
        self.0.iter().try_fold(true, |all, &(place, index)| {
            Ok(all
                && is_principal(&roots::decimal_of(&value(place)?, TELLING_DIGITS, algebra)?, index, &algebra.context))
        })
    }
}

/// Its angle must lie above −π/`index`, and not above π/`index`.
fn is_principal([re, im]: &Decimal, index: u64, context: &Context) -> bool {
    let [is_left, is_below] = [re, im].map(|part| part.numerator().is_negative());
    if is_left || im.is_zero() {
        return !is_left;
    } else if index == 2 {
        return !re.is_zero() || !is_below;
    }
    let beyond_edge = (im.log2() - re.log2()).exp2().atan() - PI / index as f64;
    if beyond_edge.abs() > EDGE {
        return beyond_edge < 0.0;
    }
    context.monitor.mark_probable("a radicand is taken as negative, since it is so to nine digits");
    !is_below
}
