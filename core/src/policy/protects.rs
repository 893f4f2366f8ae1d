//! What a policy is for. No rule depends on this, but the words do.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Protects {
    #[default]
    Secrecy,
    /// The higher a level, the less it is trusted.
    Integrity,
}

impl Protects {
    pub fn either<T>(self, of_secrecy: T, of_integrity: T) -> T {
        if self == Protects::Secrecy { of_secrecy } else { of_integrity }
    }

    /// The name by which a program lowers a label.
    pub fn function(self) -> &'static str {
        self.either("downgrade", "endorse")
    }
}
