//! A program with its policy and the state of the page: what a link, a draft or a project file holds.

pub mod lesson;
pub mod link;
pub mod task;

use crate::analysis::Scheme;
use crate::policy::Sees;
use crate::policy::json::{Node, Object};
use crate::policy::{self, PolicyModel};
use crate::project::task::Task;
use crate::run::Monitor;
use crate::text;
use crate::text::Problem;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const FORMAT: &str = "pyxflow-project";
/// The newest that can be read.
pub const VERSION: u64 = 3;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Project {
    #[serde(flatten)]
    pub description: Description,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stepping: Option<RunCursor>,
    /// The schemes ticked in Compare, the latest last. `None` leaves the choice to the page.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compared: Option<Vec<Scheme>>,
    #[serde(skip_serializing_if = "is_default")]
    pub sees: Sees,
    /// Whether a line such as `pin = 1234` gives just that value.
    #[serde(skip_serializing_if = "is_default")]
    pub as_written: bool,
    /// The ticks in each thread's turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantum: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub monitor: Option<Monitor>,
    #[serde(skip_serializing_if = "is_default")]
    pub knowledge: KnowledgeInputs,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exercise: Option<Task>,
    /// The answer to a question.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answer: Option<serde_json::Value>,
    /// Whose answer it is.
    #[serde(skip_serializing_if = "is_default")]
    pub student: String,
    /// The built-in example or challenge that it started from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub example: Option<String>,
}

/// What its author says of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Description {
    #[serde(skip_serializing_if = "is_default")]
    pub title: String,
    #[serde(skip_serializing_if = "is_default")]
    pub note: String,
    /// Whether Present opens it with the verdict hidden.
    #[serde(skip_serializing_if = "is_default")]
    pub vote: bool,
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
    /// For these two runs, in place of the project's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quantum: Option<u32>,
}

/// Where the user is in stepping through one of the two runs. Both count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunCursor {
    pub run: u32,
    pub step: u32,
}

/// What the user set in the Knowledge view. What is left out is chosen to suit the program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct KnowledgeInputs {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub observer: Option<String>,
    /// For a secret its range, and for any other input its value, as typed.
    pub values: BTreeMap<String, String>,
    /// The one secret that is asked about. With none, it is all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub about: Option<String>,
    /// For a secret, the weight of each of its values, as typed.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub priors: BTreeMap<String, String>,
}

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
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

/// With its format and version, for a file or a draft. A link has its own version.
pub fn as_file<T: Serialize>(format: &'static str, version: u64, contents: &T) -> String {
    #[derive(Serialize)]
    struct Saved<'a, T> {
        format: &'static str,
        version: u64,
        #[serde(flatten)]
        contents: &'a T,
    }
    serde_json::to_string_pretty(&Saved { format, version, contents }).unwrap_or_default() + "\n"
}

pub fn refuse_newer(root: &Object, newest: u64) -> Result<(), Problem> {
    match root.get("version") {
        Some(node) if node.read::<u64>("`version`", "a whole number")? > newest => {
            Err(node.problem("this was saved by a newer version of PyX Flow"))
        }
        _ => Ok(()),
    }
}

