//! What the checking commands share: their arguments, and how they print a verdict.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::Args;
use fdgs::{Epoch, GroupKey, Kind, Scope, Verified};
use serde_json::{Value, json};

use super::terms::{Accept, ScopeArguments};
use crate::shared::input::Input;
use crate::shared::{Failure, Files, print};

#[derive(Args)]
pub struct Check {
    /// The group's public key
    #[arg(long, value_name = "FILE")]
    group: PathBuf,

    /// The signature, or - for standard input
    #[arg(long, value_name = "FILE")]
    signature: PathBuf,

    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,

    /// The file that was signed, or - for standard input
    message: PathBuf,

    #[command(flatten)]
    scope: ScopeArguments,

    #[command(flatten)]
    pub accept: Accept,
}

/// What a [`Check`] names.
pub struct Evidence {
    pub group: GroupKey,
    pub scope: Option<Scope>,
    pub signature: Input,
    pub message: Input,
}

/// What was found to hold.
pub struct Valid {
    pub signature: Verified,
    pub text: String,
    /// The JSON keys that are the command's own.
    pub details: Value,
}

impl Check {
    pub fn open(&self, files: &mut Files) -> Result<Evidence, Failure> {
        let signature = files.open(&self.signature, Kind::Signature)?;
        let (message, group) = (files.open(&self.message, None)?, files.group(&self.group)?);
        Ok(Evidence { scope: self.scope.read(&group)?, group, signature, message })
    }

    /// Prints the `outcome` of a check against `epoch`, if the signature named one of those given.
    pub fn conclude(
        &self,
        group: GroupKey,
        epoch: Option<&Epoch>,
        outcome: Result<Valid, Failure>,
    ) -> Result<(), Failure> {
        // The process is about to end, and a verifier's matrices and scratch space hold no secret.
        let group = ManuallyDrop::new(group);
        if !self.json {
            let Valid { signature, text, .. } = outcome?;
            let tag = signature.tag.map(|tag| format!("\ntag {tag}")).unwrap_or_default();
            return print::line(format_args!("valid: {text}{tag}"));
        }
        let mut report = match &outcome {
            Ok(Valid { signature, details, .. }) => {
                let mut report = details.clone();
                report["id"] = signature.id.to_string().into();
                report["tag"] = signature.tag.map(|tag| tag.to_string()).into();
                report
            }
            Err(failure) => match failure.verdict() {
                Some((refusal, reason)) => json!({ "code": refusal.code(), "reason": reason }),
                None => return outcome.map(drop),
            },
        };
        report["valid"] = outcome.is_ok().into();
        report["group"] = group.id().to_string().into();
        report["params"] = group.params().name().into();
        report["security"] = group.params().security().into();
        report["warning"] = group.params().warning(group.depth()).into();
        report["epoch"] = epoch.map(Epoch::number).into();
        if let Some(validity) = epoch.and_then(Epoch::validity) {
            report["issued"] = print::time(validity.issued()).into();
            report["expires"] = print::time(validity.expires()).into();
        }
        let printed = print::line(report);
        outcome.and(printed)
    }
}
