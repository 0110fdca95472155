//! Generic discriminants, and saved results.

use crate::harness::*;
use polydet::{Cancellation, Engine, ErrorKind, Job, Method, Outcome, Result, Summary, System, WorkDir, internal};
use std::path::Path;

pub const TERMS: [u64; 12] = [1, 2, 5, 16, 59, 246, 1103, 5247, 26059, 133881, 706799, 3815311];

#[test]
fn the_published_term_counts() {
    for (degree, terms) in (1..).zip(TERMS) {
        let summary = json(&["discriminant", "--generic", &degree.to_string(), "--summary", "--checks", "3"]);
        assert_eq!((&summary["terms"], &summary["degree"]), (&terms.into(), &(2 * degree - 2).into()));
        if degree >= 9 {
            assert_eq!(
                (&summary["coefficient_bits"], &summary["checks"]),
                (&[31, 38, 44, 50][degree - 9].into(), &3.into())
            );
        }
    }
}

fn generic(degree: usize, setup: &Setup) -> String {
    let outcome = setup.engine.discriminant(&System::generic_polynomial(degree).unwrap(), Some("x"), 2);
    printed(outcome.unwrap().into_value().unwrap(), &setup.engine).unwrap()
}

#[test]
fn the_three_methods_agree_term_by_term() {
    for degree in 1..=9 {
        let expected = generic(degree, &setup(Method::Minors));
        assert!(generic(degree, &setup(Method::Newton)) == expected, "newton, degree {degree}");
        for setup in setups(&[Method::Cayley]) {
            assert!(generic(degree, &setup) == expected, "{}, degree {degree}", describe(&setup));
        }
    }
}

#[test]
fn any_distinct_variables_take_the_recurrence() {
    for polynomial in ["q*t^5 + b*t^4 + z*t^3 + a*t^2 + k10*t + k9", "t^6 + e*t^5 + d*t^4 + u*t^3 + c*t^2 + a*t + b"] {
        let args = ["discriminant", "-e", polynomial, "--var", "t"];
        assert!(ok(&[&args[..], &["--plan"]].concat()).contains("cayley"));
        assert_eq!(ok(&args), ok(&[&args[..], &["--method", "minors"]].concat()));
    }
    fails(&["discriminant", "-e", "a*t^2 + a*t + b", "--var", "t", "--method", "cayley"], 2, "distinct variables");
}

#[test]
fn absurd_degrees_are_refused_and_large_ones_are_planned() {
    fails(&["discriminant", "--generic", "40"], 3, "limit");
    fails(&["discriminant", "--generic", "16", "--summary", "--memory", "100M"], 3, "--work-dir");
    let plan = ok(&["discriminant", "--generic", "18", "--plan"]);
    assert!(
        ["129793088770", "estimated time", "estimated memory", "disk"].iter().all(|part| plan.contains(part)),
        "{plan}"
    );
}

/// One thread, with a checkpoint after every wave.
pub fn keeping_in(folder: &Path, degree: usize, memory: Option<u64>) -> Engine {
    let mut options = options(Method::Auto);
    (options.threads, options.memory) = (Some(1), memory);
    let job = Job { arguments: vec!["discriminant".into(), format!("--generic={degree}")], input: Vec::new() };
    internal::in_small_pieces(&Engine::new(&options).unwrap()).with_work_dir(WorkDir::open(folder, &job, None).unwrap())
}

pub fn summary(engine: &Engine, degree: usize) -> Result<Outcome<Summary>> {
    engine.summarize(&engine.discriminant(&System::generic_polynomial(degree)?, Some("x"), 1)?.into_value()?)
}

