//! A class's answers to the exercise on show. The answers are kept with the exercise's page. Their
//! marks are worked out from them, so they are never those of an older exercise.

use super::{ChosenFile, ClassEdit, Notice, Panel, State};
use crate::documents::{Document, Role};
use crate::protocol::Question;
use pyxflow::playground::{Project, answers_in, count, student_id};
use pyxflow::{Answer, Error, Mark};
use std::collections::{BTreeMap, BTreeSet};

/// Answers are sent to be marked this many at a time, so that the table fills as it goes.
const BATCH: usize = 5;
/// The name of the box that links are pasted into.
pub const PASTED: &str = "Pasted links";

/// The marks for one exercise, by the program.
#[derive(Default)]
pub(super) struct ClassMarks {
    exercise: String,
    marks: BTreeMap<String, Mark>,
    /// Why the exercise cannot be marked.
    fault: Option<String>,
}

impl ClassMarks {
    pub fn add(&mut self, exercise: String, marks: Result<Vec<(String, Mark)>, String>) {
        if self.exercise != exercise {
            *self = ClassMarks { exercise, ..ClassMarks::default() };
        }
        match marks {
            Ok(marks) => self.marks.extend(marks),
            Err(why) => self.fault = Some(why),
        }
    }
}

/// Whether a new answer takes an old one's row: it is the same again, or that student's newer one.
fn replaces(new: &Answer, old: &Answer) -> bool {
    let (is_same_file, is_same_program) = (new.file == old.file, new.program == old.program);
    if let (Some(ours), Some(theirs)) = (student_id(&new.file), student_id(&old.file)) {
        return ours == theirs;
    }
    new.student == old.student
        && if new.student.is_empty() {
            is_same_file && is_same_program
        } else {
            is_same_file || is_same_program
        }
}

impl State {
    /// All that a mark depends on, as a project's file.
    fn marked_exercise(&self) -> String {
        let (work, exercise) = (self.work(), self.exercise().cloned());
        Project { exercise, ..Project::new(work.program.to_string(), (*work.policy).clone()) }
            .to_file()
    }

    /// Each answer, with its mark once that is known. `Err` if the exercise cannot be marked.
    pub fn class(&self) -> Result<Vec<(&Answer, Option<Mark>)>, &str> {
        let known = Some(&self.class_marks).filter(|it| it.exercise == self.marked_exercise());
        let mark = |answer: &Answer| match &answer.program {
            Ok(program) => known?.marks.get(program).cloned(),
            Err(why) => Some(Mark::unreadable(why)),
        };
        match known.and_then(|it| it.fault.as_deref()) {
            Some(why) => Err(why),
            None => Ok(self.document().page().class.iter().map(|it| (it, mark(it))).collect()),
        }
    }

    pub(super) fn class_question(&self) -> Option<Question> {
        let class = (self.desk.panel == Some(Panel::Class)).then(|| self.class().ok())??;
        let unmarked = class.iter().filter(|(_, mark)| mark.is_none());
        let batch: Vec<String> =
            unmarked.filter_map(|(it, _)| it.program.clone().ok()).take(BATCH).collect();
        (!batch.is_empty()).then(|| Question::MarkClass(self.marked_exercise(), batch))
    }

    pub(super) fn edit_class(&mut self, edit: ClassEdit) {
        // Another tab may have added answers, which must stay.
        self.workspace.save();
        match edit {
            ClassEdit::Show => _ = self.show_class(),
            ClassEdit::AddPasted => {
                let text = self.settings().fields.get(PASTED).cloned().unwrap_or_default();
                if !pyxflow::playground::has_link(&text) {
                    self.desk.notice = Some(Notice::error("That text holds no link to an answer."));
                    return;
                }
                // Each paste has a name of its own, or its lines would take the rows of an earlier one's.
                let number = |it: &Answer| {
                    it.file.strip_prefix("paste ")?.split(':').next()?.parse::<u32>().ok()
                };
                let last = self.document().page().class.iter().filter_map(number).max();
                let name = format!("paste {}", last.unwrap_or(0).saturating_add(1));
                self.add_answers(vec![(name, Ok(text.into_bytes()))]);
                self.type_in_field(PASTED.into(), None);
            }
            ClassEdit::Open(index) => self.open_answer(index),
            ClassEdit::Remove(index) if index < self.document().page().class.len() => {
                let mut class = (*self.document().page().class).clone();
                let removed = class.remove(index);
                self.set_class(class, vec![removed]);
                self.desk.notice = Some(Notice::undoable("Removed the answer.".into()));
            }
            ClassEdit::Clear if !self.document().page().class.is_empty() => {
                self.set_class(Vec::new(), (*self.document().page().class).clone());
                self.desk.notice = Some(Notice::undoable("Removed all the answers.".into()));
            }
            ClassEdit::Remove(_) | ClassEdit::Clear => {}
        }
    }

