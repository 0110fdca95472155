//! Checkpoints, the memory budget and shards.

mod every_command;
mod every_method;
mod merging;

use crate::harness::*;
use crate::naive::{Naive, nested, square};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, SystemTime};

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// The finished parts in the work directory `job`, with when each was written.
    fn parts(&self) -> BTreeMap<PathBuf, SystemTime> {
        let files = fs::read_dir(self.path("job")).into_iter().flatten().map(|entry| entry.unwrap().path());
        let parts = files.filter(|path| {
            path.file_name().unwrap().to_str().unwrap().starts_with("part-") && path.extension().is_none()
        });
        parts.map(|path| (path.clone(), path.metadata().unwrap().modified().unwrap())).collect()
    }

    fn wait_for_parts(&self, count: usize, child: &mut Child) {
        wait_until(child, || self.parts().len() >= count);
    }
}

fn matrix(n: usize, variables: &[usize], degree: u64, bits: u64) -> String {
    let mut random = fastrand::Rng::with_seed(41);
    nested(&square(n, |_, _| Naive::random(&mut random, variables, degree, 6, bits)))
}

fn start(args: &[&str]) -> Child {
    program().args(args).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn twenty_kills_lose_nothing_that_was_finished() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(42));
    let (job, out) = (folder.path("job"), folder.path("out"));
    let args = ["pollaczek", "59", "--work-dir", &job, "-o", &out];
    let mut finished = BTreeMap::new();
    for round in 0..20 {
        let mut child = start(
            &[&args[..], &["--threads", ["1", "2", "3"][round % 3], "--simd", ["scalar", "baseline"][round % 2]]]
                .concat(),
        );
        folder.wait_for_parts(finished.len() + random.usize(..2), &mut child);
        std::thread::sleep(Duration::from_micros(random.u64(..3000)));
        _ = child.kill();
        child.wait().unwrap();
        let now = folder.parts();
        assert!(finished.iter().all(|(part, time)| now.get(part) == Some(time)));
        finished = now;
    }
    let ran = run(&args);
    assert!(ran.err.contains(&format!("resumed: {} of", finished.len())), "{}", ran.err);
    assert_eq!(fs::read_to_string(&out).unwrap(), ok(&args[..2]) + "\n");
}

#[test]
fn a_run_that_would_take_its_primes_in_rounds_keeps_to_the_stored_parts() {
    let (folder, text) = (Folder::new(), matrix(20, &[0, 1], 4, 60));
    let args = ["det", "-e", &text, "--method=newton", "--summary", "--work-dir", &folder.path("job")];
    let (expected, parts) = (ok(&args), folder.parts());
    // Without lanes the proof is planned to take over a second, so the job may try to stop early.
    assert_eq!(ok(&[&args[..], &["--simd=scalar"]].concat()), expected);
    assert!(folder.parts() == parts);
}

#[test]
fn damaged_parts_are_recomputed() {
    let (folder, text) = (Folder::new(), matrix(5, &[0, 1], 4, 30));
    let args = ["det", "-e", &text, "--method", "newton", "--work-dir", &folder.path("job")];
    let expected = ok(&args);
    let parts: Vec<PathBuf> = folder.parts().into_keys().collect();
    let mut altered = fs::read(&parts[0]).unwrap();
    *altered.last_mut().unwrap() ^= 1;
    fs::write(&parts[0], altered).unwrap();
    fs::write(&parts[1], &fs::read(&parts[1]).unwrap()[..30]).unwrap();
    fs::copy(&parts[2], &parts[3]).unwrap();
    let ran = run(&args);
    assert!(
        ran.out.trim_end() == expected && expected == det(&text) && ran.err.contains("3 damaged parts"),
        "{}",
        ran.err
    );
}

#[test]
fn shards_and_a_merge_give_the_same_bytes() {
    let (blocks, square) = (
        format!("[[x + y^9, 2, 0, 0], [3, x^8*y, 0, 0], [1, 1, x^20 - y, y^7], [1, 1, x, {}]]", "(x + y + 1)^9"),
        matrix(4, &[0, 1], 3, 8),
    );
    for command in [
        &["det", "-e", &blocks, "--method", "newton"][..],
        &["det", "-e", "[[1, 2], [3, 4]]"],
        &["charpoly", "-e", &square, "--var", "t", "--method", "hessenberg"],
        &["resultant", "-e", "(x + y + z)^5 - 1, x^4*y - z^3*x + 7", "--var", "x"],
        &["discriminant", "--generic", "7", "--method", "newton"],
    ] {
        let folder = Folder::new();
        let job = folder.path("job");
        for index in 0..7 {
            if index == 5 {
                fails(&["merge", &job], 1, "2 of 7 shards are missing: 5/7, 6/7");
            }
            assert_eq!(ok(&[command, &["--work-dir", &job, "--shard", &format!("{index}/7")]].concat()), "");
        }
        let parts = folder.parts();
        assert_eq!(ok(&["merge", &job]), ok(command));
        assert_eq!(folder.parts(), parts, "the merge computed parts of {command:?}");
    }
}

