//! Connects the state to the browser: workers, the editor, storage, the address bar and the keys.

mod browser;
mod drafts;
mod editor;
mod engine;
mod listeners;
mod saving;
mod sync;

pub use drafts::Draft;

use crate::examples;
use crate::protocol::{Answer, Question};
use crate::state::{Action, Mode, Origin, Panel, State};
use crate::views;
use drafts::Drafts;
use editor::Editor;
use engine::{Engine, Report};
use gloo::events::EventListener;
use pyxflow::Place;
use pyxflow::playground::{ExportFormat, is_embedded};
use std::cell::RefCell;
use yew::html::Scope;
use yew::prelude::*;

pub enum Message {
    Act(Action),
    /// Puts a question about the program on show to the worker.
    Ask(Asked),
    Share,
    Copy(Copyable),
    Copied(Copyable, bool),
    Download(Download),
    ChooseFiles(web_sys::FileList),
    Reveal(Place),
    MendErrors,
    SwitchTheme,
    FragmentChanged,
    Save,
    Background,
}

pub enum Asked {
    VariableAt(u32, u32),
    StepOnLine(u32),
    Export(ExportFormat),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Copyable {
    Link,
    Snippet,
}

#[derive(Clone, Copy)]
pub enum Download {
    Project,
    Program,
    Policy,
}

/// What the Share panel shows.
#[derive(Clone, PartialEq)]
pub struct Sharing {
    pub link: Result<String, &'static str>,
    pub snippet: String,
    /// What the clipboard was last asked to take, and whether it did.
    pub copied: Option<(Copyable, bool)>,
}

pub struct App {
    pub state: State,
    pub sharing: Option<Sharing>,
    /// Read when the File panel opens.
    pub recent_drafts: Vec<Draft>,
    pub editor_host: NodeRef,
    editor: Option<Editor>,
    analyst: Engine,
    /// A second worker, so that a search never delays a verdict, and can be killed.
    runner: Engine,
    drafts: Option<RefCell<Drafts>>,
    synced: sync::Synced,
    _listeners: Vec<EventListener>,
}

impl From<Action> for Message {
    fn from(action: Action) -> Message {
        Message::Act(action)
    }
}

pub fn start() {
    let root = gloo::utils::document().get_element_by_id("app");
    let opening = examples::find(examples::OPENING).and_then(|example| example.project().ok());
    if let Some((root, opening)) = root.zip(opening) {
        yew::Renderer::<App>::with_root_and_props(root, Opening { project: opening }).render();
    }
}

#[derive(PartialEq, Properties)]
pub struct Opening {
    project: pyxflow::playground::Project,
}

impl Component for App {
    type Message = Message;
    type Properties = Opening;

    fn create(context: &Context<Self>) -> App {
        let (link, fragment) = (context.link(), browser::fragment());
        let mode = if is_embedded(&fragment) { Mode::Embedded } else { Mode::Full };
        let mut drafts = (mode == Mode::Full).then(Drafts::default);
        let (project, origin) = drafts
            .as_mut()
            .and_then(Drafts::restore)
            .unwrap_or((context.props().project.clone(), Origin::Opened));
        let mut state = State::new(project, origin, mode);
        state.settle();
        let synced = sync::Synced::new(&state);
        if !fragment.is_empty() {
            state.apply(Action::OpenLink(fragment));
        }
        let reports = |failed: fn(bool) -> Action| {
            link.callback(move |report| match report {
                Report::Answered(revision, answer) => Action::Receive(revision, answer),
                Report::Failed { has_hung } => failed(has_hung),
            })
        };
        let mut app = App {
            state,
            sharing: None,
            recent_drafts: Vec::new(),
            editor_host: NodeRef::default(),
            editor: None,
            analyst: Engine::new(reports(|has_hung| Action::AnalysisFailed { has_hung })),
            runner: Engine::new(reports(|_| Action::BackgroundFailed)),
            drafts: drafts.map(RefCell::new),
            synced,
            _listeners: listeners::attach(link),
        };
        app.sync(link);
        app
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        let link = context.link();
        let mut redraw = false;
        match message {
            Message::Act(action) => redraw = self.act(action, link),
            Message::Ask(asked) => self.ask(asked),
            Message::Share => {
                self.share();
                link.send_message(Message::Copy(Copyable::Link));
                redraw = true;
            }
            Message::Copy(what) => {
                if let Some(Sharing { link: Ok(address), snippet, .. }) = &self.sharing {
                    let text = if what == Copyable::Link { address } else { snippet };
                    browser::copy(text, link.callback(move |taken| Message::Copied(what, taken)));
                }
            }
            Message::Copied(what, taken) => {
                self.sharing.iter_mut().for_each(|sharing| sharing.copied = Some((what, taken)));
                redraw = true;
            }
            Message::Download(what) => self.download(what),
            Message::ChooseFiles(files) => {
                browser::read_files(files, link.callback(Action::OpenFiles))
            }
            Message::Reveal(place) => self.editor.iter().for_each(|editor| editor.reveal(place)),
            Message::MendErrors => self.editor.iter().for_each(Editor::mend_errors),
            Message::SwitchTheme => browser::switch_theme(),
            Message::FragmentChanged => redraw = self.follow_fragment(link),
            Message::Save => self.save(link),
            Message::Background => self.start_background_jobs(),
        }
        self.sync(link);
        redraw
    }

