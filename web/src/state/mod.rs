//! All that the page knows. It changes only in [`State::apply`], which never touches the browser.

mod action;
mod loading;
mod policy;
mod reducer;
#[cfg(test)]
mod tests;

pub use action::{Action, ChosenFile, Stepping};
pub use loading::Origin;
pub use policy::{JsonDraft, PolicyEdit};

use crate::examples;
use crate::protocol::{Question, Revision, Viewport};
use loading::Earlier;
use pyxflow::playground::{
    Challenge, Comparison, Criterion, Example, ExampleLink, Lattice, Overview, PolicyModel,
    Project, RunInputs, RunPair, Runs, StepView, Timeline, View, encode_link,
};
use pyxflow::{Finding, FindingKind, Scheme, Verdict};
use std::rc::Rc;

/// What is analysed.
#[derive(Clone)]
pub struct Subject {
    pub revision: Revision,
    pub program: Rc<str>,
    pub policy: Rc<PolicyModel>,
    pub scheme: Scheme,
}

/// An answer, with the revision that it is about.
pub struct Dated<T> {
    pub revision: Revision,
    pub value: T,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Full,
    Presenting,
    Embedded,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Panel {
    Examples,
    Files,
    Help,
    Share,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// The wording of a button that undoes what the notice reports.
    pub undo: Option<&'static str>,
}

pub struct State {
    pub subject: Subject,
    pub view: View,
    /// From 1. It may lie past the end while the program is being edited.
    step: u32,
    pub run_inputs: Option<RunInputs>,
    pub example: Option<&'static Example>,
    pub origin: Origin,
    /// Counts the times that the editor's text must be replaced.
    pub loads: u32,
    undo: Vec<Earlier>,
    redo: Vec<Earlier>,

    pub overview: Option<Dated<Rc<Overview>>>,
    pub shown_step: Option<StepView>,
    pub timeline: Option<Rc<Timeline>>,
    pub lattice: Option<Lattice>,
    pub searched: Option<Dated<Option<Box<Runs>>>>,
    pub ran: Option<Dated<Option<Box<Runs>>>>,
    pub comparison: Option<Dated<Option<Rc<Comparison>>>>,
    pub marks: Option<Dated<Vec<Criterion>>>,
    /// The revision whose search was cancelled or failed.
    search_stopped: Option<Revision>,
    /// How often the analysis of this revision has failed.
    pub failures: u32,
    /// Counts the times that the user asked for everything to be tried again.
    pub retries: u32,

    pub mode: Mode,
    pub panel: Option<Panel>,
    pub notice: Option<Notice>,
    pub is_playing: bool,
    pub finding_index: usize,
    locals_page: Option<u32>,
    timeline_first: u32,
    timeline_page: u32,
    pub shows_json: bool,
    pub json_draft: Option<JsonDraft>,
    pub policy_complaint: Option<String>,
}

impl Notice {
    pub fn error(text: impl Into<String>) -> Notice {
        Notice { text: text.into(), is_error: true, undo: None }
    }

    fn undoable(text: String, undo: &'static str) -> Notice {
        Notice { text, is_error: false, undo: Some(undo) }
    }
}

impl State {
    pub fn new(project: Project, origin: Origin, mode: Mode) -> State {
        let Project { program, policy, scheme, view, step, runs, example } = project;
        State {
            subject: Subject {
                revision: 0,
                program: program.into(),
                policy: Rc::new(policy),
                scheme,
            },
            view,
            step,
            run_inputs: runs,
            example: example.as_deref().and_then(examples::find),
            origin,
            loads: 0,
            undo: Vec::new(),
            redo: Vec::new(),
            overview: None,
            shown_step: None,
            timeline: None,
            lattice: None,
            searched: None,
            ran: None,
            comparison: None,
            marks: None,
            search_stopped: None,
            failures: 0,
            retries: 0,
            mode,
            panel: None,
            notice: None,
            is_playing: false,
            finding_index: 0,
            locals_page: None,
            timeline_first: 1,
            timeline_page: 0,
            shows_json: false,
            json_draft: None,
            policy_complaint: None,
        }
    }

