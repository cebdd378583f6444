//! The one error type that leaves the library.

/// Why something could not be done. The text is complete and meant for the user.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scene or an argument is at fault.
    #[error("{0}")]
    Input(String),
    /// The machine is at fault: no adapter, no display, a full disk.
    #[error("{0}")]
    Machine(String),
}

impl Error {
    pub(crate) fn cannot_write(path: &std::path::Path, error: &std::io::Error) -> Self {
        Self::Machine(format!("cannot write {}: {error}", path.display()))
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Machine(_) => 1,
        }
    }
}
