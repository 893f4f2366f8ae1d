//! The built-in lessons, and what a link leads to.

use crate::examples;
use pyxflow::playground::{
    Description, ExampleLink, Lesson, LinkError, Project, Target, decode_link,
};
use serde::Deserialize;
use std::sync::LazyLock;

/// One file in static/lessons.
#[derive(Deserialize)]
pub struct BuiltIn {
    pub name: String,
    pub title: String,
    pub about: String,
    pub pages: Vec<Stop>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stop {
    /// What follows `example=` in a short link.
    pub example: String,
    /// These stand in for the example's own.
    title: Option<String>,
    note: Option<String>,
    #[serde(default)]
    vote: bool,
}

pub static ALL: LazyLock<Vec<BuiltIn>> = LazyLock::new(|| {
    serde_json::from_str(include_str!(concat!(env!("OUT_DIR"), "/lessons.json")))
        .unwrap_or_default()
});

pub enum Linked {
    Project(Box<Project>),
    /// With the page to open.
    Lesson(Lesson, usize),
}

impl BuiltIn {
    pub fn lesson(&self) -> Result<Lesson, String> {
        let page = |stop: &Stop| {
            let Linked::Project(project) = follow(&format!("example={}", stop.example))? else {
                return Err("A page must be an example.".to_owned());
            };
            let [title, note] = [&stop.title, &stop.note].map(|it| it.clone().unwrap_or_default());
            let is_own = stop.title.is_some() || stop.vote;
            Ok(if is_own {
                Project { description: Description { title, note, vote: stop.vote }, ..*project }
            } else {
                *project
            })
        };
        Ok(Lesson {
            title: self.title.clone(),
            pages: self.pages.iter().map(page).collect::<Result<_, _>>()?,
        })
    }
}

fn unknown(kind: &str, name: &str) -> String {
    let name: String = name.chars().take(60).collect();
    format!("This is a damaged link, or a newer one: there is no {kind} called “{name}”.")
}

fn example(link: ExampleLink) -> Result<Project, String> {
    let project = examples::find(&link.name).and_then(|example| example.project().ok());
    let project = project.ok_or_else(|| unknown("example", &link.name))?;
    Ok(Project {
        scheme: link.scheme.unwrap_or(project.scheme),
        view: link.view.unwrap_or(project.view),
        sees: link.sees.unwrap_or(project.sees),
        monitor: link.monitor.unwrap_or(project.monitor),
        step: link.step.unwrap_or(1),
        ..project
    })
}

pub fn follow(fragment: &str) -> Result<Linked, String> {
    match decode_link(fragment) {
        Ok(Target::Project(project)) => Ok(Linked::Project(project)),
        Ok(Target::Example(link)) => Ok(Linked::Project(example(link)?.into())),
        Ok(Target::Lesson(lesson, page)) => Ok(Linked::Lesson(lesson, page)),
        Ok(Target::BuiltInLesson(name, page)) => {
            let built_in =
                ALL.iter().find(|it| it.name == name).ok_or_else(|| unknown("lesson", &name))?;
            Ok(Linked::Lesson(built_in.lesson()?, page))
        }
        Err(LinkError::Damaged) => {
            Err("This is a damaged link: it was cut short or altered. Ask for it again.".into())
        }
        Err(LinkError::Newer) => Err(
            "This link is from a newer version of PyX Flow. Reload while online, and try again."
                .into(),
        ),
        Err(LinkError::TooLarge) => {
            Err("This link is too large to open: it holds more than the size limit.".into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lesson_ends_with_exercises_and_every_example_is_in_one() {
        let lessons: Vec<Lesson> = ALL.iter().map(|it| it.lesson().unwrap()).collect();
        assert!(
            lessons.len() >= 7
                && lessons.iter().all(|it| it.pages.last().unwrap().exercise.is_some())
        );
        for example in examples::ALL.iter() {
            let mut pages = lessons.iter().flat_map(|lesson| &lesson.pages);
            assert!(
                pages.any(|page| page.example.as_ref() == Some(&example.name)),
                "{}",
                example.name
            );
        }
    }
}
