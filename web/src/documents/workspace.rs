//! The documents that one tab has open. Every change to any of them goes through here.

use super::drafts::{Drafts, Stored};
use super::merge::merge;
use super::tab::{Bookmark, Open, Tab};
use super::undo::{Change, History, Step};
use super::{Document, Host, Key, PageId, Role, Settings, Standing};

/// Unedited examples and links that Back can return to as they were left.
const MOST_UNTOUCHED: usize = 50;

/// How long the tab's work would last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keeping {
    InBrowser,
    /// Until the tab closes.
    InTab,
    /// Until the next reload.
    Nowhere,
}

pub struct Workspace {
    pub host: Host,
    pub(super) drafts: Drafts,
    pub(super) tab: Tab,
    pub(super) shown: Open,
    /// Those that local storage lacks: untouched, or refused by it. The oldest comes first.
    pub(super) others: Vec<Open>,
    pub(super) history: History,
    /// What a first visit shows. Until it changes, the tab has nothing to keep.
    pub(super) opening: Option<Document>,
    pub keeping: Keeping,
    /// Whether anything has changed since `save`.
    pub needs_saving: bool,
    /// The name of the copy that was last made because another tab had changed the same work.
    pub forked: Option<String>,
}

impl Workspace {
    /// The one on show.
    pub fn document(&self) -> &Document {
        &self.shown.document
    }

    /// Every draft, deleted ones too, the latest first. `refresh` brings in those of other tabs.
    pub fn drafts(&self) -> Vec<&Document> {
        let open = || self.others.iter().chain([&self.shown]).map(|it| &it.document);
        let stored = self.drafts.all().filter(|it| open().all(|own| own.key != it.key));
        let mut all: Vec<_> =
            stored.chain(open()).filter(|it| it.standing != Standing::Untouched).collect();
        all.sort_by_key(|it| std::cmp::Reverse(it.saved));
        all
    }

    /// The drafts of which local storage lacks something.
    pub fn unstored(&self) -> impl Iterator<Item = &Document> {
        let unsaved = self.others.iter().chain([&self.shown]).filter(|it| it.is_unsaved());
        unsaved.map(|it| &it.document).filter(|it| it.standing == Standing::Draft)
    }

    pub fn refresh(&mut self) {
        self.save();
        self.drafts.refresh();
    }

    /// Edits the document on show. Edits of one `burst` in a row are one step to undo.
    pub fn edit(&mut self, burst: Option<&'static str>, change: impl FnOnce(&mut Document)) {
        self.edit_other(&self.shown.document.key.clone(), burst, change);
    }

    /// Edits any document, as it now stands in storage.
    pub fn edit_other(
        &mut self,
        key: &str,
        burst: Option<&'static str>,
        change: impl FnOnce(&mut Document),
    ) {
        let Some(before) = self.find(key) else { return };
        let mut after = before.clone();
        change(&mut after);
        let has_new_work = after.differs_in_work(&before);
        if !has_new_work && after.standing == before.standing {
            return;
        }
        (after.saved, after.link) = ((self.host.now)(), None);
        if has_new_work {
            after.standing = Standing::Draft;
            after.visited =
                if key == self.shown.document.key { after.saved } else { after.visited };
        }
        let place = self.shown.document.clone();
        self.history.record(
            Step { place, changes: vec![Change { from: after.clone(), to: before }] },
            burst,
        );
        self.put(after);
    }

    /// Makes a draft that is not on show.
    pub fn add(&mut self, document: Document) {
        let key = document.key.clone();
        self.others.push(Open::new(document));
        self.edit_other(&key, None, |it| it.standing = Standing::Draft);
    }

    /// Makes a draft of the document that has just been opened, in the same step.
    pub fn keep_shown(&mut self) {
        let before = self.shown.document.clone();
        let after = Document { standing: Standing::Draft, visited: before.saved, ..before.clone() };
        self.put(after.clone());
        let Document { key, current, .. } = &after;
        self.tab.index.edited.insert((key.clone(), *current));
        self.history.add_to_last(Change { from: after, to: before });
    }

    /// Keeps what the last edit took away among the deleted drafts, until that edit is undone.
    pub fn keep_as_deleted(&mut self, document: Document) {
        let change = self.put_deleted(document);
        self.history.add_to_last(change);
    }

