//! Carries out what the state cannot do by itself.

use super::editor::Editor;
use super::{App, browser};
use crate::protocol::Question;
use crate::state::{
    Action, Copyable, Download, EditorDownload, Effect, Notice, Offer, Shared, Sharing,
};
use yew::html::Scope;

impl App {
    /// Says whether the page must be drawn again.
    pub(super) fn carry_out(&mut self, effect: Effect, link: &Scope<App>) -> bool {
        let step = self.state.step();
        let redraws = !matches!(effect, Effect::VariableAt(..) | Effect::StepOnLine(_));
        match effect {
            Effect::VariableAt(line, column) => {
                self.ask(Question::VariableAt { step, line, column })
            }
            Effect::StepOnLine(line) => self.ask(Question::StepOnLine { line, current: step }),
            Effect::StepOver => self.ask(Question::StepOver(step)),
            Effect::OpenCells(cells) => {
                self.ask(Question::CellsAsRuns(self.state.trial.knowledge.clone(), cells))
            }
            Effect::Export(format) => self.ask(Question::Export(format)),
            Effect::ChooseAnswers(files) => {
                browser::read_files(files, link.callback(Action::MarkClass))
            }
            Effect::Share(what) => {
                self.state.share(what);
                self.copy(Copyable::Link, link);
            }
            Effect::Copy(what) => self.copy(what, link),
            Effect::Download(what) => self.download(what),
            Effect::ChooseFiles(files) => {
                browser::read_files(files, link.callback(Action::OpenFiles))
            }
            Effect::NameDraft(key, name) => self.change_drafts(|drafts| drafts.name(&key, name)),
            Effect::DeleteDraft(key) => {
                self.change_drafts(|drafts| drafts.delete(&key));
                let restore = Offer::Do(Effect::RestoreDraft);
                self.state.notice =
                    Some(Notice::offering("Deleted the draft.".into(), "Undo", restore));
            }
            Effect::RestoreDraft => {
                self.change_drafts(|drafts| drafts.undelete());
                self.state.notice = None;
            }
            Effect::Reveal(place) => self.editor.iter().for_each(|editor| editor.reveal(place)),
            Effect::MendErrors => self.editor.iter().for_each(Editor::mend_errors),
            Effect::Rewrite(text) => self.editor.iter().for_each(|editor| editor.rewrite(&text)),
            Effect::RetryEditor => {
                self.state.apply(Action::DownloadEditor(EditorDownload::Pending));
                super::editor::download();
            }
            Effect::SwitchTheme => browser::switch_theme(),
        }
        redraws
    }

    fn ask(&self, question: Question) {
        self.analyst.ask(&self.state.subject, question);
    }

    fn copy(&self, what: Copyable, link: &Scope<App>) {
        if let Some(Sharing { link: Ok(address), snippet, .. }) = &self.state.sharing {
            let text = if what == Copyable::Link { address } else { snippet };
            browser::copy(text, link.callback(move |taken| Action::Copied(what, taken)));
        }
    }

    fn download(&self, what: Download) {
        let (state, page) = (&self.state, self.state.page());
        let named =
            |usual: &str, ending: &str| file_name(&[&page.title, &state.student], usual) + ending;
        let (name, text) = match what {
            Download::Project => (named("project", ".pyxflow.json"), state.project().to_file()),
            Download::Program => (named("program", ".py"), state.subject.program.to_string()),
            Download::Policy => ("policy.json".into(), state.subject.policy.to_json() + "\n"),
            Download::Lesson(which) => {
                let open = state.desk.lesson.as_ref().filter(|_| which == Shared::OpenLesson);
                let lesson = open.map_or(&state.desk.own_lesson, |open| &open.lesson);
                (file_name(&[&lesson.title], "lesson") + ".pyxflow.json", lesson.to_file())
            }
            Download::Marks => {
                let rows = state
                    .desk
                    .class
                    .iter()
                    .flat_map(|class| class.answers.iter().zip(&class.marks));
                (file_name(&[&page.title, "marks"], "") + ".csv", pyxflow::marks_as_csv(rows))
            }
        };
        browser::download(&name, &text);
    }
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
