//! What File does to drafts, Undo and Redo, and what the user is told about how the work is kept.

use super::{DraftEdit, Mode, Notice, Panel, State};
use crate::documents::{Keeping, Key, PageId, Role, Standing, Undone};

const NOT_IN_BROWSER: &str = "This browser's storage is blocked or full, so your work may not outlast this tab. Use Share, or File to download it.";
const NOT_IN_FRAME: &str = "This browser does not let the frame store anything, so a reload will erase your work. Open the full page to keep it.";
const BEFORE_TRIAL: &str =
    "The next step to undo is from before this trial. Go back to editing to undo it.";

impl State {
    pub(super) fn edit_draft(&mut self, edit: DraftEdit) {
        match edit {
            DraftEdit::Open(key, page) => _ = self.open_draft(&key, page),
            DraftEdit::Name(key, name) => {
                self.workspace.edit_other(&key, Some("name"), |it| it.name = name)
            }
            DraftEdit::Delete(key) => {
                self.workspace.edit_other(&key, None, |it| it.standing = Standing::Deleted);
                self.desk.notice = Some(Notice::undoable("Deleted the draft.".into()));
            }
            DraftEdit::Restore(key) => {
                self.workspace.edit_other(&key, None, |it| it.standing = Standing::Draft)
            }
            DraftEdit::EraseDeleted => self.workspace.erase_deleted(),
        }
    }

    /// Says whether it is now on show.
    pub(super) fn open_draft(&mut self, key: &str, page: Option<PageId>) -> bool {
        let was_shown = self.document().key == key;
        let is_shown = self.workspace.reopen(key);
        self.address_bar.wants_new_entry |= is_shown && !was_shown;
        self.desk.panel = None;
        self.desk.notice =
            (!is_shown).then(|| Notice::error("That draft is no longer in this browser."));
        page.filter(|_| is_shown).into_iter().for_each(|page| self.workspace.turn_to(page));
        is_shown
    }

    pub(super) fn undo(&mut self) {
        let (shown, is_full) = (self.document(), self.desk.mode == Mode::Full);
        let before = (shown.key.clone(), shown.role);
        match self.workspace.place_after_undo() {
            // In front of a class, one press too many must not close the lesson.
            Some(place) if place.key != shown.key && !is_full => {}
            // One press too many must not turn the solution that is typed next into the starting program.
            Some(place)
                if (&place.key, place.role) == (&shown.key, Role::Author)
                    && shown.is_attempting()
                    && is_full =>
            {
                self.desk.notice = Some(Notice::plain(BEFORE_TRIAL));
            }
            _ => {
                let outcome = self.workspace.undo();
                self.after_undo(outcome, "undone", before);
            }
        }
    }

    pub(super) fn redo(&mut self) {
        let before = (self.document().key.clone(), self.document().role);
        let outcome = self.workspace.redo();
        self.after_undo(outcome, "redone", before);
    }

    fn after_undo(&mut self, outcome: Undone, word: &str, (key, role): (Key, Role)) {
        match outcome {
            Undone::Done => {
                let shown = self.document();
                let is_new_role =
                    shown.key == key && shown.role != role && self.exercise().is_some();
                let text = match shown.role {
                    Role::Trial => "You are back in your trial.",
                    _ => "You are editing the starting program again.",
                };
                self.desk.notice = is_new_role.then(|| Notice::plain(text));
                self.focus.policy_complaint = None;
            }
            Undone::NothingLeft => {}
            Undone::Overtaken => {
                let text = format!(
                    "That step cannot be {word}, because another tab has changed the same work since."
                );
                self.desk.notice = Some(Notice::error(text));
            }
        }
    }

    /// Stores this tab's changes, and takes in those of other tabs.
    pub(super) fn save(&mut self) {
        match self.desk.panel {
            Some(Panel::Files | Panel::Teach) => self.workspace.refresh(),
            _ => self.workspace.save(),
        }
    }

    /// Whether closing the tab now would lose work that the user has not been told is only in the tab.
    pub fn is_at_risk(&self) -> bool {
        match self.workspace.keeping {
            Keeping::InBrowser => false,
            Keeping::InTab => self.desk.mode != Mode::Embedded,
            Keeping::Nowhere => true,
        }
    }

    pub(super) fn report_keeping(&mut self) {
        if let Some(name) = self.workspace.forked.take() {
            let text = format!(
                "Another tab has changed this work too. Both versions are kept, under File: this tab's is now “{name}”."
            );
            self.desk.notice = Some(Notice::plain(text));
        }
        if !self.is_at_risk() {
            self.desk.notice.take_if(|it| [NOT_IN_BROWSER, NOT_IN_FRAME].contains(&&*it.text));
        }
        let keeping = self.is_at_risk().then_some(self.workspace.keeping);
        if std::mem::replace(&mut self.desk.told_keeping, keeping).is_none() && keeping.is_some() {
            let text = if self.desk.mode == Mode::Embedded { NOT_IN_FRAME } else { NOT_IN_BROWSER };
            self.desk.notice = Some(Notice::error(text));
        }
    }
}
