//! How a command fails: what happened, what to do next, and the exit status.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use fdgs::{Error, Refusal};

use super::{advice, print};

/// Why a command did not succeed.
#[derive(Debug)]
pub struct Failure {
    message: String,
    next: Option<String>,
    /// The reason, if this is the verdict that a signature, opening or denial is not valid.
    refusal: Option<Refusal>,
}

impl Failure {
    /// A failure with exit status 2.
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), next: None, refusal: None }
    }

    /// The verdict that a signature, opening or denial is not valid, with exit status 1.
    pub fn invalid(refusal: Refusal, message: impl Display) -> Self {
        Self { refusal: Some(refusal), ..Self::new(message) }
    }

    /// Names the file, or whatever else is at fault.
    pub fn about(self, subject: impl Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    /// Says what to do about it.
    pub fn next(self, step: impl Display) -> Self {
        Self { next: Some(step.to_string()), ..self }
    }

    /// Why the signature, opening or denial is not valid, if that is what this says.
    pub fn verdict(&self) -> Option<(Refusal, &str)> {
        self.refusal.zip(Some(&self.message[..]))
    }

    /// Prints the failure, and returns the exit status.
    pub fn report(self) -> ExitCode {
        let next = self.next.map_or(String::new(), |step| format!("\nnext: {step}"));
        print::note(format_args!("error: {}{next}", self.message));
        ExitCode::from(if self.refusal.is_some() { 1 } else { 2 })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let refusal = error.refusal();
        Self { message: error.to_string(), next: advice::next_step(&error), refusal }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::Io(error).into()
    }
}
