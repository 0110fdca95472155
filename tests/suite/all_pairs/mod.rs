//! Every command in every domain, dense and sparse, with and without `--factor` and `--work-dir`.
//!
//! Each domain maps into a finite field, in which naive code gives the value that the printed result must have.

pub mod field;
mod spectra;

use crate::harness::*;
use crate::naive::nested;
use field::{Field, Number, Point, Rows, is_zero};

const MERSENNE: u64 = (1 << 61) - 1;

struct Domain {
    flags: &'static [&'static str],
    /// What an entry may be, besides a number.
    elements: &'static [&'static str],
    point: Point,
}

fn domains() -> Vec<Domain> {
    let random = &mut fastrand::Rng::with_seed(7);
    let mut domain = |flags, elements, field: Field, atoms: Vec<(&str, Number)>| {
        let names = ["a", "x", "y", "u", "v"].map(|name| (name, field.random(random)));
        let values = names.into_iter().chain(atoms).map(|(name, value)| (name.to_owned(), value)).collect();
        Domain { flags, elements, point: Point { field, values } }
    };
    let prime = |prime: u64| Field { prime, tail: &[0] };
    let large = prime(MERSENNE);
    let ratio = |above: u64, below: u64| large.div(&large.number(above), &large.number(below));
    let root = large.pow(&large.number(37), (MERSENNE - 1) / 14);
    let cosine = |k: u64| large.div(&large.add(&large.pow(&root, k), &large.pow(&root, 14 - k)), &large.number(2));
    // 2⁶¹ is one, which gives the roots of two. z¹³ − z + 1 is irreducible modulo 3, and z² + 1 modulo 65539.
    let ternary = || Field { prime: 3, tail: &[2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0] };
    vec![
        domain(&[], &["1/2", "7"], prime(MERSENNE), vec![]),
        domain(&[], &["a", "1/(a + 1)"], prime(MERSENNE), vec![]),
        domain(&["--mod", "3"], &["2"], ternary(), vec![]),
        domain(&["--mod", "3"], &["a", "1/(a + 1)"], ternary(), vec![]),
        domain(&["--mod", "65537"], &["a", "40000"], prime(65537), vec![]),
        domain(&["--mod", "2305843009213693951"], &["1/7", "2^70"], prime(MERSENNE), vec![]),
        domain(
            &["--mod", "65539", "--where", "w^2 + 1"],
            &["w", "a"],
            Field { prime: 65539, tail: &[65538, 0] },
            vec![("w", vec![0, 1])],
        ),
        domain(&[], &["sqrt(2)", "a"], prime(MERSENNE), vec![("sqrt(2)", vec![1 << 31])]),
        domain(&["--where", "w^3 - 2"], &["w", "w^2"], prime(MERSENNE), vec![("w", vec![1 << 41])]),
        domain(&[], &["cos(2*pi/7)"], prime(MERSENNE), vec![("cos(pi/7)", cosine(1)), ("cos(2*pi/7)", cosine(2))]),
        domain(
            &[],
            &["sin(t)", "cos(t)"],
            prime(MERSENNE),
            vec![("sin(t)", ratio(696, 985)), ("cos(t)", ratio(697, 985))],
        ),
    ]
}

/// One domain and one density, with the output of each combination of flags.
struct Cell {
    domain: Domain,
    is_sparse: bool,
    random: fastrand::Rng,
}

type Texts = Vec<Vec<String>>;

impl Cell {
    fn entry(&mut self) -> String {
        let element = self.random.choice(self.domain.elements).unwrap();
        if self.random.bool() {
            self.random.u8(1..3).to_string()
        } else {
            format!("({element} + {})", self.random.u8(..3))
        }
    }

    fn values(&self, texts: &Texts) -> Rows {
        texts.iter().map(|row| row.iter().map(|entry| self.domain.point.value(entry)).collect()).collect()
    }

