//! Connects the state to the browser: workers, the editor, storage, the address bar and the keys.

mod browser;
mod drafts;
mod editor;
mod effects;
mod engine;
mod keepsakes;
mod listeners;
mod saving;
mod sync;

use crate::examples;
use crate::protocol::Answer;
use crate::state::{Action, EditorDownload, Effect, Mode, Origin, Panel, State};
use crate::views;
use drafts::Drafts;
use editor::Editor;
use engine::{Engine, Report};
use gloo::events::EventListener;
use pyxflow::playground::{ExportFormat, is_embedded};
use std::cell::RefCell;
use yew::html::Scope;
use yew::prelude::*;

pub enum Message {
    Act(Action),
    FragmentChanged,
    Save,
    Background,
}

pub struct App {
    state: State,
    editor_host: NodeRef,
    editor: Option<Editor>,
    /// How many of the state's requests to scroll to the view have been met.
    reveals: u32,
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

impl From<Effect> for Message {
    fn from(effect: Effect) -> Message {
        Message::Act(effect.into())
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
        state.desk.address = browser::page_address();
        [state.desk.manual, state.desk.licences] = ["help", "license"].map(browser::linked_address);
        state.desk.is_narrow = browser::is_narrow();
        keepsakes::restore(&mut state.desk);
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
            reveals: 0,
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
            Message::FragmentChanged => redraw = self.follow_fragment(link),
            Message::Save => self.save(link),
            Message::Background => self.start_background_jobs(),
        }
        self.sync(link);
        redraw
    }

    fn view(&self, context: &Context<Self>) -> Html {
        views::page(
            &self.state,
            &views::Link(context.link().callback(Message::Act)),
            &self.editor_host,
        )
    }

    fn rendered(&mut self, context: &Context<Self>, first_render: bool) {
        if first_render {
            browser::remove_placeholder();
        }
        if self.editor.is_none() && self.state.desk.editor == EditorDownload::Done {
            self.editor =
                self.editor_host.cast().map(|host| Editor::new(&host, &self.state, context.link()));
        }
        if let Some(editor) = &mut self.editor {
            editor.follow(&self.state);
        }
        if std::mem::replace(&mut self.reveals, self.state.desk.reveals) != self.reveals {
            browser::scroll_to_view();
        }
    }
}

impl App {
    /// Says whether the page must be drawn again.
    fn act(&mut self, action: Action, link: &Scope<App>) -> bool {
        match &action {
            Action::Receive(_, Answer::Variable(row)) => {
                self.editor.iter().for_each(|editor| {
                    editor.answer_hover(row.as_ref(), &self.state.subject.policy)
                });
                return false;
            }
            Action::Receive(_, Answer::Exported(format, text)) => {
                browser::download(
                    if *format == ExportFormat::Latex { "steps.tex" } else { "steps.md" },
                    text,
                );
                return false;
            }
            Action::Do(effect) => return self.carry_out(effect.clone(), link),
            Action::OpenPanel(Some(Panel::Files)) => {
                self.save(link);
                self.change_drafts(|_| {});
            }
            Action::New | Action::OpenExample(_) if self.state.mode != Mode::Embedded => {
                self.save(link);
                let left = self.state.project().to_file();
                self.state.apply(action);
                browser::add_to_history(&left, &self.state.project().to_file());
                return true;
            }
            // The last keystrokes must be stored before other work takes their place.
            Action::Revisit(_)
            | Action::TurnTo(_)
            | Action::Click(_)
            | Action::OpenOwnLesson(_)
            | Action::OpenAnswer(_)
            | Action::OpenLink(_)
            | Action::OpenDraft(_)
            | Action::OpenFiles(_)
            | Action::Undo
            | Action::Redo => self.save(link),
            _ => {}
        }
        let (keepsakes, is_about_lesson) =
            (self.state.desk.keepsakes, matches!(action, Action::EditLesson(_)));
        self.state.apply(action);
        if self.state.desk.keepsakes != keepsakes
            && keepsakes::store(&mut self.state.desk, is_about_lesson).is_none()
        {
            self.state.desk.is_storage_broken = true;
        }
        true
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