    pub fn project(&self) -> Project {
        Project {
            program: self.subject.program.to_string(),
            policy: (*self.subject.policy).clone(),
            scheme: self.subject.scheme,
            view: self.view,
            step: self.step(),
            runs: self.run_inputs.clone(),
            example: self.example.map(|example| example.name.clone()),
        }
    }

    /// What follows the `#` in a link to the page as it is: short, if it is an untouched example.
    pub fn fragment(&self) -> Result<String, &'static str> {
        let project = self.project();
        match self.example.and_then(|example| example.project().ok()) {
            Some(built_in)
                if (&built_in.program, &built_in.policy, &built_in.runs)
                    == (&project.program, &project.policy, &project.runs) =>
            {
                let link = ExampleLink {
                    name: built_in.example.unwrap_or_default(),
                    scheme: Some(project.scheme).filter(|&scheme| scheme != built_in.scheme),
                    view: Some(project.view).filter(|&view| view != built_in.view),
                    step: Some(project.step).filter(|&step| step > 1),
                };
                Ok(link.encode())
            }
            _ => encode_link(&project),
        }
    }

    /// An answer, unless the program has changed since.
    pub fn current<'a, T>(&self, answer: &'a Option<Dated<T>>) -> Option<&'a T> {
        answer.as_ref().filter(|it| it.revision == self.subject.revision).map(|it| &it.value)
    }

    /// The latest overview, which may be a moment behind the text.
    pub fn latest(&self) -> Option<&Rc<Overview>> {
        self.overview.as_ref().map(|overview| &overview.value)
    }

    pub fn has_errors(&self) -> bool {
        self.latest().is_some_and(|overview| !overview.errors.is_empty())
    }

    /// The two runs with which the search has shown a leak in this revision.
    pub fn found_leak(&self) -> Option<&RunPair> {
        let runs = self.current(&self.searched)?.as_ref()?;
        Some(&runs.pair).filter(|pair| pair.shows_leak())
    }

    pub fn step_count(&self) -> u32 {
        self.latest().map_or(0, |overview| overview.step_count)
    }

    pub fn step(&self) -> u32 {
        if self.step_count() == 0 { self.step } else { self.step.min(self.step_count()) }
    }

    pub fn finding(&self) -> Option<&Finding> {
        self.latest()?.findings.get(self.finding_index)
    }

    /// Present shows the steps, whichever view is open behind it.
    pub fn shown_view(&self) -> View {
        if self.mode == Mode::Presenting { View::Steps } else { self.view }
    }

    pub fn challenge(&self) -> Option<&'static Challenge> {
        self.example?.challenge.as_ref()
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn viewport(&self) -> Viewport {
        let State { step, locals_page, timeline_first, timeline_page, .. } = *self;
        Viewport { view: self.shown_view(), step, locals_page, timeline_first, timeline_page }
    }

    pub fn is_search_stopped(&self) -> bool {
        self.search_stopped == Some(self.subject.revision)
    }

    /// The slow jobs that the page wants done for this revision, the most urgent first.
    pub fn background_questions(&self) -> Vec<Question> {
        let Some(overview) = self.current(&self.overview).filter(|it| it.verdict != Verdict::Error)
        else {
            return Vec::new();
        };
        let has_flow = overview.findings.iter().any(|finding| finding.kind == FindingKind::Flow);
        let wants_search = (has_flow || matches!(self.view, View::Runs | View::Compare))
            && !self.is_search_stopped();
        let questions = [
            self.run_inputs.clone().filter(|_| self.view == View::Runs).map(Question::Run),
            (self.view == View::Compare).then_some(Question::Compare),
            self.challenge().cloned().map(Question::Mark),
            wants_search.then_some(Question::Search),
        ];
        questions.into_iter().flatten().collect()
    }

    /// A new revision, which makes every answer stale.
    fn revise(&mut self) {
        self.subject.revision += 1;
        (self.failures, self.is_playing) = (0, false);
    }
}
