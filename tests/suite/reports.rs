//! `bench`, and the placement of threads. No test here depends on how long anything takes.

use crate::harness::{fails, json, ok, run_with_input};
use polydet::{Engine, Options, Parallelism};
use serde_json::Value;
use std::fs;

const SCALING: [&str; 5] = ["bench", "scaling", "--repeat=1", "--threads=1,2", "--json"];

fn scaling(arguments: &[&str]) -> Value {
    json(&[&SCALING[..], arguments].concat())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn benchmark_reports_have_their_figures() {
    let historic = json(&["bench", "1992", "--h", "11", "--json"]);
    assert_eq!(
        (historic["runs"].as_array().unwrap().len(), &historic["runs"][3]["method"]),
        (4, &"vandermonde".into())
    );
    let kernels = json(&["bench", "kernels", "--json", "--milliseconds", "1", "--simd", "baseline"]);
    assert!(
        kernels["kernels"]
            .as_array()
            .unwrap()
            .iter()
            .all(|kernel| kernel["multiply_adds_per_second"].as_f64() > Some(0.0))
    );
    let folder = tempfile::tempdir().unwrap();
    let [csv, svg] = ["a.csv", "a.svg"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let scaling = json(&[
        "bench",
        "scaling",
        "--h",
        "11",
        "--threads",
        "2,3",
        "--repeat",
        "1",
        "--json",
        "--csv",
        &csv,
        "--plot",
        &svg,
    ]);
    assert_eq!((&scaling["runs"][0]["speedup"], &scaling["runs"][2]["threads"]), (&1.0.into(), &3.into()));
    assert_eq!(fs::read_to_string(csv).unwrap().lines().count(), 4);
    assert_eq!(fs::read_to_string(svg).unwrap().matches("<circle").count(), 3);
}

#[test]
fn predictions_follow_from_the_work_and_the_span_and_stand_apart() {
    let folder = tempfile::tempdir().unwrap();
    let [csv, svg] = ["a.csv", "a.svg"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let report = scaling(&["--h=23", "--predict=64,8", "--csv", &csv, "--plot", &svg]);
    let (work, span, alone) = (number(&report["work"]), number(&report["span"]), number(&report["runs"][0]["seconds"]));
    let stages = report["stages"].as_array().unwrap();
    for (key, whole) in [("work", work), ("span", span)] {
        assert!((stages.iter().map(|stage| number(&stage[key])).sum::<f64>() - whole).abs() < 1e-9);
    }
    assert!(
        0.0 < span && span < work && stages.iter().all(|stage| number(&stage["span"]) <= number(&stages[0]["span"]))
    );
    assert_eq!(report["limiting_stage"], stages[0]["stage"]);
    for (prediction, cores) in report["predictions"].as_array().unwrap().iter().zip([8.0, 64.0]) {
        assert_eq!((number(&prediction["cores"]), &prediction["predicted"]), (cores, &true.into()));
        let [low, high] = ["speedup_low", "speedup_high"].map(|key| number(&prediction[key]));
        assert!(low <= high && high <= cores && high <= work / span * (1.0 + 1e-9));
        let share = number(&report["most_work"]).max(alone) / cores / number(&report["host_efficiency"]);
        assert!(number(&report["most_work"]) >= work && number(&report["host_efficiency"]) <= 1.0);
        assert!((number(&prediction["seconds_high"]) - share - span).abs() < 1e-9);
    }
    let plot = fs::read_to_string(svg).unwrap();
    assert_eq!(["<circle", "<polygon"].map(|shape| plot.matches(shape).count()), [2, 1]);
    let table = fs::read_to_string(csv).unwrap();
    assert_eq!(Vec::from_iter(table.lines().map(|line| line.split(',').count())), [7; 5]);
    assert!(scaling(&["--h=7"]).get("work").is_none());
}

#[test]
fn any_command_is_timed_with_its_options() {
    let has_stage =
        |report: Value, name: &str| report["stages"].as_array().unwrap().iter().any(|stage| stage["stage"] == name);
    let solve = ["--predict=4", "--", "solve", "-e", "a*x + y = 1, x = b*y", "--var=x,y"];
    assert!(has_stage(scaling(&solve), "printing") && !has_stage(scaling(&solve), "factoring"));
    assert!(has_stage(scaling(&[&["--factor"], &solve[..]].concat()), "factoring"));
    assert!(has_stage(scaling(&["--predict=4", "factor", "-e", "x^4 - 1", "--mod=5"]), "factoring"));
    let piped = run_with_input(&[&SCALING[..], &["--", "det", "-"]].concat(), b"[[x, 1], [1, x]]");
    assert_eq!((piped.status, piped.out.lines().count()), (0, 1), "{}", piped.err);
    for (command, message) in [
        (&["det", "-e", "[[1, 2]]"][..], "square"),
        (&["det", "-e", "[[1]]", "--work-dir=job"], "takes no --work-dir"),
        (&["det", "-e", "[[1]]", "--predict=4"], "go before it"),
        (&["bench", "1992"], "cannot be timed"),
    ] {
        fails(&[&SCALING[..], &["--"], command].concat(), 2, message);
    }
}

#[test]
fn a_weak_job_grows_in_each_of_three_ways() {
    let grown =
        |arguments: &[&str]| scaling(&[&["--weak"], arguments].concat())["runs"][1]["job"].as_str().unwrap().to_owned();
    let h: u64 = grown(&["--h=17"]).split([' ', ',']).find_map(|word| word.parse().ok()).unwrap();
    assert!((18..34).contains(&h));
    assert_eq!(grown(&["--", "pollaczek", "1{threads}"]), "pollaczek 12");
    assert_eq!(grown(&["--", "pollaczek", "11"]), "2 × pollaczek 11");
}

#[test]
fn reports_say_what_they_were_measured_on_and_can_be_compared() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, report: &Value| {
        fs::write(folder.path().join(name), report.to_string()).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    };
    let mut paths = Vec::new();
    for (kind, list, figure, speedup) in [
        (&["1992", "--h=7"][..], "runs", "seconds", 0.5),
        (&["scaling", "--h=7", "--repeat=1"], "runs", "seconds", 0.5),
        (&["kernels", "--milliseconds=0", "--simd=scalar"], "kernels", "multiply_adds_per_second", 2.0),
    ] {
        let mut report = json(&[&["bench", "--json"], kind].concat());
        assert_eq!(
            (&report["processor"], &report["version"]),
            (&Engine::processor().into(), &env!("CARGO_PKG_VERSION").into())
        );
        assert!(!report["simd"].is_null() && !report["threads"].is_null());
        paths.push(save(kind[0], &report));
        report[list][0][figure] = (2.0 * number(&report[list][0][figure])).into();
        let compared = json(&["bench", "compare", "--json", &paths[paths.len() - 1], &save("other", &report)]);
        assert!((number(&compared["figures"][0]["speedup"]) - speedup).abs() < 1e-9);
    }
    let timed = |name: &str, arguments: &[&str]| save(name, &scaling(arguments));
    let plain = timed("plain", &["-e", "[[x, 1], [2, x]]"]);
    for (arguments, is_same) in [
        (&["-e", "[[x, 1], [2, x]]", "--simd=scalar"][..], true),
        (&["-e", "[[x, 1], [3, x]]"], false),
        (&["-e", "[[x, 1], [2, x]]", "--mod=7"], false),
    ] {
        assert_eq!(json(&["bench", "compare", "--json", &plain, &timed("other", arguments)])["same_job"], is_same);
    }
    // An older release named its job by the title alone.
    let mut older = scaling(&["-e", "[[x, 1], [2, x]]"]);
    older.as_object_mut().unwrap().remove("identity");
    assert_eq!(json(&["bench", "compare", "--json", &plain, &save("older", &older)])["same_job"], true);
    fails(&["bench", "compare", &paths[0], &paths[2]], 2, "no measurement in common");
    fails(&["bench", "compare", &paths[0], &save("list", &Value::from([1, 2]))], 2, "is no report");
}

/// A recording cuts the job for all its threads, so these are the paths of a large machine.
#[test]
fn a_job_that_is_cut_for_many_threads_has_the_same_result() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut matrix = |order: usize, entry: &dyn Fn(i64, i64) -> String| {
        let rows = (0..order)
            .map(|_| Vec::from_iter((0..order).map(|_| entry(random.i64(-99..99), random.i64(0..3)))).join(","));
        format!("[[{}]]", Vec::from_iter(rows).join("],[")).parse::<polydet::Matrix>().unwrap()
    };
    let matrices = [
        matrix(310, &|a, _| a.to_string()),
        matrix(60, &|a, k| format!("{a}*x^{} + x^40 - {k}", 13 * k)),
        matrix(12, &|a, k| format!("{a}*x^{k} + y^2 + ({a})^2*y*z^{k}")),
    ];
    let results = |threads: usize| {
        let mut options = Options::default();
        options.threads = Some(threads);
        let engine = Engine::new(&options).unwrap();
        let minors = || engine.pollaczek_minors(31, 5).unwrap().into_value().unwrap();
        let determinants = || matrices.each_ref().map(|matrix| engine.det(matrix).unwrap().into_value().unwrap());
        let (values, _) = Parallelism::of(|| [minors(), determinants().into()].concat());
        Vec::from_iter(values.iter().map(ToString::to_string))
    };
    assert_eq!(results(1), results(37));
}

#[test]
fn no_placement_changes_a_result() {
    let expected = ok(&["pollaczek", "13"]);
    for placement in ["--placement=compact", "--placement=spread", "--placement=cores"] {
        for threads in ["--threads=1", "--threads=2", "--threads=70"] {
            assert_eq!(ok(&["pollaczek", "13", placement, threads]), expected);
        }
    }
    fails(&["pollaczek", "13", "--placement=spread", "--no-pin"], 2, "cannot be used with");
}
