//! Text as people save it, places in it, and phrases for messages.

mod coding;
mod decode;
mod lines;
mod platform;
pub mod words;

pub use coding::foreign_encoding;
pub use decode::{decode, decode_any_size, normalise, refuse_oversize};
pub use lines::LineIndex;
pub use platform::{canonical_name, decimal, lowercase};

/// A range of UTF-8 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn of(self, text: &str) -> &str {
        text.get(self.start as usize..self.end as usize).unwrap_or_default()
    }
}
