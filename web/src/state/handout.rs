//! What is printed.

use super::State;
use crate::documents::Role;
use pyxflow::playground::{Printed, Project};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Printing {
    pub is_whole: bool,
    pub with_key: bool,
}

pub struct Handout {
    /// A lesson's.
    pub title: Option<String>,
    pub pages: Vec<(Project, Printed)>,
    pub with_key: bool,
    /// It was chosen under File, and the browser has yet to ask for it.
    is_chosen: bool,
}

impl State {
    pub fn may_print_key(&self) -> bool {
        self.document().role != Role::Student
    }

    /// With no choice, this is the browser's own Print, which gets the whole document and no key.
    pub(super) fn prepare_handout(&mut self, choice: Option<Printing>) {
        if choice.is_none()
            && self.desk.handout.as_mut().is_some_and(|it| std::mem::take(&mut it.is_chosen))
        {
            return;
        }
        let Printing { is_whole, with_key } =
            choice.unwrap_or(Printing { is_whole: true, with_key: false });
        let (document, with_key) = (self.document(), with_key && self.may_print_key());
        let pages =
            document.pages.iter().filter(|it| is_whole || it.id == document.current).map(|page| {
                let description = page.work.shown_description().into_owned();
                let project = Project { description, ..document.export_page(page, true) };
                let printed = Printed::of(&project, with_key);
                (project, printed)
            });
        self.desk.handout = Some(Handout {
            title: document.lesson.clone().filter(|_| is_whole),
            pages: pages.collect(),
            with_key,
            is_chosen: choice.is_some(),
        });
    }
}
