//! A lesson: projects in order.

use crate::policy::json::Node;
use crate::project::Project;
use crate::text::Problem;
use serde::Serialize;

const FORMAT: &str = "pyxflow-lesson";
const VERSION: u64 = 2;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Lesson {
    pub title: String,
    pub pages: Vec<Project>,
}

impl Lesson {
    /// The oldest version of a link that can hold it. Lessons came with version 2.
    pub fn link_version(&self) -> u64 {
        self.pages.iter().map(Project::version).fold(2, u64::max)
    }

    pub fn to_file(&self) -> String {
        crate::project::as_file(FORMAT, self.link_version() - 1, self)
    }

    pub fn is_file(json: &str) -> bool {
        let root = Node::parse(json).and_then(|root| root.object("a lesson"));
        root.is_ok_and(|root| root.get("pages").is_some())
    }

    pub fn from_json(json: &str) -> Result<Lesson, Problem> {
        let root = Node::parse(json)?.object("a lesson")?;
        crate::project::refuse_newer(&root, VERSION)?;
        let root = root.with_keys(&["format", "version", "title", "pages", "student"])?;
        let title =
            root.get("title").map(|it| it.string("`title`")).transpose()?.unwrap_or_default();
        let pages = root.require("pages")?.items("`pages`")?.into_iter().map(Project::from_node);
        let mut pages: Vec<Project> = pages.collect::<Result<_, _>>()?;
        if let Some(student) = root.get("student").map(|it| it.string("`student`")).transpose()? {
            let answered = pages.iter_mut().filter(|it| it.exercise.is_some());
            answered.for_each(|it| it.student = student.clone());
        }
        Ok(Lesson { title, pages })
    }
}
