//! Parameter files, which are TOML.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::key::{INTEGERS, Integer, Key};
use super::limits::Fault;
use super::{Noise, Params, Samples, Scheme, default_opening_piece, refusal};
use crate::Error;
use crate::ground::text::{Lines, TextError, visible};

const MAX_FILE_BYTES: usize = 64_000;

/// The tables of a file, by dotted name.
const TABLES: [&str; 4] = ["hash", "encryption", "encryption.noise", "stern"];

/// Reads a file, stopping as soon as it is known to be too long.
pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut file = File::open(path)?.take(MAX_FILE_BYTES as u64 + 1);
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Params {
    /// Reads and validates the contents of a parameter file, in UTF-8 or UTF-16.
    ///
    /// An error names the key at fault and a value that would work.
    pub fn from_toml(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.len() > MAX_FILE_BYTES {
            let problem = format!("a parameter file has at most {MAX_FILE_BYTES} bytes");
            return Err(refusal("params", problem));
        }
        let text = decode(bytes).map_err(|cause| refusal("params", cause.to_string()))?;
        let root = DeTable::parse(&text).map_err(|cause| syntax_error(&text, &cause))?;
        let mut entries = Entries::default();
        entries.collect("", root.get_ref())?;
        let params = entries.params()?;
        match entries.first_fault {
            Some(fault) => Err(params.refuse(fault)),
            None => params.validated(),
        }
    }

    /// A parameter file that [`from_toml`](Self::from_toml) reads back as this set.
    pub fn to_toml(&self) -> String {
        let entry = |key: Key| format!("{} = {}", last_part(key.path()), self.literal(key));
        let mut noise = vec![entry(Key::NoiseKind), entry(Key::NoiseBound)];
        if let Noise::Gaussian { .. } = self.noise {
            noise.insert(1, entry(Key::NoiseSigma));
        }
        let encryption = match self.scheme() {
            Scheme::Regev => [Key::EncryptionDimension, Key::Samples],
            Scheme::LindnerPeikert => [Key::Scheme, Key::EncryptionDimension],
        };
        // Only a basic string can spell out a character.
        let name = match visible(&self.name) == self.name {
            true => entry(Key::Name),
            false => {
                let name = self.name.replace('\\', r"\\").replace('"', r#"\""#);
                format!("name = \"{}\"", visible(&name))
            }
        };
        let mut lines = vec![
            name,
            entry(Key::Security),
            entry(Key::Modulus),
            "\n[hash]".into(),
            entry(Key::HashDimension),
            "\n[encryption]".into(),
            encryption.map(entry).join("\n"),
            format!("noise = {{ {} }}", noise.join(", ")),
            "\n[stern]".into(),
            entry(Key::Piece),
        ];
        if self.opening_piece != default_opening_piece(self.piece) {
            lines.push(entry(Key::OpeningPiece));
        }
        lines.join("\n") + "\n"
    }
}

/// The file as UTF-8, with plain line ends.
fn decode(bytes: &[u8]) -> Result<String, TextError> {
    // UTF-16 grows by at most a half on becoming UTF-8.
    let mut lines = Lines::new(bytes, 2 * MAX_FILE_BYTES);
    let mut text = String::new();
    while let Some((_, line)) = lines.next_line()? {
        text.extend([line, "\n"]);
    }
    Ok(text)
}

fn syntax_error(text: &str, cause: &toml::de::Error) -> Error {
    let offset = cause.span().map_or(0, |span| span.start);
    let index = text.bytes().take(offset).filter(|&b| b == b'\n').count();
    let line = excerpt(text.lines().nth(index).unwrap_or_default().trim());
    let problem = format!("`{line}` is not valid TOML: {}", cause.message());
    refusal(format!("line {}", index + 1), problem)
}

/// The start of some text from a file, with whatever cannot be seen spelt out.
fn excerpt(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown = String::new();
    for character in characters.by_ref().take(80) {
        match character {
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown.extend(characters.next().map(|_| '…'));
    shown
}

fn last_part(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

/// The values in a file, by key.
///
/// Reading goes on past a bad value, because the advice for it depends on all the others.
#[derive(Default)]
struct Entries<'a> {
    values: Vec<(Key, &'a DeValue<'a>)>,
    first_fault: Option<Fault>,
}

impl<'a> Entries<'a> {
    /// Gathers the values of the table whose keys begin with `prefix`, and refuses unknown keys.
    fn collect(&mut self, prefix: &str, table: &'a DeTable<'a>) -> Result<(), Error> {
        for (name, value) in table {
            let (name, value) = (name.get_ref(), value.get_ref());
            let path = match name.contains('.') {
                true => format!("{prefix}{name:?}"),
                false => format!("{prefix}{name}"),
            };
            if let Some(key) = Key::ALL.into_iter().find(|key| key.path() == path) {
                self.values.push((key, value));
            } else if !TABLES.contains(&path.as_str()) {
                return Err(unknown_key(&path));
            } else if let DeValue::Table(inner) = value {
                self.collect(&format!("{path}."), inner)?;
            } else if let Some(key) = Key::ALL.iter().find(|key| key.path().starts_with(&path)) {
                self.note(*key, format!("{path} {}", mismatch("a table", value)));
            }
        }
        Ok(())
    }

    /// The set that the values describe, not yet validated.
    fn params(&mut self) -> Result<Params, Error> {
        let mut params = Params::example();
        if let Some(name) = self.required(Key::Name, "a string", DeValue::as_str) {
            params.name = name.into();
        }
        params.samples = self.samples()?;
        params.noise = self.noise(params.noise.bound())?;
        for integer in &INTEGERS {
            match (integer.key, self.get(integer.key)) {
                (Key::Piece, None) => params.piece = 1,
                (Key::OpeningPiece, None) => {
                    params.opening_piece = default_opening_piece(params.piece.max(1));
                }
                _ => self.read_integer(integer, &mut params),
            }
        }
        Ok(params)
    }

    /// The rule for m_E, which follows from the scheme unless that is Regev's.
    fn samples(&mut self) -> Result<Samples, Error> {
        let names @ [regev, short] = [Scheme::Regev, Scheme::LindnerPeikert].map(Scheme::name);
        let has_samples = self.get(Key::Samples).is_some();
        let scheme = match self.get(Key::Scheme) {
            None => regev,
            // For a name like neither, the best advice is the scheme that the other keys fit.
            Some(_) => {
                self.choice(Key::Scheme, &names).unwrap_or(if has_samples { regev } else { short })
            }
        };
        if scheme == regev {
            let is_paper = self.choice(Key::Samples, &["minimal", "paper"]) == Some("paper");
            return Ok(if is_paper { Samples::Paper } else { Samples::Minimal });
        }
        if has_samples {
            let problem =
                format!("{short} has none; remove it, or try encryption.scheme = {regev:?}");
            return Err(refusal(Key::Samples.path(), problem));
        }
        Ok(Samples::Square)
    }

    /// The kind of noise, with a `bound` that stands in until the integers are read.
    fn noise(&mut self, bound: u32) -> Result<Noise, Error> {
        let has_sigma = self.get(Key::NoiseSigma).is_some();
        match (self.choice(Key::NoiseKind, &["uniform", "gaussian", "binomial"]), has_sigma) {
            (Some("gaussian"), _) | (None, true) => {
                let sigma = self.required(Key::NoiseSigma, "a number", as_number);
                Ok(Noise::Gaussian { sigma: sigma.unwrap_or(1.0), bound })
            }
            (Some(kind), true) => {
                let problem = format!(
                    r#"{kind} noise has none; remove it, or try encryption.noise.kind = "gaussian""#
                );
                Err(refusal(Key::NoiseSigma.path(), problem))
            }
            (Some("binomial"), false) => Ok(Noise::Binomial { bound }),
            (_, false) => Ok(Noise::Uniform { bound }),
        }
    }

    fn read_integer(&mut self, integer: &Integer, params: &mut Params) {
        let Some(written) = self.required(integer.key, "an integer", DeValue::as_integer) else {
            // A number in quotes is refused, but it is the best advice.
            let quoted = self.get(integer.key).and_then(DeValue::as_str);
            if let Some(value) = quoted.and_then(|text| text.trim().parse().ok()) {
                (integer.set)(params, value);
            }
            return;
        };
        // A value that does not fit is taken as the nearest that does, which no key allows.
        let digits = written.as_str();
        let nearest = if digits.starts_with('-') { 0 } else { u32::MAX };
        let value = u32::from_str_radix(digits, written.radix()).unwrap_or(nearest);
        if !integer.allows(value) {
            let written = excerpt(&written.to_string());
            self.note(integer.key, integer.complaint(written));
        }
        (integer.set)(params, value);
    }

    /// The option that `key` names. One spelt nearly right is noted, and returned as advice.
    fn choice(&mut self, key: Key, options: &[&'static str]) -> Option<&'static str> {
        let (last, others) = options.split_last()?;
        let expected = format!(r#""{}" or "{last}""#, others.join(r#"", ""#));
        self.required(key, &expected, |value| value.as_str().filter(|word| options.contains(word)));
        let word = excerpt(self.get(key)?.as_str()?).to_lowercase();
        let is_close = |option: &&str| strsim::damerau_levenshtein(&word, option) <= 2;
        options.iter().copied().find(is_close)
    }

    /// The value of `key`, converted. If it is missing or not as `expected`, that is noted.
    fn required<T>(
        &mut self,
        key: Key,
        expected: &str,
        convert: impl FnOnce(&'a DeValue<'a>) -> Option<T>,
    ) -> Option<T> {
        let Some(value) = self.get(key) else {
            self.note(key, "is missing".into());
            return None;
        };
        let converted = convert(value);
        if converted.is_none() {
            self.note(key, mismatch(expected, value));
        }
        converted
    }

    fn get(&self, key: Key) -> Option<&'a DeValue<'a>> {
        let entry = self.values.iter().find(|(known, _)| *known == key);
        entry.map(|(_, value)| *value)
    }

    fn note(&mut self, key: Key, problem: String) {
        self.first_fault.get_or_insert(Fault::new(&[key], problem));
    }
}

fn as_number(value: &DeValue) -> Option<f64> {
    match value {
        DeValue::Float(float) => float.as_str().parse().ok(),
        DeValue::Integer(integer) => {
            let exact = i64::from_str_radix(integer.as_str(), integer.radix());
            Some(exact.map_or(f64::INFINITY, |exact| exact as f64))
        }
        _ => None,
    }
}

fn mismatch(expected: &str, found: &DeValue) -> String {
    let found = match found {
        DeValue::String(text) => format!("the string \"{}\"", excerpt(text)),
        DeValue::Integer(_) | DeValue::Array(_) => format!("an {}", found.type_str()),
        _ => format!("a {}", found.type_str()),
    };
    format!("must be {expected}, not {found}")
}

/// Offers the known key that is spelt most alike, be it in another table.
fn unknown_key(path: &str) -> Error {
    let path = excerpt(path);
    let lower = path.to_lowercase();
    let known = || Key::ALL.map(Key::path).into_iter();
    let distances = |candidate: &&str| {
        let own = strsim::damerau_levenshtein(last_part(&lower), last_part(candidate));
        (own, strsim::damerau_levenshtein(&lower, candidate))
    };
    let problem = match known().chain(TABLES).min_by_key(distances) {
        Some(closest) if 2 * distances(&closest).0 <= last_part(closest).len() => {
            format!("unknown key; did you mean {closest}?")
        }
        _ => {
            let known: Vec<_> = known().collect();
            format!("unknown key; the keys are {}", known.join(", "))
        }
    };
    refusal(path, problem)
}
