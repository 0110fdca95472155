//! Work directories. The input is a list of changes to the files of two finished jobs.
#![no_main]

use polydet::internal::{in_small_pieces, record_header, record_payload};
use polydet::{Job, Method, Result, System, WorkDir};
use polydet_fuzz::ENGINE;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// Each gives `None` if it reports an error.
fn run_jobs(path: &Path) -> (Option<String>, Option<u64>) {
    let job = Job { arguments: vec!["det".into()], input: Vec::new() };
    let Ok(directory) = WorkDir::open(path, &job, None) else { return (None, None) };
    let engine = in_small_pieces(&ENGINE).with_work_dir(directory);
    let minor = || -> Result<String> {
        Ok(engine.with_method(Method::Newton).pollaczek_minors(5, 1)?.into_value()?[0].to_string())
    };
    let generic = || {
        engine
            .summarize(&engine.discriminant(&System::generic_polynomial(5)?, Some("x"), 1)?.into_value()?)?
            .into_value()
    };
    (minor().ok(), generic().ok().map(|summary| summary.terms))
}

type Files = Vec<(String, Vec<u8>)>;

static FINISHED: LazyLock<(Files, Option<String>)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let value = run_jobs(folder.path()).0;
    let entries = fs::read_dir(folder.path()).unwrap().map(std::io::Result::unwrap);
    let mut files: Files =
        entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect();
    files.sort();
    (files, value)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (mut files, folder) = (FINISHED.0.clone(), tempfile::tempdir().unwrap());
    for &[file, action, place, value] in data.as_chunks().0 {
        let (name, bytes) = &mut files[usize::from(file) % FINISHED.0.len()];
        let payload = record_payload(name, bytes).filter(|_| action & 1 == 0).map(<[u8]>::to_vec);
        let mut changed = payload.clone().unwrap_or(bytes.clone());
        match changed.get_mut(usize::from(place)).filter(|_| action & 2 == 0) {
            Some(byte) => *byte = value,
            None => changed.resize(place.into(), value),
        }
        *bytes = [payload.map_or(Vec::new(), |_| record_header(name, &changed)), changed].concat();
    }
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let value = run_jobs(folder.path()).0;
    assert!(value.is_none() || value == FINISHED.1, "a changed checkpoint gave a wrong result");
});
