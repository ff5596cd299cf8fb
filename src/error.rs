//! Everything that can go wrong.

/// Why an operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter set is unusable.
    #[error("{key}: {problem}")]
    #[non_exhaustive]
    Params {
        /// The key at fault, as spelt in a parameter file.
        key: String,
        /// What is wrong, and a value that would work.
        problem: String,
    },

    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
