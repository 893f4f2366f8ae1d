//! Links to the page as it is.

use super::{Panel, State};
use pyxflow::playground::{ExampleLink, encode_link};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Copyable {
    Link,
    Snippet,
}

/// What the Share panel shows.
#[derive(Clone, PartialEq)]
pub struct Sharing {
    pub link: Result<String, &'static str>,
    pub snippet: String,
    /// What the clipboard was last asked to take, and whether it did.
    pub copied: Option<(Copyable, bool)>,
}

impl State {
    /// What follows the `#` in a link to the page as it is: short, if it is an untouched example.
    pub fn fragment(&self) -> Result<String, &'static str> {
        let project = self.project();
        match self.example().and_then(|example| example.project().ok()) {
            Some(built_in)
                if (&built_in.program, &built_in.policy, &built_in.runs, &built_in.knowledge)
                    == (&project.program, &project.policy, &project.runs, &project.knowledge) =>
            {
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

    pub fn share(&mut self) {
        let link = self.link();
        // `embed` goes first, so that a cut always falls on what the checksum covers.
        let source = link.as_deref().unwrap_or_default().replacen('#', "#embed=1&", 1);
        let source = source.replace('&', "&amp;").replace('"', "&quot;");
        let snippet = format!(
            r#"<iframe src="{source}" title="PyX Flow" width="100%" height="560" style="border:0"></iframe>"#
        );
        self.sharing = Some(Sharing { link, snippet, copied: None });
        self.panel = Some(Panel::Share);
    }
}
