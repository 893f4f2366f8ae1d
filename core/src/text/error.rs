//! An error as users get it, with its lines and columns.

use crate::text::Problem;
use crate::text::{LineIndex, Span};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A stretch of text. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// The line of the first character.
    pub line: u32,
    /// The column of the first character.
    pub column: u32,
    /// The line on which it ends.
    pub end_line: u32,
    /// The column just past the last character.
    pub end_column: u32,
}

/// Why input was refused. Messages mark code with backticks, and may quote the user's text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Error {
    /// The cause, and usually what to do.
    pub message: String,
    /// Where, if it is one place.
    #[serde(flatten)]
    pub place: Option<Place>,
    /// Text that mends the error when it replaces the place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replacement: Option<String>,
    /// A name that the policy must label to mend the error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unlabelled: Option<String>,
}

impl Place {
    pub(crate) fn new(span: Span, lines: &LineIndex) -> Place {
        let ((line, column), (end_line, end_column)) =
            (lines.position(span.start), lines.position(span.end));
        Place { line, column, end_line, end_column }
    }
}

impl Error {
    /// An error that has no place, such as a file that cannot be opened.
    pub fn general(message: impl Into<String>) -> Error {
        Error { message: message.into(), place: None, replacement: None, unlabelled: None }
    }

    pub(crate) fn new(problem: Problem, lines: &LineIndex) -> Error {
        let Problem { message, span, replacement, unlabelled, .. } = problem;
        Error { message, place: span.map(|span| Place::new(span, lines)), replacement, unlabelled }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some(Place { line, column, .. }) => {
                write!(out, "line {line}, column {column}: {}", self.message)
            }
            None => out.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}
