//! All that the page knows. It changes only in [`State::apply`], which never touches the browser.

mod action;
mod desk;
mod edits;
mod effect;
mod files;
mod lessons;
mod loading;
mod notice;
mod policy;
mod reducer;
mod sharing;
mod teaching;
#[cfg(test)]
mod tests;
mod trial;
mod truth;

pub use action::Action;
pub use desk::{Desk, Draft, EditorDownload, Split};
pub use edits::{LessonEdit, PolicyEdit, Role, Stepping, TrialEdit, Writing};
pub use effect::{ChosenFile, Copyable, Download, Effect, Shared};
pub use lessons::OpenLesson;
pub use loading::Origin;
pub use notice::{Notice, Offer};
pub use policy::JsonDraft;
pub use sharing::Sharing;
pub use teaching::Class;
pub use trial::{Results, Trial};
pub use truth::{Truth, is_shown_by};

use crate::examples;
use crate::protocol::{Revision, Viewport};
use loading::Earlier;
use pyxflow::playground::{
    Comparison, Description, Example, Lattice, Overview, PolicyModel, Project, Proof, Runs,
    StepView, Task, Timeline, View,
};
use pyxflow::{Finding, Mark, Scheme};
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
    Teach,
    Class,
    /// The QR code, in Present.
    Code,
}

pub struct State {
    pub subject: Subject,
    pub view: View,
    /// From 1. It may lie past the end while the program is being edited.
    step: u32,
    pub trial: Trial,
    /// The one that the project started from, however far it has gone since.
    source: Option<&'static Example>,
    page: Description,
    /// Unless the user is its author, it has its `start`.
    pub exercise: Option<Task>,
    pub role: Role,
    pub student: String,
    pub origin: Origin,
    /// Counts the times that the editor's text must be replaced.
    pub loads: u32,
    /// The same, within one project.
    pub rewrites: u32,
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
    pub marks: Option<Dated<Result<Mark, String>>>,
    /// The revision whose search was cancelled or failed.
    search_stopped: Option<Revision>,
    /// How often the analysis of this revision has failed.
    pub failures: u32,
    /// The slow jobs' worker has failed, and this revision's answers will not come.
    pub has_lost_runner: bool,
    /// Counts the times that the user asked for everything to be tried again.
    pub retries: u32,

    pub desk: Desk,
    pub mode: Mode,
    pub panel: Option<Panel>,
    pub sharing: Option<Sharing>,
    pub notice: Option<Notice>,
    pub is_playing: bool,
    pub is_verdict_hidden: bool,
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
            description: mut page,
            mut exercise,
            student,
        } = project;
        // A challenge counts only under its own policy. A released link names it, and holds no exercise.
        let is_whole = |it: &&Example| {
            it.exercise.is_none() || it.project().is_ok_and(|own| own.policy == policy)
        };
        let source = example.as_deref().and_then(examples::find).filter(is_whole);
        if let Some((example, task)) = source.and_then(|it| Some((it, it.exercise.clone()?))) {
            (page, exercise) = (
                example.description(),
                Some(Task { start: Some(example.program.clone()), ..task }),
            );
        }
        // Only an author's own draft lacks its `start`.
        let is_author =
            origin == Origin::Edited && exercise.as_ref().is_some_and(|task| task.start.is_none());
        exercise
            .iter_mut()
            .filter(|_| !is_author)
            .for_each(|task| _ = task.start.get_or_insert_with(|| program.clone()));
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
            is_verdict_hidden: page.vote && mode == Mode::Presenting,
            page,
            exercise,
            role: if is_author { Role::Author } else { Role::Student },
            student,
            rewrites: 0,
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
            has_lost_runner: false,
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

    /// What is saved and shared. An author's attempt is left out, so that it is never handed out.
    pub fn project(&self) -> Project {
        let is_unanswered = self.origin != Origin::Edited
            && self.student.is_empty()
            && self
                .exercise
                .as_ref()
                .is_some_and(|task| task.start.as_deref() == Some(&self.subject.program));
        if self.role == Role::Trying || is_unanswered {
            self.handout()
        } else {
            self.whole_project()
        }
    }

    fn whole_project(&self) -> Project {
        Project {
            description: self.page.clone(),
            exercise: self.exercise.clone(),
            student: self.student.clone(),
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
            .filter(|it| it.exercise.is_some() || examples::is_still(it, &self.subject.program))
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

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn viewport(&self) -> Viewport {
        let State { view, step, locals_page, timeline_first, timeline_page, .. } = *self;
        Viewport { view, step, locals_page, timeline_first, timeline_page }
    }

    /// A new revision, which makes every answer stale.
    fn revise(&mut self) {
        (self.subject.revision, self.has_lost_runner) = (self.subject.revision + 1, false);
        (self.failures, self.is_playing, self.results.progress) = (0, false, None);
    }
}
