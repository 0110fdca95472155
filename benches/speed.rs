//! Criterion benchmarks of each kernel at each SIMD level, and of whole jobs on one thread.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use polydet::engine::Context;
use polydet::kernel::Simd;
use polydet::{Matrix, Options, pollaczek, workloads};
use std::time::Duration;

fn kernels(criterion: &mut Criterion) {
    for simd in Simd::native() {
        let mut group = criterion.benchmark_group(simd.level().name());
        for mut workload in workloads::kernels(simd) {
            group.throughput(Throughput::Elements(workload.products as u64));
            group.bench_function(&workload.name, |bencher| bencher.iter(&mut workload.run));
        }
    }
}

fn square(order: usize, mut entry: impl FnMut(usize, usize) -> String) -> Matrix {
    let rows: Vec<String> =
        (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect::<Vec<_>>().join(", ")).collect();
    format!("[[{}]]", rows.join("], [")).parse().expect("a matrix")
}

fn whole(criterion: &mut Criterion) {
    let mut options = Options::default();
    options.threads = Some(1);
    let mut group = criterion.benchmark_group("whole");
    group.sample_size(10);
    for h in [29, 53] {
        let context = Context::new(&options).expect("one thread");
        let job = || pollaczek::plan(h, 1, &context)?.run(&context).map(drop);
        group.bench_function(format!("pollaczek {h}"), |bencher| {
            bencher.iter(|| context.install(job).expect("a result"))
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
        group.bench_function(name, |bencher| bencher.iter(|| polydet::det(&matrix, &options).expect("a result")));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = kernels, whole
}
criterion_main!(benches);
