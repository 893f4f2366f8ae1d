//! A program with its policy and the state of the page: what a link, a draft or a project file holds.

use crate::analysis::Scheme;
use crate::policy::json::Node;
use crate::policy::{self, PolicyModel};
use crate::problem::Problem;
use crate::run::Monitor;
use crate::run::sight::Sees;
use crate::text;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const FORMAT: &str = "pyxflow-project";
/// The newest that can be read.
pub const VERSION: u64 = 2;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Project {
    pub program: String,
    pub policy: PolicyModel,
    #[serde(skip_serializing_if = "is_default")]
    pub scheme: Scheme,
    #[serde(skip_serializing_if = "is_default")]
    pub view: View,
    /// From 1.
    #[serde(skip_serializing_if = "is_first")]
    pub step: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub runs: Option<RunInputs>,
    #[serde(skip_serializing_if = "is_default")]
    pub sees: Sees,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub monitor: Option<Monitor>,
    #[serde(skip_serializing_if = "is_default")]
    pub knowledge: KnowledgeInputs,
    /// The built-in example or challenge that it started from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub example: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum View {
    #[default]
    Steps,
    Runs,
    Knowledge,
    Compare,
    Lattice,
}

/// What the user set in the Runs view.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunInputs {
    /// The global whose label observes.
    pub observer: String,
    /// For each global, its value in each run, as typed.
    pub values: BTreeMap<String, [String; 2]>,
}

/// What the user set in the Knowledge view. What is left out is chosen to suit the program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct KnowledgeInputs {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub observer: Option<String>,
    /// For a secret its range, and for any other input its value, as typed.
    pub values: BTreeMap<String, String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_first(step: &u32) -> bool {
    *step <= 1
}

impl View {
    pub const ALL: [View; 5] =
        [View::Steps, View::Runs, View::Knowledge, View::Compare, View::Lattice];

    pub fn name(self) -> &'static str {
        ["steps", "runs", "knowledge", "compare", "lattice"][self as usize]
    }
}

#[derive(Serialize)]
struct Saved<'a> {
    format: &'static str,
    version: u64,
    #[serde(flatten)]
    project: &'a Project,
}

impl Project {
    pub fn new(program: String, policy: PolicyModel) -> Project {
        Project {
            program,
            policy,
            scheme: Scheme::default(),
            view: View::default(),
            step: 1,
            runs: None,
            sees: Sees::default(),
            monitor: None,
            knowledge: KnowledgeInputs::default(),
            example: None,
        }
    }

    /// The oldest version that can hold it, so that older copies of the page open what they can.
    pub fn version(&self) -> u64 {
        let is_new = self.policy.levels.is_some()
            || self.scheme == Scheme::Precise
            || self.view == View::Knowledge
            || self.monitor.is_some()
            || !is_default(&self.sees)
            || !is_default(&self.knowledge);
        if is_new { VERSION } else { 1 }
    }

    /// With its format and version, for a file or a draft. A link has its own version.
    pub fn to_file(&self) -> String {
        serde_json::to_string_pretty(&Saved {
            format: FORMAT,
            version: self.version(),
            project: self,
        })
        .unwrap_or_default()
            + "\n"
    }

    /// Whether a JSON file is meant as a project, not as a policy.
    pub fn is_file(json: &str) -> bool {
        let root = Node::parse(json).and_then(|root| root.object("a project"));
        root.is_ok_and(|root| root.get("program").is_some() || root.get("format").is_some())
    }

    pub fn from_json(json: &str) -> Result<Project, Problem> {
        let root = Node::parse(json)?.object("a project")?;
        if let Some(node) = root.get("version")
            && node.read::<u64>("`version`", "a number")? > VERSION
        {
            return Err(node.problem("this project was saved by a newer version of PyX Flow"));
        }
        let keys = [
            "format",
            "version",
            "program",
            "policy",
            "scheme",
            "view",
            "step",
            "runs",
            "example",
            "sees",
            "monitor",
            "knowledge",
        ];
        let root = root.with_keys(&keys)?;
        let program = text::normalise(&root.require("program")?.string("`program`")?).into_owned();
        let mut project = Project::new(program, policy::read_node(root.require("policy")?)?);
        for field in &root.fields {
            let node = field.value;
            match field.name.as_str() {
                "scheme" => project.scheme = node.read("`scheme`", "the name of a scheme")?,
                "view" => {
                    project.view =
                        node.read("`view`", "`steps`, `runs`, `knowledge`, `compare` or `lattice`")?
                }
                "step" => project.step = node.read::<u32>("`step`", "a whole number")?.max(1),
                "runs" => project.runs = Some(node.read("`runs`", "an observer and its values")?),
                "sees" => {
                    project.sees = node.read("`sees`", "`writes`, `final`, `ending` or `time`")?
                }
                "monitor" => {
                    project.monitor = node.read("`monitor`", "`taint`, `naive` or `nsu`")?
                }
                "knowledge" => {
                    project.knowledge = node.read("`knowledge`", "an observer and its values")?
                }
                "example" => project.example = Some(node.string("`example`")?),
                _ => {}
            }
        }
        Ok(project)
    }
}
