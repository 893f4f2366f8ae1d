//! A document as JSON, in each version that has been released.

use super::document::digest;
use super::{Contents, Document, Host, Key, Page, PageId, Role, Standing};
use pyxflow::Answer;
use pyxflow::playground::{Lesson, read_lesson, read_policy, read_project};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::rc::Rc;

const VERSION: u64 = 3;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Versions 1 and 2 have only `key`, `saved`, `project` and `name`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Record {
    version: Option<u64>,
    /// Work that was never edited has none.
    key: Option<Key>,
    saved: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    project: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lesson: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "is_default")]
    name: String,
    role: Option<Role>,
    #[serde(skip_serializing_if = "is_default")]
    deleted: bool,
    visited: u64,
    source: u64,
    #[serde(skip_serializing_if = "is_default")]
    link: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    class_of: Option<(Key, PageId)>,
    /// From 0.
    page: usize,
    pages: Vec<Private>,
}

/// What a page has that no link or file does.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Private {
    id: PageId,
    #[serde(skip_serializing_if = "is_default")]
    trial: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unconverted: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "is_default")]
    policy_json: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    bits: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    fields: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "is_default")]
    class: Vec<Answer>,
}

fn raw(value: &impl Serialize) -> Option<Box<RawValue>> {
    serde_json::value::to_raw_value(value).ok()
}

pub fn write(document: &Document) -> String {
    let is_student = document.role == Role::Student;
    let project =
        |page: &Page| if is_student { page.answer(&document.student) } else { page.project() };
    let private = |page: &Rc<Page>| Private {
        id: page.id,
        trial: page.work.attempt.as_deref().filter(|_| !is_student).map(Into::into),
        unconverted: page.work.unconverted.as_deref().and_then(raw),
        policy_json: page.work.policy_json.clone(),
        bits: page.work.bits.clone(),
        fields: (*page.settings.fields).clone(),
        class: (*page.class).clone(),
    };
    let lesson = |title: &String| {
        raw(&Lesson {
            title: title.clone(),
            pages: document.pages.iter().map(|it| project(it)).collect(),
        })
    };
    let record = Record {
        version: Some(VERSION),
        key: (document.standing != Standing::Untouched).then(|| document.key.clone()),
        saved: document.saved,
        project: document.lesson.is_none().then(|| raw(&project(document.page()))).flatten(),
        lesson: document.lesson.as_ref().and_then(lesson),
        name: document.name.clone(),
        role: Some(document.role),
        deleted: document.standing == Standing::Deleted,
        visited: document.visited,
        source: document.source,
        link: document.link.clone(),
        class_of: document.class_of.clone(),
        page: document.position(),
        pages: document.pages.iter().map(private).collect(),
    };
    serde_json::to_string(&record).unwrap_or_default()
}

/// `None` if it is damaged, or a newer release wrote it.
pub fn read(key: &str, text: &str, host: &Host) -> Option<Document> {
    let record: Record = serde_json::from_str(text).ok()?;
    let contents = match (&record.project, &record.lesson) {
        (Some(project), None) => read_project(project.get()).ok()?.into(),
        (None, Some(lesson)) => Contents::Lesson(read_lesson(lesson.get()).ok()?, record.page),
        _ => return None,
    };
    let standing = match (&record.key, record.deleted) {
        (None, _) => Standing::Untouched,
        (Some(_), false) => Standing::Draft,
        (Some(_), true) => Standing::Deleted,
    };
    let document = match record.version {
        None => released(key, contents, &record, host)?,
        Some(VERSION) => current(key, contents, &record)?,
        Some(_) => return None,
    };
    Some(Document { name: record.name, saved: record.saved, standing, ..document })
}

fn released(key: &str, contents: Contents, record: &Record, host: &Host) -> Option<Document> {
    let Contents::Project(project) = contents else { return None };
    // An edited exercise lacked its `start` only while its author had it.
    let is_authors =
        record.key.is_some() && project.exercise.as_ref().is_some_and(|it| it.start.is_none());
    let mut document = Document::of_project(*project, host);
    // Every tab must give the page the same identity.
    document.page_mut().id = digest([key]);
    if is_authors && document.page().work.attempt.is_none() {
        (document.role, document.student) = (Role::Author, String::new());
    }
    Some(Document { key: key.into(), current: digest([key]), visited: record.saved, ..document })
}

fn current(key: &str, contents: Contents, record: &Record) -> Option<Document> {
    let id = |at: usize| record.pages.get(at).map_or(at as u64, |it| it.id);
    let mut document = Document::exactly(contents, key.into(), id)?;
    for (page, private) in document.pages.iter_mut().map(Rc::make_mut).zip(&record.pages) {
        let work = &mut page.work;
        work.attempt = private.trial.as_deref().map(Into::into).or(work.attempt.take());
        work.unconverted =
            private.unconverted.as_ref().and_then(|it| read_policy(it.get()).ok()).map(Rc::new);
        (work.policy_json, work.bits) = (private.policy_json.clone(), private.bits.clone());
        (page.settings.fields, page.class) =
            (private.fields.clone().into(), private.class.clone().into());
    }
    Some(Document {
        role: record.role?,
        visited: record.visited,
        source: record.source,
        link: record.link.clone(),
        class_of: record.class_of.clone(),
        ..document
    })
}

/// The draft that a tab's record of version 1 or 2 is a copy of.
pub fn key_in(text: &str) -> Option<Key> {
    serde_json::from_str::<Record>(text).ok()?.key
}
