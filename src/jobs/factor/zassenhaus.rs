//! Zassenhaus's algorithm: factor modulo a prime, lift the factors, and try their products as divisors.

use super::finite_field::Frobenius;
use crate::algebra::modular::{Diophantine, Modulus, dense};
use crate::algebra::{Int, Poly, Var};
use crate::store::Context;
use rayon::prelude::*;

/// The subsets that recombination may try: all those of 23 factors.
const MAX_SUBSETS: usize = 1 << 22;

/// For a square-free, primitive polynomial with a constant term and a positive leading coefficient. If
/// recombination would not end, the last factor may be reducible, and a note says so.
pub fn factors(poly: Poly, var: Var, context: &Context) -> Vec<Poly> {
    let (degree, coefficients) = (poly.total_degree() as usize, poly.dense());
    if degree <= 1 {
        return Vec::from_iter((degree == 1).then_some(poly));
    }
    let lucky = Modulus::descending().filter_map(|m| {
        let image = dense::monic(&m, &dense::of(&m, &coefficients));
        (image.len() == degree + 1 && dense::gcd(&m, image.clone(), dense::derivative(&m, &image)).len() == 1)
            .then_some((m, image))
    });
    let by_degree = |(m, image): (Modulus, Vec<u64>)| {
        let frobenius = Frobenius::new(m, image);
        (m, frobenius.distinct_degrees(), frobenius)
    };
    let tries: Vec<_> =
        lucky.take(if degree < 200 { 6 } else { 2 }).collect::<Vec<_>>().into_par_iter().map(by_degree).collect();
    let degrees_of = |parts: &[(usize, Vec<u64>)]| {
        parts.iter().flat_map(|(degree, product)| vec![*degree; (product.len() - 1) / degree]).collect::<Vec<_>>()
    };
    // A true factor's degree is a sum of degrees modulo every prime.
    let mut possible = vec![true; degree + 1];
    for (_, parts, _) in &tries {
        let mut sums = Vec::from_iter((0..=degree).map(|sum| sum == 0));
        degrees_of(parts).into_iter().for_each(|own| (own..=degree).rev().for_each(|sum| sums[sum] |= sums[sum - own]));
        possible.iter_mut().zip(sums).for_each(|(possible, reached)| *possible &= reached);
    }
    if !possible[1..degree].contains(&true) {
        return vec![poly];
    }
    let (m, parts, frobenius) =
        tries.into_iter().min_by_key(|(_, parts, _)| degrees_of(parts).len()).expect("there are lucky primes");
    let mut random = context.random();
    let images: Vec<Vec<u64>> =
        parts.into_iter().flat_map(|(degree, product)| frobenius.split(degree, product, &mut random)).collect();
    // Mignotte's bound for a factor times the rest of the leading coefficient, with room to tell accidents apart.
    let bits = degree as f64 + poly.log2_norm() + 40.0;
    let modulus = Int::from(m.get()).pow((bits / 59.0).ceil() as u64);
    let inverse = poly.leading_coefficient().inverse_mod(&modulus).expect("the prime is lucky");
    let lifted = lift(&reduced(&poly.clone().scaled(&inverse), &modulus), &images, m, &modulus, var);
    Recombination { rest: poly, lifted, modulus, possible, tried: 0 }.run(context)
}

fn reduced(poly: &Poly, modulus: &Int) -> Poly {
    poly.map_coefficients(|coefficient| coefficient.symmetric_mod(modulus))
}

/// The monic factors modulo `modulus` that have these images modulo its prime.
fn lift(monic: &Poly, images: &[Vec<u64>], m: Modulus, modulus: &Int, var: Var) -> Vec<Poly> {
    if images.len() == 1 {
        return vec![reduced(monic, modulus)];
    }
    let halves = images.split_at(images.len() / 2);
    let product =
        |images: &[Vec<u64>]| images.iter().fold(vec![m.one()], |product, image| dense::mul(&m, &product, image));
    let [mut f, mut g] = [halves.0, halves.1]
        .map(|half| Poly::univariate(var, product(half).into_iter().map(|residue| m.balanced(residue)).collect()));
    let (solver, prime) = (Diophantine::new(m, &f, &g, var).expect("the image is square-free"), Int::from(m.get()));
    let (mut power, mut error) = (prime.clone(), (monic - &(&f * &g)).divided_by(&prime));
    while power < *modulus {
        let [alpha, beta] = solver.solve(&error);
        let before = &alpha * &f;
        g = &g + &alpha.scaled(&power);
        error = (&error - &(&before + &(&beta * &g))).divided_by(&prime);
        f = &f + &beta.scaled(&power);
        power = &power * &prime;
    }
    let (first, second) = rayon::join(|| lift(&f, halves.0, m, modulus, var), || lift(&g, halves.1, m, modulus, var));
    [first, second].concat()
}

