//! Binary numbers rounded to decimals.

use crate::integer::{Dyadic, Int, Rational};

/// A number is first rounded to so many more digits. If it is then half way, it is looked at with the next of these, and
/// at last counts as a tie.
pub const GUARD_DIGITS: [usize; 2] = [6, 600];

/// The relative accuracy in bits that this many digits need.
pub fn bits_for(digits: usize) -> f64 {
    (digits + 2 * GUARD_DIGITS[0]) as f64 * std::f64::consts::LOG2_10
}

/// The nearest integer, and the even one of two.
fn nearest(above: &Int, below: &Int) -> Int {
    let (quotient, rest) = above.div_mod(below);
    let is_up = match (&rest + &rest).cmp(below) {
        std::cmp::Ordering::Equal => quotient.big().bit(0),
        order => order.is_gt(),
    };
    &quotient + &Int::from(i64::from(is_up))
}

/// The real part with so many significant digits, and whether the `guard` digits show a tie.
pub fn rounded(number: &Dyadic, digits: usize, guard: usize) -> (Rational, bool) {
    if number.re.bits() == 0 {
        return (Rational::ZERO, false);
    }
    let power = |base: u64, exponent: i64| Int::from(base).pow(exponent.max(0) as u64);
    let leading_place = (number.parts()[0].to_float().log2() / std::f64::consts::LOG2_10).floor() as i64;
    let place = leading_place + 1 - (digits + guard) as i64;
    let above = &(&Int::from(number.re.clone()) * &power(2, number.exponent)) * &power(10, -place);
    let guarded = nearest(&above, &(&power(2, -number.exponent) * &power(10, place)));
    // The floats may have missed the leading place by one.
    let spare = (guard - 1..).find(|&spare| guarded.abs() < power(10, (digits + spare) as i64)).unwrap_or(0) as i64;
    let significand = nearest(&guarded, &power(10, spare));
    let is_tie = &(&guarded % &power(10, spare)) * &Int::from(2u64) == power(10, spare);
    (Rational::new(&(&significand * &power(10, place + spare)), &power(10, -place - spare)), is_tie)
}
