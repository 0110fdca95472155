//! The generic discriminant in modular passes.

use crate::generic::TERMS;
use crate::harness::*;
use num_bigint::BigInt;
use polydet::Method;

#[test]
fn the_passes_give_the_published_counts_and_the_vertices() {
    for setup in setups(&[Method::Cayley]) {
        for n in 2..=11usize {
            let trinomial = [
                format!("a0^{0}*a{n}^{0}", n - 1),
                format!("a1^{n}*a{n}^{}", n - 2),
                format!("a0^{}*a{}^{n}", n - 2, n - 1),
            ];
            let squares = Vec::from_iter((1..n).map(|i| format!("a{i}^2"))).join("*");
            let monomials = [&trinomial[0], &trinomial[1], &trinomial[2], &squares, "a0^300", "1"];
            let summary = setup.engine.survey_generic_discriminant(n, &monomials, 3).unwrap().into_value().unwrap();
            // The vertices of the Newton polytope have the coefficients ±kᵏ.
            let vertex = |k: usize| BigInt::from(k).pow(k as u32) * if k % 4 < 2 { 1 } else { -1 };
            let expected = vec![vertex(n), vertex(n - 1), vertex(n - 1), 1.into(), 0.into(), 0.into()];
            assert_eq!((summary.terms, summary.coefficients), (TERMS[n - 1], expected), "{}, {n}", describe(&setup));
        }
    }
}

#[test]
fn every_coefficient_agrees_with_the_expansion() {
    let text = ok(&["discriminant", "--generic", "7", "--method", "minors"]).replace(" - ", " + -");
    let (expected, monomials): (Vec<BigInt>, Vec<&str>) = text
        .trim()
        .split(" + ")
        .map(|term| {
            let (number, monomial) = term.split_at(term.find('a').unwrap());
            let number = number.trim_end_matches('*');
            (number.parse().unwrap_or_else(|_| format!("{number}1").parse().unwrap()), monomial)
        })
        .unzip();
    let outcome = setup(Method::Auto).engine.survey_generic_discriminant(7, &monomials, 1).unwrap();
    assert_eq!(outcome.into_value().unwrap().coefficients, expected);
}

#[test]
fn a_small_budget_chooses_passes() {
    // The second admits the exact recurrence's estimate, but not the process around it.
    for budget in ["90M", "110M"] {
        let summary = json(&["discriminant", "--generic", "14", "--summary", "--memory", budget, "--threads", "2"]);
        assert_eq!((&summary["terms"], &summary["certainty"]), (&117178725.into(), &"proved".into()));
        assert!(summary.get("coefficient_bits").is_none());
    }
}

#[test]
fn passes_are_shards_and_a_damaged_one_is_computed_again() {
    let folder = tempfile::tempdir().unwrap();
    let job = folder.path().join("job");
    let dir = job.to_str().unwrap();
    let command = ["discriminant", "--generic", "11", "--summary", "--coefficient", "a0^10*a11^10", "--work-dir", dir];
    for shard in ["0/4", "1/4", "2/4"] {
        assert_eq!(ok(&[&command[..], &["--shard", shard]].concat()), "");
    }
    fails(&["merge", dir, "--summary"], 1, "3/4");
    ok(&[&command[..], &["--shard", "3/4"]].concat());
    assert_eq!(json(&["merge", dir, "--summary"])["terms"], 706799);
    let record = job.join("recurrence.pass-1");
    let whole = std::fs::read(&record).unwrap();
    std::fs::write(&record, &whole[..whole.len() - 9]).unwrap();
    assert_eq!(ok(&["merge", dir]), "-285311670611");
    assert_eq!(std::fs::read(&record).unwrap(), whole);
}

#[test]
fn what_is_no_monomial_is_refused() {
    for (text, cause) in [
        ("a0 + a1", "product of powers"),
        ("2*a0", "product of powers"),
        ("a0/a1", "product of powers"),
        ("a4^2", "`a4`"),
    ] {
        fails(&["discriminant", "--generic", "3", "--coefficient", text], 2, cause);
    }
}
