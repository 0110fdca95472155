//! The commands for spectra, normal forms and matrix algebra.

use super::field::{Field, Number, Point, Rows, is_zero};
use super::{Cell, Texts, diagonal, domains, for_each_cell};
use crate::harness::*;
use crate::naive::nested;

fn parts(output: &str, letter: char) -> impl Iterator<Item = &str> {
    output.lines().filter(move |line| line.starts_with(letter)).map(|line| line.split_once(" = ").unwrap().1)
}

fn matrices<const N: usize>(point: &Point, output: &str) -> [Rows; N] {
    let all = output.lines().map(|line| point.matrix(line.split_once(" = ").unwrap().1));
    Vec::from_iter(all).try_into().unwrap()
}

fn transposed(rows: &Rows) -> Rows {
    (0..rows[0].len()).map(|j| rows.iter().map(|row| row[j].clone()).collect()).collect()
}

fn determinant(field: &Field, rows: &Rows) -> Number {
    field.reduced(rows.clone()).2
}

impl Cell {
    /// Similar to a block of size two for one entry, and blocks of size one for that and for `other`. The rest is zero.
    fn defective(&mut self, value: &str, other: &str) -> Texts {
        let (order, factor) = (if self.is_sparse { 24 } else { 4 }, self.entry());
        let mut texts = vec![vec!["0".to_owned(); order]; order];
        (0..4).for_each(|i| texts[i][i] = if i < 3 { value } else { other }.into());
        texts[0][1] = "1".into();
        texts[3][0] = format!("{factor}*({value} - {other})");
        texts[3][1] = factor;
        texts
    }
}

#[test]
fn spectra() {
    for_each_cell(|cell| {
        let value = cell.domain.elements[0];
        let other = format!("({value} + 1)");
        let texts = cell.defective(value, &other);
        let (text, a, field) = (&nested(&texts), &cell.values(&texts), &cell.domain.point.field);
        let has_zero = cell.is_sparse && !is_zero(&cell.domain.point.value(&other));
        let minimal = format!("(x - {value})^2*(x - {other})*x^{}", u8::from(has_zero));
        cell.check(&["minpoly", "-e", text], |point, output| point.value(output) == point.value(&minimal));
        cell.check(&["eigen", "-e", text], |point, output| {
            let holds = |(root, vectors): (&str, &str)| {
                let (root, vectors) = (&point.matrix(root)[0][0], point.matrix(vectors));
                let scaled = field.product(&diagonal(field, vectors.len(), root), &vectors);
                field.product(&vectors, &transposed(a)) == scaled && field.reduced(vectors.clone()).1 == vectors.len()
            };
            parts(output, 'X').zip(parts(output, 'V')).all(holds) && parts(output, 'B').any(|sizes| sizes == "[[2, 1]]")
        });
        cell.check(&["jordan", "-e", text], |point, output| {
            let [form, basis] = matrices(point, output);
            field.product(a, &basis) == field.product(&basis, &form) && !is_zero(&determinant(field, &basis))
        });
        for exponent in ["3", "n"] {
            cell.check(&["power", "-e", text, "--exponent", exponent], |point, output| {
                let output = output.replace("^n", "^3").replace("*n", "*3").replace("n*", "3*").replace("(n", "(3");
                point.matrix(&output.replace("[n", "[3").replace(" n", " 3").replace("-n", "-3"))
                    == field.product(a, &field.product(a, a))
            });
        }
        let texts = cell.defective("0", "0");
        let (a, field) = (cell.values(&texts), &cell.domain.point.field);
        cell.check(&["exp", "-e", &nested(&texts)], |point, output| {
            let rows = diagonal(field, a.len(), &field.number(1)).into_iter().zip(&a);
            point.matrix(output)
                == Rows::from_iter(rows.map(|(unit, row)| unit.iter().zip(row).map(|(a, b)| field.add(a, b)).collect()))
        });
    });
}

#[test]
fn normal_forms() {
    for_each_cell(|cell| {
        let value = cell.domain.elements[0];
        let mut texts = cell.defective(value, &format!("({value} + 1)"));
        (0..texts.len()).for_each(|i| texts[i][i] = if i < 4 { format!("{} - x", texts[i][i]) } else { "1".into() });
        let (text, a, field) = (&nested(&texts), &cell.values(&texts), &cell.domain.point.field);
        let last = [format!("x - {value}"), format!("(x - {value})^2*(x - {value} - 1)")];
        let mut chain = vec![field.number(1); a.len() - 2];
        chain.extend(last.iter().map(|factor| cell.domain.point.value(factor)));
        cell.check(&["smith", "-e", text, "--var=x"], |point, output| point.matrix(output) == [chain.clone()]);
        cell.check(&["smith", "-e", text, "--var=x", "--transform"], |point, output| {
            let [form, left, right] = matrices(point, output);
            field.product(&left, &field.product(a, &right)) == form && (0..a.len()).all(|i| form[i][i] == chain[i])
        });
        cell.check(&["hermite", "-e", text, "--var=x", "--transform"], |point, output| {
            let [form, transform] = matrices(point, output);
            field.product(&transform, a) == form && determinant(field, &form) == determinant(field, a)
        });
    });
}

