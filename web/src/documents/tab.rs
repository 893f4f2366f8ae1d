//! What one tab keeps in session storage, so that a reload, Back and Forward find everything as it was.

use super::drafts::Stored;
use super::{Document, Host, Key, PageId, Standing, record};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::collections::{BTreeMap, BTreeSet};

/// The first release had no path after it.
pub const TAB_KEY: &str = "pyxflow.tab";

/// A document as one tab has it.
#[derive(Clone, PartialEq)]
pub struct Open {
    pub document: Document,
    /// Its entry in local storage, which the tab's changes start from.
    pub base: Option<Stored>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Index {
    /// What the tab shows when its address names nothing.
    pub shown: Option<Key>,
    /// The pages that were edited in this tab.
    pub edited: BTreeSet<(Key, PageId)>,
    /// The old and the new key, for each time that this tab's version of a document became a copy.
    pub forks: Vec<(Key, Key)>,
}

/// Names a document from outside, as the browser's history does. It follows this tab's version into a copy.
#[derive(Serialize, Deserialize)]
pub struct Bookmark {
    key: Key,
    /// How many copies the tab had made by then.
    forks: usize,
}

impl Index {
    pub fn bookmark(&self, key: &str) -> Bookmark {
        Bookmark { key: key.into(), forks: self.forks.len() }
    }

    pub fn key_of(&self, bookmark: &Bookmark) -> Key {
        let later = self.forks.iter().skip(bookmark.forks);
        later.fold(&bookmark.key, |key, (old, new)| if key == old { new } else { key }).clone()
    }
}

#[derive(Serialize, Deserialize)]
struct Copy {
    draft: Box<RawValue>,
    base: Option<String>,
    is_unsaved: bool,
}

pub struct Tab {
    host: Host,
    pub index: Index,
    written_index: Option<Index>,
    written: BTreeMap<Key, Option<Open>>,
}

impl Open {
    pub fn new(document: Document) -> Open {
        Open { document, base: None }
    }

    /// Whether local storage lacks something of it.
    pub fn is_unsaved(&self) -> bool {
        let is_wanted = self.document.standing != Standing::Untouched;
        self.base.as_ref().map_or(is_wanted, |base| base.document != self.document)
    }
}

impl From<Stored> for Open {
    fn from(stored: Stored) -> Open {
        Open { document: stored.document.clone(), base: Some(stored) }
    }
}

impl Tab {
    pub fn restore(host: &Host) -> (Tab, Vec<Open>) {
        let mut tab = Tab {
            host: host.clone(),
            index: Index::default(),
            written_index: None,
            written: BTreeMap::new(),
        };
        let index = host.session.get(&tab.index_key());
        tab.index = index.and_then(|it| serde_json::from_str(&it).ok()).unwrap_or_default();
        let (prefix, keys) = (tab.copy_key(""), host.session.keys());
        let mut opens: Vec<Open> =
            keys.iter().filter_map(|it| tab.read(it.strip_prefix(&prefix)?)).collect();
        opens.sort_by_key(|it| it.document.saved);
        tab.written = opens.iter().map(|it| (it.document.key.clone(), Some(it.clone()))).collect();
        (tab, opens)
    }

    /// Versions 1 and 2 kept the tab's one project here.
    pub fn index_key(&self) -> String {
        format!("{TAB_KEY}:{}", self.host.path)
    }

    fn copy_key(&self, key: &str) -> String {
        format!("{} {key}", self.index_key())
    }

    fn read(&self, key: &str) -> Option<Open> {
        let copy: Copy = serde_json::from_str(&self.host.session.get(&self.copy_key(key))?).ok()?;
        let document = record::read(key, copy.draft.get(), &self.host)?;
        let base = copy.base.and_then(|text| {
            let base = if copy.is_unsaved {
                record::read(key, &text, &self.host)?
            } else {
                document.clone()
            };
            Some(Stored { text: text.into(), document: base })
        });
        Some(Open { document, base })
    }

    fn write(&mut self, open: &Open) -> bool {
        let key = &open.document.key;
        if self.written.get(key).is_some_and(|it| it.as_ref() == Some(open)) {
            return true;
        }
        let json = RawValue::from_string(record::write(&open.document)).and_then(|draft| {
            let base = open.base.as_ref().map(|it| it.text.to_string());
            serde_json::to_string(&Copy { draft, base, is_unsaved: open.is_unsaved() })
        });
        let is_written = json.is_ok_and(|json| self.host.session.set(&self.copy_key(key), &json));
        self.written.insert(key.clone(), is_written.then(|| open.clone()));
        is_written
    }

    fn remove(&mut self, key: &str) {
        self.written.remove(key);
        self.host.session.remove(&self.copy_key(key));
    }

    /// Keeps these and no others. Says whether it has all the work that local storage lacks.
    pub fn save(&mut self, shown: &Open, others: &[Open]) -> bool {
        let is_open = |key: &Key| others.iter().chain([shown]).any(|it| it.document.key == *key);
        let closed: Vec<Key> = self.written.keys().filter(|key| !is_open(key)).cloned().collect();
        closed.iter().for_each(|key| self.remove(key));

        let (unsaved, spare): (Vec<&Open>, Vec<&Open>) =
            others.iter().partition(|it| it.is_unsaved());
        let (mut has_all, mut has_room) = (true, true);
        for open in [shown].into_iter().chain(unsaved) {
            if self.write(open) {
                continue;
            }
            has_room = false;
            spare.iter().for_each(|it| self.remove(&it.document.key));
            match (self.write(open), open.is_unsaved()) {
                (true, _) => {}
                (false, true) => has_all = false,
                // An older copy here would pass for changes that local storage lacks.
                (false, false) => self.remove(&open.document.key),
            }
        }
        spare.iter().filter(|_| has_room).for_each(|it| _ = self.write(it));
        if self.written_index.as_ref() != Some(&self.index) {
            let json = serde_json::to_string(&self.index).unwrap_or_default();
            self.written_index =
                self.host.session.set(&self.index_key(), &json).then(|| self.index.clone());
        }
        has_all
    }
}
