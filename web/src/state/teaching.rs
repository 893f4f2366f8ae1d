//! A project's title and note, its exercise, and a class's answers to that.

use super::loading::Earlier;
use super::{Notice, Origin, Panel, Role, State, Writing};
use crate::protocol::Question;
use pyxflow::playground::{Description, Gate, Goal, Project, Task};
use pyxflow::{Answer, Mark};
use std::borrow::Cow;

/// Answers are sent to be marked this many at a time, so that the table fills as it goes.
const BATCH: usize = 5;

#[derive(Clone)]
pub struct Class {
    pub exercise: Project,
    pub answers: Vec<Answer>,
    /// For the first so many answers.
    pub marks: Vec<Mark>,
}

impl State {
    /// The project's own title and note, or else its example's.
    pub fn page(&self) -> Cow<'_, Description> {
        match self.example().filter(|_| self.page.title.is_empty() && self.page.note.is_empty()) {
            Some(example) => {
                Cow::Owned(Description { vote: self.page.vote, ..example.description() })
            }
            None => Cow::Borrowed(&self.page),
        }
    }

    pub fn is_policy_locked(&self) -> bool {
        self.exercise.is_some() && self.role != Role::Author
    }

    /// The exercise as it is handed out, with nobody's answer in it.
    pub fn handout(&self) -> Project {
        let mut project = self.whole_project();
        let start = project.exercise.as_mut().and_then(|task| task.start.take());
        Project { program: start.unwrap_or(project.program), student: String::new(), ..project }
    }

    /// Puts other text in the editor, as a load does.
    fn restart_from(&mut self, program: String) {
        if *self.subject.program != program {
            (self.subject.program, self.rewrites) = (program.into(), self.rewrites + 1);
        }
    }

    pub(super) fn write(&mut self, writing: Writing) {
        match writing {
            // Once its words are changed, it is the author's own.
            Writing::Page(page) => (self.page, self.source) = (page, None),
            Writing::Task(task) => (self.exercise, self.source) = (Some(*task), None),
            Writing::Student(name) => self.student = name,
            Writing::MakeExercise => {
                self.page = self.page().into_owned();
                (self.exercise, self.role, self.source) =
                    (Some(self.suggested_task()), Role::Author, None);
            }
            Writing::RemoveExercise => {
                self.remember(Earlier::Project(Box::new(self.project()), self.origin));
                (self.exercise, self.source) = (None, None);
                self.mark_edited();
                self.notice = Some(Notice::undoable("This is no longer an exercise.".into()));
                return;
            }
            Writing::Become(role) => {
                let program = self.handout().program;
                if self.role == Role::Student && *self.subject.program != program {
                    self.remember(Earlier::Project(Box::new(self.project()), self.origin));
                }
                self.exercise
                    .iter_mut()
                    .for_each(|task| task.start = (role != Role::Author).then(|| program.clone()));
                self.restart_from(program);
                (self.role, self.panel) = (role, (role == Role::Author).then_some(Panel::Teach));
            }
        }
        self.mark_edited();
    }

    fn suggested_task(&self) -> Task {
        let inputs = self.sound.iter().flat_map(|overview| overview.names.ranges.iter().cloned());
        let mut inputs: std::collections::BTreeMap<String, String> = inputs.collect();
        if inputs.is_empty() {
            inputs.extend(
                self.subject.policy.globals.first().map(|it| (it.name.clone(), "0..15".into())),
            );
        }
        let is_refused = self.sound.as_ref().is_some_and(|overview| overview.finding_count > 0);
        let goal = if is_refused && matches!(self.truth(), super::Truth::Safe(_)) {
            Goal::Repair
        } else {
            Goal::Leak
        };
        let scheme = if goal == Goal::Leak && self.subject.scheme == Default::default() {
            pyxflow::Scheme::Reset
        } else {
            self.subject.scheme
        };
        Task { goal, accepted_by: Gate::Scheme(scheme), inputs, ..Task::default() }
    }

    pub(super) fn mark_class(&mut self, files: Vec<super::ChosenFile>) {
        let read = |(name, bytes): super::ChosenFile| match bytes {
            Ok(bytes) => Answer::all_in(&name, &bytes),
            Err(why) => vec![Answer::unreadable(name, pyxflow::Error::general(why))],
        };
        let answers = files.into_iter().flat_map(read).collect();
        self.desk.class = Some(Class { exercise: self.handout(), answers, marks: Vec::new() });
        self.panel = Some(Panel::Class);
    }

    pub(super) fn open_answer(&mut self, index: usize) {
        let Some(Class { exercise, answers, .. }) = &self.desk.class else { return };
        let Some(Answer { file, student, program: Ok(program), .. }) = answers.get(index).cloned()
        else {
            return;
        };
        let mut project = Project {
            program,
            student: if student.is_empty() { file } else { student },
            ..exercise.clone()
        };
        project.exercise.iter_mut().for_each(|task| task.start = Some(exercise.program.clone()));
        self.open(project, Origin::Opened, "the answer");
    }

    pub(super) fn marking_question(&self) -> Option<Question> {
        serde_json::to_string(self.exercise.as_ref()?).ok().map(Question::Mark)
    }

    pub(super) fn class_question(&self) -> Option<Question> {
        let Class { exercise, answers, marks } = self.desk.class.as_ref()?;
        let batch: Vec<_> =
            answers.iter().skip(marks.len()).take(BATCH).map(|it| it.program.clone()).collect();
        (!batch.is_empty()).then(|| Question::MarkClass(exercise.to_file(), marks.len(), batch))
    }
}