#[test]
fn the_recurrence_spills_and_resumes() {
    let plan = |engine: &Engine| {
        engine.planning().discriminant(&System::generic_polynomial(12).unwrap(), Some("x"), 1).unwrap().plan().clone()
    };
    for share in [2.0, 0.85] {
        let folder = tempfile::tempdir().unwrap();
        let needed = plan(&keeping_in(folder.path(), 12, None)).bytes();
        let engine = keeping_in(folder.path(), 12, Some((share * needed) as u64));
        assert_eq!(plan(&engine).to_string().contains("--work-dir"), share < 1.0);
        // Each attempt is stopped once it has done a third of the whole.
        let attempt = || {
            let token = Cancellation::default();
            let engine = engine.with_cancellation(token.clone());
            let engine = engine.with_progress(move |progress| {
                if progress.done > TERMS[11] / 3 {
                    token.cancel();
                }
            });
            summary(&engine, 12)
                .and_then(Outcome::into_value)
                .map(|summary| summary.terms)
                .map_err(|error| error.kind())
        };
        assert_eq!(attempt(), Err(ErrorKind::Cancelled));
        assert_eq!((0..8).find_map(|_| attempt().ok()), Some(TERMS[11]));
    }
}

#[test]
fn a_streamed_result_is_read_back_in_text_and_binary() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved").to_str().unwrap().to_owned();
    let values = [2, -1, 3, 1, 0, -2, 1, 5, -1, 1, 2];
    let at: Vec<String> = values.iter().enumerate().map(|(k, value)| format!("a{k}={value}/2")).collect();
    let polynomial: String = values.iter().enumerate().map(|(k, value)| format!(" + ({value}/2)*x^{k}")).collect();
    for format in ["text", "terms", "binary"] {
        ok(&["discriminant", "--generic", "10", "--format", format, "-o", &path]);
        assert_eq!(ok(&["eval", &path, "--at", &at.join(",")]), ok(&["discriminant", "-e", &polynomial]), "{format}");
    }
    assert!(ok(&["eval", &path]) == ok(&["discriminant", "--generic", "10"]));
    let bytes = std::fs::read(&path).unwrap();
    for (broken, message) in [
        (bytes[..bytes.len() - 9].to_vec(), "too soon"),
        ([&bytes[..99], b"?", &bytes[100..]].concat(), "checksum"),
        ([&bytes[..8], b"\x09", &bytes[9..]].concat(), "version 9"),
    ] {
        let ran = run_with_input(&["eval", "-"], &broken);
        assert!(ran.status == 2 && ran.err.contains(message), "{}", ran.err);
    }
}

#[test]
fn every_kind_of_result_is_evaluated() {
    let long = "[[(x + y + z + 1)^30/(x - 2*y), 1], [1, 1]]";
    for (command, expected) in [
        (&["det", "-e", "[[x/3, y], [1/(x - 1), z]]"][..], "2/3*z - 1/3".to_owned()),
        (&["det", "-e", long], expanded("(z + 10/3)^30*3/4 - 1")),
        (&["det", "-e", "[[0]]"], "0".into()),
        (&["solve", "-e", "[[2, 0], [0, -3]]", "-e", "[[1, 0], [1, 1]]"], "[[1/2, 0], [-1/3, -1/3]]".into()),
        (
            &["pollaczek", "3", "--minors", "3"],
            ok(&["pollaczek", "3", "--minors", "3"])
                .lines()
                .map(|line| expanded(&line.replace('x', "2")))
                .collect::<Vec<_>>()
                .join("\n"),
        ),
    ] {
        for format in ["text", "terms", "binary"] {
            let saved = output_of(program().args(command).args(["--format", format])).stdout;
            let ran = run_with_input(&["eval", "-", "--at", "x=2,y=1/3"], &saved);
            assert_eq!(ran.out.trim_end(), expected, "{command:?} {format}: {}", ran.err);
        }
    }
    assert_eq!(ok(&["eval", "-e", "A = x + 1\nB = -x", "--at", "x=0.5"]), "A = 3/2\nB = -1/2");
    fails(&["eval", "-e", "(x)/(x - 1)", "--at", "x=1"], 2, "pole");
    assert_eq!(ok(&["eval", "-e", "x", "--at", "x=y"]), "y");
}
