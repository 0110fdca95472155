//! Expressions as complex floating-point numbers, by code that shares nothing with the library.

use num_complex::Complex64;

pub type Number = Complex64;

/// The values of the variables. `pi` and `I` are the constants.
pub type At<'a> = &'a [(&'a str, f64)];

struct Reader<'a> {
    rest: &'a str,
    at: At<'a>,
}

impl<'a> Reader<'a> {
    fn takes(&mut self, sign: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Number {
        let mut sum = if self.takes('-') { -self.product() } else { self.product() };
        while let Some(sign) = ['+', '-'].into_iter().find(|&sign| self.takes(sign)) {
            sum += self.product() * if sign == '+' { 1.0 } else { -1.0 };
        }
        sum
    }

    fn product(&mut self) -> Number {
        let mut product = self.power();
        while let Some(sign) = ['*', '/'].into_iter().find(|&sign| self.takes(sign)) {
            product = if sign == '*' { product * self.power() } else { product / self.power() };
        }
        product
    }

    fn power(&mut self) -> Number {
        let base = self.operand();
        if !self.takes('^') {
            return base;
        }
        let exponent = self.operand().re;
        if exponent.fract() == 0.0 { base.powi(exponent as i32) } else { above_the_cut(base).powf(exponent) }
    }

    fn bracketed(&mut self) -> Option<Number> {
        self.takes('(').then(|| {
            let value = self.sum();
            assert!(self.takes(')'), "at {}", self.rest);
            value
        })
    }

    fn operand(&mut self) -> Number {
        if let Some(value) = self.bracketed() {
            return value;
        }
        let word;
        (word, self.rest) =
            self.rest.split_at(self.rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(self.rest.len()));
        match (word, self.bracketed()) {
            ("sqrt", Some(z)) => above_the_cut(z).sqrt(),
            ("exp", Some(z)) => z.exp(),
            ("sin", Some(z)) => z.sin(),
            ("cos", Some(z)) => z.cos(),
            ("tan", Some(z)) => z.tan(),
            ("cot", Some(z)) => z.tan().inv(),
            ("sinh", Some(z)) => z.sinh(),
            ("cosh", Some(z)) => z.cosh(),
            ("tanh", Some(z)) => z.tanh(),
            ("pi", None) => std::f64::consts::PI.into(),
            ("I", None) => Number::I,
            _ => {
                let named = || self.at.iter().find(|known| known.0 == word).unwrap_or_else(|| panic!("`{word}`")).1;
                word.parse().unwrap_or_else(|_| named()).into()
            }
        }
    }
}

/// Rounding must not take a negative number to the lower side.
fn above_the_cut(z: Number) -> Number {
    if z.im.abs() < 1e-12 * z.re.abs() { z.re.into() } else { z }
}

pub fn value(text: &str, at: At) -> Number {
    let mut reader = Reader { rest: text, at };
    let value = reader.sum();
    assert_eq!(reader.rest, "", "in {text}");
    value
}

/// Of a nested list, as the program prints it.
pub fn matrix(text: &str, at: At) -> Vec<Vec<Number>> {
    let rows = text.strip_prefix("[[").and_then(|inside| inside.strip_suffix("]]"));
    let row = |row: &str| row.split(", ").map(|entry| value(entry, at)).collect();
    rows.map_or(Vec::new(), |rows| rows.split("], [").map(row).collect())
}

pub fn det(matrix: &[Vec<Number>]) -> Number {
    let Some((top, rest)) = matrix.split_first() else { return 1.0.into() };
    let minor = |j: usize| Vec::from_iter(rest.iter().map(|row| [&row[..j], &row[j + 1..]].concat()));
    (0..top.len()).map(|j| top[j] * det(&minor(j)) * if j % 2 == 0 { 1.0 } else { -1.0 }).sum()
}

pub fn dot(a: &[Number], b: impl IntoIterator<Item = Number>) -> Number {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// False for what is not a number, as 0/0 is not.
pub fn is_near(a: Number, b: Number) -> bool {
    (a - b).norm() <= 1e-6 * (1.0 + b.norm())
}
