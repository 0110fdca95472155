//! A large divisor of the resultant of two polynomials with integer coefficients, by lifting.
//!
//! Bezout's matrix is symmetric, and its inverse is a Hankel matrix. So a digit costs a few products of polynomials,
//! where Euclid's algorithm is quadratic in the degree for each prime.

use super::euclid::Pair;
use crate::domain::Context;
use crate::field::{Field, PrimeField};
use crate::integer::{Int, log2_sum, long};
use crate::kernel::{self, Batch, CyclicProducts, LaneField, PRIME_BITS, Prime, Simd};
use crate::plan::Estimate;
use crate::poly::Poly;
use crate::rates::SECONDS;
use crate::reconstruct::lifting::symmetric;
use crate::reconstruct::lifting::symmetric::{Image, Sizes};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::upoly::{UPoly, series_quotient};

/// Up to these, there are enough primes for the transforms.
const MAX_DEGREE: usize = 1 << 16;
const MAX_SPARE_PRIMES: usize = 400;
const MAX_BASE_PRIMES: usize = 256;
/// A random resultant is this far below Hadamard's bound for each degree: Euler's constant over ln 2.
const SLACK_BITS: f64 = 0.83;
/// The products of polynomials in one product with Bezout's matrix.
const PRODUCTS_PER_IMAGE: f64 = 4.0;
/// A rational reconstruction and its powers take as long as this many products of half the length.
const RECONSTRUCTION_PRODUCTS: f64 = 60.0;

pub struct Bezoutian {
    /// From the lowest. The first has the order for its degree, and the second no more.
    polys: [Vec<Int>; 2],
    sizes: Sizes,
    /// The determinant is this times the resultant, up to the sign.
    excess: Int,
}

impl Bezoutian {
    /// `None` unless the coefficients are integers, and the pair is within the limits.
    pub fn of(pair: &Pair) -> Option<Self> {
        let integers =
            |polys: Vec<&Poly>| polys.into_iter().map(|poly| poly.as_constant().cloned()).collect::<Option<Vec<Int>>>();
        let [f, g] = pair.coefficients().map(integers);
        let mut polys = [f?, g?];
        polys.order_by_key(|poly| std::cmp::Reverse(poly.len()));
        let order = polys[0].len() - 1;
        let gap = polys[0].len() - polys[1].len();
        // Row i is a polynomial of f's higher coefficients times g, less the same with the two exchanged.
        let lengths = polys.iter().map(|poly| log2_sum(poly.iter().map(|coefficient| 2.0 * coefficient.log2())) / 2.0);
        let row = lengths.sum::<f64>() + (order as f64).log2() / 2.0 + 1.0;
        let lead = Some(&polys[0][order]).filter(|lead| !lead.is_zero())?;
        let sizes = Sizes { order, determinant: pair.bits() + gap as f64 * lead.log2(), row };
        let is_within = (gap + 1..=MAX_DEGREE).contains(&order)
            && sizes.spare() < MAX_SPARE_PRIMES as f64 * f64::from(PRIME_BITS - 1);
        let excess = is_within.then(|| lead.pow(gap as u64))?;
        Some(Self { polys, sizes, excess })
    }

    /// The number of primes in the base that takes least time, and that time. Each costs an extended Euclid's
    /// algorithm, and they share the products with the matrix.
    fn best_base(&self, context: &Context) -> (usize, f64) {
        let n = self.sizes.order as f64;
        let product = context.seconds_per_product();
        let [digits, spare] =
            [self.sizes.lifted(), self.sizes.spare()].map(|bits| (bits / f64::from(PRIME_BITS)).ceil());
        let transforms = kernel::long_product_cost(n, n) / 3.0 * product;
        let setup = 2.0 * kernel::resultant_cost(self.sizes.order, self.sizes.order) * product + 10.0 * transforms;
        let parts = 4.0 * (spare + 1.0) * (n * product + SECONDS.long_operation);
        let per_prime = transforms + parts + n * SECONDS.lifted_part;
        let per_step = spare * (PRODUCTS_PER_IMAGE * transforms + 2.0 * n * SECONDS.lifted_part);
        let base = ((digits * per_step / setup).sqrt() as usize)
            .clamp(1, MAX_BASE_PRIMES)
            .next_multiple_of(context.simd.width());
        let steps = (digits / base as f64).ceil();
        // The threads share the primes of one step, and the reconstruction is serial.
        let waste = 1.0 + (context.threads - 1) as f64 * (2.0 / spare).min(1.0);
        let reconstruction = RECONSTRUCTION_PRODUCTS * long::product_seconds(self.sizes.lifted(), self.sizes.lifted());
        let lifting = steps * (base as f64 * per_prime + per_step);
        (base, base as f64 * setup + lifting * waste + reconstruction * context.threads as f64)
    }

