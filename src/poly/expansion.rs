//! How large a product would be when multiplied out, so that a hopeless one is refused before it starts.

use super::{Poly, kronecker_seconds, merge_powers};
use crate::integer::{Int, long};
use crate::rates::SECONDS;
use crate::units::{bytes, count};
use crate::{Error, Result};

pub struct Expansion {
    pub terms: f64,
    bytes: f64,
    /// About what multiplying out takes, term by term or as long integers.
    pub seconds: f64,
}

/// The number of monomials of degree at most `degree` in `variables` variables.
pub fn monomial_count(variables: f64, degree: f64) -> f64 {
    let (small, large) = (variables.min(degree), variables.max(degree));
    (1..=small.min(2000.0) as u64).fold(1.0, |count, k| count * (large + k as f64) / k as f64)
}

/// The exponents of those monomials, in lexicographic order.
pub fn monomials_up_to(variables: usize, degree: u64) -> Vec<Vec<u64>> {
    let longer = |monomial: &Vec<u64>| {
        (0..=degree - monomial.iter().sum::<u64>())
            .map(|exponent| [&monomial[..], &[exponent]].concat())
            .collect::<Vec<_>>()
    };
    (0..variables).fold(vec![Vec::new()], |monomials, _| monomials.iter().flat_map(longer).collect())
}

impl Expansion {
    /// Upper bounds for the product of the powers.
    pub fn of(factors: &[(Poly, i64)]) -> Self {
        let mut products = 1.0;
        let mut bits = 0.0;
        let mut degree_range = [0.0; 2];
        // For each variable, the degree and the gcd of its exponents.
        let (mut degrees, mut strides) = (Vec::new(), Vec::new());
        for (factor, exponent) in factors {
            let exponent = *exponent as f64;
            products *= monomial_count(factor.len() as f64 - 1.0, exponent);
            bits += exponent * factor.log2_norm();
            degree_range[0] -= exponent * factor.max_weight(|_| -1).unwrap_or(0) as f64;
            degree_range[1] += exponent * factor.total_degree() as f64;
            let of_factor: Vec<_> =
                factor.degrees().into_iter().map(|(var, degree)| (var, degree as f64 * exponent)).collect();
            degrees = merge_powers(&degrees, &of_factor, |a, b| a + b);
            for (key, _) in factor.terms().take(64) {
                strides = merge_powers(&strides, &factor.powers(key), num_integer::gcd);
            }
        }
        let sampled_all = factors.iter().all(|(factor, _)| factor.len() <= 64);
        let stride = |index: usize| if sampled_all { strides[index].1 as f64 } else { 1.0 };
        let in_box: f64 = degrees.iter().enumerate().map(|(index, degree)| degree.1 / stride(index) + 1.0).product();
        let free = degrees.len() as f64 - f64::from(degree_range[0] == degree_range[1]);
        let terms = products.min(in_box).min(monomial_count(free, degree_range[1]));
        let key_bits: f64 = degrees.iter().map(|degree| (degree.1 + 1.0).log2().ceil()).sum();
        // The hash table and the sort hold each term about three times.
        let bytes = terms * (40.0 + 3.0 * (key_bits / 64.0).ceil() * 8.0 + Int::footprint_of(bits));
        let pair_seconds = if bits < 64.0 {
            SECONDS.term_product
        } else {
            SECONDS.long_operation + long::product_seconds(bits / 2.0, bits / 2.0)
        };
        let cells = degrees.iter().map(|degree| degree.1 + 1.0).product();
        let seconds = (products * pair_seconds + terms * SECONDS.interpolated_term).min(kronecker_seconds(cells, bits));
        Self { terms, bytes, seconds }
    }

    pub fn require(&self, budget: f64) -> Result<()> {
        if self.bytes <= budget {
            return Ok(());
        }
        Err(Error::limit(format!(
            "multiplying out a product could give {} terms and take {}, over the limit of {}",
            count(self.terms),
            bytes(self.bytes),
            bytes(budget)
        )))
    }
}
