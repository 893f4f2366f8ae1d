//! One history for all that a tab does: typing, policy changes, lessons, deletions and opening.

use super::merge::merge;
use super::{Document, Standing, Workspace};

const MOST_STEPS: usize = 500;

/// Takes a document from one state to another. What has changed in it since then stays.
pub struct Change {
    pub from: Document,
    pub to: Document,
}

/// Taking a step gives the step that leads back, so Undo and Redo are one operation.
pub struct Step {
    /// What to show afterwards: which document, on which page, in which role.
    pub place: Document,
    pub changes: Vec<Change>,
}

#[derive(Default)]
pub struct History {
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// The kind of edit that would join the last step.
    burst: Option<&'static str>,
    /// Counts every change to the two stacks.
    version: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Undone {
    Done,
    NothingLeft,
    /// Another tab has changed the same work since, so the step is dropped.
    Overtaken,
}

impl History {
    pub fn record(&mut self, mut step: Step, burst: Option<&'static str>) {
        let continues = std::mem::replace(&mut self.burst, burst) == burst && burst.is_some();
        let last =
            self.undo.last_mut().and_then(|last| last.changes.first_mut()).filter(|_| continues);
        match (last, step.changes.first()) {
            (Some(last), Some(next)) if last.from == next.to => {
                last.from = step.changes.remove(0).from
            }
            _ => self.undo.push(step),
        }
        self.undo.drain(..self.undo.len().saturating_sub(MOST_STEPS));
        self.redo.clear();
        self.version += 1;
    }

    pub fn add_to_last(&mut self, change: Change) {
        if let Some(last) = self.undo.last_mut() {
            last.changes.push(change);
        }
    }

    pub fn end_burst(&mut self) {
        self.burst = None;
    }

    pub fn clear(&mut self) {
        *self = History { version: self.version + 1, ..History::default() };
    }

    pub fn rekey(&mut self, old: &str, new: &str) {
        for Step { place, changes } in self.undo.iter_mut().chain(&mut self.redo) {
            let documents =
                changes.iter_mut().flat_map(|it| [&mut it.from, &mut it.to]).chain([place]);
            documents.filter(|it| it.key == old).for_each(|it| it.key = new.into());
        }
    }
}

impl Workspace {
    pub fn can_undo(&self) -> bool {
        !self.history.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.history.redo.is_empty()
    }

    /// What the next Undo would show.
    pub fn place_after_undo(&self) -> Option<&Document> {
        self.history.undo.last().map(|step| &step.place)
    }

    /// Changes whenever Undo would come to mean something else.
    pub fn history_version(&self) -> u32 {
        self.history.version
    }

    pub fn end_burst(&mut self) {
        self.history.end_burst();
    }

    pub fn undo(&mut self) -> Undone {
        self.save();
        let Some(step) = self.history.undo.pop() else { return Undone::NothingLeft };
        let Some(mut back) = self.take(step) else { return Undone::Overtaken };
        back.changes.extend(self.keep_undone(&back));
        self.history.redo.push(back);
        self.save();
        Undone::Done
    }

    pub fn redo(&mut self) -> Undone {
        self.save();
        let Some(step) = self.history.redo.pop() else { return Undone::NothingLeft };
        let Some(back) = self.take(step) else { return Undone::Overtaken };
        self.history.undo.push(back);
        self.save();
        Undone::Done
    }

    fn take(&mut self, step: Step) -> Option<Step> {
        (self.history.burst, self.history.version) = (None, self.history.version + 1);
        let mut back = Step { place: self.document().clone(), changes: Vec::new() };
        for Change { from, to } in step.changes {
            let now = self
                .find(&to.key)
                .unwrap_or_else(|| Document { standing: Standing::Untouched, ..from.clone() });
            back.changes.push(Change { from: merge(&from, &to, &now)?, to: now });
        }
        back.changes.iter().for_each(|change| self.put(change.from.clone()));
        let (page, role) = (step.place.page().clone(), step.place.role);
        let is_leaving = step.place.key != self.document().key;
        // What has been erased since is shown, but is not made a draft again.
        self.show(Document { standing: Standing::Untouched, ..step.place });
        self.turn_to(page.id);
        self.set_role(role);
        // Another tab may have looked at it in another way since.
        if is_leaving && self.document().current == page.id {
            self.adjust(|settings| *settings = page.settings);
        }
        Some(back)
    }

    /// Redo lasts only until the next edit or reload. So when all that was done to a document has
    /// been undone, which one key held down will do, a copy from before is kept among the deleted.
    fn keep_undone(&mut self, back: &Step) -> Option<Change> {
        let [Change { from: document, .. }] = &back.changes[..] else { return None };
        let is_about_it =
            |step: &&Step| step.changes.first().is_some_and(|it| it.to.key == document.key);
        if self.history.undo.last().filter(is_about_it).is_some() {
            return None;
        }
        let fullest = &self.history.redo.iter().find(is_about_it).unwrap_or(back).changes[0].to;
        let is_missing = |page: &std::rc::Rc<super::Page>| {
            document.find(page.id).is_none_or(|it| it.work != page.work || it.class != page.class)
        };
        let name = format!("{} (before Undo)", fullest.label());
        let copy = fullest.pages.iter().any(is_missing).then(|| fullest.copy(&self.host))?;
        Some(self.put_deleted(Document { name, ..copy }))
    }
}
