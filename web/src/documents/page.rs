//! One page of a document: a program with its policy, and all that goes with it.

use crate::examples;
use pyxflow::playground::{
    Description, Example, KnowledgeInputs, PolicyModel, Project, RunCursor, RunInputs, Task, View,
};
use pyxflow::{Answer, Monitor, Scheme, Sees};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::rc::Rc;

pub type PageId = u64;

#[derive(Clone, Debug, PartialEq)]
pub struct Page {
    /// It stays the same when the page is edited or moved.
    pub id: PageId,
    pub work: Work,
    pub settings: Settings,
    /// What a class has handed in for this page's exercise. Their marks follow from these.
    pub class: Rc<Vec<Answer>>,
}

/// What has been written. Each change to it can be undone, and two tabs' changes are both kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Work {
    /// In an exercise, the starting program.
    pub program: Rc<str>,
    /// The student's answer, or the author's trial. The document's role says which. For a question it is JSON.
    pub attempt: Option<Rc<str>>,
    pub policy: Rc<PolicyModel>,
    /// The policy as it was before it was last converted between levels and principals.
    pub unconverted: Option<Rc<PolicyModel>>,
    /// The policy's JSON as typed. While it has an error, `policy` is the last valid one.
    pub policy_json: Option<String>,
    pub description: Description,
    /// It never has a `start`.
    pub exercise: Option<Task>,
    /// The exercise's bits as typed, which may not be a number yet.
    pub bits: Option<String>,
    /// The built-in example that it started from.
    pub example: Option<String>,
}

/// How the work is looked at. This is saved and shared, but is no step to undo.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub scheme: Scheme,
    pub view: View,
    /// From 1. It may lie past the end while the program is being edited.
    pub step: u32,
    pub runs: Option<RunInputs>,
    pub stepping: Option<RunCursor>,
    pub sees: Sees,
    pub as_written: bool,
    pub quantum: Option<u32>,
    pub monitor: Option<Monitor>,
    pub knowledge: KnowledgeInputs,
    pub compared: Option<Vec<Scheme>>,
    /// Text that has not been entered yet, by its field. It is saved, but not shared.
    pub fields: Rc<BTreeMap<String, String>>,
}

impl Page {
    pub fn new(id: PageId, mut project: Project) -> Page {
        let start = project.exercise.as_mut().and_then(|task| task.start.take());
        let attempt = match project.question() {
            Some(_) => project.answer.as_ref().map(|it| it.to_string().into()),
            None => start
                .as_ref()
                .filter(|&it| *it != project.program)
                .map(|_| project.program.as_str().into()),
        };
        let work = Work {
            program: start.unwrap_or(project.program).into(),
            attempt,
            policy: Rc::new(project.policy),
            unconverted: None,
            policy_json: None,
            description: project.description,
            exercise: project.exercise,
            bits: None,
            example: project.example,
        };
        let Project {
            scheme,
            view,
            step,
            runs,
            stepping,
            sees,
            as_written,
            quantum,
            monitor,
            knowledge,
            compared,
            ..
        } = project;
        let fields = Rc::default();
        let settings = Settings {
            scheme,
            view,
            step,
            runs,
            stepping,
            sees,
            as_written,
            quantum,
            monitor,
            knowledge,
            compared,
            fields,
        };
        Page { id, work, settings, class: Rc::default() }
    }

    /// With nobody's attempt in it.
    pub fn project(&self) -> Project {
        let Settings {
            scheme,
            view,
            step,
            runs,
            stepping,
            sees,
            as_written,
            quantum,
            monitor,
            knowledge,
            compared,
            ..
        } = self.settings.clone();
        Project {
            description: self.work.description.clone(),
            program: self.work.program.to_string(),
            policy: (*self.work.policy).clone(),
            exercise: self.work.exercise.clone(),
            example: self.work.example.clone(),
            answer: None,
            student: String::new(),
            scheme,
            view,
            step,
            runs,
            stepping,
            sees,
            as_written,
            quantum,
            monitor,
            knowledge,
            compared,
        }
    }

    /// With the attempt as this student's answer, if there is an answer or a name to give.
    pub fn answer(&self, student: &str) -> Project {
        let mut project = self.project();
        let is_answered = self.work.attempt.is_some() || !student.is_empty();
        if self.work.question().is_some() {
            project.answer =
                self.work.attempt.as_ref().and_then(|it| serde_json::from_str(it).ok());
            project.student = student.into();
        } else if let Some(task) = project.exercise.as_mut().filter(|_| is_answered) {
            let answer = self.work.attempt.as_ref().unwrap_or(&self.work.program);
            task.start = Some(std::mem::replace(&mut project.program, answer.to_string()));
            project.student = student.into();
        }
        project
    }

    /// What to call it in a list: its title, or its first line.
    pub fn label(&self) -> String {
        let work = &self.work;
        let titles = [Some(&*work.description.title), work.example().map(|it| &*it.title)];
        let mut candidates =
            titles.into_iter().flatten().chain(work.program.lines()).map(str::trim);
        candidates.find(|it| !it.is_empty()).unwrap_or("(empty)").chars().take(80).collect()
    }
}

/// The field under which the author's own inputs wait, while a trial has others.
const SET_ASIDE: &str = "inputs set aside";

impl Settings {
    /// What a trial types into Runs or Knowledge could give the answer away, so it is never shared.
    pub fn set_inputs_aside(&mut self) {
        let inputs = serde_json::to_string(&(&self.runs, &self.knowledge)).unwrap_or_default();
        Rc::make_mut(&mut self.fields).entry(SET_ASIDE.into()).or_insert(inputs);
    }

    pub fn inputs_set_aside(&self) -> Option<(Option<RunInputs>, KnowledgeInputs)> {
        serde_json::from_str(self.fields.get(SET_ASIDE)?).ok()
    }

    pub fn take_inputs_back(&mut self) {
        if let Some(inputs) = self.inputs_set_aside() {
            (self.runs, self.knowledge) = inputs;
            Rc::make_mut(&mut self.fields).remove(SET_ASIDE);
        }
    }
}

impl Work {
    pub fn question(&self) -> Option<&Task> {
        self.exercise.as_ref().filter(|it| it.is_question())
    }

    /// Its own title and note, or else its example's.
    pub fn shown_description(&self) -> Cow<'_, Description> {
        let own = &self.description;
        match self.example().filter(|_| own.title.is_empty() && own.note.is_empty()) {
            Some(example) => Cow::Owned(Description { vote: own.vote, ..example.description() }),
            None => Cow::Borrowed(own),
        }
    }

    /// Once an author has changed a challenge, it is no longer the built-in one.
    pub fn make_own(&mut self) {
        self.example.take_if(|_| self.exercise.is_some());
    }

    /// The example whose note is on show. A note does not outlive its program, but a challenge does.
    pub fn example(&self) -> Option<&'static Example> {
        let example = self.example.as_deref().and_then(examples::find);
        example.filter(|it| it.exercise.is_some() || examples::is_still(it, &self.program))
    }
}