    /// With Euclid's algorithm for the cofactor that a random pair leaves.
    pub fn estimate(&self, context: &Context) -> Estimate {
        let n = self.sizes.order;
        let (base, seconds) = self.best_base(context);
        let cofactor = SLACK_BITS * n as f64 / f64::from(PRIME_BITS) + context.simd.width() as f64;
        let seconds = seconds + cofactor * kernel::resultant_cost(n, n) * context.seconds_per_product();
        let bytes = n as f64 * (32.0 * base as f64 + 2.0 * self.sizes.spare() + 800.0 * context.threads as f64)
            + 8.0 * self.sizes.lifted();
        Estimate::new(Method::Hensel, seconds, bytes).detail("primes in the base", base)
    }

    /// Whether the remainders modulo one prime lose about one degree at a time, down to a constant. If not, Euclid's
    /// algorithm is quicker than its estimate, and the divisor most likely small.
    pub fn is_generic(&self, simd: Simd) -> bool {
        let field = PrimeField::of_lanes(Prime::descending(1).next().expect("there are primes"), simd);
        let [f, g] = self.polys.each_ref().map(|poly| UPoly::of(field, poly));
        let degrees = f.remainder_degrees(&g);
        degrees.last() == Some(&0) && 4 * (degrees.len() - 1) > 3 * self.polys[1].len()
    }

    /// One, if the resultant vanishes modulo all the primes of the base.
    pub fn divisor(&self, context: &Context) -> Int {
        let (n, simd) = (self.sizes.order, context.simd);
        let identity = context.identity("Bezoutian", |digest| self.polys.iter().for_each(|poly| digest.stored(poly)));
        let base_len = context.agreed(identity, self.best_base(context).0);
        let mut primes = CyclicProducts::primes(4 * n).filter(|prime| prime.residue(&self.polys[0][n]) != 0);
        let base = Vec::from_iter(primes.by_ref().take(base_len));
        let spare_count = (self.sizes.spare() / f64::from(PRIME_BITS - 1)) as usize + 1;
        let images = Vec::from_iter(primes.take(spare_count).map(|prime| self.modulo(simd, prime)));
        let invert = |primes: &[Prime]| {
            let step = identity.with(primes.iter().map(|&prime| prime.into()));
            let found = primes.iter().zip(context.memo(step, || self.inverses(simd, primes)));
            Vec::from_iter(found.filter_map(|(&prime, entries)| {
                Some(Inverse { products: CyclicProducts::new(simd, prime, 4 * n), entries: entries? })
            }))
        };
        let inverses: Vec<_> = context.stage("inverse", || base.par_chunks(simd.width()).flat_collect(invert));
        if inverses.is_empty() || images.len() < spare_count {
            return Int::ONE;
        }
        let identity = identity.with([base_len as u64]);
        let lift = || symmetric::denominator(identity, self.sizes, &inverses, &images, context);
        let denominator = context.stage("lifting", || context.memo(identity, lift));
        &denominator / &denominator.gcd(&self.excess)
    }

    fn residues(&self, prime: Prime) -> [Vec<u32>; 2] {
        self.polys.each_ref().map(|poly| poly.iter().map(|coefficient| prime.residue(coefficient)).collect())
    }

    fn modulo(&self, simd: Simd, prime: Prime) -> BezoutImage {
        BezoutImage { products: CyclicProducts::new(simd, prime, 4 * self.sizes.order), polys: self.residues(prime) }
    }

