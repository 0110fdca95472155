//! Coprime bases, which serve in place of prime factors.

use super::Int;

/// Divides as often as it can, and returns how often. The divisor is no unit.
pub fn divide_out(number: &mut Int, divisor: &Int) -> u64 {
    std::iter::from_fn(|| number.div_exact(divisor).map(|quotient| *number = quotient)).count() as u64
}

/// Coprime numbers above one, of whose powers each of these positive ones is a product.
pub fn coprime_base(mut waiting: Vec<Int>) -> Vec<Int> {
    let mut base: Vec<Int> = Vec::new();
    while let Some(mut next) = waiting.pop() {
        crate::sys::checkpoint();
        base.iter().for_each(|member| _ = divide_out(&mut next, member));
        if next.is_one() {
            continue;
        }
        match base.iter().position(|member| !member.gcd(&next).is_one()) {
            Some(place) => {
                let member = base.swap_remove(place);
                let common = member.gcd(&next);
                waiting.extend([&member / &common, &next / &common, common]);
            }
            None => base.push(next),
        }
    }
    base
}
