//! What the shards and the merge of one job must agree on.

use super::{Folder, start};
use crate::harness::*;
use std::fs;

/// It is symmetric about its centre, so with `--factor` it is split into two other determinants.
const MIRRORED: &str = "[[x, y, 1, 2], [3, x + 1, y^2, 5], [5, y^2, x + 1, 3], [2, 1, y, x]]";
/// With `--factor`, each factor of the first polynomial has its own resultant.
const PRODUCT: [&str; 7] =
    ["resultant", "-e", "(x^2 + y + 1)*(x^3 - y^2*x + 2), x^4 + y*x + 3", "--var", "x", "--method", "newton"];

fn in_two_shards(command: &[&str]) -> (Folder, String) {
    let folder = Folder::new();
    let job = folder.path("job");
    for shard in ["0/2", "1/2"] {
        ok(&[command, &["--work-dir", &job, "--shard", shard]].concat());
    }
    (folder, job)
}

#[test]
fn shards_that_start_together_agree() {
    let folder = Folder::new();
    let job = folder.path("job");
    let shard = |index| start(&["pollaczek", "23", "--work-dir", &job, "--shard", &format!("{index}/8")]);
    for output in Vec::from_iter((0..8).map(shard)).into_iter().map(finish) {
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
    let parts = folder.parts();
    assert_eq!((ok(&["merge", &job]), folder.parts()), (ok(&["pollaczek", "23"]), parts));
}

#[test]
fn what_decides_the_result_reaches_the_merge() {
    for command in [
        &[&PRODUCT[..], &["--factor"]].concat()[..],
        &["det", "-e", MIRRORED, "--factor"],
        &["inverse", "-e", "[[x, 1], [y, x]]", "--method", "newton", "--denominator", "common"],
        &["inverse", "-e", "[[sqrt(2), 1], [x, 3]]", "--denominator", "plain"],
        &["det", "-e", MIRRORED, "--method", "newton", "--mod", "7", "--prove"],
        &["solve", "-e", "a*x + y = 1; x = b*y", "--var", "x,y", "--only", "y"],
        &["pollaczek", "5", "--matrix"],
    ] {
        let (folder, job) = in_two_shards(command);
        let parts = folder.parts();
        let merged = run(&["merge", &job]);
        assert_eq!((merged.out.trim_end(), folder.parts()), (ok(command).as_str(), parts), "{command:?}");
        assert!(!merged.err.contains("not used"), "{}", merged.err);
    }
}

#[test]
fn a_merge_may_print_otherwise_but_not_compute_otherwise() {
    let command = ["inverse", "-e", "[[x, 1], [y, x]]", "--method", "newton"];
    let (_folder, job) = in_two_shards(&command);
    for options in [
        &["--factor"][..],
        &["--summary", "--prove"],
        &["--format", "python", "--denominator", "common"],
        &["--method", "newton", "--from", "auto"],
    ] {
        assert_eq!(ok(&[&["merge", &job], options].concat()), ok(&[&command[..3], options].concat()));
    }
    for options in [&["--mod", "7"][..], &["--complex"], &["--where", "y^2 - 2"], &["--denominator", "plain"]] {
        fails(&[&["merge", &job], options].concat(), 2, "the shards ran without it");
    }
    fails(&["merge", &job, "--method", "auto"], 2, "the shards ran with --method=newton");
    fails(&["merge", &job, "--work-dir", &job, "--shard", "0/2"], 2, "merge takes no --shard");
    fails(&["merge", &job, "--", "rank", "m.txt"], 2, "belongs to another job");
}

#[test]
fn a_merge_that_adds_factoring_uses_the_parts() {
    let (folder, job) = in_two_shards(&PRODUCT);
    let parts = folder.parts();
    let merged = run(&["merge", &job, "--factor"]);
    assert_eq!((merged.out.trim_end(), folder.parts()), (ok(&[&PRODUCT[..], &["--factor"]].concat()).as_str(), parts));
    assert!(merged.err.starts_with("note: resumed") && merged.err.lines().count() == 1, "{}", merged.err);
}

#[test]
fn a_run_says_when_it_cannot_use_the_parts() {
    let (_folder, job) = in_two_shards(&PRODUCT);
    let ran = run(&[&PRODUCT[..], &["--factor", "--work-dir", &job]].concat());
    assert_eq!(ran.out.trim_end(), ok(&[&PRODUCT[..], &["--factor"]].concat()));
    assert!(ran.err.contains("parts in the work directory were not used"), "{}", ran.err);
    let (_folder, job) = in_two_shards(&["discriminant", "--generic", "7", "--summary"]);
    assert!(run(&["merge", &job]).err.contains("serve only --summary"));
}

#[test]
fn a_manifest_of_an_earlier_release_resumes_with_the_same_command() {
    let folder = Folder::new();
    let job = folder.path("job");
    let arguments = ["pollaczek", "17", "--minors=1", "--method=newton"].map(String::from).into();
    drop(polydet::WorkDir::open(job.as_ref(), &polydet::Job { arguments, input: Vec::new() }, None).unwrap());
    let manifest = fs::read(folder.path("job/manifest")).unwrap();
    let command = ["pollaczek", "17", "--method", "newton", "--factor", "--prove"];
    let shard = run(&[&command[..], &["--work-dir", &job, "--shard", "0/1"]].concat());
    assert!(shard.status == 0 && shard.err.contains("written without --factor"), "{}", shard.err);
    let merged = run(&["merge", &job, "--factor"]);
    assert!(merged.out.trim_end() == ok(&command) && merged.err.contains("resumed"), "{}", merged.err);
    assert_eq!(fs::read(folder.path("job/manifest")).unwrap(), manifest);
}
