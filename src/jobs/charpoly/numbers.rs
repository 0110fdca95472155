//! Characteristic polynomials of matrices of numbers.

use super::black_box::CharpolyCoefficients;
use super::{DiagonalBlock, few_eigenvalues, krylov, low_rank, magnitude, plan_block, title};
use crate::Result;
use crate::bounds::integer_lengths;
use crate::domain::{Context, Quotient};
use crate::integer::Int;
use crate::jobs::det::PolyMatrix;
use crate::jobs::{det, sparse, wiedemann};
use crate::matrix::{Entries, Grid, SparseMatrix};
use crate::plan::{Choice, Task, across_primes, prime_by_prime};
use crate::poly::{Fraction, Names, Poly, Var};
use crate::rates::COST;
use crate::reconstruct::Magnitude;
use crate::runtime::Method;
use std::sync::Arc;

/// A job shorter than this is not searched for structure.
const LEAST_PROBED_SECONDS: f64 = 0.002;
/// The share of the best estimate that each probe may take.
const PROBE_SHARE: f64 = 0.02;
/// A matrix with at most one entry in this many is also tried as a sparse determinant.
const LEAST_SPARSITY: usize = 8;
/// With a longer common denominator, the stretched matrix is not worth building for the probes.
const MAX_STRETCH_BITS: u64 = 256;
/// Below this order a block of vectors saves nothing.
const LEAST_WIEDEMANN_ORDER: usize = 48;
/// What the methods for a dense matrix take for each entry.
const DENSE_ENTRY_BYTES: f64 = 64.0;
/// An expansion by minors of a narrow band can be this many times faster than eliminations.
const BAND_ADVANTAGE: f64 = 100.0;
/// The variant of a method that uses probed structure.
const STRUCTURED: u64 = 1;
/// From this order on, one matrix of residues no longer fits the cache.
const UNCACHED_ORDER: usize = 520;

/// A matrix whose row i is that of `numerators` over `denominators[i]`.
#[derive(Clone)]
pub struct Numbers {
    numerators: Arc<Grid<Int>>,
    denominators: Arc<[Int]>,
    /// Of the denominators. The matrix times this is the *stretched* one, which holds only integers.
    lcm: Int,
    var: Var,
    names: Names,
}

impl Numbers {
    pub fn new(numerators: Grid<Int>, denominators: Arc<[Int]>, var: Var, names: &[String]) -> Self {
        let lcm = denominators.iter().fold(Int::ONE, |lcm, denominator| lcm.lcm(denominator));
        Self { numerators: numerators.into(), denominators, lcm, var, names: names.into() }
    }

    fn order(&self) -> usize {
        self.numerators.rows()
    }

    fn magnitude(&self) -> Magnitude {
        magnitude(integer_lengths(&self.numerators), |i| self.numerators[(i, i)].log2(), &self.denominators)
    }

    fn stretched(&self) -> Arc<Grid<Int>> {
        if self.lcm.is_one() {
            return self.numerators.clone();
        }
        let factors = Vec::from_iter(self.denominators.iter().map(|denominator| &self.lcm / denominator));
        Grid::from_fn(self.order(), self.order(), |i, j| &self.numerators[(i, j)] * &factors[i]).into()
    }

    /// A bound on the coefficients of the stretched matrix's polynomial.
    fn stretched_bits(&self) -> f64 {
        let gains = self.denominators.iter().map(|denominator| self.lcm.log2() - denominator.log2());
        self.magnitude().bits + gains.sum::<f64>()
    }

    /// The way back from the stretched matrix's polynomial.
    fn stretched_block(&self) -> DiagonalBlock {
        DiagonalBlock { var: self.var, over: Int::ONE, stretch: self.lcm.clone().into() }
    }

