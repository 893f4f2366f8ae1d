//! Opening examples, links, drafts and files, and undoing it.

use super::{ChosenFile, Mode, Notice, Offer, State, Subject};
use crate::examples;
use pyxflow::playground::{
    LinkError, PolicyModel, Project, Target, decode_file, decode_link, list, read_policy,
    read_project,
};
use std::rc::Rc;

const MOST_UNDOS: usize = 100;
const NEW_POLICY: &str = r#"{"levels": ["L < H"], "globals": {"secret": "H", "public": "L"}}"#;

/// Where the work on show came from, which decides how it is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The address bar's link, untouched. Nothing is saved over the tab's own draft.
    Link,
    /// An example, a file or an earlier draft, untouched.
    Opened,
    /// The user's own work, which must outlast the tab.
    Edited,
}

/// Undoing a policy edit leaves alone what has been typed in the program since.
pub enum Earlier {
    Policy(Rc<PolicyModel>),
    Project(Box<Project>, Origin),
}

impl State {
    pub(super) fn remember(&mut self, earlier: Earlier) {
        self.redo.clear();
        self.undo.push(earlier);
        self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDOS));
    }

    pub(super) fn undo(&mut self) {
        if let Some(later) = self.undo.pop().map(|earlier| self.swap_in(earlier)) {
            self.redo.push(later);
        }
    }

    pub(super) fn redo(&mut self) {
        if let Some(earlier) = self.redo.pop().map(|later| self.swap_in(later)) {
            self.undo.push(earlier);
        }
    }

    fn swap_in(&mut self, other: Earlier) -> Earlier {
        (self.notice, self.json_draft, self.policy_complaint) = (None, None, None);
        match other {
            Earlier::Policy(policy) => {
                let replaced = Earlier::Policy(self.subject.policy.clone());
                self.set_policy(policy);
                replaced
            }
            Earlier::Project(project, origin) => {
                self.replace(*project, if origin == Origin::Link { Origin::Opened } else { origin })
            }
        }
    }

    /// Shows another project, and gives back the one that was on show.
    fn replace(&mut self, project: Project, origin: Origin) -> Earlier {
        let replaced = Earlier::Project(Box::new(self.project()), self.origin);
        let fresh = State::new(project, origin, self.mode);
        *self = State {
            subject: Subject { revision: self.subject.revision + 1, ..fresh.subject.clone() },
            loads: self.loads + 1,
            undo: std::mem::take(&mut self.undo),
            redo: std::mem::take(&mut self.redo),
            retries: self.retries,
            desk: std::mem::take(&mut self.desk),
            ..fresh
        };
        self.settle();
        replaced
    }

    /// Finishes opening a project.
    pub fn settle(&mut self) {
        self.move_timeline(self.step);
        // A challenge counts only under its own policy.
        let policy = &*self.subject.policy;
        self.source.take_if(|it| {
            it.challenge.is_some() && !it.project().is_ok_and(|own| own.policy == *policy)
        });
    }

    fn open(&mut self, project: Project, origin: Origin, what: &str) {
        let was_edited = self.origin == Origin::Edited && self.mode != Mode::Embedded;
        let has_shown = self.overview.is_some();
        let replaced = self.replace(project, origin);
        // On a first visit by link, the page had shown nothing to go back to.
        if was_edited || self.loads > 1 || has_shown {
            self.remember(replaced);
        }
        if was_edited {
            let undo = if origin == Origin::Link { "Back to my draft" } else { "Undo" };
            let draft = match self.desk.is_storage_broken {
                true => "This browser could not store your draft, so go back now if you need it.",
                false => "Your draft is kept, under File.",
            };
            self.notice =
                Some(Notice::offering(format!("Opened {what}. {draft}"), undo, Offer::Undo));
        }
    }

    pub(super) fn open_new(&mut self) {
        if let Ok(policy) = read_policy(NEW_POLICY) {
            self.open(Project::new(String::new(), policy), Origin::Opened, "a new program");
            (self.desk.is_policy_folded, self.desk.shows_json) = (false, false);
        }
    }

    pub(super) fn open_example(&mut self, name: &str) {
        if let Some((example, Ok(project))) =
            examples::find(name).map(|example| (example, example.project()))
        {
            self.open(project, Origin::Opened, &format!("“{}”", example.title));
        }
    }

    pub(super) fn open_link(&mut self, fragment: &str) {
        match linked_project(fragment) {
            Ok(project) => self.open(project, Origin::Link, "the link"),
            Err(why) => {
                self.notice = Some(Notice::error(format!("{why} Your own work is unchanged.")))
            }
        }
    }

    pub(super) fn open_stored(&mut self, json: &str, what: &str) {
        match read_project(json) {
            Ok(project) => self.open(project, Origin::Opened, what),
            Err(error) => {
                self.notice = Some(Notice::error(format!("That draft cannot be opened: {error}")))
            }
        }
    }

    /// Opens all the files or, if one is bad, none.
    pub(super) fn open_files(&mut self, files: Vec<ChosenFile>) {
        let mut project = Project {
            example: None,
            runs: None,
            knowledge: Default::default(),
            step: 1,
            ..self.project()
        };
        let mut filled = Filled::default();
        self.panel = None;
        for (name, bytes) in &files {
            if let Err(why) =
                bytes.clone().and_then(|bytes| read_file(name, &bytes, &mut project, &mut filled))
            {
                self.notice =
                    Some(Notice::error(format!("Cannot open {name}: {why}. Nothing was changed.")));
                return;
            }
        }
        let names = list(files.iter().map(|(name, _)| name));
        self.open(project, Origin::Edited, &names);
        self.notice = Some(Notice::undoable(format!("Opened {names}.")));
    }
}

fn linked_project(fragment: &str) -> Result<Project, String> {
    match decode_link(fragment) {
        Ok(Target::Project(project)) => Ok(*project),
        Ok(Target::Example(link)) => {
            let project = examples::find(&link.name).and_then(|example| example.project().ok());
            let name: String = link.name.chars().take(60).collect();
            let project = project.ok_or(format!(
                "This is a damaged link, or a newer one: there is no example called “{name}”."
            ))?;
            let (scheme, view) =
                (link.scheme.unwrap_or(project.scheme), link.view.unwrap_or(project.view));
            let (sees, monitor) =
                (link.sees.unwrap_or(project.sees), link.monitor.unwrap_or(project.monitor));
            Ok(Project { scheme, view, sees, monitor, step: link.step.unwrap_or(1), ..project })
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

/// Which halves of the project the files so far have given.
#[derive(Default)]
struct Filled {
    program: bool,
    policy: bool,
}

fn read_file(
    name: &str,
    bytes: &[u8],
    project: &mut Project,
    filled: &mut Filled,
) -> Result<(), String> {
    let text = decode_file(bytes).map_err(|error| error.message)?;
    let is_json =
        name.to_ascii_lowercase().ends_with(".json") || text.trim_start().starts_with('{');
    let is_project = is_json && Project::is_file(&text);
    let (gives_program, gives_policy) = (!is_json || is_project, is_json);
    if (gives_program && filled.program) || (gives_policy && filled.policy) {
        return Err("open one project, or one program and one policy".into());
    }
    filled.program |= gives_program;
    filled.policy |= gives_policy;
    match (gives_program, gives_policy) {
        (true, true) => *project = read_project(&text).map_err(|error| error.to_string())?,
        (false, _) => project.policy = read_policy(&text).map_err(|error| error.to_string())?,
        (true, false) => project.program = pyxflow::decode(bytes).map_err(|error| error.message)?,
    }
    Ok(())
}
