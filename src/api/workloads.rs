//! One typical call of each kernel, for `polydet bench kernels` and the Criterion benchmarks.

use crate::field::{Field, ScalarField, word_primes};
use crate::integer::Int;
use crate::kernel::{self, Batch, Buffer, LaneField, Ntt, Prime, Rows, Simd, Toeplitz};
use crate::matrix::{Goal, ModMatrix};
use crate::poly::{Accumulator, Poly};
use crate::reconstruct::Crt;
use std::hint::black_box;

/// Work that can be repeated.
pub struct Workload {
    /// The kernel and its size, or a rate's name.
    pub name: String,
    /// Those in one call of `run`. For a kernel they are the textbook algorithm's multiply-adds, over all lanes.
    pub operations: f64,
    /// Does the work once.
    pub run: Box<dyn FnMut()>,
}

fn workload(name: impl Into<String>, products: usize, run: impl FnMut() + 'static) -> Workload {
    Workload { name: name.into(), operations: products as f64, run: Box::new(run) }
}

/// The first is the peak.
pub fn kernels(simd: Simd) -> Vec<Workload> {
    let prime = Prime::descending(256).next().expect("there are such primes");
    let field = LaneField::uniform(simd, prime);
    let width = simd.width();
    let mut random = fastrand::Rng::with_seed(0);
    let mut residues = move |len: usize| (0..len).map(|_| random.u32(..prime.get())).collect::<Vec<u32>>();
    let buffer = |residues: Vec<u32>| {
        let mut buffer = Buffer::default();
        buffer.words_mut(residues.len()).iter_mut().zip(residues).for_each(|(word, residue)| *word = residue.into());
        buffer
    };
    let mut operands = Buffer::default();
    let peak = kernel::multiply_add_peak(simd, 100, &mut operands);
    let mut all = vec![workload("peak", peak, move || _ = kernel::multiply_add_peak(simd, 100, &mut operands))];

    let (polynomials, len) = (100, 51);
    let coefficients = residues(polynomials * len);
    let points = buffer(residues(8 * width));
    let mut out = Buffer::default();
    let shared = coefficients.clone();
    let mut table = points.clone();
    let mut sums = Buffer::default();
    let steps: Vec<[u32; 2]> = (2..len as u32).map(|k| [k / 2, k - k / 2]).collect();
    let rows = Rows {
        ends: (1..=polynomials).map(|row| (row * len) as u32).collect(),
        columns: (0..len as u32).cycle().take(polynomials * len).collect(),
        ..Rows::default()
    }
    .find_twins(1);
    let products = polynomials * len * 4 * width;
    all.push(workload("evaluation, Horner", products, move || {
        kernel::horner(&field, len, &coefficients, &points, &mut out)
    }));
    all.push(workload("evaluation, power table", products, move || {
        kernel::power_table(&field, 1, &steps, 4, &mut table);
        kernel::inner_products(&field, &rows, &shared, 4, &table, &mut sums);
    }));

    for n in [12, 52, 128] {
        // As in a Pollaczek matrix, the entries repeat, so that elimination is timed and not the loading.
        let slots: Vec<u32> = residues(n * n).into_iter().map(|slot| slot % 101).collect();
        let mut batch = Batch { groups: 8, inputs: buffer(residues(101 * 8 * width)), ..Batch::default() };
        all.push(workload(format!("elimination, n = {n}"), n * n * n / 3 * 8 * width, move || {
            kernel::determinants(&field, n, &slots, &mut batch)
        }));
    }

    let slots = Vec::from_iter(0..202);
    let mut batch = Batch { groups: 4, inputs: buffer(residues(202 * 4 * width)), ..Batch::default() };
    all.push(workload("Euclid, degree 100", 100 * 100 * 4 * width, move || {
        kernel::resultants(&field, &slots[..101], &slots[101..], &mut batch)
    }));

    let ntt = Ntt::new(prime, 256);
    let mut data = buffer(residues(256 * width));
    all.push(workload("NTT, length 256", 256 / 2 * 8 * width, move || ntt.forward(&field, 1, 1, &mut data)));

    let table = residues(200);
    let mut lines = residues(200 * 8);
    let mut scratch = Buffer::default();
    all.push(workload("interpolation, length 200", 200 * 201 / 2 * 8, move || {
        Toeplitz { before: Some(&table), diagonals: &table, after: &table, upper: false }.apply(
            &field,
            200,
            8,
            8,
            &mut lines,
            &mut scratch,
        );
    }));

    let (n, entries) = (640, residues(640 * 640));
    all.push(workload("one large LU, n = 640", n * n * n / 3, move || {
        let mut matrix = ModMatrix::zero(simd, prime, n, n);
        entries.chunks(n).enumerate().for_each(|(i, row)| matrix.row_mut(i).copy_from_slice(row));
        matrix.eliminate(Goal::Rank, false);
    }));
    all
}

/// Benchmarks for the rates that decide most choices, each under the rate's name.
pub fn of_rates() -> Vec<Workload> {
    let lane_product = |simd: Simd| {
        let elimination = kernels(simd).into_iter().find(|kernel| kernel.name == "elimination, n = 52");
        Workload {
            name: format!("lane_product_{}", simd.level().name()),
            ..elimination.expect("it is among the kernels")
        }
    };
    let mut all: Vec<Workload> = Simd::native().map(lane_product).collect();

    let (a, b) = (Int::from(3i64).pow(800), Int::from(5i64).pow(550));
    all.push(workload("limb_product", (a.bits().div_ceil(64) * b.bits().div_ceil(64)) as usize, move || {
        _ = black_box(&a * &b)
    }));
    let prime = Prime::descending(1).next().expect("there are primes");
    let long = Int::from(3i64).pow(40_000);
    all.push(workload("limb_reduction", long.bits() as usize / 64, move || _ = black_box(prime.residue(&long))));
    let primes: Vec<Prime> = Prime::descending(1).take(64).collect();
    let crt = Crt::new(&primes);
    let residues = vec![12345; primes.len()];
    all.push(workload("crt_residue_pair", primes.len().pow(2), move || _ = black_box(crt.combine(&residues))));
    let m = word_primes().map(ScalarField::new).next().expect("there are primes");
    let mut value = 12345;
    all.push(workload("scalar_product", 1000, move || {
        (0..1000).for_each(|_| value = black_box(m.add(m.mul(value, value), 1)))
    }));

    let keys = Vec::from_iter(0..300);
    let coefficients = vec![Int::from(7i64); 300];
    all.push(workload("term_product", 300 * 300, move || {
        let mut sum = Accumulator::new(1, 600);
        keys.iter().for_each(|&key| sum.add_multiple(&[key], &coefficients[0], (&keys, &coefficients)));
        black_box(sum.finish());
    }));
    let (x, y) = (Poly::variable(0), Poly::variable(1));
    all.push(workload("polynomial_operation", 1, move || _ = black_box(&x + &y)));
    all
}
