//! How the page is arranged, and where it is. This outlasts the project on show.

use super::{Class, OpenLesson};
use pyxflow::playground::{Lesson, Project};
use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub struct Desk {
    /// The page's own, with no fragment, and those of two files beside it.
    pub address: String,
    pub manual: String,
    pub licences: String,
    pub editor: EditorDownload,
    pub is_storage_broken: bool,
    /// Whether the page is one column.
    pub is_narrow: bool,
    /// Read when the File panel opens.
    pub drafts: Vec<Draft>,
    pub lesson: Option<OpenLesson>,
    pub class: Option<Class>,
    pub own_lesson: Lesson,
    /// The names of the challenges that have been won.
    pub wins: BTreeSet<String>,
    /// Counts changes to those two, which are stored.
    pub keepsakes: u32,
    pub shows_json: bool,
    pub is_note_folded: bool,
    pub is_policy_folded: bool,
    /// Where each divider has been put, in hundredths.
    pub splits: [Option<u32>; 2],
    /// Counts the times that the open view must be scrolled to.
    pub reveals: u32,
}

/// The editor is downloaded after the first verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum EditorDownload {
    #[default]
    Pending,
    Failed,
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Split {
    Columns,
    Rows,
}

#[derive(Clone, PartialEq)]
pub struct Draft {
    pub key: String,
    pub name: String,
    pub saved: u64,
    pub json: String,
    pub project: Project,
}

impl Split {
    pub const RANGE: std::ops::RangeInclusive<u32> = 15..=85;
}
