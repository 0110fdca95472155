//! Murao and Furukawa's method. A·F + B·G ≡ 1 is lifted modulo powers of a prime, and then in one parameter after
//! another; rational reconstruction turns it into an identity. The work follows the size of the answer, not that
//! of the resultant. Nothing is returned unless it verifies, so an unlucky prime or point only costs another try.

use super::Identity;
use super::series::{Allowance, SeriesRing};
use crate::Error;
use crate::field::{Field, PrimeField, word_primes};
use crate::integer::{Int, reconstruct_all};
use crate::kernel::Simd;
use crate::poly::{Poly, Var};
use crate::rates::SECONDS;
use crate::runtime::Runtime;
use crate::store::Stored;
use crate::upoly::{Recurrence, ResidueRing, UPoly};

/// F and G are coprime, with positive degrees in `x`. `None` if it takes more than about `seconds`.
pub fn identity(f: &Poly, g: &Poly, x: Var, seconds: f64, runtime: &Runtime) -> Option<Identity> {
    let mut parameters = [f.variables(), g.variables()].concat();
    parameters.sort_unstable();
    parameters.dedup();
    parameters.retain(|&var| var != x);
    let allowance = Allowance::new(seconds, runtime);
    let mut random = fastrand::Rng::with_seed(0);
    let mut margin = 1;
    for (attempt, prime) in (0u32..).zip(word_primes()) {
        // Small values keep the numbers short; later tries range wider.
        let point: Vec<(Var, Int)> = (1..)
            .zip(&parameters)
            .map(|(k, &var)| (var, if attempt == 0 { k } else { random.i64(2..16 << attempt.min(40)) }.into()))
            .collect();
        let [f_at, g_at] = [f, g]
            .map(|poly| poly.substitute(|var| point.iter().find(|value| value.0 == var).map(|value| value.1.clone())));
        allowance.spend(
            SECONDS.interpolated_term * (f.len() + g.len()) as f64
                + 2.0 * SECONDS.term_product * (f_at.len() * g_at.len()) as f64,
        )?;
        let lucky = f_at.degree_in(x) == f.degree_in(x) && g_at.degree_in(x) == g.degree_in(x);
        let Some(solver) = Diophantine::new(PrimeField::new(prime, Simd::best()), &f_at, &g_at, x).filter(|_| lucky)
        else {
            continue;
        };
        let (base, modulus) = over_integers(&f_at, &g_at, &solver, &prime.into(), &allowance)?;
        if parameters.is_empty() {
            return Some(base);
        }
        let ring = SeriesRing {
            modulus: &modulus.pow(margin) * &prime.into(),
            precision: Vec::new(),
            x,
            allowance: &allowance,
        };
        match in_parameters(f, g, base, &point, ring) {
            None if !allowance.is_spent() => margin += u64::from(attempt % 2 == 1),
            result => return result,
        }
    }
    None
}

/// Solves α·f + β·g ≡ c modulo a prime, for polynomials in one variable.
struct Diophantine {
    var: Var,
    modulo_f: ResidueRing,
    g: UPoly,
    /// g⁻¹ modulo f.
    inverse: UPoly,
}

impl Diophantine {
    /// `None` if the prime divides f's leading coefficient, or if the two have a common factor modulo it.
    fn new(field: PrimeField, f: &Poly, g: &Poly, var: Var) -> Option<Self> {
        let [image, g] = [f, g].map(|poly| UPoly::of(field, &poly.dense()));
        let inverse = (image.len() as u64 > f.total_degree()).then(|| g.inverse_mod(&image))??;
        Some(Self { var, modulo_f: ResidueRing::new(image), g, inverse })
    }

    /// α and β with balanced coefficients and deg β < deg f.
    fn solve(&self, c: &Poly) -> [Poly; 2] {
        let c = UPoly::of(self.g.field, &c.dense());
        let beta = self.modulo_f.mul(&self.modulo_f.reduce(&c), &self.inverse);
        let alpha = &(&c - &(&beta * &self.g)) / &self.modulo_f.modulus;
        [alpha, beta]
            .map(|part| Poly::univariate(self.var, part.iter().map(|&residue| c.field.balanced(residue)).collect()))
    }
}

/// The polynomials with small rational coefficients that have these residues, times their common denominator; and
/// only if they satisfy the identity.
fn verified(f: &Poly, g: &Poly, residues: [&Poly; 3], modulus: &Int, allowance: &Allowance) -> Option<Identity> {
    let all: Vec<Int> = residues.iter().rev().flat_map(|poly| poly.coefficients()).cloned().collect();
    allowance
        .spend(10.0 * SECONDS.polynomial_operation + SECONDS.gcd_limb_pair * (modulus.bits() as f64 / 64.0).powi(2))?;
    let mut numerators = reconstruct_all(&all, modulus)?.0.into_iter();
    let [c, b, a] =
        [2, 1, 0].map(|index| residues[index].map_coefficients(|_| numerators.next().expect("one for each")));
    (!c.is_zero() && &allowance.multiply(&a, f)? + &allowance.multiply(&b, g)? == c).then_some([a, b, c])
}

