//! What `-h` and `--help` show.

use crate::harness::*;

const SCREEN_LINES: usize = 32;
const SCREEN_COLUMNS: usize = 160;

fn commands() -> Vec<String> {
    let help = ok(&["--help"]);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help").map(String::from).collect()
}

#[test]
fn the_short_help_fits_on_a_screen() {
    assert!(commands().len() > 20);
    for help in commands().iter().map(|command| ok(&[command, "-h"])) {
        assert!(help.lines().count() <= SCREEN_LINES, "{help}");
        assert!(help.lines().all(|line| line.chars().count() <= SCREEN_COLUMNS), "{help}");
    }
    let overview = ok(&["-h"]);
    let words = Vec::from_iter(overview.split([' ', ',', '\n']));
    assert!(overview.lines().count() <= SCREEN_LINES && commands().iter().all(|name| words.contains(&name.as_str())));
}

#[test]
fn a_command_shows_what_applies_to_it_and_accepts_the_rest() {
    for (command, shown, hidden) in [
        ("det", "bareiss", "dixon"),
        ("resultant", "dixon", "hessenberg"),
        ("read", "--from", "--work-dir"),
        ("pollaczek", "--shard", "--complex"),
        ("factor", "--mod", "--method"),
    ] {
        for help in [ok(&[command, "--help"]), ok(&["help", command])] {
            assert!(help.contains(shown) && !help.contains(hidden), "{help}");
        }
    }
    assert_eq!(ok(&["factor", "-e", "6", "--method", "auto", "--factor"]), ok(&["factor", "-e", "6"]));
}
