//! A built-in example or challenge: one file in static/examples.

use super::{Challenge, read_policy};
use crate::analysis::{Cause, FindingKind, Scheme};
use crate::project::{Project, RunInputs, View};
use crate::report::{Error, Verdict};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Example {
    /// Its file's name, and its name in a short link.
    #[serde(default)]
    pub name: String,
    pub title: String,
    pub topic: String,
    /// Its place in the teaching order.
    pub order: u32,
    pub about: String,
    /// Something to try.
    #[serde(rename = "try")]
    pub suggestion: String,
    pub program: String,
    /// As JSON.
    pub policy: String,
    #[serde(default)]
    pub scheme: Scheme,
    #[serde(default)]
    pub view: View,
    /// Inputs for the Runs view, where zeros would not do.
    pub runs: Option<RunInputs>,
    #[serde(default)]
    pub sees: crate::Sees,
    pub monitor: Option<crate::Monitor>,
    #[serde(default)]
    pub knowledge: crate::project::KnowledgeInputs,
    pub challenge: Option<Challenge>,
    /// Checked by the tests, and left out of the page.
    #[serde(skip_serializing)]
    pub expect: Option<Expectation>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expectation {
    pub verdict: Verdict,
    /// The line and kind of every finding, in order.
    #[serde(default)]
    pub findings: Vec<(u32, FindingKind)>,
    /// Of the first finding.
    pub cause: Option<Cause>,
    /// The principals at fault in the first finding.
    pub principals: Option<Vec<String>>,
    /// Whether there is a proven witness.
    pub witness: Option<bool>,
    /// Whether `precise` proves that there is none.
    pub safe: Option<bool>,
    /// Locals, each with a label that it has at some step.
    #[serde(default)]
    pub shows: Vec<(String, String)>,
    /// A run on these inputs finishes, and leaves these values.
    pub run: Option<super::challenge::Sample>,
    /// For a challenge: a program that wins, and one that nearly does.
    pub solution: Option<String>,
    pub near_miss: Option<String>,
}

impl Example {
    pub fn project(&self) -> Result<Project, Error> {
        let project = Project::new(self.program.clone(), read_policy(&self.policy)?);
        Ok(Project {
            scheme: self.scheme,
            view: self.view,
            runs: self.runs.clone(),
            sees: self.sees,
            monitor: self.monitor,
            knowledge: self.knowledge.clone(),
            example: Some(self.name.clone()),
            ..project
        })
    }
}
