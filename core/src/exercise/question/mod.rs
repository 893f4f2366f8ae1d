//! An exercise whose answer is no program. The right answer is worked out here, so no link holds it.

mod label;
pub mod least;
mod policy;
mod secure;
mod witness;

pub use policy::answered_policy;

use super::mark::Mark;
use crate::analysis::Scheme;
use crate::language::resolve::program::VariableId;
use crate::project::task::{Ask, Gate};
use crate::project::{Project, RunInputs};
use crate::report::Prepared;
use crate::text::words::{code, list};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

pub struct Question {
    pub posed: Posed,
    pub key: Key,
    kind: Box<dyn Kind>,
}

/// All that a student sees before answering.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Posed {
    pub text: String,
    /// What the answer may take for granted, as sentences.
    pub given: String,
    pub form: Form,
}

/// Where `choices` is empty, a label is typed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Form {
    YesOrNo,
    Label {
        choices: Vec<String>,
    },
    /// Each input, with what it is if it is left out.
    Inputs(Vec<(String, String)>),
    Labels {
        free: Vec<String>,
        choices: Vec<String>,
    },
}

/// A right answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Key {
    /// As JSON.
    pub answer: String,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reply {
    pub is_right: bool,
    /// As sentences.
    pub reason: String,
    pub evidence: Option<Evidence>,
}

/// What the page can show to bear a reply out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Evidence {
    /// From 1.
    Step(u32),
    Runs(RunInputs),
    /// The runs that the search finds, or the proof by cases.
    Search,
    /// The steps of `precise`.
    Precise,
}

/// One kind of question, with its key worked out.
trait Kind: Send + Sync {
    /// `Err` says why this is no answer of the right form.
    fn judge(&self, answer: &Json) -> Result<Reply, String>;
}

impl Question {
    /// `Err` says why the question cannot be set.
    pub fn of(project: &Project) -> Result<Question, String> {
        let project = project.handout();
        let task = project.exercise.as_ref().ok_or("this project has no `exercise`")?;
        let scheme = match task.accepted_by {
            Some(Gate::Monitor(_)) => {
                return Err("a question can be about a scheme, but not about a monitor".into());
            }
            _ if task.observer.is_some() => {
                return Err("a question is about every observer, so leave `observer` out".into());
            }
            _ => task.scheme(),
        };
        let prepared = || {
            Prepared::of(&project)
                .map_err(|errors| format!("the program has an error: {}", errors[0]))
        };
        let checked = || {
            Prepared::for_checking(&project)
                .map_err(|errors| format!("the program has an error: {}", errors[0]))
        };
        match task.ask.ok_or("a question needs `ask`: `secure`, `label`, `witness` or `policy`")? {
            Ask::Secure => match scheme {
                Some(scheme) => secure::of_verdict(&checked()?, scheme),
                None => secure::of_truth(&prepared()?),
            },
            Ask::Label => label::question(checked()?, task, scheme.unwrap_or_default()),
            Ask::Witness => witness::question(prepared()?),
            Ask::Policy => checked()
                .and_then(|_| policy::question(&project, &task.fixed, scheme.unwrap_or_default())),
        }
    }

    /// The answer is JSON. Any other text is taken as a string.
    pub fn judge(&self, answer: &str) -> Result<Reply, String> {
        match serde_json::from_str(answer).unwrap_or_else(|_| Json::from(answer.trim())) {
            answer if answer.is_null() || answer == "" => Err("it has not been answered".into()),
            answer => self.kind.judge(&answer),
        }
    }

    pub fn mark(&self, answer: &str) -> Mark {
        match self.judge(answer) {
            Ok(Reply { is_right, reason, .. }) => Mark::of(vec![(
                self.posed.text.clone(),
                if is_right { Ok(()) } else { Err(reason) },
            )]),
            Err(why) => Mark::refused(&self.posed.text, why),
        }
    }
}

/// A string as it is, and any other value as Python would write it.
fn as_text(value: &Json) -> String {
    match value {
        Json::String(text) => text.trim().into(),
        other => serde_json::from_value::<crate::Value>(other.clone())
            .map_or_else(|_| other.to_string(), |it| it.0.to_string()),
    }
}

/// What a claim about this program's runs takes for granted. It is the same whether or not it leaks.
fn given_of_runs(prepared: &Prepared, turns: &str) -> String {
    let mut sentences = vec![format!("The observer sees {}.", prepared.sees.description())];
    let is_secret = |id: &VariableId| prepared.rules.globals[id.0 as usize].is_secret();
    for global in prepared.program.globals().filter(is_secret).take(8) {
        let name = prepared.named(global);
        sentences.extend(
            prepared
                .supposable_line(global)
                .map(|line| format!("Line {line} stands for any value of {name}.")),
        );
    }
    let types = prepared.input_types();
    if !types.is_empty() {
        let typed = types.iter().take(8).map(|(name, kind)| code(&format!("{name}: {kind}")));
        sentences.push(format!("Assume {}.", list(typed)));
    }
    if prepared.program.has_threads() {
        sentences.push(format!("Threads take equal turns, {turns}."));
    }
    sentences.join(" ")
}

/// A scheme's verdict as a sentence, with the step of its first finding, or else step 1.
pub fn verdict_of(
    prepared: &Prepared,
    scheme: Scheme,
) -> Result<(bool, String, Option<Evidence>), String> {
    let examined = prepared.examine(scheme, true, 1).map_err(|errors| errors[0].to_string())?;
    Ok(match examined.findings.first() {
        Some(it) => (
            false,
            format!("`{scheme}` refuses line {}. {}", it.place.line, it.message),
            it.step.map(Evidence::Step),
        ),
        None => (
            true,
            format!("`{scheme}` accepts the program: every one of its checks passes."),
            Some(Evidence::Step(1)),
        ),
    })
}