    /// For each of one vector of primes, the inverse's entries along its border; `None` if the prime divides the
    /// resultant.
    fn inverses(&self, simd: Simd, primes: &[Prime]) -> Vec<Option<Vec<u32>>> {
        let field = LaneField::across(simd, primes);
        let width = simd.width();
        let images = Vec::from_iter((0..width).map(|lane| self.residues(field.prime(lane))));
        let [f_len, g_len] = self.polys.each_ref().map(Vec::len);
        let mut batch = Batch { groups: 1, ..Batch::default() };
        let inputs = batch.inputs.words_mut((f_len + g_len) * width);
        for (lane, image) in images.iter().enumerate() {
            let places = inputs[lane..].iter_mut().step_by(width).zip(image.iter().flatten());
            places.for_each(|(input, &residue)| *input = field.prime(lane).montgomery(residue).into());
        }
        let slots = Vec::from_iter(0..(f_len + g_len) as u32);
        kernel::resultants_with_cofactors(&field, &slots[..f_len], &slots[f_len..], &mut batch);
        let of_lane = |(lane, &prime): (usize, &Prime)| {
            let output = |index: usize| batch.outputs.words()[index * width + lane] as u32;
            let scale = prime.inv(Some(output(0)).filter(|&resultant| resultant != 0)?);
            // The entries are g⁻¹ modulo f, over f, in powers of 1/x.
            let field = PrimeField::of_lanes(prime, simd);
            let residue = |value: u32| field.residue(value.into());
            let f = Vec::from_iter(images[lane][0].iter().rev().copied().map(residue));
            let inverse =
                Vec::from_iter((g_len..f_len + g_len - 1).rev().map(|index| residue(prime.mul(output(index), scale))));
            let series = series_quotient(&field, &inverse, &f, 2 * inverse.len() - 1);
            Some(series.into_iter().map(|entry| field.lift(entry) as u32).collect())
        };
        primes.iter().enumerate().map(of_lane).collect()
    }
}

/// The matrix with `entries[i + j]` in row i and column j, times a vector.
fn hankel_product(products: &CyclicProducts, entries: &[u32], vector: &[u32]) -> Vec<u32> {
    let n = vector.len();
    let reversed = Vec::from_iter(vector.iter().rev().copied());
    products.product(entries, &reversed, 2 * n)[n - 1..2 * n - 1].to_vec()
}

/// The coefficients of (f(x)·g(y) − f(y)·g(x)) / (x − y).
struct BezoutImage {
    products: CyclicProducts,
    polys: [Vec<u32>; 2],
}

impl Image for BezoutImage {
    fn prime(&self) -> Prime {
        self.products.prime()
    }

    fn times(&self, vector: &[u32]) -> Vec<u32> {
        let n = vector.len();
        let products = &self.products;
        let [f, g] = &self.polys;
        let [first, second] =
            [(g, f), (f, g)].map(|(a, b)| products.product(a, &hankel_product(products, &b[1..], vector), 2 * n));
        first[..n].iter().zip(second).map(|(&a, b)| self.prime().sub(a, b)).collect()
    }
}

struct Inverse {
    products: CyclicProducts,
    entries: Vec<u32>,
}

impl Image for Inverse {
    fn prime(&self) -> Prime {
        self.products.prime()
    }

    fn times(&self, vector: &[u32]) -> Vec<u32> {
        hankel_product(&self.products, &self.entries, vector)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    #[test]
    fn the_inverse_undoes_the_matrix_and_a_large_divisor_is_found() {
        let context = Context::new(&Options::default()).unwrap();
        for (n, m) in [(1, 1), (16, 16), (17, 5), (40, 70)] {
            // The resultant of polynomials with these roots is the product of their differences.
            let roots =
                |count: i64, start: i64| Vec::from_iter((1..=count).map(|k| start + k * k * k * 1009 + k * 7 * start));
            let (of_f, of_g) = (roots(n, 1), roots(m, -123_457));
            let with_roots = |roots: &[i64]| {
                let factors = roots.iter().map(|&root| Poly::univariate(0, vec![(-root).into(), Int::ONE]));
                factors.fold(Poly::one(), |product, factor| &product * &factor).coefficients_in(0)
            };
            let bezoutian = Bezoutian::of(&Pair::new(with_roots(&of_f), with_roots(&of_g))).unwrap();
            let order = bezoutian.sizes.order;
            let prime = CyclicProducts::primes(512).next().unwrap();
            let vector = Vec::from_iter(prime.geometric(3, 12345).take(order));
            for simd in Simd::all() {
                let matrix = bezoutian.modulo(simd, prime);
                let entries = bezoutian.inverses(simd, &[prime]).remove(0).unwrap();
                assert_eq!(hankel_product(&matrix.products, &entries, &matrix.times(&vector)), vector);
            }
            let differences = Vec::from_iter(of_f.iter().flat_map(|a| of_g.iter().map(move |b| Int::from(a - b))));
            let resultant = Int::product(&differences);
            let divisor = bezoutian.divisor(&context);
            assert!((&resultant % &divisor).is_zero() && 4 * divisor.bits() > resultant.bits(), "{n} {m}");
        }
    }
}
