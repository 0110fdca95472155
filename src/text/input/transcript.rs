//! A pasted session: the commands that were typed at a prompt, and the output that answers them.

use super::comments::{Prompt, prompt};
use super::declarations::is_declaration;
use std::ops::Range;

/// The commands whose output follows them, and those that lead up to that. The output is what was meant.
#[derive(Default)]
pub struct Commands {
    pub spans: Vec<Range<usize>>,
    /// How many of them have output.
    pub answers: usize,
}

/// A name, or a call such as `print(B)` or `B.transpose()`, which is no equation or polynomial of its own.
fn only_shows(command: &str) -> bool {
    let mut depth = 0;
    let is_arithmetic = |c: char| {
        depth += bracket_step(c);
        depth == 0 && "+-*^=~,".contains(c)
    };
    command.starts_with(|c: char| c.is_alphabetic() || c == '_') && !command.contains(is_arithmetic)
}

/// A matrix, or a line that announces a value.
fn is_surely_output(output: &str) -> bool {
    let is_macaulay2_label =
        output.strip_prefix('o').is_some_and(|rest| rest.trim_start_matches(char::is_numeric).starts_with(" = "));
    let starts = ["[", "{", "|", "Matrix(", "matrix(", "array("];
    is_macaulay2_label || starts.iter().any(|start| output.starts_with(start)) || output.ends_with(['=', ':'])
}

fn bracket_step(c: char) -> isize {
    isize::from("([{".contains(c)) - isize::from(")]}".contains(c))
}

/// `blanked` is `text` with blanks in place of its prompts and comments.
pub fn commands(text: &str, blanked: &str) -> Commands {
    let mut typed: Vec<Range<usize>> = Vec::new();
    let (mut answered, mut answers) = (0, 0);
    let (mut start, mut depth) = (0, 0);
    let mut awaits_output = false;
    for line in text.split_inclusive('\n') {
        let span = start..start + line.len();
        start = span.end;
        let content = blanked[span.clone()].trim();
        let kind = prompt(line.trim_start()).map(|(kind, _)| kind);
        let last = typed.last().filter(|_| awaits_output).map(|last| blanked[last.clone()].trim());
        let is_unfinished =
            last.is_some_and(|last| depth > 0 || last.ends_with(['+', '-', '*', '/', '^', ',', '=', '\\']));
        if is_unfinished || last.is_some() && kind == Some(Prompt::Continuation) {
            typed.last_mut().expect("a command awaits its output").end = span.end;
        } else if kind == Some(Prompt::Input) {
            awaits_output = !content.is_empty();
            typed.extend(awaits_output.then_some(span));
            depth = 0;
        } else if let Some(command) = last.filter(|_| kind == Some(Prompt::Output) || !content.is_empty()) {
            let is_answer = kind == Some(Prompt::Output) || only_shows(command) || is_surely_output(content);
            if is_answer && !is_declaration(command) {
                answered = typed.len();
                answers += 1;
            }
            awaits_output = false;
        }
        if awaits_output {
            depth += content.chars().map(bracket_step).sum::<isize>();
        }
    }
    // The last command may only show what the one before it assigned, with its output left out.
    let command = |span: &Range<usize>| blanked[span.clone()].trim();
    let echo = match &typed[answered..] {
        [.., before, last] if awaits_output => {
            let assigns =
                |rest: &str| rest.trim_start().starts_with(['=', ':']) && !rest.trim_start().starts_with("==");
            command(before).strip_prefix(command(last).trim_end_matches(';')).is_some_and(assigns).then(|| last.clone())
        }
        _ => None,
    };
    typed.truncate(answered);
    typed.extend(echo);
    typed.retain(|span| !is_declaration(blanked[span.clone()].trim()));
    Commands { spans: typed, answers }
}
