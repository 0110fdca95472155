//! One typical call of each kernel, for `polydet bench kernels` and the Criterion benchmarks.

use crate::engine::{Goal, ModMatrix};
use crate::kernel::{self, Batch, Buffer, Field, Ntt, Prime, Rows, Simd, Toeplitz};

pub struct Workload {
    pub name: String,
    /// The multiply-adds of the textbook algorithm, over all lanes, in one call of `run`.
    pub products: f64,
    pub run: Box<dyn FnMut()>,
}

fn workload(name: impl Into<String>, products: usize, run: impl FnMut() + 'static) -> Workload {
    Workload { name: name.into(), products: products as f64, run: Box::new(run) }
}

/// The first is the peak.
pub fn kernels(simd: Simd) -> Vec<Workload> {
    let prime = Prime::descending(256).next().expect("there are such primes");
    let (field, width, mut random) = (Field::uniform(simd, prime), simd.width(), fastrand::Rng::with_seed(0));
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
    let (coefficients, points, mut out) = (residues(polynomials * len), buffer(residues(8 * width)), Buffer::default());
    let (shared, mut table, mut sums) = (coefficients.clone(), points.clone(), Buffer::default());
    let steps: Vec<[u32; 2]> = (2..len as u32).map(|k| [k / 2, k - k / 2]).collect();
    let rows = Rows {
        ends: (1..=polynomials).map(|row| (row * len) as u32).collect(),
        columns: (0..len as u32).cycle().take(polynomials * len).collect(),
    };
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

    let (slots, mut batch) =
        (Vec::from_iter(0..202), Batch { groups: 4, inputs: buffer(residues(202 * 4 * width)), ..Batch::default() });
    all.push(workload("Euclid, degree 100", 100 * 100 * 4 * width, move || {
        kernel::resultants(&field, &slots[..101], &slots[101..], &mut batch)
    }));

    let (ntt, mut data) = (Ntt::new(prime, 256), buffer(residues(256 * width)));
    all.push(workload("NTT, length 256", 256 / 2 * 8 * width, move || ntt.forward(&field, 1, 1, &mut data)));

    let (table, mut lines, mut scratch) = (residues(200), residues(200 * 8), Buffer::default());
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
