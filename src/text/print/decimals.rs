//! Rounded numbers, which are held as the exact values of their decimals.

use super::Format;
use crate::domain::Quotient;
use crate::integer::Int;
use crate::reconstruct::Terms;

/// A number whose first digit lies further behind the point gets an exponent.
const MOST_LEADING_ZEROS: i64 = 2;

/// Without the sign, and without zeros at the end.
fn real(above: &Int, below: &Int, digits: usize, format: Format) -> String {
    let places = below.bits();
    let all = (&(&above.abs() * &Int::from(10u64).pow(places)) / below).to_string();
    let (significand, exponent) = (all.trim_end_matches('0'), all.len() as i64 - 1 - places as i64);
    let pointed = |whole: usize| match significand.split_at_checked(whole).filter(|parts| !parts.1.is_empty()) {
        Some((before, after)) => format!("{before}.{after}"),
        None => significand.to_owned() + &"0".repeat(whole - significand.len()),
    };
    let text = match exponent {
        _ if (0..digits as i64).contains(&exponent) => pointed(exponent as usize + 1),
        _ if (-MOST_LEADING_ZEROS..0).contains(&exponent) => {
            format!("0.{}{significand}", "0".repeat((-exponent - 1) as usize))
        }
        _ if format == Format::Latex => format!("{} \\cdot 10^{{{exponent}}}", pointed(1)),
        _ => format!("{}e{exponent}", pointed(1)),
    };
    if format == Format::Python { format!("Float('{text}', {digits})") } else { text }
}

/// A complex number, whose one variable is the imaginary unit. `names` are as the format spells them.
pub fn complex(number: &Quotient, digits: usize, format: Format, names: &[String], times: &str) -> Option<String> {
    let (Terms::Expanded(poly), Some(below)) = (&number.numerator, number.denominator.as_constant()) else {
        return None;
    };
    let mut text = String::new();
    for (key, above) in poly.terms().rev() {
        text += match (text.is_empty(), above.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &real(above, below, digits, format);
        poly.for_each_power(key, |unit, _| text += &format!("{times}{}", names[unit as usize]));
    }
    (!text.is_empty()).then_some(text)
}
