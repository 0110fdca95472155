//! Every command and method against the naive references, on planted structure.

use crate::harness::*;
use crate::naive::{self, Naive, X, nested, square};
use crate::planted::{self, PARAMETERS};
use fastrand::Rng;
use polydet::{ErrorKind, Expression, Matrix, Method};

const CASES: u64 = 40;

fn for_each_case(test: impl Fn(&mut Rng, &[usize])) {
    (0..CASES).for_each(|seed| test(&mut Rng::with_seed(seed), &PARAMETERS[..seed as usize % 3]));
}

fn parsed(poly: &Naive) -> Expression {
    poly.to_string().parse().unwrap()
}

#[test]
fn determinants() {
    use Method::*;
    for_each_case(|random, variables| {
        let n = random.usize(2..5);
        let entries = planted::matrix(random, n, variables);
        let (text, expected) = (nested(&entries), naive::det(&entries).to_string());
        let special: &[Method] = match variables.len() {
            0 => &[Multimodular, Hensel],
            1 => &[Vandermonde],
            _ => &[],
        };
        for &method in [Auto, Newton, Lagrange, Krylov, Minors, Bareiss].iter().chain(special) {
            for early_stop in [false, true] {
                let mut options = options(method);
                options.early_stop = early_stop;
                assert_eq!(
                    polydet::det(&text.parse().unwrap(), &options).unwrap().to_string(),
                    expected,
                    "{method:?} {text}"
                );
            }
        }
        // Each row over a factor of its own, and each column too.
        let below = [(); 2].map(|()| {
            Vec::from_iter((0..n).map(|_| {
                planted::factor(random, &variables[..variables.len() / 2]).times(&planted::small(random, variables))
            }))
        });
        let quotients = square(n, |i, j| format!("({})/({})", entries[i][j], below[0][i].times(&below[1][j])));
        let denominator: String = below.concat().iter().map(|factor| format!("/({factor})")).collect();
        assert_eq!(det(&nested(&quotients)), expanded(&format!("({expected}){denominator}")));
    });
}

#[test]
fn characteristic_polynomials_and_systems() {
    use Method::*;
    for_each_case(|random, variables| {
        let n = random.usize(2..5);
        let entries = planted::matrix(random, n, variables);
        let shifted =
            square(n, |i, j| entries[i][j].negated().plus(&if i == j { Naive::power(X, 1) } else { Naive::default() }));
        let (matrix, expected): (Matrix, _) = (nested(&entries).parse().unwrap(), naive::det(&shifted).to_string());
        let special: &[Method] = if variables.is_empty() { &[Krylov] } else { &[] };
        for &method in [Auto, Hessenberg, Danilevsky, Newton, Minors, Bareiss].iter().chain(special) {
            assert_eq!(
                polydet::charpoly(&matrix, "x", &options(method)).unwrap().to_string(),
                expected,
                "{method:?} {matrix}"
            );
        }

        let (entries, solution) = (planted::matrix(random, n, &[]), planted::matrix(random, n, &[]));
        let [a, b] = [&entries, &naive::product(&entries, &solution)].map(|matrix| nested(matrix).parse().unwrap());
        for method in [Auto, Hensel, Multimodular, Minors] {
            let found = polydet::solve(&a, &b, &options(method)).map(|x| x.to_string()).map_err(|error| error.kind());
            let expected =
                if naive::det(&entries).0.is_empty() { Err(ErrorKind::Input) } else { Ok(nested(&solution)) };
            assert_eq!(found, expected, "{method:?} {a}");
        }
    });
}

#[test]
fn resultants_discriminants_and_identities() {
    use Method::*;
    for_each_case(|random, parameters| {
        let (mut f, mut g) = (planted::polynomial(random, parameters), planted::factor(random, parameters));
        if random.usize(..4) == 0 {
            let common = planted::factor(random, parameters);
            (f, g) = (f.times(&common), g.times(&common));
        }
        g = g.times(&planted::small(random, parameters));
        let (expected, coefficients) = (naive::resultant(&f, &g, X), f.coefficients(X));
        let n = coefficients.len() - 1;
        let term = |k: usize| coefficients[k].times(&Naive::constant(k)).times(&Naive::power(X, k as u64 - 1));
        let derivative = (1..=n).map(term).fold(Naive::default(), |sum, term| sum.plus(&term));
        let discriminant = format!("(-1)^{}*({})/({})", n / 2, naive::resultant(&f, &derivative, X), coefficients[n]);
        let (f, g) = (parsed(&f), parsed(&g));
        for method in [Auto, Euclid, Newton, Lagrange, Sylvester, Bezout, Minors, Bareiss] {
            let options = options(method);
            assert_eq!(
                polydet::resultant(&f, &g, "x", &options).unwrap().to_string(),
                expected.to_string(),
                "{method:?} {f}, {g}"
            );
            assert_eq!(
                polydet::discriminant(&f, "x", &options).unwrap().to_string(),
                expanded(&discriminant),
                "{method:?} {f}"
            );
        }
        for method in [Auto, Interpolate, Hensel] {
            match polydet::bezout(&f, &g, "x", &options(method)) {
                Ok([a, b, c]) => assert_eq!(expanded(&format!("({a})*({f}) + ({b})*({g})")), c.to_string()),
                Err(error) => assert!(expected.0.is_empty() && error.to_string().contains("share"), "{error}"),
            }
        }
    });
}

#[test]
fn partial_fractions_factors_and_rationalisation() {
    for_each_case(|random, parameters| {
        let [above, first, second] = [(); 3].map(|()| planted::polynomial(random, parameters));
        let quotient = format!("({above})/({})", first.times(&second).times(&planted::small(random, parameters)));
        assert_eq!(expanded(&ok(&["apart", "--var", "x", "-e", &quotient])), expanded(&quotient));
        assert_eq!(expanded(&ok(&["det", "--factor", "-e", &format!("[[{quotient}]]")])), expanded(&quotient));

        // A multiple of the minimal polynomial may be added to the numerator without effect.
        let minimal = planted::factor(random, parameters);
        let reduced = |numerator: String| {
            let ran = run(&[
                "rationalize",
                "--var",
                "x",
                "-e",
                &format!("({numerator})/({second})"),
                "--minpoly",
                &minimal.to_string(),
            ]);
            assert!(ran.status == 0 || ran.err.contains("zero divisor"), "{}", ran.err);
            ran.out
        };
        assert_eq!(reduced(format!("{above} + ({minimal})^2")), reduced(above.to_string()));
        assert_eq!(
            ok(&["rationalize", "--var", "x", "-e", &format!("({minimal})^2"), "--minpoly", &minimal.to_string()]),
            "0"
        );
    });
}

#[test]
fn fixed_primes_and_layouts_fool_nothing() {
    let k = "154742482140473702603550559";
    let matrix = format!("[[{k}*x + 1, 1, 2], [1, x, 3], [x, 5, {k}]]");
    assert_eq!(ok(&["det", "--early-stop", "--method", "newton", "-e", &matrix]), det(&matrix));
    assert_eq!(
        expanded(&ok(&["apart", "--var", "x", "-e", "1/(a^2*x+a*b+a+b-x+1)"])),
        expanded("1/((a + 1)*(a*x - x + b + 1))")
    );
    let map = |a: &str| ok(&["invariants", "-e", &format!("x' = y; y' = ({a} + y)/x")]).lines().count();
    assert_eq!([map(k), map(&format!("1/{k}"))], [1, 1]);
    // A strong pseudoprime to the first thirteen primes.
    assert!(!run(&["det", "--factor", "-e", "[[3317044064679887385961981]]"]).err.contains("probable prime"));
}
