//! The terms on which a signature is made or taken: its scope, and the proof systems.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fdgs::{Epoch, GroupKey, Message, ProofSystem, Scope, ScopedMessage, Verifier};

use crate::shared::{Failure, print};

#[derive(Args)]
pub struct ScopeArguments {
    /// The signature's scope, such as a poll or a day, in which each member has a quota of tags
    #[arg(long, value_name = "NAME", help_heading = "Scope")]
    scope: Option<OsString>,

    /// How many tags each member has, from 1 to 256. Another quota is another scope [default: 1]
    #[arg(long, value_name = "N", requires = "scope", help_heading = "Scope")]
    quota: Option<u32>,
}

#[derive(Args)]
pub struct Accept {
    /// The proof systems to accept. A file with another is not valid [default: all]
    #[arg(long, env = "FDGS_ACCEPT", value_name = "P,…", help_heading = "Policy")]
    #[arg(value_delimiter = ',', value_parser = proof_system())]
    accept: Vec<ProofSystem>,
}

/// Reads a proof system's name. The names then show in help and in completions.
pub fn proof_system() -> impl TypedValueParser<Value = ProofSystem> {
    PossibleValuesParser::new(ProofSystem::ALL.iter().map(|system| system.name()))
        .try_map(|name| name.parse::<ProofSystem>())
}

impl ScopeArguments {
    pub fn read(&self, group: &GroupKey) -> Result<Option<Scope>, Failure> {
        let Some(name) = &self.scope else { return Ok(None) };
        if name.to_str().is_none() {
            print::warning("the scope is not UTF-8, so it differs from the same name in UTF-8");
        }
        let scope = Scope::new(group, name.as_bytes(), self.quota.unwrap_or(1));
        scope.map(Some).map_err(|error| Failure::new(error).next("check --scope and --quota"))
    }
}

/// `message` in the `scope`, if there is one.
pub fn within(scope: Option<&Scope>, message: Message) -> ScopedMessage {
    scope.map_or(message.into(), |scope| scope.message(message))
}

impl Accept {
    pub fn systems(&self) -> &[ProofSystem] {
        if self.accept.is_empty() { ProofSystem::ALL } else { &self.accept }
    }

    pub fn verifier(&self, epoch: &Epoch) -> Result<Verifier, Failure> {
        Ok(Verifier::new([epoch.clone()])?.accept(self.systems())?)
    }
}
