//! `sign` and `verify`.

use std::io::Read;
use std::path::PathBuf;
use std::time::SystemTime;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fdgs::{Kind, MemberKey, ProofSystem, SysRng, Window};
use serde_json::json;

use super::verdict::{Check, Evidence, Finding};
use crate::shared::output::Destination;
use crate::shared::passphrase::PassphraseSource;
use crate::shared::{Failure, Files, print, progress};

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

    #[command(flatten)]
    destination: Destination,

    /// The file to sign, or - for standard input
    message: PathBuf,

    #[command(flatten)]
    passphrase: PassphraseSource,
}

/// Check that some member of an epoch signed a file
#[derive(Args)]
#[command(after_help = "Example:
  fdgs verify --group group.pub --epoch e1.epoch --signature m.sig m.txt")]
pub struct Verify {
    #[command(flatten)]
    check: Check,

    /// An epoch to trust; of several, the signature names one. An old one accepts members who have
    /// been revoked since
    #[arg(long = "epoch", value_name = "FILE", required = true)]
    epochs: Vec<PathBuf>,

    /// Hold a dated epoch against this time, such as 2031-05-01T12:00:00Z [default: now]
    #[arg(long, value_name = "TIME", value_parser = rfc3339)]
    at: Option<SystemTime>,
}

fn rfc3339(text: &str) -> Result<SystemTime, String> {
    let time = text.parse::<jiff::Timestamp>().and_then(SystemTime::try_from);
    time.map_err(|error| format!("give a time such as 2031-05-01T12:00:00Z ({error})"))
}

/// Reads `--proof`, whose values then show in help and in completions.
pub fn proof_system() -> impl TypedValueParser<Value = ProofSystem> {
    PossibleValuesParser::new(ProofSystem::ALL.iter().map(|system| system.name()))
        .try_map(|name| name.parse::<ProofSystem>())
}

impl Sign {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let group = files.group(&self.group)?;
        let witness = files.witness(&self.witness, &group)?;
        let read = |input: &mut dyn Read| MemberKey::read(&group, input);
        let key = self.passphrase.read_key(files, &self.key, Kind::MemberKey, read)?;
        // The message may be long, or a stream that cannot be had twice.
        key.signer(&witness, self.proof).map_err(|error| files.blame(error))?;
        witness.epoch().check_signable().map_err(|error| files.blame(error))?;
        let message = files.open(&self.message, None)?;
        let mut output = files.create(&self.destination)?;

        let (message, bar) =
            (message.into_message(files.backend)?, progress::bytes("signing", None));
        key.sign(&witness, message, self.proof, bar.wrap_write(&mut output), &mut SysRng)
            .map_err(|error| files.blame(error))?;
        output.commit()
    }
}

impl Verify {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let Evidence { group, signature, message } = self.check.open(files)?;
        let epochs = self.epochs.iter().map(|path| files.epoch(path, &group));
        let epochs = epochs.collect::<Result<Vec<_>, _>>()?;
        let window = Window::new(epochs.clone()).map_err(|error| {
            Failure::new(error).next("trust neither: the manager has signed both")
        })?;
        let message = message.into_message(files.backend)?;
        let signature = match window.select(signature.with_bar("verifying")) {
            Ok(selection) => selection,
            Err(error) => {
                let only = epochs.first().filter(|_| epochs.len() == 1);
                return self.check.conclude(group, only, Err(files.blame(error)));
            }
        };
        let epoch = signature.epoch().clone();
        let outcome = match self.at {
            Some(time) => epoch.verify_at(message, signature, time),
            None => epoch.verify(message, signature),
        };
        let number = epoch.number();
        if self.at.is_some() && epoch.validity().is_none() {
            print::warning(format_args!("epoch {number} has no dates, so --at changes nothing"));
        }
        let outcome = outcome.map_err(|error| files.blame(error)).map(|proof| Finding {
            text: format!("signed by a member of group {} in epoch {number}", group.id()),
            details: json!({ "proof": proof.name() }),
        });
        self.check.conclude(group, Some(&epoch), outcome)
    }
}
