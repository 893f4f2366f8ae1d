//! The definition of security.

use serde::{Deserialize, Serialize};

/// What an observer sees of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sees {
    /// Each write to a visible global, in order.
    #[default]
    Writes,
    /// Only the values that a run which finishes leaves in the visible globals.
    Final,
    /// The writes, and whether the run finishes.
    Ending,
    /// As `Ending`, with the tick of each write and of the end.
    Time,
}

impl Sees {
    /// Every kind, the default first.
    pub const ALL: &[Sees] = &[Self::Writes, Self::Final, Self::Ending, Self::Time];

    /// The name used on the command line, in links and in JSON.
    pub fn name(self) -> &'static str {
        ["writes", "final", "ending", "time"][self as usize]
    }

    /// The usual name of the definition of security that it gives.
    pub fn definition(self) -> &'static str {
        match self {
            Sees::Writes => "progress-sensitive",
            Sees::Final => "termination-insensitive",
            Sees::Ending => "termination-sensitive",
            Sees::Time => "timing-sensitive",
        }
    }

    /// What the observer sees, to follow "an observer who sees".
    pub fn description(self) -> &'static str {
        match self {
            Sees::Writes => "each write, but not whether the program ends",
            Sees::Final => "only the final values of runs that finish",
            Sees::Ending => "each write and whether the program ends, but not the time",
            Sees::Time => "each write, the ending, and the time of each",
        }
    }

    /// Whether the guarantee of `pifthon` covers it.
    pub fn is_covered(self) -> bool {
        !self.includes_ending()
    }

    pub(crate) fn includes_ending(self) -> bool {
        matches!(self, Sees::Ending | Sees::Time)
    }

    /// Whether it matters that a run may stop before a write. A run that calls `exit()` has
    /// finished, and so has one whose thread stops, so then even the final values show that.
    pub(crate) fn needs_progress(self, may_finish_early: bool) -> bool {
        self != Sees::Final || may_finish_early
    }
}

impl std::str::FromStr for Sees {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Sees, crate::Error> {
        crate::text::words::choose("sight", name, Sees::ALL, Sees::name)
            .map_err(crate::Error::general)
    }
}