struct Recombination {
    rest: Poly,
    lifted: Vec<Poly>,
    modulus: Int,
    possible: Vec<bool>,
    tried: usize,
}

/// What the quick tests need of a lifted factor.
struct Sketch {
    degree: usize,
    /// The leading coefficient times its trace, as a fraction of the modulus in 64 bits.
    trace: u64,
}

impl Recombination {
    fn run(mut self, context: &Context) -> Vec<Poly> {
        let (mut found, mut size) = (Vec::new(), 1);
        while 2 * size <= self.lifted.len() {
            context.monitor.stop_if_cancelled();
            let sketch = |factor: &Poly| {
                let (degree, lead) = (factor.total_degree() as usize, self.rest.leading_coefficient());
                let scaled = &(&(&(lead * &factor.dense()[degree - 1]) % &self.modulus) * &Int::from(1i128 << 64))
                    / &self.modulus;
                let mut trace = 0;
                scaled.for_each_limb(|limb| trace = limb);
                Sketch { degree, trace }
            };
            let sketches: Vec<Sketch> = self.lifted.iter().map(sketch).collect();
            match self.search(&sketches, size, &mut Vec::new(), 0, 0) {
                Some(factor) => found.push(factor),
                None if self.tried < MAX_SUBSETS => size += 1,
                None => {
                    let (degree, count) = (self.rest.total_degree(), self.lifted.len());
                    context.monitor.note(format!("a factor of degree {degree} is not proved irreducible: recombining its {count} factors modulo a prime would not end"));
                    break;
                }
            }
        }
        found.push(self.rest);
        found
    }

    /// Extends `chosen` to `size` factors in every way, until their product is a divisor, which is then removed.
    fn search(
        &mut self,
        sketches: &[Sketch],
        size: usize,
        chosen: &mut Vec<usize>,
        degree: usize,
        trace: u64,
    ) -> Option<Poly> {
        if chosen.len() == size {
            self.tried += 1;
            // A true factor's second coefficient is below the modulus by the 38 bits that were added to the bound.
            return (self.possible[degree] && (trace as i64).unsigned_abs() < 1 << 27).then(|| self.divide(chosen))?;
        }
        for next in chosen.last().map_or(0, |last| last + 1)..=sketches.len() - (size - chosen.len()) {
            chosen.push(next);
            let factor = (self.tried < MAX_SUBSETS).then(|| {
                self.search(
                    sketches,
                    size,
                    chosen,
                    degree + sketches[next].degree,
                    trace.wrapping_add(sketches[next].trace),
                )
            })?;
            chosen.pop();
            if factor.is_some() {
                return factor;
            }
        }
        None
    }

    fn divide(&mut self, chosen: &[usize]) -> Option<Poly> {
        let (lead, constant) =
            (self.rest.leading_coefficient().clone(), |poly: &Poly| poly.coefficients()[poly.len() - 1].clone());
        // This costs far more than the test of the trace, and counts for that.
        self.tried += 8 * chosen.len();
        let product = chosen.iter().fold(lead.clone(), |product, &index| {
            (&product * &self.lifted[index].dense()[0]).symmetric_mod(&self.modulus)
        });
        (!product.is_zero()).then(|| (&lead * &constant(&self.rest)).div_exact(&product))??;
        self.tried += 20 * self.rest.len();
        let factor = chosen
            .iter()
            .fold(Poly::constant(lead), |product, &index| reduced(&(&product * &self.lifted[index]), &self.modulus))
            .primitive();
        self.rest = self.rest.div_exact(&factor)?;
        chosen.iter().rev().for_each(|&index| drop(self.lifted.remove(index)));
        Some(factor)
    }
}
