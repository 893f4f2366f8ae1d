//! A class's answers to the exercise on show, or to its whole problem set. Each answer is kept with
//! its exercise's page. Marks are worked out from the answers, so they are never those of an older exercise.

use super::{ChosenFile, ClassEdit, Notice, Panel, State};
use crate::documents::{Document, Page, Role};
use crate::protocol::Question;
use pyxflow::playground::{Assignment, Project, answers_in, count, lesson_mark, sheet, student_id};
use pyxflow::{Answer, Error, Mark};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// For each exercise, answers are sent to be marked this many at a time, so that the table fills as it goes.
const BATCH: usize = 5;
/// The name of the box that links are pasted into.
pub const PASTED: &str = "Pasted links";

/// For each exercise, the mark of each answer, or why it cannot be marked.
#[derive(Default)]
pub(super) struct ClassMarks(BTreeMap<String, Result<BTreeMap<String, Mark>, String>>);

/// One row of the table.
#[derive(Clone, PartialEq)]
pub struct HandIn {
    pub file: String,
    pub student: String,
    /// One for each exercise.
    pub answers: Vec<Option<Result<String, Error>>>,
}

impl ClassMarks {
    pub fn add(&mut self, exercise: String, marks: Result<Vec<(String, Mark)>, String>) {
        match (self.0.entry(exercise).or_insert(Ok(BTreeMap::new())), marks) {
            (Ok(known), Ok(marks)) => known.extend(marks),
            (known, marks) => *known = marks.map(BTreeMap::from_iter),
        }
    }
}

impl HandIn {
    /// Whether it takes an old one's row: it is the same again, or that student's newer one.
    fn replaces(&self, old: &HandIn) -> bool {
        let (is_same_file, is_same_work) = (self.file == old.file, self.answers == old.answers);
        if let (Some(ours), Some(theirs)) = (student_id(&self.file), student_id(&old.file)) {
            return ours == theirs;
        }
        self.student == old.student
            && if self.student.is_empty() {
                is_same_file && is_same_work
            } else {
                is_same_file || is_same_work
            }
    }

    /// A single program answers the exercise in this column, if there is one that takes a program.
    fn new(
        Answer { file, student, program, .. }: Answer,
        columns: usize,
        shown: Option<usize>,
    ) -> HandIn {
        let filled = program.as_ref().ok().filter(|_| columns > 1).and_then(|it| sheet::read(it));
        let answers = match (filled, program, shown) {
            (Some(sheet), ..) => {
                (0..columns).map(|at| sheet.get(at).cloned().flatten().map(Ok)).collect()
            }
            (_, Ok(program), Some(shown)) => {
                (0..columns).map(|at| (at == shown).then(|| Ok(program.clone()))).collect()
            }
            (_, program, _) => {
                let stray = || {
                    Error::general(
                        "this is one program; add it with its exercise on show, or ask for the lesson's link",
                    )
                };
                vec![Some(Err(program.err().unwrap_or_else(stray))); columns]
            }
        };
        HandIn { file, student, answers }
    }

    pub fn as_answer(&self, program: Result<String, Error>) -> Answer {
        let mut answer = Answer::unreadable(self.file.clone(), Error::general(""));
        (answer.student, answer.program) = (self.student.clone(), program);
        answer
    }
}

/// Joins the pages' answers by their file and their student.
fn hand_ins(document: &Document) -> Vec<HandIn> {
    let (columns, mut rows, mut row_of) = (document.marked_together(), Vec::new(), BTreeMap::new());
    for (column, &at) in columns.iter().enumerate() {
        let mut seen = BTreeMap::new();
        for Answer { file, student, program, .. } in document.pages[at].class.iter() {
            let repeat = *seen.entry((file, student)).and_modify(|it| *it += 1).or_insert(0);
            let row = *row_of.entry((file, student, repeat)).or_insert_with(|| {
                rows.push(HandIn {
                    file: file.clone(),
                    student: student.clone(),
                    answers: vec![None; columns.len()],
                });
                rows.len() - 1
            });
            rows[row].answers[column] = Some(program.clone());
        }
    }
    rows
}

fn store(document: &mut Document, rows: &[HandIn]) {
    for (column, at) in document.marked_together().into_iter().enumerate() {
        let answers =
            rows.iter().filter_map(|row| Some(row.as_answer(row.answers[column].clone()?)));
        Rc::make_mut(&mut document.pages[at]).class = Rc::new(answers.collect());
    }
}

