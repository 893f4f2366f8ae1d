//! Opens each file that was handed in, and gives each student one row.

use super::students::{self, Owner, ROSTER, is_system_file};
use super::{Answer, formats, links, spreadsheet};
use crate::lesson::Lesson;
use crate::link::{self, Target};
use crate::project::Project;
use crate::report::Error;
use crate::{limits, text};
use mail_parser::{MessageParser, MimeHeaders};
use std::collections::BTreeMap;
use std::io::{Cursor, Read};

const TOO_MANY: &str = "one marking takes at most 5,000 answers, so this and the rest were left out; mark them separately";
const TOO_MUCH: &str =
    "one marking unpacks at most 64 MB, and that was used up before this file; mark it separately";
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
    sender: Option<Owner>,
}

pub struct Reader<'a> {
    /// Which page of a lesson is the answer depends on this.
    exercise: Option<&'a Project>,
    found: Vec<Found>,
    roster: BTreeMap<String, String>,
    /// What zips and links may still unpack to.
    bytes_left: usize,
}

impl<'a> Reader<'a> {
    pub fn new(exercise: Option<&'a Project>) -> Reader<'a> {
        let bytes_left = limits::UNPACKED_BYTES;
        Reader { exercise, found: Vec::new(), roster: BTreeMap::new(), bytes_left }
    }

    /// `depth` counts the zips and mails that the file is inside.
    pub fn read(&mut self, path: &str, bytes: &[u8], depth: usize) {
        if let Some(why) = formats::foreign(path, bytes) {
            return self.refuse(path, why);
        } else if formats::is_zip(path, bytes) {
            return self.read_zip(path, bytes, depth);
        } else if bytes.len() > limits::HANDED_IN_FILE_BYTES {
            return self.refuse(path, TOO_LARGE);
        }
        let text = match text::decode_any_size(bytes) {
            Ok(text) => text,
            Err(problem) => return self.refuse(path, problem.message),
        };
        if students::parts(path).next_back() == Some(ROSTER) {
            self.roster.extend(students::roster(&text));
        } else if formats::has_extension(path, &["py", "pyx"]) {
            self.add_program(path, text, Rank::Sure);
        } else if text.trim_start().starts_with('{') {
            self.add_project(path, path.into(), &text);
        } else if formats::is_mail(path, &text) {
            self.read_mail(path, bytes, depth);
        } else if formats::is_html(path, &text) {
            self.add_links(path, links::in_html(&text), "this web page");
        } else {
            self.read_text(path, text);
        }
    }

    fn read_zip(&mut self, path: &str, bytes: &[u8], depth: usize) {
        if depth >= limits::NESTED_ARCHIVES {
            return self.refuse(path, "this zip is inside too many others; unpack it first");
        } else if bytes.len() > limits::ZIP_BYTES {
            return self
                .refuse(path, "this zip is larger than the limit of 100 MB; unpack it first");
        }
        let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else {
            return self.refuse(path, "this zip is damaged or cut short; download it again");
        };
        if archive.len() > limits::ZIP_ENTRIES {
            return self.refuse(path, "this zip has more than the limit of 10,000 files");
        }
        let before = self.found.len();
        for index in 0..archive.len() {
            let Ok(entry) = archive.by_index_raw(index) else {
                self.refuse(path, format!("file {} in this zip is damaged", index + 1));
                continue;
            };
            // macOS writes UTF-8 names, but does not say so.
            let name = text::decode_any_size(entry.name_raw()).unwrap_or_default();
            let (inner, is_folder) = (format!("{path}/{name}"), entry.is_dir());
            drop(entry);
            if is_folder || is_system_file(&name) || self.is_full() {
                continue;
            }
            match formats::foreign(&name, &[]).map_or_else(|| self.unpack(&mut archive, index), Err)
            {
                Ok(bytes) => self.read(&inner, &bytes, depth + 1),
                Err(why) => self.refuse(&inner, why),
            }
        }
        if self.found.len() == before {
            self.refuse(path, "this zip holds no answer");
        }
    }

    /// The size that a zip states may be false, so the reading itself is limited.
    fn unpack(
        &mut self,
        archive: &mut zip::ZipArchive<Cursor<&[u8]>>,
        index: usize,
    ) -> Result<Vec<u8>, String> {
        let entry = archive.by_index(index).map_err(|error| match error {
            zip::result::ZipError::UnsupportedArchive(zip::result::ZipError::PASSWORD_REQUIRED) => {
                "it is locked with a password; unpack the zip first"
            }
            _ => "it is packed in a way that cannot be read here; unpack the zip first",
        })?;
        let (most, mut bytes) = (limits::HANDED_IN_FILE_BYTES.min(self.bytes_left), Vec::new());
        if entry.size() > limits::HANDED_IN_FILE_BYTES as u64 {
            return Err(TOO_LARGE.into());
        }
        let outcome = entry.take(most as u64 + 1).read_to_end(&mut bytes);
        self.bytes_left = self.bytes_left.saturating_sub(bytes.len());
        match outcome {
            Ok(size) if size > limits::HANDED_IN_FILE_BYTES => Err(TOO_LARGE.into()),
            Ok(size) if size > most => Err(TOO_MUCH.into()),
            Ok(_) => Ok(bytes),
            Err(_) => Err("it is damaged inside the zip; download the zip again".into()),
        }
    }

    fn read_mail(&mut self, path: &str, bytes: &[u8], depth: usize) {
        let Some(mail) =
            MessageParser::new().parse(bytes).filter(|_| depth < limits::NESTED_ARCHIVES)
        else {
            return self.refuse(path, "this mail cannot be read; save its link or its attachment");
        };
        let before = self.found.len();
        let plain = mail.text_bodies().filter_map(|part| part.text_contents());
        let html = mail.html_bodies().filter(|part| part.is_text_html());
        let in_html = html.filter_map(|part| part.text_contents()).flat_map(links::in_html);
        let in_plain = plain.flat_map(|it| {
            links::find(&text::normalise(it))
                .into_iter()
                .map(|link| link.fragment)
                .collect::<Vec<_>>()
        });
        self.add_links(path, in_plain.chain(in_html).collect(), "this mail");
        for part in mail.attachments() {
            let name = part.attachment_name().unwrap_or("attachment");
            self.read(&format!("{path}/{name}"), part.contents(), depth + 1);
        }
        let from = mail.from().and_then(|it| it.first()).and_then(|it| it.name().or(it.address()));
        let sender =
            Owner { id: path.into(), name: from.unwrap_or_default().into(), is_certain: true };
        self.found[before..].iter_mut().for_each(|it| it.sender = Some(sender.clone()));
    }

    fn read_text(&mut self, path: &str, text: String) {
        let (links, is_table) = (links::find(&text), formats::has_extension(path, &["csv", "tsv"]));
        if links.is_empty() && is_table {
            return self.refuse(path, "this table holds no link to an answer");
        } else if links.is_empty() {
            return self.add_program(path, text, Rank::Doubtful);
        } else if let Some(rows) = spreadsheet::rows(&text, is_table) {
            return rows.into_iter().for_each(|row| self.add_row(path, row));
        }
        let mut lines: BTreeMap<usize, &str> = (1..).zip(text.lines().map(str::trim)).collect();
        links
            .iter()
            .flat_map(|it| it.first_line..=it.last_line)
            .for_each(|line| _ = lines.remove(&line));
        lines.retain(|_, line| !line.is_empty());
        // In a list, a line that is no link is a student's mistake. In a message it is just words.
        let is_list =
            lines.len() <= links.len() && links.iter().all(|it| it.first_line == it.last_line);
        lines
            .retain(|_, line| is_list && (line.contains("://") || !line.contains([' ', ',', ':'])));
        let mut strays = lines.into_iter().peekable();
        for link in &links {
            while let Some((number, line)) = strays.next_if(|(number, _)| *number < link.first_line)
            {
                self.add_project(path, format!("{path}:{number}"), line);
            }
            if let Some(answer) =
                self.add_project(path, format!("{path}:{}", link.first_line), &link.fragment)
                && answer.student.is_empty()
            {
                answer.student = link.name_beside().into();
            }
        }
        strays.for_each(|(number, line)| {
            _ = self.add_project(path, format!("{path}:{number}"), line)
        });
    }

    fn add_row(
        &mut self,
        path: &str,
        spreadsheet::Row { line, name, mut links }: spreadsheet::Row,
    ) {
        let (file, before) = (format!("{path}:{line}"), self.found.len());
        links.dedup();
        if links.is_empty() {
            let why = Error::general("this row holds no link to an answer");
            self.add(path, Answer::unreadable(file.clone(), why), Rank::Damaged);
        }
        links.iter().for_each(|link| _ = self.add_project(path, file.clone(), link));
        for found in self.found[before..].iter_mut().filter(|_| !name.is_empty()) {
            found.answer.student = name.clone();
        }
    }

    fn add_links(&mut self, path: &str, links: Vec<String>, holder: &str) {
        if links.is_empty() {
            self.refuse(path, format!("{holder} holds no link to an answer"));
        }
        links.iter().for_each(|link| _ = self.add_project(path, path.into(), link));
    }

    fn add_program(&mut self, path: &str, text: String, rank: Rank) {
        let program =
            text::refuse_oversize(&text).map(|()| text).map_err(|it| Error::general(it.message));
        self.add(path, Answer { file: path.into(), student: String::new(), program }, rank);
    }

    /// The text is a link, or a project's or a lesson's file.
    fn add_project(&mut self, path: &str, file: String, text: &str) -> Option<&mut Answer> {
        let project = match self.bytes_left {
            0 => Err(Error::general(TOO_MUCH)),
            _ if self.is_full() => return None,
            _ => self.project_in(text),
        };
        let (answer, rank) = match project {
            Ok(Project { program, student, exercise, .. }) => {
                self.bytes_left = self.bytes_left.saturating_sub(program.len());
                let is_handout = exercise.is_some_and(|task| task.start.is_none());
                let rank = if is_handout { Rank::Doubtful } else { Rank::Sure };
                (Answer { file, student, program: Ok(program) }, rank)
            }
            Err(why) => (Answer::unreadable(file, why), Rank::Damaged),
        };
        self.add(path, answer, rank)
    }

    fn project_in(&self, text: &str) -> Result<Project, Error> {
        let lesson = match text.strip_prefix('#').map(link::decode) {
            Some(Ok(Target::Project(project))) => return Ok(*project),
            Some(Ok(Target::Lesson(lesson, _))) => Some(lesson),
            Some(_) => None,
            None => Lesson::from_json(text).ok(),
        };
        let Some((lesson, exercise)) = lesson.zip(self.exercise) else {
            return link::project_in(text);
        };
        let likeness = |page: &Project| {
            let title = &page.description.title;
            let is_named_so = !title.is_empty() && *title == exercise.description.title;
            let starts_so = page.starting_program() == exercise.starting_program();
            let asks_so = page.handout().exercise == exercise.handout().exercise;
            (page.exercise.is_some() && (is_named_so || starts_so)).then_some((
                asks_so,
                starts_so,
                is_named_so,
            ))
        };
        let page =
            lesson.pages.into_iter().rev().filter(|it| likeness(it).is_some()).max_by_key(likeness);
        page.ok_or_else(|| {
            Error::general("this is a lesson, and none of its pages is this exercise")
        })
    }

    pub fn refuse(&mut self, path: &str, why: impl Into<String>) {
        self.add(path, Answer::unreadable(path.into(), Error::general(why)), Rank::Unreadable);
    }

    fn is_full(&self) -> bool {
        self.found.len() > limits::HANDED_IN_ANSWERS
    }

    fn add(&mut self, path: &str, mut answer: Answer, mut rank: Rank) -> Option<&mut Answer> {
        if self.is_full() {
            return None;
        } else if self.found.len() == limits::HANDED_IN_ANSWERS {
            (answer.program, rank) = (Err(Error::general(TOO_MANY)), Rank::Sure);
        }
        self.found.push(Found { answer, path: path.into(), rank, sender: None });
        self.found.last_mut().map(|it| &mut it.answer)
    }

    /// A student who handed in two different programs gets two rows, since either may be meant.
    pub fn finish(self) -> Vec<Answer> {
        let owner = |it: &Found| students::owner(&it.path, &self.roster).or(it.sender.clone());
        let owners: Vec<Option<Owner>> = self.found.iter().map(owner).collect();
        let mut best: BTreeMap<&str, Rank> = BTreeMap::new();
        for (found, owner) in self.found.iter().zip(&owners) {
            let Some(owner) = owner else { continue };
            best.entry(&owner.id).and_modify(|it| *it = found.rank.max(*it)).or_insert(found.rank);
        }
        let mut rows: Vec<(Option<&str>, Answer)> = Vec::new();
        for (Found { mut answer, rank, .. }, owner) in self.found.into_iter().zip(&owners) {
            if let Some(Owner { id, name, is_certain }) = owner {
                let is_outranked = rank < best[&**id] && (*is_certain || rank <= Rank::Doubtful);
                let is_repeat = |(other, row): &(Option<&str>, Answer)| {
                    *other == Some(id) && row.program.as_ref().ok() == answer.program.as_ref().ok()
                };
                if is_outranked || (*is_certain && rows.iter().any(is_repeat)) {
                    continue;
                } else if !name.is_empty() && (*is_certain || answer.student.is_empty()) {
                    answer.student = name.clone();
                }
            }
            rows.push((owner.as_ref().map(|it| &*it.id), answer));
        }
        rows.into_iter().map(|(_, answer)| answer).collect()
    }
}
