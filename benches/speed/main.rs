//! Criterion benchmarks of each kernel at each SIMD level, and of whole jobs on one thread.

mod black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use polydet::{Engine, Matrix, Options, SimdLevel, internal};
use std::time::Duration;

fn kernels(criterion: &mut Criterion) {
    for level in SimdLevel::available() {
        let mut group = criterion.benchmark_group(level.name());
        for mut workload in internal::kernels(level) {
            group.throughput(Throughput::Elements(workload.operations as u64));
            group.bench_function(&workload.name, |bencher| bencher.iter(&mut workload.run));
        }
    }
}

fn square(order: usize, mut entry: impl FnMut(usize, usize) -> String) -> Matrix {
    let rows: Vec<String> =
        (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect::<Vec<_>>().join(", ")).collect();
    format!("[[{}]]", rows.join("], [")).parse().expect("a matrix")
}

fn one_thread() -> Engine {
    let mut options = Options::default();
    options.threads = Some(1);
    Engine::new(&options).expect("one thread")
}

/// What a client pays for a tiny job on an engine that it keeps.
fn calls(criterion: &mut Criterion) {
    let (engine, mut group) = (Engine::new(&Options::default()).expect("an engine"), criterion.benchmark_group("call"));
    let texts = [
        ("3×3 of integers", "[[2, -1, 7], [3, 5, 1], [4, 9, -6]]"),
        ("3×3 in two variables", "[[x, 1, y], [2, x + y, 3], [y, 4, x - 1]]"),
    ];
    for (name, text) in texts {
        let matrix: Matrix = text.parse().expect("a matrix");
        group.bench_function(name, |bencher| bencher.iter(|| engine.det(&matrix).expect("a result")));
    }
}

fn whole(criterion: &mut Criterion) {
    let engine = one_thread();
    let mut group = criterion.benchmark_group("whole");
    group.sample_size(10);
    for h in [29, 53] {
        group.bench_function(format!("pollaczek {h}"), |bencher| {
            bencher.iter(|| engine.pollaczek_minors(h, 1).expect("a result"))
        });
    }
    let mut random = fastrand::Rng::with_seed(0);
    let mut combination =
        |monomials: &[&str]| monomials.iter().map(|monomial| format!("{:+}*{monomial}", random.i8(..))).collect();
    let matrices = [
        ("integers, n = 300", square(300, |_, _| combination(&["1"]))),
        ("three variables, n = 16", square(16, |_, _| combination(&["1", "x", "y", "z"]))),
        ("generic, n = 8", square(8, |i, j| format!("a{i}_{j}"))),
    ];
    for (name, matrix) in matrices {
        group.bench_function(name, |bencher| bencher.iter(|| engine.det(&matrix).expect("a result")));
    }
}

fn fractions(criterion: &mut Criterion) {
    black_box::fractions(criterion, &one_thread());
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = kernels, calls, whole, fractions
}
criterion_main!(benches);
