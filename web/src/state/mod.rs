//! All that the page knows. It changes only in [`State::apply`], which never touches the browser.

mod action;
mod address;
mod class;
mod desk;
mod drafts;
mod edits;
mod effect;
mod files;
mod focus;
mod handout;
mod least;
mod lessons;
mod notice;
mod opening;
mod policy;
mod questions;
mod reducer;
mod repairs;
mod results;
mod runs;
mod sharing;
mod subject;
mod teaching;
#[cfg(test)]
mod tests;
mod truth;

pub use action::Action;
pub use address::Address;
pub use class::{HandIn, PASTED};
pub use desk::{Desk, EditorDownload, Mode, Panel, Split};
pub use edits::{
    ClassEdit, DraftEdit, LeastEdit, LessonEdit, PolicyEdit, RunEdit, Stepping, Writing,
};
pub use effect::{ChosenFile, Copyable, Download, Effect, Purpose, Shared};
pub use handout::{Handout, Printing};
pub use notice::{Notice, Offer};
pub use sharing::Sharing;
pub use subject::Subject;
pub use truth::Truth;

use crate::documents::{Document, Host, Role, Settings, Work, Workspace};
use pyxflow::playground::{Example, Project, Task};
use std::rc::Rc;

pub const MOST_COMPARED: usize = 3;

pub struct State {
    /// The user's documents. Everything that is saved or shared is in here.
    pub workspace: Workspace,
    /// The part of the document on show that is analysed. It follows the workspace after each action.
    pub subject: Subject,
    /// What the workers have said about the subject.
    pub results: results::Results,
    /// What is picked and scrolled to among the results.
    pub focus: focus::Focus,
    /// How the page is arranged, whichever document is on show.
    pub desk: Desk,
    class_marks: class::ClassMarks,
    address_bar: address::AddressBar,
}

impl State {
    /// `entry` is what the browser's history holds for this address, and `opening` what a first visit shows.
    pub fn new(host: Host, entry: Option<&str>, fragment: &str, opening: Project) -> State {
        let entry = entry.and_then(address::Entry::read);
        let (workspace, is_named) =
            Workspace::start(host, entry.as_ref().map(|it| &it.document), opening);
        let mut state = State {
            subject: Subject::of(workspace.document()),
            results: Default::default(),
            focus: focus::Focus::at(workspace.document().page().settings.step),
            desk: Desk::new(&workspace.host),
            class_marks: Default::default(),
            address_bar: Default::default(),
            workspace,
        };
        state.arrive(entry.filter(|_| is_named), fragment);
        state
    }

    pub fn document(&self) -> &Document {
        self.workspace.document()
    }

    pub fn work(&self) -> &Work {
        &self.document().page().work
    }

    pub fn settings(&self) -> &Settings {
        &self.document().page().settings
    }

    pub fn example(&self) -> Option<&'static Example> {
        self.work().example()
    }

    pub fn exercise(&self) -> Option<&Task> {
        self.work().exercise.as_ref()
    }

    /// Edits the page on show. Edits of one `burst` in a row are one step to undo.
    fn edit_work(&mut self, burst: Option<&'static str>, change: impl FnOnce(&mut Work)) {
        self.workspace.edit(burst, |document| {
            change(&mut document.page_mut().work);
        });
    }

    /// Edits the program: the answer or the trial, if there is one on show.
    fn edit_text(&mut self, burst: Option<&'static str>, text: Rc<str>) {
        if *self.document().text() == text || self.is_asking() {
            return;
        }
        // To solve one's own exercise in front of a class must not change its starting program.
        let begins_trial = self.desk.mode == Mode::Presenting
            && self.document().role == Role::Author
            && self.exercise().is_some();
        let earlier_trial = (begins_trial && self.work().attempt.is_some())
            .then(|| Document { role: Role::Trial, ..self.page_copy("earlier trial") });
        self.workspace.edit(burst, |document| {
            if begins_trial {
                document.role = Role::Trial;
            }
            document.set_text(text);
            if document.role == Role::Author {
                document.page_mut().work.make_own();
            }
        });
        if let Some(earlier) = earlier_trial {
            self.workspace.keep_as_deleted(earlier);
            let text = "This is a new trial. Your earlier one is in Recently deleted.";
            self.desk.notice = Some(Notice::plain(text));
        }
    }

    /// The page on show as a project of its own, to keep among the deleted when an edit takes something from it.
    fn page_copy(&self, remark: &str) -> Document {
        let copy = self.document().page_alone(self.document().position(), &self.workspace.host);
        Document { name: format!("{} ({remark})", copy.label()), ..copy }
    }

    fn begin_page(&mut self) {
        self.begin_presenting_page();
        // JSON that was left half typed must be seen, since it is not the policy in force.
        self.desk.layout.shows_json |= self.policy_json_error().is_some();
    }

    /// Brings the subject into line with the document. A new revision makes every answer stale.
    fn follow_document(&mut self, was_typed: bool) {
        let Subject { revision, loads, rewrites, .. } = self.subject;
        let (old, new) =
            (&self.subject, Subject { revision, loads, rewrites, ..Subject::of(self.document()) });
        let (is_load, is_new_text) =
            (new.page != old.page && !was_typed, new.program != old.program);
        if !is_load && !is_new_text && new.asks_the_same_as(old) {
            return;
        }
        self.subject = Subject {
            revision: revision + 1,
            loads: loads + u32::from(is_load),
            rewrites: rewrites + u32::from(is_new_text && !was_typed),
            ..new
        };
        self.focus.is_playing = false;
        self.results.revise();
        if is_load {
            (self.results, self.focus) =
                (Default::default(), focus::Focus::at(self.settings().step));
            self.begin_page();
        }
    }
}
