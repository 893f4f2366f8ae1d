//! What an exercise asks. It holds no solution and no samples.

use crate::analysis::Scheme;
use crate::policy::Sees;
use crate::report::Value;
use crate::run::Monitor;
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeMap;

/// A project's `exercise`, as written. docs/instructors.md describes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Task {
    pub goal: Goal,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ask: Option<Ask>,
    /// A question about a label asks for that of this variable, or of `pc`, at this line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub of: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The globals whose labels a question about the policy gives.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fixed: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub points: Option<f64>,
    /// With none, the question whether a program is secure is about the truth, and not about a verdict.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accepted_by: Option<Gate>,
    /// Each input's range.
    #[serde(default, deserialize_with = "ranges", skip_serializing_if = "BTreeMap::is_empty")]
    pub inputs: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bits: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub downgrade: bool,
    #[serde(default, skip_serializing_if = "is_usual")]
    pub sees: Sees,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observer: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub hint: String,
    /// The starting program, once the project's own has become an answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    #[default]
    Leak,
    Repair,
    Question,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ask {
    Secure,
    Label,
    Witness,
    Policy,
}

/// What an answer must get past.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&str")]
pub enum Gate {
    Scheme(Scheme),
    Monitor(Monitor),
}

impl Task {
    pub fn is_question(&self) -> bool {
        self.goal == Goal::Question
    }

    pub fn gate(&self) -> Gate {
        self.accepted_by.unwrap_or_default()
    }

    /// The scheme that it is marked by, if it is marked by one.
    pub fn scheme(&self) -> Option<Scheme> {
        if let Some(Gate::Scheme(scheme)) = self.accepted_by { Some(scheme) } else { None }
    }

    pub fn worth(&self) -> f64 {
        // The sum turns -0 into 0.
        self.points.unwrap_or(1.0) + 0.0
    }

    /// Names the scheme where one is needed and none is given. A question takes the one on show.
    pub fn with_usual_gate(self, shown: Scheme) -> Task {
        let usual = match self.ask {
            _ if !self.is_question() => Some(Gate::default()),
            Some(Ask::Label | Ask::Policy) => Some(Gate::Scheme(shown)),
            _ => None,
        };
        Task { accepted_by: self.accepted_by.or(usual), ..self }
    }

    /// Whether they ask the same, whatever their hints and their points.
    pub fn asks_the_same_as(&self, other: &Task) -> bool {
        let bare =
            |it: &Task| Task { points: None, hint: String::new(), start: None, ..it.clone() };
        bare(self) == bare(other)
    }

    pub fn needs_version_3(&self) -> bool {
        self.is_question() || self.points.is_some() || self.scheme() == Some(Scheme::Explicit)
    }

    /// The definition that `precise` checks. Nobody could leak past it if that were the observer's own.
    pub fn checked_definition(&self) -> Sees {
        if self.goal == Goal::Leak { Sees::Writes } else { self.sees }
    }

    /// At least this many for a leak, and at most this many for a repair.
    pub fn wanted_bits(&self) -> f64 {
        self.bits.unwrap_or(if self.goal == Goal::Leak { 1.0 } else { 0.0 })
    }
}

impl Gate {
    pub fn all() -> Vec<Gate> {
        // `sme` blocks no run, so there is nothing to get past.
        let monitors =
            Monitor::ALL.iter().copied().filter(|&it| it != Monitor::Sme).map(Gate::Monitor);
        Scheme::ALL.iter().copied().map(Gate::Scheme).chain(monitors).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Gate::Scheme(scheme) => scheme.name(),
            Gate::Monitor(monitor) => monitor.name(),
        }
    }
}

impl Default for Gate {
    fn default() -> Gate {
        Gate::Scheme(Scheme::default())
    }
}

impl TryFrom<String> for Gate {
    type Error = String;

    fn try_from(name: String) -> Result<Gate, String> {
        crate::text::words::choose("checker", &name, &Gate::all(), Gate::name)
    }
}

impl From<Gate> for &str {
    fn from(gate: Gate) -> &'static str {
        gate.name()
    }
}

/// A JSON list, or a number, will do in place of the text.
fn ranges<'de, D: Deserializer<'de>>(from: D) -> Result<BTreeMap<String, String>, D::Error> {
    let values = BTreeMap::<String, Value>::deserialize(from)?;
    Ok(values.into_iter().map(|(name, value)| (name, value.0.plain())).collect())
}

fn is_usual(sees: &Sees) -> bool {
    *sees == Sees::default()
}
