//! A project or a lesson, with an identity of its own.

use super::{Host, Page, PageId};
use crate::examples;
use pyxflow::playground::{Lesson, Project, Task, View};
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// A document's identity, which is also its key in local storage. It is random, and says nothing of the text.
pub type Key = String;

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub key: Key,
    /// What the user calls it, under File.
    pub name: String,
    /// A lesson's title. A project has none, and has one page.
    pub lesson: Option<String>,
    /// Never empty.
    pub pages: Vec<Rc<Page>>,
    /// The page on show, or that was when the document was left.
    pub current: PageId,
    pub role: Role,
    pub student: String,
    pub standing: Standing,
    /// When it was last edited, and when it was last edited while on show.
    pub saved: u64,
    pub visited: u64,
    /// The same for documents that were opened from one handout, so that the page can offer earlier work.
    pub source: u64,
    /// The link that opened it, for as long as that link still says what it holds.
    pub link: Option<String>,
    /// For an answer opened from a class's table: the exercise that has that class.
    pub class_of: Option<(Key, PageId)>,
}

/// How the user stands to the document's exercises.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Typing edits the starting program. A document with no exercise has this role too.
    Author,
    /// Its author is trying it. What is typed is kept, but never shared.
    Trial,
    /// Typing is the answer. This role never changes: to edit the exercise is to copy it.
    Student,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    /// An example, a link or a file that has not been edited. Only its tab keeps it.
    Untouched,
    Draft,
    Deleted,
}

/// What a link or a file holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Contents {
    Project(Box<Project>),
    /// With the page to open, from 0.
    Lesson(Lesson, usize),
}

impl From<Project> for Contents {
    fn from(project: Project) -> Contents {
        Contents::Project(Box::new(project))
    }
}

