//! The lesson that is open, the one that the user is making, and the clicker's way through them.

use super::{LessonEdit, Mode, Notice, Offer, Origin, Panel, State, Stepping};
use pyxflow::playground::{Lesson, Project, View, encode_lesson};
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct OpenLesson {
    pub lesson: Lesson,
    /// From 0.
    pub page: usize,
    /// What follows the `#` in a link to it.
    pub fragment: Result<String, &'static str>,
    /// The pages that have been edited, as they were left.
    edited: BTreeMap<usize, Project>,
}

impl OpenLesson {
    pub fn link_to_page(&self) -> Result<String, &'static str> {
        let page = (self.page > 0).then(|| format!("&page={}", self.page + 1));
        Ok(self.fragment.clone()? + &page.unwrap_or_default())
    }
}

impl State {
    pub(super) fn open_lesson(&mut self, lesson: Lesson, page: usize, origin: Origin) {
        let Some(last) = lesson.pages.len().checked_sub(1) else {
            self.notice = Some(Notice::error("That lesson has no pages."));
            return;
        };
        let built_in = crate::course::ALL
            .iter()
            .find(|it| it.title == lesson.title && it.lesson().as_ref() == Ok(&lesson));
        let fragment =
            built_in.map_or_else(|| encode_lesson(&lesson), |it| Ok(format!("lesson={}", it.name)));
        let page = page.min(last);
        self.open(lesson.pages[page].clone(), origin, "the lesson");
        self.desk.lesson = Some(OpenLesson { lesson, page, fragment, edited: BTreeMap::new() });
    }

    pub(super) fn turn_to(&mut self, page: usize) {
        let Some(mut open) = self.desk.lesson.take_if(|open| page < open.lesson.pages.len()) else {
            return;
        };
        if self.origin == Origin::Edited {
            open.edited.insert(open.page, self.project());
        }
        match open.edited.get(&page) {
            Some(project) => self.open(project.clone(), Origin::Edited, ""),
            None => self.open(open.lesson.pages[page].clone(), Origin::Link, ""),
        }
        (self.notice, self.desk.lesson) = (None, Some(OpenLesson { page, ..open }));
    }

    /// The clicker: the verdict if it is hidden, then the steps, then the next page.
    pub(super) fn click(&mut self, is_forward: bool) {
        let has_steps =
            matches!(self.view, View::Steps | View::Lattice) || self.run_cursor().is_some();
        let ((now, last), page) =
            (self.position(), self.desk.lesson.as_ref().map(|open| open.page));
        let has_steps = has_steps && !self.has_errors() && !self.is_verdict_hidden;
        match is_forward {
            // The steps are not known yet, and must not be skipped.
            _ if self.latest().is_none() => {}
            true if self.is_verdict_hidden => self.is_verdict_hidden = false,
            true if has_steps && now < last => self.take_step(Stepping::Next),
            false if has_steps && now > 1 => self.take_step(Stepping::Previous),
            true => page.into_iter().for_each(|page| self.turn_to(page + 1)),
            false => page
                .and_then(|page| page.checked_sub(1))
                .into_iter()
                .for_each(|page| self.turn_to(page)),
        }
    }

    pub(super) fn present(&mut self, is_on: bool) {
        (self.mode, self.panel) = (if is_on { Mode::Presenting } else { Mode::Full }, None);
        self.is_verdict_hidden = is_on && self.page.vote;
        self.desk.is_note_folded = is_on;
    }

    pub(super) fn edit_lesson(&mut self, edit: LessonEdit) {
        let page = if self.exercise.is_some() { self.handout() } else { self.project() };
        let (before, open) = (self.desk.own_lesson.clone(), self.desk.lesson.as_ref());
        let pages = &mut self.desk.own_lesson.pages;
        let loss = match edit {
            LessonEdit::AddPage => {
                pages.push(page);
                None
            }
            LessonEdit::AddOpenLesson => {
                pages.extend(open.iter().flat_map(|open| open.lesson.pages.iter().cloned()));
                None
            }
            LessonEdit::Retitle(title) => {
                self.desk.own_lesson.title = title;
                None
            }
            LessonEdit::Swap(a, b) if a.max(b) < pages.len() => {
                pages.swap(a, b);
                None
            }
            LessonEdit::Replace(at) if at < pages.len() => {
                pages[at] = page;
                Some("Replaced")
            }
            LessonEdit::Remove(at) if at < pages.len() => {
                pages.remove(at);
                Some("Removed")
            }
            LessonEdit::Restore(lesson) => {
                (self.desk.own_lesson, self.notice) = (*lesson, None);
                None
            }
            LessonEdit::Swap(..) | LessonEdit::Replace(_) | LessonEdit::Remove(_) => None,
        };
        self.desk.keepsakes += 1;
        if let Some(what) = loss {
            let restore = Offer::EditLesson(LessonEdit::Restore(Box::new(before)));
            self.notice = Some(Notice::offering(format!("{what} the page."), "Undo", restore));
        }
    }

    pub(super) fn open_own_lesson(&mut self, page: usize) {
        self.open_lesson(self.desk.own_lesson.clone(), page, Origin::Opened);
        self.panel.take_if(|panel| *panel == Panel::Teach);
    }
}
