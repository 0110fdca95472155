//! The program's contract: streams, files, exit statuses and reports.

use crate::harness::*;
use std::fs;
use std::process::Stdio;

#[test]
fn bad_input_is_pointed_at() {
    for (input, place, cause) in [
        ("[[1, 2],\n [3]]", ":2:2", "row 2 has 1"),
        ("[[1, 2, 3],\n [4, 5, 6]]", ":2:2", "not square"),
        ("[[1, x +* 2],\n [3, 4]]", ":1:9", "found `*`"),
        ("[[1, 2], [3, (4]]", ":1:14", "never closed"),
        ("[[1, 2], [3, 4]", ":1:1", "never closed"),
        ("[[1, , 2], [1, 2, 3], [1, 2, 3]]", ":1:6", "expected a number"),
        ("", ":1:1", "empty"),
        ("[[1,\n 1/(x - x)], [1, 1]]", ":2:4", "division by zero"),
        ("[[0^-1]]", ":1:3", "division by zero"),
        ("[[2^(1/x)]]", ":1:3", "exponent"),
    ] {
        let ran = run_with_input(&["det", "-"], input.as_bytes());
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{input}");
        assert!([place, cause, "^"].iter().all(|part| ran.err.contains(part)), "{input}: {}", ran.err);
    }
    fails(&["det", "no-such-file"], 2, "no-such-file");
    fails(&["det"], 2, "no input");
    fails(&["det", "-e", "[[1]]", "--threads", "0"], 2, "threads");
    fails(&["det", "-e", "[[x]]", "--method", "dixon"], 2, "does not apply");
    fails(&["pollaczek", "0"], 2, "at least");
}

#[test]
fn an_output_file_is_whole_or_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.txt");
    assert_eq!(ok(&["det", "-e", "[[x, 1], [1, x]]", "-o", path.to_str().unwrap()]), "");
    fails(&["det", "-e", "[[1/0]]", "-o", path.to_str().unwrap()], 2, "division");
    assert_eq!(fs::read_to_string(&path).unwrap(), "x^2 - 1\n");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    fails(&["det", "-e", "[[1]]", "-o", folder.path().join("no/such").to_str().unwrap()], 1, "cannot write");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = finish(program().args(["pollaczek", "29"]).stdout(writer).stderr(Stdio::piped()).spawn().unwrap());
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn summary_plan_and_timings() {
    let summary = json(&["pollaczek", "53", "--summary"]);
    assert_eq!((&summary["terms"], &summary["degree"]), (&1327.into(), &1378.into()));
    let plan = ok(&["pollaczek", "53", "--plan"]);
    assert!(
        ["newton", "degree bounds", "points", "primes", "estimated time", "estimated memory"]
            .iter()
            .all(|word| plan.contains(word)),
        "{plan}"
    );
    let ran = run(&["pollaczek", "17", "--timings", "--threads", "64", "--no-pin", "--simd", "scalar"]);
    assert_eq!(ran.out.trim_end(), ok(&["pollaczek", "17"]));
    assert!(
        ["evaluation", "elimination", "interpolation", "CRT", "check", "total"]
            .iter()
            .all(|stage| ran.err.contains(stage)),
        "{}",
        ran.err
    );
}

#[test]
fn a_plan_counts_the_cores() {
    let time = |threads: &str| {
        let plan = ok(&["pollaczek", "53", "--plan", "--threads", threads]);
        plan.lines().find(|line| line.contains("estimated time")).unwrap().to_owned()
    };
    assert_eq!(time("1") != time("2"), std::thread::available_parallelism().unwrap().get() > 1);
}

#[test]
fn a_method_that_is_not_used_gets_a_note() {
    let matrix = "[[x, 1], [2, x + y]]";
    for (command, method, advice) in [
        (&["factor", "-e", "x^2 - 1"][..], "dixon", "use auto"),
        (&["inverse", "-e", matrix, "--mod", "7"], "cayley", "use auto, which takes bareiss"),
        (&["rank", "-e", "[[sqrt(2), 2], [1, sqrt(2)]]", "--plan"], "hensel", "use auto, which takes bareiss"),
        (&["apart", "-e", "1/(x^2 - 1)"], "minors", "use auto"),
        (&["bezout", "-e", "x^2 + 1, x + 3", "--mod", "7"], "hensel", "use auto, which takes euclid"),
        (&["det", "-e", "[[x, 0], [1, y]]"], "newton", "use auto"),
        (&["eval", "-e", "x + 1"], "newton", "use auto"),
        (&["read", "-e", matrix], "newton", "only auto"),
    ] {
        let ran = run(&[command, &["--method", method]].concat());
        let note = format!("the method {method} was not used");
        assert!(ran.status == 0 && ran.err.contains(&note) && ran.err.contains(advice), "{command:?}: {}", ran.err);
    }
    for (command, method) in [
        (&["det", "-e", matrix][..], "newton"),
        (&["det", "-e", matrix, "--mod", "7", "--plan"], "minors"),
        (&["inverse", "-e", matrix], "reduced"),
        (&["inverse", "-e", matrix, "--mod", "7"], "bareiss"),
        (&["discriminant", "--generic", "4"], "cayley"),
        (&["resultant", "-e", "x + y - a, x*y - b, x^2 + y^2 - c", "--var", "x,y"], "dixon"),
        (&["rationalize", "-e", "1/(w^2 + 5)", "--minpoly", "w^3 + w + 1"], "interpolate"),
        (&["eliminate", "-e", "x - t^2, y - t^3", "--var", "t"], "groebner"),
    ] {
        let ran = run(&[command, &["--method", method]].concat());
        assert!(ran.status == 0 && !ran.err.contains("not used"), "{command:?}: {}", ran.err);
    }
}

