//! A built-in example or challenge: one file in static/examples.

use super::read_policy;
use crate::project::task::Task;
use crate::project::{Description, KnowledgeInputs, Project, RunInputs, View};
use crate::{Error, Monitor, Scheme, Sees};
use serde::Deserialize;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Example {
    /// Its file's name, and its name in a short link.
    #[serde(default)]
    pub name: String,
    pub title: String,
    pub topic: String,
    /// Its place in the teaching order.
    pub order: u32,
    /// A paragraph, and perhaps a second of small print.
    pub about: String,
    /// Something to try.
    #[serde(rename = "try")]
    pub suggestion: String,
    /// Another example of the same program, and the words of a link to it.
    pub twin: Option<(String, String)>,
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
    pub sees: Sees,
    #[serde(default)]
    pub as_written: bool,
    pub monitor: Option<Monitor>,
    #[serde(default)]
    pub knowledge: KnowledgeInputs,
    pub exercise: Option<Task>,
}

impl Example {
    pub fn task(&self) -> Option<Task> {
        self.exercise.clone().map(|it| it.with_usual_gate(self.scheme))
    }

    pub fn description(&self) -> Description {
        let (about, small_print) = self.about.split_once("\n\n").unwrap_or((&self.about, ""));
        let note = format!("{about}\n\n**Try:** {}\n\n{small_print}", self.suggestion);
        Description { title: self.title.clone(), note: note.trim_end().into(), vote: false }
    }

    /// An example's note goes by its name, which keeps links short. An exercise must be whole, to be marked.
    pub fn project(&self) -> Result<Project, Error> {
        Ok(Project {
            description: if self.exercise.is_some() {
                self.description()
            } else {
                Description::default()
            },
            scheme: self.scheme,
            view: self.view,
            runs: self.runs.clone(),
            sees: self.sees,
            as_written: self.as_written,
            monitor: self.monitor,
            knowledge: self.knowledge.clone(),
            exercise: self.task(),
            example: Some(self.name.clone()),
            ..Project::new(self.program.clone(), read_policy(&self.policy)?)
        })
    }
}
