//! Ways to run the library and the program.

use polydet::engine::{Context, Quotient, Task};
use polydet::kernel::Simd;
use polydet::text::{self, Format, Printer, Source, Value};
use polydet::{Method, Options, Result};
use std::io::Write;
use std::process::{Command, Stdio};

pub fn options(method: Method) -> Options {
    let mut options = Options::default();
    (options.method, options.pin) = (method, false);
    options
}

pub fn context(method: Method) -> Context {
    Context::new(&options(method)).unwrap()
}

/// Each method at each SIMD level, on one to three threads, and once more with the engine's limits so small that
/// every job is cut into many pieces.
pub fn contexts(methods: &[Method]) -> Vec<Context> {
    let mut all = Vec::new();
    for &method in methods {
        for (index, simd) in Simd::all().enumerate() {
            let mut options = options(method);
            (options.simd, options.threads) = (simd.level(), Some(1 + index % 3));
            all.push(Context::new(&options).unwrap());
        }
        let mut small = context(method);
        (small.limits.task_words, small.limits.expanded_bytes, small.limits.chunk_terms) = (24, 0.0, 5);
        small.limits.order_across_primes = 0;
        all.push(small);
    }
    all
}

pub fn describe(context: &Context) -> String {
    format!("{:?} {:?} {:?}", context.options.method, context.simd, context.limits)
}

pub fn source(text: &str) -> Source {
    Source::new("test", text.into())
}

pub fn printed(names: &[String], value: Value, context: &Context) -> Result<String> {
    let mut out = Vec::new();
    Printer::new(Format::Text, names, context).value(&value, &mut out)?;
    Ok(String::from_utf8(out).unwrap())
}

pub fn finish(names: &[String], task: Task<Quotient>, context: &Context) -> Result<String> {
    printed(names, Value::Quotient(task.run(context)?), context)
}

pub fn det_in(text: &str, context: &Context) -> Result<String> {
    context.install(|| {
        let matrix = text::read_matrix(&mut source(text), text::Shape::Square)?;
        finish(&matrix.names, polydet::det::plan(&matrix, context)?, context)
    })
}

pub fn det(text: &str) -> String {
    det_in(text, &context(Method::Auto)).unwrap()
}

/// The canonical form of an expression.
pub fn expanded(text: &str) -> String {
    text.parse::<polydet::Expression>().unwrap().to_string()
}

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn program() -> Command {
    Command::new(env!("CARGO_BIN_EXE_polydet"))
}

pub fn run_with_input(args: &[&str], input: &[u8]) -> Ran {
    let mut child =
        program().args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran { status: output.status.code().unwrap_or(-1), out, err }
}

pub fn run(args: &[&str]) -> Ran {
    run_with_input(args, b"")
}

/// The output of a run that must succeed, without its last newline.
#[track_caller]
pub fn ok(args: &[&str]) -> String {
    let ran = run(args);
    assert_eq!(ran.status, 0, "{args:?}: {}", ran.err);
    ran.out.strip_suffix('\n').unwrap_or(&ran.out).to_owned()
}

#[track_caller]
pub fn fails(args: &[&str], status: i32, message: &str) {
    let ran = run(args);
    assert_eq!((ran.status, ran.out.as_str()), (status, ""), "{args:?}: {}", ran.err);
    assert!(ran.err.contains(message), "{args:?}: {}", ran.err);
}

pub fn json(args: &[&str]) -> serde_json::Value {
    serde_json::from_str(&ok(args)).unwrap()
}

/// The exit status of a run, and the most memory that it was seen to hold, in bytes.
#[cfg(target_os = "linux")]
pub fn status_and_peak(args: &[&str]) -> (i32, u64) {
    let (mut child, mut peak) = (program().args(args).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(), 0);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = |line: &str| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok();
        peak = status.lines().find_map(kibibytes).unwrap_or(peak);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    (child.wait().unwrap().code().unwrap_or(-1), peak << 10)
}
