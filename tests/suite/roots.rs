//! Certified roots, against published values and polynomials whose roots are known.

use crate::harness::*;
use polydet::Method;

fn roots(text: &str, flags: &[&str]) -> Vec<String> {
    let ran = run_with_input(&[&["roots", "-"], flags].concat(), text.as_bytes());
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.out.lines().map(String::from).collect()
}

/// Multiplied out, so that the factors are not seen.
fn product(factors: impl IntoIterator<Item = String>) -> String {
    expanded(&Vec::from_iter(factors).join("*"))
}

#[test]
fn published_values() {
    assert_eq!(roots("x^2 - 2", &["--digits=50"])[1], "1.4142135623730950488016887242096980785696718753769");
    // The plastic number, Wallis's cubic, the root of π and Euler's number.
    assert_eq!(roots("x^3 - x - 1", &["--digits=25", "--real"]), ["1.324717957244746025960909"]);
    assert_eq!(roots("x^3 - 2*x - 5", &["--digits=20", "--real"]), ["2.0945514815423265915"]);
    assert_eq!(roots("x^2 - pi", &["--digits=20"])[1], "1.7724538509055160273");
    assert_eq!(roots("x - exp(1)", &["--digits=20"]), ["2.7182818284590452354"]);
    assert_eq!(roots("x - log(2)", &["--digits=20"]), ["0.69314718055994530942"]);
}

#[test]
fn ill_conditioned_polynomials_at_every_level() {
    let wilkinson = product((1..=60).map(|k| format!("(x - {k})")));
    for setup in setups(&[Method::Auto]) {
        let found = setup.engine.roots(&wilkinson.parse().unwrap(), None, 40).unwrap().into_value().unwrap();
        assert!(found.iter().map(ToString::to_string).eq((1..=60).map(|k| k.to_string())), "{}", describe(&setup));
    }
    let scales = product((-20..20).map(|k| format!("(x - 3*10^({}))", 37 * k + 10)));
    assert!(roots(&scales, &["--digits=5"]).into_iter().eq((-20..20).map(|k| format!("3e{}", 37 * k + 10))));
}

#[test]
fn clusters_are_told_apart() {
    let [below, above] = ["0.9999999999999999999999999999999999999999", "1.0000000000000000000000000000000000000001"];
    let cluster = expanded("(x - 1)^4 - 1/10^160");
    assert_eq!(roots(&cluster, &["--digits=50"]), [below, "1 - 1e-40*I", "1 + 1e-40*I", above]);
    assert_eq!(roots(&expanded("(x - 1)^2 + 1/10^600"), &["--real"]), [""; 0]);
    assert_eq!(roots("x^40 - 2*(100*x - 1)^2", &["--real", "--digits=6"])[1..3], ["0.01", "0.01"]);
}

#[test]
fn a_part_is_left_out_only_if_it_is_zero() {
    assert_eq!(roots(&expanded("(x^2 + 4)*(x - 3)"), &[]), ["-2*I", "2*I", "3"]);
    assert_eq!(roots(&expanded("(x - 1/10^90)^2 + 4"), &[]), ["1e-90 - 2*I", "1e-90 + 2*I"]);
    let ran =
        run(&["roots", "-e", "x^3 - (2 + 4*I)*x^2 + (-4 + 6*I)*x + 6 - 2*I + (x - 1)*x", "--complex", "--digits=3"]);
    assert_eq!((ran.status, ran.out.lines().count(), ran.err.as_str()), (0, 3, ""));
    assert_eq!(
        roots("(x - sqrt(2))*(x - I)*(x - 1 - I) + x - x", &["--complex", "--digits=4"]),
        ["1*I", "1 + 1*I", "1.414"]
    );
}

#[test]
fn ties_go_to_the_even_digit_and_multiplicities_to_a_note() {
    let ran = run(&["roots", "-e", &expanded("(8*x - 1)^3*(8*x - 3)*x^2*(x - 995)"), "--digits=2"]);
    assert_eq!(ran.out, "0\n0.12\n0.38\n1e3\n");
    assert!(ran.err.contains("root 1 has multiplicity 2, root 2 has multiplicity 3"), "{}", ran.err);
    assert_eq!(roots("800*x + 1", &["--format=latex"]), ["-1.25 \\cdot 10^{-3}"]);
    assert_eq!(roots("4*x^2 + 25", &["--format=python", "--digits=3"])[1], "Float('2.5', 3)*I");
}

#[test]
fn bad_input() {
    fails(&["roots", "-e", "x^2 - a", "--var=x"], 2, "`a` is one");
    fails(&["roots", "-e", "0"], 2, "every number");
    fails(&["roots", "-e", "x", "--digits=0"], 2, "positive");
    fails(&["roots", "-e", "x^200000 - 2"], 3, "limit");
    fails(&["roots", "-e", "x - f(2)"], 2, "no digits");
}

#[test]
fn a_near_tie_is_no_tie() {
    assert_eq!(roots("x - 0.3499999999", &["--digits=1"]), ["0.3"]);
    assert_eq!(roots("x - 0.25000000000000000000000000001", &["--digits=1"]), ["0.3"]);
    assert_eq!([roots("x - 0.25", &["--digits=1"]), roots("x - 0.35", &["--digits=1"])], [["0.2"], ["0.4"]]);
}

#[test]
fn functions_of_numbers_have_their_own_signs() {
    for (number, digits) in [
        ("sqrt((log(2) - 1)^2)", "0.3069"),
        ("sqrt(1/log(1/2))", "1.201*I"),
        ("cbrt(cos(2))", "-0.7466"),
        ("cbrt(3 - pi)", "-0.5212"),
        ("sin(10^22)", "-0.8522"),
    ] {
        assert_eq!(roots(&format!("x - {number}"), &["--digits=4"]), [digits]);
    }
    assert_eq!(roots("x^5 + sin(1)*x^3 + pi*x^2 + sqrt(2)*x + exp(1)", &[]).len(), 5);
    assert_eq!(roots("x - log(6) + log(2) + log(3)", &[]), ["0"]);
    fails(&["roots", "-e", "x - 4*atan(1) + pi"], 3, "from zero");
    fails(&["roots", "-e", "x - exp(10^10)"], 3, "the limit for digits");
}

#[test]
fn logarithms_of_numbers_are_related() {
    assert_eq!(ok(&["roots", "-e", "x^2 - (log(4) + 2*log(2))*x + log(2)*log(16)", "--digits=5"]), "1.3863");
}

#[test]
fn binomials_begin_at_their_roots() {
    assert_eq!(roots("x^2000 - 2", &["--digits=12", "--real"]), ["-1.00034663365", "1.00034663365"]);
    // A factor hides that it is a binomial.
    for binomial in ["x^12 - 1", "x^9 + 1", "3*x^8 + 5", "x^7 - sqrt(-1)", "x^6/10^90 - 7"] {
        let mut hidden = roots(&format!("({binomial})*x + ({binomial})*10^40"), &[]);
        hidden.remove(0);
        assert_eq!(roots(binomial, &[]), hidden, "{binomial}");
    }
}
