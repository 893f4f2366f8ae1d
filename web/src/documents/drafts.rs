//! The documents in local storage, which all tabs share: one entry for each.

use super::host::DRAFT_PREFIX;
use super::{Document, Host, Key, Standing, record};
use std::collections::BTreeMap;
use std::rc::Rc;

const KEPT_DELETED_MS: u64 = 30 * 24 * 60 * 60 * 1000;

/// An entry as this tab last read or wrote it.
#[derive(Clone, PartialEq)]
pub struct Stored {
    pub text: Rc<str>,
    pub document: Document,
}

pub struct Drafts {
    host: Host,
    known: BTreeMap<Key, Stored>,
}

impl Drafts {
    pub fn new(host: Host) -> Drafts {
        Drafts { host, known: BTreeMap::new() }
    }

    pub fn text(&self, key: &str) -> Option<String> {
        (!self.host.is_embedded).then(|| self.host.local.get(key)).flatten()
    }

    /// What cannot be read is left where it is, since a newer release may have written it.
    pub fn read(&mut self, key: &str) -> Option<Stored> {
        let (known, text) = (self.known.remove(key), self.text(key)?);
        let stored = known.filter(|it| *it.text == text).or_else(|| {
            Some(Stored { document: record::read(key, &text, &self.host)?, text: text.into() })
        })?;
        self.known.insert(key.into(), stored.clone());
        Some(stored)
    }

    /// Reads every entry that has changed, and drops those deleted long ago.
    pub fn refresh(&mut self) {
        let keys = self.host.local.keys();
        self.known.retain(|key, _| keys.contains(key));
        for key in keys.iter().filter(|key| key.starts_with(DRAFT_PREFIX)) {
            let Some(Stored { document, .. }) = self.read(key) else { continue };
            if document.standing == Standing::Deleted
                && document.saved + KEPT_DELETED_MS < (self.host.now)()
            {
                self.remove(key);
            }
        }
    }

    /// As of the last `refresh`, with this tab's changes since.
    pub fn all(&self) -> impl Iterator<Item = &Document> {
        self.known.values().map(|it| &it.document)
    }

    /// `None` if storage refuses it.
    pub fn write(&mut self, document: &Document) -> Option<Stored> {
        if self.host.is_embedded {
            return None;
        }
        let (key, text) = (&document.key, record::write(document));
        let is_written = self.host.local.set(key, &text)
            || (document.standing == Standing::Draft && self.write_over_deleted(key, &text));
        let stored =
            is_written.then(|| Stored { text: text.into(), document: document.clone() })?;
        self.known.insert(key.clone(), stored.clone());
        Some(stored)
    }

    /// Deleted documents give way to work, the oldest first, if that can make enough room.
    fn write_over_deleted(&mut self, key: &str, text: &str) -> bool {
        self.refresh();
        let is_spare =
            |it: &&Stored| it.document.standing == Standing::Deleted && it.document.key != key;
        let mut deleted: Vec<Stored> = self.known.values().filter(is_spare).cloned().collect();
        deleted.sort_by_key(|it| it.document.saved);
        let room = deleted.iter().chain(self.known.get(key)).map(|it| it.text.len()).sum::<usize>();
        room >= text.len()
            && deleted.iter().any(|it| {
                self.remove(&it.document.key);
                self.host.local.set(key, text)
            })
    }

    pub fn remove(&mut self, key: &str) {
        self.known.remove(key);
        if !self.host.is_embedded {
            self.host.local.remove(key);
        }
    }
}
