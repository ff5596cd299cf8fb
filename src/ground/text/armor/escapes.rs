//! The escapes that JSON, HTML, URLs and quoted-printable mail put among armor's digits.

/// What stands for a tag, a soft line break, or a character that cannot be a digit.
const SPACE: u8 = b' ';

/// Takes one escape off the front of `text`, and gives the byte that it stands for. If the text ends
/// before that is known, nothing of it is left.
pub(super) fn unescape(text: &mut &[u8]) -> Option<u8> {
    match next(text)? {
        b'\\' => backslash(text),
        b'<' => tag(text),
        b'&' => entity(text),
        sign @ (b'=' | b'%') => match next(text)? {
            b'\r' | b'\n' if sign == b'=' => Some(SPACE),
            high => number(&[high, next(text)?], 16),
        },
        _ => None,
    }
}

fn next(text: &mut &[u8]) -> Option<u8> {
    text.split_off_first().copied()
}

/// A string within a string has its backslashes doubled.
fn backslash(text: &mut &[u8]) -> Option<u8> {
    match std::iter::from_fn(|| next(text)).find(|&byte| byte != b'\\')? {
        b'n' | b'r' | b't' | b'"' | b'\r' | b'\n' => Some(SPACE),
        b'u' => number(&[next(text)?, next(text)?, next(text)?, next(text)?], 16),
        b'/' => Some(b'/'),
        _ => None,
    }
}

/// An END line may have brackets for dashes, and is no tag. A soft line break may follow the `<`.
fn tag(text: &mut &[u8]) -> Option<u8> {
    let is_end = text.starts_with(b"END");
    next(text).filter(|&byte| !is_end && (b"/=".contains(&byte) || byte.is_ascii_alphabetic()))?;
    while next(text)? != b'>' {}
    Some(SPACE)
}

fn entity(text: &mut &[u8]) -> Option<u8> {
    let mut name = Vec::new();
    loop {
        match next(text)? {
            b';' => break,
            // Quoted-printable mail breaks its HTML part anywhere.
            b'=' | b'\r' | b'\n' => {}
            byte if byte == b'#' || byte.is_ascii_alphanumeric() => name.push(byte),
            _ => return None,
        }
    }
    match &name[..] {
        [b'#', b'x' | b'X', digits @ ..] => number(digits, 16),
        [b'#', digits @ ..] => number(digits, 10),
        b"plus" => Some(b'+'),
        b"sol" => Some(b'/'),
        b"equals" => Some(b'='),
        b"amp" | b"lt" => None,
        _ => Some(SPACE),
    }
}

/// The character with this number.
fn number(digits: &[u8], radix: u32) -> Option<u8> {
    let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with('+'))?;
    let code = u32::from_str_radix(digits, radix).ok()?;
    Some(u8::try_from(code).ok().filter(u8::is_ascii).unwrap_or(SPACE))
}