/// All that a mark depends on, as a project's file.
fn marked_exercise(Page { work, settings, .. }: &Page) -> String {
    let project = Project::new(work.program.to_string(), (*work.policy).clone());
    Project {
        exercise: work.exercise.clone(),
        as_written: settings.as_written,
        quantum: settings.quantum,
        ..project
    }
    .to_file()
}

impl State {
    /// Each row, with its mark once that is known. `Err` if an exercise cannot be marked.
    pub fn class(&self) -> Result<Vec<(HandIn, Option<Mark>)>, String> {
        let (document, columns) = (self.document(), self.document().marked_together());
        let known =
            |&at: &usize| match self.class_marks.0.get(&marked_exercise(&document.pages[at])) {
                Some(Err(why)) if columns.len() > 1 => Err(format!("on page {}: {why}", at + 1)),
                Some(Err(why)) => Err(why.clone()),
                known => Ok(known.and_then(|it| it.as_ref().ok())),
            };
        let known: Vec<_> = columns.iter().map(known).collect::<Result<_, _>>()?;
        let mark = |row: &HandIn| {
            let each =
                columns.iter().zip(&known).zip(&row.answers).map(|((&at, known), answer)| {
                    let mark = match answer {
                        Some(Ok(answer)) => Some((*known)?.get(answer)?.clone()),
                        Some(Err(why)) => Some(Mark::unreadable(why)),
                        None => None,
                    };
                    Some((
                        at as u32 + 1,
                        String::new(),
                        document.pages[at].work.exercise.as_ref()?.worth(),
                        mark,
                    ))
                });
            let mut whole = lesson_mark(each.collect::<Option<Vec<_>>>()?);
            if columns.len() == 1 { whole.pages.pop() } else { Some(whole) }
        };
        Ok(hand_ins(document)
            .into_iter()
            .map(|row| (mark(&row), row))
            .map(|(mark, row)| (row, mark))
            .collect())
    }

    pub(super) fn class_question(&self) -> Option<Question> {
        let (document, columns) = (
            self.document(),
            (self.desk.panel == Some(Panel::Class)).then(|| self.document().marked_together())?,
        );
        let waiting = columns.iter().filter_map(|&at| {
            let (page, exercise) = (&document.pages[at], marked_exercise(&document.pages[at]));
            let known = self.class_marks.0.get(&exercise).map(Result::as_ref).transpose().ok()?;
            let answers = page
                .class
                .iter()
                .enumerate()
                .filter_map(|(row, it)| Some((row, it.program.as_ref().ok()?)));
            let unmarked =
                answers.filter(|(_, it)| known.is_none_or(|known| !known.contains_key(*it)));
            let (rows, batch): (Vec<usize>, BTreeSet<&String>) =
                unmarked.take(BATCH * columns.len()).unzip();
            Some((*rows.first()?, exercise, batch))
        });
        waiting.min_by_key(|it| it.0).map(|(_, exercise, batch)| {
            Question::MarkClass(exercise, batch.into_iter().cloned().collect())
        })
    }

    pub(super) fn edit_class(&mut self, edit: ClassEdit) {
        // Another tab may have added answers, which must stay.
        self.workspace.save();
        let mut class = hand_ins(self.document());
        match edit {
            ClassEdit::Show => _ = self.show_class(),
            ClassEdit::AddPasted => {
                let text = self.settings().fields.get(PASTED).cloned().unwrap_or_default();
                if !pyxflow::playground::has_link(&text) {
                    self.desk.notice = Some(Notice::error("That text holds no link to an answer."));
                    return;
                }
                // Each paste has a name of its own, or its lines would take the rows of an earlier one's.
                let number = |it: &HandIn| {
                    it.file.strip_prefix("paste ")?.split(':').next()?.parse::<u32>().ok()
                };
                let name = format!(
                    "paste {}",
                    class.iter().filter_map(number).max().unwrap_or(0).saturating_add(1)
                );
                self.add_answers(vec![(name, Ok(text.into_bytes()))]);
                self.type_in_field(PASTED.into(), None);
            }
            ClassEdit::Open(row, column) => {
                class.get(row).into_iter().for_each(|it| self.open_answer(it, column))
            }
            ClassEdit::Remove(row) if row < class.len() => {
                let removed = class.remove(row);
                self.set_class(&class, &[removed]);
                self.desk.notice = Some(Notice::undoable("Removed the answer.".into()));
            }
            ClassEdit::Clear if !class.is_empty() => {
                self.set_class(&[], &class);
                self.desk.notice = Some(Notice::undoable("Removed all the answers.".into()));
            }
            ClassEdit::Remove(_) | ClassEdit::Clear => {}
        }
    }

