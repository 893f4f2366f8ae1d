//! Edits to the policy, from the tables and from the JSON view.

use super::loading::Earlier;
use super::{Notice, State};
use pyxflow::playground::{PolicyModel, Row, Side, read_policy};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum PolicyEdit {
    AddPrincipal(String),
    RenamePrincipal(String, String),
    RemovePrincipal(String),
    AddGlobal(String),
    AddFunction(String),
    Rename(Row, String),
    Remove(Row),
    SetOwner(Row, Option<String>),
    /// `None` is `*`.
    Toggle(Row, Side, Option<String>),
}

/// The JSON as typed. While it has an error, the policy stays the last valid one.
#[derive(Clone, Debug, PartialEq)]
pub struct JsonDraft {
    pub text: String,
    pub error: Option<String>,
    /// One spell of typing is one step to undo.
    has_changed_policy: bool,
}

impl PolicyEdit {
    pub fn apply_to(&self, policy: &mut PolicyModel) -> Result<(), String> {
        match self {
            PolicyEdit::AddPrincipal(name) => return policy.add_principal(name),
            PolicyEdit::RenamePrincipal(old, new) => return policy.rename_principal(old, new),
            PolicyEdit::RemovePrincipal(name) => return policy.remove_principal(name),
            PolicyEdit::AddGlobal(name) => return policy.add_global(name),
            PolicyEdit::AddFunction(name) => return policy.add_function(name),
            PolicyEdit::Rename(row, name) => return policy.rename(*row, name),
            PolicyEdit::Remove(row) => policy.remove(*row),
            PolicyEdit::SetOwner(row, owner) => policy.set_owner(*row, owner.as_deref()),
            PolicyEdit::Toggle(row, side, principal) => {
                policy.toggle(*row, *side, principal.as_deref())
            }
        }
        Ok(())
    }
}

impl State {
    pub(super) fn edit_policy(&mut self, edit: PolicyEdit) {
        let mut policy = (*self.subject.policy).clone();
        self.policy_complaint = edit.apply_to(&mut policy).err();
        if self.challenge().is_some() || policy == *self.subject.policy {
            return;
        }
        let before = self.subject.policy.clone();
        self.remember(Earlier::Policy(before.clone()));
        self.json_draft = None;
        self.set_policy(Rc::new(policy));
        let removed = match edit {
            PolicyEdit::RemovePrincipal(name) => {
                format!("the principal {name}, from every label too")
            }
            PolicyEdit::Remove(Row::Global(index)) => {
                format!("the global `{}`", before.globals[index].name)
            }
            PolicyEdit::Remove(Row::Function(index)) => {
                format!("the clearance of `{}`", before.functions[index].name)
            }
            _ => return,
        };
        self.notice = Some(Notice::undoable(format!("Removed {removed}."), "Undo"));
    }

    pub(super) fn type_policy_json(&mut self, text: String) {
        let parsed = read_policy(&text);
        let mut has_changed_policy =
            self.json_draft.as_ref().is_some_and(|draft| draft.has_changed_policy);
        let error = parsed.as_ref().err().map(ToString::to_string);
        if let Some(policy) = parsed
            .ok()
            .filter(|policy| *policy != *self.subject.policy && self.challenge().is_none())
        {
            if !std::mem::replace(&mut has_changed_policy, true) {
                self.remember(Earlier::Policy(self.subject.policy.clone()));
            }
            self.set_policy(Rc::new(policy));
        }
        self.json_draft = Some(JsonDraft { text, error, has_changed_policy });
    }

    pub(super) fn set_policy(&mut self, policy: Rc<PolicyModel>) {
        self.subject.policy = policy;
        self.mark_edited();
    }
}
