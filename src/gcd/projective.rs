//! Polynomials over the integers that are known only up to one common factor, from their images modulo primes.

use crate::field::{Field, ScalarField};
use crate::integer::{Int, euclid};
use crate::poly::Poly;

/// Coefficients that are this many bits short of the modulus are worth a try.
const SLACK_BITS: u64 = 9;

/// The images so far, scaled so that the leading coefficient of the first polynomial is one.
pub struct Projective {
    polys: Vec<Poly>,
    modulus: Int,
    primes: usize,
    next_try: usize,
}

impl Default for Projective {
    fn default() -> Self {
        Self { polys: Vec::new(), modulus: Int::ONE, primes: 0, next_try: 1 }
    }
}

impl Projective {
    pub fn modulus_bits(&self) -> f64 {
        self.modulus.log2()
    }

    /// The first image is not zero. A prime that divides a coefficient shows other terms, and starts it all again.
    pub fn push(&mut self, m: &ScalarField, images: Vec<Poly>) {
        if m.of(&self.modulus) == 0 {
            return;
        }
        let same_terms =
            |(own, image): (&Poly, &Poly)| own.len() == image.len() && own.total_degree() == image.total_degree();
        if self.polys.len() != images.len() || !self.polys.iter().zip(&images).all(same_terms) {
            *self = Self::default();
        }
        let (scale, inverse) = (m.inv(m.of(images[0].leading_coefficient())), m.inv(m.of(&self.modulus)));
        let combined = |(index, image): (usize, &Poly)| {
            let mut known = self.polys.get(index).map_or(&[][..], Poly::coefficients).iter();
            image.map_coefficients(|residue| {
                let old = known.next().unwrap_or(&Int::ZERO);
                old + &(&m.balanced(m.mul(m.sub(m.mul(m.of(residue), scale), m.of(old)), inverse)) * &self.modulus)
            })
        };
        self.polys = images.iter().enumerate().map(combined).collect();
        (self.modulus, self.primes) = (&self.modulus * &m.prime().into(), self.primes + 1);
    }

    /// Small polynomials without a common content that have these images, if there seem to be any. They need a proof.
    /// `lead` is likely to be a multiple of the first leading coefficient, which may save half the primes.
    pub fn candidate(&mut self, lead: &Int) -> Option<Vec<Poly>> {
        if self.primes < self.next_try {
            return None;
        }
        self.next_try = self.primes + 1 + self.primes / 8;
        let room = self.modulus.bits() - SLACK_BITS;
        let scale =
            self.scale_within(lead.clone(), room, 0).or_else(|| self.scale_within(Int::ONE, room / 2, room / 2))?;
        let scaled = |poly: &Poly| poly.map_coefficients(|residue| (residue * &scale).symmetric_mod(&self.modulus));
        let polys: Vec<Poly> = self.polys.iter().map(scaled).collect();
        let content = Int::gcd_of(polys.iter().flat_map(Poly::coefficients));
        let content = if polys[0].leading_coefficient().is_negative() { -content } else { content };
        (!content.is_zero()).then(|| polys.into_iter().map(|poly| poly.divided_by(&content)).collect())
    }

    /// A multiple of `scale`, grown to at most `scale_bits`, that brings every residue within `bits`.
    fn scale_within(&self, mut scale: Int, bits: u64, scale_bits: u64) -> Option<Int> {
        for residue in self.polys.iter().flat_map(Poly::coefficients) {
            let scaled = (residue * &scale).symmetric_mod(&self.modulus);
            if scaled.bits() > bits {
                let missing = (scale.bits() <= scale_bits)
                    .then(|| euclid::reconstruct(&scaled.big(), &self.modulus.big(), bits).1)?;
                scale = Some(&scale * &missing.into()).filter(|scale| scale.bits() <= scale_bits)?;
            }
        }
        Some(scale)
    }
}
