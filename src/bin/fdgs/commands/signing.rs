//! `sign` and `verify`.

use std::ffi::OsString;
use std::io::Read;
use std::path::PathBuf;
use std::time::SystemTime;

use clap::Args;
use fdgs::params::Scheme;
use fdgs::{GroupKey, Kind, MemberKey, ProofSystem, Scope, SysRng, Window};
use serde_json::json;

use super::terms::{ScopeArguments, proof_system, within};
use super::verdict::{Check, Evidence, Valid};
use crate::shared::output::Destination;
use crate::shared::passphrase::PassphraseSource;
use crate::shared::{Failure, Files, print, progress};

/// Sign a file on behalf of the group
#[derive(Args)]
#[command(after_help = "Example:
  fdgs sign --group group.pub --key alice.key --witness alice.witness --out m.sig m.txt
  fdgs sign --group group.pub --key alice.key --witness alice.witness \\
    --scope polls.example/7 --out vote.sig vote.txt")]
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

    /// The proof system [default: slim with --scope, and otherwise stern]
    #[arg(long, env = "FDGS_PROOF", value_parser = proof_system())]
    proof: Option<ProofSystem>,

    #[command(flatten)]
    scope: ScopeArguments,

    /// Which of the member's tags to show, from 1 to the quota. Keep it secret. It is needed if the
    /// quota is above 1
    // It is taken as text, since the parser would quote a value that it refuses.
    #[arg(long = "use", value_name = "N", requires = "scope", help_heading = "Scope")]
    #[arg(allow_negative_numbers = true)]
    chosen_use: Option<OsString>,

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

    /// Accept no signature whose epoch has no dates, and so never expires
    #[arg(long, help_heading = "Policy")]
    dated: bool,
}

fn rfc3339(text: &str) -> Result<SystemTime, String> {
    let time = text.parse::<jiff::Timestamp>().and_then(SystemTime::try_from);
    time.map_err(|error| format!("give a time such as 2031-05-01T12:00:00Z ({error})"))
}

impl Sign {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let group = files.group(&self.group)?;
        let scope = self.scope.read(&group)?;
        let chosen_use = scope.as_ref().map(|scope| self.use_in(scope)).transpose()?;
        let default = if scope.is_some() { ProofSystem::Slim } else { ProofSystem::default() };
        let system = self.proof.unwrap_or(default);
        let witness = files.witness(&self.witness, &group)?;
        let read = |input: &mut dyn Read| MemberKey::read(&group, input);
        let key = self.passphrase.read_key(files, &self.key, Kind::MemberKey, read)?;
        // The message may be long, or a stream that cannot be had twice.
        key.signer(&witness, system).map_err(|error| files.blame(error))?;
        witness.epoch().check_signable().map_err(|error| files.blame(error))?;
        let message = files.open(&self.message, None)?;
        let mut output = files.create(&self.destination)?;

        let mut message = within(scope.as_ref(), message.into_message(files.backend)?);
        if let Some(number) = chosen_use {
            message = message.with_use(number);
        }
        let proof = progress::bytes("signing", None).wrap_write(&mut output);
        key.sign(&witness, message, system, proof, &mut SysRng)
            .map_err(|error| files.blame(error))?;
        output.commit()?;
        if self.proof.is_none() && system == ProofSystem::Stern {
            offer_slim(&group);
        }
        Ok(())
    }

    /// The use to sign with. It is secret, so no error repeats it.
    fn use_in(&self, scope: &Scope) -> Result<u32, Failure> {
        let quota = scope.quota();
        let number = match &self.chosen_use {
            Some(text) => text.to_str().and_then(|text| text.parse().ok()),
            None => (quota == 1).then_some(1),
        };
        number.filter(|number| (1..=quota).contains(number)).ok_or_else(|| {
            Failure::new(format!("--use must be a number from 1 to the quota, {quota}"))
                .next("give one that you have not signed with in this scope, or check --quota")
        })
    }
}

/// Tells a signer who chose no proof system of the slim one, if the set is made for it.
fn offer_slim(group: &GroupKey) {
    if group.params().scheme() == Scheme::LindnerPeikert
        && group.params().sizes(group.depth()).is_ok_and(|sizes| sizes.slim.is_some())
    {
        print::note(
            "note: this is a stern proof; --proof slim (FDGS_PROOF) gives a far smaller one",
        );
    }
}

impl Verify {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let Evidence { group, scope, signature, message } = self.check.open(files)?;
        let epochs = self.epochs.iter().map(|path| files.epoch(path, &group));
        let epochs = epochs.collect::<Result<Vec<_>, _>>()?;
        let window = Window::new(epochs.clone()).map_err(|error| {
            Failure::new(error).next("trust neither: the manager has signed both")
        })?;
        let message = within(scope.as_ref(), message.into_message(files.backend)?);
        // The epoch is picked first, since the verdict names it even if the signature is not valid.
        let signature = match window.select(signature.with_bar("verifying")) {
            Ok(selection) => selection,
            Err(error) => {
                let only = epochs.first().filter(|_| epochs.len() == 1);
                return self.check.conclude(group, only, Err(files.blame(error)));
            }
        };
        let (epoch, number) = (signature.epoch(), signature.epoch().number());
        let verifier = self.check.accept.verifier(epoch)?.dated(self.dated);
        let outcome = match self.at {
            Some(time) => verifier.verify_at(message, signature, time),
            None => verifier.verify(message, signature),
        };
        if self.at.is_some() && epoch.validity().is_none() {
            print::warning(format_args!("epoch {number} has no dates, so --at changes nothing"));
        }
        let outcome = outcome.map_err(|error| files.blame(error)).map(|signature| Valid {
            signature,
            text: format!("signed by a member of group {} in epoch {number}", group.id()),
            details: json!({ "proof": signature.proof.name() }),
        });
        self.check.conclude(group, Some(epoch), outcome)
    }
}
