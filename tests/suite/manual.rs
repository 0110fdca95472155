//! Runs every `console` block of the README and the docs, and compares the output with what is shown.
//! A last line `…` stands for any further output.

use crate::harness::output_of;
use std::fs;
use std::path::Path;
use std::process::Command;

fn check_page(page: &Path) -> usize {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(root.join("examples"), folder.path().join("examples")).unwrap();
    let programs = Path::new(env!("CARGO_BIN_EXE_polydet")).parent().unwrap().display();
    let text = fs::read_to_string(page).unwrap();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples = blocks.flat_map(|block| block.split("\n$ ").skip(1));
    let check = |example: &str| {
        let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
        let ran = output_of(
            Command::new("bash")
                .args(["-o", "pipefail", "-c", command])
                .current_dir(&folder)
                .env("PATH", format!("{programs}:{}", std::env::var("PATH").unwrap())),
        );
        assert!(ran.status.success(), "{command}: {}", String::from_utf8_lossy(&ran.stderr));
        let output = String::from_utf8_lossy(&ran.stdout);
        match shown.trim_end().strip_suffix('…') {
            Some(start) => assert!(output.starts_with(start), "{command}: {output}"),
            None => assert_eq!(output.trim_end(), shown.trim_end(), "{command}"),
        }
    };
    examples.map(check).count()
}

#[test]
fn the_documented_commands_print_what_is_shown() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    assert!(pages.chain([root.join("README.md")]).map(|page| check_page(&page)).sum::<usize>() > 30);
}
