//! The files that a command is given: opening them, keeping them apart, and naming them in errors.

use std::fs::{File, Metadata};
use std::io::Read;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use fdgs::output::same_file;
use fdgs::{Backend, Epoch, Error, GroupId, GroupKey, Kind, Params, Roster, Update, Witness};

use super::input::{Input, name_of};
use super::output::{Destination, Output};
use super::{Failure, print};

/// More than a parameter file may hold, so that the library is the one to refuse a longer one.
const PARAMS_READ: u64 = 1 << 20;

/// Every input that the command has opened.
pub struct Files {
    pub backend: Backend,
    min_security: Option<u32>,
    opened: Vec<Opened>,
}

struct Opened {
    path: PathBuf,
    /// What it should hold. A message has no kind.
    kind: Option<Kind>,
    metadata: Metadata,
}

impl Files {
    pub fn new(backend: Backend, min_security: Option<u32>) -> Self {
        Self { backend, min_security, opened: Vec::new() }
    }

    /// Opens a file, or standard input if `path` is `-`.
    pub fn open(&mut self, path: &Path, kind: impl Into<Option<Kind>>) -> Result<Input, Failure> {
        let input = Input::open(path)?;
        let metadata = input.metadata.clone();
        let shares = |other: &Opened| {
            (path == "-" && other.path == path)
                || (metadata.file_type().is_fifo() && same_file(&other.metadata, &metadata))
        };
        if self.opened.iter().any(shares) {
            let problem = format!("{} is given for two inputs, but holds one", input.name);
            return Err(Failure::new(problem).next("put one of them in a file"));
        }
        self.opened.push(Opened { path: path.to_owned(), kind: kind.into(), metadata });
        Ok(input)
    }

    /// Opens a file of this `kind`, and hands it to `read`.
    pub fn read<T>(
        &mut self,
        path: &Path,
        kind: Kind,
        read: impl FnOnce(&mut Input) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        self.open(path, kind)?.parse(read)
    }

    /// A built-in parameter set, or the one in a file.
    pub fn params(&mut self, set: &Path) -> Result<Params, Failure> {
        let is_builtin = set.to_str().is_some_and(|name| Params::builtin(name).is_ok());
        let params = if is_builtin || (set != "-" && !set.exists()) {
            Params::load(set)
        } else {
            let mut text = Vec::new();
            self.open(set, None)?.take(PARAMS_READ).read_to_end(&mut text)?;
            Params::from_toml(&text)
        };
        params.map_err(|error| unusable_set(set, error))
    }

    /// Warns if the set from `source` is weak at this `depth`, and holds it to `--min-security`.
    pub fn vet(&self, source: &Path, params: &Params, depth: u32) -> Result<(), Failure> {
        print::warn_if_weak(params, depth);
        let Some(bits) = self.min_security else { return Ok(()) };
        params.require_security(depth, bits).map_err(|error| {
            Failure::new(error)
                .about(name_of(source))
                .next("use a stronger set, or lower --min-security (FDGS_MIN_SECURITY)")
        })
    }

    /// Reads a group key, and [vets](Self::vet) its parameter set.
    pub fn group(&mut self, path: &Path) -> Result<GroupKey, Failure> {
        let backend = self.backend;
        let group = self.read(path, Kind::GroupKey, |input| GroupKey::read_on(backend, input))?;
        self.vet(path, group.params(), group.depth()).map(|()| group)
    }

    pub fn epoch(&mut self, path: &Path, group: &GroupKey) -> Result<Epoch, Failure> {
        self.read(path, Kind::Epoch, |input| Epoch::read(group, input))
    }

    pub fn witness(&mut self, path: &Path, group: &GroupKey) -> Result<Witness, Failure> {
        self.read(path, Kind::Witness, |input| Witness::read(group, input))
    }

    pub fn update(&mut self, path: &Path, group: &GroupKey) -> Result<Update, Failure> {
        self.read(path, Kind::Update, |input| Update::read(group, input))
    }

    pub fn roster(&mut self, path: &Path, group: &GroupKey) -> Result<Roster, Failure> {
        self.open(path, Kind::Roster)?.into_roster(group)
    }

