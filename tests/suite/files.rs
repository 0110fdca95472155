//! The user's files, signals and limits.

use crate::harness::*;
use std::fs;

/// Runs a script in an empty folder, with the program as `$0`. Returns all that it printed.
fn script(text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let output =
        output_of(with_default_signals("bash").args(["-c", text, env!("CARGO_BIN_EXE_polydet")]).current_dir(&folder));
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()
}

#[test]
fn a_work_directory_leaves_the_users_files_alone() {
    for name in ["input", "manifest", "job.lock", "recurrence.output", "part-1"] {
        let printed = script(&format!(
            "mkdir d; echo mine > d/{name}; \"$0\" pollaczek 5 --work-dir d; echo $?; cat d/{name}; ls d"
        ));
        assert!(printed.starts_with(&format!("2\nmine\n{name}\nerror")), "{printed}");
    }
    assert_eq!(
        script("echo '[[x, 1], [2, y]]' > input; \"$0\" det input --work-dir .; cat input"),
        "x*y - 2\n[[x, 1], [2, y]]\n"
    );
}

#[test]
fn an_output_that_is_a_stream_is_written_in_place() {
    for path in ["/dev/stderr", "/proc/self/fd/2", "/dev/fd/2", "link", "log"] {
        let text = format!(
            "ln -s /dev/stderr link; (echo a >&2; \"$0\" det -e '[[7]]' -o {path}; echo b >&2) 2> log; cat log"
        );
        assert_eq!(script(&text), "a\n7\nb\n", "{path}");
    }
    assert_eq!(script("echo a > log; \"$0\" det -e '[[7]]' -o /proc/self/fd/5 5>> log; cat log"), "a\n7\n");
    assert_eq!(script("ln -s target link; \"$0\" det -e '[[7]]' -o link; cat target; readlink link"), "7\ntarget\n");
}

#[test]
fn an_ignored_signal_stays_ignored_and_a_kill_leaves_nothing() {
    let start = "mkfifo in; \"$0\" det in -o out & exec 3> in;";
    let finish = "echo '[[7]]' >&3; exec 3>&-; wait $!; echo $?; ls -A";
    assert_eq!(script(&format!("trap '' HUP; {start} kill -HUP $!; sleep 0.1; {finish}")), "0\nin\nout\n");
    assert!(script(&format!("{start} kill -HUP $!; wait $!; echo $?; ls -A")).starts_with("1\nin\n\ninterrupted"));
    let wait_for_output =
        "for _ in {1..9000}; do [ \"$(sed -n 's/^wchar: //p' /proc/$!/io)\" -gt 100000 ] && break; sleep 0.01; done";
    let printed = script(&format!(
        "\"$0\" discriminant --generic 14 -o out & {wait_for_output}; kill -KILL $!; wait 2>&-; ls -A"
    ));
    assert_eq!(printed, "");
}

#[test]
fn an_interruption_says_only_what_is_so() {
    let interrupted =
        |command: &str| script(&format!("mkfifo in; \"$0\" {command} & exec 3> in; kill -TERM $!; wait $!"));
    assert_eq!(interrupted("read in -o out"), "\ninterrupted: nothing was written\n");
    assert_eq!(interrupted("read in -o -"), "\ninterrupted: the result is not complete\n");
    assert!(interrupted("det in -o out").contains("nothing was written; with --work-dir"));
    // This job waits to open its output, and its method keeps no parts.
    let printed = script(
        "mkfifo out; \"$0\" det -e '[[x, 1], [1, x]]' --method minors --work-dir job -o out &
        for _ in {1..9000}; do grep -Eq '^SigCgt:.*[4-7c-f]...$' /proc/$!/status && [ -e job/input ] && break; sleep 0.01; done
        kill -TERM $!; wait $!",
    );
    assert!(printed.contains("job holds no part of this job") && !printed.contains("kept"), "{printed}");
}

#[test]
fn a_real_cap_on_memory_gives_an_answer_or_status_3() {
    let header = r"printf '%%%%MatrixMarket matrix coordinate integer general\n9000 9000 1\n1 1 1\n' > m;";
    let printed =
        script(&format!("{header} ulimit -v 600000; \"$0\" adjugate m; echo $?; \"$0\" pollaczek 8 --summary"));
    assert!(printed.starts_with("3\n{\"terms\":") && printed.contains("9000×9000"), "{printed}");
    // Nothing foresees this one: the reader itself multiplies the powers out.
    let printed = script("ulimit -v 300000; \"$0\" det -e '[[(x + 3)^60000 + 1]]' --memory 8G; echo $?");
    assert!(printed.starts_with("3\nerror: the job needs more memory"), "{printed}");
}

#[test]
fn reading_stays_within_the_budget() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("band");
    let row =
        |i: usize| Vec::from_iter((0..2000usize).map(|j| ["2", "-1", "0"][i.abs_diff(j).min(2)])).join(",") + "\n";
    fs::write(&path, (0..2000).map(row).collect::<String>()).unwrap();
    let (status, peak) = status_and_peak(&["det", path.to_str().unwrap(), "--memory", "60M", "--threads", "2"]);
    assert!(status == 3 && peak <= 60 << 20, "{status} {peak}");
}

/// Submits two shards of a command, compares the merge with a single run, and then runs `report`.
fn submitted(command: &str, report: &str) -> String {
    let submit = concat!(env!("CARGO_MANIFEST_DIR"), "/tools/slurm-submit");
    // This `sbatch` notes its options and runs the job at once.
    script(&format!(
        r#"printf '%s\n' '#!/bin/bash' 'echo "$*" >> calls; job=$(tee last); [[ $* == *--array* ]] && tasks="0 1" || tasks=0' \
            'for k in $tasks; do SLURM_ARRAY_TASK_ID=$k bash -c "$job" 2>> log; done; echo 41' > sbatch; chmod +x sbatch
        PATH=.:$PATH POLYDET=$0 {submit} 2 job out -p long --mem=1G -- {command}
        "$0" {command} | cmp - out; {report}"#
    ))
}

#[test]
fn the_slurm_script_passes_every_option_to_the_merge() {
    let command = "inverse -e '[[x, 1], [-y, x]]' --method newton --denominator common --memory 1G --factor";
    assert_eq!(submitted(command, "grep -c -e '--memory 1G' last; grep -c resumed log"), "41\n1\n1\n");
}

#[test]
fn the_slurm_script_gives_each_job_its_own_options() {
    let printed = submitted("pollaczek 23 --format json --threads 1", "tail -n 1 calls");
    assert_eq!(
        printed,
        "41\n--parsable --job-name=polydet --output=job/slurm-merge.log -p long --dependency=afterany:41\n"
    );
}
