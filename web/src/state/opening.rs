//! Opening examples, links and new programs. Each is a document of its own, so none replaces any work.

use super::{Mode, Notice, Offer, State};
use crate::documents::{Contents, Document, Keeping, Role, Standing};
use crate::{course, examples};
use pyxflow::playground::{PolicyModel, Project, is_for_vote, mentions, read_policy, without_page};

const NEW_POLICY: &str = r#"{"levels": ["L < H"], "globals": {"secret": "H", "public": "L"}}"#;

impl State {
    /// Shows a document, as a new entry of the browser's history.
    pub(super) fn open(&mut self, document: Document, what: &str) {
        let left = self.document().clone();
        self.workspace.open(document);
        (self.address_bar.wants_new_entry, self.desk.panel) = (true, None);
        self.desk.notice = self.offer_earlier_work().or_else(|| self.offer_way_back(&left, what));
    }

    /// Whoever follows a lesson's link for the second time probably wants the answers from the first.
    fn offer_earlier_work(&mut self) -> Option<Notice> {
        let Document { role: Role::Student, standing: Standing::Untouched, class_of: None, .. } =
            *self.document()
        else {
            return None;
        };
        if self.document().attempts() > 0 {
            return None;
        }
        self.workspace.refresh();
        let earlier = self.other_copy()?;
        let text = "This is a fresh copy. Your earlier work is kept.";
        Some(Notice::offering(
            text.into(),
            "Continue my work",
            Offer::Open(earlier.key.clone(), None),
        ))
    }

    /// Of the student's other copies of what is on show, the latest with the most answers.
    fn other_copy(&self) -> Option<&Document> {
        let Document { key, source, .. } = self.document();
        let is_copy = |it: &&Document| {
            (it.source, it.role, it.standing) == (*source, Role::Student, Standing::Draft)
                && it.key != *key
        };
        let copies = self.workspace.drafts().into_iter().filter(is_copy).filter(|_| *source != 0);
        copies.min_by_key(|it| std::cmp::Reverse(it.attempts()))
    }

    /// A copy that the student would rather hand in than the one on show.
    pub fn fuller_copy(&self) -> Option<&Document> {
        self.other_copy().filter(|it| {
            self.document().role == Role::Student && it.attempts() > self.document().attempts()
        })
    }

    fn offer_way_back(&self, left: &Document, what: &str) -> Option<Notice> {
        let draft = match self.workspace.keeping {
            Keeping::InBrowser => "Your draft is kept, under File.",
            _ => "This browser could not store your draft, so go back now if you need it.",
        };
        (left.standing == Standing::Draft && self.desk.mode != Mode::Embedded).then(|| {
            let text = format!("Opened {what}. {draft}");
            match self.document().link {
                Some(_) => {
                    Notice::offering(text, "Back to my draft", Offer::Open(left.key.clone(), None))
                }
                None => Notice::undoable(text),
            }
        })
    }

    pub(super) fn open_project(&mut self, project: Project, what: &str) {
        self.open(Document::of_project(project, &self.workspace.host), what);
    }

    pub(super) fn open_contents(
        &mut self,
        contents: Contents,
        link: Option<String>,
        what: &str,
    ) -> Result<(), String> {
        let document =
            Document::opened(contents, &self.workspace.host).ok_or("that lesson has no pages")?;
        self.open(Document { link, ..document }, what);
        Ok(())
    }

    pub(super) fn open_new(&mut self) {
        if let Ok(policy) = read_policy(NEW_POLICY) {
            self.open_project(Project::new(String::new(), policy), "a new program");
            (self.desk.layout.is_policy_folded, self.desk.layout.shows_json) = (false, false);
        }
    }

    /// New's two globals only hold places. They go when it is clear that the program has names of its own.
    pub(super) fn drop_placeholders(&self, program: &str, policy: &mut PolicyModel, kept: &str) {
        let new = read_policy(NEW_POLICY).ok().filter(|it| *it == *self.work().policy);
        let names: Vec<String> =
            new.into_iter().flat_map(|it| it.globals).map(|it| it.name).collect();
        if names.iter().all(|it| !mentions(program, it)) {
            policy.globals.retain(|it| it.name == kept || !names.contains(&it.name));
        }
    }

    /// A program that is pasted into an empty editor is whole, where one that is typed may still come to use them.
    pub(super) fn drop_placeholders_if_pasted(&mut self, before: &str) {
        let program = self.document().text().clone();
        if before.trim().is_empty() && program.trim().contains('\n') && self.exercise().is_none() {
            let mut policy = (*self.work().policy).clone();
            self.drop_placeholders(&program, &mut policy, "");
            if policy != *self.work().policy {
                self.set_policy(Some("program"), policy, None);
            }
        }
    }

    pub(super) fn open_example(&mut self, name: &str) {
        if let Some((example, Ok(project))) =
            examples::find(name).map(|example| (example, example.project()))
        {
            self.open_project(project, &format!("“{}”", example.title));
        }
    }

    pub(super) fn open_lesson(&mut self, name: &str) {
        self.address_bar.wants_new_entry = self.open_link(&format!("lesson={name}"));
    }

    /// For a link that the browser has already put in its history. Says whether it opened.
    pub(super) fn open_link(&mut self, fragment: &str) -> bool {
        let outcome = course::follow(fragment).and_then(|contents| {
            self.open_contents(contents, Some(without_page(fragment)), "the link")
                .map_err(|_| "That lesson has no pages.".into())
        });
        self.address_bar.wants_new_entry = false;
        self.desk.scanned_vote =
            (outcome.is_ok() && is_for_vote(fragment)).then_some(self.document().current);
        if let Err(why) = &outcome {
            self.desk.notice = Some(Notice::error(format!("{why} Your own work is unchanged.")));
            self.address_bar.refused = Some((self.subject.revision, fragment.into()));
        }
        outcome.is_ok()
    }
}
