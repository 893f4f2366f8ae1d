//! The ways of labelling. All but `precise` are the paper's rules, with a few choices each.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// A way of labelling variables and the pc. docs/schemes.md compares them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scheme {
    /// The paper's scheme: locals change, globals are fixed, and the pc never falls.
    #[default]
    Pifthon,
    /// The usual flow-sensitive, termination-insensitive checker.
    Reset,
    /// The textbook's type system: one label for each local, and a pc that resets.
    P1,
    /// One label for each local, and a pc that never falls.
    P2,
    /// Every label accumulates, and the pc resets.
    P3,
    /// Every label accumulates, and the pc never falls.
    P4,
    /// The guarantee of `pifthon`, with far fewer false alarms, for inputs of fixed types.
    Precise,
    /// `Reset` with no pc. It follows only data, as a taint analyser does, and guarantees nothing.
    Explicit,
}

/// What an assignment does to a label.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Labelling {
    /// A local's is replaced; a global's is fixed.
    Changing,
    /// A local's is the join of all its assignments; a global's is fixed.
    Inferred,
    /// Every label grows, a global's too.
    Accumulating,
}

impl Scheme {
    /// Every scheme, the default first.
    pub const ALL: &[Scheme] = &[
        Self::Pifthon,
        Self::Reset,
        Self::P1,
        Self::P2,
        Self::P3,
        Self::P4,
        Self::Precise,
        Self::Explicit,
    ];

    /// The name used on the command line, in links and in JSON.
    pub fn name(self) -> &'static str {
        ["pifthon", "reset", "p1", "p2", "p3", "p4", "precise", "explicit"][self as usize]
    }

    pub(crate) fn labelling(self) -> Labelling {
        match self {
            Self::Pifthon | Self::Reset | Self::Precise | Self::Explicit => Labelling::Changing,
            Self::P1 | Self::P2 => Labelling::Inferred,
            Self::P3 | Self::P4 => Labelling::Accumulating,
        }
    }

    pub(crate) fn resets_pc(self) -> bool {
        matches!(self, Self::Reset | Self::P1 | Self::P3 | Self::Precise | Self::Explicit)
    }

    pub(crate) fn follows_guards(self) -> bool {
        self != Self::Explicit
    }

    pub(crate) fn repeats_loops(self) -> bool {
        matches!(self, Self::Pifthon | Self::Reset | Self::Precise | Self::Explicit)
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Scheme {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Scheme, crate::Error> {
        crate::text::words::choose("scheme", name, Scheme::ALL, Scheme::name)
            .map_err(crate::Error::general)
    }
}