    /// Gives back the change that takes it out again.
    pub(super) fn put_deleted(&mut self, document: Document) -> Change {
        let deleted = Document { standing: Standing::Deleted, ..document.clone() };
        self.put(deleted.clone());
        Change { from: deleted, to: document }
    }

    /// This alone cannot be undone, so it also ends all that could be.
    pub fn erase_deleted(&mut self) {
        self.refresh();
        let deleted = self.drafts().into_iter().filter(|it| it.standing == Standing::Deleted);
        for document in deleted.cloned().collect::<Vec<_>>() {
            self.put(Document { standing: Standing::Untouched, ..document.clone() });
            self.drafts.remove(&document.key);
            self.others.retain(|it| it.document.key != document.key);
        }
        self.history.clear();
        self.save();
    }

    /// Changes how the page on show is looked at.
    pub fn adjust(&mut self, change: impl FnOnce(&mut Settings)) {
        let document = &mut self.shown.document;
        let (before, mut settings) = (&document.page().settings, document.page().settings.clone());
        change(&mut settings);
        if settings == *before {
            return;
        }
        // A link stays in the address bar while the user only looks around in it.
        let Settings { view, step, stepping, .. } = *before;
        if (Settings { view, step, stepping, ..settings.clone() }) != *before {
            document.link = None;
        }
        document.page_mut().settings = settings;
        self.note_movement();
    }

    pub fn turn_to(&mut self, page: PageId) {
        if self.shown.document.find(page).is_some() {
            self.shown.document.current = page;
            self.note_movement();
        }
    }

    /// Between editing and trying. A student's document stays a student's.
    pub fn set_role(&mut self, role: Role) {
        if self.shown.document.role != Role::Student && role != Role::Student {
            self.shown.document.role = role;
            self.note_movement();
        }
    }

    fn note_movement(&mut self) {
        self.history.end_burst();
        self.needs_saving = true;
    }

    /// Shows a document. The one that was on show is kept, and Undo returns to it.
    pub fn open(&mut self, document: Document) {
        self.save();
        let place = self.shown.document.clone();
        self.history.record(Step { place, changes: Vec::new() }, None);
        self.show(document);
    }

    /// Shows a document that this tab or local storage has. False if neither does.
    pub fn reopen(&mut self, key: &str) -> bool {
        self.save();
        let Some(document) = self.find(key) else { return false };
        if key != self.shown.document.key {
            self.open(document);
        }
        true
    }

    /// For the document on show.
    pub fn bookmark(&self) -> Bookmark {
        self.tab.index.bookmark(&self.shown.document.key)
    }

    pub fn return_to(&mut self, bookmark: &Bookmark) -> bool {
        // Saving may itself make the copy that the bookmark then follows.
        self.save();
        self.reopen(&self.tab.index.key_of(bookmark))
    }

    /// If the tab or storage has a document of this key, that is shown instead.
    pub(super) fn show(&mut self, document: Document) {
        if document.key != self.shown.document.key {
            let open = self.take_open(&document.key).unwrap_or_else(|| Open::new(document));
            self.others.push(std::mem::replace(&mut self.shown, open));
        }
        self.save();
    }

    pub(super) fn take_open(&mut self, key: &str) -> Option<Open> {
        match self.others.iter().position(|it| it.document.key == key) {
            Some(at) => Some(self.others.remove(at)),
            None => self.drafts.read(key).map(Open::from),
        }
    }

    /// A document as it now stands, in this tab or else in storage.
    pub fn find(&mut self, key: &str) -> Option<Document> {
        let open = self.others.iter().chain([&self.shown]).find(|it| it.document.key == key);
        open.map(|it| it.document.clone()).or_else(|| Some(self.drafts.read(key)?.document))
    }

    pub(super) fn put(&mut self, document: Document) {
        self.needs_saving = true;
        if document.key != self.shown.document.key {
            let base = self.take_open(&document.key).and_then(|it| it.base);
            return self.others.push(Open { document, base });
        }
        let before = std::mem::replace(&mut self.shown.document, document);
        let Document { key, pages, .. } = &self.shown.document;
        let edited =
            pages.iter().filter(|page| before.find(page.id).is_none_or(|it| it.work != page.work));
        self.tab.index.edited.extend(edited.map(|page| (key.clone(), page.id)));
    }

