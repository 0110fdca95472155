//! Ways to run the library and the program.

use polydet::{Engine, Method, Options, Result, Shape, SimdLevel, Text, internal};
use std::io::{Read, Write};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

pub fn options(method: Method) -> Options {
    let mut options = Options::default();
    (options.method, options.pin) = (method, false);
    options
}

/// An engine that can say how it was made.
pub struct Setup {
    pub engine: Engine,
    pub method: Method,
    is_in_small_pieces: bool,
}

pub fn setup(method: Method) -> Setup {
    Setup { engine: Engine::new(&options(method)).unwrap(), method, is_in_small_pieces: false }
}

/// Each method at each SIMD level, on one to three threads, and once more with the engine's limits so small that
/// every job is cut into many pieces.
pub fn setups(methods: &[Method]) -> Vec<Setup> {
    let mut all = Vec::new();
    for &method in methods {
        for (index, level) in SimdLevel::available().into_iter().enumerate() {
            let mut options = options(method);
            (options.simd, options.threads) = (level, Some(1 + index % 3));
            all.push(Setup { engine: Engine::new(&options).unwrap(), method, is_in_small_pieces: false });
        }
        all.push(Setup { engine: internal::in_small_pieces(&setup(method).engine), method, is_in_small_pieces: true });
    }
    all
}

pub fn describe(setup: &Setup) -> String {
    format!("{:?} {:?}, small pieces: {}", setup.method, setup.engine.simd(), setup.is_in_small_pieces)
}

pub fn square_matrix(text: &str, engine: &Engine) -> Result<polydet::Matrix> {
    engine.read_matrix(Text::new("test", text), Shape::Square)?.into_value()
}

/// The value in the text format, as this engine writes it.
pub fn printed(value: polydet::Value, engine: &Engine) -> Result<String> {
    let mut out = Vec::new();
    engine.write(&[value], polydet::Format::Text, &mut out)?;
    Ok(String::from_utf8(out).unwrap().trim_end().into())
}

pub fn det_in(text: &str, Setup { engine, .. }: &Setup) -> Result<String> {
    printed(engine.det(&square_matrix(text, engine)?)?.into_value()?, engine)
}

pub fn det(text: &str) -> String {
    det_in(text, &setup(Method::Auto)).unwrap()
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

/// Far longer than any run takes on a busy machine, so only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(300);

/// Waits until a child has ended or `is_ready` holds. A child that does neither is killed, and the test fails.
#[track_caller]
pub fn wait_until(child: &mut Child, mut is_ready: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_ready() && child.try_wait().unwrap().is_none() {
        if start.elapsed() > PATIENCE {
            _ = child.kill();
            panic!("a child process hangs");
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn read_in_background(pipe: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        _ = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
        _ = sender.send(bytes);
    });
    receiver
}

/// Like `Child::wait_with_output`, with a limit.
#[track_caller]
pub fn finish(mut child: Child) -> Output {
    let pipes = [read_in_background(child.stdout.take()), read_in_background(child.stderr.take())];
    wait_until(&mut child, || false);
    let [stdout, stderr] = pipes.map(|pipe| pipe.recv_timeout(PATIENCE).expect("a grandchild holds the pipe"));
    Output { status: child.wait().unwrap(), stdout, stderr }
}

/// Like `Command::output`, with a limit.
#[track_caller]
pub fn output_of(command: &mut Command) -> Output {
    finish(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
}

/// A command that has the default action for signals, whatever the tests have inherited from `nohup` or a shell's `&`.
#[cfg(target_os = "linux")]
pub fn with_default_signals(program: &str) -> Command {
    let mut command = Command::new("env");
    command.args(["--default-signal=HUP,INT,TERM", program]);
    command
}

pub fn run_with_input(args: &[&str], input: &[u8]) -> Ran {
    let mut child =
        program().args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let input = input.to_vec();
    std::thread::spawn(move || _ = stdin.write_all(&input));
    let output = finish(child);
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
    let path = format!("/proc/{}/status", child.id());
    wait_until(&mut child, || {
        let status = std::fs::read_to_string(&path).unwrap_or_default();
        let kibibytes = |line: &str| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok();
        peak = status.lines().find_map(kibibytes).unwrap_or(peak);
        false
    });
    (child.wait().unwrap().code().unwrap_or(-1), peak << 10)
}
