//! Filling in the least labels with which the scheme accepts the program.

use super::{LeastEdit, Notice, State};
use crate::protocol::Question;
use pyxflow::playground::{read_policy, sentence};

/// While the user chooses which labels stay as they are.
pub struct Least {
    pub fixed: Vec<String>,
    is_sought: bool,
}

impl State {
    pub(super) fn edit_least(&mut self, edit: LeastEdit) {
        let secret = self.likeliest_secret();
        match (edit, &mut self.focus.least) {
            (LeastEdit::Open, least) => {
                *least = Some(Least { fixed: secret.into_iter().collect(), is_sought: false })
            }
            (LeastEdit::Close, least) => *least = None,
            (LeastEdit::Toggle(name), Some(Least { fixed, .. })) => {
                match fixed.iter().position(|it| *it == name) {
                    Some(at) => drop(fixed.remove(at)),
                    None => fixed.push(name),
                }
            }
            (LeastEdit::Find, Some(least)) => {
                least
                    .fixed
                    .retain(|name| self.subject.policy.globals.iter().any(|it| it.name == *name));
                least.is_sought = true;
            }
            (_, None) => {}
        }
    }

    pub(super) fn least_question(&self) -> Option<Question> {
        self.focus
            .least
            .as_ref()
            .filter(|it| it.is_sought)
            .map(|it| Question::LeastLabels(it.fixed.clone()))
    }

    pub(super) fn take_least(&mut self, found: Result<String, String>) {
        let is_locked = self.is_policy_locked();
        let Some(least) = self.focus.least.as_mut().filter(|it| it.is_sought && !is_locked) else {
            return;
        };
        least.is_sought = false;
        let notice = match found.and_then(|json| read_policy(&json).map_err(|it| it.message)) {
            Err(why) => Notice::error(format!("No label was changed. {}", sentence(&why))),
            Ok(policy) if policy == *self.work().policy => {
                Notice::plain("These labels are the least already.")
            }
            Ok(policy) => {
                self.focus.least = None;
                self.workspace.end_burst();
                self.set_policy(None, policy, None);
                Notice::undoable(format!(
                    "Filled in the least labels with which `{}` accepts the program.",
                    self.subject.scheme
                ))
            }
        };
        self.desk.notice = Some(notice);
    }
}
