//! The tracer's `trace` and `deny`, and the commands that judge them.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use fdgs::{Epoch, Finding, Kind, Member, ProofSystem, Refusal, SysRng, TracerKey, Verified};
use serde_json::json;

use super::terms::{Accept, ScopeArguments, proof_system, within};
use super::verdict::{Check, Evidence, Valid};
use crate::shared::input::name_of;
use crate::shared::members::MemberArgument;
use crate::shared::output::Destination;
use crate::shared::passphrase::PassphraseSource;
use crate::shared::{Failure, Files, print, progress};

/// Find who signed, print that member's index, and write an opening that proves it
#[derive(Args)]
#[command(after_help = "Example:
  fdgs trace --group group.pub --key tracer.key --roster e1.roster \\
    --signature m.sig --out m.opening m.txt")]
pub struct Trace {
    #[command(flatten)]
    request: Request,
}

/// Write a denial, which proves that a member did not sign and does not tell who did
#[derive(Args)]
#[command(after_help = "Example:
  fdgs deny --group group.pub --key tracer.key --roster e1.roster \\
    --signature m.sig --member bob.pub --out m.denial m.txt")]
pub struct Deny {
    #[command(flatten)]
    request: Request,

    /// The .pub file, key or index of the member to clear
    #[arg(long)]
    member: MemberArgument,
}

#[derive(Args)]
struct Request {
    /// The group's public key
    #[arg(long, value_name = "FILE")]
    group: PathBuf,

    /// The tracer's secret key
    #[arg(long, value_name = "FILE")]
    key: PathBuf,

    /// The roster of the signature's epoch
    #[arg(long, value_name = "FILE")]
    roster: PathBuf,

    /// The signature, or - for standard input
    #[arg(long, value_name = "FILE")]
    signature: PathBuf,

    /// The proof system [default: the signature's]
    #[arg(long, value_parser = proof_system())]
    proof: Option<ProofSystem>,

    #[command(flatten)]
    destination: Destination,

    /// The file that was signed, or - for standard input
    message: PathBuf,

    #[command(flatten)]
    passphrase: PassphraseSource,

    #[command(flatten)]
    scope: ScopeArguments,

    #[command(flatten)]
    accept: Accept,
}

/// Check the tracer's proof of who signed
#[derive(Args)]
#[command(after_help = "Example:
  fdgs judge --group group.pub --epoch e1.epoch --signature m.sig \\
    --opening m.opening --member alice.pub m.txt")]
pub struct Judge {
    #[command(flatten)]
    check: Check,

    /// The signature's epoch, expired or not
    #[arg(long, value_name = "FILE")]
    epoch: PathBuf,

    /// The opening, or - for standard input
    #[arg(long, value_name = "FILE")]
    opening: PathBuf,

    /// The .pub file, key or index of the member whom it must name
    #[arg(long)]
    member: Option<MemberArgument>,
}

/// Check the tracer's proof that a member did not sign
#[derive(Args)]
#[command(after_help = "Example:
  fdgs judge-denial --group group.pub --epoch e1.epoch --signature m.sig \\
    --denial m.denial --member bob.pub m.txt")]
pub struct JudgeDenial {
    #[command(flatten)]
    check: Check,

    /// The signature's epoch, expired or not
    #[arg(long, value_name = "FILE")]
    epoch: PathBuf,

    /// The denial, or - for standard input
    #[arg(long, value_name = "FILE")]
    denial: PathBuf,

    /// The .pub file, key or index of the member whom it must clear
    #[arg(long)]
    member: MemberArgument,

    /// The epoch's roster, to make sure that the manager has not put one key in two leaves
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
}

impl Trace {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        self.request.answer(files, None)
    }
}

impl Deny {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        self.request.answer(files, Some(&self.member))
    }
}

