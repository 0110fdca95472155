//! Each command that computes can be killed, resumed and sharded.

use super::{Folder, matrix, start};
use crate::harness::*;
use std::fs;
use std::time::Instant;

fn integers(rows: usize, columns: usize, digits: usize) -> String {
    let mut random = fastrand::Rng::with_seed(columns as u64);
    let mut entry = |_| String::from_iter((0..digits).map(|_| random.char('1'..='9')));
    Vec::from_iter((0..rows).map(|_| Vec::from_iter((0..columns).map(&mut entry)).join(" "))).join("\n")
}

fn written(folder: &Folder, name: &str, text: String) -> String {
    fs::write(folder.path(name), text).unwrap();
    folder.path(name)
}

#[test]
fn kills_and_shards_change_no_byte() {
    let inputs = Folder::new();
    let numbers = written(&inputs, "numbers", integers(40, 40, 60));
    let side = written(&inputs, "side", integers(40, 1, 5));
    let polys = matrix(4, &[0, 1], 2, 8);
    let mut random = fastrand::Rng::with_seed(43);
    for command in [
        &["det", &numbers][..],
        &["det", &numbers, "--method", "hensel"],
        &["charpoly", &numbers],
        &["inverse", &numbers, "--summary", "--denominator", "common"],
        &["solve", &numbers, &side],
        &["inverse", "-e", &polys, "--method", "reduced"],
        &["eliminate", "-e", "x = s^3 - 3*s*t^2 - 3*s, y = t^3 - 3*s^2*t - 3*t, z = s^2 - t^2", "--var", "s,t"],
        &["solve", "-e", "x^3 - y*z - 1, y^3 - 5*x + z, z^3 - x*y - 7"],
        &["solve", "-e", "x^2 - a*y - 1, y^2 - x - b", "--var", "x,y"],
        &["factor", "-e", "(x + y + z + 1)^12 - (x - 2*y*z + 3)^12"],
        &["bezout", "-e", "(x + a)^6 - b, (x - b)^5 + a*x", "--var", "x"],
        &["apart", "-e", "1/((x^3 - a)*(x^2 + b*x + 1)^2)", "--var", "x"],
        &["rationalize", "-e", "1/(w^2 + a*w + b)", "--minpoly", "w^5 - w - 1", "--var", "w"],
        &["invariants", "-e", "u[n+1] = (u[n] + a)/u[n-1]"],
        &["invariants", "-e", "x'+y'=y; x'-y'=x"],
        &["eigen", &numbers, "--summary"],
        &["smith", &numbers],
        &["hermite", &numbers],
        &["multiply", &numbers, &numbers, &side],
        &["minors", "-e", &polys, "--size", "3"],
        &[
            "pfaffian",
            "-e",
            "[[0, x^9 + y, 2, y], [-x^9 - y, 0, x, 1], [-2, -x, 0, y^7], [-y, -1, -y^7, 0]]",
            "--method",
            "newton",
        ],
        &["roots", "-e", "x^60 - 2*(1000*x - 1)^2", "--digits", "300"],
        &["factor", "-e", "x^300 + x + 1", "--mod", "1000003"],
    ] {
        let (folder, begin) = (Folder::new(), Instant::now());
        let (expected, time) = (ok(command), begin.elapsed());
        let (job, shared) = (folder.path("job"), folder.path("shared"));
        let kept = [command, &["--work-dir", &job]].concat();
        for _ in 0..3 {
            let mut child = start(&kept);
            std::thread::sleep(time.mul_f64(random.f64()));
            _ = child.kill();
            child.wait().unwrap();
        }
        assert!(ok(&kept) == expected && ok(&kept) == expected, "{command:?}");
        for shard in ["0/2", "1/2"] {
            assert_eq!(ok(&[command, &["--work-dir", &shared, "--shard", shard]].concat()), "");
        }
        let summary = command.iter().copied().filter(|&word| word == "--summary");
        assert!(ok(&Vec::from_iter(["merge", &shared].into_iter().chain(summary))) == expected, "{command:?}");
    }
}

#[test]
fn a_chain_of_steps_resumes_from_its_snapshot() {
    for (method, order) in [("hensel", 400), ("bareiss", 110)] {
        let folder = Folder::new();
        let (numbers, job) = (written(&folder, "numbers", integers(order, order, 60)), folder.path("job"));
        let command = ["det", &numbers, "--method", method, "--threads", "1", "--simd", "scalar", "--work-dir", &job];
        let mut child = start(&command);
        let names = || fs::read_dir(&job).into_iter().flatten().map(|entry| entry.unwrap().file_name());
        wait_until(&mut child, || names().any(|name| name.to_string_lossy().starts_with("state-")));
        _ = child.kill();
        child.wait().unwrap();
        let resumed = run(&command);
        assert!(resumed.err.contains("resumed from a snapshot"), "{}", resumed.err);
        assert_eq!(resumed.out.trim_end(), ok(&["det", &numbers]));
    }
}
