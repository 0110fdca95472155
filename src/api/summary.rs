//! The size of a value.

use super::engine::Engine;
use super::outcome::Outcome;
use super::value::{Content, Deferred, Value, multiplied_out};
use crate::Result;
use crate::domain::{Context, Quotient};
use crate::integer::{Int, Rational};
use crate::jobs::discriminant::generic::Census;
use crate::poly::{Expansion, Poly};
use crate::text::{Printable, Product};
use num_bigint::BigInt;

/// The size of a value. For a matrix it covers all the entries, and for partial fractions all the numerators. A product
/// is multiplied out for this, unless it is too large.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// False for a product that is too large to multiply out. Its degrees are known, but its counts of terms and its
    /// largest coefficient are not, and are given as zero.
    pub is_counted: bool,
    /// The terms of the numerator.
    pub terms: u64,
    /// The numerator's total degree, or −1 for zero.
    pub degree: i64,
    /// The largest magnitude among the numerators of the coefficients. It is zero for a generic discriminant that was
    /// counted in modular passes, which do not see it.
    pub largest_coefficient: BigInt,
    /// The terms and the total degree of a denominator that has variables.
    pub denominator: Option<(u64, u64)>,
    /// The rows and the columns of a matrix.
    pub shape: Option<(usize, usize)>,
    /// For a generic discriminant, the points at which it was checked as it was computed.
    pub checks: Option<usize>,
    /// For a value in irreducible factors, each of them. A number beside variables is none, and neither is a sign.
    pub factors: Option<Vec<FactorSummary>>,
    /// Those that [`Engine::survey_generic_discriminant`] was asked for.
    pub coefficients: Vec<BigInt>,
}

/// The size of one factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FactorSummary {
    /// Its terms.
    pub terms: u64,
    /// Its total degree.
    pub degree: u64,
    /// Its exponent, which is negative in a denominator.
    pub power: i64,
}

/// A value in factors is multiplied out for its summary if that takes no more than this.
const MAX_EXPANDED_BYTES: f64 = 3e8;

impl Summary {
    fn new(terms: u64, degree: i64, largest: Int) -> Self {
        Self {
            is_counted: true,
            terms,
            degree,
            largest_coefficient: largest.into(),
            denominator: None,
            shape: None,
            checks: None,
            factors: None,
            coefficients: Vec::new(),
        }
    }

    /// `n` is the degree of the generic polynomial.
    pub(super) fn of_census(census: Census, n: usize, with_factors: bool) -> Self {
        let (terms, degree) = (census.terms, 2 * n as u64 - 2);
        Self {
            factors: with_factors.then(|| vec![FactorSummary { terms, degree, power: 1 }]),
            checks: Some(census.checks),
            coefficients: census.coefficients.into_iter().map(BigInt::from).collect(),
            ..Self::new(terms, degree as i64, BigInt::from(census.largest.unwrap_or(0)).into())
        }
    }

    fn of_parts(parts: Vec<Self>) -> Self {
        let sum = parts.into_iter().fold(Self::new(0, -1, Int::ZERO), |all, part| Self {
            is_counted: all.is_counted && part.is_counted,
            terms: all.terms + part.terms,
            degree: all.degree.max(part.degree),
            largest_coefficient: all.largest_coefficient.max(part.largest_coefficient),
            ..all
        });
        if sum.is_counted { sum } else { Self::uncounted(sum.degree) }
    }

    fn uncounted(degree: i64) -> Self {
        Self { is_counted: false, ..Self::new(0, degree, Int::ZERO) }
    }

    fn of_quotient(quotient: &Quotient, context: &Context) -> Result<Self> {
        let number_below = quotient.denominator.as_constant().filter(|denominator| !denominator.is_one());
        let chunks = quotient.numerator.map_chunks(context, |poly: &Poly, range| {
            let terms = range.len() as u64;
            let mut degree = -1;
            let mut largest = Int::ZERO;
            for term in range {
                let mut of_term = 0;
                let coefficient = &poly.coefficients()[term];
                poly.for_each_power(poly.key(term), |_, exponent| of_term += exponent as i64);
                degree = degree.max(of_term);
                if coefficient.bits() >= largest.bits() {
                    let reduced = |below| Rational::new(coefficient, below).numerator().abs();
                    largest = largest.max(number_below.map_or_else(|| coefficient.abs(), reduced));
                }
            }
            Self::new(terms, degree, largest)
        })?;
        let below = Some(&quotient.denominator).filter(|below| !below.is_constant());
        Ok(Self {
            denominator: below.map(|below| (below.len() as u64, below.total_degree())),
            ..Self::of_parts(chunks)
        })
    }

