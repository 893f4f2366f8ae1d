//! Edits to the policy, from the tables and from the JSON view.

use super::{Notice, Offer, PolicyEdit, State};
use pyxflow::playground::{PolicyModel, Row, mentions, read_policy, renamed_in_code};
use std::rc::Rc;

impl PolicyEdit {
    fn is_conversion(&self) -> bool {
        matches!(self, PolicyEdit::ToLevels | PolicyEdit::ToPrincipals)
    }

    pub fn apply_to(&self, policy: &mut PolicyModel) -> Result<(), String> {
        match self {
            PolicyEdit::AddPrincipal(name) => return policy.add_principal(name),
            PolicyEdit::RenamePrincipal(old, new) => return policy.rename_principal(old, new),
            PolicyEdit::RemovePrincipal(name) => return policy.remove_principal(name),
            PolicyEdit::AddGlobal(name, secrecy) => return policy.add_global(name, *secrecy),
            PolicyEdit::Classify(name, secrecy) => return policy.classify(name, *secrecy),
            PolicyEdit::SetOrder(order) => return policy.set_order(order),
            PolicyEdit::SetLevel(global, level) => return policy.set_level(*global, level),
            PolicyEdit::Preset(order, protects, typed) => {
                policy.protects = *protects;
                policy.set_order(order)?;
                return typed.map_or(Ok(()), |level| policy.set_stream_level("stdin", level));
            }
            PolicyEdit::SetStreamLevel(name, level) => return policy.set_stream_level(name, level),
            PolicyEdit::AddStream(name) => return policy.add_stream(name),
            PolicyEdit::ListReleases(is_listed) => policy.releases = is_listed.then(Vec::new),
            PolicyEdit::AddRelease(text) => return policy.add_release(text),
            PolicyEdit::RemoveRelease(text) => policy.remove_release(text),
            PolicyEdit::ToLevels => return policy.convert_to_levels(),
            PolicyEdit::ToPrincipals => return policy.convert_to_principals(),
            PolicyEdit::AddFunction(name) => return policy.add_function(name),
            PolicyEdit::Rename(row, name) => return rename(policy, *row, name),
            PolicyEdit::Remove(row) => policy.remove(*row),
            PolicyEdit::SetOwner(row, owner) => policy.set_owner(*row, owner.as_deref()),
            PolicyEdit::Toggle(row, side, principal) => {
                policy.toggle(*row, *side, principal.as_deref())
            }
        }
        Ok(())
    }
}

/// The policy's releases follow a global's new name.
fn rename(policy: &mut PolicyModel, row: Row, name: &str) -> Result<(), String> {
    let before = PolicyModel { releases: None, ..policy.clone() };
    policy.rename(row, name)?;
    if let Row::Global(at) = row {
        let names = [(before.globals[at].name.clone(), policy.globals[at].name.clone())];
        for release in policy.releases.iter_mut().flatten() {
            *release = renamed_in_code(release, &before, &names, &[]).unwrap_or(release.clone());
        }
    }
    Ok(())
}

impl State {
    pub(super) fn edit_policy(&mut self, edit: PolicyEdit) {
        let before = self.work().policy.clone();
        let mut policy = (*before).clone();
        self.focus.policy_complaint = edit.apply_to(&mut policy).err();
        if self.is_policy_locked() || self.focus.policy_complaint.is_some() || policy == *before {
            return;
        }
        self.workspace.end_burst();
        if let PolicyEdit::Classify(name, _) = &edit {
            self.drop_placeholders(&self.subject.program, &mut policy, name);
        }
        if edit.is_conversion() && self.is_just_converted() {
            return self.restore_policy();
        }
        self.set_policy(Some("policy"), policy, None);
        // A seed that was tried while the draws were public would keep them from being coins.
        if matches!(&edit, PolicyEdit::Classify(name, _) if name == "random") {
            self.workspace.adjust(|settings| _ = settings.knowledge.values.remove("random"));
        }
        if edit.is_conversion() {
            self.keep_unconverted(before.clone());
        }
        let notice = self.offer_to_rename(&edit, &before).or_else(|| self.report(&edit, &before));
        self.desk.notice = notice.or(self.desk.notice.take());
    }

    /// Whether the policy has not been edited since it was converted, so that converting back can restore it.
    fn is_just_converted(&self) -> bool {
        let Some(mut policy) = self.work().unconverted.as_deref().cloned() else { return false };
        let conversion =
            if policy.levels.is_some() { PolicyEdit::ToPrincipals } else { PolicyEdit::ToLevels };
        conversion.apply_to(&mut policy).is_ok() && policy == *self.work().policy
    }

