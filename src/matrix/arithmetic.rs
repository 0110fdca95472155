//! What a sparse elimination needs of its entries, which may be residues or exact values.

use crate::field::{Element, Field};

/// An operation gives `None` to end the elimination, as when exact values have grown too long.
pub trait Arithmetic {
    type Value: Clone;

    const NOUGHT: Self::Value;

    fn unit(&self) -> Self::Value;

    fn is_nought(value: &Self::Value) -> bool;

    /// The words that a value holds outside itself. Of pivots that fill in alike, the shortest is taken.
    fn words(_: &Self::Value) -> usize {
        0
    }

    /// Whether it goes before the other pivots of its column, whatever they fill in.
    fn is_preferred(_: &Self::Value) -> bool {
        false
    }

    fn negated(&self, value: Self::Value) -> Self::Value;

    fn reciprocal(&self, value: &Self::Value) -> Option<Self::Value>;

    fn product(&self, a: &Self::Value, b: &Self::Value) -> Option<Self::Value>;

    /// a − b·c.
    fn minus_product(&self, a: Self::Value, b: &Self::Value, c: &Self::Value) -> Option<Self::Value>;
}

impl<F: Field> Arithmetic for F {
    type Value = F::Element;

    const NOUGHT: F::Element = Element::ZERO;

    fn unit(&self) -> F::Element {
        self.one()
    }

    #[inline]
    fn is_nought(value: &F::Element) -> bool {
        value.is_zero()
    }

    fn negated(&self, value: F::Element) -> F::Element {
        self.neg(value)
    }

    fn reciprocal(&self, value: &F::Element) -> Option<F::Element> {
        self.div(self.one(), *value)
    }

    #[inline]
    fn product(&self, a: &F::Element, b: &F::Element) -> Option<F::Element> {
        Some(self.mul(*a, *b))
    }

    #[inline]
    fn minus_product(&self, a: F::Element, b: &F::Element, c: &F::Element) -> Option<F::Element> {
        Some(self.sub(a, self.mul(*b, *c)))
    }
}