    /// Kimura's method I: the coefficients modulo primes, up to the bound.
    fn modular(&self, method: Method, context: &Context) -> Task<Quotient> {
        let n = self.order();
        let magnitude = self.magnitude();
        let denominators = self.denominators.clone();
        let block = DiagonalBlock { var: self.var, over: Int::product(&denominators), stretch: Fraction::ONE };
        // Reduction to Hessenberg form reads the whole matrix at each step, so the lanes' copies must fit the cache.
        if method == Method::Danilevsky || 5 * n <= context.limits.order_across_primes {
            let slots = Grid::from_fn(n, n, |i, j| (i * n + j) as u32);
            let black_box = Arc::new(CharpolyCoefficients { method, slots, denominators });
            return block.after(across_primes(self.numerators.clone(), black_box, magnitude, context));
        }
        let cube = if n < UNCACHED_ORDER { COST.cached_hessenberg_cube } else { COST.uncached_hessenberg_cube };
        let cost = (cube * n as f64 + COST.large_hessenberg_entry) * n as f64 * n as f64;
        block.after(prime_by_prime(self.numerators.clone(), cost, n + 1, magnitude, context, move |image, _| {
            Ok(image.characteristic_polynomial(&denominators))
        }))
    }

    pub fn offer(&self, choice: &mut Choice<Quotient>, context: &Context) {
        let is_promising = self.order() >= LEAST_WIEDEMANN_ORDER && self.lcm.bits() <= MAX_STRETCH_BITS;
        choice.offer_if(is_promising, Method::Wiedemann, || {
            let numbers = self.clone();
            // Large eigenspaces are structure, and the probes for that now have longer.
            Ok(self.by_moments(context).around(move |task, context| match task.run(context) {
                Err(error) if error.is_limit_of_method() => {
                    let context = &context.with_method(Method::Auto);
                    let mut choice = Choice::new(context, title(numbers.order()));
                    numbers.offer_without_moments(&mut choice, context);
                    choice.decide()?.run(context)
                }
                result => result,
            }))
        });
        self.offer_without_moments(choice, context);
    }

    fn by_moments(&self, context: &Context) -> Task<Quotient> {
        let stretched = self.stretched();
        let sparse = is_sparse(&self.numerators)
            .then(|| wiedemann::sparse::characteristic(SparseMatrix::of_dense(&stretched).into(), context));
        let dense = wiedemann::dense::characteristic(stretched, self.stretched_bits(), context);
        self.stretched_block().after(sparse.filter(|sparse| sparse.seconds() < dense.seconds()).unwrap_or(dense))
    }

    fn by_krylov_vectors(self, context: &Context) -> Task<Quotient> {
        let bits = self.stretched_bits();
        Task::new(krylov::estimate(self.order(), bits, context), move |context| {
            match krylov::coefficients(&self.stretched(), bits, context)? {
                Some(coefficients) => self.stretched_block().assemble(polys(coefficients), context),
                None => self.modular(Method::Hessenberg, context).run(context),
            }
        })
    }

    fn by_sparse_determinant(&self, context: &Context) -> Result<Task<Quotient>> {
        let entry = |i: usize, j: usize| {
            let constant = (!self.numerators[(i, j)].is_zero()).then(|| Poly::constant(-&self.numerators[(i, j)]));
            if i != j {
                return constant;
            }
            Some(&Poly::variable(self.var).scaled(&self.denominators[i]) + &constant.unwrap_or_else(Poly::zero))
        };
        let denominator = Poly::constant(Int::product(&self.denominators));
        let task = det::of_block(PolyMatrix::of_sparse(self.order(), entry), &self.names, context)?;
        Ok(task.then(|numerator, _| Ok(Quotient { numerator, denominator })).into_one_step())
    }

    fn offer_without_moments(&self, choice: &mut Choice<Quotient>, context: &Context) {
        for method in [Method::Hessenberg, Method::Danilevsky] {
            choice.offer_if(method == Method::Hessenberg, method, || Ok(self.modular(method, context)));
        }
        choice.offer(Method::Krylov, || Ok(self.clone().by_krylov_vectors(context)));
        if context.options.method == Method::Auto && choice.best_seconds() > LEAST_PROBED_SECONDS {
            self.offer_structured(choice, context);
        }
    }