    fn view(&self, context: &Context<Self>) -> Html {
        views::page(self, context.link())
    }

    fn rendered(&mut self, context: &Context<Self>, first_render: bool) {
        if first_render {
            browser::remove_placeholder();
            self.editor =
                self.editor_host.cast().map(|host| Editor::new(&host, &self.state, context.link()));
        }
        if let Some(editor) = &mut self.editor {
            editor.follow(&self.state);
        }
    }
}

impl App {
    /// Says whether the page must be drawn again.
    fn act(&mut self, action: Action, link: &Scope<App>) -> bool {
        match &action {
            Action::Receive(_, Answer::Variable(row)) => {
                self.editor.iter().for_each(|editor| editor.answer_hover(row.as_ref()));
                return false;
            }
            Action::Receive(_, Answer::Exported(format, text)) => {
                browser::download(
                    if *format == ExportFormat::Latex { "steps.tex" } else { "steps.md" },
                    text,
                );
                return false;
            }
            Action::OpenPanel(Some(Panel::Files)) => {
                self.save(link);
                self.recent_drafts =
                    self.drafts.as_ref().map_or(Vec::new(), |it| it.borrow().recent());
            }
            // The last keystrokes must be stored before other work takes their place.
            Action::OpenExample(_)
            | Action::OpenLink(_)
            | Action::OpenDraft(_)
            | Action::OpenFiles(_)
            | Action::Undo
            | Action::Redo => self.save(link),
            _ => {}
        }
        self.state.apply(action);
        true
    }

    fn ask(&mut self, asked: Asked) {
        let step = self.state.step();
        let question = match asked {
            Asked::VariableAt(line, column) => Question::VariableAt { step, line, column },
            Asked::StepOnLine(line) => Question::StepOnLine { line, current: step },
            Asked::Export(format) => Question::Export(format),
        };
        self.analyst.ask(&self.state.subject, question);
    }

    /// The address of the full page, as it is now.
    pub fn link(&self) -> Result<String, &'static str> {
        Ok(format!("{}#{}", browser::page_address(), self.state.fragment()?))
    }

    fn share(&mut self) {
        let link = self.link();
        // `embed` goes first, so that a cut always falls on what the checksum covers.
        let source = link
            .as_deref()
            .unwrap_or_default()
            .replacen('#', "#embed=1&", 1)
            .replace('&', "&amp;")
            .replace('"', "&quot;");
        let snippet = format!(
            r#"<iframe src="{source}" title="PyX Flow" width="100%" height="560" style="border:0"></iframe>"#
        );
        self.sharing = Some(Sharing { link, snippet, copied: None });
        self.state.apply(Action::OpenPanel(Some(Panel::Share)));
    }

    fn download(&self, what: Download) {
        let subject = &self.state.subject;
        match what {
            Download::Project => {
                browser::download("project.pyxflow.json", &self.state.project().to_file())
            }
            Download::Program => browser::download("program.py", &subject.program),
            Download::Policy => {
                browser::download("policy.json", &(subject.policy.to_json() + "\n"))
            }
        }
    }

    fn follow_fragment(&mut self, link: &Scope<App>) -> bool {
        let fragment = browser::fragment();
        if is_embedded(&fragment) != (self.state.mode == Mode::Embedded) {
            browser::reload();
            return false;
        }
        !fragment.is_empty() && self.act(Action::OpenLink(fragment), link)
    }
}
