//! Opening files: a project, a lesson, a program and a policy, or a class's answers.

use super::{ChosenFile, Notice, Panel, Purpose, State};
use crate::documents::{Contents, Document, Role};
use pyxflow::playground::{
    Lesson, PolicyModel, Project, decode_file, has_link, is_system_file, list, read_lesson,
    read_policy, read_project, student_id,
};

enum Part {
    Whole(Contents),
    Program(String),
    Policy(Box<PolicyModel>),
}

fn read((name, bytes): &ChosenFile) -> Result<Part, String> {
    let bytes = bytes.as_ref().map_err(Clone::clone)?;
    if let Some(what) = pyxflow::playground::foreign_format(name, bytes) {
        return Err(format!("it is {what}"));
    } else if name.to_ascii_lowercase().ends_with(".zip") {
        return Err("it is a zip. To mark the answers in it, open their exercise first".into());
    }
    let text = decode_file(bytes).map_err(|error| error.message)?;
    let name = name.to_ascii_lowercase();
    let is_json =
        name.ends_with(".json") || (text.trim_start().starts_with('{') && !name.ends_with(".py"));
    let part = match is_json {
        true if Lesson::is_file(&text) => {
            read_lesson(&text).map(|it| Part::Whole(Contents::Lesson(it, 0)))
        }
        true if Project::is_file(&text) => read_project(&text).map(|it| Part::Whole(it.into())),
        true => read_policy(&text).map(|it| Part::Policy(it.into())),
        false if !name.ends_with(".py") && has_link(&text) => {
            return Err("it holds links. To mark them as answers, open their exercise first".into());
        }
        false => pyxflow::decode(bytes).map(Part::Program),
    };
    part.map_err(|error| error.to_string())
}

fn is_answered(contents: &Contents) -> bool {
    match contents {
        Contents::Project(project) => project.is_answered(),
        Contents::Lesson(lesson, _) => lesson.pages.iter().any(Project::is_answered),
    }
}

impl State {
    /// Opens all the files or, if one is bad, none.
    pub(super) fn open_files(&mut self, mut files: Vec<ChosenFile>, purpose: Purpose) {
        files.retain(|(path, _)| !is_system_file(path));
        // More than two can only be a class's, and need not be read here.
        let parts: Vec<_> = files.iter().take(3).map(read).collect();
        // On a page that is no exercise, a program is meant for that page.
        let is_for_page = self.exercise().is_none()
            && purpose != Purpose::Mark
            && self.desk.panel != Some(Panel::Class)
            && matches!(parts[..], [Ok(Part::Program(_))] | [Err(_)])
            && !files[0].0.to_ascii_lowercase().ends_with(".zip");
        if !is_for_page
            && !self.document().marked_together().is_empty()
            && self.are_answers(&files, &parts, purpose)
        {
            return self.add_answers(files);
        }
        let names = list(files.iter().take(3).map(|(name, _)| name));
        let named = parts
            .into_iter()
            .zip(&files)
            .map(|(part, (name, _))| part.map_err(|why| (name.clone(), why)));
        let outcome = named.collect::<Result<Vec<Part>, _>>().and_then(|parts| {
            self.open_parts(parts, &names).map_err(|why| {
                (if files.len() == 1 { names.clone() } else { "those files".into() }, why)
            })
        });
        self.desk.panel = None;
        if let Err((name, why)) = outcome {
            self.desk.notice =
                Some(Notice::error(format!("Cannot open {name}: {why}. Nothing was changed.")));
        }
    }

