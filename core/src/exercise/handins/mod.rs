//! Finds the answers in what a class hands in: programs, projects, links and zips of them.
//! docs/marking.md lists the layouts.

mod formats;
mod links;
mod list;
mod reader;
mod spreadsheet;
mod students;

pub use formats::foreign_format;
pub use links::has_link;
pub use students::{is_system_file, student_id};

use crate::project::Project;
use crate::report::Error;
use serde::{Deserialize, Serialize};

/// What a class was given to answer.
pub enum Assignment {
    Page(Box<Project>),
    Lesson(Vec<Project>),
}

/// One student's answer. Its own policy and exercise, if it has them, play no part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// The file, and for a file of links the line too.
    pub file: String,
    /// The name that the course system has for the student, or else the one that the student gave.
    pub student: String,
    /// The program, or why there is none. The answers to questions and to lessons are JSON.
    pub program: Result<String, Error>,
    /// It may be a note, or the exercise as it was handed out.
    #[serde(skip)]
    pub(super) is_doubtful: bool,
}

impl Answer {
    /// Those in one file. For a whole class, see [`Exercise::answers_in`](super::Exercise::answers_in).
    pub fn all_in(file: &str, bytes: &[u8]) -> Vec<Answer> {
        let mut reader = reader::Reader::new(None);
        reader.read(file, bytes, 0);
        let answers = reader.finish();
        if answers.is_empty() {
            return vec![Answer::unreadable(file.into(), Error::general("it holds no answer"))];
        }
        answers
    }

    /// For a file that could not be opened.
    pub fn unreadable(file: String, why: Error) -> Answer {
        Answer { file, student: String::new(), program: Err(why), is_doubtful: false }
    }
}

/// Each file comes with its path, and its bytes or why they cannot be read.
pub fn answers_in(
    exercise: &Assignment,
    files: impl IntoIterator<Item = (String, Result<Vec<u8>, Error>)>,
) -> Vec<Answer> {
    let mut reader = reader::Reader::new(Some(exercise));
    for (path, bytes) in files.into_iter().filter(|(path, _)| !is_system_file(path)) {
        match bytes {
            Ok(bytes) => reader.read(&path, &bytes, 0),
            Err(why) => reader.refuse(&path, why.message),
        }
    }
    reader.finish()
}