    /// Takes in what other tabs have stored, and stores what this one has changed.
    pub fn save(&mut self) {
        self.needs_saving = false;
        self.shown = self.exchange(self.shown.clone(), true);
        let others =
            std::mem::take(&mut self.others).into_iter().map(|it| self.exchange(it, false));
        self.others = others.filter(|it| it.base.is_none() || it.is_unsaved()).collect();
        let mut untouched = self.others.iter().filter(|it| !it.is_unsaved()).count();
        self.others.retain(|it| {
            let is_surplus = !it.is_unsaved() && untouched > MOST_UNTOUCHED;
            untouched -= usize::from(is_surplus);
            !is_surplus
        });
        if self.opening.as_ref() == Some(&self.shown.document) && self.others.is_empty() {
            return;
        }
        // While the address bar has the link, the bare address still leads to the tab's own work.
        if self.shown.document.link.is_none() || self.host.is_embedded {
            self.tab.index.shown = Some(self.shown.document.key.clone());
        }
        let is_in_tab = self.tab.save(&self.shown, &self.others);
        self.keeping = match (self.unstored().count() > 0, is_in_tab) {
            (false, _) => Keeping::InBrowser,
            (true, true) => Keeping::InTab,
            (true, false) => Keeping::Nowhere,
        };
    }

    fn exchange(&mut self, mut open: Open, is_shown: bool) -> Open {
        let text = self.drafts.text(&open.document.key);
        if text.as_deref() != open.base.as_ref().map(|it| &*it.text) {
            open = match (text, open.document.standing) {
                // Another tab has erased it, or has undone all of it.
                (None, Standing::Deleted) => {
                    Open::new(Document { standing: Standing::Untouched, ..open.document })
                }
                (None, _) => Open::new(open.document),
                (Some(_), _) => {
                    self.merged(&open, is_shown).unwrap_or_else(|| self.fork(open.document))
                }
            };
        }
        if open.is_unsaved() {
            let is_wanted = open.document.standing != Standing::Untouched;
            match is_wanted.then(|| self.drafts.write(&open.document)).flatten() {
                Some(stored) => open.base = Some(stored),
                None if open.document.standing == Standing::Draft => {}
                // Even when storage is full, deleting must make room.
                None => open
                    .base
                    .take()
                    .into_iter()
                    .for_each(|_| self.drafts.remove(&open.document.key)),
            }
        }
        open
    }

    /// `None` if taking in the other tab's changes would cost this tab any of its work.
    fn merged(&mut self, open: &Open, is_shown: bool) -> Option<Open> {
        let (ours, theirs) = (&open.document, self.drafts.read(&open.document.key)?);
        let mut document = merge(&open.base.as_ref()?.document, ours, &theirs.document)?;
        if is_shown {
            let (page, is_own) =
                (ours.page(), self.tab.index.edited.contains(&(ours.key.clone(), ours.current)));
            if is_own && document.find(page.id).is_none_or(|it| it.work != page.work) {
                return None;
            }
            // Where the other tab is looking must not move this one.
            document.role = ours.role;
            if document.find(page.id).is_some() {
                document.current = page.id;
                let Settings { runs, knowledge, fields, .. } = document.page().settings.clone();
                document.page_mut().settings =
                    Settings { runs, knowledge, fields, ..page.settings.clone() };
            }
        }
        let base = if open.is_unsaved() {
            theirs
        } else {
            Stored { document: document.clone(), ..theirs }
        };
        Some(Open { document, base: Some(base) })
    }

    /// The other tab keeps the document's identity, and this tab's version becomes a copy.
    fn fork(&mut self, mut document: Document) -> Open {
        let (old, new): (Key, Key) = (document.key.clone(), self.host.new_key());
        if document.standing == Standing::Draft {
            document.name = format!("{} (copy)", document.label());
            self.forked = Some(document.name.clone());
        }
        self.history.rekey(&old, &new);
        let edited = std::mem::take(&mut self.tab.index.edited).into_iter();
        self.tab.index.edited =
            edited.map(|(key, page)| (if key == old { new.clone() } else { key }, page)).collect();
        self.tab.index.forks.push((old, new.clone()));
        Open::new(Document { key: new, ..document })
    }
}
