//! What the checking commands share: their arguments, and how they print a verdict.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::Args;
use fdgs::{Epoch, Kind};
use serde_json::{Value, json};

use crate::shared::files::Input;
use crate::shared::{Failure, Files, print};

#[derive(Args)]
pub struct Check {
    /// The group's public key
    #[arg(long, value_name = "FILE")]
    group: PathBuf,

    /// The epoch to trust. An old one accepts members who have been revoked since
    #[arg(long, value_name = "FILE")]
    epoch: PathBuf,

    /// The signature, or - for standard input
    #[arg(long, value_name = "FILE")]
    signature: PathBuf,

    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,

    /// The file that was signed, or - for standard input
    message: PathBuf,
}

/// What was found to hold.
pub struct Finding {
    pub text: String,
    /// The JSON keys that are the command's own.
    pub details: Value,
}

impl Check {
    /// The epoch, the signature and the message.
    pub fn open(&self, files: &mut Files) -> Result<(Epoch, Input, Input), Failure> {
        let signature = files.open(&self.signature, Kind::Signature)?;
        let (message, group) = (files.open(&self.message, None)?, files.group(&self.group)?);
        let epoch = files.read(&self.epoch, Kind::Epoch, |input| Epoch::read(&group, input))?;
        Ok((epoch, signature, message))
    }

    pub fn conclude(&self, epoch: Epoch, outcome: Result<Finding, Failure>) -> Result<(), Failure> {
        // The process is about to end, and a verifier's matrices and scratch space hold no secret.
        let epoch = ManuallyDrop::new(epoch);
        if !self.json {
            return print::line(format_args!("valid: {}", outcome?.text));
        }
        let mut report = match &outcome {
            Ok(finding) => finding.details.clone(),
            Err(failure) => match failure.verdict() {
                Some(reason) => json!({ "reason": reason }),
                None => return outcome.map(drop),
            },
        };
        report["valid"] = outcome.is_ok().into();
        report["group"] = epoch.group().id().to_string().into();
        report["epoch"] = epoch.number().into();
        let printed = print::line(report);
        outcome.and(printed)
    }
}
