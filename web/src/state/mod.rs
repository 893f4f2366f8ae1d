//! All that the page knows. It changes only in [`State::apply`], which never touches the browser.

mod action;
mod desk;
mod loading;
mod notice;
mod policy;
mod reducer;
mod sharing;
#[cfg(test)]
mod tests;
mod trial;
mod truth;

pub use action::{Action, ChosenFile, Download, Effect, Stepping};
pub use desk::{Desk, Draft, Split};
pub use loading::Origin;
pub use notice::{Notice, Offer};
pub use policy::{JsonDraft, PolicyEdit};
pub use sharing::{Copyable, Sharing};
pub use trial::{Results, Trial, TrialEdit};
pub use truth::{Truth, is_shown_by};

use crate::examples;
use crate::protocol::{Revision, Viewport};
use loading::Earlier;
use pyxflow::playground::{
    Challenge, Comparison, Criterion, Example, Lattice, Overview, PolicyModel, Project, Proof,
    Runs, StepView, Timeline, View,
};
use pyxflow::{Finding, Scheme};
use std::rc::Rc;

pub const MOST_COMPARED: usize = 3;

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

pub struct State {
    pub subject: Subject,
    pub view: View,
    /// From 1. It may lie past the end while the program is being edited.
    step: u32,
    pub trial: Trial,
    /// The one that the project started from, however far it has gone since.
    source: Option<&'static Example>,
    pub origin: Origin,
    /// Counts the times that the editor's text must be replaced.
    pub loads: u32,
    undo: Vec<Earlier>,
    redo: Vec<Earlier>,

    pub overview: Option<Dated<Rc<Overview>>>,
    /// The last that had no errors. The step, the timeline and the lattice are of this one.
    pub sound: Option<Rc<Overview>>,
    pub shown_step: Option<StepView>,
    pub timeline: Option<Rc<Timeline>>,
    pub lattice: Option<Lattice>,
    proof: Option<Dated<Proof>>,
    pub searched: Option<Dated<Option<Box<Runs>>>>,
    pub results: Results,
    pub comparison: Option<Dated<Option<Rc<Comparison>>>>,
    pub marks: Option<Dated<Vec<Criterion>>>,
    /// The revision whose search was cancelled or failed.
    search_stopped: Option<Revision>,
    /// How often the analysis of this revision has failed.
    pub failures: u32,
    /// Counts the times that the user asked for everything to be tried again.
    pub retries: u32,

    pub desk: Desk,
    pub mode: Mode,
    pub panel: Option<Panel>,
    pub sharing: Option<Sharing>,
    pub notice: Option<Notice>,
    pub is_playing: bool,
    pub finding_index: usize,
    locals_page: Option<u32>,
    timeline_first: u32,
    timeline_page: u32,
    /// The schemes whose constraints Compare shows, the latest pick last.
    pub compared: Vec<Scheme>,
    /// The lattice's size, in hundredths of that which fits.
    pub zoom: u32,
    pub json_draft: Option<JsonDraft>,
    pub policy_complaint: Option<String>,
}

impl State {
    pub fn new(project: Project, origin: Origin, mode: Mode) -> State {
        let Project {
            program,
            policy,
            scheme,
            view,
            step,
            runs,
            sees,
            monitor,
            knowledge,
            example,
        } = project;
        let source = example.as_deref().and_then(examples::find);
        let rival = if scheme == Scheme::Pifthon { Scheme::Reset } else { scheme };
        let mut compared = vec![Scheme::Pifthon, rival, Scheme::Precise];
        compared.dedup();
        State {
            subject: Subject {
                revision: 0,
                program: program.into(),
                policy: Rc::new(policy),
                scheme,
            },
            view,
            step,
            trial: Trial { runs, sees, monitor, knowledge },
            source,
            origin,
            loads: 0,
            undo: Vec::new(),
            redo: Vec::new(),
            overview: None,
            sound: None,
            proof: None,
            shown_step: None,
            timeline: None,
            lattice: None,
            searched: None,
            results: Results::default(),
            comparison: None,
            marks: None,
            search_stopped: None,
            failures: 0,
            retries: 0,
            mode,
            desk: Desk::default(),
            panel: None,
            sharing: None,
            notice: None,
            is_playing: false,
            finding_index: 0,
            locals_page: None,
            timeline_first: 1,
            timeline_page: 0,
            compared,
            zoom: 100,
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
            runs: self.trial.runs.clone(),
            sees: self.trial.sees,
            monitor: self.trial.monitor,
            knowledge: self.trial.knowledge.clone(),
            example: self.example().map(|example| example.name.clone()),
        }
    }

    /// The example on show. Its note does not outlive its program, but a challenge does.
    pub fn example(&self) -> Option<&'static Example> {
        self.source
            .filter(|it| it.challenge.is_some() || examples::is_still(it, &self.subject.program))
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

    pub fn step_count(&self) -> u32 {
        self.sound.as_ref().map_or(0, |overview| overview.step_count)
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
        self.source?.challenge.as_ref()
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

    /// A new revision, which makes every answer stale.
    fn revise(&mut self) {
        self.subject.revision += 1;
        (self.failures, self.is_playing, self.results.progress) = (0, false, None);
    }
}
