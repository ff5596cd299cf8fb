//! What is measured, and under which conditions.

use std::fmt;
use std::str::FromStr;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::ground::threads;
use crate::sizes::Model;
use crate::{Backend, Error, Kind, Params, ProofSystem};

/// One set, depth, quota, proof system, back end and number of threads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// The parameter set.
    pub params: Params,
    /// ℓ.
    pub depth: u32,
    /// The proof system of signatures, openings and denials alike.
    pub proof: ProofSystem,
    /// The quota of the signatures' [scope](crate::Scope), if they have one. The scope is prepared
    /// before anything is timed.
    pub quota: Option<u32>,
    /// The back end.
    pub backend: Backend,
    /// The threads that do the work, reading and writing included.
    pub threads: usize,
    /// What a sweep calls the set, where that may not be its name.
    pub(crate) label: Option<String>,
}

impl Case {
    /// The case with no scope, on the best back end, with as many threads as the current rayon pool has.
    pub fn new(params: Params, depth: u32, proof: ProofSystem) -> Self {
        Self {
            params,
            depth,
            proof,
            quota: None,
            backend: Backend::best(),
            threads: threads::count(),
            label: None,
        }
    }

    /// What the set is called.
    pub(crate) fn label(&self) -> &str {
        self.label.as_deref().unwrap_or(self.params.name())
    }

    /// The sizes and the work of this case.
    pub(crate) fn model(&self) -> Result<Model<'_>, Error> {
        Model::new(&self.params, self.depth)?.with_quota(self.quota)
    }

    pub(crate) fn pool(&self) -> Result<ThreadPool, Error> {
        if !(1..=1024).contains(&self.threads) {
            let problem = format!("threads must be from 1 to 1024, not {}", self.threads);
            return Err(Error::Argument(problem));
        }
        let pool = ThreadPoolBuilder::new().num_threads(self.threads).build();
        pool.map_err(|cause| Error::Lab(format!("cannot start {} threads: {cause}", self.threads)))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { depth, proof, backend, threads, .. } = self;
        let (name, threads) = (self.label(), crate::lab::units::threads(*threads));
        let quota = crate::lab::units::quota(self.quota);
        write!(f, "{name}, depth {depth}{quota}, {proof} proof, {backend} back end, {threads}")
    }
}

/// A step in the life of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// GSetup, and the tracer's and the manager's GKgen.
    Setup,
    /// Admitting 2^min(ℓ, 20) members at once, and publishing their epoch.
    Enrol,
    /// Admitting one member, and publishing the epoch.
    Update,
    /// Sign.
    Sign,
    /// Verify.
    Verify,
    /// Trace, which verifies the signature first.
    Trace,
    /// Judge, likewise.
    Judge,
    /// DTrace, likewise.
    Deny,
    /// DJudge, likewise.
    JudgeDenial,
    /// Verify, for a batch of different signatures at once. Its time and size are for each one.
    VerifyMany,
}

impl Operation {
    /// Every operation.
    pub const ALL: &[Self] = &[
        Self::Setup,
        Self::Enrol,
        Self::Update,
        Self::Sign,
        Self::Verify,
        Self::Trace,
        Self::Judge,
        Self::Deny,
        Self::JudgeDenial,
        Self::VerifyMany,
    ];

    /// The name on the command line, such as `judge-denial`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Setup => "setup",
            Self::Enrol => "enrol",
            Self::Update => "update",
            Self::Sign => "sign",
            Self::Verify => "verify",
            Self::Trace => "trace",
            Self::Judge => "judge",
            Self::Deny => "deny",
            Self::JudgeDenial => "judge-denial",
            Self::VerifyMany => "verify-many",
        }
    }

    /// The file that the operation writes or checks.
    pub(crate) fn file(self) -> Kind {
        match self {
            Self::Setup => Kind::GroupKey,
            Self::Enrol | Self::Update => Kind::Epoch,
            Self::Sign | Self::Verify | Self::VerifyMany => Kind::Signature,
            Self::Trace | Self::Judge => Kind::Opening,
            Self::Deny | Self::JudgeDenial => Kind::Denial,
        }
    }

    /// Whether the operation makes or checks a proof.
    pub(crate) fn has_proof(self) -> bool {
        self >= Self::Sign
    }

    /// The operation that checks the proof which this one writes.
    pub(crate) fn checker(self) -> Option<Self> {
        match self {
            Self::Sign => Some(Self::Verify),
            Self::Trace => Some(Self::Judge),
            Self::Deny => Some(Self::JudgeDenial),
            _ => None,
        }
    }

    /// The operation that writes the proof which this one reads last.
    pub(crate) fn input(self) -> Option<Self> {
        match self {
            Self::Verify | Self::Trace | Self::Deny => Some(Self::Sign),
            Self::Judge => Some(Self::Trace),
            Self::JudgeDenial => Some(Self::Deny),
            _ => None,
        }
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Operation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|known| known.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|known| known.name()).collect();
            Error::Argument(format!("unknown operation {name:?}; choose from {}", names.join(", ")))
        })
    }
}