    /// Whether there is a policy from before a conversion that converting back would not bring back.
    pub fn can_restore_policy(&self) -> bool {
        self.work().unconverted.is_some() && !self.is_just_converted()
    }

    /// Converting to levels loses names, writers and clearances, so levels never push principals out.
    fn keep_unconverted(&mut self, before: Rc<PolicyModel>) {
        let principals = self.work().unconverted.clone().filter(|it| it.levels.is_none());
        if before.levels.is_some() && principals.is_some() {
            return;
        }
        let displaced = principals.filter(|it| *it != before);
        self.edit_work(Some("policy"), |work| work.unconverted = Some(before));
        if let Some(policy) = displaced {
            let mut copy = self.page_copy("with its earlier policy");
            let work = &mut copy.page_mut().work;
            (work.policy, work.unconverted) = (policy, None);
            self.workspace.keep_as_deleted(copy);
        }
    }

    /// Swaps the policy with the one from before it was converted.
    pub(super) fn restore_policy(&mut self) {
        let Some(earlier) = self.work().unconverted.clone().filter(|_| !self.is_policy_locked())
        else {
            return;
        };
        let is_edited = self.can_restore_policy();
        self.edit_work(None, |work| {
            let replaced = std::mem::replace(&mut work.policy, earlier);
            (work.unconverted, work.policy_json) = (is_edited.then_some(replaced), None);
            work.make_own();
        });
        self.desk.notice =
            Some(Notice::undoable("The policy is again as it was before it was converted.".into()));
    }

    fn offer_to_rename(&self, edit: &PolicyEdit, before: &PolicyModel) -> Option<Notice> {
        let now = &self.work().policy;
        let (globals, principals) = match edit {
            &PolicyEdit::Rename(Row::Global(at), _) => {
                (vec![(before.globals[at].name.clone(), now.globals[at].name.clone())], Vec::new())
            }
            PolicyEdit::RenamePrincipal(old, new) => (Vec::new(), vec![(old.clone(), new.clone())]),
            PolicyEdit::SetOrder(_) | PolicyEdit::Preset(..) => {
                (Vec::new(), before.renamed_levels(now.levels.as_ref()?))
            }
            _ => return None,
        };
        let (old, new) = globals.first().or(principals.first())?;
        let program = renamed_in_code(&self.subject.program, before, &globals, &principals)?;
        // To rename it in the code would make one variable of two.
        if !globals.is_empty() && mentions(&self.subject.program, new) {
            return Some(Notice::undoable(format!(
                "The program already uses the name `{new}`. That variable now has the label, and `{old}` has none."
            )));
        }
        let text = format!("The program still says `{old}`.");
        Some(Notice::offering(text, "Rename it in the code", Offer::Rewrite(program)))
    }

    /// Tells of an edit that took something away.
    fn report(&self, edit: &PolicyEdit, before: &PolicyModel) -> Option<Notice> {
        let now = &self.work().policy;
        let has_downgrade = self.results.sound.as_ref().is_some_and(|it| it.has_downgrade);
        let advice = |text: &'static str| if has_downgrade { text } else { "" };
        if *edit == PolicyEdit::ToPrincipals
            && self.work().unconverted.as_ref().is_some_and(|it| it.levels.is_none())
        {
            let text = "Each level is now a principal. The principals that the policy had before it was converted are kept too.";
            return Some(Notice::offering(text.into(), "Restore them", Offer::RestorePolicy));
        }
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
            PolicyEdit::ListReleases(false) => "Dropped the list of releases.".into(),
            PolicyEdit::SetOrder(_) | PolicyEdit::Preset(..)
                if before.renamed_levels(now.levels.as_ref()?).is_empty() =>
            {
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
        if !self.is_policy_locked() {
            let policy = read_policy(&text).unwrap_or_else(|_| (*self.work().policy).clone());
            self.set_policy(Some("policy's JSON"), policy, Some(text));
        }
    }

    pub fn policy_json_error(&self) -> Option<String> {
        read_policy(self.work().policy_json.as_ref()?).err().map(|error| error.to_string())
    }

    pub(super) fn set_policy(
        &mut self,
        burst: Option<&'static str>,
        policy: PolicyModel,
        json: Option<String>,
    ) {
        self.edit_work(burst, |work| {
            (work.policy, work.policy_json) = (Rc::new(policy), json);
            work.make_own();
        });
    }
}
