//! A message at the foot of the page.

use crate::documents::{Key, PageId};

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// A button's wording, and what it does.
    pub offer: Option<(&'static str, Offer)>,
    /// Whether another action has come since the one that it tells of.
    pub(super) is_old: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Offer {
    Undo,
    RestorePolicy,
    Rewrite(String),
    Open(Key, Option<PageId>),
}

impl Notice {
    pub(super) fn plain(text: impl Into<String>) -> Notice {
        Notice { text: text.into(), is_error: false, offer: None, is_old: false }
    }

    pub(super) fn error(text: impl Into<String>) -> Notice {
        Notice { is_error: true, ..Notice::plain(text) }
    }

    pub(super) fn offering(text: String, wording: &'static str, offer: Offer) -> Notice {
        Notice { offer: Some((wording, offer)), ..Notice::plain(text) }
    }

    pub(super) fn undoable(text: String) -> Notice {
        Notice::offering(text, "Undo", Offer::Undo)
    }

    /// Whether its offer would take a later edit with it.
    pub(super) fn is_spoilt_by_edits(&self) -> bool {
        matches!(self.offer, Some((_, Offer::Undo | Offer::Rewrite(_))))
    }
}
