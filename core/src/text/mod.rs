//! Text as people save it, places in it, and phrases for messages.

mod coding;
mod decode;
mod lines;
mod platform;
pub mod words;

pub use crate::span::Span;
pub use coding::foreign_encoding;
pub use decode::{decode, decode_any_size, normalise, refuse_oversize};
pub use lines::LineIndex;
pub use platform::{canonical_name, decimal, lowercase};
