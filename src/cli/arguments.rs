//! A command line as a list of settings, taken from what clap has parsed, and what a work directory records of it.
//!
//! An option decides the result unless it is declared otherwise here, so a new one reaches the manifest and the merge.

use super::Cli;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, CommandFactory};
use std::ffi::{OsStr, OsString};

/// The options that only say how a run is carried out or printed.
const OF_THE_RUN: [&str; 15] = [
    "threads",
    "no_pin",
    "placement",
    "profile",
    "simd",
    "memory",
    "seed",
    "work_dir",
    "shard",
    "plan",
    "timings",
    "output",
    "format",
    "summary",
    "collect",
];
/// The arguments that give the input, whose bytes a work directory stores instead.
const OF_THE_INPUT: [&str; 4] = ["file", "text", "files", "texts"];

/// One option or operand that was given.
#[derive(Clone)]
pub struct Setting {
    pub id: String,
    /// As arguments, spelt alike however it was typed.
    pub words: Vec<OsString>,
    /// Whether it says no more than leaving it out would.
    pub is_default: bool,
}

impl Setting {
    fn of(arg: &Arg, matches: &ArgMatches) -> Option<Self> {
        let id = arg.get_id().as_str();
        matches.value_source(id).filter(|&source| source == ValueSource::CommandLine)?;
        let values = Vec::from_iter(matches.get_raw(id)?.map(|value| canonical(arg, value)));
        let word = |value: &OsString| match arg.get_long() {
            Some(name) if !arg.get_action().takes_values() => format!("--{name}").into(),
            Some(name) => OsString::from_iter([OsStr::new(&format!("--{name}=")), value]),
            None => value.clone(),
        };
        Some(Self {
            id: id.into(),
            words: values.iter().map(word).collect(),
            is_default: values.iter().eq(arg.get_default_values().iter().map(|value| value.as_os_str())),
        })
    }

    pub fn is_of_the_run(&self) -> bool {
        OF_THE_RUN.contains(&self.id.as_str())
    }

    /// Whether runs in one work directory may differ in it. These leave the values of the parts as they are, and
    /// earlier releases did not record them.
    pub fn is_adjustable(&self) -> bool {
        match self.id.as_str() {
            "denominator" => self.words != ["--denominator=plain"],
            id => ["factor", "prove", "checks", "matrix"].contains(&id),
        }
    }

    pub fn shown(&self) -> String {
        self.words.join(OsStr::new(" ")).to_string_lossy().into()
    }
}

/// One spelling for values that mean the same.
fn canonical(arg: &Arg, value: &OsStr) -> OsString {
    let is_path = arg.get_value_parser().type_id() == clap::builder::ValueParser::path_buf().type_id();
    let Some(text) = value.to_str().filter(|_| !is_path) else { return value.into() };
    let named = arg.get_possible_values().into_iter().find(|possible| possible.matches(text, false));
    let weights = || super::flags::canonical_weights(text).filter(|_| arg.get_id() == "weights");
    let number = || text.parse::<u64>().ok().map(|number| number.to_string());
    named.map(|named| named.get_name().into()).or_else(weights).or_else(number).map_or(value.into(), OsString::from)
}

/// A command with its settings, less its input.
pub struct Arguments {
    pub command: String,
    pub settings: Vec<Setting>,
}

impl Arguments {
    /// The command's own settings, and then the common ones.
    pub fn of(matches: &ArgMatches) -> Self {
        let parser = Cli::command();
        let (name, of_command) = matches.subcommand().expect("a command is required");
        let command = parser.find_subcommand(name).expect("it was parsed");
        let specific = command.get_arguments().filter_map(|arg| Setting::of(arg, of_command));
        let common = parser.get_arguments().filter_map(|arg| Setting::of(arg, matches));
        let settings = specific.chain(common).filter(|setting| !OF_THE_INPUT.contains(&setting.id.as_str()));
        Self { command: name.into(), settings: settings.collect() }
    }

    /// `words` lack the program's name.
    pub fn parse(words: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Self, clap::Error> {
        let words = [OsString::from("polydet")].into_iter().chain(words.into_iter().map(Into::into));
        Ok(Self::of(&Cli::command().try_get_matches_from(words)?))
    }

    pub fn find(&self, id: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| setting.id == id)
    }

    /// Puts a setting in the place of any other of its option.
    pub fn set(&mut self, setting: Setting) {
        self.settings.retain(|other| other.id != setting.id);
        self.settings.push(setting);
    }

    /// The command, with the settings that are wanted.
    pub fn words(&self, is_wanted: impl Fn(&Setting) -> bool) -> Vec<OsString> {
        let settings = self.settings.iter().filter(|setting| is_wanted(setting));
        [self.command.clone().into()].into_iter().chain(settings.flat_map(|setting| setting.words.clone())).collect()
    }

    /// What a new manifest holds.
    pub fn recorded(&self) -> Vec<String> {
        let words = self.words(|setting| !setting.is_of_the_run() && !setting.is_default);
        words.iter().map(|word| word.to_string_lossy().into()).collect()
    }

    /// Whether the two may work in one directory, given the same input.
    pub fn is_same_job(&self, other: &Self) -> bool {
        let is_binding =
            |setting: &Setting| !(setting.is_of_the_run() || setting.is_default || setting.is_adjustable());
        self.words(is_binding) == other.words(is_binding)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(line: &str) -> Arguments {
        Arguments::parse(line.split(' ')).unwrap()
    }

    #[test]
    fn a_manifest_has_what_decides_the_result_in_one_spelling() {
        let line =
            "--mod 007 resultant in.txt --threads 2 --factor --method seki --var x,y --from auto -o 01 --weights 1,2";
        let expected = "resultant --var=x --var=y --method=bezout --weights==1,=2 --mod=7 --factor";
        assert_eq!(parsed(line).recorded().join(" "), expected);
        assert_eq!(parsed(expected).recorded().join(" "), expected);
        assert_eq!(parsed(line).find("output").unwrap().shown(), "--output=01");
    }

    #[test]
    fn the_spellings_of_earlier_releases_name_the_same_job() {
        for (stored, given, is_same) in [
            ("pollaczek 23 --minors=1", "pollaczek 23 --factor --summary", true),
            ("charpoly --var=x", "charpoly m.txt --prove", true),
            ("det --method=newton --from=maple --weights=x=1", "det --weights x=1 --from maple --method newton", true),
            ("inverse", "inverse --denominator common", true),
            ("inverse", "inverse --denominator plain", false),
            ("charpoly --var=x", "charpoly --var t", false),
            ("det --mod=5", "det", false),
        ] {
            assert_eq!(parsed(stored).is_same_job(&parsed(given)), is_same, "{given}");
        }
    }

    #[test]
    fn every_declared_exception_is_an_argument() {
        let parser = Cli::command();
        let all = parser.get_subcommands().chain([&parser]).flat_map(clap::Command::get_arguments);
        let ids = Vec::from_iter(all.map(|arg| arg.get_id().as_str()));
        assert!(OF_THE_RUN.iter().chain(&OF_THE_INPUT).all(|id| ids.contains(id)));
    }
}
