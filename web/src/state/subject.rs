//! The part of the document on show that is analysed.

use crate::documents::{Document, PageId};
use crate::protocol::{Revision, Work};
use pyxflow::playground::{Ask, PolicyModel, Task, answered_policy};
use pyxflow::{Scheme, Sees};
use std::rc::Rc;

#[derive(Clone)]
pub struct Subject {
    pub revision: Revision,
    pub program: Rc<str>,
    pub policy: Rc<PolicyModel>,
    pub scheme: Scheme,
    /// The definition of security. An exercise has its own.
    pub sees: Sees,
    pub as_written: bool,
    pub quantum: Option<u32>,
    /// With its starting program.
    pub(super) exercise: Option<(Task, Rc<str>)>,
    /// Which page this is, and whether it is being attempted.
    pub(super) page: (PageId, bool),
    /// Counts the times that another page has come on show.
    pub loads: u32,
    /// Counts the times that this page's text has changed, other than by typing.
    pub rewrites: u32,
}

impl Subject {
    pub(super) fn of(document: &Document) -> Subject {
        let page = document.page();
        // An answer that gives the labels is shown with them in force.
        let fixed =
            page.work.question().filter(|it| it.ask == Some(Ask::Policy)).map(|it| &it.fixed);
        let answered = fixed.zip(document.answer()).and_then(|(fixed, answer)| {
            answered_policy(&page.work.policy, fixed, &serde_json::from_str(answer).ok()?).ok()
        });
        Subject {
            revision: 0,
            program: document.text().clone(),
            policy: answered.map_or_else(|| page.work.policy.clone(), Rc::new),
            scheme: page.settings.scheme,
            sees: page.work.exercise.as_ref().map_or(page.settings.sees, |task| task.sees),
            as_written: page.settings.as_written,
            quantum: page.settings.quantum,
            exercise: page.work.exercise.clone().map(|task| (task, page.work.program.clone())),
            page: (page.id, document.is_attempting()),
            loads: 0,
            rewrites: 0,
        }
    }

    /// Whether all but the program is the same.
    pub(super) fn asks_the_same_as(&self, other: &Subject) -> bool {
        (&self.policy, self.scheme, self.sees, self.as_written, self.quantum, &self.exercise)
            == (
                &other.policy,
                other.scheme,
                other.sees,
                other.as_written,
                other.quantum,
                &other.exercise,
            )
    }

    /// Whether the scheme's "Secure" is a proof for this observer.
    pub fn is_guaranteed(&self) -> bool {
        let checked = self.exercise.as_ref().map_or(self.sees, |it| it.0.checked_definition());
        match self.scheme {
            Scheme::Pifthon => self.sees.is_covered(),
            Scheme::Precise => self.sees.is_covered() || self.sees == checked,
            _ => false,
        }
    }

    pub fn work(&self) -> Work {
        let exercise = self
            .exercise
            .as_ref()
            .map(|(task, start)| Task { start: Some(start.to_string()), ..task.clone() });
        Work {
            program: self.program.to_string(),
            policy: self.policy.to_json(),
            scheme: self.scheme,
            sees: self.sees,
            as_written: self.as_written,
            quantum: self.quantum,
            exercise: exercise.and_then(|it| serde_json::to_string(&it).ok()),
        }
    }
}
