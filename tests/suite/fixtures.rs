//! What earlier releases stored. These files never change: a new format version adds its own.

use crate::generic::{Interrupted, recurrence_in};
use crate::harness::*;
use std::fs;
use std::path::{Path, PathBuf};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn copy_of(name: &str) -> tempfile::TempDir {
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
fn parts_of_version_1_are_all_reused() {
    let parts = fs::read_dir(fixture("parts-v1")).unwrap().count() - ["manifest", "input"].len();
    for level in ["auto", "scalar"] {
        let copy = copy_of("parts-v1");
        let ran = run(&["merge", copy.path().to_str().unwrap(), "--simd", level]);
        assert_eq!(ran.out.trim(), expanded("(x^2 + y)*(x*y + 5) - (2^30*x - 1)*(y - 3)"));
        assert!(ran.err.contains(&format!("resumed: {parts} of {parts} parts")), "{}", ran.err);
    }
}

#[test]
fn a_recurrence_of_version_1_goes_on() {
    let copy = copy_of("recurrence-v1");
    let (generic, context) = recurrence_in(copy.path(), 8);
    let mut consumer = Interrupted { terms: 0, patience: usize::MAX, taken: 0 };
    assert_eq!((generic.stream(Some(&mut consumer), &context).unwrap().terms, consumer.terms), (5247, 5247));
    assert!(context.monitor.take_notes().iter().any(|note| note.starts_with("resumed after")));
}