#[test]
fn matrix_algebra() {
    for_each_cell(|cell| {
        let (texts, entries) = (cell.singular(), [(); 6].map(|()| cell.entry()));
        let (text, a, field) = (&nested(&texts), &cell.values(&texts), &cell.domain.point.field);
        cell.check(&["multiply", "-e", text, "-e", text], |point, output| point.matrix(output) == field.product(a, a));
        cell.check(&["cancel", "-e", text], |point, output| point.matrix(output) == *a);
        cell.check(&["lu", "-e", text], |point, output| {
            let [permutation, lower, upper] = matrices(point, output);
            field.product(&permutation, a) == field.product(&lower, &upper)
                && determinant(field, &lower) == field.number(1)
        });
        if cell.domain.flags.iter().all(|&flag| flag != "3") {
            cell.check(&["pinv", "-e", text], |point, output| {
                let inverse = point.matrix(output);
                let [first, second] = [field.product(a, &inverse), field.product(&inverse, a)];
                (field.product(&first, a), field.product(&inverse, &first)) == (a.clone(), inverse)
                    && (transposed(&first), transposed(&second)) == (first, second)
            });
        }
        cell.check(&["minors", "-e", &nested(&texts[..2]), "--size=2"], |point, output| {
            let pairs = (0..a.len()).flat_map(|i| (i + 1..a.len()).map(move |j| (i, j)));
            let minor =
                |(i, j): (usize, usize)| field.sub(&field.mul(&a[0][i], &a[1][j]), &field.mul(&a[0][j], &a[1][i]));
            output.lines().map(|line| point.value(line)).eq(pairs.map(minor))
        });
        let mut upper = vec![vec!["0"; a.len() + a.len() % 2]; a.len() + a.len() % 2];
        (4..a.len()).step_by(2).for_each(|i| upper[i][i + 1] = "1");
        (0..4)
            .flat_map(|i| (i + 1..4).map(move |j| (i, j)))
            .zip(&entries)
            .for_each(|((i, j), entry)| upper[i][j] = entry);
        let skew = crate::naive::square(upper.len(), |i, j| format!("{} - {}", upper[i][j], upper[j][i]));
        let [p, q, r, s, t, u] = &entries;
        cell.check(&["pfaffian", "-e", &nested(&skew)], |point, output| {
            point.value(output) == point.value(&format!("{p}*{u} - {q}*{t} + {r}*{s}"))
        });
    });
}

#[test]
fn gcds_and_derivatives() {
    for_each_cell(|cell| {
        let element = cell.domain.elements[0];
        let common = format!("(x^{} + {element})", if cell.is_sparse { 7 } else { 2 });
        let text = format!("{common}*(x + 1) + x - x, {common}*x");
        cell.check(&["gcd", "-e", &text], |point, output| {
            let ratio = format!("({output})/{common}");
            point.value(&ratio) == point.value(&ratio.replace('x', "y"))
        });
        cell.check(&["diff", "-e", &format!("x^2/(x + {element})"), "--var=x"], |point, output| {
            point.value(output) == point.value(&format!("x*(x + 2*{element})/(x + {element})^2"))
        });
    });
}

/// The manual lists these cells, with their reasons.
#[test]
fn digits_need_numbers_and_an_exponential_needs_the_rationals() {
    for domain in domains() {
        let element = domain.elements[0];
        let poly = format!("x^2 - {element}");
        let arguments = [&["roots", "-e", &poly, "--var=x"], domain.flags].concat();
        match domain.flags.is_empty() && element != "a" && element != "sin(t)" {
            true => assert_eq!(ok(&arguments).lines().count(), 2),
            false => fails(&arguments, 2, "no digits"),
        }
        if domain.flags.contains(&"--mod") {
            fails(&[&["exp", "-e", "[[1]]"], domain.flags].concat(), 2, "nilpotent");
        }
    }
}

#[test]
fn polynomial_systems() {
    for_each_cell(|cell| {
        let (first, value) = (cell.domain.elements[0], cell.entry());
        if cell.is_sparse || cell.domain.flags.contains(&"--mod") && cell.domain.elements.concat().contains('a') {
            return;
        }
        let equations = format!("(x - {first})*(x - {first} - 1), y = x*{value}");
        cell.check(&["solve", "-e", &equations, "--var=x,y"], |point, output| {
            let holds = |shift: u8| {
                let expected = [format!("{first} + {shift}"), format!("({first} + {shift})*{value}")]
                    .map(|text| point.value(&text));
                output.lines().any(|line| line.split(", ").map(|part| point.value(&part[4..])).eq(expected.clone()))
            };
            output.lines().count() == 2 && holds(0) && holds(1)
        });
    });
}
