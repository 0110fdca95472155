//! Picks the lane layer: `std::simd` on a nightly compiler, its stable counterpart otherwise.

use std::{env, process::Command};

fn main() {
    println!("cargo::rerun-if-changed=src/build.rs");
    println!("cargo::rustc-check-cfg=cfg(portable_simd)");
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let version = Command::new(rustc).arg("--version").output();
    if version.is_ok_and(|version| String::from_utf8_lossy(&version.stdout).contains("nightly")) {
        println!("cargo::rustc-cfg=portable_simd");
    }
}
