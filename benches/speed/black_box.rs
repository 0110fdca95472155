//! The four functions of Klappert, Klein and Lange's table 2, reconstructed over the rationals on one thread.

use criterion::Criterion;
use polydet::{BlackBox, Engine, Residues};

type Function = for<'a> fn(&[Residues<'a>]) -> Residues<'a>;

fn sum<'a>(terms: &[Residues<'a>], exponent: u32) -> Residues<'a> {
    terms.iter().map(|term| term.pow(exponent)).reduce(|a, b| a + b).expect("there are terms")
}

fn product<'a>(z: &[Residues<'a>]) -> Residues<'a> {
    z.iter().copied().reduce(|a, b| a * b).expect("there are factors")
}

fn dense<'a>(z: &[Residues<'a>], exponent: u32) -> Residues<'a> {
    ((1 + sum(z, 1)).pow(exponent) - 1) / (z[3] - z[1] + product(z).pow(10))
}

pub fn fractions(criterion: &mut Criterion, engine: &Engine) {
    let functions: [(&str, usize, Function); 4] = [
        ("f1", 20, |z| sum(z, 20) / (sum(&z[..10], 20) - sum(&z[10..], 20))),
        ("f2", 5, |z| (z[0].pow(100) + z[1].pow(200) + z[2].pow(300)) / (product(z) + product(z).pow(4))),
        ("f3", 5, |z| dense(z, 17)),
        ("f4", 5, |z| dense(z, 20)),
    ];
    let mut group = criterion.benchmark_group("black box");
    group.sample_size(10);
    for (name, variables, function) in functions {
        let names = Vec::from_iter((1..=variables).map(|index| format!("z{index}")));
        let black_box = BlackBox::new(&names, move |z| vec![function(z)]).expect("the names are valid");
        group.bench_function(name, |bencher| bencher.iter(|| engine.reconstruct(&black_box).expect("a result")));
    }
}
