//! A message at the foot of the page.

use super::{Effect, LessonEdit};

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub text: String,
    pub is_error: bool,
    /// A button's wording, and what it does.
    pub offer: Option<(&'static str, Offer)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Offer {
    Undo,
    Do(Effect),
    EditLesson(LessonEdit),
}

impl Notice {
    pub fn error(text: impl Into<String>) -> Notice {
        Notice { text: text.into(), is_error: true, offer: None }
    }

    pub fn offering(text: String, wording: &'static str, offer: Offer) -> Notice {
        Notice { text, is_error: false, offer: Some((wording, offer)) }
    }

    pub(super) fn undoable(text: String) -> Notice {
        Notice::offering(text, "Undo", Offer::Undo)
    }

    /// Whether its offer would take a later edit with it.
    pub(super) fn is_spoilt_by_edits(&self) -> bool {
        matches!(self.offer, Some(("Undo", Offer::Undo) | (_, Offer::Do(Effect::Rewrite(_)))))
    }
}
