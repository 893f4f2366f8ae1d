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
    #[serde(default)]
    pub accepted_by: Gate,
    /// Each input's range.
    #[serde(default, deserialize_with = "ranges")]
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
}

/// What an answer must get past.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&str")]
pub enum Gate {
    Scheme(Scheme),
    Monitor(Monitor),
}

impl Task {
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
