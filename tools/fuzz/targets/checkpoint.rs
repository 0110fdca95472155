//! Work directories. The input is a manifest, and also a list of changes to the files of two finished jobs.
#![no_main]

use polydet::discriminant::generic::Generic;
use polydet::engine::{Job, WorkDir, record};
use polydet::{Method, det, pollaczek};
use polydet_fuzz::CONTEXT;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// Each gives `None` if it reports an error.
fn run_jobs(path: &Path) -> (Option<String>, Option<u64>) {
    let mut context = CONTEXT.with_method(Method::Newton);
    let job = Job { arguments: vec!["det".into()], input: Vec::new() };
    let Ok(directory) = WorkDir::open(path, &job, None) else { return (None, None) };
    (context.work_dir, context.limits.checkpoint_ratio) = (Some(directory.into()), 0.0);
    context.install(|| {
        let minor = || det::plan(&pollaczek::minor(5, 0)?, &context)?.run(&context)?.into_fraction(&context);
        let generic = || Generic::new(&[5, 4, 3, 2, 1, 0].map(Some), 1).ok()?.stream(None, &context).ok();
        (minor().ok().map(|value| format!("{value:?}")), generic().map(|findings| findings.terms))
    })
}

type Files = Vec<(String, Vec<u8>)>;

static FINISHED: LazyLock<(Files, Option<String>)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let value = run_jobs(folder.path()).0;
    let entries = fs::read_dir(folder.path()).unwrap().map(Result::unwrap);
    let mut files: Files =
        entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect();
    files.sort();
    (files, value)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    _ = Job::parse_manifest(&String::from_utf8_lossy(data), "input");
    let (mut files, folder) = (FINISHED.0.clone(), tempfile::tempdir().unwrap());
    for &[file, action, place, value] in data.as_chunks().0 {
        let (name, bytes) = &mut files[usize::from(file) % FINISHED.0.len()];
        let payload = record::payload(name, bytes).filter(|_| action & 1 == 0).map(<[u8]>::to_vec);
        let mut changed = payload.clone().unwrap_or(bytes.clone());
        match changed.get_mut(usize::from(place)).filter(|_| action & 2 == 0) {
            Some(byte) => *byte = value,
            None => changed.resize(place.into(), value),
        }
        *bytes = [payload.map_or(Vec::new(), |_| record::header(name, &changed)), changed].concat();
    }
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let value = run_jobs(folder.path()).0;
    assert!(value.is_none() || value == FINISHED.1, "a changed checkpoint gave a wrong result");
});
