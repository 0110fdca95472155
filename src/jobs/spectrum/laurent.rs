//! The principal parts of rational functions at a root x of an irreducible polynomial. Each factor of a function is
//! expanded by itself, so a product stays one.

use crate::Result;
use crate::domain::{Domain, Univariate};
use crate::integer::Int;
use crate::poly::{Fraction, Poly, Var};
use rustc_hash::FxHashMap;
use std::sync::Mutex;

type Series = Vec<Fraction>;

pub struct Pole {
    /// With the variable for a root.
    field: Domain,
    var: Var,
    is_at_zero: bool,
    /// Whether the root may stay in denominators. That is far shorter, if it never gets a value.
    keeps_denominators: bool,
    budget: f64,
    /// By factor of a denominator, which many functions share: its order, and the inverse of the rest.
    orders: Mutex<FxHashMap<Poly, usize>>,
    inverses: Mutex<FxHashMap<(Poly, usize), Series>>,
}

fn cached<K: std::hash::Hash + Eq, T: Clone>(
    cache: &Mutex<FxHashMap<K, T>>,
    key: K,
    compute: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let known = || cache.lock().expect("no panic under this lock");
    if let Some(value) = known().get(&key) {
        return Ok(value.clone());
    }
    let value = compute()?;
    known().insert(key, value.clone());
    Ok(value)
}

impl Pole {
    pub fn new(poly: &Univariate, var: Var, keeps_denominators: bool, domain: &Domain, budget: f64) -> Result<Self> {
        let mut field = domain.copied();
        field.adjoin(var, poly)?;
        let is_at_zero = poly.degree() == 1 && poly.0[0].is_zero();
        Ok(Self {
            field,
            var,
            is_at_zero,
            keeps_denominators,
            budget,
            orders: Mutex::default(),
            inverses: Mutex::default(),
        })
    }

    /// Only a denominator with the root is rationalised, since any other would gain poles.
    pub fn reduced(&self, element: Fraction) -> Result<Fraction> {
        let (with_root, without) = element.denominator().partition(&[self.var]);
        let (cleared, kept) =
            if self.keeps_denominators { (Fraction::ONE, with_root) } else { (with_root, Fraction::ONE) };
        self.field.normal(element.numerator().over(cleared))?.over(kept).over(without).reduced()
    }

    /// The coefficient of the k-th power of the distance from the root.
    fn taylor(&self, poly: &Poly, k: usize) -> Result<Fraction> {
        let lowered = poly.map_terms(|coefficient, powers| {
            let Some(power) = powers.iter_mut().find(|power| power.0 == self.var && power.1 >= k as u64) else {
                return if k == 0 { coefficient.clone() } else { Int::ZERO };
            };
            let times_binomial = |all: Int, i: u64| &(&all * &Int::from(power.1 - i)) / &Int::from(i + 1);
            let product = (0..k as u64).fold(coefficient.clone(), times_binomial);
            power.1 -= k as u64;
            product
        });
        self.field.normal(lowered.into())
    }

    /// Those coefficients for a range of powers. At zero they are the polynomial's own.
    fn expansion(&self, poly: &Poly, powers: std::ops::Range<usize>) -> Result<Series> {
        if !self.is_at_zero {
            return powers.map(|k| self.taylor(poly, k)).collect();
        }
        let mut parts = poly.split(self.var);
        powers
            .map(|k| parts.remove(&(k as u64)).map_or(Ok(Fraction::ZERO), |part| self.field.normal(part.into())))
            .collect()
    }

    /// `None` if it vanishes by the relations.
    fn order(&self, poly: &Poly) -> Result<Option<usize>> {
        for k in 0..=poly.degree_in(self.var) as usize {
            if !self.taylor(poly, k)?.is_zero() {
                return Ok(Some(k));
            }
        }
        Ok(None)
    }

    /// The coefficient at the last place of `b` in a product of series.
    fn convolved(&self, a: &[Fraction], b: &[Fraction]) -> Result<Fraction> {
        let pairs = a.iter().zip(b.iter().rev()).filter(|(a, b)| !a.is_zero() && !b.is_zero());
        self.reduced(Fraction::sum(pairs.map(|(a, b)| a.clone().times(b.clone())).collect(), self.budget)?)
    }

    fn product(&self, a: &Series, b: &Series) -> Result<Series> {
        let [a_len, b_len] =
            [a, b].map(|series| series.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1));
        let term = |k: usize| match k + 1 < a_len + b_len {
            true => self.convolved(&a[..a_len], &b[..=k]),
            false => Ok(Fraction::ZERO),
        };
        (0..a.len()).map(term).collect()
    }

    fn inverse(&self, series: &Series) -> Result<Series> {
        let mut inverse = vec![self.reduced(series[0].clone().pow(-1))?];
        while inverse.len() < series.len() {
            inverse.push(self.reduced(-self.convolved(&series[1..], &inverse)?.times(inverse[0].clone()))?);
        }
        Ok(inverse)
    }

    /// The coefficients of 1/(z − x), 1/(z − x)² and so on, for a function of z.
    pub fn principal_part(&self, function: &Fraction) -> Result<Series> {
        let (inside, outside) = function.clone().partition(&[self.var]);
        let (below, above): (Vec<_>, Vec<_>) = inside.powers().partition(|power| power.1 < 0);
        let (mut order, mut factors) = (0, Vec::new());
        for (base, exponent) in below.into_iter().chain(above) {
            let own = match exponent < 0 {
                true => {
                    Some(cached(&self.orders, base.clone(), || self.order(&base)?.ok_or_else(crate::domain::pole))?)
                }
                false if order > 0 => self.order(&base)?,
                false => None,
            };
            let Some(own) = own else { return Ok(Vec::new()) };
            order -= exponent * own as i64;
            factors.push((base, exponent, own));
        }
        let Ok(len @ 1..) = usize::try_from(order) else { return Ok(Vec::new()) };
        let mut series = vec![Fraction::ZERO; len];
        series[0] = outside;
        for (base, exponent, own) in factors {
            let unit = || self.expansion(&base, own..own + len);
            let mut square = if exponent < 0 {
                cached(&self.inverses, (base.clone(), len), || self.inverse(&unit()?))?
            } else {
                unit()?
            };
            for bit in 0..=exponent.unsigned_abs().ilog2() {
                if bit > 0 {
                    square = self.product(&square, &square)?;
                }
                if exponent.unsigned_abs() >> bit & 1 == 1 {
                    series = self.product(&series, &square)?;
                }
            }
        }
        series.reverse();
        Ok(series)
    }
}