    /// The answers that go are kept among the deleted, with a copy of their exercise.
    fn set_class(&mut self, class: Vec<Answer>, gone: Vec<Answer>) {
        let mut copy =
            self.page_copy(&format!("with {} removed from its class", count(gone.len(), "answer")));
        self.workspace.edit(None, |it| it.page_mut().class = class.into());
        if !gone.is_empty() {
            copy.page_mut().class = gone.into();
            self.workspace.keep_as_deleted(copy);
        }
    }

    /// From a student's answer, this goes back to the exercise that has the class.
    pub(super) fn show_class(&mut self) -> bool {
        let is_there = self.document().class_of.clone().is_none_or(|(key, page)| {
            self.open_draft(&key, Some(page)) && self.document().current == page
        });
        let has_class = is_there && self.exercise().is_some();
        self.desk.panel = has_class.then_some(Panel::Class);
        has_class
    }

    pub(super) fn add_answers(&mut self, files: Vec<ChosenFile>) {
        if !self.show_class() {
            return;
        }
        let files = files.into_iter().map(|(path, bytes)| (path, bytes.map_err(Error::general)));
        let found = answers_in(&self.document().page().project(), files);
        let (mut class, total) = ((*self.document().page().class).clone(), found.len());
        let (before, mut taken, mut replaced) = (class.len(), BTreeSet::new(), Vec::new());
        for answer in found {
            let is_its_row = |&at: &usize| !taken.contains(&at) && replaces(&answer, &class[at]);
            let rows: Vec<usize> = (0..before).filter(is_its_row).collect();
            match rows.iter().find(|&&at| class[at].program == answer.program).or(rows.first()) {
                Some(&at) => {
                    replaced
                        .extend((class[at].program != answer.program).then(|| class[at].clone()));
                    (class[at], _) = (answer, taken.insert(at));
                }
                None => class.push(answer),
            }
        }
        let (added, changed, same) =
            (class.len() - before, replaced.len(), taken.len() - replaced.len());
        let mut text = format!("Added {}.", count(added, "answer"));
        match &replaced[..] {
            [] => {}
            [only] => text += &format!(" Replaced the earlier answer by {}.", only.student),
            _ => {
                text += &format!(" Replaced {changed} answers with the same students' newer ones.")
            }
        }
        self.set_class(class, replaced);
        text.extend((same > 0).then(|| format!(" The table already had {same}.")));
        self.desk.notice = Some(match (total, added + changed) {
            (0, _) => Notice::error("There is no answer in those files."),
            (_, 0) => Notice::plain(text),
            _ => Notice::undoable(text),
        });
    }

    /// As a document of its own, under the exercise's criteria and not the student's.
    fn open_answer(&mut self, index: usize) {
        let exercise = self.document();
        let Some(Answer { file, student, program: Ok(program), .. }) =
            exercise.page().class.get(index).cloned()
        else {
            return;
        };
        let project = exercise.export_page(exercise.page(), false);
        let mut answer = Document {
            student: if student.is_empty() { file } else { student },
            class_of: Some((exercise.key.clone(), exercise.current)),
            role: Role::Student,
            source: 0,
            ..Document::of_project(project, &self.workspace.host)
        };
        answer.set_text(program.into());
        self.open(answer, "the answer");
        self.desk.notice = None;
    }
}
