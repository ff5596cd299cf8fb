//! `witness`, `sign` and `verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fdgs::{Kind, MemberKey, ProofSystem, SysRng, Witness};
use serde_json::json;

use super::verdict::{Check, Finding};
use crate::shared::files::MemberArgument;
use crate::shared::{Failure, Files, progress};

/// Take from a roster what a member needs to sign in its epoch
#[derive(Args)]
#[command(after_help = "Example:
  fdgs witness --group group.pub --roster e1.roster --member alice.pub --out alice.witness")]
pub struct TakeWitness {
    /// The group's public key
    #[arg(long, value_name = "FILE")]
    group: PathBuf,

    /// The roster of the epoch to sign in
    #[arg(long, value_name = "FILE")]
    roster: PathBuf,

    /// The member's .pub file or index
    #[arg(long)]
    member: MemberArgument,

    /// Where to write the witness, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

/// Sign a file on behalf of the group
#[derive(Args)]
#[command(after_help = "Example:
  fdgs sign --group group.pub --key alice.key --witness alice.witness --out m.sig m.txt")]
pub struct Sign {
    /// The group's public key
    #[arg(long, value_name = "FILE")]
    group: PathBuf,

    /// The member's secret key
    #[arg(long, value_name = "FILE")]
    key: PathBuf,

    /// The member's witness, which decides the epoch
    #[arg(long, value_name = "FILE")]
    witness: PathBuf,

    /// The proof system
    #[arg(long, default_value_t, value_parser = proof_system())]
    proof: ProofSystem,

    /// Where to write the signature, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// The file to sign, or - for standard input
    message: PathBuf,
}

/// Check that some member of an epoch signed a file
#[derive(Args)]
#[command(after_help = "Example:
  fdgs verify --group group.pub --epoch e1.epoch --signature m.sig m.txt")]
pub struct Verify {
    #[command(flatten)]
    check: Check,
}

/// Reads `--proof`, whose values then show in help and in completions.
pub fn proof_system() -> impl TypedValueParser<Value = ProofSystem> {
    PossibleValuesParser::new(ProofSystem::ALL.iter().map(|system| system.name()))
        .try_map(|name| name.parse::<ProofSystem>())
}

impl TakeWitness {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let group = files.group(&self.group)?;
        let (roster, member) =
            (files.roster(&self.roster, &group)?, files.member(&self.member, &group)?);
        let (mut output, _spinner) =
            (files.create(&self.out)?, progress::spinner("searching the roster"));
        output
            .write_all(&roster.witness(&member).map_err(|error| files.blame(error))?.to_bytes())?;
        output.commit()
    }
}

impl Sign {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let (message, group) = (files.open(&self.message, None)?, files.group(&self.group)?);
        let key = files.read(&self.key, Kind::MemberKey, |input| MemberKey::read(&group, input))?;
        let witness =
            files.read(&self.witness, Kind::Witness, |input| Witness::read(&group, input))?;
        let mut output = files.create(&self.out)?;

        let (message, bar) =
            (message.into_message(files.backend)?, progress::bytes("signing", None));
        key.sign(&witness, message, self.proof, bar.wrap_write(&mut output), &mut SysRng)
            .map_err(|error| files.blame(error))?;
        output.commit()
    }
}

impl Verify {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let (epoch, signature, message) = self.check.open(files)?;
        let message = message.into_message(files.backend)?;
        let outcome = epoch.verify(message, signature.with_bar("verifying"));
        let (group, number) = (epoch.group().id(), epoch.number());
        let outcome = outcome.map_err(|error| files.blame(error)).map(|proof| Finding {
            text: format!("signed by a member of group {group} in epoch {number}"),
            details: json!({ "proof": proof.name() }),
        });
        self.check.conclude(epoch, outcome)
    }
}
