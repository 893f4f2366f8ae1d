//! An error or a warning, before its span becomes a line and a column.

use crate::text::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub message: String,
    pub span: Option<Span>,
    /// Text that mends the problem when it replaces the span.
    pub replacement: Option<String>,
    /// A name that the policy must label to mend the problem.
    pub unlabelled: Option<String>,
    pub fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// A mistake in any Python, or a limit.
    Slip,
    /// Good Python that PyX leaves out.
    Refusal,
    /// A refusal that another may explain, as a class explains its attributes.
    FollowOn,
}

impl Problem {
    pub fn at(span: Span, message: impl Into<String>) -> Problem {
        Problem { span: Some(span), ..Problem::general(message) }
    }

    pub fn refusal(span: Span, message: impl Into<String>) -> Problem {
        Problem { fault: Fault::Refusal, ..Problem::at(span, message) }
    }

    pub fn general(message: impl Into<String>) -> Problem {
        Problem {
            message: message.into(),
            span: None,
            replacement: None,
            unlabelled: None,
            fault: Fault::Slip,
        }
    }

    /// Where it starts, for putting problems in the order of the text.
    pub fn offset(&self) -> u64 {
        self.span.map_or(0, |span| span.start.into())
    }

    pub fn mended_by(self, replacement: impl Into<String>) -> Problem {
        Problem { replacement: Some(replacement.into()), ..self }
    }
}
