//! Turning a lesson's pages, presenting them, and making lessons of one's own.

use super::{LessonEdit, Mode, Notice, Offer, Panel, State, Stepping};
use crate::documents::{Contents, Document, Page, Role, Standing};
use pyxflow::playground::{Lesson, Project, View};
use std::rc::Rc;

fn is_own_lesson(document: &Document) -> bool {
    document.lesson.is_some()
        && document.role != Role::Student
        && document.standing == Standing::Draft
}

impl State {
    pub(super) fn turn_to(&mut self, at: usize) {
        let Some(id) = self.document().pages.get(at).map(|page| page.id) else { return };
        let current = self.document().current;
        if let Some((_, found)) = self.desk.presented.take_if(|it| it.0 == current && id != current)
        {
            self.workspace.adjust(|settings| *settings = found);
        }
        if id != current {
            self.desk.turns_to_end = false;
            self.end_presented_trial();
        }
        self.workspace.turn_to(id);
        self.desk.notice = None;
    }

    /// The room sees only a trial that is made before its eyes. The trial itself is kept.
    fn end_presented_trial(&mut self) {
        if self.desk.mode == Mode::Presenting {
            self.workspace.set_role(Role::Author);
        }
    }

    /// The page stays on show, as a project of its own. The lesson is kept as any document is.
    pub(super) fn close_lesson(&mut self) {
        let page = self.document().page_alone(self.document().position(), &self.workspace.host);
        let has_answers = self.document().role == Role::Student
            && self.document().is_problem_set()
            && self.document().attempts() > 0;
        self.open(page, "a copy of the page");
        if has_answers {
            let text = "Opened a copy of this page alone. To hand in all your answers, go back to the lesson, which File lists.";
            self.desk.notice = Some(Notice::undoable(text.into()));
        }
    }

    /// The clicker: the verdict if it is hidden, then the steps, then the next page.
    pub(super) fn click(&mut self, is_forward: bool) {
        let has_steps =
            matches!(self.view(), View::Steps | View::Lattice) || self.run_cursor().is_some();
        let ((now, last), page) = (self.position(), self.document().position());
        let has_steps =
            has_steps && !self.has_errors() && !self.hides_results() && !self.shows_derivation();
        match is_forward {
            // The steps are not known yet, and must not be skipped.
            _ if self.latest().is_none() => {}
            true if self.focus.is_verdict_hidden => self.focus.is_verdict_hidden = false,
            true if has_steps && now < last => self.take_step(Stepping::Next),
            false if has_steps && now > 1 => self.take_step(Stepping::Previous),
            true => self.turn_to(page + 1),
            false if page > 0 => {
                self.turn_to(page - 1);
                self.desk.turns_to_end = true;
            }
            false => {}
        }
    }

    pub(super) fn enter_or_leave_present(&mut self, is_on: bool) {
        self.workspace.set_role(Role::Author);
        self.present(is_on);
    }

    pub(super) fn present(&mut self, is_on: bool) {
        (self.desk.mode, self.desk.panel) =
            (if is_on { Mode::Presenting } else { Mode::Full }, None);
        self.desk.layout.is_note_folded = is_on;
        self.begin_presenting_page();
    }

    pub(super) fn begin_presenting_page(&mut self) {
        let is_on = self.desk.mode == Mode::Presenting;
        let is_vote = (is_on && self.work().description.vote)
            || self.desk.scanned_vote == Some(self.document().current);
        self.focus.is_verdict_hidden = is_vote && self.work().question().is_none();
        self.desk.presented = is_on.then(|| (self.document().current, self.settings().clone()));
    }

    /// The latest comes first.
    pub fn own_lessons(&self) -> Vec<&Document> {
        self.workspace.drafts().into_iter().filter(|it| is_own_lesson(it)).collect()
    }

    /// The one that Teach adds to. `None` is a new one.
    pub fn chosen_lesson(&self) -> Option<&Document> {
        let lessons = self.own_lessons();
        let chosen = match &self.desk.chosen_lesson {
            Some(None) => return None,
            Some(Some(key)) => lessons.iter().find(|it| it.key == *key),
            None => None,
        };
        chosen.or(lessons.first()).copied()
    }

