//! Connects the state to the browser: workers, the editor, storage, the address bar and the keys.

mod browser;
mod editor;
mod effects;
mod engine;
mod files;
mod listeners;
mod storage;
mod sync;

use crate::examples;
use crate::protocol::Answer;
use crate::state::{Action, EditorDownload, Effect, Mode, State};
use crate::views;
use editor::Editor;
use engine::{Engine, Report};
use gloo::events::EventListener;
use pyxflow::playground::{ExportFormat, is_embedded};
use std::cell::RefCell;
use yew::html::Scope;
use yew::prelude::*;

pub enum Message {
    Act(Action),
    /// From the editor, with the load that its text belongs to.
    Typed(u32, Action),
    SaveIsDue,
    Background,
}

pub struct App {
    /// In a cell, so that a page which is closing can save without waiting for a message.
    state: RefCell<State>,
    editor_host: NodeRef,
    editor: Option<Editor>,
    /// How many of the state's requests to scroll to the view have been met.
    reveals: u32,
    analyst: Engine,
    /// A second worker, so that a search never delays a verdict, and can be killed.
    runner: Engine,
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
        let host = storage::host(is_embedded(&fragment).then_some(&fragment));
        let (entry, opening) = (browser::history_entry(), context.props().project.clone());
        let mut state = State::new(host, entry.as_deref(), &fragment, opening);
        let site = &mut state.desk.site;
        site.address = browser::page_address();
        [site.manual, site.licences] = ["help", "license"].map(browser::linked_address);
        state.desk.layout.is_narrow = browser::is_narrow();
        let reports = |failed: fn(crate::protocol::Failure) -> Action| {
            link.callback(move |report| match report {
                Report::Answered(revision, answer) => Action::Receive(revision, *answer),
                Report::Failed(failure) => failed(failure),
            })
        };
        let mut app = App {
            state: RefCell::new(state),
            reveals: 0,
            editor_host: NodeRef::default(),
            editor: None,
            analyst: Engine::new(reports(Action::AnalysisFailed)),
            runner: Engine::new(reports(|_| Action::BackgroundFailed)),
            synced: sync::Synced::default(),
            _listeners: listeners::attach(link),
        };
        app.sync(link);
        app
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        let link = context.link();
        let redraws = match message {
            Message::Act(action) => self.act(action, link),
            // Text typed on one page must never land on the next.
            Message::Typed(load, action) => {
                load == self.state.get_mut().subject.loads && self.act(action, link)
            }
            Message::SaveIsDue => {
                self.synced.save_timer = None;
                self.act(Action::Save, link)
            }
            Message::Background => {
                self.start_background_jobs();
                false
            }
        };
        self.sync(link);
        redraws
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let link = views::Link(context.link().callback(Message::Act));
        views::page(&self.state.borrow(), &link, &self.editor_host)
    }

    fn rendered(&mut self, context: &Context<Self>, first_render: bool) {
        let state = self.state.get_mut();
        if first_render {
            browser::remove_placeholder();
        }
        if self.editor.is_none() && state.desk.editor == EditorDownload::Done {
            self.editor =
                self.editor_host.cast().map(|host| Editor::new(&host, state, context.link()));
        }
        if let Some(editor) = &mut self.editor {
            editor.follow(state);
        }
        if std::mem::replace(&mut self.reveals, state.desk.reveals) != self.reveals {
            browser::scroll_to_view();
        }
    }
}

impl App {
    /// Says whether the page must be drawn again.
    fn act(&mut self, action: Action, link: &Scope<App>) -> bool {
        let state = self.state.get_mut();
        match action {
            Action::Receive(_, Answer::Variable(row)) => {
                self.editor.iter().for_each(|editor| {
                    editor.answer_hover(
                        row.as_ref().filter(|_| !state.hides_results()),
                        &state.subject.policy,
                    )
                });
                false
            }
            Action::Receive(_, Answer::Exported(format, text)) => {
                let name = match format {
                    ExportFormat::Markdown => "steps.md",
                    ExportFormat::Latex => "steps.tex",
                    ExportFormat::Derivation => "derivation.tex",
                };
                files::download(name, &text);
                false
            }
            // An embedded page has storage of its own, which is chosen as it loads.
            Action::Revisit { fragment, .. }
                if is_embedded(&fragment) || state.desk.mode == Mode::Embedded =>
            {
                browser::reload();
                false
            }
            Action::Do(effect) => self.carry_out(effect, link),
            action => {
                state.apply(action);
                true
            }
        }
    }

    /// A busy Yew holds messages back until a timer, which a closing page never runs. So this is no
    /// message, and it asks the editor for keystrokes that are still on their way. It says whether
    /// closing the tab would lose work.
    fn save_now(&self) -> bool {
        let mut state = self.state.borrow_mut();
        if let Some(text) = self.editor.as_ref().and_then(|it| it.newer_text(&state)) {
            state.apply(Action::Type { text, is_new_step: false });
        }
        state.apply(Action::Save);
        state.is_at_risk()
    }
}
