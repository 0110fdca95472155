//! The complex roots of a polynomial, as decimals of which every digit is certified.
//!
//! No precision shows that a part of a root is exactly zero. So the polynomial is first split into pieces whose roots
//! are symmetric about an axis, or of which none lies on it.

mod decimal;
mod horner;
mod isolation;
mod polynomial;
mod refinement;
mod secular;
mod values;

pub use decimal::bits_for;
pub use polynomial::require_moderate;
pub use values::{Decimal, Part, decimal_of, part_of, values_at_roots};

use super::algebra::Algebra;
use super::numerics::{Conjugation, Numerics};
use crate::domain::Univariate;
use crate::domain::atom::{ReadAtom, is_atom};
use crate::integer::{Ball, Dyadic, Int, Rational};
use crate::poly::{Fraction, Poly, Var};
use crate::runtime::Round;
use crate::slices::Sorting;
use crate::{Error, Result, check, gcd};
use isolation::{IsolatedRoot, isolate};
use polynomial::Polynomial;

pub const MAX_DIGITS: usize = 100_000;
pub const MAX_DEGREE: u64 = 100_000;
/// Where no symmetry decides, a part counts as zero if it is so many bits below what the digits need.
pub const DOUBTED_BITS: f64 = 2000.0;

#[derive(Clone, Copy)]
pub struct Wanted {
    pub digits: usize,
    pub only_real: bool,
    pub read: ReadAtom,
}

impl Wanted {
    /// For numbers in these variables. Functions are slow to evaluate, and may obey relations that no precision gets past.
    fn most_precision(&self, variables: &[Var], algebra: &Algebra) -> u64 {
        const SPARE_BITS_OF_FUNCTIONS: u64 = 1 << 14;
        let is_function = |&var: &Var| {
            algebra.names.get(var as usize).is_some_and(|name| is_atom(name) && !algebra.domain.is_numeric(var))
        };
        match variables.iter().any(is_function) {
            true => 4 * decimal::bits_for(self.digits) as u64 + SPARE_BITS_OF_FUNCTIONS,
            false => polynomial::MAX_PRECISION,
        }
    }
}

pub struct Root {
    /// The real and the imaginary one.
    pub parts: [Rational; 2],
    pub multiplicity: usize,
}

/// What is known of the roots that lack one part.
#[derive(Clone, Copy, PartialEq)]
enum Axis {
    /// Changing the sign of that part permutes the roots.
    Mirror,
    NoRoot,
    Unknown,
}

struct Piece {
    poly: Poly,
    axes: [Axis; 2],
}

pub fn require_digits(digits: usize, algebra: &Algebra) -> Result<()> {
    match digits {
        0 => Err(Error::input("the number of digits must be positive")),
        _ if digits > MAX_DIGITS => {
            Err(Error::limit(format!("the number of digits is over the limit of {MAX_DIGITS}")))
        }
        _ if algebra.domain.field.is_some() => {
            Err(Error::input("there are no digits modulo a prime").hint("`factor` shows the roots there"))
        }
        _ if !algebra.domain.stated.is_empty() => {
            Err(Error::input("a root of a stated relation has no one value, and so no digits")
                .hint("write it as a radical, or take the roots of the resultant with the relation"))
        }
        _ => Ok(()),
    }
}

/// The distinct roots of an expression in lowest terms, by their real parts and then their imaginary ones.
pub fn find(expression: &Fraction, var: Var, wanted: Wanted, algebra: &Algebra) -> Result<Vec<Root>> {
    require_digits(wanted.digits, algebra)?;
    if expression.is_zero() {
        return Err(Error::input("every number is a root of zero"));
    }
    if expression.factors().iter().map(|factor| factor.0.degree_in(var)).sum::<u64>() > MAX_DEGREE {
        return Err(Error::limit(format!("the degree is over the limit of {MAX_DEGREE}")));
    }
    let mut numerics = Numerics::new(64, wanted.read, &|_| None);
    for other in expression.variables().into_iter().filter(|&other| other != var) {
        numerics.value(&Fraction::variable(other), &algebra.names)?;
    }
    let search = Search { var, wanted, algebra, conjugation: Conjugation::new(&algebra.domain, wanted.read)? };
    let mut roots = Vec::new();
    for (part, multiplicity) in
        algebra.context.stage("square-free parts", || algebra.square_free_parts(expression, var))?
    {
        let has_zero = part.monomial_content().iter().any(|power| power.0 == var);
        roots.extend(has_zero.then_some(Root { parts: [Rational::ZERO; 2], multiplicity }));
        for piece in search.pieces(if has_zero { part.unshifted(&[(var, 1)]) } else { part })? {
            roots.extend(search.roots_of(&piece)?.into_iter().map(|parts| Root { parts, multiplicity }));
        }
    }
    roots.order_by(|a, b| a.parts.cmp(&b.parts));
    Ok(roots)
}