    /// Teach opens on the lesson that is on show, and stays with it afterwards.
    pub(super) fn choose_shown_lesson(&mut self) {
        if is_own_lesson(self.document()) {
            self.desk.chosen_lesson = Some(Some(self.document().key.clone()));
        }
    }

    pub(super) fn edit_lesson(&mut self, edit: LessonEdit) {
        // Another tab may have added pages, which must stay.
        self.workspace.refresh();
        let (shown, lesson) = (self.document().clone(), self.chosen_lesson().cloned());
        let key = lesson.as_ref().map(|it| it.key.clone()).unwrap_or_default();
        match edit {
            LessonEdit::Choose(key) => self.desk.chosen_lesson = Some(key),
            LessonEdit::AddPage => {
                self.add_pages(lesson, vec![shown.export_page(shown.page(), false)])
            }
            LessonEdit::AddAllPages => self.add_pages(
                lesson,
                shown.pages.iter().map(|it| shown.export_page(it, false)).collect(),
            ),
            LessonEdit::Retitle(title) => {
                self.workspace
                    .edit_other(&key, Some("lesson's title"), |it| it.lesson = Some(title))
            }
            LessonEdit::Swap(a, b) => self.workspace.edit_other(&key, None, |it| {
                if let (Some(a), Some(b)) = (it.position_of(a), it.position_of(b)) {
                    it.pages.swap(a, b);
                }
            }),
            LessonEdit::Remove(page) => {
                if let Some((at, lesson)) = lesson.and_then(|it| Some((it.position_of(page)?, it)))
                {
                    self.remove_page(&lesson, at);
                }
            }
        }
    }

    fn add_pages(&mut self, lesson: Option<Document>, pages: Vec<Project>) {
        let (host, added) = (self.workspace.host.clone(), pages.len());
        let key = match lesson {
            Some(Document { key, .. }) => {
                let pages = pages.into_iter().map(|it| Rc::new(Page::new((host.random)(), it)));
                self.workspace.edit_other(&key, None, |it| it.pages.extend(pages));
                key
            }
            None => {
                let contents = Contents::Lesson(Lesson { title: String::new(), pages }, 0);
                let Some(lesson) = Document::opened(contents, &host) else { return };
                let key = lesson.key.clone();
                self.workspace.add(Document { role: Role::Author, source: 0, ..lesson });
                key
            }
        };
        let Some(lesson) = self.workspace.find(&key) else { return };
        let at = lesson.pages.len() - added;
        let mut text = match added {
            1 => format!("Added a copy of this page to the lesson, as page {}.", at + 1),
            _ => format!("Added copies of the {added} pages to the lesson."),
        };
        let flaw = self.exercise_flaw().filter(|_| added == 1);
        text.extend(flaw.map(|it| format!(" Mend its exercise before you hand it out: {it}.")));
        let offer = Offer::Open(key.clone(), Some(lesson.pages[at].id));
        self.desk.notice = Some(Notice::offering(text, "Edit it there", offer));
        self.desk.chosen_lesson = Some(Some(key));
    }

    fn remove_page(&mut self, lesson: &Document, at: usize) {
        let text = if lesson.pages.len() == 1 {
            self.workspace.edit_other(&lesson.key, None, |it| it.standing = Standing::Deleted);
            self.desk.chosen_lesson = Some(None);
            "That was its only page, so the lesson is deleted."
        } else {
            self.workspace.edit_other(&lesson.key, None, |it| {
                if it.pages.remove(at).id == it.current {
                    it.current = it.pages[at.min(it.pages.len() - 1)].id;
                }
            });
            self.workspace.keep_as_deleted(lesson.page_alone(at, &self.workspace.host));
            "Removed the page."
        };
        self.desk.notice = Some(Notice::undoable(text.into()));
    }

    /// A student's document never becomes an author's, so an answer or a name cannot be handed out.
    pub(super) fn edit_a_copy(&mut self) {
        let copy = self.document().authors_copy(&self.workspace.host);
        self.open(copy, "a copy for you to edit");
        self.workspace.keep_shown();
        self.choose_shown_lesson();
        self.desk.panel = Some(Panel::Teach);
    }
}
