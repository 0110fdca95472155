//! Euclid's algorithm, by half-gcds where the polynomials are long: gcds, inverses, fractions and resultants.

use super::UPoly;
use crate::field::{Element, Field};
use crate::sys::checkpoint;

/// The matrix of a half-gcd has a few coefficients more than the degrees that it removes. With this many fewer of those
/// than a power of two, its products still fit a transform of that length.
const SPARE_DEGREES: usize = 2;

type Pair<F> = [UPoly<F>; 2];

fn slices<F: Field>(pair: &Pair<F>) -> [&[F::Element]; 2] {
    pair.each_ref().map(|poly| &poly[..])
}

fn to_polys<F: Field>(field: F, pair: [Vec<F::Element>; 2]) -> Pair<F> {
    pair.map(|coefficients| UPoly::new(field, coefficients))
}

struct Remainders<F: Field> {
    remainders: Pair<F>,
    /// Pairs that take the same steps as the remainders.
    cofactors: Vec<Pair<F>>,
    quotients: Vec<UPoly<F>>,
}

impl<F: Field> Remainders<F> {
    /// Goes on until the second remainder has at most `len` coefficients.
    fn run(remainders: Pair<F>, cofactors: Vec<Pair<F>>, len: usize) -> Self {
        let mut euclid = Self { remainders, cofactors, quotients: Vec::new() };
        while euclid.remainders[1].len() > len {
            checkpoint();
            let [first, second] = euclid.remainders.each_ref().map(UPoly::degree);
            // The quotients that remove `drop` from the degree depend only on the first 2·`drop` + 1 coefficients.
            let most = first.saturating_sub(len).min(first / 2);
            let drop = most.checked_ilog2().map_or(0, |level| (1usize << level).saturating_sub(SPARE_DEGREES));
            if drop + SPARE_DEGREES >= euclid.remainders[0].field.transform_len().div_ceil(2)
                && (first - drop..=first).contains(&second)
            {
                euclid.half_gcd(drop);
            } else {
                euclid.step();
            }
        }
        euclid
    }

    fn step(&mut self) {
        let [dividend, divisor] = &mut self.remainders;
        let quotient = dividend.reduce_by(divisor);
        self.remainders.swap(0, 1);
        for [earlier, later] in &mut self.cofactors {
            earlier.subtract_product(&quotient, later);
            std::mem::swap(earlier, later);
        }
        self.quotients.push(quotient);
    }

    fn half_gcd(&mut self, drop: usize) {
        let field = self.remainders[0].field;
        let shift = self.remainders[0].degree() - 2 * drop;
        let tops = self.remainders.each_ref().map(|remainder| remainder.sibling(remainder[shift..].to_vec()));
        let identity = vec![[UPoly::one(field), UPoly::zero(field)], [UPoly::zero(field), UPoly::one(field)]];
        let Self { remainders: reduced, cofactors: columns, quotients } = Self::run(tops, identity, drop);
        // The tops have taken the steps already, so only the low coefficients of the remainders meet the matrix.
        let lows = self.remainders.each_ref().map(|remainder| &remainder[..shift]);
        let is_first = self.quotients.is_empty() && self.cofactors.len() == 2;
        let vectors = Vec::from_iter([lows].into_iter().chain(self.cofactors.iter().filter(|_| !is_first).map(slices)));
        let mut products = field.matrix_products([slices(&columns[0]), slices(&columns[1])], &vectors).into_iter();
        let mut next = products.next().expect("the remainders come first");
        for (low, top) in next.iter_mut().zip(&reduced) {
            low.resize(low.len().max(shift + top.len()), Element::ZERO);
            low[shift..].iter_mut().zip(top.iter()).for_each(|(sum, &term)| *sum = field.add(*sum, term));
        }
        self.remainders = to_polys(field, next);
        // Two pairs of cofactors start as the identity.
        self.cofactors = if is_first { columns } else { products.map(|pair| to_polys(field, pair)).collect() };
        self.quotients.extend(quotients);
    }
}

impl<F: Field> UPoly<F> {
    /// Monic, or zero if both are.
    pub fn gcd(&self, other: &Self) -> Self {
        Remainders::run([self.clone(), other.clone()], Vec::new(), 0).remainders[0].monic()
    }

    /// The monic part that has no factor of `other`, if this is square-free.
    pub fn without_common_part(&self, other: &Self) -> Self {
        (self / &self.gcd(other)).monic()
    }

    /// The product of the factors whose multiplicity the prime does not divide.
    pub fn square_free(&self) -> Self {
        self.without_common_part(&self.derivative())
    }

    /// The degrees of the remainders of the two, from that of `other`.
    pub fn remainder_degrees(&self, other: &Self) -> Vec<usize> {
        let mut degree = self.degree();
        self.quotients(other).0.into_iter().map(|quotient| (degree -= quotient.degree(), degree).1).collect()
    }

    /// The quotients of Euclid's algorithm, and its last remainder that is not zero.
    pub fn quotients(&self, other: &Self) -> (Vec<Self>, Self) {
        let Remainders { remainders: [last, _], quotients, .. } =
            Remainders::run([self.clone(), other.clone()], Vec::new(), 0);
        (quotients, last)
    }

