//! Hands unsaved work to `drafts`, and tells the user if storage refuses it.

use super::App;
use super::drafts::Drafts;
use crate::state::{Action, Notice, Origin};
use pyxflow::playground::Project;
use yew::html::Scope;

const NOT_KEPT: &str = "This browser's storage is blocked or full, so your work may not outlast \
                        this tab. Use Share, or File to download it.";

impl App {
    pub(super) fn save(&mut self, link: &Scope<App>) {
        if self.synced.take_unsaved() {
            self.store(&self.state.project(), self.state.origin, link);
            self.state.desk.is_storage_broken =
                self.drafts.as_ref().is_some_and(|it| it.borrow().has_failed);
        }
    }

    pub(super) fn change_drafts(&mut self, change: impl FnOnce(&mut Drafts)) {
        if let Some(drafts) = self.drafts.as_mut().map(std::cell::RefCell::get_mut) {
            change(drafts);
            self.state.desk.drafts = drafts.recent();
        }
    }

    /// A busy Yew holds messages back until a timer, which a closing page never runs. So this is
    /// no message, and it asks the editor for keystrokes that are still on their way.
    pub(super) fn save_before_leaving(&self, link: &Scope<App>) {
        if let Some(program) = self.editor.as_ref().and_then(|it| it.newer_text(&self.state)) {
            self.store(&Project { program, ..self.state.project() }, Origin::Edited, link);
        } else if self.synced.is_unsaved() {
            self.store(&self.state.project(), self.state.origin, link);
        }
    }

    fn store(&self, project: &Project, origin: Origin, link: &Scope<App>) {
        let Some(drafts) = &self.drafts else { return };
        if drafts.borrow_mut().save(project, origin).is_err() {
            link.send_message(Action::Notify(Some(Notice::error(NOT_KEPT))));
        }
    }
}
