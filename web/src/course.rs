//! The built-in lessons, and what a link leads to.

use crate::documents::Contents;
use crate::examples;
use pyxflow::playground::{
    Changes, Description, Lesson, LinkError, Project, Target, Task, decode_link, read_policy,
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
    /// A page has a question, or else an example.
    pub question: Option<Posing>,
    /// What follows `example=` in a short link.
    #[serde(default)]
    pub example: String,
    /// These stand in for the example's own.
    pub title: Option<String>,
    note: Option<String>,
    #[serde(default)]
    vote: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Posing {
    program: String,
    /// As JSON.
    policy: String,
    exercise: Task,
}

impl Posing {
    fn project(&self) -> Result<Project, String> {
        let policy = read_policy(&self.policy).map_err(|it| it.message)?;
        let scheme = self.exercise.scheme().unwrap_or_default();
        let exercise = Some(self.exercise.clone().with_usual_gate(scheme));
        Ok(Project { exercise, scheme, ..Project::new(self.program.clone(), policy) })
    }
}

pub static ALL: LazyLock<Vec<BuiltIn>> = LazyLock::new(|| {
    serde_json::from_str(include_str!(concat!(env!("OUT_DIR"), "/lessons.json")))
        .unwrap_or_default()
});

impl BuiltIn {
    pub fn lesson(&self) -> Result<Lesson, String> {
        let page = |stop: &Stop| {
            let contents = match &stop.question {
                Some(question) => question.project()?.into(),
                None => follow(&format!("example={}", stop.example))?,
            };
            let Contents::Project(project) = contents else {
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

fn example(name: &str) -> Option<Project> {
    examples::find(name)?.project().ok()
}

pub fn page_parameter(page: usize) -> String {
    if page > 0 { format!("&page={}", page + 1) } else { String::new() }
}

/// How a page differs from a built-in one, if a short link can say it.
fn changes(built_in: &Project, own: &Project) -> Option<String> {
    let changes = Changes::between(built_in, own);
    (changes.apply_to(built_in.clone()) == *own).then(|| changes.encode())
}

/// For an example or a lesson that is as it was built in. In a lesson, only the page to open says
/// how it is looked at. The others open as they were built, which will not do for an author's copy.
pub fn short_link(contents: &Contents, is_authors: bool) -> Option<String> {
    match contents {
        Contents::Project(project) => {
            let name = project.example.as_ref()?;
            Some(format!("example={name}{}", changes(&example(name)?, project)?))
        }
        Contents::Lesson(own, at) => {
            let built_in = ALL.iter().find(|it| it.title == own.title)?;
            let pages =
                built_in.lesson().ok().filter(|it| it.pages.len() == own.pages.len())?.pages;
            let is_as_built = |(page, (built, own)): (usize, (&Project, &Project))| {
                let has_same_work =
                    (&built.program, &built.policy, &built.description, &built.exercise)
                        == (&own.program, &own.policy, &own.description, &own.exercise);
                if is_authors && page != *at {
                    built == own
                } else {
                    has_same_work && !own.is_answered()
                }
            };
            let changes = changes(&pages[*at], &own.pages[*at])
                .filter(|_| pages.iter().zip(&own.pages).enumerate().all(is_as_built))?;
            Some(format!("lesson={}{}{changes}", built_in.name, page_parameter(*at)))
        }
    }
}

pub fn follow(fragment: &str) -> Result<Contents, String> {
    match decode_link(fragment) {
        Ok(Target::Project(project)) => Ok(Contents::Project(project)),
        Ok(Target::Example(name, changes)) => {
            Ok(changes.apply_to(example(&name).ok_or_else(|| unknown("example", &name))?).into())
        }
        Ok(Target::Lesson(lesson, page)) => Ok(Contents::Lesson(lesson, page)),
        Ok(Target::BuiltInLesson(name, at, changes)) => {
            let built_in =
                ALL.iter().find(|it| it.name == name).ok_or_else(|| unknown("lesson", &name))?;
            let mut lesson = built_in.lesson()?;
            if let Some(page) = lesson.pages.get_mut(at) {
                *page = changes.apply_to(page.clone());
            }
            Ok(Contents::Lesson(lesson, at))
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
    fn each_lesson_ends_with_questions_whose_keys_are_those_that_its_file_expects() {
        let mut wrong = Vec::new();
        for built_in in ALL.iter() {
            let file = std::fs::read_to_string(format!("../static/lessons/{}.toml", built_in.name));
            let expected: Vec<String> =
                file.unwrap().parse::<toml::Table>().unwrap()["expect"].clone().try_into().unwrap();
            let pages = built_in.lesson().unwrap().pages;
            assert!((2..=3).contains(&expected.len()), "{}", built_in.name);
            for (page, answer) in pages[pages.len() - expected.len()..].iter().zip(&expected) {
                assert!(
                    page.question().is_some() && page.clone().without_clues() == *page,
                    "{}",
                    page.description.title
                );
                let mark = pyxflow::mark(&page.to_file(), answer, 0);
                wrong.extend(
                    (!mark.as_ref().is_ok_and(|it| it.passed))
                        .then(|| format!("{}: {mark:?}", page.description.title)),
                );
            }
        }
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }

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
