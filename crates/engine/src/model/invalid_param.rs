//! The error of every check of a parameter.

/// A parameter that cannot be used. The text names the cause and the cure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidParam(pub String);