impl Request {
    /// Proves who signed or, with a `suspect`, that the suspect did not.
    fn answer(&self, files: &mut Files, suspect: Option<&MemberArgument>) -> Result<(), Failure> {
        if let Some(system) = self.proof.filter(|system| !self.accept.systems().contains(system)) {
            return Err(Failure::new(format!("the {system} proof is chosen, but is not accepted"))
                .next("choose another --proof, or widen --accept (FDGS_ACCEPT)"));
        }
        let signature = files.open(&self.signature, Kind::Signature)?;
        let (message, group) = (files.open(&self.message, None)?, files.group(&self.group)?);
        let scope = self.scope.read(&group)?;
        let read = |input: &mut dyn Read| TracerKey::read(group.tracer(), input);
        let key = self.passphrase.read_key(files, &self.key, Kind::TracerKey, read)?;
        let roster = files.roster(&self.roster, &group)?;
        let suspect = suspect.map(|suspect| suspect.read(files, &group)).transpose()?;
        let mut output = files.create(&self.destination)?;

        let message = within(scope.as_ref(), message.into_message(files.backend)?);
        let verifier = self.accept.verifier(roster.epoch())?;
        let dispute = verifier.dispute(message, signature).map_err(|error| files.blame(error))?;
        let (proof, rng) = (progress::bytes("proving", None).wrap_write(&mut output), &mut SysRng);
        let (kind, finding) = match &suspect {
            None => (Kind::Opening, dispute.trace(&key, &roster, self.proof, proof, rng)),
            Some(suspect) => {
                (Kind::Denial, dispute.deny(&key, &roster, suspect, self.proof, proof, rng))
            }
        };
        let (finding, taken) =
            (finding.map_err(|error| files.blame(error))?, output.is_standard_output());
        output.commit()?;
        print::note(format_args!("wrote {}", systems(kind, &finding, dispute.signature())));
        match suspect {
            None if taken => print::note(format_args!("signed by member {}", finding.member.index)),
            None => print::line(finding.member.index)?,
            Some(_) => {}
        }
        Ok(())
    }
}

impl Judge {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let opening = files.open(&self.opening, Kind::Opening)?;
        let Evidence { group, scope, signature, message } = self.check.open(files)?;
        let epoch = files.epoch(&self.epoch, &group)?;
        let accused = self.member.map(|member| member.read(files, &group)).transpose()?;
        let message = within(scope.as_ref(), message.into_message(files.backend)?);
        let (verifier, name) = (self.check.accept.verifier(&epoch)?, opening.name.clone());
        let judged = verifier.dispute(message, signature).and_then(|dispute| {
            Ok((dispute.judge(opening.with_bar("judging"))?, dispute.signature()))
        });
        let outcome = match judged {
            Ok((Finding { member, .. }, _)) if accused.is_some_and(|it| !member.is(&it)) => {
                let problem =
                    format!("it names another member, the one with index {}", member.index);
                Err(Failure::invalid(Refusal::WrongMember, problem)
                    .about(name)
                    .next("leave out --member to see that member's key"))
            }
            Ok((finding, signature)) => Ok(valid(Kind::Opening, &finding, signature)),
            Err(error) => Err(files.blame(error)),
        };
        self.check.conclude(group, Some(&epoch), outcome)
    }
}

impl JudgeDenial {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let denial = files.open(&self.denial, Kind::Denial)?;
        let Evidence { group, scope, signature, message } = self.check.open(files)?;
        let epoch = files.epoch(&self.epoch, &group)?;
        let suspect = self.member.read(files, &group)?;
        self.roster.map(|path| check_roster(&epoch, files, &path)).transpose()?;
        let message = within(scope.as_ref(), message.into_message(files.backend)?);
        let verifier = self.check.accept.verifier(&epoch)?;
        let outcome = verifier.dispute(message, signature).and_then(|dispute| {
            let finding = dispute.judge_denial(denial.with_bar("judging"), &suspect)?;
            Ok(valid(Kind::Denial, &finding, dispute.signature()))
        });
        self.check.conclude(group, Some(&epoch), outcome.map_err(|error| files.blame(error)))
    }
}

/// Checks all of a roster, which must be that of the trusted `epoch`.
fn check_roster(epoch: &Epoch, files: &mut Files, path: &Path) -> Result<(), Failure> {
    let (roster, number) = (files.roster(path, epoch.group())?, epoch.number());
    if (roster.epoch().number(), roster.epoch().root()) != (number, epoch.root()) {
        return Err(Failure::new("it is not the roster of the epoch that was given")
            .about(name_of(path))
            .next(format!("ask the manager for `fdgs group export --epoch {number}`")));
    }
    roster.check().map_err(|error| files.blame(error))
}

/// Names the proof systems of an opening or denial, and of its signature.
fn systems(kind: Kind, finding: &Finding, signature: Verified) -> String {
    format!("a {} {kind} of a {} signature", finding.proof, signature.proof)
}

fn valid(kind: Kind, finding: &Finding, signature: Verified) -> Valid {
    let (Member { index, key, .. }, epoch) = (&finding.member, signature.epoch);
    let verb = if kind == Kind::Opening { "made" } else { "did not make" };
    let systems = systems(kind, finding, signature);
    Valid {
        signature,
        text: format!("member {index} {verb} this signature in epoch {epoch} ({systems})\n{key}"),
        details: json!({
            "index": index,
            "key": key.to_string(),
            "proof": finding.proof.name(),
            "signature_proof": signature.proof.name(),
        }),
    }
}
