//! Decides what a tab shows when it loads, and takes over what earlier releases stored.

use super::drafts::Drafts;
use super::tab::{Bookmark, Open, TAB_KEY, Tab};
use super::undo::History;
use super::{Contents, Document, Host, Keeping, Role, Standing, Workspace, record};
use pyxflow::playground::{Project, read_lesson};

/// Where the second release kept the user's one lesson.
const LESSON_KEY: &str = "pyxflow.lesson";

impl Workspace {
    /// Shows the document that the browser's history names, or else the tab's own, or else the draft
    /// that was last worked on, or else `opening`. Says whether it was the first of those.
    pub fn start(host: Host, named: Option<&Bookmark>, opening: Project) -> (Workspace, bool) {
        let ((tab, others), opening) = (Tab::restore(&host), Document::of_project(opening, &host));
        let mut workspace = Workspace {
            drafts: Drafts::new(host.clone()),
            host,
            tab,
            shown: Open::new(opening.clone()),
            others,
            history: History::default(),
            opening: Some(opening),
            keeping: Keeping::InBrowser,
            needs_saving: false,
            forked: None,
        };
        workspace.take_over_lesson();
        let released = workspace.released_tab();
        let is_released = released.is_some();
        let named = named
            .filter(|_| !is_released)
            .and_then(|it| workspace.take_open(&workspace.tab.index.key_of(it)));
        let is_named = named.is_some();
        if let Some(open) = released.or(named).or_else(|| workspace.own_or_latest()) {
            (workspace.shown, workspace.opening) = (open, None);
        }
        workspace.save();
        if is_released && workspace.keeping != Keeping::Nowhere {
            workspace.host.session.remove(TAB_KEY);
        }
        (workspace, is_named)
    }

    /// Whether it shows what every first visit does, because there was nothing else.
    pub fn is_at_opening(&self) -> bool {
        self.opening.as_ref() == Some(self.document())
    }

    /// For a visit that begins with a link, so that Undo does not lead to a page that was never seen.
    pub fn forget_opening(&mut self) {
        let Some(opening) = self.opening.take() else { return };
        self.others.retain(|it| it.document.key != opening.key);
        self.history.clear();
        self.save();
    }

    fn own_or_latest(&mut self) -> Option<Open> {
        let own = self.tab.index.shown.clone().and_then(|key| self.take_open(&key));
        own.or_else(|| {
            self.drafts.refresh();
            let drafts =
                self.drafts.all().filter(|it| it.standing == Standing::Draft && it.visited > 0);
            let latest = drafts.max_by_key(|it| it.visited)?.key.clone();
            self.take_open(&latest)
        })
    }

    fn released_tab(&mut self) -> Option<Open> {
        let keys = [TAB_KEY.to_owned(), self.tab.index_key()];
        let mut texts = keys
            .iter()
            .filter(|_| !self.host.is_embedded)
            .filter_map(|key| self.host.session.get(key));
        let document = texts.find_map(|text| {
            let key = record::key_in(&text).unwrap_or_else(|| self.host.new_key());
            record::read(&key, &text, &self.host)
        })?;
        let stored =
            self.drafts.read(&document.key).filter(|it| it.document.saved == document.saved);
        Some(stored.map_or_else(|| Open::new(document), Open::from))
    }

    /// The old entry goes only once the lesson is safe under its new key.
    fn take_over_lesson(&mut self) {
        let lesson = self.drafts.text(LESSON_KEY).and_then(|json| read_lesson(&json).ok());
        let Some(opened) =
            lesson.and_then(|it| Document::opened(Contents::Lesson(it, 0), &self.host))
        else {
            return;
        };
        let lesson = Document {
            role: Role::Author,
            student: String::new(),
            standing: Standing::Draft,
            ..opened
        };
        if self.drafts.write(&lesson).is_some() {
            self.drafts.remove(LESSON_KEY);
        } else if self.others.iter().all(|it| it.document.source != lesson.source) {
            self.others.push(Open::new(lesson));
        }
    }
}