/// Serde's own message names the key at fault, but counts lines from the value's start.
fn read_task(node: Node) -> Result<Task, Problem> {
    let mut task: Task = serde_json::from_str(node.raw()).map_err(|error| {
        let why = error.to_string();
        node.problem(format!(
            "in `exercise`: {}",
            why.split(" at line ").next().unwrap_or_default()
        ))
    })?;
    task.start = task.start.map(|start| text::normalise(&start).into_owned());
    Ok(task)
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
            stepping: None,
            compared: None,
            sees: Sees::default(),
            as_written: false,
            quantum: None,
            monitor: None,
            knowledge: KnowledgeInputs::default(),
            description: Description::default(),
            exercise: None,
            answer: None,
            student: String::new(),
            example: None,
        }
    }

    /// The program as it was handed out. Only in an answer is that not the project's own.
    pub fn starting_program(&self) -> &str {
        self.exercise.as_ref().and_then(|task| task.start.as_ref()).unwrap_or(&self.program)
    }

    /// The definition of security. An exercise has its own.
    pub fn sees(&self) -> Sees {
        self.exercise.as_ref().map_or(self.sees, |task| task.sees)
    }

    /// The definition that the scheme `precise` checks.
    pub fn checked_definition(&self) -> Sees {
        self.exercise.as_ref().map_or(self.sees, Task::checked_definition)
    }

    /// As it is handed out, with nobody's answer in it.
    pub fn handout(&self) -> Project {
        Project {
            program: self.starting_program().into(),
            exercise: self.exercise.clone().map(|task| Task { start: None, ..task }),
            answer: None,
            student: String::new(),
            ..self.clone()
        }
    }

    pub fn question(&self) -> Option<&Task> {
        self.exercise.as_ref().filter(|it| it.is_question())
    }

    /// Whether anybody has answered it, or put their name to it.
    pub fn is_answered(&self) -> bool {
        self.answer.is_some()
            || !self.student.is_empty()
            || self.exercise.as_ref().is_some_and(|task| task.start.is_some())
    }

    /// A question, without what its author was looking at or trying, which could give the answer away.
    pub fn without_clues(mut self) -> Project {
        let Some(task) = self.question().cloned() else { return self };
        if task.ask == Some(task::Ask::Policy) {
            self.policy.lower_all_but(&task.fixed);
        }
        (self.view, self.step, self.knowledge) = (View::default(), 1, KnowledgeInputs::default());
        (self.runs, self.stepping, self.compared, self.monitor) = (None, None, None, None);
        self
    }

    /// The oldest version that can hold it, so that older copies of the page open what they can.
    pub fn version(&self) -> u64 {
        let needs_3 = self.stepping.is_some()
            || self.compared.is_some()
            || self.as_written
            || self.quantum.or(self.runs.as_ref().and_then(|it| it.quantum)).is_some()
            || self.monitor == Some(Monitor::Sme)
            || self.knowledge.about.is_some()
            || !self.knowledge.priors.is_empty()
            || self.policy.version() == 3
            || self.scheme == Scheme::Explicit
            || self.answer.is_some()
            || self.exercise.as_ref().is_some_and(Task::needs_version_3);
        let needs_2 = self.policy.levels.is_some()
            || self.scheme == Scheme::Precise
            || self.view == View::Knowledge
            || self.monitor.is_some()
            || !is_default(&self.sees)
            || !is_default(&self.knowledge)
            || !is_default(&self.description)
            || self.exercise.is_some()
            || !self.student.is_empty();
        if needs_3 { 3 } else { 1 + u64::from(needs_2) }
    }

    pub fn to_file(&self) -> String {
        as_file(FORMAT, self.version(), self)
    }

    /// Whether a JSON file is meant as a project, not as a policy.
    pub fn is_file(json: &str) -> bool {
        let root = Node::parse(json).and_then(|root| root.object("a project"));
        root.is_ok_and(|root| root.get("program").is_some() || root.get("format").is_some())
    }

    pub fn from_json(json: &str) -> Result<Project, Problem> {
        Project::from_node(Node::parse(json)?)
    }

    pub fn from_node(node: Node) -> Result<Project, Problem> {
        let root = node.object("a project")?;
        refuse_newer(&root, VERSION)?;
        let keys = [
            "format",
            "version",
            "program",
            "policy",
            "scheme",
            "view",
            "step",
            "runs",
            "stepping",
            "compared",
            "example",
            "sees",
            "as_written",
            "quantum",
            "monitor",
            "knowledge",
            "title",
            "note",
            "vote",
            "exercise",
            "answer",
            "student",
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
                "stepping" => {
                    let shape = "a `run`, 1 or 2, and a `step`, from 1";
                    let cursor: RunCursor = node.read("`stepping`", shape)?;
                    if !(1..=2).contains(&cursor.run) || cursor.step == 0 {
                        return Err(node.problem(format!("`stepping` must be {shape}")));
                    }
                    project.stepping = Some(cursor)
                }
                "compared" => {
                    project.compared = Some(node.read("`compared`", "a list of schemes")?)
                }
                "sees" => {
                    project.sees = node.read("`sees`", "`writes`, `final`, `ending` or `time`")?
                }
                "as_written" => {
                    project.as_written = node.read("`as_written`", "`true` or `false`")?
                }
                "quantum" => {
                    let quantum =
                        node.read("`quantum`", "a whole number of ticks from 1 to 1,000")?;
                    project.quantum = crate::report::check_quantum(quantum)
                        .map_err(|it| node.problem(it.message))?
                }
                "monitor" => {
                    project.monitor = node.read("`monitor`", "`taint`, `naive`, `nsu` or `sme`")?
                }
                "knowledge" => {
                    project.knowledge = node.read("`knowledge`", "an observer and its values")?
                }
                "title" => project.description.title = node.string("`title`")?,
                "note" => project.description.note = node.string("`note`")?,
                "vote" => project.description.vote = node.read("`vote`", "`true` or `false`")?,
                "exercise" => project.exercise = Some(read_task(node)?),
                "answer" => project.answer = node.read("`answer`", "JSON")?,
                "student" => project.student = node.string("`student`")?,
                "example" => project.example = Some(node.string("`example`")?),
                _ => {}
            }
        }
        project.exercise = project.exercise.map(|it| it.with_usual_gate(project.scheme));
        Ok(project)
    }
}