    /// Each way that is found makes the later probes shorter.
    fn offer_structured(&self, choice: &mut Choice<Quotient>, context: &Context) {
        let stretched = (self.lcm.bits() <= MAX_STRETCH_BITS).then(|| self.stretched());
        let seconds = PROBE_SHARE * choice.best_seconds().min(1.0 / PROBE_SHARE);
        if let Some(task) = stretched.as_ref().and_then(|matrix| few_eigenvalues::plan(matrix, seconds, context)) {
            choice.offer(Method::Krylov, || Ok(self.stretched_block().after(task).variant(STRUCTURED)));
        }

        // Planning a determinant passes over the whole matrix several times, which costs about as much as the probe
        // below.
        let probe_seconds = low_rank::probe_seconds(self.order(), context);
        let matrix = &self.numerators;
        let best_seconds = choice.best_seconds();
        let is_promising =
            is_sparse(matrix) && best_seconds > 4.0 * probe_seconds && fills_little(matrix, best_seconds, context);
        choice.offer_if(is_promising, Method::Auto, || self.by_sparse_determinant(context));

        let is_affordable = probe_seconds < 2.0 * PROBE_SHARE * choice.best_seconds();
        if let Some(task) = stretched.filter(|_| is_affordable).and_then(|matrix| low_rank::plan(&matrix, context)) {
            choice.offer(Method::Hessenberg, || Ok(self.stretched_block().after(task).variant(STRUCTURED)));
        }
    }
}

impl DiagonalBlock {
    /// Goes on from a task that finds the coefficients as integers.
    fn after(self, task: Task<Vec<Int>>) -> Task<Quotient> {
        task.then(move |coefficients, context| self.assemble(polys(coefficients), context))
    }
}

fn is_sparse(matrix: &Grid<Int>) -> bool {
    matrix.entries().iter().filter(|entry| !entry.is_zero()).nth(matrix.entries().len() / LEAST_SPARSITY).is_none()
}

/// Whether a sparse elimination at each point may beat `rival_seconds`. Planning that takes long if the pattern fills
/// in.
fn fills_little(matrix: &Grid<Int>, rival_seconds: f64, context: &Context) -> bool {
    let n = matrix.rows();
    let sparse = SparseMatrix::of_dense(matrix);
    let entries = sparse.triples().map(|(i, j, value)| (i, j, value.abs())).chain((0..n).map(|i| (i, i, Int::ONE)));
    let at_one_point =
        sparse::determinant(SparseMatrix::from_triples(n, n, entries).into(), &context.with_method(Method::Sparse));
    at_one_point.is_ok_and(|task| task.seconds() * (n as f64) < BAND_ADVANTAGE * rival_seconds)
}

/// A block that is too large to be stored with its zeros, unless there is no other way.
pub fn of_sparse(block: SparseMatrix, var: Var, names: &[String], context: &Context) -> Task<Quotient> {
    let n = block.columns;
    let block = Arc::new(block);
    let names = names.to_vec();
    let task = wiedemann::sparse::characteristic(block.clone(), context).titled(title(n));
    task.then(move |coefficients, _| Ok(Poly::univariate(var, coefficients).into())).around(move |task, context| {
        match task.run(context) {
            Err(error) if error.is_limit_of_method() && DENSE_ENTRY_BYTES * (n * n) as f64 <= context.memory => {
                plan_block(Entries::Integers(block.to_dense()), var, &names, context)?.run(context)
            }
            result => result,
        }
    })
}

fn polys(coefficients: Vec<Int>) -> Vec<Poly> {
    coefficients.into_iter().map(Poly::constant).collect()
}
