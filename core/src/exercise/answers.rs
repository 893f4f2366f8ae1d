//! Finds the answers in what a class hands in.

use crate::report::Error;

/// One student's program. Its own policy and exercise, if it has them, play no part.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The file, and for a file of links the line too.
    pub file: String,
    /// The name that the student gave, if any.
    pub student: String,
    /// The program, or why there is none.
    pub program: Result<String, Error>,
}

impl Answer {
    /// Those in a `.py` file, a project file, or a text file with a link on each line.
    pub fn all_in(file: &str, bytes: &[u8]) -> Vec<Answer> {
        let text = crate::text::decode_any_size(bytes).unwrap_or_default();
        let is_python = file.to_ascii_lowercase().ends_with(".py");
        if !is_python && text.trim_start().starts_with('{') {
            return vec![Answer::of(file.into(), &text)];
        } else if is_python || !text.lines().any(crate::link::is_link) {
            return vec![Answer {
                file: file.into(),
                student: String::new(),
                program: crate::text::decode(bytes).map_err(|it| Error::general(it.message)),
            }];
        }
        let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
        lines.map(|(line, number)| Answer::of(format!("{file}:{number}"), line)).collect()
    }

    /// For a file that could not be opened.
    pub fn unreadable(file: String, why: Error) -> Answer {
        Answer { file, student: String::new(), program: Err(why) }
    }

    fn of(file: String, text: &str) -> Answer {
        let project = crate::link::project_in(text);
        let student = project.as_ref().map(|it| it.student.clone()).unwrap_or_default();
        Answer { file, student, program: project.map(|it| it.program) }
    }
}