#[test]
fn conflicts_are_clear_errors_that_lose_nothing() {
    let folder = Folder::new();
    let (job, out) = (folder.path("job"), folder.path("out"));
    let args = ["pollaczek", "89", "--work-dir", &job, "--shard", "0/2", "--simd", "scalar", "--threads", "1"];
    let mut first = start(&args);
    folder.wait_for_parts(1, &mut first);
    fails(&args, 1, "another process is already working on this shard");
    output_of(Command::new("kill").args(["-TERM", &first.id().to_string()]));
    let stopped = finish(first);
    assert!(
        stopped.status.code() == Some(1)
            && String::from_utf8_lossy(&stopped.stderr).contains("same command again to resume")
    );
    let parts = folder.parts();

    fs::write(&out, "precious").unwrap();
    fails(&["pollaczek", "7", "--work-dir", &job, "-o", &out], 2, "belongs to another job: polydet pollaczek 89");
    // A limit on the size of files stands in for a full disk.
    let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" pollaczek 89 --work-dir {job} -o {out}");
    let full = output_of(Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_polydet")]));
    assert!(full.status.code() == Some(1) && String::from_utf8_lossy(&full.stderr).contains("finished parts are kept"));
    let manifest = Path::new(&job).join("manifest");
    fs::write(&manifest, fs::read_to_string(&manifest).unwrap().replace("format 3", "format 4")).unwrap();
    fails(&args, 2, "format version 4");
    fails(&["merge", &job], 2, "format version 4");
    assert_eq!((folder.parts(), fs::read_to_string(&out).unwrap().as_str()), (parts, "precious"));
    fails(&["merge", &folder.path("none")], 2, "not a work directory");
    fails(&["pollaczek", "7", "--shard", "0/2"], 2, "--work-dir");
    fails(&["pollaczek", "7", "--work-dir", &job, "--shard", "2/2"], 2, "I/N");
}

#[cfg(target_os = "linux")]
#[test]
fn a_job_of_over_twice_the_budget_stays_inside_it() {
    // The program's own code takes nearly half of it in a test build.
    let (folder, budget) = (Folder::new(), 40 << 20);
    let factor = |name: char| {
        format!(
            "({})",
            (0..32)
                .map(|k| format!("{}*{name}^{k}", 1_000_003 * (k + name as u64) % 9973 + 1))
                .collect::<Vec<_>>()
                .join(" + ")
        )
    };
    let text = format!("[[{}*{}, 5], [x*z - 1, {}*{}*(w + z)^16]]", factor('w'), factor('y'), factor('x'), factor('z'));
    let (job, out) = (folder.path("job"), folder.path("out"));
    let args =
        ["det", "-e", &text, "--method", "lagrange", "--threads", "2", "--format", "binary", "-o", &out, "--memory"];
    fails(&[&args[..], &["96M"]].concat(), 3, "--work-dir");
    let (status, peak) = status_and_peak(&[&args[..], &["40M", "--work-dir", &job]].concat());
    assert!(status == 0 && peak > 0 && peak <= budget, "status {status}, peak {peak}");
    let spilled = fs::read(&out).unwrap();
    ok(&[&args[..], &["4G"]].concat());
    assert!(spilled == fs::read(&out).unwrap());
}

#[test]
fn a_merge_follows_the_stored_plan_on_any_machine() {
    // Near this order and degree the methods' times are close, so each SIMD level would choose for itself.
    for (n, degree) in [(12, 2), (40, 1), (64, 1)] {
        let (folder, text) = (Folder::new(), matrix(n, &[3], degree, 8));
        let job = folder.path("job");
        for (shard, simd) in [("0/2", "scalar"), ("1/2", "baseline")] {
            ok(&["det", "-e", &text, "--work-dir", &job, "--shard", shard, "--simd", simd]);
        }
        let (parts, merged) = (folder.parts(), run(&["merge", &job, "--threads", "3"]));
        assert_eq!((merged.out.trim(), folder.parts()), (det(&text).as_str(), parts.clone()));
        assert!(
            parts.is_empty() || merged.err.contains(&format!("resumed: {0} of {0}", parts.len())),
            "{}",
            merged.err
        );
    }
}

#[test]
fn a_shard_that_cannot_do_its_part_fails() {
    let folder = Folder::new();
    let job = folder.path("job");
    let generic = nested(&square(10, |i, j| format!("a{i}_{j}")));
    fails(&["det", "-e", &generic, "--work-dir", &job, "--shard", "0/2"], 2, "cannot be split into shards");
    fails(&["merge", &job], 1, "shards are missing");
    // No disk has room for the values of this one.
    let huge = "[[(a + b + c + 1)^2*(a*b*c)^30000 + 1, a + b], [c + 1, a*b*c + 2]]";
    let args = [
        "det",
        "-e",
        huge,
        "--method",
        "lagrange",
        "--memory",
        "1000T",
        "--work-dir",
        &folder.path("other"),
        "--shard",
        "0/2",
    ];
    assert_eq!(run(&args).status, 3);
    assert!(!Path::new(&folder.path("other")).join("shard-0-of-2.done").exists());
}

/// The checksum is right, so only the plan's own sense can expose it.
#[test]
fn a_stored_plan_with_a_wild_field_is_made_again() {
    use polydet::internal::{record_header, record_payload};
    let folder = Folder::new();
    let command = ["det", "-e", "[[x^3, 2], [x, x^2 + 1]]", "--method", "newton", "--work-dir", &folder.path("job")];
    assert_eq!(ok(&command).trim(), "x^5 + x^3 - 2*x");
    let names =
        fs::read_dir(folder.path("job")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let name = names.into_iter().find(|name| name.starts_with("plan-")).unwrap();
    let path = folder.path(&format!("job/{name}"));
    let payload = record_payload(&name, &fs::read(&path).unwrap()).unwrap().to_vec();
    // The variable, the axis and the range.
    for (field, value) in (1..11).flat_map(|field| [(field, 655_360), (field, 1i64 << 31), (field, -7)]) {
        let mut changed = payload.clone();
        changed[8 * field..][..8].copy_from_slice(&value.to_le_bytes());
        fs::write(&path, [record_header(&name, &changed), changed].concat()).unwrap();
        assert_eq!(ok(&command).trim(), "x^5 + x^3 - 2*x", "{field} {value}");
    }
}
