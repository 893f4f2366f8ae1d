//! Opens each file that was handed in, and gives each student one row.

mod containers;

use super::students::{self, Owner, ROSTER};
use super::{Answer, Assignment, formats, links, list, spreadsheet};
use crate::exercise::sheet;
use crate::project::Project;
use crate::project::link;
use crate::report::Error;
use crate::{limits, text};
use std::collections::BTreeMap;

const TOO_MANY: &str = "one marking takes at most 5,000 answers, so this and the rest were left out; mark them separately";
const TOO_MUCH: &str = "one marking holds at most 64 MB of programs, and that was used up before this file; mark it separately";
const TOO_MANY_OF_ONE: &str =
    "this student handed in more than 50 files or links, and the rest were not read";
const TOO_LARGE: &str = "it is larger than the limit of 9 MB for one file";

/// How surely something is meant as the answer. Of one student's files, only the surest get a row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Unreadable,
    /// Text that may be a note, or the exercise's own link, quoted in a reply.
    Doubtful,
    Damaged,
    Sure,
}

struct Found {
    answer: Answer,
    path: String,
    rank: Rank,
}

pub struct Reader<'a> {
    /// Which page of a lesson is the answer depends on this.
    exercise: Option<&'a Assignment>,
    found: Vec<Found>,
    roster: BTreeMap<String, String>,
    /// What zips may still unpack to, and what the programs may still come to.
    unpacked_left: usize,
    kept_left: usize,
    /// How many rows each student has so far, so that one cannot use up the limit for all.
    rows_of: BTreeMap<String, usize>,
}

