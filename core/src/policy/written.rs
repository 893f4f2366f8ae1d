//! A label as it is written.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Members {
    /// `*`, which takes in principals added later.
    Everyone,
    Named(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenLabel {
    /// `None` is written `-`.
    pub owner: Option<String>,
    pub readers: Members,
    pub writers: Members,
}

impl Members {
    pub fn contains(&self, principal: &str) -> bool {
        match self {
            Members::Everyone => true,
            Members::Named(names) => names.iter().any(|name| name == principal),
        }
    }
}

impl fmt::Display for Members {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Members::Everyone => write!(out, "{{*}}"),
            Members::Named(names) => write!(out, "{{{}}}", names.join(",")),
        }
    }
}

impl fmt::Display for WrittenLabel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "({},{},{})", self.owner.as_deref().unwrap_or("-"), self.readers, self.writers)
    }
}