    /// The fraction with this residue whose numerator has at most `len` coefficients, as a numerator and a denominator.
    /// It is the only one if the modulus has the degree of the denominator plus `len`, or more.
    pub fn fraction(&self, modulus: &Self, len: usize) -> [Self; 2] {
        let cofactors = vec![[Self::zero(self.field), Self::one(self.field)]];
        let Remainders { remainders: [_, numerator], mut cofactors, .. } =
            Remainders::run([modulus.clone(), self % modulus], cofactors, len);
        let [_, denominator] = cofactors.remove(0);
        [numerator, denominator]
    }

    /// The fraction with this residue that has the fewest coefficients, if they are fewer than any residue would give
    /// (Monagan's maximal quotient). The residue is reduced.
    pub fn evident_fraction(&self, modulus: &Self) -> Option<[Self; 2]> {
        let degrees = [vec![modulus.degree()], modulus.remainder_degrees(self)].concat();
        let widest = degrees.windows(2).max_by_key(|pair| pair[0] - pair[1]);
        let len = widest.map_or(Some(0), |pair| (pair[0] > pair[1] + 1).then_some(pair[1] + 1))?;
        Some(self.fraction(modulus, len))
    }

    /// `None` unless the two are coprime. The modulus is not constant.
    pub fn inverse_mod(&self, modulus: &Self) -> Option<Self> {
        let [constant, cofactor] = self.fraction(modulus, 1);
        Some(cofactor.scaled(self.field.inv(*constant.first()?)))
    }

    /// Neither is zero.
    pub fn resultant(&self, other: &Self) -> F::Element {
        let (quotients, last) = self.quotients(other);
        last.resultant_after(&quotients)
    }

    /// The same for the two that these `quotients` have brought to this last remainder.
    pub fn resultant_after(&self, quotients: &[Self]) -> F::Element {
        let field = self.field;
        let mut result = if self.degree() == 0 { field.one() } else { Element::ZERO };
        let (mut lead, mut degree, mut lower) = (self.lead(), 0, 0);
        // Res(a, b) is ±Res(b, r) times b's leading coefficient to the power deg a − deg r. Without a quotient, r is a.
        for quotient in quotients.iter().rev() {
            let higher = if quotient.is_zero() { lower } else { degree + quotient.degree() };
            result = field.mul(result, field.pow(lead, (higher - lower) as u64));
            result = if higher & degree & 1 == 1 { field.neg(result) } else { result };
            (lead, degree, lower) = (field.mul(lead, quotient.lead()), higher, degree);
        }
        result
    }

    /// Zero for a constant. The prime must exceed the degree.
    pub fn discriminant(&self) -> F::Element {
        if self.degree() == 0 {
            return Element::ZERO;
        }
        self.field.mul(self.resultant(&self.derivative()), self.discriminant_scale())
    }

    /// What takes the resultant with the derivative to the discriminant. The prime may lower the derivative's degree, and
    /// each step below the formal one brings the leading coefficient.
    pub fn discriminant_scale(&self) -> F::Element {
        let (field, steps) = (self.field, self.degree() - self.derivative().len());
        let scale = field.mul(field.pow(self.lead(), steps as u64), field.inv(self.lead()));
        if self.degree() / 2 % 2 == 1 { field.neg(scale) } else { scale }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::PlainField;
    use crate::field::tests::prime_fields;
    use crate::random::Random;
    use crate::upoly::Nodes;
    use crate::upoly::tests::random_poly;

    #[test]
    fn half_gcds_take_the_steps_of_a_field_without_transforms() {
        let random = &mut Random::fixed(3);
        for field in prime_fields().filter(|field| field.simd == crate::kernel::Simd::best()) {
            let long = 6 * field.transform_len() + 40;
            for degrees in [[5, 9, 0], [30, 30, 4], [long, long - 3, 11]] {
                let [a, b, common] = degrees.map(|degree| random_poly(field, degree, random));
                let [a, b] = [a, b].map(|cofactor| &cofactor * &common);
                let [plain_a, plain_b] = [&a, &b].map(|poly| UPoly::of(PlainField(field.prime()), &poly.lifted()));
                assert_eq!(a.gcd(&b).lifted(), plain_a.gcd(&plain_b).lifted());
                let [a, b] = [&a, &b].map(|poly| poly / &a.gcd(&b));
                assert_eq!(&(&a.inverse_mod(&b).unwrap() * &a) % &b, UPoly::one(field));
            }
        }
    }

    #[test]
    fn a_resultant_is_the_product_of_the_values_at_the_roots() {
        let random = &mut Random::fixed(4);
        for field in prime_fields().filter(|field| field.prime() >> 28 > 0) {
            for [roots, degree] in [[1, 0], [3, 5], [5, 3], [4, 4], [900, 1001]] {
                let nodes = Nodes::random(field, roots, random);
                let poly = random_poly(field, degree, random);
                let poly = poly.scaled(field.random_unit(random));
                let product = nodes.values_of(&poly).into_iter().fold(field.one(), |all, value| field.mul(all, value));
                assert_eq!(nodes.master().resultant(&poly), product);
                let [numerator, denominator] = [roots / 3, roots / 2].map(|degree| random_poly(field, degree, random));
                let [numerator, denominator] =
                    [&numerator, &denominator].map(|poly| poly / &numerator.gcd(&denominator));
                let residue = &(&numerator * &denominator.inverse_mod(nodes.master()).unwrap()) % nodes.master();
                let found = residue.evident_fraction(nodes.master()).map(|parts| parts[1].monic());
                assert_eq!(found, (numerator.len() + denominator.len() <= roots).then_some(denominator));
            }
        }
    }
}
