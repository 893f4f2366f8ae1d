//! Links to what is on show.

use super::{Copyable, Panel, Shared, State};
use crate::course;
use crate::documents::{Contents, Role};
use pyxflow::playground::{encode_lesson, encode_link};

/// A longer link makes a QR code that a room cannot scan.
const LONGEST_FOR_ROOM: usize = 1200;

/// What the Share panel shows.
#[derive(Clone, PartialEq)]
pub struct Sharing {
    pub what: Shared,
    pub link: Result<String, &'static str>,
    pub snippet: String,
    /// What the clipboard was last asked to take, and whether it did.
    pub copied: Option<(Copyable, bool)>,
}

/// What follows the `#` in a link: short, if it is to something built in.
fn fragment(contents: &Contents, is_authors: bool) -> Result<String, &'static str> {
    course::short_link(contents, is_authors).map_or_else(
        || match contents {
            Contents::Project(project) => encode_link(project),
            Contents::Lesson(lesson, page) => {
                Ok(encode_lesson(lesson)? + &course::page_parameter(*page))
            }
        },
        Ok,
    )
}

impl State {
    /// What a link or a file of it holds.
    pub fn contents(&self, what: Shared) -> Contents {
        let document = self.document();
        match what {
            Shared::Document => document.export(true),
            Shared::Unanswered => document.export(false),
            Shared::Page => document.export_page(document.page(), true).into(),
            Shared::ChosenLesson => match self.chosen_lesson().unwrap_or(document).export(false) {
                Contents::Lesson(lesson, _) => Contents::Lesson(lesson, 0),
                project => project,
            },
        }
    }

    pub fn link(&self, what: Shared) -> Result<String, &'static str> {
        let is_authors = what == Shared::ChosenLesson || self.document().role != Role::Student;
        Ok(format!("{}#{}", self.desk.site.address, fragment(&self.contents(what), is_authors)?))
    }

    /// The lesson at this page, or the page alone if that is too long. Neither has the presenter's answers.
    pub fn link_for_room(&self) -> Result<String, &'static str> {
        let page = self.document().export_page(self.document().page(), false);
        let whole = self.link(Shared::Unanswered).ok().filter(|it| it.len() <= LONGEST_FOR_ROOM);
        let link = whole.map_or_else(
            || Ok(format!("{}#{}", self.desk.site.address, fragment(&page.into(), false)?)),
            Ok,
        );
        // A verdict that the presenter has hidden is hidden on the phones too.
        link.map(
            |it| if self.focus.is_verdict_hidden { it.replacen('#', "#vote=1&", 1) } else { it },
        )
    }

    pub(super) fn share(&mut self, what: Shared) {
        let link = self.link(what);
        // `embed` goes first, so that a cut always falls on what the checksum covers.
        let source = link.as_deref().unwrap_or_default().replacen('#', "#embed=1&", 1);
        let source = source.replace('&', "&amp;").replace('"', "&quot;");
        let snippet = format!(
            r#"<iframe src="{source}" title="PyX Flow" width="100%" height="560" allow="clipboard-write" style="border:0"></iframe>"#
        );
        self.desk.sharing = Some(Sharing { what, link, snippet, copied: None });
        self.desk.panel = Some(Panel::Share);
    }
}
