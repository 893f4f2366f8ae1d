//! Carries out what the state cannot do by itself.

use super::editor::Editor;
use super::{App, browser, files};
use crate::documents::Contents;
use crate::protocol::Question;
use crate::state::{Action, Copyable, Download, EditorDownload, Effect, Sharing, State};
use yew::html::Scope;

impl App {
    /// Says whether the page must be drawn again.
    pub(super) fn carry_out(&mut self, effect: Effect, link: &Scope<App>) -> bool {
        let state = self.state.get_mut();
        let (step, redraws) =
            (state.step(), !matches!(effect, Effect::VariableAt(..) | Effect::StepOnLine(_)));
        let ask = |question| self.analyst.ask(&state.subject, question);
        match effect {
            Effect::VariableAt(line, column) => ask(Question::VariableAt { step, line, column }),
            Effect::StepOnLine(line) => ask(Question::StepOnLine { line, current: step }),
            Effect::StepOver => ask(Question::StepOver(step)),
            Effect::OpenCells(cells) => {
                let shown = state.results.knowledge.iter().flat_map(|it| &it.value);
                shown.for_each(|it| ask(Question::CellsAsRuns(it.as_inputs(), (cells, it.quantum))))
            }
            Effect::Export(format) => ask(Question::Export(format)),
            Effect::Share(what) => {
                state.apply(Action::Share(what));
                copy(state, Copyable::Link, link);
            }
            Effect::Print(choice) => {
                state.apply(Action::OpenPanel(None));
                state.apply(Action::PrepareHandout(Some(choice)));
                // The handout is drawn first.
                gloo::timers::callback::Timeout::new(0, || drop(gloo::utils::window().print()))
                    .forget();
            }
            Effect::Copy(what) => copy(state, what, link),
            Effect::Download(what) => download(state, what),
            Effect::ChooseFiles(input, purpose) => {
                input.files().iter().for_each(|list| {
                    files::read(list, link.callback(move |it| Action::OpenFiles(it, purpose)))
                });
                // Otherwise choosing the same file again would not count as a change.
                input.set_value("");
            }
            Effect::Reveal(place) => self.editor.iter().for_each(|editor| editor.reveal(place)),
            Effect::MendErrors => self.editor.iter().for_each(Editor::mend_errors),
            Effect::RetryEditor => {
                state.apply(Action::DownloadEditor(EditorDownload::Pending));
                super::editor::download();
            }
            Effect::SwitchTheme => browser::switch_theme(),
        }
        redraws
    }
}

fn copy(state: &State, what: Copyable, link: &Scope<App>) {
    if let Some(Sharing { link: Ok(address), snippet, .. }) = &state.desk.sharing {
        let text = if what == Copyable::Link { address } else { snippet };
        browser::copy(text, link.callback(move |taken| Action::Copied(what, taken)));
    }
}

fn download(state: &State, what: Download) {
    let (title, student) = (&state.description().title, &state.document().student);
    let (name, text) = match what {
        Download::File(what) => match state.contents(what) {
            Contents::Project(it) => {
                (file_name(&[title, &it.student], "project") + ".pyxflow.json", it.to_file())
            }
            Contents::Lesson(it, _) => {
                let student = it.pages.iter().map(|page| &*page.student).max().unwrap_or_default();
                (file_name(&[&it.title, student], "lesson") + ".pyxflow.json", it.to_file())
            }
        },
        Download::Program => {
            (file_name(&[title, student], "program") + ".py", state.subject.program.to_string())
        }
        Download::Policy => ("policy.json".into(), state.subject.policy.to_json() + "\n"),
        Download::Marks => {
            let class = state.class().unwrap_or_default();
            let rows = class
                .into_iter()
                .filter_map(|(row, mark)| Some((row.as_answer(Ok(String::new())), mark?)));
            let rows: Vec<_> = rows.collect();
            let rows = rows.iter().map(|(answer, mark)| (answer, mark));
            let title = state
                .document()
                .lesson
                .as_ref()
                .filter(|_| state.document().is_problem_set())
                .unwrap_or(title);
            (file_name(&[title, "marks"], "") + ".csv", pyxflow::marks_as_csv(rows))
        }
    };
    files::download(&name, &text);
}

/// The words of these, in lower case with hyphens between.
fn file_name(parts: &[&str], usual: &str) -> String {
    let words = parts.iter().flat_map(|part| {
        part.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).take(8)
    });
    let name: String =
        words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(100).collect();
    if name.is_empty() { usual.into() } else { name }
}
