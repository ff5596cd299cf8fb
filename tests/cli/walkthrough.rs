//! docs/walkthrough.md does what it says.

use crate::harness::Harness;

const PAGE: &str = include_str!("../../docs/walkthrough.md");

/// Each command in a `console` block, with the lines that it should print.
fn steps() -> Vec<(String, Vec<&'static str>)> {
    let mut steps: Vec<(String, Vec<_>)> = Vec::new();
    let blocks = PAGE.split("```console\n").skip(1);
    for line in blocks.flat_map(|block| block.lines().take_while(|&line| line != "```")) {
        match (line.strip_prefix("$ "), steps.last_mut()) {
            (Some(command), _) => steps.push((command.to_owned(), Vec::new())),
            (None, Some((command, _))) if command.ends_with(['\\', '|']) => {
                *command += &format!("\n{line}");
            }
            (None, last) => last.unwrap().1.push(line),
        }
    }
    steps
}

fn matches(pattern: &str, line: &str) -> bool {
    match pattern.split_once('…') {
        Some((start, end)) => line.strip_prefix(start).is_some_and(|rest| {
            (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|tail| matches(end, tail))
        }),
        None => pattern == line,
    }
}

#[test]
fn every_command_prints_what_the_page_shows() {
    let steps = steps();
    // After each command come its status and a separator, and `$?` is put back for the next.
    let script: String = steps
        .iter()
        .map(|(command, _)| format!("{command}\ns=$?; printf '\\037%s\\036' $s; (exit $s)\n"))
        .collect();
    let run = Harness::empty().ok(&format!("set +e; exec 2>&1\n{script}"));
    let results: Vec<_> = run.stdout.split_terminator('\x1e').collect();
    assert_eq!(results.len(), steps.len());
    assert!(steps.len() > 25);

    for ((command, expected), result) in steps.iter().zip(results) {
        let (output, status) = result.split_once('\x1f').unwrap();
        let alike = output.lines().count() == expected.len()
            && expected.iter().zip(output.lines()).all(|(pattern, line)| matches(pattern, line));
        assert!(alike, "$ {command}\n{output}");
        assert_eq!(status != "0", output.starts_with("error: "), "$ {command}");
    }
}