/// FNV-1a, cut to what JSON holds exactly. It must be the same in every release.
pub(super) fn digest<'a>(texts: impl IntoIterator<Item = &'a str>) -> u64 {
    let bytes = texts.into_iter().flat_map(|text| text.bytes().chain([0]));
    bytes.fold(0xcbf2_9ce4_8422_2325, |all: u64, byte| {
        (all ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    }) >> 11
}

/// A challenge counts only under its own policy. The first release's links name it, and hold no exercise.
fn with_its_challenge(mut project: Project) -> Project {
    let example = project.example.as_deref().and_then(examples::find);
    match example.and_then(|it| Some((it, it.task()?))) {
        Some((example, task))
            if example.project().is_ok_and(|own| own.policy == project.policy) =>
        {
            project.description = example.description();
            project.exercise = Some(Task { start: Some(example.program.clone()), ..task });
        }
        Some(_) => project.example = None,
        None => {}
    }
    project
}

impl Document {
    /// As it comes from a link, a file or the gallery: whoever opens an exercise is its student.
    /// `None` for a lesson with no pages.
    pub fn opened(contents: Contents, host: &Host) -> Option<Document> {
        let contents = match contents {
            Contents::Project(project) => with_its_challenge(*project).into(),
            Contents::Lesson(Lesson { title, pages }, at) => {
                let pages = pages.into_iter().map(with_its_challenge).collect();
                Contents::Lesson(Lesson { title, pages }, at)
            }
        };
        let document = Document::exactly(contents, host.new_key(), |_| (host.random)())?;
        Some(Document { saved: (host.now)(), ..document })
    }

    pub fn of_project(project: Project, host: &Host) -> Document {
        let page = with_its_challenge(project);
        let document =
            Document::of_pages(None, page, Vec::new(), host.new_key(), |_| (host.random)());
        Document { saved: (host.now)(), ..document }
    }

    pub(super) fn exactly(
        contents: Contents,
        key: Key,
        id: impl Fn(usize) -> PageId,
    ) -> Option<Document> {
        let (title, mut pages, at) = match contents {
            Contents::Project(project) => (None, vec![*project], 0),
            Contents::Lesson(Lesson { title, pages }, at) => (Some(title), pages, at),
        };
        let first = (!pages.is_empty()).then(|| pages.remove(0))?;
        let mut document = Document::of_pages(title, first, pages, key, id);
        document.current = document.pages[at.min(document.pages.len() - 1)].id;
        Some(document)
    }

    fn of_pages(
        lesson: Option<String>,
        first: Project,
        rest: Vec<Project>,
        key: Key,
        id: impl Fn(usize) -> PageId,
    ) -> Document {
        let projects: Vec<Project> = [first].into_iter().chain(rest).collect();
        let exercises = || projects.iter().filter(|it| it.exercise.is_some());
        let role = if exercises().next().is_some() { Role::Student } else { Role::Author };
        let student = exercises()
            .map(|it| &it.student)
            .find(|it| !it.is_empty())
            .cloned()
            .unwrap_or_default();
        let texts = projects.iter().flat_map(|it| [&*it.description.title, it.starting_program()]);
        let source = digest(texts.chain(lesson.as_deref()).chain([&*student]));
        let pages: Vec<_> = projects
            .into_iter()
            .enumerate()
            .map(|(at, it)| Rc::new(Page::new(id(at), it)))
            .collect();
        Document {
            key,
            name: String::new(),
            lesson,
            current: pages[0].id,
            pages,
            role,
            student,
            standing: Standing::Untouched,
            saved: 0,
            visited: 0,
            source,
            link: None,
            class_of: None,
        }
    }

    pub fn position_of(&self, id: PageId) -> Option<usize> {
        self.pages.iter().position(|page| page.id == id)
    }

    pub fn find(&self, id: PageId) -> Option<&Page> {
        self.position_of(id).map(|at| &*self.pages[at])
    }

    /// Of the page on show, from 0.
    pub fn position(&self) -> usize {
        self.position_of(self.current).unwrap_or(0)
    }

    pub fn page(&self) -> &Page {
        &self.pages[self.position()]
    }

    pub fn page_mut(&mut self) -> &mut Page {
        let at = self.position();
        Rc::make_mut(&mut self.pages[at])
    }

    /// Whether the page on show is an exercise that is being answered or tried.
    pub fn is_attempting(&self) -> bool {
        self.role != Role::Author && self.page().work.exercise.is_some()
    }

    /// Whether an answer or a trial is on show, which can be taken back.
    pub fn shows_attempt(&self) -> bool {
        self.is_attempting() && self.page().work.attempt.is_some()
    }

    /// How many pages have an answer or a trial.
    pub fn attempts(&self) -> usize {
        self.pages.iter().filter(|page| page.work.attempt.is_some()).count()
    }

    /// The program in the editor.
    pub fn text(&self) -> &Rc<str> {
        let work = &self.page().work;
        work.attempt
            .as_ref()
            .filter(|_| self.is_attempting() && work.question().is_none())
            .unwrap_or(&work.program)
    }

    /// The answer to the question on show, as JSON.
    pub fn answer(&self) -> Option<&str> {
        let work = &self.page().work;
        work.attempt.as_deref().filter(|_| self.is_attempting() && work.question().is_some())
    }

    /// The places of the pages that are handed in and marked together: all the exercises of a
    /// problem set, or else the one on show.
    pub fn marked_together(&self) -> Vec<usize> {
        let all = Vec::from_iter(
            (0..self.pages.len()).filter(|&at| self.pages[at].work.exercise.is_some()),
        );
        if all.len() > 1 {
            all
        } else {
            all.into_iter().filter(|&at| at == self.position()).collect()
        }
    }

    pub fn is_problem_set(&self) -> bool {
        self.marked_together().len() > 1
    }

    pub fn set_text(&mut self, text: Rc<str>) {
        let is_attempting = self.is_attempting();
        let work = &mut self.page_mut().work;
        match is_attempting {
            true if work.question().is_some() => {}
            true => work.attempt = Some(text).filter(|it| *it != work.program),
            false => work.program = text,
        }
    }

    /// A program, or for a question the text of an answer.
    pub fn set_answer(&mut self, answer: &str) {
        if self.page().work.question().is_none() {
            return self.set_text(answer.into());
        }
        let json =
            serde_json::from_str(answer).unwrap_or_else(|_| serde_json::Value::from(answer.trim()));
        self.page_mut().work.attempt = (!answer.trim().is_empty()).then(|| json.to_string().into());
    }

    /// Whether they differ in more than how they are looked at.
    pub fn differs_in_work(&self, other: &Document) -> bool {
        let differ = |(a, b): (&Rc<Page>, &Rc<Page>)| {
            !Rc::ptr_eq(a, b) && (a.id != b.id || a.work != b.work || a.class != b.class)
        };
        (&self.name, &self.lesson, &self.student) != (&other.name, &other.lesson, &other.student)
            || self.pages.len() != other.pages.len()
            || self.pages.iter().zip(&other.pages).any(differ)
    }

    /// A page as it leaves the browser. A trial never does, and an answer only if it is wanted.
    pub fn export_page(&self, page: &Page, with_answer: bool) -> Project {
        let is_student = self.role == Role::Student;
        let mut project =
            if is_student && with_answer { page.answer(&self.student) } else { page.project() };
        project.example = page.work.example().map(|it| it.name.clone());
        if let Some(inputs) = page.settings.inputs_set_aside() {
            (project.runs, project.knowledge) = inputs;
        }
        project.stepping.take_if(|_| project.view != View::Runs);
        // Students must see the verdict that their answer is marked by.
        if let (false, Some(scheme)) =
            (is_student, project.exercise.as_ref().and_then(Task::scheme))
        {
            project.scheme = scheme;
        }
        if project.answer.is_some() { project } else { project.without_clues() }
    }

    pub fn export(&self, with_answers: bool) -> Contents {
        let Some(title) = self.lesson.clone() else {
            return self.export_page(self.page(), with_answers).into();
        };
        let pages = self.pages.iter().map(|page| self.export_page(page, with_answers)).collect();
        Contents::Lesson(Lesson { title, pages }, self.position())
    }

    /// Another document with the same pages, which nobody has edited yet.
    pub fn copy(&self, host: &Host) -> Document {
        let renewed = |page: &Rc<Page>| Rc::new(Page { id: (host.random)(), ..(**page).clone() });
        let pages: Vec<_> = self.pages.iter().map(renewed).collect();
        Document {
            key: host.new_key(),
            name: String::new(),
            current: pages[self.position()].id,
            pages,
            standing: Standing::Untouched,
            saved: (host.now)(),
            visited: 0,
            link: None,
            ..self.clone()
        }
    }

    /// One of its pages, as a project of its own.
    pub fn page_alone(&self, at: usize, host: &Host) -> Document {
        let page = self.pages[at].clone();
        let role = if page.work.exercise.is_some() { self.role } else { Role::Author };
        let student = if role == Role::Student { self.student.clone() } else { String::new() };
        Document { lesson: None, pages: vec![page], role, student, source: 0, ..self.clone() }
            .copy(host)
    }

    /// A copy for an author to edit, with nothing of the student in it.
    pub fn authors_copy(&self, host: &Host) -> Document {
        let mut copy = self.copy(host);
        copy.pages.iter_mut().for_each(|page| Rc::make_mut(page).work.attempt = None);
        Document { role: Role::Author, student: String::new(), source: 0, class_of: None, ..copy }
    }

    /// What to call it in a list: its name, its title, or its first line.
    pub fn label(&self) -> String {
        let titles = [Some(&*self.name), self.lesson.as_deref()];
        let title = titles.into_iter().flatten().find(|it| !it.trim().is_empty());
        match (title, &self.lesson) {
            (Some(title), _) => title.into(),
            (None, Some(_)) => "Untitled lesson".into(),
            (None, None) => self.page().label(),
        }
    }
}