    /// Over an exercise, whatever is not plainly something to open is the class's, and gets a row.
    fn are_answers(
        &self,
        files: &[ChosenFile],
        parts: &[Result<Part, String>],
        purpose: Purpose,
    ) -> bool {
        let document = self.document();
        let is_teaching = document.role != Role::Student
            || document.class_of.is_some()
            || document.pages.iter().any(|it| !it.class.is_empty());
        let is_dropped = purpose == Purpose::Dropped;
        match parts {
            _ if purpose == Purpose::Mark || self.desk.panel == Some(Panel::Class) => true,
            [Ok(Part::Whole(contents))] if is_answered(contents) => {
                // Somebody who is answering it has most likely dropped their own file.
                is_teaching
                    || (is_dropped && document.pages.iter().all(|it| it.work.attempt.is_none()))
            }
            // An unanswered copy of the exercise on show is a student's. Any other is to be opened.
            [Ok(Part::Whole(Contents::Project(project)))] => {
                is_dropped && is_teaching && self.is_this_exercise(project)
            }
            [Ok(Part::Whole(_) | Part::Policy(_))] => false,
            [Ok(Part::Program(_))] => {
                (is_dropped && is_teaching) || student_id(&files[0].0).is_some()
            }
            [Ok(Part::Program(_)), Ok(Part::Policy(_))]
            | [Ok(Part::Policy(_)), Ok(Part::Program(_))] => false,
            [Err(_)] => {
                is_dropped || !files[0].0.ends_with(".json") && !files[0].0.ends_with(".py")
            }
            _ => true,
        }
    }

    fn is_this_exercise(&self, project: &Project) -> bool {
        let (title, work) = (&project.description.title, self.work());
        project.exercise.is_some()
            && (project.starting_program() == &*work.program
                || (!title.is_empty() && *title == work.description.title))
    }

    fn open_parts(&mut self, parts: Vec<Part>, names: &str) -> Result<(), String> {
        let mut parts = parts.into_iter();
        let (program, policy) = match [parts.next(), parts.next(), parts.next()] {
            [Some(Part::Whole(contents)), None, _] => return self.open_whole(contents, names),
            [Some(Part::Program(program)), None, _] => (Some(program), None),
            [Some(Part::Policy(policy)), None, _] => (None, Some(*policy)),
            [Some(Part::Program(program)), Some(Part::Policy(policy)), None]
            | [Some(Part::Policy(policy)), Some(Part::Program(program)), None] => (Some(program), Some(*policy)),
            _ => return Err("open one project, or one program and one policy. To mark answers, open their exercise first".into()),
        };
        // A lesson's page and an exercise take the file in. Any other work is left as a draft of its own.
        let takes_it = self.document().lesson.is_some() || self.exercise().is_some();
        if takes_it && !self.is_asking() && !(policy.is_some() && self.is_policy_locked()) {
            self.workspace.end_burst();
            let copy = self.page_copy(&format!("before {names}"));
            program.into_iter().for_each(|it| self.edit_text(Some("files"), it.into()));
            policy.into_iter().for_each(|it| self.set_policy(Some("files"), it, None));
            if copy.page().work != *self.work() {
                self.workspace.keep_as_deleted(copy);
                let text = format!(
                    "Opened {names} in this page. What it replaced is kept under File, among the deleted."
                );
                self.desk.notice = Some(Notice::undoable(text));
                return Ok(());
            }
        } else {
            let program = program.unwrap_or_else(|| self.document().text().to_string());
            let policy = policy.unwrap_or_else(|| (*self.work().policy).clone());
            let (scheme, view) = (self.subject.scheme, self.view());
            self.open_project(Project { scheme, view, ..Project::new(program, policy) }, names);
            self.workspace.keep_shown();
        }
        self.desk.notice = Some(Notice::undoable(format!("Opened {names}.")));
        Ok(())
    }

    fn open_whole(&mut self, contents: Contents, names: &str) -> Result<(), String> {
        match contents {
            // An answer's own criteria may have been altered, so those on show are used.
            Contents::Project(answer)
                if is_answered(&(*answer).clone().into())
                    && self.exercise().is_some()
                    && self.is_this_exercise(&answer) =>
            {
                let exercise = self.document().export_page(self.document().page(), false);
                let given = pyxflow::playground::sheet::answer_on(&answer, &exercise);
                let mut document = Document {
                    student: answer.student,
                    ..Document::of_project(exercise, &self.workspace.host)
                };
                document.set_answer(&given);
                self.open(document, names);
            }
            contents => self.open_contents(contents, None, names)?,
        }
        self.desk.notice.get_or_insert_with(|| Notice::undoable(format!("Opened {names}.")));
        Ok(())
    }
}