impl<'a> Reader<'a> {
    pub fn new(exercise: Option<&'a Assignment>) -> Reader<'a> {
        let (unpacked_left, kept_left) = (limits::UNPACKED_BYTES, limits::HANDED_IN_PROGRAM_BYTES);
        Reader {
            exercise,
            found: Vec::new(),
            roster: BTreeMap::new(),
            unpacked_left,
            kept_left,
            rows_of: BTreeMap::new(),
        }
    }

    /// `depth` counts the zips and mails that the file is inside.
    pub fn read(&mut self, path: &str, bytes: &[u8], depth: usize) {
        if let Some(why) = formats::foreign(path, bytes) {
            return self.refuse(path, why);
        } else if formats::is_zip(path, bytes) {
            return self.read_zip(path, bytes, depth);
        } else if formats::is_mail(path, bytes) {
            return self.read_mails(path, bytes, depth);
        } else if bytes.len() > limits::HANDED_IN_FILE_BYTES {
            return self.refuse(path, TOO_LARGE);
        }
        let text = match text::decode_any_size(bytes) {
            Ok(text) => text,
            Err(problem) => return self.refuse(path, problem.message),
        };
        if students::parts(path).next_back() == Some(ROSTER) {
            let (folder, names) = (students::folder_of(path), students::roster(&text));
            self.roster.extend(
                names.into_iter().map(|(name, students)| (format!("{folder}{name}"), students)),
            );
        } else if formats::has_extension(path, &["py", "pyx"]) || self.is_bare_answer(&text) {
            self.add_program(path, text, Rank::Sure);
        } else if text.trim_start().starts_with('{') {
            self.add_project(path, path.into(), &text);
        } else if formats::is_html(path, &text) {
            self.add_links(path, links::in_html(&text), "this web page");
        } else {
            self.read_text(path, text);
        }
    }

    /// Whether it is an answer to a question, with no project around it.
    fn is_bare_answer(&self, text: &str) -> bool {
        matches!(self.exercise, Some(Assignment::Page(it)) if it.question().is_some())
            && serde_json::from_str::<serde_json::Value>(text).is_ok_and(|it| {
                ["program", "pages", "format"].iter().all(|key| it.get(key).is_none())
            })
    }

    fn read_text(&mut self, path: &str, text: String) {
        let (links, is_table) = (links::find(&text), formats::has_extension(path, &["csv", "tsv"]));
        if links.is_empty() && is_table {
            return self.refuse(path, "this table holds no link to an answer");
        } else if links.is_empty() || list::is_program(&text, &links) {
            let is_code = text.len() <= limits::SOURCE_BYTES
                && text.contains(['=', '('])
                && crate::language::syntax::parse(&text).1.is_empty();
            return self.add_program(path, text, if is_code { Rank::Sure } else { Rank::Doubtful });
        }
        let table = spreadsheet::rows(&text, links.len(), is_table);
        let has_columns = table.is_some();
        for spreadsheet::Row { line, name, links } in
            table.unwrap_or_else(|| list::rows(&text, &links))
        {
            let (file, before) = (format!("{path}:{line}"), self.found.len());
            if links.is_empty() {
                let why = format!(
                    "this {} holds no link to an answer",
                    if has_columns { "row" } else { "line" }
                );
                self.add(
                    path,
                    Answer::unreadable(file.clone(), Error::general(why)),
                    Rank::Damaged,
                );
            }
            links.iter().for_each(|link| self.add_project(path, file.clone(), link));
            // A form's column is surer than the name under Hand in, and that than words beside a link.
            let answers = self.found[before..].iter_mut().map(|it| &mut it.answer);
            answers
                .filter(|it| !name.is_empty() && (has_columns || it.student.is_empty()))
                .for_each(|it| it.student = name.clone());
        }
        if text.lines().filter(|line| !line.trim().is_empty()).nth(limits::TABLE_ROWS).is_some() {
            let why = Error::general(
                "this file has more than the limit of 20,000 lines, and the rest may not have been read",
            );
            self.add(path, Answer::unreadable(path.into(), why), Rank::Sure);
        }
    }

    fn add_links(&mut self, path: &str, links: Vec<String>, holder: &str) {
        if links.is_empty() {
            self.refuse(path, format!("{holder} holds no link to an answer"));
        }
        links.iter().for_each(|link| self.add_project(path, path.into(), link));
    }

    fn add_program(&mut self, path: &str, text: String, rank: Rank) {
        let program =
            text::refuse_oversize(&text).map(|()| text).map_err(|it| Error::general(it.message));
        self.add(
            path,
            Answer { file: path.into(), student: String::new(), program, is_doubtful: false },
            rank,
        );
    }

    /// The text is a link, or a project's or a lesson's file.
    fn add_project(&mut self, path: &str, file: String, text: &str) {
        let pages = match self.kept_left {
            _ if self.is_full(path) => return,
            0 => Err(Error::general(TOO_MUCH)),
            _ => self.pages_in(text),
        };
        let found = pages.and_then(|pages| Ok((self.answer_on(&pages)?, pages)));
        let (answer, rank) = match found {
            Ok((program, pages)) => {
                let is_handout = pages.iter().any(|it| it.exercise.is_some())
                    && !pages.iter().any(Project::is_answered);
                let student = pages
                    .into_iter()
                    .map(|it| it.student)
                    .find(|it| !it.is_empty())
                    .unwrap_or_default();
                (
                    Answer { file, student, program: Ok(program), is_doubtful: false },
                    if is_handout { Rank::Doubtful } else { Rank::Sure },
                )
            }
            Err(why) => (Answer::unreadable(file, why), Rank::Damaged),
        };
        self.add(path, answer, rank)
    }

    /// The pages that may hold the answer: for a single exercise, just one.
    fn pages_in(&self, text: &str) -> Result<Vec<Project>, Error> {
        match (link::lesson_in(text), self.exercise) {
            (Some(lesson), Some(Assignment::Lesson(_))) => Ok(lesson?.pages),
            (Some(lesson), Some(Assignment::Page(exercise))) => {
                let likeness = |page: &Project| sheet::likeness(page, exercise, false);
                let pages = lesson?.pages.into_iter().rev().filter(|it| likeness(it).is_some());
                let missing =
                    || Error::general("this is a lesson, and none of its pages is this exercise");
                Ok(vec![pages.max_by_key(likeness).ok_or_else(missing)?])
            }
            _ => Ok(vec![link::project_in(text)?]),
        }
    }

    fn answer_on(&self, pages: &[Project]) -> Result<String, Error> {
        let filled = match self.exercise {
            Some(Assignment::Lesson(lesson)) => sheet::matched(lesson, pages).map(sheet::write),
            Some(Assignment::Page(exercise)) => {
                pages.first().map(|it| sheet::answer_on(it, exercise))
            }
            None => None,
        };
        match (filled, pages) {
            (Some(answer), _) => Ok(answer),
            (None, [only]) => Ok(only.program.clone()),
            _ => Err(Error::general(
                "this is another lesson: none of its pages is one of these exercises",
            )),
        }
    }

    pub fn refuse(&mut self, path: &str, why: impl Into<String>) {
        self.add(path, Answer::unreadable(path.into(), Error::general(why)), Rank::Unreadable);
    }

    /// Whether nothing more is taken from this file's student, or from anyone.
    fn is_full(&self, path: &str) -> bool {
        let own =
            students::owner(path, &self.roster).and_then(|it| self.rows_of.get(&it.id).copied());
        self.found.len() > limits::HANDED_IN_ANSWERS
            || own.is_some_and(|rows| rows > limits::HANDED_IN_BY_ONE)
    }

    fn add(&mut self, path: &str, mut answer: Answer, mut rank: Rank) {
        if self.is_full(path) {
            return;
        }
        let own = students::owner(path, &self.roster)
            .map(|it| *self.rows_of.entry(it.id).and_modify(|rows| *rows += 1).or_insert(1));
        let limit = match own {
            _ if self.found.len() == limits::HANDED_IN_ANSWERS => Some(TOO_MANY),
            Some(rows) if rows > limits::HANDED_IN_BY_ONE => Some(TOO_MANY_OF_ONE),
            _ => (self.kept_left == 0 && answer.program.is_ok()).then_some(TOO_MUCH),
        };
        if let Some(why) = limit {
            (answer.program, rank) = (Err(Error::general(why)), Rank::Sure);
        }
        self.kept_left =
            self.kept_left.saturating_sub(answer.program.as_ref().map_or(0, String::len));
        answer.is_doubtful = rank == Rank::Doubtful;
        self.found.push(Found { answer, path: path.into(), rank });
    }

    /// Only a course system's own paths ever join two files into one row. A student who handed in two
    /// different programs gets two, since either may be meant.
    pub fn finish(self) -> Vec<Answer> {
        let owners: Vec<Option<Owner>> =
            self.found.iter().map(|it| students::owner(&it.path, &self.roster)).collect();
        let mut best: BTreeMap<&str, Rank> = BTreeMap::new();
        for (found, owner) in self.found.iter().zip(&owners) {
            let Some(owner) = owner else { continue };
            best.entry(&owner.id).and_modify(|it| *it = found.rank.max(*it)).or_insert(found.rank);
        }
        let mut rows: Vec<(Option<&str>, Answer)> = Vec::new();
        for (Found { mut answer, rank, .. }, owner) in self.found.into_iter().zip(&owners) {
            if let Some(Owner { id, name }) = owner {
                let is_repeat = |(other, row): &(Option<&str>, Answer)| {
                    *other == Some(id) && row.program.as_ref().ok() == answer.program.as_ref().ok()
                };
                if rank < best[&**id] || rows.iter().any(is_repeat) {
                    continue;
                }
                answer.student = name.clone();
            }
            rows.push((owner.as_ref().map(|it| &*it.id), answer));
        }
        let absent = self.roster.iter().filter(|(folder, _)| !best.contains_key(&***folder)).map(
            |(folder, name)| Answer {
                student: name.clone(),
                ..Answer::unreadable(
                    folder.clone(),
                    Error::general("the roster lists this folder, but it has no file"),
                )
            },
        );
        rows.into_iter()
            .map(|(_, answer)| answer)
            .chain(absent.take(limits::HANDED_IN_ANSWERS))
            .collect()
    }
}
