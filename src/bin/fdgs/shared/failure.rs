//! How a command fails: what happened, what to do next, and the exit status.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use fdgs::Error;

use super::{advice, print};

/// Why a command did not succeed.
#[derive(Debug)]
pub struct Failure {
    message: String,
    next: Option<String>,
    /// Whether this is the verdict that a signature, opening or denial is not valid.
    verdict: bool,
}

impl Failure {
    /// A failure with exit status 2.
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), next: None, verdict: false }
    }

    /// The verdict that a signature, opening or denial is not valid, with exit status 1.
    pub fn invalid(message: impl Display) -> Self {
        Self { verdict: true, ..Self::new(message) }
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
    pub fn verdict(&self) -> Option<&str> {
        self.verdict.then_some(&self.message)
    }

    /// Prints the failure, and returns the exit status.
    pub fn report(self) -> ExitCode {
        let next = self.next.map_or(String::new(), |step| format!("\nnext: {step}"));
        print::note(format_args!("error: {}{next}", self.message));
        ExitCode::from(if self.verdict { 1 } else { 2 })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let verdict = matches!(error, Error::Invalid { .. });
        Self { message: error.to_string(), next: advice::next_step(&error), verdict }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::Io(error).into()
    }
}
