//! `tune`, and what a profile may change.

use crate::harness::{fails, ok, output_of, program};
use std::fs;

const SETTINGS: [(&str, [u32; 2]); 6] = [
    ("lockstep_kib", [128, 4400]),
    ("batch_kib", [85, 1360]),
    ("task_kib", [128, 2048]),
    ("product_rows", [17, 192]),
    ("integer_threshold", [50, 200]),
    ("polynomial_threshold", [50, 200]),
];

/// With every setting at its lower or its upper end.
fn extreme(end: usize, scale: f64) -> String {
    let settings = String::from_iter(SETTINGS.map(|(name, ends)| format!("{name} = {}\n", ends[end])));
    format!(
        "polydet profile 1\nprocessor = Abacus\nsimd = avx2\nthreads = 1\nversion = 0\n{settings}time.other = {scale}\nchecksum = none\n"
    )
}

fn saved(folder: &tempfile::TempDir, name: &str, text: &str) -> String {
    fs::write(folder.path().join(name), text).unwrap();
    folder.path().join(name).to_str().unwrap().to_owned()
}

#[test]
fn a_measured_profile_has_every_setting_and_loads() {
    let folder = tempfile::tempdir().unwrap();
    let text = ok(&["tune", "--milliseconds=0"]);
    assert!(SETTINGS.iter().all(|(name, _)| text.contains(&format!("\n{name} = "))) && text.contains("time.newton = "));
    assert!(ok(&["pollaczek", "29", "--plan", "--profile", &saved(&folder, "own", &text)]).contains("by the profile"));
}

#[test]
fn a_profile_changes_the_plan_s_times_and_no_result() {
    let folder = tempfile::tempdir().unwrap();
    let profiles = [saved(&folder, "low", &extreme(0, 0.001)), saved(&folder, "high", &extreme(1, 1000.0))];
    let mut random = fastrand::Rng::with_seed(5);
    let rows = (0..130).map(|_| Vec::from_iter((0..130).map(|_| random.i64(-999..999).to_string())).join(" ") + "\n");
    let matrix = saved(&folder, "matrix", &String::from_iter(rows));
    for job in [
        &["pollaczek", "37", "--minors=2"][..],
        &["det", &matrix, "--method=hensel"],
        &["det", "-e", "[[3^9000, 5^4000], [7^3000, 11^2000]]"],
        &["factor", "-e", "x^700 + x + 3", "--mod=65537"],
    ] {
        let expected = ok(job);
        profiles.iter().for_each(|profile| assert_eq!(ok(&[job, &["--profile", profile]].concat()), expected));
    }
    let plans = profiles.map(|profile| ok(&["pollaczek", "151", "--plan", "--threads=1", "--profile", &profile]));
    let line = |plan: &str, label: &str| plan.lines().find(|line| line.contains(label)).unwrap().to_owned();
    assert_eq!(line(&plans[0], "method:"), line(&plans[1], "method:"));
    assert!(line(&plans[0], "estimated time").ends_with('s') && !line(&plans[1], "estimated time").ends_with('s'));
}

#[test]
fn a_damaged_profile_is_an_error_with_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let whole = extreme(0, 1.0);
    for (text, message) in [
        (whole.replace("= 85", "= 0"), "line 7, `batch_kib` must be a whole number from 85"),
        (whole.replace("task_kib", "batch_kib"), "line 8, `batch_kib` is given twice"),
        (whole.replace("task_kib =", "task_kib"), "line 8 is not"),
        (whole.replace("other = 1", "other = NaN"), "line 12, `time.other` must be a number"),
        (whole.replace("profile 1", "profile 2"), "format 2"),
        (whole.replace("none", "0badf00d"), "does not match its checksum"),
        (whole[..100].to_owned(), "cut short"),
        (String::new(), "does not begin with"),
    ] {
        fails(&["pollaczek", "5", "--profile", &saved(&folder, "damaged", &text)], 2, message);
    }
    let named = |profile: &str, more: &[&str]| {
        output_of(program().args(["pollaczek", "5"]).args(more).env("POLYDET_PROFILE", profile))
    };
    assert!(String::from_utf8_lossy(&named("absent", &[]).stderr).contains("absent, which POLYDET_PROFILE names"));
    let overridden = named("absent", &["--profile", &saved(&folder, "whole", &whole)]);
    assert!(
        overridden.status.success()
            && String::from_utf8_lossy(&overridden.stderr).contains("another processor, Abacus")
    );
}