    /// Starts a public file or a proof. Every input must have been opened by now.
    pub fn create(&self, destination: &Destination) -> Result<Output, Failure> {
        self.create_over(destination, None)
    }

    /// Like [`create`](Self::create), but it may replace the input of the kind that it `renews`,
    /// and is then in armor if that was.
    pub fn create_over(
        &self,
        Destination { out, armor }: &Destination,
        renews: Option<Kind>,
    ) -> Result<Output, Failure> {
        let output = self.start(out, renews)?;
        let is_in_place = self.opened.iter().any(|input| output.overwrites(&input.metadata));
        if *armor || (is_in_place && !is_binary(out)?) {
            return Ok(output.armored()?);
        }
        if output.is_terminal() {
            return Err(Failure::new("the output is binary, and would go to a terminal")
                .next("name a file with --out, pipe it to another command, or add --armor"));
        }
        Ok(output)
    }

    /// Starts an output of plain text. Every input must have been opened by now.
    pub fn create_text(&self, path: &Path) -> Result<Output, Failure> {
        self.start(path, None)
    }

    /// Writes a whole file of plain text.
    pub fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), Failure> {
        self.create_text(path)?.commit_with(bytes)
    }

    fn start(&self, path: &Path, renews: Option<Kind>) -> Result<Output, Failure> {
        let mut output = Output::create(path)?;
        for input in &self.opened {
            if !output.overwrites(&input.metadata) {
                continue;
            }
            if renews.is_none() || input.kind != renews || output.is_standard_output() {
                return Err(Failure::new("it is both an input and the output")
                    .about(name_of(&input.path))
                    .next("choose another --out"));
            }
            output = output.only_copy();
        }
        Ok(output)
    }

    /// Names the input at fault, after an operation on several.
    pub fn blame(&self, error: Error) -> Failure {
        let suspects = match error {
            Error::Params { .. } => {
                return Failure::new(error)
                    .next("a group keeps its set, so choose another --proof");
            }
            Error::Invalid { kind, .. } | Error::RootMismatch(kind) => &[kind][..],
            Error::WrongMember { .. } | Error::Expired { .. } => &[Kind::Witness],
            Error::IsSigner | Error::UnusableKey(_) => &[Kind::MemberPublicKey],
            Error::NotAMember { .. }
            | Error::NotInUpdate { .. }
            | Error::Revoked { .. }
            | Error::UnknownIndex(_) => {
                &[Kind::MemberPublicKey, Kind::Witness, Kind::Roster, Kind::Update]
            }
            Error::EpochGap { .. } => &[Kind::Update],
            Error::Truncated | Error::Malformed(_) => &[Kind::Roster, Kind::Update],
            Error::Untraceable => &[Kind::Signature],
            _ => &[],
        };
        let opened = |&kind| self.opened.iter().find(|input| input.kind == Some(kind));
        match suspects.iter().find_map(opened) {
            Some(input) => Failure::from(error).about(name_of(&input.path)),
            None => error.into(),
        }
    }
}

/// Whether the witness or roster at `path` is without armor.
fn is_binary(path: &Path) -> Result<bool, Failure> {
    let mut start = Vec::new();
    File::open(path)?.take(5).read_to_end(&mut start)?;
    Ok(matches!(Kind::of(&start), Some(Kind::Witness | Kind::Roster)))
}

/// Refuses a file whose `id` is neither that of `group` nor that of its tracer.
pub fn check_owner(group: &GroupKey, path: &Path, id: Option<GroupId>) -> Result<(), Failure> {
    if id == Some(group.id()) || id == Some(group.tracer().id()) {
        return Ok(());
    }
    Err(Failure::new(format!("it does not belong to group {}", group.id()))
        .about(name_of(path))
        .next("`fdgs inspect FILE`, without --group, shows a file's group"))
}

/// For a parameter `set` that cannot be read, or cannot be used as asked.
pub fn unusable_set(set: &Path, error: Error) -> Failure {
    Failure::new(error)
        .about(name_of(set))
        .next("mend the set, or choose one from `fdgs params list`")
}