    /// The answers that go are kept among the deleted, with a copy of their exercises.
    fn set_class(&mut self, class: &[HandIn], gone: &[HandIn]) {
        let (remark, document) = (
            format!("with {} removed from its class", count(gone.len(), "answer")),
            self.document(),
        );
        let mut copy = match document.is_problem_set() {
            true => Document {
                name: format!("{} ({remark})", document.label()),
                ..document.copy(&self.workspace.host)
            },
            false => self.page_copy(&remark),
        };
        self.workspace.edit(None, |it| store(it, class));
        if !gone.is_empty() {
            store(&mut copy, gone);
            self.workspace.keep_as_deleted(copy);
        }
    }

    /// From a student's answer, this goes back to the exercise that has the class.
    pub(super) fn show_class(&mut self) -> bool {
        let is_there = self.document().class_of.clone().is_none_or(|(key, page)| {
            self.open_draft(&key, Some(page)) && self.document().current == page
        });
        let has_class = is_there && !self.document().marked_together().is_empty();
        self.desk.panel = has_class.then_some(Panel::Class);
        has_class
    }

    fn hand_ins_in(&self, files: Vec<ChosenFile>) -> Vec<HandIn> {
        let (document, columns) = (self.document(), self.document().marked_together());
        let assignment = match document.is_problem_set() {
            true => Assignment::Lesson(
                document.pages.iter().map(|it| document.export_page(it, false)).collect(),
            ),
            false => Assignment::Page(document.export_page(document.page(), false).into()),
        };
        let takes_program = columns.len() == 1 || self.work().question().is_none();
        let shown = columns.iter().position(|&at| at == document.position() && takes_program);
        let files = files.into_iter().map(|(path, bytes)| (path, bytes.map_err(Error::general)));
        answers_in(&assignment, files)
            .into_iter()
            .map(|it| HandIn::new(it, columns.len(), shown))
            .collect()
    }

    pub(super) fn add_answers(&mut self, files: Vec<ChosenFile>) {
        if !self.show_class() {
            return;
        }
        let (found, mut class) = (self.hand_ins_in(files), hand_ins(self.document()));
        let (total, before, mut taken, mut replaced) =
            (found.len(), class.len(), BTreeSet::new(), Vec::new());
        for mut new in found {
            let rows: Vec<usize> =
                (0..before).filter(|at| !taken.contains(at) && new.replaces(&class[*at])).collect();
            let Some(&at) =
                rows.iter().find(|&&at| class[at].answers == new.answers).or(rows.first())
            else {
                class.push(new);
                continue;
            };
            // One page that is handed in again leaves the student's other answers as they are.
            new.answers
                .iter_mut()
                .zip(&class[at].answers)
                .filter(|it| it.0.is_none())
                .for_each(|(new, old)| new.clone_from(old));
            replaced.extend((class[at].answers != new.answers).then(|| class[at].clone()));
            (class[at], _) = (new, taken.insert(at));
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
        self.set_class(&class, &replaced);
        text.extend((same > 0).then(|| format!(" The table already had {same}.")));
        self.desk.notice = Some(match (total, added + changed) {
            (0, _) => Notice::error("There is no answer in those files."),
            (_, 0) => Notice::plain(text),
            _ => Notice::undoable(text),
        });
    }

    /// As a document of its own, under the exercise's criteria and not the student's.
    fn open_answer(&mut self, HandIn { file, student, answers }: &HandIn, column: usize) {
        let exercise = self.document();
        let (Some(Some(Ok(given))), Some(&at)) =
            (answers.get(column), exercise.marked_together().get(column))
        else {
            return;
        };
        let mut answer = Document {
            student: if student.is_empty() { file } else { student }.clone(),
            class_of: Some((exercise.key.clone(), exercise.pages[at].id)),
            role: Role::Student,
            source: 0,
            ..Document::of_project(
                exercise.export_page(&exercise.pages[at], false),
                &self.workspace.host,
            )
        };
        answer.set_answer(given);
        self.open(answer, "the answer");
        self.desk.notice = None;
    }
}
