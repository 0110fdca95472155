//! Naive references for the kernels' tests.

use super::{Batch, LaneField, Prime};

/// A batch filled from `value`, and each lane's prime and plain inputs.
pub fn batch_of(
    field: &LaneField,
    groups: usize,
    inputs: usize,
    mut value: impl FnMut(usize) -> u32,
) -> (Batch, Vec<(Prime, Vec<u32>)>) {
    let width = field.simd().width();
    let mut batch = Batch { groups, ..Batch::default() };
    let words = batch.inputs.words_mut(inputs * groups * width);
    let problems = (0..groups * width).map(|problem| {
        let prime = field.prime(problem % width);
        let plain: Vec<u32> = (0..inputs).map(|input| value(input) % prime.get()).collect();
        for (input, &x) in plain.iter().enumerate() {
            words[input * groups * width + problem] = prime.montgomery(x).into();
        }
        (prime, plain)
    });
    let problems = problems.collect();
    (batch, problems)
}

pub fn output(field: &LaneField, batch: &Batch, output: usize, problem: usize) -> u32 {
    let width = field.simd().width();
    let prime = field.prime(problem % width);
    prime.mul(batch.outputs.words()[output * batch.groups * width + problem] as u32, prime.montgomery_inverse())
}

pub fn gauss(prime: Prime, n: usize, mut a: Vec<u32>) -> u32 {
    let mut det = 1;
    for k in 0..n {
        let Some(pivot) = (k..n).find(|&i| a[i * n + k] != 0) else { return 0 };
        if pivot != k {
            (0..n).for_each(|j| a.swap(k * n + j, pivot * n + j));
            det = prime.neg(det);
        }
        det = prime.mul(det, a[k * n + k]);
        let inverse = prime.inv(a[k * n + k]);
        for i in k + 1..n {
            let factor = prime.mul(a[i * n + k], inverse);
            (k..n).for_each(|j| a[i * n + j] = prime.sub(a[i * n + j], prime.mul(factor, a[k * n + j])));
        }
    }
    det
}