    /// A sparse one has a diagonal, and a few more entries that close cycles.
    fn regular(&mut self) -> Texts {
        let order = if self.is_sparse { 24 } else { 3 };
        loop {
            let mut entry = |i: usize, j: usize| match (
                self.is_sparse,
                i.is_multiple_of(8) && j == (i + 8) % order || j == i + 1 && i.is_multiple_of(5),
            ) {
                (false, _) | (true, true) => self.entry(),
                _ => u8::from(i == j).to_string(),
            };
            let texts: Texts = (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect();
            if self.domain.point.field.reduced(self.values(&texts)).1 == order {
                return texts;
            }
        }
    }

    /// Its last row is a combination of the first two, which only the domain's relations show for a sine.
    fn singular(&mut self) -> Texts {
        let mut texts = self.regular();
        let factor = self.entry();
        *texts.last_mut().unwrap() =
            texts[0].iter().zip(&texts[1]).map(|(a, b)| format!("{factor}*{a} + {b}")).collect();
        texts
    }

    /// Monic in x, with its coefficients' values from the highest.
    fn polynomial(&mut self, dense_degree: usize) -> (String, Vec<Number>) {
        let degree = if self.is_sparse { 2 * dense_degree + 1 } else { dense_degree };
        let mut coefficient = |power: usize| if power > 1 && self.is_sparse { "0".into() } else { self.entry() };
        let texts = Vec::from_iter(["1".into()].into_iter().chain((0..degree).rev().map(&mut coefficient)));
        let terms = texts.iter().zip((0..=degree).rev()).map(|(text, power)| format!("{text}*x^{power}"));
        (Vec::from_iter(terms).join(" + "), self.values(&vec![texts]).remove(0))
    }

    fn coprime_pair(&mut self) -> [(String, Vec<Number>); 2] {
        loop {
            let [f, g] = [3, 2].map(|degree| self.polynomial(degree));
            if !is_zero(&self.domain.point.field.resultant(&f.1, &g.1)) {
                return [f, g];
            }
        }
    }

    /// `holds` gets the point and the output.
    fn check(&self, arguments: &[&str], holds: impl Fn(&Point, &str) -> bool) {
        for factor in [None, Some("--factor")] {
            let command =
                Vec::from_iter(arguments.iter().chain(self.domain.flags).copied().chain(factor).chain(["--threads=1"]));
            let output = ok(&command);
            assert!(holds(&self.domain.point, &output), "{command:?}: {output}");
            // It computes nothing that could be kept.
            if arguments[0] == "eval" {
                continue;
            }
            let folder = tempfile::tempdir().unwrap();
            assert_eq!(
                ok(&[&command[..], &["--work-dir", folder.path().to_str().unwrap()]].concat()),
                output,
                "{command:?}"
            );
        }
    }
}

fn for_each_cell(test: impl Fn(&mut Cell)) {
    for is_sparse in [false, true] {
        for (domain, seed) in domains().into_iter().zip(0..) {
            test(&mut Cell { domain, is_sparse, random: fastrand::Rng::with_seed(seed) });
        }
    }
}

fn diagonal(field: &Field, order: usize, value: &Number) -> Rows {
    (0..order).map(|i| (0..order).map(|j| if i == j { value.clone() } else { field.number(0) }).collect()).collect()
}

/// The right-hand sides of lines such as `A = 1`.
fn labelled(point: &Point, output: &str) -> Vec<Number> {
    output.lines().map(|line| point.value(line.split_once(" = ").unwrap().1)).collect()
}

#[test]
fn jobs_on_regular_matrices() {
    for_each_cell(|cell| {
        let texts = cell.regular();
        let side: Texts = (0..texts.len()).map(|i| vec![if i % 7 < 2 { cell.entry() } else { "0".into() }]).collect();
        let (text, a, b) = (&nested(&texts), &cell.values(&texts), &cell.values(&side));
        let field = &cell.domain.point.field;
        let det = field.reduced(a.clone()).2;
        cell.check(&["det", "-e", text], |point, output| point.value(output) == det);
        cell.check(&["charpoly", "-e", text], |point, output| {
            let rows = diagonal(field, a.len(), &point.value("x")).into_iter().zip(a);
            let shifted = rows.map(|(x, row)| x.iter().zip(row).map(|(x, entry)| field.sub(x, entry)).collect());
            point.value(output) == field.reduced(shifted.collect()).2
        });
        for (command, product) in [("inverse", field.number(1)), ("adjugate", det)] {
            cell.check(&[command, "-e", text], |point, output| {
                field.product(a, &point.matrix(output)) == diagonal(field, a.len(), &product)
            });
        }
        let folder = tempfile::tempdir().unwrap();
        let [left, right] = [("a", text), ("b", &nested(&side))].map(|(name, text)| {
            std::fs::write(folder.path().join(name), text).unwrap();
            folder.path().join(name).to_str().unwrap().to_owned()
        });
        cell.check(&["solve", &left, &right], |point, output| field.product(a, &point.matrix(output)) == *b);
        let unknowns = Vec::from_iter((0..a.len()).map(|j| format!("z{j}")));
        let equation = |(row, side): (&Vec<String>, &Vec<String>)| {
            let terms = row
                .iter()
                .zip(&unknowns)
                .filter(|term| term.0 != "0")
                .map(|(entry, unknown)| format!("{entry}*{unknown}"));
            format!("{} = {}", Vec::from_iter(terms).join(" + "), side[0])
        };
        let equations = Vec::from_iter(texts.iter().zip(&side).map(equation)).join(", ");
        cell.check(&["solve", "-e", &equations, "--var", &unknowns.join(",")], |point, output| {
            field.product(a, &labelled(point, output).into_iter().map(|value| vec![value]).collect()) == *b
        });
    });
}

#[test]
fn jobs_on_singular_matrices() {
    for_each_cell(|cell| {
        let texts = cell.singular();
        let (text, a) = (&nested(&texts), &cell.values(&texts));
        let field = &cell.domain.point.field;
        let (form, rank, _) = field.reduced(a.clone());
        cell.check(&["rank", "-e", text], |_, output| output == rank.to_string());
        cell.check(&["rref", "-e", text], |point, output| point.matrix(output) == form);
        cell.check(&["nullspace", "-e", text], |point, output| {
            let [vector] = &point.matrix(output)[..] else { return false };
            let column = vector.iter().map(|entry| vec![entry.clone()]).collect();
            !vector.iter().all(is_zero) && field.product(a, &column).iter().flatten().all(is_zero)
        });
    });
}

/// A weight for each column, the last one lowest. The rules must give a null vector.
#[test]
fn reductions() {
    for_each_cell(|cell| {
        let texts = cell.singular();
        let (a, last) = (&cell.values(&texts), texts.len() - 1);
        let term = |(j, entry): (usize, &String)| format!("{}*({entry})\n", last - j);
        let text =
            Vec::from_iter(texts.iter().map(|row| row.iter().enumerate().map(term).collect::<String>())).join("\n");
        cell.check(&["reduce", "-e", &text], |point, output| {
            let mut vector = vec![vec![point.value("1")]; a.len()];
            for (target, rule) in output.lines().map(|line| line.split_once(" = ").unwrap()) {
                let coefficient = rule.split_once("W[").map_or(rule.into(), |(factor, _)| format!("{factor}1"));
                vector[last - target[2..target.len() - 1].parse::<usize>().unwrap()] = vec![point.value(&coefficient)];
            }
            output.lines().count() == last && point.field.product(a, &vector).iter().flatten().all(is_zero)
        });
    });
}

#[test]
fn jobs_on_polynomials() {
    for_each_cell(|cell| {
        let [(f, f_values), (g, g_values)] = cell.coprime_pair();
        let (pair, field) = (&format!("{f}, {g}"), &cell.domain.point.field);
        cell.check(&["resultant", "-e", pair, "--var", "x"], |point, output| {
            point.value(output) == field.resultant(&f_values, &g_values)
        });
        cell.check(&["discriminant", "-e", &f, "--var", "x"], |point, output| {
            let degree = f_values.len() - 1;
            let slope =
                Vec::from_iter((0..degree).map(|k| field.mul(&f_values[k], &field.number((degree - k) as u64))));
            let sign = point.value(if degree / 2 % 2 == 1 { "-1" } else { "1" });
            field.mul(&sign, &point.value(output)) == field.resultant(&f_values, &slope)
        });
        cell.check(&["bezout", "-e", pair, "--var", "x"], |point, output| {
            let [a, b, c] = &labelled(point, output)[..] else { return false };
            let sum = field.add(&field.mul(a, &point.value(&f)), &field.mul(b, &point.value(&g)));
            sum == *c && !is_zero(c) && !output.lines().last().unwrap().contains('x')
        });
        for (command, text) in [
            ("apart", format!("x/(({g})*(x + 1)^2)")),
            ("factor", format!("({f})*({g})^2 + x - x")),
            ("eval", format!("({f})/({g})")),
        ] {
            let variable = if command == "apart" { &["--var", "x"][..] } else { &[] };
            cell.check(&[&[command, "-e", &text], variable].concat(), |point, output| {
                point.value(output) == point.value(&text)
            });
        }
    });
}

#[test]
fn jobs_that_remove_a_variable() {
    for_each_cell(|cell| {
        let (first, second) = (cell.entry(), cell.entry());
        let power = if cell.is_sparse { 5 } else { 2 };
        // The minimal polynomial has the point's x for a root, which is written as y.
        let minimal = format!("(x - y)*(x^{power} + {first} + 2*y^3)");
        let fraction = format!("1/(x + {second})");
        cell.check(&["rationalize", "-e", &fraction, "--minpoly", &minimal, "--var", "x"], |point, output| {
            point.value(&output.replace('x', "y")) == point.value(&fraction.replace('x', "y"))
        });
        let [x, y] = [format!("(u^{power} + {first}*u)"), format!("(u^2 + v + {second})")];
        let equations = format!("x - {x}, y - {y}, v - u^3");
        for command in ["eliminate", "resultant"] {
            cell.check(&[command, "-e", &equations, "--var", "u,v"], |point, output| {
                let on_curve = output.replace('x', &x).replace('y', &y).replace('v', "(u^3)");
                is_zero(&point.value(&on_curve)) && !is_zero(&point.value(output))
            });
        }
    });
}

/// The manual lists these cells, with their reason.
#[test]
fn conserved_quantities_are_refused_beyond_the_rationals() {
    for Domain { flags, elements, point } in domains() {
        let next = format!("(y + {})/x", elements[0]);
        let map = format!("x' = y; y' = {next}");
        let arguments = [&["invariants", "-e", &map], flags].concat();
        if !flags.is_empty() || elements[0].contains('(') {
            fails(&arguments, 2, "rational coefficients only");
            continue;
        }
        let quantity = ok(&arguments).lines().next().unwrap().split_once(" = ").unwrap().1.to_owned();
        let moved = quantity.replace('y', "@").replace('x', "y").replace('@', &format!("({next})"));
        assert_eq!(point.value(&moved), point.value(&quantity));
    }
}
