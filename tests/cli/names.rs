//! Names that a stranger chose, on their way to the terminal.

use fdgs::Params;

use crate::harness::Harness;

#[test]
fn no_name_can_reorder_a_line_or_command_the_terminal() {
    let (harness, name) = (Harness::empty(), "é\\\"\u{202e}yot\u{2066}\u{200b}");
    let toy = Params::builtin("toy").unwrap().to_toml();
    harness.write("set", toy.replace("\"toy\"", &format!("'{name}'")));
    harness.ok("fdgs tracer keygen --params set --depth 2 --out tracer");
    let file = "\u{202e}\u{1b}c\r\u{9b}";
    for command in [
        "inspect tracer.pub",
        "inspect --json tracer.pub",
        "group init club --tracer tracer.pub --min-security 128",
        "params show set",
        "params show set --toml",
        "demo --params set --depth 2",
        &format!("inspect '{file}'"),
        &format!("inspect tracer.pub '{file}'"),
    ] {
        let run = harness.run(&format!("fdgs {command}"));
        let text = run.stdout + &run.stderr;
        assert!(text.contains(r"\u202e"), "{command}\n{text}");
        assert!(
            !text.contains(['\u{202e}', '\u{2066}', '\u{200b}', '\u{1b}', '\r', '\u{9b}']),
            "{command}"
        );
    }
    assert_eq!(harness.ok("fdgs inspect --json tracer.pub").json()["params"], name);
    let shown =
        Params::from_toml(harness.ok("fdgs params show set --toml").stdout.as_bytes()).unwrap();
    assert_eq!(shown.name(), name);
    assert!(shown.warning(2).unwrap().contains(r"\u202eyot\u2066\u200b"));
}
