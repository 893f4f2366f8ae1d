//! Edits to the policy, from the tables and from the JSON view.

use super::loading::Earlier;
use super::{Effect, Notice, Offer, PolicyEdit, State};
use pyxflow::playground::{PolicyModel, Row, read_policy, renamed_in_code};
use std::rc::Rc;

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
            PolicyEdit::AddGlobal(name, secrecy) => return policy.add_global(name, *secrecy),
            PolicyEdit::Classify(name, secrecy) => return policy.classify(name, *secrecy),
            PolicyEdit::SetOrder(order) => return policy.set_order(order),
            PolicyEdit::SetLevel(global, level) => return policy.set_level(*global, level),
            PolicyEdit::ToLevels => return policy.convert_to_levels(),
            PolicyEdit::ToPrincipals => return policy.convert_to_principals(),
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
        if matches!(edit, PolicyEdit::ToLevels | PolicyEdit::ToPrincipals) {
            (self.desk.shows_json, self.desk.is_policy_folded) = (false, false);
        }
        if self.is_policy_locked()
            || self.policy_complaint.is_some()
            || policy == *self.subject.policy
        {
            return;
        }
        let before = self.subject.policy.clone();
        self.remember(Earlier::Policy(before.clone()));
        self.json_draft = None;
        self.set_policy(Rc::new(policy));
        let notice = self.offer_to_rename(&edit, &before).or_else(|| self.report(&edit, &before));
        self.notice = notice.or(self.notice.take());
    }

    fn offer_to_rename(&self, edit: &PolicyEdit, before: &PolicyModel) -> Option<Notice> {
        let now = &self.subject.policy;
        let (globals, principals) = match edit {
            &PolicyEdit::Rename(Row::Global(at), _) => {
                (vec![(before.globals[at].name.clone(), now.globals[at].name.clone())], Vec::new())
            }
            PolicyEdit::RenamePrincipal(old, new) => (Vec::new(), vec![(old.clone(), new.clone())]),
            PolicyEdit::SetOrder(_) => (Vec::new(), before.renamed_levels(now.levels.as_ref()?)),
            _ => return None,
        };
        let (old, _) = globals.first().or(principals.first())?;
        let program = renamed_in_code(&self.subject.program, before, &globals, &principals)?;
        let text = format!("The program still says `{old}`.");
        Some(Notice::offering(text, "Rename it in the code", Offer::Do(Effect::Rewrite(program))))
    }

    /// Tells of an edit that took something away.
    fn report(&self, edit: &PolicyEdit, before: &PolicyModel) -> Option<Notice> {
        let now = &self.subject.policy;
        let has_downgrade = self.sound.as_ref().is_some_and(|it| it.has_downgrade);
        let advice = |text: &'static str| if has_downgrade { text } else { "" };
        Some(Notice::undoable(match *edit {
            PolicyEdit::RemovePrincipal(ref name) => {
                format!("Removed the principal {name}, from every label too.")
            }
            PolicyEdit::Remove(Row::Global(index)) => {
                format!("Removed the global `{}`.", before.globals[index].name)
            }
            PolicyEdit::Remove(Row::Function(index)) => {
                format!("Removed the clearance of `{}`.", before.functions[index].name)
            }
            PolicyEdit::SetOrder(_) if before.renamed_levels(now.levels.as_ref()?).is_empty() => {
                let mut pairs = before.globals.iter().zip(&now.globals);
                let (_, moved) = pairs.find(|(old, new)| old.label.owner != new.label.owner)?;
                format!(
                    "The level of `{}` is gone, so it is now at {}.",
                    moved.name,
                    now.spelled(&moved.label)
                )
            }
            PolicyEdit::ToPrincipals => format!(
                "Each level is now a principal, and the program runs as {}.{}",
                now.subject,
                advice(" `downgrade` now takes a set of readers, and needs writers.")
            ),
            PolicyEdit::ToLevels => format!(
                "Each set of readers is now a level. Owners, writers and clearances are left out.{}",
                advice(" `downgrade` now takes a level.")
            ),
            _ => return None,
        }))
    }

    pub(super) fn type_policy_json(&mut self, text: String) {
        let parsed = read_policy(&text);
        let mut has_changed_policy =
            self.json_draft.as_ref().is_some_and(|draft| draft.has_changed_policy);
        let error = parsed.as_ref().err().map(ToString::to_string);
        if let Some(policy) =
            parsed.ok().filter(|policy| *policy != *self.subject.policy && !self.is_policy_locked())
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
