//! The parts of a report.

use crate::analysis::{Cause, FindingKind};
use crate::language::resolve::WarningKind;
use crate::policy::Principals;
use crate::policy::label::{self, Principal};
use crate::text::LineIndex;
use crate::text::Place;
use crate::text::Problem;
use serde::{Deserialize, Serialize};
use std::fmt;

/// What the analysis concludes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// No rule is broken.
    Secure,
    /// There is at least one finding.
    Misuse,
    /// The input could not be analysed.
    Error,
}

/// An RWFM label, with `*` spelled out. It displays as its level, or in the paper's notation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Label {
    /// A principal, or `-` for none.
    pub owner: String,
    /// Who may read.
    pub readers: Vec<String>,
    /// Who has influenced.
    pub writers: Vec<String>,
    /// Under a policy of levels, its level, or a join such as `A ⊕ B`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<String>,
    #[serde(skip)]
    notation: String,
}

/// Something worth knowing that does not change the verdict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// What is amiss.
    pub message: String,
    /// Where, if it is in the program.
    #[serde(flatten)]
    pub place: Option<Place>,
}

/// A place where the program breaks a rule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// Which rule.
    pub kind: FindingKind,
    /// The write, read, call or return.
    #[serde(flatten)]
    pub place: Place,
    /// A few words, such as "termination leak".
    pub title: String,
    /// Who could read what they may not, or whose influence is not allowed.
    pub message: String,
    /// The principals at fault.
    pub principals: Vec<String>,
    /// How the information arrives. On `Flow` only, unless the search for it met the limit on work.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<Cause>,
    /// The global that it comes from. On `Flow` only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// Its way from the source to the write. On `Flow` only.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<PathStep>,
    /// A sentence or two on why.
    pub explanation: String,
    /// A possible repair.
    pub hint: String,
    /// The step that shows it, from 1, if steps were recorded that far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<u32>,
}

/// One stop on the way from a source to a write.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathStep {
    /// Where.
    #[serde(flatten)]
    pub place: Place,
    /// What happens there.
    pub message: String,
}

impl Label {
    pub(crate) fn new(
        principals: &Principals,
        owner: Option<Principal>,
        label: label::Label,
    ) -> Label {
        Label {
            owner: principals.owner_name(owner).to_owned(),
            readers: principals.names(!label.hidden_from).map(String::from).collect(),
            writers: principals.names(label.writers).map(String::from).collect(),
            level: principals.level(label),
            notation: principals.notation(owner, label),
        }
    }

    /// Stands for the pc when there is no policy to give it principals.
    pub(crate) fn unknown() -> Label {
        Label {
            owner: "-".into(),
            readers: Vec::new(),
            writers: Vec::new(),
            level: None,
            notation: "(-,{*},{})".into(),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.notation)
    }
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, problem: Problem, lines: &LineIndex) -> Warning {
        Warning {
            kind,
            message: problem.message,
            place: problem.span.map(|span| Place::new(span, lines)),
        }
    }
}
