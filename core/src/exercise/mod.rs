//! Marks the answers to an exercise, or to all those of a lesson.

mod challenge;
mod gradescope;
mod handins;
mod inputs;
mod mark;
pub mod question;
pub mod sheet;
mod table;

pub use gradescope::marks_for_gradescope;
pub use handins::{
    Answer, Assignment, answers_in, foreign_format, has_link, is_system_file, student_id,
};
pub use mark::{Criterion, Mark};
pub use table::marks_as_csv;

use crate::project::lesson::Lesson;
use crate::project::{Project, link};
use crate::report::Error;
use challenge::Challenge;
use question::Question;

const MOST_POINTS: f64 = 1000.0;

/// An exercise, or a lesson with exercises, that has been checked and is ready to mark answers.
pub struct Exercise {
    assignment: Assignment,
    /// One for each page that has an exercise.
    markers: Vec<Marker>,
}

/// What marks one page.
pub(crate) struct Marker {
    kind: Kind,
    worth: f64,
}

enum Kind {
    Challenge(Box<Challenge>),
    Question(Box<Question>),
}

impl Marker {
    pub fn of(project: &Project) -> Result<Marker, Error> {
        let task = project
            .exercise
            .as_ref()
            .ok_or_else(|| Error::general("this project has no `exercise`"))?;
        let kind = match task.is_question() {
            _ if !(0.0..=MOST_POINTS).contains(&task.worth()) => {
                return Err(Error::general("the points must be a number from 0 to 1,000"));
            }
            true => Kind::Question(Question::of(project).map_err(Error::general)?.into()),
            false if task.ask.is_some() => {
                return Err(Error::general("`ask` goes with the goal `question`"));
            }
            false => Kind::Challenge(Challenge::of(project)?.into()),
        };
        Ok(Marker { kind, worth: task.worth() })
    }

    pub fn mark(&self, answer: &str, seed: u64) -> Mark {
        let mark = match &self.kind {
            Kind::Challenge(it) => it.mark(answer, seed),
            Kind::Question(it) => it.mark(answer),
        };
        mark.worth(self.worth)
    }

    pub fn challenge(&self) -> Option<&Challenge> {
        if let Kind::Challenge(it) = &self.kind { Some(it) } else { None }
    }

    pub fn question(&self) -> Option<&Question> {
        if let Kind::Question(it) = &self.kind { Some(it) } else { None }
    }
}

impl Exercise {
    /// Reads the instructor's project or lesson, from its file or its link.
    pub fn open(text: &str) -> Result<Exercise, Error> {
        match link::lesson_in(text) {
            Some(lesson) => Exercise::of_lesson(lesson?),
            None => {
                let project = link::project_in(text)?;
                Ok(Exercise {
                    markers: vec![Marker::of(&project)?],
                    assignment: Assignment::Page(project.into()),
                })
            }
        }
    }

    fn of_lesson(Lesson { pages, .. }: Lesson) -> Result<Exercise, Error> {
        let marker = |(number, page)| {
            Marker::of(page)
                .map_err(|why| Error::general(format!("on page {number}: {}", why.message)))
        };
        let markers: Vec<Marker> =
            sheet::exercises(&pages).map(marker).collect::<Result<_, _>>()?;
        if markers.is_empty() {
            return Err(Error::general("this lesson has no page with an `exercise`"));
        }
        Ok(Exercise { assignment: Assignment::Lesson(pages), markers })
    }

    /// The answers in a class's files, one for each student. Each file comes with its path, and its
    /// bytes or why they cannot be read. Zips are opened, and paths tell whose each file is.
    pub fn answers_in(
        &self,
        files: impl IntoIterator<Item = (String, Result<Vec<u8>, Error>)>,
    ) -> Vec<Answer> {
        answers_in(&self.assignment, files)
    }

    /// Marks a program, the JSON of an answer to a question, or a filled-in lesson. A program's
    /// inputs are drawn by the seed and its own text, so they cannot be learnt by heart.
    pub fn mark(&self, answer: &str, seed: u64) -> Mark {
        let Assignment::Lesson(pages) = &self.assignment else {
            return self.markers[0].mark(answer, seed);
        };
        let filled = || sheet::matched(pages, &link::lesson_in(answer)?.ok()?.pages);
        let Some(answers) = sheet::read(answer).or_else(filled) else {
            return self.refuse(&Error::general(
                "this is not an answer to the lesson; hand in the lesson's link or its file",
            ));
        };
        self.gather(|at, marker| {
            answers
                .get(at)
                .and_then(Option::as_ref)
                .map_or_else(Mark::missing, |it| marker.mark(it, seed))
        })
    }

    /// As [`mark`](Self::mark), for one of [`answers_in`](Self::answers_in), which may be unreadable.
    pub fn mark_answer(&self, answer: &Answer, seed: u64) -> Mark {
        answer.program.as_ref().map_or_else(|why| self.refuse(why), |it| self.mark(it, seed))
    }

    fn refuse(&self, why: &Error) -> Mark {
        let unreadable = Mark::unreadable(why);
        Mark { criteria: unreadable.criteria.clone(), ..self.gather(|_, _| unreadable.clone()) }
    }

    fn gather(&self, mark: impl Fn(usize, &Marker) -> Mark) -> Mark {
        let marked = |at: usize| mark(at, &self.markers[at]).worth(self.markers[at].worth);
        let Assignment::Lesson(pages) = &self.assignment else { return marked(0) };
        let each = sheet::exercises(pages).enumerate();
        Mark::of_lesson(
            each.map(|(at, (number, page))| (number, page.description.title.clone(), marked(at))),
        )
    }
}