/// The identity without parameters, and the power of the prime that it took.
fn over_integers(
    f: &Poly,
    g: &Poly,
    solver: &Diophantine,
    prime: &Int,
    allowance: &Allowance,
) -> Option<(Identity, Int)> {
    let mut lifted = [Poly::zero(), Poly::zero()];
    let mut error = Poly::one();
    let mut modulus = Int::ONE;
    let mut next_try = 1;
    let len = (f.total_degree() + g.total_degree()) as f64;
    let width = f.max_bits().max(g.max_bits());
    let runtime = allowance.runtime;
    let mut snapshots = runtime.snapshots(runtime.identity("lifted identity", |digest| {
        digest.polys(&[f.clone(), g.clone()]);
        digest.integer(prime);
    }));
    let mut first: usize = 1;
    if let Some(state) = snapshots.restore(Stored::read) {
        ([first, next_try], (lifted, (error, modulus))) = state;
    }
    for step in first.. {
        snapshots.offer(|out| {
            [step, next_try].write(out);
            lifted.write(out);
            error.write(out);
            modulus.write(out);
        });
        allowance.spend(
            len * (SECONDS.scalar_product * f.total_degree() as f64
                + 6.0 * SECONDS.limb_product * (width + modulus.bits()) as f64 / 64.0),
        )?;
        let [alpha, beta] = solver.solve(&error);
        error = (&error - &(&allowance.multiply(&alpha, f)? + &allowance.multiply(&beta, g)?)).divided_by(prime);
        lifted = [&lifted[0] + &alpha.scaled(&modulus), &lifted[1] + &beta.scaled(&modulus)];
        modulus = &modulus * prime;
        if step == next_try {
            next_try += step.div_ceil(4);
            if let Some(identity) = verified(f, g, [&lifted[0], &lifted[1], &Poly::one()], &modulus, allowance) {
                return Some((identity, modulus));
            }
        }
    }
    None
}

fn in_parameters(
    f: &Poly,
    g: &Poly,
    [a, b, c]: Identity,
    point: &[(Var, Int)],
    mut ring: SeriesRing,
) -> Option<Identity> {
    let x = ring.x;
    let mut random = fastrand::Rng::with_seed(1);
    let moved = [f, g].map(|poly| point.iter().fold(poly.clone(), |poly, (var, value)| poly.translated(*var, value)));
    let runtime = ring.allowance.runtime;
    let identity = runtime.identity("lifted in parameters", |digest| {
        digest.stored(&moved);
        digest.integer(&ring.modulus);
    });
    let unit = ring.inverse(&c)?;
    // A and B over C as series, and C itself, in the variables that are done.
    let mut lifted = [ring.mul(&a, &unit)?, ring.mul(&b, &unit)?];
    let mut denominator = Poly::one();
    for (done, &(var, _)) in point.iter().enumerate() {
        let is_later = |other: Var| point[done + 1..].iter().any(|later| later.0 == other);
        let [f_parts, g_parts] = moved.each_ref().map(|poly| {
            ring.reduce(&poly.substitute(|other| is_later(other).then_some(Int::ZERO))).coefficients_in(var)
        });
        let divisor = f_parts[0].coefficients_in(x);
        let lead_inverse = ring.inverse(divisor.last()?)?;
        let weights: Vec<Poly> = (0..f.degree_in(x) + g.degree_in(x)).map(|_| random.i64(1..1 << 30).into()).collect();
        // No degree in this variable exceeds that of the resultant.
        let longest = (g.degree_in(x) * f.degree_in(var) + f.degree_in(x) * g.degree_in(var)) as usize + 1;
        let [mut a_parts, mut b_parts] = lifted.map(|part| vec![part]);
        let mut pade = Recurrence::new(&ring);
        loop {
            // A random combination of the coefficients has their common denominator.
            let mut newest = a_parts.last()?.coefficients_in(x);
            newest.resize(g.degree_in(x) as usize, Poly::zero());
            newest.extend(b_parts.last()?.coefficients_in(x));
            pade.push(ring.dot(newest.iter().zip(&weights))?, &ring)?;
            if pade.is_settled() || pade.length() > longest {
                break;
            }
            let correct = || {
                let error = -ring.dot(
                    f_parts[1..].iter().zip(a_parts.iter().rev()).chain(g_parts[1..].iter().zip(b_parts.iter().rev())),
                )?;
                let [_, beta] = ring.div_rem(&ring.mul(&error, &b_parts[0])?, &divisor, &lead_inverse)?;
                let rest = ring.reduce(&(&error - &ring.mul(&beta, &g_parts[0])?));
                let [alpha, _] = ring.div_rem(&rest, &divisor, &lead_inverse)?;
                Some([alpha, beta])
            };
            // A spent allowance is not worth keeping, so it is passed on as an error.
            let step = identity.with([done as u64, a_parts.len() as u64]);
            let [alpha, beta] = runtime.kept(step, || correct().ok_or_else(|| Error::limit("lifting gave up"))).ok()?;
            a_parts.push(alpha);
            b_parts.push(beta);
        }
        ring.precision.push((var, pade.length() as u64));
        denominator = ring.mul(&denominator, &Poly::from_coefficients(var, pade.denominator()))?;
        lifted = [a_parts, b_parts].map(|parts| ring.reduce(&Poly::from_coefficients(var, parts)));
    }
    let moved_back = [ring.mul(&lifted[0], &denominator)?, ring.mul(&lifted[1], &denominator)?, denominator]
        .map(|poly| point.iter().fold(poly, |poly, (var, value)| ring.reduce(&poly.translated(*var, &-value))));
    verified(f, g, moved_back.each_ref(), &ring.modulus, ring.allowance)
}
