//! Answering a question, and what stays hidden until then.

use super::{Mode, RunEdit, State};
use crate::documents::{Page, Role};
use pyxflow::playground::{Ask, Asked, Evidence, Reply, View};

impl State {
    /// Whether the page on show puts its question, as it does to all but an author who is editing it.
    pub fn is_asking(&self) -> bool {
        self.work().question().is_some()
            && (self.document().is_attempting() || self.desk.mode == Mode::Presenting)
    }

    /// It may be a moment behind the page.
    pub fn asked(&self) -> Option<&Asked> {
        self.results.assessment.as_ref()?.value.as_ref().ok()?.question.as_deref()
    }

    /// To the answer that has been given. `Err` says why that is no answer.
    pub fn reply(&self) -> Option<&Result<Reply, String>> {
        self.asked().filter(|it| Some(&*it.answer) == self.document().answer()).map(|it| &it.reply)
    }

    /// An answer that cannot be read reveals nothing.
    pub fn awaits_answer(&self) -> bool {
        self.is_asking() && !self.reply().is_some_and(Result::is_ok)
    }

    /// Whether the verdict, the views and the marks in the editor are all held back.
    pub fn hides_results(&self) -> bool {
        self.focus.is_verdict_hidden || self.awaits_answer()
    }

    /// The globals whose labels are given, while the others are still to be found.
    pub fn given_labels(&self) -> Option<&[String]> {
        let task =
            self.work().question().filter(|it| it.ask == Some(Ask::Policy) && self.awaits_answer());
        task.map(|it| &*it.fixed)
    }

    /// How the keys of the form's fields begin. What an author has typed in a trial is not for the room to see.
    pub fn answer_fields(&self) -> &'static str {
        if self.desk.mode == Mode::Presenting { "answer in Present: " } else { "answer: " }
    }

    pub fn has_unchecked_answer(&self, page: &Page) -> bool {
        page.settings.fields.keys().any(|it| it.starts_with(self.answer_fields()))
    }

    pub(super) fn give_answer(&mut self, answer: String) {
        if !self.is_asking() {
            return;
        }
        let start = self.answer_fields();
        self.workspace.adjust(|it| {
            std::rc::Rc::make_mut(&mut it.fields).retain(|key, _| !key.starts_with(start))
        });
        let begins_trial = self.document().role == Role::Author;
        self.workspace.edit(None, |document| {
            if begins_trial {
                document.role = Role::Trial;
            }
            document.page_mut().work.attempt = Some(answer.into());
        });
    }

    pub(super) fn show_reason(&mut self) {
        let Some(evidence) = self.reply().and_then(|it| it.as_ref().ok()?.evidence.clone()) else {
            return;
        };
        match evidence {
            Evidence::Step(step) => self.show_step_under(self.marking_scheme(), step),
            Evidence::Runs(inputs) => {
                self.show_evidence();
                self.edit_runs(RunEdit::Runs(Some(inputs)));
            }
            Evidence::Precise => self.show_step_under(Some(pyxflow::Scheme::Precise), 1),
            Evidence::Search => self.show_evidence(),
        }
    }

    pub(super) fn show_step_under(&mut self, scheme: Option<pyxflow::Scheme>, step: u32) {
        self.workspace.adjust(|it| it.scheme = scheme.unwrap_or(it.scheme));
        self.focus.shows_derivation = false;
        self.open_view(View::Steps);
        self.go_to(step);
    }
}
