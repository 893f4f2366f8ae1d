//! Changes to a program's text. All else in it, comments and layout included, stays as it is.

use crate::text::Span;

/// Its spans are in the program as it was given.
#[derive(Clone, PartialEq)]
pub enum Edit {
    /// Puts `before` and `after` around an expression.
    Release { span: Span, before: String, after: String, share: Share },
    /// `block` is where its block starts, with the number of statements in it. The top level has none.
    Remove { span: Span, block: Option<(u32, usize)> },
    /// Leaves only the argument of a refused `downgrade`.
    Unwrap { span: Span, argument: Span },
}

/// How much of a secret a release is of, going by its form.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Share {
    Test,
    Value,
    Whole,
}

/// A program with edits made.
pub struct Edited {
    pub text: String,
    /// Where each stretch that was kept now starts, and where it was.
    kept: Vec<(u32, Span)>,
}

impl Edit {
    pub fn span(&self) -> Span {
        let (Edit::Release { span, .. } | Edit::Remove { span, .. } | Edit::Unwrap { span, .. }) =
            self;
        *span
    }
}

/// The whole lines that a span is on, with the last one's line break.
pub fn lines_of(text: &str, span: Span) -> Span {
    let start = text[..span.start as usize].rfind('\n').map_or(0, |at| at + 1);
    let end =
        text[span.end as usize..].find('\n').map_or(text.len(), |at| span.end as usize + at + 1);
    Span::new(start, end)
}

/// Whether a statement shares its lines with nothing but a comment.
pub fn stands_alone(text: &str, span: Span) -> bool {
    let lines = lines_of(text, span);
    let (before, after) = (
        &text[lines.start as usize..span.start as usize],
        text[span.end as usize..lines.end as usize].trim(),
    );
    before.trim().is_empty() && (after.is_empty() || after.starts_with('#'))
}

/// What to replace, and with what, to take a statement out. A comment after it stays.
fn removal(text: &str, span: Span, is_last_of_block: bool) -> (Span, String) {
    let lines = lines_of(text, span);
    match text[span.end as usize..lines.end as usize].find('#') {
        _ if is_last_of_block || !stands_alone(text, span) => (span, "pass".into()),
        Some(comment) => (Span { end: span.end + comment as u32, ..span }, String::new()),
        None => (lines, String::new()),
    }
}

impl Edited {
    pub fn of(text: &str, edits: &[Edit]) -> Edited {
        // At one place, an inner release closes first, and an outer one opens first.
        let mut changes: Vec<(Span, i64, String)> = Vec::new();
        for edit in edits {
            match edit {
                Edit::Release { span, before, after, .. } => {
                    let touches_a_word =
                        text[..span.start as usize].ends_with(char::is_alphanumeric);
                    let before = if touches_a_word { format!(" {before}") } else { before.clone() };
                    changes.push((
                        Span { end: span.start, ..*span },
                        i64::from(u32::MAX - span.end),
                        before,
                    ));
                    changes.push((
                        Span { start: span.end, ..*span },
                        -1 - i64::from(span.start),
                        after.clone(),
                    ));
                }
                Edit::Remove { span, block } => {
                    let siblings = edits
                        .iter()
                        .filter(|it| matches!(it, Edit::Remove { block: its, .. } if its == block));
                    let is_last = block.is_some_and(|(start, count)| {
                        start == span.start && siblings.count() == count
                    });
                    let (span, replacement) = removal(text, *span, is_last);
                    changes.push((span, 0, replacement));
                }
                Edit::Unwrap { span, argument } => {
                    changes.push((Span { end: argument.start, ..*span }, 0, String::new()));
                    changes.push((Span { start: argument.end, ..*span }, 0, String::new()));
                }
            }
        }
        changes.sort();
        let end = Span::new(text.len(), text.len());
        let (mut edited, mut done) = (Edited { text: String::new(), kept: Vec::new() }, 0);
        // What lies within a removed statement goes with it.
        for (span, _, replacement) in changes.iter().chain([&(end, 0, String::new())]) {
            if span.start >= done {
                let kept = Span { start: done, end: span.start };
                edited.kept.push((edited.text.len() as u32, kept));
                edited.text.extend([kept.of(text), replacement]);
                done = span.end;
            }
        }
        edited
    }

    /// Where a stretch of the new text was. What has been put in counts for nothing.
    pub fn original(&self, span: Span) -> Span {
        let offset = |at: u32, after: usize| {
            let (start, kept) = self.kept[after.max(1) - 1];
            kept.end.min(kept.start + at - start)
        };
        Span {
            start: offset(span.start, self.kept.partition_point(|it| it.0 <= span.start)),
            end: offset(span.end, self.kept.partition_point(|it| it.0 < span.end)),
        }
    }
}
