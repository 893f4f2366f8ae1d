//! Opening files: a project, a lesson, a program and a policy, or a class's answers.

use super::{ChosenFile, Notice, Origin, Role, State};
use pyxflow::playground::{
    Lesson, Project, decode_file, is_link, list, read_lesson, read_policy, read_project,
};

/// Which halves of the project the files so far have given.
#[derive(Default)]
struct Filled {
    program: bool,
    policy: bool,
}

fn text_of((_, bytes): &ChosenFile) -> String {
    bytes.as_ref().ok().and_then(|bytes| decode_file(bytes).ok()).unwrap_or_default()
}

impl State {
    /// Opens all the files or, if one is bad, none.
    pub(super) fn open_files(&mut self, files: Vec<ChosenFile>) {
        let first = files
            .first()
            .filter(|(name, _)| !name.ends_with(".py"))
            .map(text_of)
            .unwrap_or_default();
        let has_policy = files
            .iter()
            .map(text_of)
            .any(|it| it.trim_start().starts_with('{') && !Project::is_file(&it));
        let is_list = !first.trim_start().starts_with('{') && first.lines().any(is_link);
        if self.exercise.is_some()
            && (is_list || (files.len() > 1 && !(files.len() == 2 && has_policy)))
        {
            return self.mark_class(files);
        }
        self.panel = None;
        let outcome = match &files[..] {
            [(name, _)] if Lesson::is_file(&first) => read_lesson(&first)
                .map(|lesson| self.open_lesson(lesson, 0, Origin::Opened))
                .map_err(|error| (name, error.to_string())),
            _ => self.open_project_files(&files),
        };
        if let Err((name, why)) = outcome {
            self.notice =
                Some(Notice::error(format!("Cannot open {name}: {why}. Nothing was changed.")));
        }
    }

    fn open_project_files<'a>(
        &mut self,
        files: &'a [ChosenFile],
    ) -> Result<(), (&'a String, String)> {
        // A program alone, opened over an exercise, is an answer to it.
        let kept = if self.is_policy_locked() {
            self.whole_project()
        } else {
            Project { example: None, ..self.project() }
        };
        let mut project = Project { runs: None, knowledge: Default::default(), step: 1, ..kept };
        let mut filled = Filled::default();
        for (name, bytes) in files {
            let bytes = bytes.clone().map_err(|why| (name, why))?;
            read_file(name, &bytes, &mut project, &mut filled).map_err(|why| (name, why))?;
        }
        let (names, role) = (list(files.iter().map(|(name, _)| name)), self.role);
        let program = project.program.clone();
        project
            .exercise
            .iter_mut()
            .filter(|_| filled.policy)
            .for_each(|task| _ = task.start.get_or_insert(program.clone()));
        self.open(project, Origin::Edited, &names);
        self.role = if role == Role::Trying && !filled.policy { role } else { self.role };
        self.notice = Some(Notice::undoable(format!("Opened {names}.")));
        Ok(())
    }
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
        (false, _) => {
            project.policy = read_policy(&text).map_err(|error| error.to_string())?;
            // Under another policy it would be another exercise.
            (project.exercise, project.example) = (None, None);
        }
        (true, false) => project.program = pyxflow::decode(bytes).map_err(|error| error.message)?,
    }
    Ok(())
}