/// The figure after a label in a plan, in seconds or in bytes.
fn figure(plan: &str, label: &str) -> f64 {
    let mut words = plan.rsplit_once(label).unwrap().1.split([' ', ',', '\n']).filter(|word| !word.is_empty());
    let number: f64 = words.next().unwrap().parse().unwrap();
    let units = [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("MiB", 1024.0 * 1024.0)];
    let unit = words.next().unwrap();
    number * units.iter().find(|known| known.0 == unit).unwrap().1
}

#[test]
fn a_plan_says_where_it_has_no_estimate() {
    for command in [
        &["eliminate", "-e", "x - t^2, y - t^3", "--var", "t"][..],
        &["apart", "-e", "1/(x^3 - 1)"],
        &["rationalize", "-e", "1/(w + 2)", "--minpoly", "w^2 + 1"],
        &["bezout", "-e", "x^2 + 1, x + 3", "--mod", "7"],
        &["inverse", "-e", "[[x, 1], [1, x]]", "--mod", "7"],
        &["inverse", "-e", "[[x, 1], [1, x]]", "--method", "reduced"],
        &["det", "-e", "[[x, 1], [1, y]]", "--factor"],
        &["factor", "-e", "x^2 - 1"],
    ] {
        let plan = ok(&[command, &["--plan"]].concat());
        assert!(plan.contains("no estimate") && !plan.contains(" 0.00 ms") && !plan.contains(" 0.0 B"), "{plan}");
    }
    assert!(!ok(&["bezout", "-e", "x^2 + a, x + b", "--var", "x", "--plan"]).contains(" 0.00 ms"));
}

#[test]
fn the_plan_of_the_criterion_is_mostly_its_resultants() {
    let plan = |option: &str| ok(&["pollaczek", "53", option, "--plan", "--threads", "1"]);
    let [whole, minors] = ["--criterion", "--minors=5"].map(|option| figure(&plan(option), "steps, estimated time"));
    assert!(whole > 5.0 * minors && plan("--criterion").contains("four resultants"), "{whole} {minors}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_plan_of_an_inverse_counts_the_memory_of_its_result() {
    let mut random = fastrand::Rng::with_seed(43);
    let mut linear = || ["*x", "*y", "*z", ""].map(|name| format!("({}){name}", random.i8(-9..=9))).join(" + ");
    let rows = [(); 20].map(|()| format!("[{}]", [(); 20].map(|()| linear()).join(", ")));
    let command = ["inverse", "-e", &format!("[{}]", rows.join(", ")), "--threads", "2"];
    let planned = figure(&ok(&[&command[..], &["--plan"]].concat()), "estimated memory:");
    let (status, peak) = status_and_peak(&command);
    assert!(status == 0 && (0.6..1.5).contains(&(planned / peak as f64)), "{planned} {peak}");
}

#[test]
fn the_summary_of_a_product_counts_its_terms_or_says_that_it_cannot() {
    let long = Vec::from_iter((0..40).map(|k| format!("(a{k} + b{k} + 1)"))).join("*");
    let summary = json(&["factor", "-e", &format!("{long}/(x + 1)^2"), "--summary"]);
    assert!(summary["terms"].is_null() && summary.get("largest_coefficient").is_none(), "{summary}");
    assert_eq!((&summary["degree"], &summary["denominator_degree"]), (&40.into(), &2.into()));
    assert_eq!(json(&["factor", "-e", "(x + y)^10", "--summary"])["largest_coefficient"], "252");
    // 2⁴⁶·73⁴.
    let criterion = json(&["pollaczek", "17", "--criterion", "--summary"]);
    assert_eq!(criterion["largest_coefficient"], (73u128.pow(4) << 46).to_string());
    assert_eq!(json(&["apart", "-e", "(x + 2)/(x^2 + 1) + 1/x", "--summary"])["terms"], 3);
}

#[test]
fn solve_takes_a_rectangular_matrix() {
    assert_eq!(ok(&["solve", "-e", "[[1, 1], [1, -1], [2, 0]]", "-e", "[3, 1, 4]"]), "[[2], [1]]");
    fails(&["solve", "-e", "[[1, 1], [1, -1], [2, 0]]", "-e", "[3, 1, 5]"], 2, "no solution");
    fails(&["solve", "-e", "[[1, 1], [2, 2]]", "-e", "[1, 2]"], 2, "singular");
}

#[test]
fn the_right_side_may_have_a_header() {
    assert_eq!(ok(&["solve", "-e", "[[2, 1], [1, 3]]", "-e", "b\n1\n2"]), "[[1/5], [3/5]]");
}
