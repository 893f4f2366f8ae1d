//! Between labels as bits and labels as a student types them.

use super::label::{Label, only};
use super::{Members, PolicyModel, Principals, notation, unknown_level};
use crate::text::words::{code, list};

impl Principals {
    /// A level, a join of levels, or the paper's notation. The owner is no part of the order, and is ignored.
    pub fn parse(&self, text: &str) -> Result<Label, String> {
        let text = text.trim();
        if text == "⊥" {
            return Ok(Label::BOTTOM);
        } else if self.are_levels() {
            let whole = self.find(text).map(|_| text);
            let parts = whole.map_or_else(|| text.split(['⊕', '⊔', '+']).collect(), |it| vec![it]);
            return parts.into_iter().try_fold(Label::BOTTOM, |all, name| {
                let level = self
                    .named(name.trim())
                    .ok_or_else(|| unknown_level(name.trim(), self.all()))?;
                Ok(all.join(self.levels()[usize::from(level)]))
            });
        }
        let parts = notation::parse(text).ok_or_else(|| {
            format!(
                "{} is not a label; write the owner, readers and writers like `(A,{{A,S}},{{A}})`",
                code(text)
            )
        })?;
        let group = |names: &[&str]| {
            names.iter().try_fold(0, |group, &name| match self.named(name) {
                _ if name == "*" => Ok(self.everyone()),
                Some(principal) => Ok(group | only(principal)),
                None => Err(format!(
                    "unknown principal {}: the principals are {}",
                    code(name),
                    list(self.all())
                )),
            })
        };
        Ok(Label {
            hidden_from: self.everyone() & !group(&parts.readers)?,
            writers: group(&parts.writers)?,
        })
    }

    fn named(&self, name: &str) -> Option<super::label::Principal> {
        self.find(name)
            .or_else(|| self.find(self.all().iter().find(|it| it.eq_ignore_ascii_case(name))?))
    }

    /// The least label at or above this one that a global can have. Levels may have no such label.
    pub fn rounded_up(&self, label: Label) -> Option<Label> {
        let above = || self.levels().iter().copied().filter(|&it| label.flows_to(it));
        if self.are_levels() {
            above().find(|it| above().all(|other| it.flows_to(other)))
        } else {
            Some(label)
        }
    }
}

impl PolicyModel {
    /// Under levels, the label must be that of one level.
    pub fn relabel(
        &mut self,
        global: usize,
        label: Label,
        principals: &Principals,
    ) -> Result<(), String> {
        if let Some(level) = principals.level(label) {
            return self.set_level(global, &level);
        }
        let named = |group| Members::Named(principals.names(group).map(String::from).collect());
        let written = &mut self.globals[global].label;
        written.readers =
            if label.hidden_from == 0 { Members::Everyone } else { named(!label.hidden_from) };
        written.writers = named(label.writers);
        Ok(())
    }
}
