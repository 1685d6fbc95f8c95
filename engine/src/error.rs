#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Error {
    /// Stored bytes or parameters that he-spmv cannot have made.
    Damaged(&'static str),
    /// Operands that do not go together. SEAL refuses the same ones.
    Misuse(&'static str),
}

pub type Result<T> = std::result::Result<T, Error>;

pub(crate) fn require(condition: bool, otherwise: Error) -> Result<()> {
    if condition { Ok(()) } else { Err(otherwise) }
}
