//! Saved results, text and binary.
#![no_main]

use polydet::internal::checksum;
use polydet_fuzz::ENGINE;

/// Makes each frame's checksum right, so that changed bytes reach the code behind it.
fn mend_checksums(file: &mut [u8]) -> Option<()> {
    let mut rest = file.get_mut(12..)?;
    loop {
        let len = u32::from_le_bytes(*rest.get(1..)?.first_chunk()?) as usize;
        let frame = rest.split_off_mut(..5 + len)?;
        rest.split_off_mut(..4)?.copy_from_slice(&checksum(&[frame]).to_le_bytes());
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut file = data.to_vec();
    if file.starts_with(b"\x89polydet") {
        mend_checksums(&mut file);
    }
    _ = ENGINE.evaluate("input", &mut &file[..], &[("x".into(), "2".parse().expect("a number"))]);
});
