//! The address bar and the browser's history. Each entry names a document, so Back, Forward and a
//! reload find the work as it was left.

use super::{Mode, Notice, State};
use crate::documents::{Bookmark, Standing};
use crate::protocol::Revision;
use pyxflow::playground::read_project;
use serde::{Deserialize, Serialize};

/// What an entry of the history holds.
#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub document: Bookmark,
    /// In Present, whether the verdict is hidden.
    presenting: Option<bool>,
    /// Whether the address has a link that could not be opened, and that a reload should try again.
    has_refused_link: bool,
}

/// For the shell to put in the history.
#[derive(Clone, Debug, PartialEq)]
pub struct Address {
    pub entry: String,
    /// What follows the `#`, or nothing.
    pub fragment: String,
    /// Whether it is added to the history, or takes the present entry's place.
    pub is_new: bool,
}

#[derive(Default)]
pub(super) struct AddressBar {
    written: Option<Address>,
    pub wants_new_entry: bool,
    /// A link that could not be opened stays until the next change, since a reload may mend it.
    pub refused: Option<(Revision, String)>,
}

impl Entry {
    pub fn read(json: &str) -> Option<Entry> {
        serde_json::from_str(json).ok()
    }
}

impl State {
    /// The address, if it has changed.
    pub fn take_address(&mut self) -> Option<Address> {
        if self.desk.mode == Mode::Embedded {
            return None;
        }
        let document = self.document();
        let refused = self.address_bar.refused.clone().filter(|it| it.0 == self.subject.revision);
        let presenting =
            (self.desk.mode == Mode::Presenting).then_some(self.focus.is_verdict_hidden);
        let entry = serde_json::to_string(&Entry {
            document: self.workspace.bookmark(),
            presenting,
            has_refused_link: refused.is_some(),
        })
        .ok()?;
        let mut fragment = document.link.clone().unwrap_or_default();
        if !fragment.is_empty() && document.position() > 0 {
            fragment += &format!("&page={}", document.position() + 1);
        }
        let fragment = refused.map_or(fragment, |it| it.1);
        let (address, bar) = (Address { entry, fragment, is_new: false }, &mut self.address_bar);
        let is_new = std::mem::take(&mut bar.wants_new_entry);
        (bar.written.replace(address.clone()) != Some(address.clone()) || is_new)
            .then_some(Address { is_new, ..address })
    }

    /// Finishes loading. An entry is given if the document that it names is already on show.
    pub(super) fn arrive(&mut self, entry: Option<Entry>, fragment: &str) {
        let is_first_visit = self.workspace.is_at_opening();
        // An embedded page has one link, so whatever its tab has kept grew from that.
        let is_resumed = entry.as_ref().is_some_and(|it| !it.has_refused_link)
            || (self.desk.mode == Mode::Embedded && !is_first_visit);
        if !is_resumed && !fragment.is_empty() && self.open_link(fragment) && is_first_visit {
            self.workspace.forget_opening();
        }
        self.follow_document(false);
        self.begin_page();
        if let Some(is_hidden) = entry.and_then(|it| it.presenting) {
            self.present(true);
            self.focus.is_verdict_hidden = is_hidden;
        }
        self.report_keeping();
    }

    /// After Back or Forward, or a link put in the address bar.
    pub(super) fn revisit(&mut self, entry: Option<&str>, fragment: &str) {
        self.address_bar = AddressBar::default();
        (self.desk.panel, self.desk.notice) = (None, None);
        let named = entry.and_then(Entry::read);
        if named.as_ref().is_some_and(|it| self.workspace.return_to(&it.document)) {
            if self.document().standing == Standing::Deleted {
                let text = "You deleted this draft. Edit it, or restore it under File, to keep it.";
                self.desk.notice = Some(Notice::plain(text));
            }
        } else if !fragment.is_empty() {
            self.open_link(fragment);
        } else if let Some(project) = entry.and_then(|it| read_project(it).ok()) {
            // The second release kept a whole project in each entry.
            self.open_project(project, "the page from your history");
            self.address_bar.wants_new_entry = false;
        } else if named.is_some() {
            self.desk.notice =
                Some(Notice::error("That page of your history is no longer in this browser."));
        }
    }
}
