//! Links to the page as it is.

use super::{Copyable, Panel, Shared, State};
use pyxflow::playground::{ExampleLink, Project, encode_lesson, encode_link};

/// What the Share panel shows.
#[derive(Clone, PartialEq)]
pub struct Sharing {
    pub what: Shared,
    pub link: Result<String, &'static str>,
    pub snippet: String,
    /// What the clipboard was last asked to take, and whether it did.
    pub copied: Option<(Copyable, bool)>,
}

/// Whether they differ in no more than a short link can say.
fn is_as_built(project: &Project, built_in: &Project) -> bool {
    let &Project { scheme, view, step, sees, monitor, .. } = project;
    *project == Project { scheme, view, step, sees, monitor, ..built_in.clone() }
}

impl State {
    /// What follows the `#` in a link to the page as it is: short, if it is an untouched example.
    pub fn fragment(&self) -> Result<String, &'static str> {
        let project = self.project();
        match self.example().and_then(|example| example.project().ok()) {
            Some(built_in) if is_as_built(&project, &built_in) => {
                let link = ExampleLink {
                    name: built_in.example.unwrap_or_default(),
                    scheme: Some(project.scheme).filter(|&scheme| scheme != built_in.scheme),
                    view: Some(project.view).filter(|&view| view != built_in.view),
                    sees: Some(project.sees).filter(|&sees| sees != built_in.sees),
                    monitor: Some(project.monitor).filter(|&monitor| monitor != built_in.monitor),
                    step: Some(project.step).filter(|&step| step > 1),
                };
                Ok(link.encode())
            }
            _ => encode_link(&project),
        }
    }

    pub fn link(&self) -> Result<String, &'static str> {
        Ok(format!("{}#{}", self.desk.address, self.fragment()?))
    }

    /// For the room: the lesson at this page, or else the page.
    pub fn link_to_present(&self) -> Result<String, &'static str> {
        match &self.desk.lesson {
            Some(open) if self.origin != super::Origin::Edited => {
                Ok(format!("{}#{}", self.desk.address, open.link_to_page()?))
            }
            _ => self.link(),
        }
    }

    pub fn share(&mut self, what: Shared) {
        let fragment = match (what, &self.desk.lesson) {
            (Shared::OwnLesson, _) => encode_lesson(&self.desk.own_lesson),
            (Shared::OpenLesson, Some(open)) => open.fragment.clone(),
            _ => self.fragment(),
        };
        let link = fragment.map(|fragment| format!("{}#{fragment}", self.desk.address));
        // `embed` goes first, so that a cut always falls on what the checksum covers.
        let source = link.as_deref().unwrap_or_default().replacen('#', "#embed=1&", 1);
        let source = source.replace('&', "&amp;").replace('"', "&quot;");
        let snippet = format!(
            r#"<iframe src="{source}" title="PyX Flow" width="100%" height="560" style="border:0"></iframe>"#
        );
        self.sharing = Some(Sharing { what, link, snippet, copied: None });
        self.panel = Some(Panel::Share);
    }
}
