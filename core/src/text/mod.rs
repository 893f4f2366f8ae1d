//! Text as people save it, places in it, and phrases for messages.

mod coding;
mod decode;
mod error;
mod lines;
mod problem;
mod span;
pub mod words;

pub use coding::foreign_encoding;
pub use decode::{decode, decode_any_size, normalise, refuse_oversize};
pub use error::{Error, Place};
pub use lines::LineIndex;
pub use problem::{Fault, Problem};
pub use span::Span;

use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

/// The form in which Python compares names: `ﬁle` and `file` are one variable.
pub fn canonical_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfkc().collect::<String>().into() }
}
