//! An error or a warning, before its span becomes a line and a column.

use crate::text::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub message: String,
    pub span: Option<Span>,
    /// Text that mends the problem when it replaces the span.
    pub replacement: Option<String>,
}

impl Problem {
    pub fn at(span: Span, message: impl Into<String>) -> Problem {
        Problem { message: message.into(), span: Some(span), replacement: None }
    }

    pub fn general(message: impl Into<String>) -> Problem {
        Problem { message: message.into(), span: None, replacement: None }
    }

    /// Where it starts, for putting problems in the order of the text.
    pub fn offset(&self) -> u64 {
        self.span.map_or(0, |span| span.start.into())
    }

    pub fn mended_by(self, replacement: impl Into<String>) -> Problem {
        Problem { replacement: Some(replacement.into()), ..self }
    }
}
