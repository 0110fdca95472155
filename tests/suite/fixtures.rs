//! What earlier releases stored. These files never change: a new format version adds its own.

use crate::generic::{keeping_in, summary};
use crate::harness::*;
use std::fs;
use std::path::{Path, PathBuf};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

pub fn copy_of(name: &str) -> tempfile::TempDir {
    let copy = tempfile::tempdir().unwrap();
    for entry in fs::read_dir(fixture(name)).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), copy.path().join(entry.file_name())).unwrap();
    }
    copy
}

#[test]
fn binary_results_of_version_1() {
    for (name, expected) in [
        ("quotient", expanded("(a^300*e - 2^70)/(d - a) - b*c/3")),
        ("sum", expanded("y/(x^3 - x^2)")),
        ("matrix", "[[1/5], [3/5]]".into()),
        ("labels", "A = -1\nB = -b + x\nC = a - b^2".into()),
    ] {
        assert_eq!(ok(&["eval", fixture(&format!("{name}-v1.bin")).to_str().unwrap()]), expected);
    }
}

#[test]
fn parts_of_each_version_are_all_reused() {
    for (name, level) in [("parts-v1", "auto"), ("parts-v1", "scalar"), ("parts-v2", "auto"), ("parts-v2", "scalar")] {
        let is_part = |entry: &std::io::Result<fs::DirEntry>| {
            entry.as_ref().unwrap().file_name().to_str().unwrap().starts_with("part-")
        };
        let (parts, copy) = (fs::read_dir(fixture(name)).unwrap().filter(is_part).count(), copy_of(name));
        let ran = run(&["merge", copy.path().to_str().unwrap(), "--simd", level]);
        assert_eq!(ran.out.trim(), expanded("(x^2 + y)*(x*y + 5) - (2^30*x - 1)*(y - 3)"));
        assert!(ran.err.contains(&format!("resumed: {parts} of {parts} parts")), "{}", ran.err);
    }
}

#[test]
fn a_recurrence_of_each_version_goes_on() {
    for name in ["recurrence-v1", "recurrence-v2"] {
        let copy = copy_of(name);
        let outcome = summary(&keeping_in(copy.path(), 8, None), 8).unwrap();
        assert!(outcome.notes().iter().any(|note| note.starts_with("resumed after")));
        assert_eq!(outcome.into_value().unwrap().terms, 5247);
    }
}

#[test]
fn binary_results_of_version_2() {
    for (name, expected) in [
        ("roots", "-x + sqrt(6)".into()),
        ("modular", "x^2 + 6".into()),
        ("factors", ok(&["inverse", "-e", "[[x, 1], [1, x]]"])),
    ] {
        assert_eq!(ok(&["eval", fixture(&format!("{name}-v2.bin")).to_str().unwrap()]), expected);
    }
}

#[test]
fn a_stored_pass_combines_with_new_ones() {
    let copy = copy_of("passes-v1");
    let ran = run(&["discriminant", "--generic", "10", "--summary", "--work-dir", copy.path().to_str().unwrap()]);
    assert!(ran.out.contains("\"terms\":133881") && ran.err.contains("resumed with 1 of"), "{}{}", ran.out, ran.err);
}

#[test]
fn a_journal_of_version_3_is_all_reused() {
    for level in ["auto", "scalar"] {
        let copy = copy_of("journal-v3");
        let ran = run(&["merge", copy.path().to_str().unwrap(), "--simd", level]);
        assert_eq!(ran.out.trim(), ok(&["inverse", "-e", "[[x + y, 2^40], [x*y, y - 3]]"]));
        assert!(ran.err.contains("resumed: 18 results"), "{}", ran.err);
    }
}
