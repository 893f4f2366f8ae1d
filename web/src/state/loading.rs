//! Opening examples, links and drafts, and undoing it.

use super::{Mode, Notice, Offer, State, Subject};
use crate::course::{self, Linked};
use crate::examples;
use pyxflow::playground::{PolicyModel, Project, read_policy, read_project};
use std::rc::Rc;

const MOST_UNDOS: usize = 100;
const NEW_POLICY: &str = r#"{"levels": ["L < H"], "globals": {"secret": "H", "public": "L"}}"#;

/// Where the work on show came from, which decides how it is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The address bar's link, untouched. Nothing is saved over the tab's own draft.
    Link,
    /// An example, a file or an earlier draft, untouched.
    Opened,
    /// The user's own work, which must outlast the tab.
    Edited,
}

/// Undoing a policy edit leaves alone what has been typed in the program since.
pub enum Earlier {
    Policy(Rc<PolicyModel>),
    Project(Box<Project>, Origin),
}

impl State {
    pub(super) fn remember(&mut self, earlier: Earlier) {
        self.redo.clear();
        self.undo.push(earlier);
        self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDOS));
    }

    pub(super) fn undo(&mut self) {
        if let Some(later) = self.undo.pop().map(|earlier| self.swap_in(earlier)) {
            self.redo.push(later);
        }
    }

    pub(super) fn redo(&mut self) {
        if let Some(earlier) = self.redo.pop().map(|later| self.swap_in(later)) {
            self.undo.push(earlier);
        }
    }

    fn swap_in(&mut self, other: Earlier) -> Earlier {
        (self.notice, self.json_draft, self.policy_complaint) = (None, None, None);
        match other {
            Earlier::Policy(policy) => {
                let replaced = Earlier::Policy(self.subject.policy.clone());
                self.set_policy(policy);
                replaced
            }
            Earlier::Project(project, origin) => {
                self.replace(*project, if origin == Origin::Link { Origin::Opened } else { origin })
            }
        }
    }

    /// Shows another project, and gives back the one that was on show.
    fn replace(&mut self, project: Project, origin: Origin) -> Earlier {
        let replaced = Earlier::Project(Box::new(self.project()), self.origin);
        let fresh = State::new(project, origin, self.mode);
        *self = State {
            subject: Subject { revision: self.subject.revision + 1, ..fresh.subject.clone() },
            loads: self.loads + 1,
            undo: std::mem::take(&mut self.undo),
            redo: std::mem::take(&mut self.redo),
            retries: self.retries,
            desk: std::mem::take(&mut self.desk),
            ..fresh
        };
        self.desk.lesson = None;
        self.settle();
        replaced
    }

    /// Finishes opening a project.
    pub fn settle(&mut self) {
        self.move_timeline(self.step);
    }

    pub(super) fn open(&mut self, project: Project, origin: Origin, what: &str) {
        let was_edited = self.origin == Origin::Edited && self.mode != Mode::Embedded;
        let has_shown = self.overview.is_some();
        let replaced = self.replace(project, origin);
        // On a first visit by link, the page had shown nothing to go back to.
        if was_edited || self.loads > 1 || has_shown {
            self.remember(replaced);
        }
        if was_edited {
            let undo = if origin == Origin::Link { "Back to my draft" } else { "Undo" };
            let draft = match self.desk.is_storage_broken {
                true => "This browser could not store your draft, so go back now if you need it.",
                false => "Your draft is kept, under File.",
            };
            self.notice =
                Some(Notice::offering(format!("Opened {what}. {draft}"), undo, Offer::Undo));
        }
    }

    pub(super) fn open_new(&mut self) {
        if let Ok(policy) = read_policy(NEW_POLICY) {
            self.open(Project::new(String::new(), policy), Origin::Opened, "a new program");
            (self.desk.is_policy_folded, self.desk.shows_json) = (false, false);
        }
    }

    pub(super) fn open_example(&mut self, name: &str) {
        if let Some((example, Ok(project))) =
            examples::find(name).map(|example| (example, example.project()))
        {
            self.open(project, Origin::Opened, &format!("“{}”", example.title));
        }
    }

    pub(super) fn open_link(&mut self, fragment: &str) {
        match course::follow(fragment) {
            Ok(Linked::Project(project)) => self.open(*project, Origin::Link, "the link"),
            Ok(Linked::Lesson(lesson, page)) => self.open_lesson(lesson, page, Origin::Link),
            Err(why) => {
                self.notice = Some(Notice::error(format!("{why} Your own work is unchanged.")))
            }
        }
    }

    pub(super) fn open_stored(&mut self, json: &str, what: &str) {
        match read_project(json) {
            Ok(project) => self.open(project, Origin::Opened, what),
            Err(error) => {
                self.notice = Some(Notice::error(format!("That draft cannot be opened: {error}")))
            }
        }
    }
}
