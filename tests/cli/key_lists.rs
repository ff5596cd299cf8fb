//! Lists of keys, as editors save them and as they go wrong.

use base64ct::{Base64UrlUnpadded, Encoding};
use fdgs::MemberPublicKey;
use serde_json::json;
use turboshake::TurboShake128;
use turboshake::digest::ExtendableOutput;

use crate::harness::{FDGS, Harness};

/// The bytes of a node in the set `toy`.
const NODE_LEN: usize = 14;

/// A line with a good checksum for any `leaf`, built from docs/spec/files.md.
fn line_for(sample: &str, leaf: &[u8]) -> String {
    let group = sample.split(':').nth(1).unwrap();
    let label = b"fdgs/1/member/checksum";
    let mut frame = [&[label.len() as u8], &label[..]].concat();
    for part in [&u128::from_str_radix(group, 16).unwrap().to_be_bytes(), leaf] {
        frame.extend((part.len() as u32).to_le_bytes().iter().chain(part));
    }
    let mut checksum = [0; 6];
    TurboShake128::digest_xof(&frame, &mut checksum);
    let key = Base64UrlUnpadded::encode_string(&[leaf, &checksum].concat());
    format!("fdgs-member-1:{group}:{key}")
}

#[test]
fn a_list_reads_alike_however_it_was_saved() {
    let harness = Harness::founded(2);
    let [a, b] = &harness.keys(2)[..] else { unreachable!() };
    let untidy = format!("# Café staff\r\n\r\n  {a}\t# Alice\r\n \r\n\u{a0}{b}\u{200b} \r\n");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{untidy}");
    for list in [
        format!("{a}\n{b}").into_bytes(),
        format!("{a}\r{b}\r").into_bytes(),
        format!("\u{feff}{a}\r\n\u{feff}{b}\r\n").into_bytes(),
        untidy.clone().into_bytes(),
        [b"# Caf\xe9, in Windows-1252\n", format!("{a}\n{b}\n").as_bytes()].concat(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&untidy, u16::to_le_bytes),
    ] {
        harness.write("list", list);
        let run = harness.ok("rm -rf copy; cp -R club copy
            fdgs group join copy - < list > /dev/null; fdgs group list copy --json");
        let members = run.json();
        let keys: Vec<_> = members.as_array().unwrap().iter().map(|row| &row["key"]).collect();
        assert_eq!(keys, [a, b]);
        assert_eq!(harness.ok("fdgs inspect --json list").json()["keys"], 2);
    }
}

/// `key` in lines of `width`, each between `before` and `after`.
fn wrapped(key: &str, width: usize, before: &str, after: &str) -> String {
    let lines = key.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap());
    lines.map(|line| format!("{before}{line}{after}\n")).collect()
}

#[test]
fn a_key_is_taken_as_people_pass_it() {
    let harness = Harness::founded(5);
    let forms: [fn(&str) -> String; 12] = [
        |key| key.to_owned(),
        |key| wrapped(key, 72, "", ""),
        |key| wrapped(key, 12, "> > ", " \r"),
        |key| wrapped(key, 30, "", "").replace('\n', " "),
        |key| wrapped(key, 40, "  ", "").trim_end().to_owned() + " Alice from accounts",
        |key| format!("{key} alice@example.org"),
        |key| format!("{key}, who is Zoë"),
        |key| format!("\"{key}\","),
        |key| format!("'{key}'"),
        |key| format!("“{key}”"),
        |key| format!(">\n> `{key}` (Bob)"),
        |key| format!("```text\n{key}\n```"),
    ];
    let keys = harness.keys(forms.len());
    let texts: Vec<_> = forms.iter().zip(&keys).map(|(form, key)| form(key)).collect();
    for (text, key) in texts.iter().zip(&keys) {
        assert_eq!(text.parse::<MemberPublicKey>().expect(text).to_string(), *key);
    }
    harness.write("list", texts.join("\n"));
    let indices = harness.ok("fdgs group join club list").stdout;
    let revoked =
        harness.command(FDGS).args(["group", "revoke", "club"]).args(&texts).output().unwrap();
    assert_eq!((indices.lines().count(), indices.as_bytes()), (forms.len(), &revoked.stdout[..]));

    let [key] = &harness.keys(1)[..] else { unreachable!() };
    harness.ok(&format!(
        "fdgs group join club {key}; fdgs group publish club; fdgs group export club --out e
         fdgs witness $G --roster e.roster --member {key} --out w"
    ));
    let cut = &key[..key.len() - 1];
    harness.refused(&format!("fdgs group join club {cut}"), &[&cut[cut.len() - 12..], "checksum"]);
}

#[test]
fn one_bad_line_admits_nobody_and_is_named() {
    let harness = Harness::founded(4);
    let [a, b, c, d] = &harness.keys(4)[..] else { unreachable!() };
    harness.write("good", d);
    for (line, cause) in [
        (b[..b.len() - 4].to_owned(), "checksum"),
        ("Bob".to_owned(), "starts with fdgs-member-"),
        (format!("{b} {c}"), "a second key"),
        (format!("// {b}"), "starts with fdgs-member-"),
        (b.replace("member-1", "member-2"), "format version 2"),
        (b.repeat(1000), "longer than"),
        (a.clone(), "duplicate of list: line 2"),
        (line_for(a, &[0; NODE_LEN]), "is zero"),
        (line_for(a, &[0xff; NODE_LEN]), "not canonical"),
        (line_for(a, &[1; NODE_LEN + 1]), "wrong length"),
    ] {
        harness.write("list", format!("# staff\n{a}\n\n{line}\n{c}\n"));
        harness.refused("fdgs group join club good list", &["list: line 4: ", cause]);
    }
    harness.refused("echo '# none' | fdgs group join club good -", &["standard input: ", "no key"]);
    harness.refused("fdgs group join club good tracer.key", &["tracer.key: ", "secret key"]);
    assert_eq!(harness.ok("fdgs group list club --json").json(), json!([]));
}

#[test]
fn lines_are_counted_across_batches() {
    let harness = Harness::founded(13);
    let keys = harness.keys(5000).join("\n");
    harness.write("list", format!("{keys}\nBob"));
    harness.refused("fdgs group join club list", &["list: line 5001: "]);
    harness.write("list", &keys);
    let indices = harness.ok("fdgs group join club list").stdout;
    assert!(indices.lines().eq((0..5000).map(|index| index.to_string())));
    let listed = harness.ok("fdgs group list club").stdout;
    harness.write("wrapped", keys.lines().map(|key| wrapped(key, 30, "", "")).collect::<String>());
    assert_eq!(harness.ok("fdgs group revoke club wrapped").stdout, indices);
    assert!(listed.lines().skip(1).map(|row| row.rsplit(' ').next().unwrap()).eq(keys.lines()));
}
