use std::io::{self, Read, Write};

use base64ct::{Base64, Encoding};

use super::{Armor, Dearmor, enclosures};
use crate::ground::codec::{Header, ReadFields};
use crate::ground::testing::{Seeded, assert_fails};
use crate::{Error, GroupId, Kind};

fn file(kind: Kind, len: usize) -> Vec<u8> {
    [Header { kind, id: GroupId([7; 16]) }.to_bytes(), Seeded::new(len as u64).bytes(len)].concat()
}

fn armored(bytes: &[u8]) -> Result<String, Error> {
    let mut armor = Armor::new(Vec::new());
    armor.write_all(bytes)?;
    Ok(String::from_utf8(armor.finish()?).unwrap())
}

fn read(mut input: Dearmor<impl Read>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Yields one byte at a time, each after an interruption.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 { Err(io::ErrorKind::Interrupted.into()) } else { self.0.read(&mut bytes[..1]) }
    }
}

/// Lines of any length are broken, which puts a break into every part of an escape of HTML.
fn quoted_printable(text: &str) -> String {
    let escape = |(index, character)| match character {
        '=' | '\r' | '\n' => format!("={:02X}", character as u8),
        _ if index % 13 == 0 => format!("{character}=\r\n"),
        _ => character.to_string(),
    };
    text.char_indices().map(escape).collect()
}

#[test]
fn armor_is_plain_base64_in_lines_however_it_is_written() {
    for len in (0..100).chain(49_128..49_133).chain([200_000]) {
        let bytes = file(Kind::Epoch, len);
        let text = armored(&bytes).unwrap();
        let lines: Vec<_> = text.lines().collect();
        let [first, full @ .., short, last] = &lines[..] else { panic!("{text}") };
        assert_eq!(
            [*first, *last],
            ["-----BEGIN FDGS V1 EPOCH-----", "-----END FDGS V1 EPOCH-----"]
        );
        assert!(full.iter().all(|line| line.len() == 64) && short.len() <= 64);
        assert_eq!(full.concat() + short, Base64::encode_string(&bytes));

        let mut armor = Armor::new(Vec::new());
        for piece in bytes.chunks(1 + len / 7) {
            armor.write_all(piece).and_then(|()| armor.flush()).unwrap();
        }
        assert_eq!(armor.finish().unwrap(), text.as_bytes());
        assert_eq!(read(Dearmor::new(text.as_bytes())).unwrap(), bytes);
        assert_eq!(read(Dearmor::new(&bytes[..])).unwrap(), bytes);
    }
}

#[test]
fn neither_side_holds_more_than_a_batch() {
    let (bytes, mut text) = (file(Kind::Signature, 1 << 20), Vec::new());
    Armor::new(&mut text).write_all(&bytes).unwrap();
    assert!(text.len() > 1 << 20);
    let (mut unread, mut start) = (&text[..], [0; 1000]);
    Dearmor::new(&mut unread).read_exact(&mut start).unwrap();
    assert!(start == bytes[..1000] && unread.len() > 1 << 20);
}

#[test]
fn armor_survives_mail_and_chat() {
    for len in 300..303 {
        let bytes = file(Kind::Signature, len);
        let text = armored(&bytes).unwrap();
        let each = |before: &str, after: &str| -> String {
            text.lines().map(|line| format!("{before}{line}{after}")).collect()
        };
        let joined = text.replace('\n', " ");
        let rewrapped = joined.as_bytes().chunks(23).collect::<Vec<_>>().join(&b'\n');
        let html = each("<div class=\"line\">&gt;&nbsp;", "</div>\n").replace('+', "&#43;");
        for text in [
            each("", "\r\n"),
            each("", "\r"),
            each("", ""),
            each("\t  ", " \n\n"),
            each("> > ", "\n"),
            each("\u{a0}\u{a0}", "\u{200b}\n"),
            each("`", "`\n"),
            each("# ", "\n"),
            String::from_utf8(rewrapped).unwrap(),
            format!("\u{feff}{text}"),
            format!("FDGS\r\nit is, from BEGIN FDGS V1 on, café:\n```\n{text}```\n-- \nBob"),
            format!("Here: {joined} Thanks!"),
            text.replace("-----", "——-"),
            text.replace("-----", "—–"),
            text.replace("-----", "") + "Bob",
            text.replace("-----", "*****").replace("END", "E\n> ND"),
            text.replace("-----END", "<END").replace("-----\n", ">\n"),
            text.replace("-----", r"\-\-"),
            serde_json::json!({ "file": each("", "\r\n") }).to_string(),
            serde_json::json!([serde_json::json!(text).to_string()]).to_string(),
            each("", r"\n").replace('/', r"\/").replace('+', r"\u002B").replace('=', r"\u003d"),
            html.clone(),
            each("", "<br/>")
                .replace('/', "&#x2F;")
                .replace("<br&#x2F;>", "<br/>")
                .replace("-----", ""),
            quoted_printable(&each("> ", " \r\n")),
            quoted_printable(&html),
            each("", "%0A").replace('+', "%2B").replace('/', "%2f").replace(' ', "+"),
        ] {
            let utf16 = |split: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(split).collect();
            for saved in
                [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.clone().into_bytes()]
            {
                assert_eq!(read(Dearmor::new(&saved[..])).expect(&text), bytes, "{text}");
                assert_eq!(read(Dearmor::new(Trickle(&saved, false))).unwrap(), bytes);
            }
        }
    }
}

