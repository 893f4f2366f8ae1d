//! Offering repairs, and applying one.

use super::{Notice, State};
use crate::protocol::Question;
use pyxflow::playground::read_policy;
use std::rc::Rc;

impl State {
    /// A repair would give an exercise's answer away.
    pub fn may_repair(&self) -> bool {
        self.exercise().is_none() && !self.is_policy_locked()
    }

    pub(super) fn repair_question(&self) -> Option<Question> {
        (self.focus.shows_repairs && self.may_repair()).then_some(Question::Repair)
    }

    /// The program, the policy and the scheme change in one step, so one Undo takes all three back.
    pub(super) fn apply_repair(&mut self, index: usize) {
        let offers = self.current(&self.results.offers).filter(|_| self.may_repair());
        let Some(repair) = offers.and_then(|it| it.repairs.get(index)).cloned() else { return };
        let Ok(policy) = read_policy(&repair.policy) else { return };
        let scheme = match repair.scheme == self.subject.scheme {
            true => String::new(),
            false => format!(" The scheme is now `{}`.", repair.scheme),
        };
        self.workspace.edit(None, |document| {
            document.set_text(repair.program.into());
            let page = document.page_mut();
            page.settings.scheme = repair.scheme;
            if policy != *page.work.policy {
                (page.work.policy, page.work.policy_json) = (Rc::new(policy), None);
            }
        });
        self.focus.shows_repairs = false;
        self.desk.notice = Some(Notice::undoable(format!("Applied the repair.{scheme}")));
    }
}