struct Search<'a> {
    var: Var,
    wanted: Wanted,
    algebra: &'a Algebra,
    conjugation: Conjugation,
}

impl Search<'_> {
    fn is_rational(&self, poly: &Poly) -> bool {
        poly.variables().iter().all(|&var| var == self.var)
    }

    /// The gcd, and the first over that.
    fn common_part(&self, poly: &Poly, other: &Poly) -> Result<[Poly; 2]> {
        if self.is_rational(poly) {
            let common = gcd::gcd(poly, other)?;
            return Ok([common.clone(), poly.div_exact(&common).expect("a gcd divides")]);
        } else if self.algebra.are_evidently_coprime(poly, other, self.var) {
            return Ok([Poly::one(), poly.clone()]);
        }
        let (domain, [a, b]) = (&self.algebra.domain, [poly, other].map(|poly| Univariate::of_poly(poly, self.var)));
        let common = domain.interpolated_gcd(&a, &b)?;
        Ok([domain.numerator_at(&common, self.var)?, domain.numerator_at(&domain.div_rem(&a, &common)?.0, self.var)?])
    }

    fn pieces(&self, poly: Poly) -> Result<Vec<Piece>> {
        let is_known = self.conjugation.unknown(&poly.clone().into()).is_none();
        let mut pieces = vec![Piece { poly, axes: [Axis::Unknown; 2] }];
        for part in (0..2).filter(|_| is_known) {
            for piece in std::mem::take(&mut pieces) {
                let conjugate = self.conjugation.of(&piece.poly.clone().into(), self.algebra.context.memory)?;
                let conjugate =
                    self.algebra.domain.normal(conjugate)?.numerator().expand(self.algebra.context.memory)?;
                let is_odd = |powers: &[(Var, u64)]| powers.iter().any(|power| power.0 == self.var && power.1 % 2 == 1);
                let mirrored = conjugate.map_terms(|term, powers| term.clone().negated_if(part == 0 && is_odd(powers)));
                let halves = match mirrored == piece.poly {
                    true => [mirrored, Poly::one()],
                    false => self.common_part(&piece.poly, &mirrored)?,
                };
                for (poly, axis) in halves.into_iter().zip([Axis::Mirror, Axis::NoRoot]) {
                    let mut axes = piece.axes;
                    axes[part] = axis;
                    pieces.push(Piece { poly, axes });
                }
            }
        }
        pieces.retain(|piece| {
            piece.poly.degree_in(self.var) > 0 && !(self.wanted.only_real && piece.axes[1] == Axis::NoRoot)
        });
        Ok(pieces)
    }

    fn coefficients(&self, piece: &Piece, precision: u64) -> Result<Option<Vec<Ball>>> {
        let mut numerics = Numerics::new(precision, self.wanted.read, &|_| None);
        let value = |coefficient: Poly| match coefficient.as_constant() {
            Some(integer) => Ok(Some(Ball::integer(integer, integer.bits().max(precision)))),
            None => {
                let coefficient = Fraction::from(coefficient);
                let is_real = self.conjugation.fixes(&coefficient) && self.conjugation.unknown(&coefficient).is_none();
                let value = numerics.value(&coefficient, &self.algebra.names)?;
                Ok(value.map(|value| if is_real { value.real_part() } else { value }))
            }
        };
        piece.poly.coefficients_in(self.var).into_iter().map(value).collect()
    }

    fn roots_of(&self, piece: &Piece) -> Result<Vec<[Rational; 2]>> {
        let context = &self.algebra.context;
        let source = |precision: u64| self.coefficients(piece, precision);
        let mut polynomial =
            Polynomial::new(&source, self.wanted.most_precision(&piece.poly.variables(), self.algebra))?;
        let identity = context.identity("roots", |digest| digest.polys(std::slice::from_ref(&piece.poly)));
        let mut roots = context.stage("isolation", || isolate(&mut polynomial, identity, context))?;
        context.stage("check", || check_vieta(&polynomial, &roots))?;
        // A disc that meets an axis of symmetry meets its own image and no other, so its root is on the axis.
        for root in &mut roots {
            for part in (0..2).filter(|&part| piece.axes[part] == Axis::Mirror) {
                if root.may_lack_part(part) {
                    root.drop_part(part);
                }
            }
        }
        let has_pairs = piece.axes[1] == Axis::Mirror;
        let is_needed = |im: &num_bigint::BigInt| im.bits() == 0 || !self.wanted.only_real && *im > Default::default();
        roots.retain(|root| !has_pairs || is_needed(&root.centre.im));
        let found = polynomial.sharpened_for(|polynomial| {
            let digits = |(): &mut (), index: usize| self.digits(roots[index].clone(), piece, polynomial);
            let key = |index: usize| {
                let mut digest = identity.with([
                    self.wanted.digits as u64,
                    polynomial.precision,
                    roots[index].centre.exponent as u64,
                ]);
                digest.integers(&[roots[index].centre.re.clone().into(), roots[index].centre.im.clone().into()]);
                digest
            };
            let all = context.stage("refinement", || context.parts(Round::Inner, roots.len(), key, digits))?;
            Ok(all.into_iter().collect::<Option<Vec<_>>>())
        })?;
        let mut all = Vec::new();
        for parts in found {
            let [re, im] = parts.map(|[above, below]| Rational::new(&above, &below));
            if piece.axes[0] == Axis::Unknown && (re.is_zero() || im.is_zero()) {
                doubt_zero(context);
            }
            all.extend((has_pairs && !im.is_zero()).then(|| [re.clone(), -im.clone()]));
            all.extend((!self.wanted.only_real || im.is_zero()).then_some([re, im]));
        }
        Ok(all)
    }

    /// Each part as a numerator and a denominator. `None` if the coefficients are too rough.
    fn digits(&self, mut root: IsolatedRoot, piece: &Piece, polynomial: &Polynomial) -> Result<Option<[[Int; 2]; 2]>> {
        let mut found = None;
        for guard in decimal::GUARD_DIGITS {
            let bits = decimal::bits_for(self.wanted.digits + guard - decimal::GUARD_DIGITS[0]);
            let Some(centre) = Self::refined(&mut root, bits, piece, polynomial)? else { return Ok(None) };
            let parts = centre.parts().map(|part| decimal::rounded(&part, self.wanted.digits, guard));
            let has_tie = parts.iter().any(|part| part.1);
            found = Some(parts.map(|part| part.0.into_parts().into()));
            if !has_tie {
                break;
            }
        }
        Ok(found)
    }

    /// The root with so many right bits in each part, and without a part that is zero.
    fn refined(root: &mut IsolatedRoot, bits: f64, piece: &Piece, polynomial: &Polynomial) -> Result<Option<Dyadic>> {
        let is_dropped = |part: usize| piece.axes[part] == Axis::Mirror && root.centre.parts()[part].is_zero();
        let is_known_zero = [0, 1].map(is_dropped);
        let mut is_zero = is_known_zero;
        for part in (0..2).filter(|&part| !is_known_zero[part]) {
            loop {
                let [whole, own] =
                    [root.centre.to_float(), root.centre.parts()[part].to_float()].map(|float| float.log2());
                let goal = match root.may_lack_part(part) {
                    true => (whole - bits).min(root.log2_radius - (whole - root.log2_radius).max(64.0)),
                    false => own - bits,
                };
                is_zero[part] = piece.axes[part] == Axis::Unknown
                    && root.log2_radius < whole - bits - DOUBTED_BITS
                    && root.may_lack_part(part);
                if root.log2_radius <= goal || is_zero[part] {
                    break;
                } else if root.refine(polynomial, goal - 2.0)?.is_none() {
                    return Ok(None);
                }
            }
        }
        let mut root = root.clone();
        (0..2).filter(|&part| is_zero[part]).for_each(|part| root.drop_part(part));
        Ok(Some(root.centre))
    }
}

pub fn doubt_zero(context: &crate::domain::Context) {
    context.monitor.mark_probable("a part that is left out is far below the last digit, but not proved to be zero");
}

/// The discs must allow the sum and the product of the roots that the coefficients give.
fn check_vieta(polynomial: &Polynomial, roots: &[IsolatedRoot]) -> Result<()> {
    const PRECISION: u64 = 128;
    let negated = |root: &IsolatedRoot| Ball::new(root.centre.negated(), root.log2_radius, PRECISION);
    let [sum, product] =
        [Ball::plus, Ball::times].map(|combine| roots.iter().map(negated).reduce(|a, b| combine(&a, &b)));
    let (coefficients, degree) = (&polynomial.coefficients, polynomial.degree());
    let gives = |value: Option<Ball>, power: usize| {
        value.is_some_and(|value| value.times(&coefficients[degree]).minus(&coefficients[power]).may_be_zero())
    };
    (roots.len() == degree && gives(sum, degree - 1) && gives(product, 0)).then_some(()).ok_or_else(check::mismatch)
}
