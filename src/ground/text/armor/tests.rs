use std::io::{self, Read, Write};

use base64ct::{Base64, Encoding};

use super::{Armor, Dearmor};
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
        ] {
            let utf16 = |split: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(split).collect();
            for saved in
                [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.clone().into_bytes()]
            {
                assert_eq!(read(Dearmor::new(&saved[..])).expect(&text), bytes, "{text}");
                assert_eq!(read(Dearmor::new(Trickle(&saved, false))).unwrap(), bytes);
            }
        }
        for dashes in ["——-", "—–"] {
            assert_eq!(
                read(Dearmor::new(text.replace("-----", dashes).as_bytes())).unwrap(),
                bytes
            );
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
fn each_fault_in_armor_is_named() {
    let text = armored(&file(Kind::Epoch, 602)).unwrap();
    let fails = |text: &str, reason| assert_fails(read(Dearmor::new(text.as_bytes())), reason);
    (34..text.find("END FDGS").unwrap() + 8).for_each(|len| fails(&text[..len], "cut short"));
    fails(&text.replace("V1", "V12"), "version");
    fails(&format!("{}[...]{}", &text[..200], &text[200..]), "breaks off at other text");
    fails(&format!("{}A{}", &text[..200], &text[200..]), "lost or gained a character");
    // A reader that has all its bytes still learns that the END line is missing.
    let mut input = Dearmor::new(&text.as_bytes()[..text.find("-----END").unwrap()]);
    assert_fails(input.vec(Header::LEN + 602).and_then(|_| input.end()), "cut short");
}

#[test]
fn text_without_end_is_not_read_to_its_end() {
    let text = armored(&file(Kind::Epoch, 600)).unwrap();
    let endless = text.as_bytes()[..200].chain(io::repeat(b' '));
    assert_fails(read(Dearmor::new(endless)), "breaks off");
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