#[test]
fn each_reader_finds_its_own_kind_in_one_letter() {
    let files = [(Kind::Epoch, 5), (Kind::Signature, 900), (Kind::Opening, 0), (Kind::Epoch, 9)];
    let letter = files.map(|(kind, len)| armored(&file(kind, len)).unwrap()).join("and\n");
    for (kind, len) in &files[..3] {
        assert_eq!(read(Dearmor::of(*kind, letter.as_bytes())).unwrap(), file(*kind, *len));
    }
    let header =
        |text: &str| Header::read(&mut Dearmor::of(Kind::Denial, text.as_bytes()), Kind::Denial);
    assert_fails(header(&letter), "expected a denial, but found an epoch");
    assert_fails(header("Dear Bob, I forgot it."), "does not start like an fdgs file");
    assert_fails(header("fdgs-member-1:"), "found a member's public key");
    assert_fails(header(""), "cut short");
}

#[test]
fn digits_that_spell_the_end_line_do_not_end_the_armor() {
    let mut digits = Base64::encode_string(&file(Kind::Roster, 200));
    for start in 56..=64 {
        digits.replace_range(start..start + 9, "ENDFDGSV1");
        let bytes = Base64::decode_vec(&digits).unwrap();
        let text = armored(&bytes).unwrap().replace("-----", "");
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(Dearmor::new(&utf16[..])).unwrap(), bytes);
    }
}

#[test]
fn dearmoring_gives_what_a_verifier_reads_or_an_error() {
    let signature = file(Kind::Signature, 302);
    let (text, epoch) = (armored(&signature).unwrap(), armored(&file(Kind::Epoch, 302)).unwrap());
    let dearmor = |text: &str| read(Dearmor::new(text.as_bytes()));
    let as_key = format!("fdgs-member-1:x1\n{text}");
    for (text, reason) in [
        (as_key.clone(), "has another in armor"),
        (armored(as_key.as_bytes()).unwrap(), "has another in armor"),
        (armored(format!("FDGS\nx{text}").as_bytes()).unwrap(), "has another in armor"),
        (format!("{epoch}{text}"), "a signature in armor after another file"),
        (format!("{epoch}{epoch}{text}").replace('-', ""), "after another file"),
        (epoch.replace("-----END", "-BEGIN FDGS V1 END") + &text[34..], "after another file"),
        ("FDGS\nis all that it says".into(), "does not start like"),
    ] {
        assert_fails(dearmor(&text), reason);
    }
    let later = armored(&file(Kind::Signature, 5)).unwrap();
    assert_eq!(dearmor(&format!("{text}{epoch}{later}")).unwrap(), signature);

    // No reader finds a block among the digits of another.
    let hidden = epoch.replace("-----END", &text[5..].replacen("-----", "", 1));
    let found = read(Dearmor::of(Kind::Signature, hidden.as_bytes())).unwrap();
    assert_eq!(Kind::of(&found), Some(Kind::Epoch));
}

#[test]
fn a_mail_that_repeats_its_files_in_html_holds_each_once() {
    let plain = [1, 2].map(|len| armored(&file(Kind::Epoch, len)).unwrap()).concat();
    let lines = |text: String| -> Vec<_> {
        enclosures(Kind::Epoch, text.as_bytes()).unwrap().iter().map(|it| it.line).collect()
    };
    assert_eq!(lines(plain.repeat(2)), [3, 6, 9, 12]);
    for html in [format!("<pre>{plain}</pre>"), quoted_printable(&plain.replace('\n', "<br>"))] {
        assert_eq!(lines(format!("{plain}Content-Type: text/html\n\n{html}")), [3, 6]);
    }
}

#[test]
fn each_fault_in_armor_is_named() {
    let text = armored(&file(Kind::Epoch, 602)).unwrap();
    let fails = |text: &str, reason| assert_fails(read(Dearmor::new(text.as_bytes())), reason);
    (34..text.find("END FDGS").unwrap() + 8).for_each(|len| fails(&text[..len], "cut short"));
    fails(&text.replace("V1", "V12"), "version");
    fails(&format!("{}[...]{}", &text[..200], &text[200..]), "breaks off at other text");
    fails(&format!("{}A{}", &text[..200], &text[200..]), "lost or gained a character");
    let short = armored(&file(Kind::Epoch, 50)).unwrap();
    for text in [&text, &short] {
        for (from, to) in
            [("\n", r"\u003cbr\u003e"), ("\n", "&lt;br&gt;"), (" ", "%20"), (" ", "&nbsp;")]
        {
            fails(&text.replace(from, to), "has escapes");
        }
    }
    // A reader that has all its bytes still learns that the END line is missing.
    let mut input = Dearmor::new(&text.as_bytes()[..text.find("-----END").unwrap()]);
    assert_fails(input.vec(Header::LEN + 602).and_then(|_| input.end()), "cut short");
}

#[test]
fn text_without_end_is_not_read_to_its_end() {
    let text = armored(&file(Kind::Epoch, 600)).unwrap();
    let endless = text.as_bytes()[..200].chain(io::repeat(b' '));
    assert_fails(read(Dearmor::new(endless)), "breaks off");
    let digits = text.as_bytes()[..200].chain(io::repeat(b'A'));
    assert_fails(Header::read(&mut Dearmor::of(Kind::Roster, digits), Kind::Roster), "an epoch");
    assert_fails(
        Header::read(&mut Dearmor::new(io::repeat(0)), Kind::Epoch),
        "does not start like",
    );
}

#[test]
fn only_public_files_are_armored() {
    for kind in [Kind::MemberKey, Kind::TracerKey, Kind::ManagerKey] {
        assert_fails(armored(&file(kind, 48)), "armor is for public files");
    }
    assert_fails(armored(b"hello"), "does not start like an fdgs file");
    assert_fails(armored(b""), "cut short");
}
