//! Text as people save it, places in it, and phrases for messages.

mod decode;
mod lines;
pub mod words;

pub use decode::{decode, decode_any_size, normalise, refuse_oversize};
pub use lines::LineIndex;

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

/// The form in which Python compares names: `ﬁle` and `file` are one variable.
pub fn canonical_name(name: &str) -> std::borrow::Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    // JavaScript already has the Unicode tables, which would add 60 kB to the download.
    #[cfg(target_arch = "wasm32")]
    return String::from(js_sys::JsString::from(name).normalize("NFKC")).into();
    #[cfg(not(target_arch = "wasm32"))]
    return unicode_normalization::UnicodeNormalization::nfkc(name).collect::<String>().into();
}
