//! How the page is arranged, and where it is. This outlasts the document on show.

use super::{Notice, Sharing};
use crate::documents::{Host, Keeping, Key, PageId, Settings};
use std::collections::BTreeSet;

const WINS_KEY: &str = "pyxflow.wins";
const PANES_KEY: &str = "pyxflow.panes";

#[derive(Default)]
pub struct Desk {
    pub site: Site,
    pub layout: Layout,
    pub editor: EditorDownload,
    pub mode: Mode,
    pub panel: Option<Panel>,
    pub sharing: Option<Sharing>,
    pub notice: Option<Notice>,
    pub handout: Option<super::Handout>,
    /// How long the user was last told that the work would be kept.
    pub(super) told_keeping: Option<Keeping>,
    /// The lesson that Teach works on. `Some(None)` is a new one, and `None` the latest.
    pub(super) chosen_lesson: Option<Option<Key>>,
    /// The page as Present found it. The clicker's steps are no edit to a lesson.
    pub(super) presented: Option<(PageId, Settings)>,
    /// The challenge that a page had before it became a question, in case its author changes back.
    pub(super) earlier_challenge: Option<(PageId, pyxflow::playground::Task)>,
    /// The page that a vote's QR code has opened.
    pub(super) scanned_vote: Option<PageId>,
    /// The clicker has gone back a page, which opens at its last step once that is known.
    pub(super) turns_to_end: bool,
    /// The names of the challenges that have been won.
    pub wins: BTreeSet<String>,
    /// Counts the times that the open view must be scrolled to.
    pub reveals: u32,
    /// Counts the times that the user asked for everything to be tried again.
    pub retries: u32,
}

/// The page's own address, with no fragment, and those of two files beside it.
#[derive(Default)]
pub struct Site {
    pub address: String,
    pub manual: String,
    pub licences: String,
}

#[derive(Default)]
pub struct Layout {
    /// Whether the page is one column.
    pub is_narrow: bool,
    pub shows_json: bool,
    pub is_note_folded: bool,
    pub is_policy_folded: bool,
    /// Where each divider has been put, in hundredths.
    pub splits: [Option<u32>; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Mode {
    #[default]
    Full,
    Presenting,
    Embedded,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Panel {
    Examples,
    Files,
    Help,
    Share,
    Teach,
    Class,
    /// The QR code, in Present.
    Code,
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

impl Split {
    pub const RANGE: std::ops::RangeInclusive<u32> = 15..=85;
}

fn stored_wins(host: &Host) -> BTreeSet<String> {
    host.local.get(WINS_KEY).and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default()
}

impl Desk {
    pub(super) fn new(host: &Host) -> Desk {
        let mode = if host.is_embedded { Mode::Embedded } else { Mode::Full };
        let stored = host.local.get(PANES_KEY).and_then(|json| serde_json::from_str(&json).ok());
        let splits: [Option<u32>; 2] = stored.unwrap_or_default();
        let layout = Layout {
            splits: splits.map(|it| it.filter(|it| Split::RANGE.contains(it))),
            ..Layout::default()
        };
        Desk { mode, layout, wins: stored_wins(host), ..Desk::default() }
    }

    pub(super) fn resize(&mut self, split: Split, share: u32, host: &Host) {
        self.layout.splits[split as usize] =
            Some(share.clamp(*Split::RANGE.start(), *Split::RANGE.end()));
        self.layout.is_policy_folded &= split != Split::Rows;
        host.local.set(PANES_KEY, &serde_json::to_string(&self.layout.splits).unwrap_or_default());
    }

    /// Another tab may have won challenges too.
    pub(super) fn add_win(&mut self, name: &str, host: &Host) {
        if self.wins.insert(name.into()) {
            self.wins.extend(stored_wins(host));
            host.local.set(WINS_KEY, &serde_json::to_string(&self.wins).unwrap_or_default());
        }
    }
}
