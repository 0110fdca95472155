//! A finite field in the simplest arithmetic, and the values of printed results in it.

use std::collections::HashMap;

/// Polynomials in z modulo a prime, where z to the length of `tail` stands for that.
pub struct Field {
    pub prime: u64,
    pub tail: &'static [u64],
}

pub type Number = Vec<u64>;
pub type Rows = Vec<Vec<Number>>;

pub fn is_zero(number: &Number) -> bool {
    number.iter().all(|&digit| digit == 0)
}

impl Field {
    pub fn number(&self, value: u64) -> Number {
        (0..self.tail.len()).map(|place| if place == 0 { value % self.prime } else { 0 }).collect()
    }

    pub fn random(&self, random: &mut fastrand::Rng) -> Number {
        self.tail.iter().map(|_| random.u64(..self.prime)).collect()
    }

    fn plus_multiple(&self, a: &Number, b: &[u64], factor: u64) -> Number {
        let digit = |(&a, &b): (&u64, &u64)| (a as u128 + b as u128 * factor as u128) % self.prime as u128;
        a.iter().zip(b).map(|pair| digit(pair) as u64).collect()
    }

    pub fn add(&self, a: &Number, b: &Number) -> Number {
        self.plus_multiple(a, b, 1)
    }

    pub fn sub(&self, a: &Number, b: &Number) -> Number {
        self.plus_multiple(a, b, self.prime - 1)
    }

    pub fn mul(&self, a: &Number, b: &Number) -> Number {
        b.iter().rev().fold(self.number(0), |mut product, &digit| {
            product.rotate_right(1);
            let top = std::mem::take(&mut product[0]);
            self.plus_multiple(&self.plus_multiple(&product, self.tail, top), a, digit)
        })
    }

    pub fn pow(&self, base: &Number, exponent: u64) -> Number {
        (0..64 - exponent.leading_zeros()).rev().fold(self.number(1), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, base) } else { square }
        })
    }

    pub fn div(&self, a: &Number, b: &Number) -> Number {
        assert!(!is_zero(b), "a pole");
        self.mul(a, &self.pow(b, self.prime.pow(self.tail.len() as u32) - 2))
    }

    pub fn product(&self, a: &Rows, b: &Rows) -> Rows {
        let entry = |row: &[Number], j: usize| {
            row.iter().zip(b).fold(self.number(0), |sum, (a, b)| self.add(&sum, &self.mul(a, &b[j])))
        };
        a.iter().map(|row| (0..b[0].len()).map(|j| entry(row, j)).collect()).collect()
    }

    /// The reduced echelon form, its rank, and the determinant of a square matrix.
    pub fn reduced(&self, mut rows: Rows) -> (Rows, usize, Number) {
        let (mut rank, mut det) = (0, self.number(1));
        for column in 0..rows[0].len() {
            let Some(pivot) = (rank..rows.len()).find(|&i| !is_zero(&rows[i][column])) else {
                det = self.number(0);
                continue;
            };
            rows.swap(rank, pivot);
            det = self.mul(&det, &rows[rank][column]);
            det = if pivot == rank { det } else { self.sub(&self.number(0), &det) };
            let inverse = self.div(&self.number(1), &rows[rank][column]);
            let top = Vec::from_iter(rows[rank].iter().map(|entry| self.mul(entry, &inverse)));
            for row in rows.iter_mut().filter(|row| !is_zero(&row[column])) {
                *row = row
                    .iter()
                    .zip(&top)
                    .map(|(entry, above)| self.sub(entry, &self.mul(&row[column], above)))
                    .collect();
            }
            rows[rank] = top;
            rank += 1;
        }
        (rows, rank, det)
    }

    /// Sylvester's determinant. Coefficients come from the highest.
    pub fn resultant(&self, f: &[Number], g: &[Number]) -> Number {
        let order = f.len() + g.len() - 2;
        let row = |poly: &[Number], shift: usize| {
            Vec::from_iter((0..order).map(|j| poly.get(j.wrapping_sub(shift)).cloned().unwrap_or(self.number(0))))
        };
        self.reduced((0..g.len() - 1).map(|i| row(f, i)).chain((0..f.len() - 1).map(|i| row(g, i))).collect()).2
    }
}

/// Values for names, and for roots and functions as they are printed.
pub struct Point {
    pub field: Field,
    pub values: HashMap<String, Number>,
}

impl Point {
    pub fn value(&self, text: &str) -> Number {
        let text = text.replace(' ', "");
        let mut rest = text.as_str();
        let value = self.sum(&mut rest);
        assert!(rest.is_empty(), "{rest}");
        value
    }

    pub fn matrix(&self, text: &str) -> Rows {
        let rows = text.trim().trim_start_matches("[[").trim_end_matches("]]").split("], [");
        rows.map(|row| row.split(", ").map(|entry| self.value(entry)).collect()).collect()
    }

    fn sum(&self, rest: &mut &str) -> Number {
        let mut sum = if rest.starts_with('-') { self.field.number(0) } else { self.product(rest) };
        while let Some(sign) = next_of(rest, "+-") {
            let term = self.product(rest);
            sum = if sign == '+' { self.field.add(&sum, &term) } else { self.field.sub(&sum, &term) };
        }
        sum
    }

    fn product(&self, rest: &mut &str) -> Number {
        let mut product = self.power(rest);
        while let Some(operator) = next_of(rest, "*/") {
            let factor = self.power(rest);
            product =
                if operator == '*' { self.field.mul(&product, &factor) } else { self.field.div(&product, &factor) };
        }
        product
    }

    fn power(&self, rest: &mut &str) -> Number {
        let base = self.atom(rest);
        if next_of(rest, "^").is_some() { self.field.pow(&base, word(rest).parse().unwrap()) } else { base }
    }

    fn atom(&self, rest: &mut &str) -> Number {
        let field = &self.field;
        if next_of(rest, "(").is_some() {
            let value = self.sum(rest);
            return next_of(rest, ")").map(|_| value).unwrap();
        }
        let mut name = word(rest).to_owned();
        if name.starts_with(|c: char| c.is_ascii_digit()) {
            let digits = name.bytes().map(|digit| field.number((digit - b'0').into()));
            return digits
                .fold(field.number(0), |value, digit| field.add(&field.mul(&value, &field.number(10)), &digit));
        }
        if rest.starts_with('(') {
            let (arguments, after) = rest.split_at(rest.find(')').unwrap() + 1);
            name += arguments;
            *rest = after;
        }
        self.values.get(&name).unwrap_or_else(|| panic!("{name} has no value")).clone()
    }
}

fn next_of(rest: &mut &str, signs: &str) -> Option<char> {
    let sign = rest.chars().next().filter(|&sign| signs.contains(sign))?;
    *rest = &rest[1..];
    Some(sign)
}

fn word<'a>(rest: &mut &'a str) -> &'a str {
    let word;
    (word, *rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(rest.len()));
    word
}