    fn of_factors(product: &Product, context: &Context) -> Result<Self> {
        let is_number = product.iter().all(|factor| factor.0.is_constant());
        let listed =
            product.iter().filter(|(base, _)| base.as_constant().is_none_or(|number| is_number && number.bits() > 1));
        let factors = listed.map(|(base, power)| FactorSummary {
            terms: base.len() as u64,
            degree: base.total_degree(),
            power: *power,
        });
        Ok(Self { factors: Some(factors.collect()), ..Self::of_product(product, context)? })
    }

    fn of_product(product: &Product, context: &Context) -> Result<Self> {
        let sums = Vec::from_iter(
            product.iter().filter(|factor| factor.0.len() > 1).map(|(base, power)| (base.clone(), power.abs())),
        );
        if matches!(sums[..], [] | [(_, 1)])
            || Expansion::of(&sums).require(MAX_EXPANDED_BYTES.min(context.memory)).is_ok()
        {
            return Self::of_quotient(&multiplied_out(std::slice::from_ref(product), context)?, context);
        }
        let degree = |sign: i64| {
            let of_factor =
                |(base, power): &(Poly, i64)| (base.total_degree() as i64).saturating_mul((sign * power).max(0));
            product.iter().map(of_factor).fold(0, i64::saturating_add)
        };
        Ok(Self { denominator: (degree(-1) > 0).then(|| (0, degree(-1) as u64)), ..Self::uncounted(degree(1)) })
    }

    /// Of a sum of products, such as an entry of a matrix.
    fn of_numerators(products: &[Product], context: &Context) -> Result<Self> {
        let of_numerator = |product: &Product| {
            let numerator = product.iter().filter(|(base, power)| *power > 0 || base.is_constant());
            Self::of_product(&numerator.cloned().collect(), context)
        };
        Ok(Self::of_parts(products.iter().map(of_numerator).collect::<Result<Vec<_>>>()?))
    }
}

impl Engine {
    /// The size of a value. A generic discriminant is computed and checked for this, and no term of it is kept.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.discriminant(&polydet::System::generic_polynomial(9)?, Some("x"), 1)?.into_value()?;
    /// assert_eq!(engine.summarize(&value)?.into_value()?.terms, 26059);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn summarize(&self, value: &Value) -> Result<Outcome<Summary>> {
        let measure = |context: &Context| match &*value.content {
            Content::Held(Printable::Quotient(quotient)) => Summary::of_quotient(quotient, context),
            Content::Held(Printable::Matrix(matrix)) => {
                let entries =
                    matrix.values().map(|entry| Summary::of_quotient(entry, context)).collect::<Result<_>>()?;
                Ok(Summary::of_parts(entries))
            }
            Content::Held(Printable::FactoredMatrix(matrix)) => {
                let entries =
                    matrix.values().map(|entry| Summary::of_numerators(entry, context)).collect::<Result<_>>()?;
                Ok(Summary::of_parts(entries))
            }
            Content::Held(Printable::Factored(products)) if value.is_factored => {
                Summary::of_factors(&products[0], context)
            }
            Content::Held(Printable::Factored(products)) => match &products[..] {
                [product] => Summary::of_product(product, context),
                _ => Summary::of_numerators(products, context),
            },
            Content::Held(Printable::Unexpanded(_)) => Err(super::value::not_expanded()),
            Content::Generic(Deferred { generic, .. }) => {
                let census = generic.census(&[], context).run(context)?;
                Ok(Summary::of_census(census, generic.degree(), self.wants_factors))
            }
        };
        self.perform(|context| {
            let summary = measure(&value.context(context))?;
            if !summary.is_counted {
                context.monitor.note("the product is too large to multiply out, so its terms are not counted");
            }
            Ok(Summary { shape: value.shape(), ..summary })
        })
    }
}
